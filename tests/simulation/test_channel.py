import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import Scenario, Simulation, Steered
from tests.helpers import record, share

STILL = Scenario(trackers="recursive", motion="static", angle_deg=30)


@pytest.mark.parametrize("bits", [0, 3])
def test_the_channel_is_the_sum_of_its_paths(bits):
    scenario = STILL.replace(
        reflection_db=-6,
        reflection_angle_deg=-20,
        reflection_phase_deg=90,
        phase_error_deg=45,
        blockage_start=1,
        blockage_slots=1,
        blockage_db=20,
        phase_bits=bits,
    )
    array, channel_state = scenario.array, Simulation(scenario).step().channel_state
    echo = 1j * 10**-0.3 * array.steering(np.sin(np.radians(-20)))
    channel = np.exp(1j * np.pi / 4) * (0.1 * array.steering(0.5) + echo)
    assert_allclose(channel_state.vector[0], channel, atol=1e-6)
    beam = Steered(np.array([-0.3]), 8)
    expected = np.vdot(scenario.front_end.weights(beam), channel)
    assert_allclose(channel_state.receive(beam), expected, atol=1e-5)
    assert_allclose(channel_state.gain(beam), abs(expected) ** 2, atol=1e-5)


@pytest.mark.parametrize(("error_deg", "bias"), [(30, 0.022), (60, 0.045), (90, 0.067)])
def test_a_phase_error_biases_algorithm_1(error_deg, bias):
    estimates = record(Simulation(STILL.replace(phase_error_deg=error_deg, trials=20)), 200)
    assert 0.5 - estimates["recursive"][50:].mean() == pytest.approx(bias, abs=0.001)


def test_the_phase_walks_by_its_stated_step():
    simulation = Simulation(STILL.replace(phase_walk_deg=4, trials=4000))
    phases = np.degrees(np.angle([simulation.step().channel_state.gains[0] for _ in range(25)]))
    assert phases[[0, 24]].std(axis=1) == pytest.approx([4, 20], rel=0.04)


def test_a_blockage_lasts_exactly_its_slots():
    simulation = Simulation(STILL.replace(blockage_start=4, blockage_slots=3))
    rates = record(simulation, 8, "rate")["recursive"][:, 0]
    assert (np.flatnonzero(rates < 1) + 1).tolist() == [4, 5, 6]


def test_a_blockage_can_be_held_by_hand():
    simulation, blocked = Simulation(STILL), []
    for held in (False, True, True, False):
        simulation.channel.held_blocked = held
        blocked.append(simulation.step().trackers["recursive"].rate[0] < 1)
    assert blocked == [False, True, True, False]


def test_a_reflection_carries_the_link_through_a_blockage():
    settings = {"reflection_db": -6, "blockage_start": 20, "blockage_slots": 100, "trials": 20}
    simulation = Simulation(STILL.replace(reacquire=True, **settings))
    estimates = record(simulation, 110, "estimate_deg")["recursive"][-1]
    assert np.median(estimates) == pytest.approx(-40, abs=1)


def test_each_bit_of_the_phase_shifters_adds_rate():
    shares = [share(phase_bits=bits, slots=400, trials=4) for bits in (1, 2, 3, 6, 0)]
    assert shares == sorted(shares) and shares[0] < 0.9 < 0.999 < shares[3]
