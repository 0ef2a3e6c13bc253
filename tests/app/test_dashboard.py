"""The server's side of a page, driven through its widgets and the player's requests."""

import re
from pathlib import Path

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh import models

import beamcore_app
from beamcore import InputError, Scenario, Simulation, run
from beamcore.experiments import execute, sweep
from beamcore.scenario.settings import SETTINGS
from beamcore_app import Dashboard, plot
from beamcore_app.backend import Limits
from beamcore_app.live.plots import PLOTS
from beamcore_app.live.run import ensemble_size
from beamcore_app.ui.commands import python_script
from beamcore_app.ui.stops import stepped
from beamcore_app.ui.wording import with_labels
from tests.app.page import Page

ROOT = Path(__file__).parents[2]
ONE = "Algorithm 1"
CROWD_PLOTS = ["crowd", "spread", "locked"]


def at_angle(deg, held):
    return {
        "plot": "pattern",
        "x": np.sin(np.radians(deg)),
        "y": np.cos(np.radians(deg)),
        "held": held,
    }


def test_the_page_shows_the_first_trial_of_the_same_run():
    page = Page("snr_db=3&phase_walk_deg=2&blockage_slots=9&blockage_start=20&seed=4")
    page.pull_to(150)
    settings = {"snr_db": 3, "phase_walk_deg": 2, "blockage_slots": 9, "blockage_start": 20}
    result = run(Scenario(**settings, seed=4, slots=150))
    for name, label in (("recursive", ONE), ("least-squares", "Least squares")):
        assert page.trace("rate", label) == pytest.approx(result.trace.rate[name], abs=1e-4)
    share = result.summary()["trackers"]["recursive"]["perfect_share"]
    assert page.cells("scores")[0] == f"{share:.1%}"


def test_a_change_acts_on_the_slot_on_screen_however_far_ahead_the_server_is():
    page, simulation = Page(), Simulation(Scenario())
    expected = []
    for slot, key, value in [(7, "omega", 0.02), (150, "snr_db", 0), (151, "antennas", 8)]:
        page.pull_to(slot + 130)
        page.widgets[key].value = value
        assert f"{key}={value}" in page.query
        page.ask(slot)
        expected += [simulation.step() for _ in range(slot - simulation.slot)]
        simulation.retune(simulation.scenario.replace(**{key: value}))
    page.pull_to(200)
    expected += [simulation.step() for _ in range(49)]
    estimates = [slot.trackers["recursive"].estimate_deg[0] for slot in expected]
    assert page.trace("angle", ONE) == pytest.approx(estimates, abs=1e-4)


def test_every_setting_is_a_planar_array_widget_with_its_declared_label():
    widgets = Dashboard().widgets
    assert list(widgets) == list(SETTINGS)
    for key, setting in SETTINGS.items():
        assert isinstance(widgets[key], pn.widgets.WidgetBase)
        assert widgets[key].label == ("Load…" if setting.kind == "file" else setting.label)


def test_a_choice_that_is_unset_says_so_and_can_be_unset_again():
    page = Page()
    choice = page.widgets["track_time_unit"]
    assert choice.value == "auto"
    choice.value = "ms"
    assert page.scenario.track_time_unit == "ms"
    choice.value = "auto"
    assert page.scenario.track_time_unit is None


def test_setting_the_scenario_moves_the_widgets_and_the_run():
    page = Page(dashboard=Dashboard(Scenario(antennas=8)))
    page.dashboard.scenario = page.scenario.replace(snr_db=0)
    page.ask(0)
    page.pull_to(1)
    assert page.widgets["snr_db"].value == 0
    assert page.trace("rate", "Capacity") == pytest.approx([np.log2(9)])


def test_a_watcher_of_the_scenario_measures_only_of_its_changes():
    page, heard = Page(dashboard=Dashboard()), []
    page.dashboard.param.watch(lambda event: heard.append(event.new), "scenario")
    page.view.tab = "lessons"
    page.widgets["snr_db"].value = 0
    assert heard == [Scenario(snr_db=0)]


