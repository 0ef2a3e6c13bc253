"""Playing measured sweeps: what a tracker hears, and how it is scored."""

import os
import subprocess
import sys
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import InputError, Scenario, Simulation, load_scenario, run, save_scenario
from beamcore.errors import IdleSettingWarning
from beamcore.experiments import execute, sweep
from beamcore.scenario.links import NO_FILES, from_query, to_query
from beamcore.scenario.recording import measured_sweeps
from beamcore.scenario.settings import SETTINGS
from beamcore.simulation.batch import Batch
from beamcore.simulation.stacking import join_slots
from beamcore.simulation.traces import trace_header, trace_rows
from tests.helpers import npy, record

pytestmark = pytest.mark.filterwarnings("error")

#: Its licence keeps this data out of the project, so it is looked for beside the checkout.
BESIDE = Path(__file__).parents[3] / "shared" / "data" / "beams"
DEEPSENSE = Path(os.environ.get("BEAMCORE_DEEPSENSE", BESIDE))

SAMPLE = Path(__file__).parents[2] / "assets" / "sweeps" / "simulated-street.csv"
STREET = Scenario(beam_powers=SAMPLE)
POWERS, OPENS = measured_sweeps(STREET).powers, measured_sweeps(STREET).opens_pass
DIRECTIONS = np.sin(np.radians(np.linspace(-45, 45, 64)))


def street(powers=POWERS, **settings):
    return Scenario(beam_powers=npy(powers), beam_passes=npy(OPENS.cumsum()), **settings)


def index_of(beam):
    [index] = np.flatnonzero(beam.direction[0] == DIRECTIONS)
    return index


@pytest.fixture(scope="module")
def slots():
    return list(Simulation(STREET))


def test_a_probe_gets_exactly_one_fixed_beams_power(slots):
    assert list(slots[0].trackers) == ["bayes", "ieee80211ad", "beam-pair", "periodic-sweep"]
    for slot, sweep_powers, opens in zip(slots, POWERS, OPENS, strict=True):
        for pilot in (reading.pilot for reading in slot.trackers.values()):
            assert (pilot is None) == opens
            if pilot:
                assert abs(pilot.y[0]) ** 2 == pytest.approx(sweep_powers[index_of(pilot.beam)])


def test_losses_are_against_the_best_beam_without_each_passs_first_sweep(slots):
    def figures(beams):
        losses = 10 * np.log10(POWERS.max(axis=1) / POWERS[np.arange(len(POWERS)), beams])[~OPENS]
        shares = {"within_1db": np.mean(losses <= 1), "within_3db": np.mean(losses <= 3)}
        return pytest.approx(
            {"mean_loss_db": losses.mean(), "outage": np.mean(losses > 3)} | shares
        )

    summary, best = run(STREET).summary(), POWERS.argmax(axis=1)
    for name, measured in summary["trackers"].items():
        assert measured == figures([index_of(slot.trackers[name].data_beam) for slot in slots])
    assert summary["yardsticks"]["previous-best"] == figures(np.roll(best, 1))
    assert summary["yardsticks"]["first-beam"] == figures(best[OPENS][OPENS.cumsum() - 1])
    assert summary["capacity"] is None


@pytest.mark.parametrize("name", STREET.trackers)
def test_a_tracker_never_sees_the_rest_of_a_sweep(slots, name):
    scrambled = np.random.default_rng(0).permuted(POWERS, axis=1)
    for row, real, slot in zip(scrambled, POWERS, slots, strict=True):
        pilot = slot.trackers[name].pilot
        heard = index_of(pilot.beam) if pilot else slice(None)
        row[heard] = real[heard]
    estimates = record(Simulation(street(scrambled, trackers=name, beam_force=True)), len(slots))[
        name
    ]
    assert_array_equal(estimates, [slot.trackers[name].estimate for slot in slots])


def test_trackers_start_afresh_at_each_pass(slots):
    second = np.flatnonzero(OPENS)[1]
    changed = np.r_[POWERS[:second, ::-1], POWERS[second:]]
    for name, estimates in record(Simulation(street(changed)), second + 20).items():
        expected = [slot.trackers[name].estimate for slot in slots[second : second + 20]]
        assert_array_equal(estimates[second:], expected)


@pytest.mark.parametrize(
    "powers",
    [POWERS, POWERS * 1e-12, POWERS**2 * 1e9, POWERS[:, ::2], POWERS + 10 * POWERS.min()],
    ids=["as it is", "faint", "narrower lobes", "half the beams", "a higher floor"],
)
def test_bayes_on_one_beam_other_trackers_a_full_sweep(powers):
    summary = run(street(powers, trackers="bayes", trials=3)).summary()
    full_sweep = summary["yardsticks"]["previous-best"]["mean_loss_db"]
    assert summary["trackers"]["bayes"]["mean_loss_db"] < 1.5 * full_sweep


@pytest.mark.parametrize("gain", [0.5, 1, 4])
def test_untold_that_another_vehicle_has_come_bayes_notices_and_finds_it(gain):
    one = POWERS[: np.flatnonzero(OPENS)[1]]
    floor, leaves = np.median(one), 2 * len(one) // 3
    other = np.maximum(one - floor, 0) * gain + np.minimum(one, floor)
    scenario = Scenario(beam_powers=npy(np.r_[one[:leaves], other]), trackers="bayes", trials=16)
    losses = record(Simulation(scenario), leaves + 40, "loss_db")["bayes"]
    assert losses[leaves].mean() > 5 and np.mean(losses[leaves + 20 :] < 3) > 0.9


