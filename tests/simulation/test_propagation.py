"""The channel's common gain: the carrier's phase, path loss, fading, and blocks that hold them."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import Scenario, Simulation, Weighted, run
from beamcore.experiments import execute, sweep
from beamcore.io.source import DataFile
from beamcore.scenario.recording import what_was_read
from beamcore.simulation.stacking import join_slots
from tests.helpers import metric

HALL = Path(__file__).parents[2] / "assets" / "tracks" / "hall.json"
CAR = Scenario(
    motion="drive-by", distance_m=15, pilot_rate=20, trackers="recursive", ideal_route=True
)
ROAD = DataFile("road.csv", b"time_s,x_m,y_m\n0,-40,30\n8,40,30\n")
ANGLES = DataFile("angles.csv", b"time_s,angle_deg\n0,-40\n8,40\n")


def gains(scenario):
    """The direct path's gain, by slot and trial."""
    return np.array([slot.channel_state.gains[0] for slot in Simulation(scenario)])


def hall_without_delays():
    link = json.loads(HALL.read_text())
    del link["Delay"]
    return DataFile("hall.json", json.dumps(link).encode())


@pytest.mark.parametrize(
    ("scenario", "closest"),
    [(CAR, 15), (Scenario(track=ROAD, station=(0, 0), facing_deg=0, trackers="recursive"), 30)],
)
def test_phase_and_power_follow_the_range(scenario, closest):
    scenario = scenario.replace(carrier_ghz=28, path_loss_exponent=3)
    ranges = closest / np.cos(np.radians(run(scenario).trace.true_deg))
    expected = (closest / ranges) ** 1.5 * np.exp(-2j * np.pi * ranges * 28e9 / 299_792_458)
    assert_allclose(gains(scenario)[:, 0], expected, atol=1e-5)


def test_a_track_through_the_station_keeps_finite_gains():
    scenario = Scenario(track=ROAD, station=(0, 30), path_loss_exponent=2, trackers="bayes")
    assert np.abs(gains(scenario)).max() == pytest.approx(1)


def test_fading_is_log_normal_and_slow():
    faded = gains(CAR.replace(motion="static", fading_db=4, slots=101, trials=3000))
    levels = 20 * np.log10(np.abs(faded))
    assert levels[[0, -1]].std(axis=1) == pytest.approx([4, 4], rel=0.05)
    assert levels.mean() == pytest.approx(0, abs=0.2)
    assert np.corrcoef(levels[0], levels[100])[0, 1] == pytest.approx(1 / np.e, abs=0.05)


@pytest.mark.parametrize(
    "settings",
    [
        {"carrier_ghz": 60},
        {"phase_walk_deg": 90},
        {"fading_db": 5},
        {"rays": HALL, "carrier_ghz": 60},
    ],
)
def test_phase_and_fading_hold_for_blocks_from_slot_1(settings):
    blocks = gains(CAR.replace(coherence_slots=3, slots=12, **settings)).reshape(4, 3)
    if "rays" in settings:  # their power is the file's
        blocks /= np.abs(blocks)
    assert_allclose(blocks, blocks[:, [0, 0, 0]], atol=1e-6)
    assert np.abs(np.diff(blocks[:, 0])).min() > 1e-3


def test_the_carrier_of_rays_can_change_in_mid_run():
    hall = Scenario(rays=HALL, trackers="recursive", slots=20)
    simulation = Simulation(hall)
    simulation.retune(hall.replace(carrier_ghz=60))
    assert simulation.step().channel_state.gains[0] == gains(hall.replace(carrier_ghz=60))[0]


def test_a_perfect_beam_matches_every_element_and_bounds_every_tracker():
    scenario = CAR.replace(reflection_db=-2, fading_db=3, trackers="bayes,least-squares", slots=40)
    slots = list(Simulation(scenario))
    joined = join_slots(slots)
    matched = Weighted(np.exp(1j * np.angle(joined.channel_state.vector)) / 4)
    assert_allclose(joined.perfect_rate, joined.channel_state.rate(matched, 10), atol=1e-5)
    for reading in joined.trackers.values():
        assert (reading.rate <= joined.perfect_rate + 1e-5).all()


def test_only_a_varying_gain_adds_the_share_of_a_perfect_beam():
    plain, lossy = (run(CAR.replace(path_loss_exponent=n, pilot_rate=60)).summary() for n in (0, 2))
    assert "perfect_share" not in plain["trackers"]["recursive"]
    figures = lossy["trackers"]["recursive"]
    assert lossy["capacity"] == plain["capacity"]
    assert figures["mean_rate"] / lossy["capacity"] < 0.8 < 0.95 < figures["perfect_share"] <= 1


@pytest.mark.parametrize(
    "settings",
    [
        {"motion": "drive-by"},
        {"track": ROAD},
        {"rays": HALL},
        {"rays": hall_without_delays()},
        {"track": ANGLES, "carrier_ghz": 60},
    ],
)
def test_a_route_that_gives_no_phase_has_a_new_one_at_every_pilot_unless_it_is_ideal(settings):
    def steadiness(scenario):
        slots = Simulation(scenario.replace(trackers="recursive", slots=40, trials=20))
        turns = [
            np.angle(1 if s.channel_state.gains is None else s.channel_state.gains[0])
            for s in slots
        ]
        return np.cos(np.diff(turns, axis=0)).mean()

    real, ideal = Scenario(**settings), Scenario(**settings, ideal_route=True)
    assert abs(steadiness(real)) < 0.1 and "phase is new" in what_was_read(real)[-1]
    assert steadiness(ideal) > 0.9 and "phase is new" not in " ".join(what_was_read(ideal))


@pytest.mark.parametrize("tracker", ["least-squares", "compressed-sensing"])
def test_baselines_do_not_pool_pilots_whose_phase_walks(tracker):
    settings = {"angle_deg": 20, "phase_walk_deg": 10, "slots": 300, "trials": 4}
    still = metric("rms_error_deg", tracker, motion="static", **settings)
    assert still == metric("rms_error_deg", tracker, motion="rotation", omega=0, **settings)


def test_a_sweep_over_the_walk_still_pools_where_there_is_none():
    scenario = Scenario(motion="static", trackers="least-squares", slots=200, trials=4)
    [chart] = execute(sweep(scenario, {"phase_walk_deg": [0, 10]}, "final_mse_h")).charts
    alone = run(scenario).summary()["trackers"]["least-squares"]["final_mse_h"]
    assert chart.series[0].points[0].estimate.value == pytest.approx(alone)