def test_going_on_from_before_a_change_keeps_the_settings_as_they_now_are():
    page = Page()
    page.pull_to(100)
    page.widgets["omega"].value = 0.002
    page.ask(50, 0, {"block": True})
    page.pull_to(100)
    page.ask(80, 0, {"block": False})
    for slot in (60, 20):
        page.session.do(lambda run: run.sweep_again())
        page.ask(slot)
        page.pull_to(slot + 10)
        turns = np.diff(np.radians(page.trace("angle", "Mobile")[-10:]))
        assert turns == pytest.approx(0.002, rel=1e-2)
        assert page.trace("rate", ONE)[-5:].min() > 7


def test_a_held_mobile_stays_put_and_then_goes_on():
    page = Page()
    page.ask(0, 0, at_angle(30, True))
    page.pull_to(10)
    page.ask(10, 0, at_angle(30, False))
    page.pull_to(11)
    assert page.trace("angle", "Mobile") == pytest.approx([30] * 10 + [30 + np.degrees(0.01)])


def test_every_trace_in_view_stays_inside_its_plot():
    """What moves is not clipped to the frame."""
    page = Page("snr_db=30")
    top = page.latest["tables"]["rate/scale"]["end"]
    page.widgets["snr_db"].value = -10
    page.ask(0)
    page.pull_to(399)
    assert page.latest["tables"]["rate/scale"]["end"] == top
    page.pull_to(402)
    page.pull_to(410)
    assert page.trace("rate", ONE).max() < page.latest["tables"]["rate/scale"]["end"] < 3


def test_an_estimate_at_the_wrong_endfire_is_explained():
    page = Page("motion=static&angle_deg=89&trackers=recursive&snr_db=40")
    page.ask(0, 0, {"plot": "pull", "x": -1, "y": 0, "held": False})
    page.pull_to(20)
    share, error, lock, footnote = page.cells("scores")
    assert (share, lock) == ("100%", "aliased") and float(error[:-1]) > 170
    assert "an endfire ambiguity" in footnote


@pytest.mark.parametrize("query", ["fading_db=6", "reflection_db=6"])
def test_where_the_gain_varies_each_tracker_is_held_against_a_perfect_beam(query):
    page = Page(f"{query}&trackers=recursive&seed=2")
    page.pull_to(100)
    own, perfect = (page.trace("rate", name).mean() for name in (ONE, "A perfect beam"))
    assert abs(perfect - page.trace("rate", "Capacity")[0]) > 0.1
    assert float(page.cells("scores")[0][:-1]) == pytest.approx(100 * own / perfect, abs=0.06)


def test_a_belief_takes_the_place_of_the_correction_while_its_tracker_is_in_focus():
    page = Page("trackers=recursive&motion=static&angle_deg=30")
    page.ask(0, 0, {"focus": "bayes"})
    page.pull_to(60)
    assert page.session.shown == ("pattern", "belief", "angle", "rate")
    [curve] = page.latest["tables"]["belief/area"]["y"]["curves"]
    row = curve["rows"][-1]
    assert curve["shift"][-1] + 2 * row.argmax() / len(row) == pytest.approx(0.5, abs=0.02)
    rows = re.findall(r'tracker="([^"]+)"(.*?)</tr>', page.latest["tables"]["scores"]["html"])
    assert [name for name, html in rows if "φ" not in html][:2] == ["ieee80211ad", "beam-pair"]


def test_lowering_the_antennas_lowers_the_tracking_antennas():
    page = Page("tracking_antennas=8")
    page.widgets["antennas"].value = 4
    assert (page.widgets["tracking_antennas"].value, page.notices) == (4, "")


@pytest.mark.parametrize(("key", "value"), [("antennas", 1), ("omega", 9.0), ("trackers", [])])
def test_a_bad_value_gets_a_notice_and_is_put_back(key, value):
    page = Page()
    before = page.widgets[key].value
    page.widgets[key].value = value
    assert "must be" in page.notices and "`" not in page.notices
    assert (page.scenario, page.widgets[key].value) == (Scenario(), before)


