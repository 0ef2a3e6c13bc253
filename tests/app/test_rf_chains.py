"""Several RF chains and an interferer on the page."""

import numpy as np
import pytest

from beamcore import Scenario
from beamcore_app.ui.stops import slider_stops
from tests.app.screen import Screen
from tests.reference import number

MONOPULSE = "rf_chains=4&trackers=monopulse,recursive&motion=static"


def drag(screen, plot, x, y):
    screen.ask(
        screen.cursor, 0, {"plot": plot, "x": x, "y": y, "held": True, "handle": "Interferer"}
    )


def test_the_null_follows_a_dragged_interferer():
    screen = Screen(f"{MONOPULSE}&interferer_db=30")
    for angle in (-10.3, 18):
        drag(screen, "pattern", np.sin(np.radians(angle)), np.cos(np.radians(angle)))
        screen.skip(3)
        beam = screen.drawn("pattern/beam")
        assert beam["db"][0][np.abs(beam["deg"][0] - angle).argmin()] < -50
        assert (screen.scenario.interferer_angle_deg, screen.scenario.angle_deg) == (angle, 0)
        assert number(screen.remark("pattern").split("SINR")[1]) == pytest.approx(21.7, abs=0.2)


def test_a_planar_arrays_interferer_is_dragged_in_the_worlds_angles():
    screen = Screen(f"{MONOPULSE}&interferer_db=30&antennas=8&rows=8&tilt_deg=20")
    x = screen.scenario.array.to_uv(*np.radians([-30, -35]))
    drag(screen, "sky", x.real, x.imag)
    scenario = screen.scenario
    assert (scenario.interferer_angle_deg, scenario.interferer_elevation_deg) == (-30, -35)


@pytest.mark.parametrize(("rows", "usual"), [(1, "pull"), (4, "field")])
def test_the_monopulse_plot_takes_the_place_of_f_while_that_tracker_is_in_focus(rows, usual):
    screen = Screen(f"{MONOPULSE}&rows={rows}")
    assert {"monopulse", usual} & {*screen.session.shown} == {"monopulse"}
    screen.ask(0, 0, {"focus": "recursive"})
    assert {"monopulse", usual} & {*screen.session.shown} == {usual}


def test_two_chains_give_the_textbooks_curve():
    curves = Screen("rf_chains=2&trackers=monopulse").drawn("monopulse/curves")
    offsets, ratios = np.array([curves["x"][1], curves["y"][1]])
    near = np.abs(offsets) < 0.6
    assert ratios[near] == pytest.approx(np.tan(np.pi / 2 * offsets[near]), abs=0.005)


@pytest.mark.parametrize("more", ["", "interferer_db=30&interferer_angle_deg=9", "phase_bits=3"])
def test_a_pilots_dot_lies_on_the_curve(more):
    screen = Screen(f"{MONOPULSE}&snr_db=40&{more}")
    screen.ask(0, 0, {"plot": "monopulse", "x": 0.4, "y": 0, "held": False})
    screen.step()
    curves, dot = screen.drawn("monopulse/curves"), screen.drawn("monopulse/points")
    assert dot["x"] == pytest.approx([0.4], abs=1e-4)
    assert dot["y"] == pytest.approx([np.interp(0.4, curves["x"][1], curves["y"][1])], abs=0.02)


def test_sliders_offer_only_sizes_that_the_chains_divide():
    scenario = Scenario(antennas=12, rf_chains=3)
    assert slider_stops("rf_chains", scenario) == [1, 2, 3, 4, 6, 12]
    assert slider_stops("antennas", scenario) == [3, 6, 12, 24, 48, 96, 192]


def test_monopulse_on_one_chain_is_refused_in_the_pages_words():
    screen = Screen()
    screen.ask(0, 0, {"focus": "monopulse"})
    assert "Monopulse needs at least 2 “RF chains K”" in screen.notices
    assert screen.scenario == Scenario()
