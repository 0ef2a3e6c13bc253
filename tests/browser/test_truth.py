"""What is written on the page is of the slot that is drawn, and is the engine's own."""

import random

import numpy as np
import pytest

from beamcore import Scenario, run
from beamcore.trackers import TRACKERS
from tests.reference import Reference, another_value, check_table, check_traces, number

# After each painting of the pattern: its mobile's x, and the words that stand beside it.
WATCH_PAINTING = """new Promise((done) => {
  const seen = [];
  const [remark] = parts.all(".remark", display.plots.get("pattern").card);
  const [slot] = parts.all("span", ...parts.all(".slot"));
  display.plots.get("pattern").view.repainted.connect(() => {
    seen.push([parts.get("pattern/mobile").data.x[0], remark.textContent, slot.textContent]);
    if (seen.length === 40) done([...seen]);
  });
})"""


def table(tab):
    return tab.cells(".scores tbody")


@pytest.mark.every_frame
@pytest.mark.extended
def test_random_deeds_leave_the_page_as_the_engine_has_it(tab):
    rng = random.Random(3)
    reference = Reference(Scenario(trackers="recursive,ieee80211ad"))
    tab.open("?trackers=recursive,ieee80211ad").play_to(5)
    tab.pause()
    for deed in rng.sample(
        ["change", "change", "play", "step", "scrub", "sweep", "pin", "drag"] * 4, 32
    ):
        slot = tab.js("clock.cursor")
        if deed == "change":
            key, value = another_value(rng, reference.scenario)
            tab.set(key, value)
            reference.change(slot, **{key: value})
        elif deed == "play":
            tab.press("play")
            tab.play_on(10)
            tab.pause()
        elif deed == "step":
            tab.step()
        elif deed == "scrub":
            tab.scrub_to(max(slot - rng.randint(1, 15), 1))
        elif deed == "drag":
            with tab.changing():
                tab.page.press(".pattern .figure", "Shift+ArrowLeft")
            reference.drag(slot, reference.at(slot).now.true_deg[0] - 10)
        else:
            with tab.changing():
                tab.press(deed)
            if deed == "sweep":
                reference.sweep(slot)
        tab.wait("!clock.sweep")
        tab.settle()
        state = reference.at(int(tab.text(".slot").split()[1]))
        check_table(table(tab), state)
        mobile = number(tab.text(".pattern .remark").split()[1])
        assert mobile == pytest.approx(state.now.true_deg[0], abs=0.501)
    file = tab.download(lambda: tab.menu("Share", "traces"))
    check_traces(file.read_text("utf-8"), reference.at(tab.js("clock.furthest")))


@pytest.mark.every_frame
def test_the_table_says_that_a_sweep_is_on_until_it_is_over(tab):
    tab.open("?trackers=recursive").play_to(20)
    tab.pause()
    during = """new Promise((done) => display.textWriters.push(() => clock.sweep && done(
      [...parts.all("td", ...parts.all(".scores"))].map((cell) => cell.textContent).join(""))))"""
    tab.js(f"void (window.during = {during})")
    tab.press("sweep")
    assert tab.js("during") == "sweeping"
    tab.page.wait_for_selector(".scores :text('✓ locked')")


@pytest.mark.every_frame
def test_words_are_of_the_slot_that_is_painted(tab):
    tab.open("?omega=0.05&trackers=recursive").play_to(5)
    seen = tab.js(WATCH_PAINTING)
    truth = run(Scenario(omega=0.05, trackers="recursive", slots=tab.js("clock.cursor"))).trace
    for x, remark, slot in seen:
        angle = np.degrees(np.arcsin(x))
        assert number(remark.split()[1]) == pytest.approx(angle, abs=0.501)
        assert truth.true_deg[int(slot.replace(",", "")) - 1] == pytest.approx(angle, abs=1e-3)


