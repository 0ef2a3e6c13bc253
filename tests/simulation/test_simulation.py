"""Stepping a simulation, changing it in mid-run, and running it whole."""

import json
import tracemalloc
from copy import deepcopy

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import InputError, Scenario, Simulation, run
from beamcore.scenario.settings import SETTINGS
from beamcore.simulation import runs
from beamcore.simulation.batch import Batch
from tests.helpers import BUILT_IN, path_deg, record


def under_way(slots=30, **settings):
    simulation = Simulation(Scenario(**settings))
    record(simulation, slots)
    return simulation


def change(simulation, **changes):
    return simulation.retune(simulation.scenario.replace(**changes))


@pytest.mark.parametrize("motion", ["static-random", "sinusoid", "rotation", "drive-by"])
def test_live_changes_move_neither_the_mobile_nor_an_estimate(motion):
    simulation = under_way(motion=motion, rf_chains=4, trackers=BUILT_IN)
    before = simulation.read()
    sweep = change(
        simulation, snr_db=0, omega=0.05, step_scale=2, speed_kmh=200, distance_m=30, pilot_rate=50
    )
    after = simulation.read()
    assert (sweep, after.number, after.x) == ({}, 30, before.x)
    for name in BUILT_IN:
        assert after.trackers[name].estimate == before.trackers[name].estimate
    assert abs(simulation.step().true_deg - before.true_deg) < 3


def test_a_new_speed_keeps_the_heading():
    simulation = under_way(120)  # past the first turn
    start = simulation.read().true_deg
    change(simulation, omega=0.03)
    assert_allclose(np.diff(path_deg(simulation, 5), prepend=start), -np.degrees(0.03))


@pytest.mark.parametrize(
    "changes",
    [
        {"snr_db": 0},
        {"step_scale": 0.5},
        {"step_rule": "diminishing"},
        {"phase_error_deg": 20},
        {"phase_walk_deg": 5},
        {"reflection_db": -3},
        {"blockage_slots": 9, "blockage_start": 5},
        {"blockage_slots": 9, "blockage_start": 5, "reacquire": True},
    ],
)
def test_a_change_before_slot_1_acts_like_a_setting_from_the_start(changes):
    changed = Simulation(Scenario(trackers="recursive"))
    change(changed, **changes)
    fresh = Simulation(changed.scenario)
    for simulation in (changed, fresh):
        simulation.place_estimate("recursive", 0.01)
    assert_array_equal(record(changed, 30)["recursive"], record(fresh, 30)["recursive"])


def test_changing_nothing_changes_nothing():
    simulation = under_way(rf_chains=4, trackers=BUILT_IN, phase_walk_deg=3, reacquire=True)
    twin = deepcopy(simulation)
    change(twin)
    np.testing.assert_equal(record(twin, 20), record(simulation, 20))


def test_a_new_array_takes_a_new_sweep_where_the_mobile_is():
    simulation = under_way(60, omega=0.005)
    x = simulation.read().x
    sweep = change(simulation, antennas=32)
    assert {name: len(pilots) for name, pilots in sweep.items()} == dict.fromkeys(sweep, 32)
    assert tuple(sweep) == simulation.scenario.trackers
    assert simulation.read().x == x
    assert all(reading.locked for reading in simulation.step().trackers.values())


def test_trackers_join_and_leave_without_changing_anybodys_numbers():
    simulation = under_way()
    twin = deepcopy(simulation)
    change(twin, trackers="kalman,compressed-sensing,recursive")
    plain, changed = record(simulation, 20), record(twin, 20)
    assert set(changed) == {"kalman", "compressed-sensing", "recursive"}
    assert_array_equal(changed["recursive"], plain["recursive"])
    assert_array_equal(changed["compressed-sensing"], plain["compressed-sensing"])
    assert twin.read().trackers["kalman"].locked


def test_a_new_angle_moves_the_mobile_and_the_baselines_forget_the_old_one():
    simulation = under_way(300, motion="static", trackers="least-squares,compressed-sensing")
    change(simulation, angle_deg=40)
    for estimates in record(simulation, 16, "estimate_deg").values():
        assert estimates[-1] == pytest.approx(40, abs=1)


@pytest.mark.parametrize("changes", [{"seed": 1}, {"motion": "static"}])
def test_some_changes_need_a_new_simulation(changes):
    simulation = under_way(1)
    with pytest.raises(InputError, match="Start a new Simulation"):
        change(simulation, **changes)
    assert simulation.scenario == Scenario()


def test_a_slot_once_read_does_not_change():
    simulation = under_way(3, rf_chains=4, trackers=BUILT_IN, reacquire=True, snr_db=-5)
    slot = simulation.read()
    kept = deepcopy(slot)
    record(simulation, 40)
    for name in BUILT_IN:
        for field in ("estimate", "rate", "mse_h", "error_deg"):
            assert getattr(slot.trackers[name], field) == getattr(kept.trackers[name], field)


def test_iterating_runs_the_slots_that_are_left():
    simulation = Simulation(Scenario(slots=6))
    record(simulation, 3)
    assert [slot.number for slot in simulation] == [4, 5, 6]


@pytest.mark.parametrize("key", [key for key, setting in SETTINGS.items() if setting.per_trial])
def test_points_of_a_sweep_that_share_a_pass_match_their_own_runs(key):
    base = Scenario(trackers="recursive,beam-pair", step_rule="diminishing", trials=2)
    values = [0.05, 0.9]
    shared = record(Simulation(Batch(base, range(2), 2, {key: np.repeat(values, 2)})), 15)
    alone = [record(Simulation(base.replace(**{key: value})), 15) for value in values]
    for name in base.trackers:
        assert_allclose(shared[name], np.hstack([part[name] for part in alone]), atol=1e-7)


def test_the_metrics_of_a_run_are_those_of_its_trace():
    result = run(Scenario(slots=200, trials=3, omega=0.03))
    trace = result.trace
    assert trace.slot.tolist() == list(range(1, 201))
    for name, metrics in result.trackers.items():
        error = trace.estimate_deg[name] - trace.true_deg
        gap = np.sin(np.radians(trace.estimate_deg[name])) - np.sin(np.radians(trace.true_deg))
        expected = {
            "mean_rate": trace.rate[name].mean(),
            "rms_error_deg": np.sqrt(np.mean(error**2)),
            "final_mse_h": trace.mse_h[name][-1],
            "time_locked": np.mean(np.abs(gap) < 1 / 8),
            "locked_fraction": float(abs(gap[-1]) < 1 / 8),
        }
        assert {key: metrics[key][0] for key in expected} == pytest.approx(expected, rel=1e-4)


def test_a_run_is_the_same_in_blocks_of_any_size(monkeypatch):
    scenario, done = Scenario(trackers="recursive", motion="sinusoid", slots=20, trials=300), []
    whole = run(scenario)
    monkeypatch.setattr(runs, "block_size", lambda scenario: 37)
    np.testing.assert_equal(run(scenario, done.append).trackers, whole.trackers)
    assert sum(done) == 20 * 300


def test_an_undefined_metric_is_null_in_strict_json():
    lost = Scenario(trackers="recursive", omega=0.5, step_scale=0.01, slots=2)
    summary = json.loads(json.dumps(run(lost).summary(), allow_nan=False))
    assert summary["trackers"]["recursive"]["final_mse_h_locked"] is None
    assert Scenario(**summary["scenario"]) == lost


def test_memory_does_not_grow_with_the_slots():
    peaks = []
    for slots in (200, 2000):
        tracemalloc.start()
        run(Scenario(trackers="recursive", slots=slots, trials=500))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
