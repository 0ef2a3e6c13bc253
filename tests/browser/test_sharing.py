import csv
import re

import numpy as np
import pytest
from PIL import Image

from beamcore import Scenario, load_scenario, run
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


def test_a_reload_loses_no_setting(tab):
    tab.open("?antennas=8&seed=5")
    tab.set("edge", "wrap")
    tab.set("snr_db", 2.5)
    tab.page.select_option(".speed select", label="250 slots/s")
    tab.page.wait_for_url("**snr_db=2.5**")
    tab.page.reload()
    tab.wait("clock?.frame && clock.speed === 250")
    keys = ("antennas", "seed", "edge", "snr_db")
    assert [tab.value(key) for key in keys] == ["8", "5", "wrap", "2.5"]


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


def test_the_traces_download_as_the_engine_gives_them(tab):
    tab.open().play_to(30)
    tab.pause()
    with tab.download(lambda: tab.menu("Share", "traces")).open() as file:
        rows = [row for row in csv.DictReader(file) if row["tracker"] == "least-squares"]
    trace = run(Scenario(slots=tab.js("clock.cursor"))).trace
    assert [int(row["slot"]) for row in rows] == list(trace.slot)
    for field in ("estimate_deg", "rate", "mse_h"):
        expected = getattr(trace, field)["least-squares"]
        assert [float(row[field]) for row in rows] == pytest.approx(expected, abs=1e-3)


def test_a_plot_downloads_as_a_slide(tab):
    tab.page.add_init_script(KEEP_CANVAS_TEXT)
    tab.open("?snr_db=3").play_to(10)
    image = Image.open(tab.download(lambda: tab.page.click(".pull [title^=Save]")))
    assert image.size == (1920, 1080) and len(image.getcolors(2**24)) > 100
    assert re.match(
        r"Slot \d+\. M 16, .*SNR 3 dB", tab.js("written.findLast((t) => /^Slot/.test(t))")
    )


def test_downloads_start_from_the_keyboard(tab):
    tab.open().play_to(5)
    for menu, item, key in (("File", "Save this", "Enter"), ("Share", "traces", "Space")):
        tab.page.press(f".menu .opener button:text-is('{menu}')", "Enter")
        button = tab.page.locator(f".item button:has-text('{item}')")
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
def test_a_replay_plays_and_scrubs_offline(tab, tmp_path):
    tab.open("?track_columns=</script><i>").play_to(20)
    tab.set("snr_db", 0)
    tab.play_on(30)
    tab.pause()
    last = tab.js("clock.cursor")
    rates = tab.trace("rate", "Algorithm 1")
    replay = tab.download(lambda: tab.menu("Share", "replay")).rename(tmp_path / "replay.html")
    tab.context.set_offline(True)
    tab.page.goto(replay.as_uri())
    tab.started().page.wait_for_selector(".slot :text-is('End:')")
    assert tab.text(".slot") == f"End: {last:,}"
    assert tab.trace("rate", "Algorithm 1") == rates
    assert "SNR 0 dB" in tab.text(".summary")
    tab.scrub_to(7)
    assert tab.text(".slot") == "Slot 7"


def test_a_pinned_run_leaves_ghosts(tab):
    tab.open("?trackers=recursive").play_to(5)
    with tab.changing():
        tab.press("pin")
    tab.set("snr_db", 0)
    tab.play_on(10)
    live, pinned_run = tab.now("rate", "Algorithm 1"), tab.now("rate", "Algorithm 1, pinned")
    assert "Pinned: SNR 10 dB" in tab.text(".rate .legend")
    assert live < 4.1 and pinned_run > 7


@pytest.mark.parametrize(
    ("item", "name", "plan"),
    [
        ("track", "drone.csv", True),
        ("track", "cyclist.gpx", True),
        ("ray-traced", "hall.json", False),
    ],
)
def test_an_uploaded_recording_plays_and_says_what_was_read(tab, item, name, plan):
    tab.open().upload(item, TRACKS / name)
    tab.page.wait_for_selector(".report li")
    tab.settle()
    tab.play_to(20)
    assert ("plan" in tab.js("display.shown")) == plan
    tab.menu("Share", "link")
    tab.page.wait_for_selector(".dialog :text('cannot carry a file')")
    assert tab.page.input_value(".dialog textarea") == tab.page.url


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


def test_an_ambiguous_file_asks_and_a_broken_one_changes_nothing(tab, tmp_path):
    (broken := tmp_path / "<b>.csv").write_bytes(bytes(range(256)))
    (unsure := tmp_path / "turn.csv").write_text("time_s,angle\n0,0.5\n100,0.5\n")
    tab.open().upload("track", broken)
    tab.page.wait_for_selector(".notice:not(.busy) :text('<b>.csv')")
    assert tab.value("motion") == "rotation"
    tab.upload("track", unsure)
    tab.page.select_option(".dialog select", "rad")
    tab.press("dialog .primary")
    tab.wait("Math.abs(parts.get('pattern/mobile').data.x[0] - Math.sin(0.5)) < 1e-6")
    assert tab.value("track_angle_unit") == "rad"
