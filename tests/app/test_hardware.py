"""The page with real hardware and a real link."""

import numpy as np
import pytest

from beamcore import Simulation, run
from beamcore.scenario import SETTINGS
from beamcore_app.controls.more_settings import matching
from beamcore_app.live.gestures import PlaceEstimate
from tests.app.page import Page
from tests.app.screen import Screen
from tests.reference import number

LINK = "carrier_ghz=28&bandwidth_mhz=2000"
PAPERS_PLOTS = ["pattern", "pull", "angle", "rate"]


def names(screen, key):
    return [name for name in screen.drawn(key)["name"] if name]


def test_the_patterns_show_the_ideal_array_and_the_bands_edges_only_where_they_differ():
    plain, real = (Screen(f"trackers=recursive&{query}") for query in ("", f"phase_bits=3&{LINK}"))
    assert "name" not in plain.drawn("pattern/others")
    compared = ["Ideal array", "At 27 GHz", "At 29 GHz"]
    assert names(real, "pattern/others") == names(real, "gain/curves")[:3] == compared


@pytest.mark.parametrize("size", ["", "rows=4&"])
def test_the_plots_draw_the_first_trials_own_errors(size):
    screen = Screen(f"{size}motion=static&aim=mobile&element_gain_error_db=4&seed=5")
    screen.skip(3)
    slot = Simulation(screen.scenario.replace(trials=3)).read()
    beam, state = slot.trackers["recursive"].data_beam, slot.channel_state
    gain = 10 * np.log10(state.gain(beam)[0])
    assert number(screen.figures("gain")["Peak"]) == pytest.approx(gain, abs=0.06)
    top = max(screen.drawn("gain/curves")["db"][-1])
    assert top == pytest.approx(gain - 10 * np.log10(state.array.elements), abs=0.05)
    amplitudes = np.abs(state.front_end.weights(beam)[0]).reshape(-1, 16)
    bars = np.array(screen.drawn("gain/bars")["y"][0]).reshape(16, 4)
    heights = bars[:, 1] - bars[:, 0]
    middle_row = amplitudes[len(amplitudes) // 2]
    assert heights / heights.max() == pytest.approx(middle_row / middle_row.max(), abs=0.005)


def test_the_flat_plot_opens_with_a_taper_and_stays_until_it_is_closed():
    page = Page()
    for taper in ("hann", "none"):
        page.widgets["taper"].value = taper
        page.ask(0)
        assert page.latest["plots"] == [*PAPERS_PLOTS, "gain"]
    page.dashboard._chips.reset("all")
    page.ask(0)
    assert page.latest["plots"] == PAPERS_PLOTS
    page.widget("More settings").value = True
    page.widget("Plot the gain against angle").value = True
    page.ask(0)
    assert "gain" in page.latest["plots"]
    page.view.begin(page.scenario)
    page.ask(0)
    assert page.latest["plots"] == PAPERS_PLOTS


def test_a_power_takes_the_place_of_the_snr_and_goes_with_its_carrier():
    page = Page("trackers=recursive")
    page.widgets["tx_power_dbm"].value = 23
    assert "needs “Carrier” and “Bandwidth”" in page.notices
    for key, value in (("carrier_ghz", 28), ("bandwidth_mhz", 400), ("tx_power_dbm", 23)):
        assert not page.widgets[key].disabled
        page.widgets[key].value = value
    page.ask(0)
    page.pull_to(20)
    [front], [budget] = page.parts("front"), page.parts("budget")
    assert "set-tx_power_dbm" in front[0].css_classes and page.widgets["snr_db"].disabled
    assert "−101.39" in budget.html and "2.56" in budget.html
    figures = run(page.scenario.replace(slots=20)).summary()
    mbps = number(page.cells("scores")[-1].partition("That is ")[2].split()[0].replace(",", ""))
    assert mbps == pytest.approx(figures["trackers"]["recursive"]["mean_rate_mbps"], rel=0.01)
    page.dashboard._chips.reset("carrier_ghz")
    assert page.scenario.changes().keys() == {"trackers"} and not budget.html


def test_a_drag_on_a_tilted_arrays_view_gives_the_worlds_angles():
    page = Page("rows=8&tilt_deg=25&motion=static")
    page.ask(0, 0, {"plot": "sky", "x": 0, "y": 0, "held": False})
    assert (page.scenario.angle_deg, page.scenario.elevation_deg) == (0, -25)


def test_an_azimuth_beyond_90_degrees_stays_inside_its_plot_and_is_read_in_full():
    page = Page("rows=8&tilt_deg=60&trackers=recursive&motion=static")
    page.session.act_on(PlaceEstimate(0.2 - 0.9j))
    page.ask(0)
    table = page.latest["tables"]["angles/traces"]
    assert table["true_values"].max() > 150
    assert table["value"]["values"].max() <= page.latest["tables"]["angles/scale"]["end"] + 1e-6


def test_a_pinned_run_with_another_tilt_has_the_same_mobile():
    page = Page("rows=8&trackers=recursive")
    page.session.pin(True)
    page.widgets["tilt_deg"].value = 20
    page.ask(0)
    page.pull_to(5)
    assert "Pinned mobile" not in page.latest["tables"]["sky/notes"]["html"]


def listed(page):
    folds = [fold for fold in page.parts("group") if fold.visible and fold[0].value]
    controls = [control for fold in folds for control in fold[1] if control.visible]
    return [control.css_classes[1].removeprefix("set-") for control in controls]


def test_the_folds_hide_what_cannot_act_and_a_search_finds_it():
    page = Page()
    page.widget("More settings").value = page.widget("Array").value = True
    before = listed(page)
    assert "taper" in before and "sidelobe_db" not in before
    search, [remark] = page.widget("Search the settings"), page.parts("found")
    search.value_input = "Noise FIG"
    assert listed(page) == ["noise_figure_db"] and page.widgets["noise_figure_db"].disabled
    assert "It needs “Transmit power”" in page.parts("set-noise_figure_db")[0].styles["--help"]
    search.value_input = "dBm"
    assert listed(page) == ["carrier_ghz", "bandwidth_mhz", "tx_power_dbm"]
    search.value_input = "step_scale"
    assert not listed(page) and "Shown above: Step size" in remark.html
    search.value_input = "<b>zzz"
    assert "No setting matches" in remark.html
    search.value_input = ""
    assert listed(page) == before
    page.widgets["taper"].value = "taylor"
    assert set(listed(page)) == {*before, "sidelobe_db"}


def test_every_folded_setting_is_found_by_its_label_and_by_its_key():
    for key, setting in SETTINGS.items():
        assert key in matching(key) and key in matching(setting.label)