@pytest.mark.parametrize("key", [key for key, s in SETTINGS.items() if s.kind == "file"])
def test_a_path_is_never_followed(key):
    page = Page(f"{key}={ROOT / 'assets/tracks/kart.csv'}")
    assert "cannot carry a file" in page.notices
    page.session.change({key: str(ROOT / "assets/tracks/kart.csv")})
    assert "Load it from the File menu" in page.notices
    assert page.scenario == Scenario()


def test_a_link_applies_its_good_keys_and_names_the_rest():
    page = Page("snr_db=0&antenas=8&omega=9&lesson=qqq")
    assert page.scenario == Scenario(snr_db=0)
    for words in ("mean antennas", "“Angular velocity ω” (omega) must be", "no lesson"):
        assert words in page.notices


def test_a_lessons_link_keeps_a_setting_that_was_put_back_to_its_default():
    page = Page("lesson=speed-limit")
    page.session.change({"omega": 0.01, "snr_db": 0})
    again = Page(page.query)
    assert (again.scenario, again.view.lesson) == (page.scenario, page.view.lesson)


def test_a_costly_ensemble_is_cut_down_and_given_its_command():
    assert not Page("lesson=bound").notices
    page = Page("lesson=bound&antennas=256&trackers=recursive,compressed-sensing")
    assert len(page.session.run.simulation.batch) == ensemble_size(page.scenario, Limits()) < 20
    assert "beamcore run --antennas=256" in page.notices


def test_a_crowd_takes_the_page_in_rounds_and_gives_it_back():
    page = Page("trackers=recursive")
    stage, alone = page.session.layout, page.latest["plots"]
    for mobiles, plots, speed in ((300, CROWD_PLOTS, "5 rounds/s"), (None, alone, "60 slots/s")):
        page.session.change({"mobiles": mobiles})
        page.ask(0)
        assert page.latest["plots"] == plots and stage.speed.options[speed] == stage.speed.value
        assert len(page.session.run.simulation.batch) == (mobiles or 1)
    assert Page("lesson=race&mobiles=20").latest["plots"] == CROWD_PLOTS


def test_a_crowds_plots_and_table_are_of_all_its_mobiles():
    page = Page("lesson=crowd&speed_kmh=200&mobiles=900")
    page.pull_to(40)
    result = run(page.scenario.replace(trials=900, slots=40))
    figures = {key: values.mean() for key, values in result.trackers["recursive"].items()}
    assert page.trace("locked", ONE).mean() == pytest.approx(100 * figures["time_locked"])
    share, _, lock, _ = page.cells("scores")
    assert share == f"{figures['mean_rate'] / result.capacity:.1%}"
    assert lock == f"{figures['locked_fraction']:.1%}" and figures["locked_fraction"] < 0.9
    batch, row = page.slots[40]
    *_, last = Simulation(result.scenario)
    ranked = batch["tables"]["spread/curves"]["pieces"][1]["rate"][row, 0]
    assert ranked[::25] == pytest.approx(
        np.percentile(last.trackers["recursive"].rate, range(0, 101, 25))
    )


def test_a_crowd_changes_speed_in_mid_run_beside_its_pinned_self():
    page = Page("lesson=crowd")
    page.pull_to(10)
    page.session.pin(True)
    page.session.change({"speed_kmh": 250})
    assert not any(batch.get("restart") for batch in page.ask(10))
    page.pull_to(40)
    traces = page.latest["tables"]["locked/traces"]
    now = dict(zip(traces["name"], traces["value"]["values"][-1], strict=True))
    assert now[ONE] < 60 and now[f"{ONE}, pinned"] > 99
    page.session.change({"slot_ms": 0.1})
    page.ask(40)
    assert page.cells("numbers")[0] == "0.1 s"


def test_a_costly_tracker_gets_fewer_mobiles_and_the_page_says_so():
    page = Page("lesson=crowd")
    assert not page.notices
    page.session.focus_on("bayes")
    page.ask(0)
    size = len(page.session.run.simulation.batch)
    assert 5 < size < 30 and f"plays {size} of the 1,000 mobiles" in page.notices
    assert page.cells("crowd/notes")[2:4] == [f"{size} of 1,000", "5/s"]