def tooltip(tab, plot, x, y):
    """Its heading, each row's text by name, and the name of the row that is pointed at."""
    tab.page.mouse.move(*tab.place_of(plot, x, y))
    tab.page.wait_for_selector(".tip .pointed")
    spans = tab.page.locator(".tip span").all_text_contents()
    rows = dict(zip(spans[::2], spans[1::2], strict=True))
    return tab.text(".tip h2"), rows, tab.text(".tip .pointed span")


def test_one_tooltip_gives_one_slot_of_every_tracker(tab):
    tab.open().skip(250)
    now = tab.js("clock.cursor")
    trace = run(Scenario(slots=now)).trace
    drawn = tab.trace("rate", "Least squares")[-100]
    for plot, series, height in (("rate", trace.rate, drawn), ("angle", trace.estimate_deg, 0)):
        heading, rows, pointed = tooltip(tab, plot, -100, height)
        slot = int(heading.split()[1])
        assert abs(slot - (now - 100)) <= 1 and (pointed == "Least squares" or plot == "angle")
        for name, values in series.items():
            shown = rows[TRACKERS[name].label].removesuffix(" bit/s/Hz").split()[-1]
            assert number(shown) == pytest.approx(values[slot - 1], abs=0.0051)
    assert number(rows["Mobile"]) == pytest.approx(trace.true_deg[slot - 1], abs=0.0051)

    beam = tab.drawn("pattern/beam")
    tip = np.argmax(beam["db"][0])
    _, rows, pointed = tooltip(tab, "pattern", beam["across"][0][tip], beam["up"][0][tip])
    assert rows["Algorithm 1’s data beam"] == "12.0 dB" and len(rows) == 5


def test_other_trackers_rates_are_running_means_until_the_switch_is_ticked(tab):
    tab.open().skip(100)
    rates = run(Scenario(slots=tab.js("clock.cursor"))).trace.rate["least-squares"]
    assert tab.now("rate", "Least squares") == pytest.approx(rates[-30:].mean(), abs=1e-3)
    assert "Others: mean of 30 slots" in tab.text(".rate .legend")
    tab.page.check(".rate .switch input")
    tab.settle()
    assert tab.now("rate", "Least squares") == pytest.approx(rates[-1], abs=1e-3)
    assert "mean" not in tab.text(".rate .legend")


@pytest.mark.extended
def test_a_wide_line_stays_within_a_pixel_of_its_slots(tab):
    tab.open("?lesson=panel&stage=try")
    with tab.changing():
        tab.page.click(".tries button:text-is('Planar')")
    tab.skip(300)
    drawn = tab.trace("angles", "Azimuth: Mobile")
    exact = tab.js("""clock.buffer.between(0, clock.cursor).map(({ batch, i }) => {
      const { name, value } = batch.tables["angles/traces"].pieces[0];
      return value.values.values[i * name.length + name.indexOf("Azimuth: Mobile")];
    })""")
    between = np.interp(np.arange(-len(exact), 0) + 1, list(drawn), list(drawn.values()))
    pixels = tab.place_of("angles", 0, 0)[1] - tab.place_of("angles", 0, 1)[1]
    assert pixels * np.abs(between - exact).max() < 0.25 and len(drawn) < 30


@pytest.mark.extended
def test_scrubbed_back_a_new_focus_is_drawn_at_once_and_marks_keep_apart(tab):
    tab.open("?trackers=recursive,ieee80211ad").skip(150)
    for key, value in (("snr_db", 5), ("step_scale", 0.8), ("omega", 0.004)):
        tab.set(key, value)
        tab.skip(3)
    assert len(set(tab.drawn("rate/labels")["y_offset"])) == 3
    raw, last = tab.trace("rate", "Algorithm 1"), tab.js("clock.cursor")
    tab.scrub_to(last - 60)
    tab.page.click("[data-focus=ieee80211ad]")
    tab.page.wait_for_selector("[data-focus=ieee80211ad][aria-pressed=true]")
    tab.settle()
    assert tab.js("[clock.cursor, clock.furthest]") == [last - 60, last]
    mean = np.mean([raw[ago] for ago in range(-99, -69)])
    assert tab.trace("rate", "Algorithm 1")[-10] == pytest.approx(mean, abs=1e-5)
