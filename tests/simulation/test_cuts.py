"""A beam's figures, against known values and against a search of a fine grid."""

import numpy as np
import pytest

from beamcore import LinearArray, Scenario, Simulation, Steered, Weighted
from beamcore.physics.front_end import FrontEnd
from beamcore.simulation import FixedBeam, beam_figures, cut_of
from beamcore.simulation.batch import Batch
from beamcore.simulation.channel import front_end_of


@pytest.mark.parametrize("as_weights", [False, True])
@pytest.mark.parametrize(
    ("antennas", "angle", "width", "sidelobe"),
    [
        (16, 0, 6.3587, -13.147),
        (16, -30, 7.3487, -13.147),
        (16, 60, 12.9935, -13.147),
        (8, 0, 12.8025, -12.797),
        (256, 0, 0.3966, -13.261),
        (2, 0, 60, np.nan),
    ],
)
def test_a_beams_figures_are_the_known_ones(antennas, angle, width, sidelobe, as_weights):
    array, aim = LinearArray(antennas), np.sin(np.radians([angle]))
    beam = Weighted(array.weights(Steered(aim))) if as_weights else Steered(aim)
    figures = beam_figures(FrontEnd(array), beam, aim)
    assert figures.peak_db == pytest.approx([10 * np.log10(antennas)], abs=0.01)
    assert figures.widths_deg[0] == pytest.approx([width], rel=0.004)
    assert figures.sidelobe_db == pytest.approx([sidelobe], abs=0.01, nan_ok=True)


@pytest.mark.parametrize(("antennas", "rows", "level"), [(9, 1, 25), (40, 1, 75), (10, 7, 35)])
def test_chebyshevs_width_and_sidelobes_are_dolphs(antennas, rows, level):
    scenario = Scenario(antennas=antennas, rows=rows, taper="chebyshev", sidelobe_db=level)
    figures, ratio = FixedBeam(scenario).figures(), 10 ** (level / 20)
    assert figures["sidelobe_db"] == pytest.approx(-level, abs=0.01)
    for axis, line in zip(("azimuth", "elevation"), scenario.array.lines, strict=False):
        x0, half = np.cosh(np.arccosh([ratio, ratio / 2**0.5]) / (line.antennas - 1))
        width = 2 * np.degrees(np.arcsin(2 / np.pi * np.arccos(half / x0)))
        assert figures[f"{axis}_width_deg"] == pytest.approx(width, rel=1e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": 20, "phase_bits": 3, "taper": "hann"},
        {"antennas": 12, "spacing": 0.3, "element_phase_error_deg": 20, "element": "3gpp"},
        {"antennas": 8, "rows": 6, "taper": "taylor", "element_phase_error_deg": 15},
        {"antennas": 8, "rows": 6, "tilt_deg": 15, "element": "3gpp", "beam_elevation_deg": -25},
    ],
)
def test_the_peak_and_the_highest_sidelobe_are_those_of_a_fine_grid(settings):
    scenario = Scenario(beam_deg=23, **settings)
    beam, array = FixedBeam(scenario), scenario.array
    line = np.linspace(-1, 1, 401 if scenario.planar else 20_001)
    x = (line + 1j * line[:, None]).ravel() if scenario.planar else line
    x = x[abs(x) <= 1]
    [weights] = front_end_of(Batch(scenario, range(1))).weights(Steered(beam.aim))
    gain = 20 * np.log10(abs(array.steering(x) @ weights.conj()) + 1e-9)
    gain += array.element_db(*array.angles_of(x))
    offset, lobes = x - beam.aim, [line.mainlobe for line in array.lines]
    outside = (abs(offset.real) > 1.1 * lobes[0]) | (abs(offset.imag) > 1.1 * lobes[-1])
    figures = beam.figures()
    assert figures["peak_db"] == pytest.approx(gain.max(), abs=0.01)
    assert figures["peak_azimuth_deg"] == pytest.approx(
        array.azimuth_deg(x)[gain.argmax()], abs=0.2
    )
    assert figures["sidelobe_db"] == pytest.approx(gain[outside].max() - gain.max(), abs=0.03)


@pytest.mark.parametrize("tilt", [35, 90])
def test_a_tilt_moves_the_peak_and_changes_no_other_figure(tilt):
    upright = Scenario(antennas=12, rows=6, element="3gpp")
    before, after = (FixedBeam(upright.replace(tilt_deg=t)).figures() for t in (0, tilt))
    assert after["peak_elevation_deg"] == pytest.approx(-tilt, abs=0.01)
    for key in ("gain_db", "peak_db", "azimuth_width_deg", "elevation_width_deg", "sidelobe_db"):
        assert after[key] == pytest.approx(before[key], abs=1e-4)


def test_a_grating_lobe_is_listed_and_is_no_sidelobe():
    beam = FixedBeam(Scenario(antennas=30, spacing=1.25, beam_deg=30, element="3gpp"))
    [stronger] = [lobe for lobe in beam.grating_lobes() if not lobe.partial]
    assert stronger.azimuth_deg == pytest.approx(np.degrees(np.arcsin(-0.3)))
    assert stronger.level_db == pytest.approx(12 * (30**2 - 17.46**2) / 65**2, abs=0.01)
    assert beam.figures()["peak_azimuth_deg"] == pytest.approx(30, abs=0.1)
    assert beam.figures()["sidelobe_db"] < -11
    [flank] = FixedBeam(Scenario(beam_deg=75)).grating_lobes()
    assert flank.partial and flank.azimuth_deg == -90
    assert len(FixedBeam(Scenario(rows=16, spacing=1.2)).grating_lobes()) == 4


@pytest.mark.parametrize("rows", [1, 4])
@pytest.mark.parametrize("element", ["isotropic", "3gpp"])
def test_a_cut_shows_the_gain_that_is_simulated_and_squints_with_frequency(rows, element):
    place = {"angle_deg": 30, "elevation_deg": -10 * (rows > 1), "tilt_deg": 20, "aim": "mobile"}
    slot = Simulation(Scenario(rows=rows, element=element, element_gain_error_db=2, **place)).read()
    state, beam = slot.channel_state, slot.trackers["recursive"].data_beam
    curve, period = cut_of(state.front_end, beam, 0, np.radians(slot.true_elevation_deg))
    assert curve.at(np.array([0.5]), period) == pytest.approx(
        10 * np.log10(state.gain(beam)), abs=0.02
    )
    ideal = FrontEnd(Scenario(rows=rows, antennas=64).array)
    curve, period = cut_of(ideal, Steered(np.array([0.6], slot.x.dtype)), frequency=1.2)
    x = np.linspace(-1, 1, 2001)
    assert x[curve.at(x[:, None], period).argmax()] == pytest.approx(0.5, abs=0.003)
