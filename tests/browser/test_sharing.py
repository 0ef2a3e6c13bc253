import csv

import pytest
from PIL import Image

from beamcore import Scenario, load_scenario, run
from tests.browser.harness import ROOT

TRACKS = ROOT / "assets" / "tracks"


def test_a_reload_loses_no_setting(tab):
    tab.open("?antennas=8&seed=5")
    tab.set("edge", "wrap")
    tab.set("snr_db", 2.5)
    tab.page.select_option("#speed", "250")
    tab.page.wait_for_url("**snr_db=2.5**")
    tab.page.reload()
    tab.wait("player?.frame && player.speed === 250")
    keys = ("antennas", "seed", "edge", "snr_db")
    assert [tab.page.input_value(f"#set-{key}") for key in keys] == ["8", "5", "wrap", "2.5"]


def test_markup_in_a_link_stays_text(tab):
    tab.open("?snr_db=0&<img src%3Dx>=1&lesson=<b>x</b>&track_columns=</script><i>y</i>")
    assert "<img src=x>" in tab.page.text_content("#notices")
    assert tab.page.locator("#notices :is(img, b)").count() == 0
    assert tab.page.input_value("#set-snr_db") == "0"


def test_a_saved_scenario_opens_again_here_and_in_python(tab):
    tab.open("?omega=0.03&trackers=phase,kalman&reflection_db=-6&seed=9")
    saved = tab.download(lambda: tab.menu("File", "Save this scenario"))
    assert load_scenario(saved) == Scenario(
        omega=0.03, trackers="phase,kalman", reflection_db=-6, seed=9
    )
    tab.menu("File", "The paper")
    tab.page.wait_for_url("**/app?seed=0")
    tab.upload("Open a scenario", saved)
    tab.page.wait_for_url("**omega=0.03**")


def test_the_traces_download_as_the_engine_gives_them(tab):
    tab.open().play_to(30)
    tab.pause()
    with tab.download(lambda: tab.menu("Share", "traces")).open() as file:
        rows = [row for row in csv.DictReader(file) if row["tracker"] == "least-squares"]
    trace = run(Scenario(slots=tab.js("player.cursor"))).trace
    assert [int(row["slot"]) for row in rows] == list(trace.slot)
    for field in ("estimate_deg", "rate", "mse_h"):
        expected = getattr(trace, field)["least-squares"]
        assert [float(row[field]) for row in rows] == pytest.approx(expected, abs=1e-3)


def test_a_plot_downloads_as_a_slide(tab):
    tab.open().play_to(10)
    image = Image.open(tab.download(lambda: tab.page.click("[data-plot=pull] [data-save]")))
    assert image.size == (1920, 1080) and len(image.getcolors(2**24)) > 100


def test_a_replay_plays_and_scrubs_offline(tab, tmp_path):
    tab.open("?track_columns=</script><i>").play_to(20)
    tab.set("snr_db", 0)
    tab.play_on(30)
    tab.pause()
    last = tab.js("player.cursor")
    rates = tab.column("trackers.recursive.rate", 1, last)
    replay = tab.download(lambda: tab.menu("Share", "replay")).rename(tmp_path / "replay.html")
    tab.context.set_offline(True)
    tab.page.goto(replay.as_uri())
    tab.play_to(last)
    assert tab.column("trackers.recursive.rate", 1, last + 100) == rates
    assert "SNR 0 dB" in tab.page.text_content("#summary")
    tab.page.locator("#scrub").fill("7")
    tab.page.wait_for_selector("#slot:text-is('Slot 7')")


def test_a_pinned_run_leaves_ghosts(tab):
    tab.open("?trackers=recursive").play_to(5)
    tab.page.click("#pin")
    tab.set("snr_db", 0)
    tab.play_on(10)
    ghost, live = (
        tab.js(f"player.frame.batch.{part}.recursive.rate.at(player.frame.i)")
        for part in ("ghost.trackers", "trackers")
    )
    assert live < 4.1 and ghost > 7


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
    tab.page.wait_for_selector("#report li")
    tab.play_to(20)
    assert ("plan" in tab.js("stage.shown")) == plan
    tab.menu("Share", "link")
    assert "cannot carry a file" in tab.page.text_content("#copy")


def test_an_ambiguous_file_asks_and_a_broken_one_changes_nothing(tab, tmp_path):
    (broken := tmp_path / "<b>.csv").write_bytes(bytes(range(256)))
    (unsure := tmp_path / "turn.csv").write_text("time_s,angle\n0,0.5\n100,0.5\n")
    tab.open().upload("track", broken)
    tab.page.wait_for_selector(".notice:has-text('<b>.csv'):not(.busy)")
    assert tab.page.input_value("#set-motion") == "rotation"
    tab.upload("track", unsure)
    tab.page.select_option("#question select", "rad")
    tab.page.click("#question .primary")
    tab.wait("Math.abs(player.frame.batch.x.at(player.frame.i) - Math.sin(0.5)) < 1e-6")
    assert tab.page.input_value("#set-track_angle_unit") == "rad"
