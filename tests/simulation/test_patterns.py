import numpy as np
import pytest

from beamcore import LinearArray, Scenario, Simulation, Steered, Weighted, theory
from beamcore.physics.front_end import FrontEnd
from beamcore.simulation import patterns
from beamcore.simulation.geometry import Place, beam_edges


def directions(curve, array):
    size = curve.rows.shape[1]
    return curve.shift[0] + np.arange(size) * array.period / size


@pytest.mark.parametrize(
    ("array", "bits"), [(LinearArray(), 0), (LinearArray(256, 0.7), 0), (LinearArray(5, 2), 2)]
)
def test_a_patterns_table_holds_the_gain_of_its_weights(array, bits):
    front_end = FrontEnd(array, bits)
    random = np.exp(2j * np.pi * np.random.default_rng(0).random((1, array.antennas)))
    aim = np.array([0.5])
    for beam in (Steered(aim), Steered(aim, 3), Weighted(random / array.antennas**0.5)):
        curve = patterns.pattern_db(front_end, beam)
        weights = front_end.weights(beam)[0]
        gain = np.abs(array.steering(directions(curve, array)) @ weights.conj()) ** 2
        assert 10 ** (curve.rows[0] / 10) == pytest.approx(gain, abs=1e-5)
        assert len(gain) >= 8 * np.count_nonzero(weights), "samples to a lobe"


@pytest.mark.parametrize("spacing", [0.3, 0.5, 1.5])
def test_on_the_ideal_channel_the_actual_correction_is_the_papers(spacing):
    scenario = Scenario(motion="static", angle_deg=30, antennas=8, spacing=spacing)
    array, channel_state = scenario.array, Simulation(scenario).read().channel_state
    felt, ideal = (
        patterns.actual_correction(array, channel_state, np.imag),
        patterns.ideal_correction(array, channel_state.x),
    )
    for pull in (felt, ideal):
        expected = theory.pull(array, directions(pull.curve, array), 0.5)
        assert pull.curve.rows[0] == pytest.approx(expected, abs=1e-4)
    for kind in ("stable", "unstable"):
        found, exact = (
            np.sort((getattr(pull, kind).places + pull.curve.shift[0] - 0.01) % array.period)
            for pull in (felt, ideal)
        )
        assert found == pytest.approx(exact, abs=1e-3)


def test_a_phase_error_moves_the_stable_point_to_where_the_tracker_settles():
    simulation = Simulation(Scenario(motion="static", phase_error_deg=60, snr_db=40, slots=50))
    *_, last = simulation
    pull = patterns.actual_correction(simulation.scenario.array, last.channel_state, np.imag)
    stable = (pull.stable.places + pull.curve.shift[0] + 1) % 2 - 1
    settled = last.trackers["recursive"].estimate[0]
    assert abs(settled) > 0.04 and np.abs(stable - settled).min() < 1e-3


def test_the_beam_from_above_points_at_a_mobile_that_is_in_the_air():
    sine = 30 / np.linalg.norm([30, 30, 40])
    assert beam_edges([Place(30, 30, 40)], np.array([sine]), 0)[0] == pytest.approx([45, 45])
