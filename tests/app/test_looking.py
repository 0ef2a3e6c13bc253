"""Pinning, focusing and scrubbing: what they show, and that they change nothing."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from beamcore import Scenario, run
from beamcore_app.live.history import HISTORY
from beamcore_app.live.run import LiveRun
from tests.app.page import Page, unpack
from tests.app.screen import Screen, as_drawn
from tests.app.test_dashboard import ONE, at_angle
from tests.reference import number

PINNED = f"{ONE}, pinned"


def rates(**settings):
    return run(Scenario(trackers="recursive", **settings)).trace.rate["recursive"]


def legend(page, plot):
    return re.sub("<.*?>", "", page.latest["tables"][f"{plot}/notes"]["html"])


def change(screen, **settings):
    screen.session.change(settings)
    screen.ask(screen.cursor)


def pinned_screen(slots=40, **changes):
    screen = Screen("trackers=recursive")
    screen.skip(slots)
    change(screen, **changes)
    screen.widget("Pin").value = True
    screen.ask(slots)
    return screen


def test_after_a_restart_the_pinned_run_plays_the_settings_of_its_label():
    screen = pinned_screen(snr_db=0)
    change(screen, antennas=32)
    screen.press("Restart")
    screen.skip(60)
    assert "Pinned: M 16" in legend(screen, "rate")
    assert screen.trace("rate", PINNED) == pytest.approx(rates(snr_db=0, slots=60), abs=1e-4)
    assert screen.cells("scores")[-1].endswith(f"Pinned: {rates(snr_db=0, slots=60).mean():.2f}.")


def test_a_change_from_before_the_pin_does_not_bring_its_earlier_settings_back():
    screen = pinned_screen(snr_db=0)
    screen.cursor = 10
    change(screen, antennas=32)
    screen.skip(20)
    assert screen.trace("rate", "Capacity")[-1] == pytest.approx(np.log2(33))
    assert 3.5 < screen.now("rate", PINNED) <= np.log2(17)


def test_the_pinned_row_is_scored_over_the_live_runs_slots():
    screen = pinned_screen(snr_db=10)
    assert list(screen.scores()["Pinned run"]) == list(screen.scores()[ONE])
    screen.skip(10)
    change(screen, step_scale=0.6)
    screen.skip(50)
    trace = run(Scenario(trackers="recursive", slots=100)).trace
    errors = (trace.estimate_deg["recursive"] - trace.true_deg)[50:]
    _, rms, _ = screen.scores()["Pinned run"]
    assert number(rms) == pytest.approx(np.sqrt(np.mean(errors**2)), abs=0.006)
    assert number(screen.scores()[ONE][1]) > 1.5 * number(rms)


def test_a_blockage_and_a_new_sweep_reach_the_pinned_run_too():
    screen = pinned_screen(snr_db=10)
    for deed in ({"block": True}, {"block": False}, None):
        screen.ask(screen.cursor, 0, deed) if deed else screen.press("Sweep again")
        screen.skip(30)
    rates = screen.trace("rate", ONE, first=41)
    assert rates.min() < 1 and np.array_equal(screen.trace("rate", PINNED, first=41), rates)


def test_the_plot_of_the_bound_keeps_the_pinned_curve():
    screen = Screen("lesson=bound&stage=try&trials=200")
    screen.widget("Pin").value = True
    screen.press("4 α*")
    screen.skip(300)
    _, pinned, live = screen.latest["tables"]["bound/curves"]["pieces"]
    assert live["mse"]["lines"][1][-1] > 1.5 * pinned["mse"]["lines"][0][-1]
    assert "Pinned: Step 1" in legend(screen, "bound")


@pytest.mark.filterwarnings("error")
def test_a_planar_pinned_mobile_that_is_with_the_live_one_has_no_place():
    screen = Screen("rows=4&trackers=recursive")
    screen.widget("Pin").value = True
    screen.ask(0)
    screen.skip(3)
    assert np.isnan(screen.now("angles", "Elevation: Mobile, pinned"))


def test_the_pinned_mobile_is_drawn_only_where_it_is_elsewhere():
    screen = pinned_screen(snr_db=10)
    screen.skip(10)
    assert np.isnan(screen.now("angle", "Mobile, pinned"))
    change(screen, omega=0)
    screen.skip(10)
    assert screen.now("angle", "Mobile, pinned") == pytest.approx(np.degrees(0.6))
    assert screen.drawn("pattern/mobile")["x"] == pytest.approx(np.sin([0.6, 0.5]))
    assert "Pinned mobile" in legend(screen, "pattern")


@pytest.mark.parametrize("look", ["pin", "ieee80211ad", "kalman"])
def test_looking_while_scrubbed_back_loses_no_slot(look):
    page = Page()
    page.pull_to(50)
    page.ask(50, 0, at_angle(-30, False))
    page.pull_to(90)
    before = page.trace("angle", ONE)
    if look == "pin":
        page.session.pin(True)
    page.ask(20, 0, *([] if look == "pin" else [{"focus": look}]), furthest=90)
    assert page.session.run.simulation.slot == 90
    assert np.array_equal(page.trace("angle", ONE), before)


def test_a_review_draws_earlier_slots_with_the_new_focus_and_their_own_settings():
    page = Page("trackers=recursive,bayes")
    page.pull_to(50)
    page.session.change({"snr_db": 0})
    page.ask(50)
    page.pull_to(90)
    cells = {
        slot: batch["tables"]["scores"]["cells"]["values"][i][:-1]
        for slot, (batch, i) in page.poses.items()
    }
    page.ask(20, 0, {"focus": "bayes"}, furthest=90)
    while stale := [n for n in range(20, 90) if page.poses[n][0]["view"] != page.latest["view"]]:
        assert page.ask(20, 200, furthest=90, review=stale[0])
    for slot in range(20, 90):
        batch, i = page.poses[slot]
        assert "belief" in batch["plots"] and ("SNR 0" in batch["summary"]) == (slot >= 50)
        assert batch["tables"]["scores"]["cells"]["values"][i][:-1] == cells[slot]
    page.pull_to(95)


def test_the_focus_decides_which_rate_is_smoothed_for_all_its_past():
    page = Page()
    page.pull_to(40)
    earlier, i = page.slots[40]
    page.ask(40, 0, {"focus": "least-squares"})
    # The player reads each past slot's table by the choice of the slot on screen.
    table, now = earlier["tables"]["rate/traces"], page.latest["tables"]["rate/traces"]
    [unsmoothed] = (now["name"][row] for row in now["value"]["raw_rows"])
    assert unsmoothed == "Least squares"
    means = dict(zip(table["name"], table["value"]["values"][i], strict=True))
    assert means[ONE] == pytest.approx(page.trace("rate", ONE)[-30:].mean(), abs=1e-5)
    assert as_drawn(now, 0)["Least squares"] == page.trace("rate", "Least squares")[-1]


def test_a_mark_names_all_that_was_done_in_one_pause_and_only_a_drag_moves_it(monkeypatch):
    page, clock = Page(), SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr("beamcore_app.live.history.time", clock)
    page.pull_to(20)
    for changes in ({"snr_db": 5}, {"step_scale": 2}, {"snr_db": 0}):
        page.session.change(changes)
        page.ask(10)
    assert page.latest["mark"] == "SNR 0 dB, Step 2 × α*"
    page.pull_to(20)
    page.session.change({"snr_db": 1})  # soon enough to be the same move of the slider
    page.session.do(LiveRun.sweep_again)
    page.ask(20)
    assert page.latest["tables"]["angle/labels"]["text"] == ["Step 2 × α*", "SNR 1 dB, Sweep"]
    clock.monotonic = lambda: 5
    page.pull_to(21)
    page.session.change({"snr_db": 9})
    page.ask(21)
    assert page.latest["tables"]["angle/labels"]["text"][1:] == ["SNR 1 dB, Sweep", "SNR 9 dB"]


def test_a_replay_holds_the_last_slots_and_little_more():
    page = Page("trackers=recursive")
    for slot in range(100, 2700, 100):
        page.pull_to(slot)
    firsts = [batch["first"] for batch in unpack(page.session.run.history.recorded(2500))]
    assert 2500 - HISTORY - 101 < firsts[0] <= 2500 - HISTORY and firsts[-1] <= 2500
