"""The page when the array has more than one row."""

import asyncio

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import Scenario, Steered, run, theory
from beamcore.physics.front_end import FrontEnd
from beamcore.simulation import planar_pattern_db
from beamcore_app import plot
from tests.app.page import Page

PANEL = "antennas=8&rows=8"


@pytest.mark.parametrize(
    ("query", "plots"),
    [
        ("", ["pattern", "pull", "angle", "rate"]),
        (PANEL, ["sky", "field", "angles", "rate"]),
        (f"{PANEL}&trackers=bayes&motion=drive-by", ["sky", "cloud", "plan", "angles", "rate"]),
        ("lesson=sidelobe&rows=4", ["field", "sky", "rate"]),
        (f"{PANEL}&mobiles=20", ["crowd", "spread", "locked"]),
    ],
)
def test_a_linear_arrays_plots_give_way_to_their_twins(query, plots):
    page = Page(query)
    page.pull_to(3)
    assert sorted(page.latest["plots"]) == sorted(plots) and not page.notices


def test_the_table_says_who_runs_through_the_adapter():
    line, panel = (Page(query).latest["tables"]["scores"]["html"] for query in ("", PANEL))
    assert "adapter" not in line
    direct = [row.split('"')[0] for row in panel.split('data-tracker="')[1:] if "+<" not in row]
    assert direct == ["bayes", "joint", "monopulse"]


def test_the_angles_and_the_file_are_those_of_the_same_run():
    page = Page(f"{PANEL}&motion=wander&trackers=kalman")
    page.pull_to(30)
    trace, table = (
        run(page.scenario.replace(slots=30)).trace,
        page.latest["tables"]["angles/traces"],
    )
    shown = dict(zip(table["name"], table["true_values"][-1], strict=True))
    assert shown["Azimuth: Kalman"] == pytest.approx(trace.estimate_deg["kalman"][-1])
    assert shown["Elevation: Mobile"] == pytest.approx(trace.true_elevation_deg[-1])
    assert (
        shown["Elevation: Kalman −2σ"] < shown["Elevation: Kalman"] < shown["Elevation: Kalman +2σ"]
    )
    page.session.furthest = 30
    *_, last = asyncio.run(page.session.traces())[1].splitlines()
    assert float(last.split(",")[-1]) == pytest.approx(trace.estimate_elevation_deg["kalman"][-1])


def test_a_linear_arrays_pinned_run_goes_on_beside_a_planar_array():
    page = Page("antennas=8&elevation_deg=30&trackers=recursive")
    page.pull_to(10)
    page.session.pin(True)
    page.widgets["rows"].value = 8
    page.ask(10)
    page.pull_to(10)
    gained = page.trace("rate", "Algorithm 1") - page.trace("rate", "Algorithm 1, pinned")
    assert_allclose(gained[2:], 3, atol=0.1)


def test_the_field_has_the_stable_points_of_the_row_and_the_column_and_points_to_them():
    page = Page("antennas=16&rows=8&trackers=recursive")
    tables, (row, column) = page.latest["tables"], page.scenario.array.lines
    points, arrows = tables["field/points"], tables["field/still arrows"]["ys"]
    assert_allclose(np.unique(points["x"]), theory.stable_points(row, 0)[5:-5], atol=1e-6)
    assert_allclose(np.unique(points["y"]), theory.stable_points(column, 0)[2:-2], atol=1e-6)
    for line, places, pushes in ((row, "x", "across"), (column, "y", "up")):
        pulls = theory.best_step(line) * theory.pull(line, np.array(arrows[places]), 0)
        assert_allclose(arrows[pushes].ravel(), pulls, atol=5e-4)


def test_the_arrow_keys_move_a_standing_mobile_on_either_axis():
    page = Page(f"{PANEL}&motion=static")
    page.ask(0, 0, {"plot": "sky", "steps": 5, "upward": True}, {"plot": "sky", "steps": -1})
    assert (page.scenario.angle_deg, page.scenario.elevation_deg) == (-2, 10)


def test_a_drag_on_a_linear_arrays_pattern_brings_a_high_mobile_under_the_pointer():
    page = Page("motion=static&elevation_deg=60")
    page.ask(0, 0, {"plot": "pattern", "x": 0.5, "y": 0.5, "held": False})
    assert page.session.run.simulation.read().true_deg == pytest.approx(45)


def test_a_steered_beam_travels_as_two_lines_and_a_rounded_one_as_a_table():
    beam, scenario = Steered(np.array([0.3 + 0.2j, -0.5j])), Scenario(rows=4)
    product, table = (planar_pattern_db(FrontEnd(scenario.array, bits), beam) for bits in (0, 2))
    assert product.whole is None and len(product.across.rows) == len(product.up.rows) == 1
    array, levels = (
        scenario.replace(phase_bits=2).array,
        table.whole.rows[0].reshape(-1, table.columns),
    )
    x = 2 * (9 / table.columns + 5j / len(levels))
    gain = np.abs(np.vdot(FrontEnd(array, 2).weights(beam)[0], array.steering(x))) ** 2
    assert levels[5, 9] == pytest.approx(10 * np.log10(gain), abs=1e-3)


def test_a_notebook_plots_both_axes():
    layout = plot(run(Scenario(rows=4, slots=10)))
    labels = [chart.values()[0].vdims[0].label for chart in layout]
    assert labels == ["Azimuth (°)", "Elevation (°)", "Rate (bit/s/Hz)"]
