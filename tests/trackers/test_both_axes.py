"""The adapter, and the trackers that handle a planar array themselves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import Scenario, Simulation, theory
from beamcore.physics.directions import parts
from tests.helpers import BUILT_IN, metric, record, share

pytestmark = pytest.mark.filterwarnings("error")

ORBIT = {"antennas": 8, "rows": 8, "motion": "orbit"}
NEW_PHASE = {"phase_walk_deg": 180}


@pytest.mark.parametrize(
    ("tracker", "settings"),
    [
        ("recursive", {"omega": 0.02}),
        ("recursive", {"omega": 0.02, "snr_db": 0}),
        ("bayes", {"omega": 0.07, **NEW_PHASE}),
        ("bayes", {"omega": 0.045, "snr_db": 0, **NEW_PHASE}),
        ("joint", {"omega": 0.01, "coherence_slots": 3, **NEW_PHASE}),
    ],
)
def test_on_the_orbit_from_a_real_sweep_95_percent_is_kept(tracker, settings):
    assert share(tracker, slots=500, trials=8, **ORBIT, **settings) > 0.95


@pytest.mark.parametrize("shape", [(16, 4), (3, 9)])
def test_every_tracker_finds_a_mobile_that_is_high_on_the_left(shape):
    place = {"motion": "static", "angle_deg": -40, "elevation_deg": 25}
    scenario = Scenario(antennas=shape[0], rows=shape[1], snr_db=20, **place)
    scenario = scenario.replace(trackers=BUILT_IN, rf_chains=shape[1])
    simulation = Simulation(scenario)
    swept = simulation.read().trackers
    record(simulation, 60)
    for readings in (swept, simulation.read().trackers):
        assert [name for name, reading in readings.items() if not reading.locked] == []


def test_the_adapter_measures_on_the_first_row_and_the_first_column_in_turn():
    simulation = Simulation(Scenario(antennas=6, rows=3, trackers="recursive,bayes,joint"))
    assert simulation.scenario.adapted == ("recursive",)
    before = simulation.read().trackers["recursive"].estimate
    for axis, size in [(0, (6, 1)), (1, (1, 3))] * 2:
        reading = simulation.step().trackers["recursive"]
        assert (reading.pilot.beam.antennas, reading.pilot.beam.rows) == size
        moved = parts(reading.estimate - before)
        step = theory.best_step(simulation.scenario.array.lines[axis])
        assert_allclose(
            [moved[axis], moved[1 - axis]], [-step * reading.pilot.y.imag, [0]], atol=1e-12
        )
        before = reading.estimate


def test_each_axis_counts_its_own_slots_and_has_its_own_random_numbers():
    simulation = Simulation(Scenario(rows=16, trackers="compressed-sensing", coherence_slots=6))
    record(simulation, 5)
    simulation.sweep()
    setups = [line.tracker.setup for line in simulation.receivers["compressed-sensing"]._receivers]
    assert [(setup.slots_before, setup.coherence_slots) for setup in setups] == [(3, 3), (2, 3)]
    assert setups[0].random.uniform() != setups[1].random.uniform()


def test_the_adapters_sweep_gains_from_all_of_its_pilots():
    def found(**settings):
        scenario = Scenario(trackers="recursive", motion="static", trials=400, **settings)
        return Simulation(scenario).read().trackers["recursive"].locked.mean()

    assert found(antennas=8, snr_db=-3) < 0.9 < 0.97 < found(antennas=8, rows=8, snr_db=-3)


@pytest.mark.parametrize("tracker", ["recursive", "joint"])
def test_a_lost_tracker_reacquires_on_both_axes(tracker):
    for reacquire in (False, True):
        settings = ORBIT | {"motion": "static", "trackers": tracker, "trials": 8}
        simulation = Simulation(Scenario(reacquire=reacquire, step_scale=0.3, **settings))
        simulation.place_estimate(tracker, 0.6 - 0.6j)
        assert (record(simulation, 150, "locked")[tracker][-1] == reacquire).all()


def test_the_joint_tracker_nears_the_bound_on_both_axes():
    settings = ORBIT | {"motion": "static", "angle_deg": 20, "elevation_deg": -10, "trials": 1000}
    settings |= {"step_rule": "diminishing", "coherence_slots": 3, **NEW_PHASE}
    simulation = Simulation(Scenario(trackers="joint", **settings))
    errors = record(simulation, 300, "miss")["joint"][-1]
    bound = theory.direction_crlb(simulation.scenario.array, 10, 300)
    assert_allclose(np.mean(np.square(parts(errors)), axis=1), np.diag(bound), rtol=0.15)


def test_bayes_finds_the_mobile_again_after_a_blockage():
    blockage = {"blockage_start": 50, "blockage_slots": 40, "omega": 0.02, **NEW_PHASE}
    assert metric("locked_fraction", "bayes", slots=250, trials=8, **ORBIT, **blockage) == 1


def test_a_belief_and_its_band_are_about_the_mobile():
    simulation = Simulation(Scenario(trackers="bayes", trials=4, **ORBIT))
    record(simulation, 40)
    slot = simulation.read()
    reading = slot.trackers["bayes"]
    assert np.abs(reading.guesses.mean(axis=1) - slot.x).max() < 0.05
    for particles, spread in zip(parts(reading.guesses), parts(reading.uncertainty), strict=True):
        assert (np.median(np.abs(particles.T - particles.mean(axis=1)), axis=0) < spread).all()