def test_a_crowds_notice_replaces_the_last_and_goes_with_the_crowd():
    page = Page()
    for mobiles in (500, 700, 1):
        page.session.change({"mobiles": mobiles})
        page.ask(0)
        assert len(page.session.notices.texts) == (mobiles > 1)
    assert page.scenario == Scenario() and "pattern" in Page("mobiles=1").latest["plots"]


def test_a_crowd_is_held_against_a_perfect_beam_too():
    page = Page("mobiles=20&reflection_db=6&trackers=recursive")
    page.pull_to(20)
    share = run(page.scenario.replace(slots=20)).summary()["trackers"]["recursive"]["perfect_share"]
    assert float(page.cells("scores")[0][:-1]) == pytest.approx(100 * share, abs=0.5)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [("step_scale", "0,5", 0.5), ("snr_db", "−5", -5), ("omega", " 0,005 ", 0.005)],
)
def test_a_typed_number_may_have_a_decimal_comma_and_either_minus(key, text, value):
    page = Page()
    page.ask(0, 0, {"setting": key, "text": text})
    assert (page.widgets[key].value, page.notices) == (value, "")


@pytest.mark.parametrize("text", ["16.5", "1,6", "1 6", "16 dB", "0x10", "", "1,000"])
def test_any_other_text_is_refused_until_the_next_change(text):
    page = Page()
    page.ask(0, 0, {"setting": "antennas", "text": text})
    assert page.scenario == Scenario() and page.notices.startswith("“Antennas M” must be")
    page.ask(0, 0, {"setting": "antennas", "text": "8"})
    assert not page.notices


def test_the_arrow_keys_go_through_the_sliders_stops_and_never_out_of_range():
    for key in (key for key, setting in SETTINGS.items() if setting.numeric):
        for steps in (-1000, -1, 1, 1000):
            assert SETTINGS[key].read(key, stepped(key, Scenario(), steps)) is not None
    assert [stepped("step_scale", Scenario(step_scale=v), -1) for v in (1, 0.7)] == [0.8, 0.6]


def test_a_refusal_names_trackers_and_metrics_by_their_labels():
    message = "kalman needs the phase. Choose `trackers` from beam-pair, bayes. Set `metric`."
    assert with_labels(message) == (
        "Kalman needs the phase. Choose “Trackers” from Beam pair, Bayes. Set “Metric”."
    )
    assert with_labels("Sweeps have no mean_rate.") == "Sweeps have no “Mean rate (bit/s/Hz)”."


def test_the_copied_script_runs_the_scenario(capsys):
    scenario, names = Scenario(snr_db=0, trackers=["phase"], slots=20, seed=7), {}
    exec(python_script(scenario), names)
    assert names["scenario"] == scenario and "mean_rate" in capsys.readouterr().out


def test_the_manuals_new_plot_takes_only_python(monkeypatch):
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    names = {"__name__": "beamcore_app.live.plots.step", "__package__": "beamcore_app.live.plots"}
    exec(re.search(r"(?s)```python\n(.*?)```", manual)[1], names)
    monkeypatch.setitem(PLOTS, "mse", names["Mse"])
    monkeypatch.setattr("beamcore_app.live.session.DEFAULT_PLOTS", ("mse",))
    page = Page()
    page.pull_to(20)
    expected = run(Scenario(slots=20)).trace.mse_h["recursive"]
    assert page.trace("mse", ONE) == pytest.approx(expected, abs=1e-4)
    assert isinstance(page.session.layout.plots["mse"].figure, models.Plot)


def test_results_and_outcomes_plot():
    assert beamcore_app.__all__ == ["Dashboard", "figure", "plot"]
    result = run(Scenario(slots=30, trackers="recursive,kalman"))
    curves = {c.label: c for c in plot(result)[1].traverse(specs=[hv.Curve])}
    assert curves["Kalman"].dimension_values(1) == pytest.approx(result.trace.rate["kalman"])
    outcome = execute(sweep(result.scenario, {"snr_db": "0,10", "omega": "0,0.1"}))
    for drawn, figures in ((result, 2), (outcome, len(outcome.charts))):
        assert (
            len(list(hv.render(plot(drawn), backend="bokeh").select({"type": models.Plot})))
            == figures
        )
    with pytest.raises(InputError, match="use Dashboard"):
        plot(Scenario())
