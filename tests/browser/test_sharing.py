import re

import numpy as np
import pytest
from PIL import Image

from beamcore import Scenario, load_scenario
from tests.browser.harness import ROOT

TRACKS = ROOT / "assets" / "tracks"
KEEP_CANVAS_TEXT = """
window.written = [];
const write = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
  written.push(text);
  return write.call(this, text, ...rest);
};
"""


def test_markup_in_a_link_stays_text(tab):
    tab.open("?snr_db=0&<img src%3Dx>=1&lesson=<b>x</b>&track_columns=</script><i>y</i>")
    assert "<img src=x>" in tab.text(".notices")
    assert tab.page.locator(".notices :is(img, b)").count() == 0
    assert tab.value("snr_db") == "0"


def test_a_saved_scenario_opens_again_here_and_in_python(tab):
    tab.open("?omega=0.03&trackers=phase,kalman&reflection_db=-6&seed=9")
    saved = tab.download(lambda: tab.menu("File", "Save this scenario"))
    assert load_scenario(saved) == Scenario(
        omega=0.03, trackers="phase,kalman", reflection_db=-6, seed=9
    )
    tab.menu("File", "The paper")
    tab.page.wait_for_url(re.compile(r"\?seed=0$"))
    tab.upload("Open a scenario", saved)
    tab.page.wait_for_url("**omega=0.03**")


def test_a_plot_downloads_as_a_slide(tab):
    tab.open("?snr_db=3").play_to(10)
    tab.page.add_script_tag(content=KEEP_CANVAS_TEXT)
    tab.page.click(".pull [title^=Save]")
    image = Image.open(tab.download(lambda: tab.page.click(".formats :text('PNG')")))
    assert image.size == (1920, 1080) and len(image.getcolors(2**24)) > 100
    assert re.match(
        r"Slot \d+\. M 16, .*SNR 3 dB", tab.js("written.findLast((t) => /^Slot/.test(t))")
    )
    tab.page.locator(".pull [title^=Save]").press("Enter")
    tab.page.wait_for_selector(".formats :focus")
    tab.page.keyboard.press("Tab")
    svg = tab.download(lambda: tab.page.keyboard.press("Enter")).read_text("utf-8")
    assert "SNR 3 dB" in svg and "Estimate v" in svg and "<image" not in svg
    assert svg.count("<path") > 20 and tab.js("Bokeh.documents.length") == 1


def test_downloads_start_from_the_keyboard(tab):
    tab.open().play_to(5)
    for menu, item, key in (("File", "Save this", "Enter"), ("Share", "traces", "Space")):
        tab.page.press(f".menu .opener button:text-is('{menu}')", "Enter")
        button = tab.page.locator(f".item button:has-text('{item}')")
        button.wait_for()  # unlike a click, a key does not wait until the menu is open
        assert tab.download(lambda: button.press(key)).stat().st_size > 100  # noqa: B023


def test_the_link_and_the_script_reach_the_clipboard_with_or_without_its_api(new_tab):
    tab = new_tab(permissions=["clipboard-read", "clipboard-write"]).open("?snr_db=4")
    tab.js("void (window.clipboard = navigator.clipboard)")
    tab.menu("Share", "link")
    tab.press("dialog .primary")
    assert tab.js("clipboard.readText()") == tab.page.url
    tab.js("delete Navigator.prototype.clipboard")  # as under plain HTTP
    tab.set("snr_db", 7)
    tab.menu("Share", "Python")
    assert "snr_db=7.0" in tab.js("clipboard.readText()")


def test_choosing_a_files_motion_opens_the_chooser(tab):
    tab.open()
    with tab.page.expect_file_chooser() as chooser:
        tab.field("motion").press("t")
    chooser.value.set_files(TRACKS / "walker.csv")
    tab.page.wait_for_selector(".chip:has-text('walker.csv')")


@pytest.mark.on_both_hosts
def test_a_replay_plays_and_scrubs_offline(tab, new_tab, tmp_path):
    tab.open("?track_columns=</script><i>").play_to(20)
    tab.set("snr_db", 0)
    tab.play_on(30)
    tab.pause()
    last = tab.js("clock.cursor")
    rates = tab.trace("rate", "Algorithm 1")
    replay = tab.download(lambda: tab.menu("Share", "replay")).rename(tmp_path / "replay.html")
    tab = new_tab(offline=True)
    tab.page.goto(replay.as_uri())
    tab.started().page.wait_for_selector(".slot :text-is('End:')")
    assert tab.text(".slot") == f"End: {last:,}"
    assert tab.trace("rate", "Algorithm 1") == rates
    assert "SNR 0 dB" in tab.text(".summary")
    tab.scrub_to(7)
    assert tab.text(".slot") == "Slot 7"


@pytest.mark.extended
def test_a_replay_of_a_long_run_plays_its_last_slots(tab, new_tab, tmp_path):
    tab.open("?trackers=recursive")
    for _ in range(2):
        tab.skip(1200)
    last = tab.js("clock.cursor")
    replay = tab.download(lambda: tab.menu("Share", "replay")).rename(tmp_path / "replay.html")
    tab = new_tab(offline=True)
    tab.page.goto(replay.as_uri())
    tab.started().play_on(5)
    assert tab.js("[clock.buffer.first, clock.furthest]") == [last - 2000, last]
    assert tab.now("rate", "Algorithm 1") > 7


def test_measured_sweeps_play_as_a_pattern_and_a_waterfall(tab):
    tab.open().upload("measured beam", ROOT / "assets" / "sweeps" / "simulated-street.csv")
    tab.page.wait_for_selector(".slot :text('End:')")
    tab.scrub_to(30)
    assert tab.js("display.shown") == ["measured", "belief", "waterfall", "loss"]
    powers = np.loadtxt(
        ROOT / "assets" / "sweeps" / "simulated-street.csv", delimiter=",", skiprows=2
    )
    image = np.array(tab.drawn("waterfall/sweeps")["image"][0], float).reshape(64, -1)
    assert list(image[:, -30:].argmax(axis=0)) == list(powers[:30, 1:].argmax(axis=1))
    assert abs(tab.now("waterfall", "Bayes") - 1 - powers[29, 1:].argmax()) <= 3
    assert tab.page.is_hidden(".plot.pull") and tab.in_view(".overview")
    whole = tab.page.evaluate(
        "[...Bokeh.documents[0].all_models].find(({ name }) => name === 'overview').data.image[0]"
        ".reduce((all, value) => (all.push(value), all), [])"
    )
    assert list(np.reshape(whole, (64, -1)).argmax(axis=0)) == list(powers[:, 1:].argmax(axis=1))