@pytest.mark.skipif(not DEEPSENSE.is_dir(), reason="needs DeepSense 6G's arrays")
@pytest.mark.parametrize(("kinds", "most"), [(("powers", "passes"), 0.56), (("powers",), 0.9)])
def test_bayes_loses_little_on_deepsense(kinds, most):
    def loss(number):
        stem = DEEPSENSE / f"scenario{number}"
        files = {f"beam_{kind}": f"{stem}_{kind}.npy" for kind in kinds}
        return run(Scenario(trackers="bayes", **files)).trackers["bayes"]["mean_loss_db"]

    assert np.mean([loss(number) for number in (1, 3, 6, 8)]) <= most


@pytest.mark.parametrize("powers", [np.ones((9, 2)), np.eye(9, 5) + 1e-25, np.eye(40, 256) * 1e20])
def test_odd_sweeps_give_finite_losses(powers):
    forced = {"beam_layout": "sweep-rows", "beam_unit": "linear", "beam_force": True}
    result = run(Scenario(beam_powers=npy(powers), beam_span_deg=90, **forced))
    assert np.isfinite([metrics["mean_loss_db"] for metrics in result.trackers.values()]).all()


def test_batches_copies_and_joined_slots_agree(slots):
    simulation = Simulation(Batch(STREET, range(3)))
    record(simulation, 70)
    for name, losses in record(deepcopy(simulation), 30, "loss_db").items():
        joined = join_slots(slots[70:100])
        assert_allclose(losses[:, 0], joined.trackers[name].loss_db)
    assert_allclose(joined.measured.powers_db, 10 * np.log10(POWERS[70:100]))
    assert_array_equal(joined.measured.scored, ~OPENS[70:100])


def test_settings_that_do_not_apply_change_nothing_and_are_named():
    idle = {"snr_db": -10, "phase_bits": 1, "spacing": 2, "tracking_antennas": 4, "edge": "wrap"}
    idle |= {"reacquire": True, "blockage_slots": 99, "blockage_start": 2, "fading_db": 9}
    plain, changed = STREET.replace(slots=40), STREET.replace(slots=40, **idle)
    assert not [key for key in idle if SETTINGS[key].applies(changed)]
    with pytest.warns(IdleSettingWarning) as warned:
        assert run(changed).summary()["trackers"] == run(plain).summary()["trackers"]
    assert all(f"`{key}`" in str(warned[0].message) for key in idle)


def test_a_run_ends_with_its_file_and_its_trace_has_the_losses():
    trace = run(STREET.replace(slots=5000, trackers="ieee80211ad")).trace
    rows = list(trace_rows(trace))
    assert trace_header(trace)[-1] == "loss_db" and len(rows) == len(POWERS)
    assert_array_equal(np.isnan([row[-1] for row in rows]), OPENS)


def test_a_tracker_that_needs_the_phase_is_refused_with_the_reason():
    with pytest.raises(InputError, match=r"kalman needs the phase .* only powers"):
        STREET.replace(trackers="bayes,kalman")
    scenario, [notice] = from_query({"trackers": "kalman"}, STREET)
    assert scenario == STREET and "needs the phase" in notice


def test_a_new_file_displaces_the_old_passes_and_a_race_that_cannot_run():
    loaded = Scenario(trackers="kalman").replace(beam_powers=SAMPLE)
    assert loaded == STREET
    assert street().replace(beam_powers=SAMPLE) == STREET
    assert street().replace(motion="static").beam_passes is None
    with pytest.raises(InputError, match="Give that file too"):
        Scenario(beam_passes=SAMPLE)


def test_a_saved_scenario_finds_both_files_and_a_link_carries_neither(tmp_path):
    scenario = Scenario(beam_powers=SAMPLE, beam_passes=SAMPLE, beam_span_deg=50)
    save_scenario(scenario, tmp_path / "s.toml")
    opened = load_scenario(tmp_path / "s.toml")
    assert opened.beam_passes.content == opened.beam_powers.content == SAMPLE.read_bytes()
    assert "street" not in to_query(scenario)
    assert from_query({"beam_passes": str(SAMPLE)}, STREET) == (STREET, [NO_FILES])


def test_only_losses_can_be_swept():
    short = STREET.replace(trackers="beam-pair", slots=30)
    [chart] = execute(sweep(short, {"step_scale": [1, 2]}, "mean_loss_db")).charts
    alone = run(short).summary()["trackers"]["beam-pair"]["mean_loss_db"]
    assert chart.series[0].points[0].estimate.value == pytest.approx(alone)
    with pytest.raises(InputError, match="mean_loss_db"):
        sweep(short, {"step_scale": [1, 2]})


def test_the_sample_is_what_its_script_writes_and_says_that_it_is_simulated(tmp_path):
    subprocess.run([sys.executable, SAMPLE.with_name("generate.py"), tmp_path], check=True)
    written = measured_sweeps(Scenario(beam_powers=tmp_path / SAMPLE.name))
    assert_allclose(10 * np.log10(written.powers), 10 * np.log10(POWERS), atol=0.11)
    assert SAMPLE.read_text().startswith("# Simulated")
