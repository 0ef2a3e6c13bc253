import io

import numpy as np
import pytest
from PIL import Image

from beamcore import LinearArray, Scenario, Simulation, theory
from beamcore_app.palette import style_of

ALONE = "?trackers=recursive"


def picture(tab, plot):
    shot = tab.page.locator(f"[data-plot={plot}] canvas").screenshot()
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)


def columns_of(pixels, colour):
    """Where across a picture a colour is, from −1 at the left edge to 1 at the right."""
    wanted = [int(colour[i : i + 2], 16) for i in (1, 3, 5)]
    return 2 * np.nonzero(np.abs(pixels - wanted).sum(axis=2) < 30)[1] / pixels.shape[1] - 1


def slide(tab, key, presses):
    """Move a slider by keyboard while paused, and step once."""
    slider = tab.page.locator(f"[data-key={key}] [type=range]")
    for _ in range(abs(presses)):
        slider.press("ArrowRight" if presses > 0 else "ArrowLeft")
    tab.step()
    return float(tab.page.input_value(f"#set-{key}"))


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_it_opens_playing_with_everything_in_view(new_tab, size):
    tab = new_tab(size=size).open()
    tab.wait("player.sweepProgress !== null || player.cursor > 0")
    tab.play_to(30)
    assert tab.js("player.speed") == 60
    assert tab.js("Object.keys(player.frame.batch.trackers)") == list(Scenario().trackers)
    assert tab.js("stage.shown") == ["pattern", "pull", "angle", "rate"]
    overflowing = """[document.documentElement, ...document.querySelectorAll('.side, .transport')]
        .filter((e) => e.scrollHeight > e.clientHeight || e.scrollWidth > e.clientWidth).length"""
    assert tab.js(overflowing) == 0


def test_the_four_main_controls_change_what_is_plotted(tab):
    tab.open(ALONE).play_to(5)
    tab.pause()
    rate = picture(tab, "rate")
    assert slide(tab, "snr_db", 3) == 13
    assert tab.js("player.frame.batch.capacity") == pytest.approx(np.log2(1 + 16 * 10**1.3))
    assert tab.js("player.tape.at(player.cursor - 1).mark") == "SNR 13 dB"
    assert (picture(tab, "rate") != rate).any()

    assert slide(tab, "step_scale", -3) == 0.5
    step = tab.js("player.frame.batch.trackers.recursive.step.at(player.frame.i)")
    assert step == pytest.approx(theory.best_step(LinearArray()) / 2)

    assert slide(tab, "omega", -5) == 0.005
    now = tab.js("player.cursor")
    turns = np.abs(np.diff(np.radians(tab.column("trueDeg", now - 1, now))))
    assert turns == pytest.approx([0.005], rel=1e-3)
    assert "1.43°/s" in tab.page.text_content("[data-readout=omega]")

    assert slide(tab, "antennas", 2) == 32
    assert tab.js("player.frame.batch.peakDb") == pytest.approx(10 * np.log10(32))
    assert tab.js("player.tape.at(player.cursor - 1).sweep.heardDb.values.length") == 32


@pytest.mark.parametrize("side", [1, -1])
def test_the_mobile_and_its_beam_are_drawn_on_the_side_of_their_angle(tab, side):
    tab.open(f"{ALONE}&motion=static&angle_deg={30 * side}").play_to(10)
    tab.pause()
    pixels = picture(tab, "pattern")
    outer = pixels[pixels.shape[0] // 12 : pixels.shape[0] // 2]
    beam, mobile = columns_of(outer, style_of("recursive").light), columns_of(outer, "#1c2430")
    assert 0.2 < side * np.median(beam) < side * np.median(mobile) < 0.6


def test_step_shows_the_next_slot_under_the_settings_as_they_now_are(tab):
    tab.open(ALONE).play_to(20)
    tab.pause()
    paused_at = tab.js("player.cursor")
    tab.set("snr_db", -5)
    assert tab.page.text_content("#slot") == f"Slot {paused_at:,}"
    tab.step()
    simulation = Simulation(Scenario(trackers=["recursive"]))
    for _ in range(paused_at):
        simulation.advance()
    simulation.retune(simulation.scenario.replace(snr_db=-5))
    reading = simulation.step().trackers["recursive"]
    numbers = tab.page.text_content("#numbers").replace("−", "-")
    assert f"Im y{reading.pilot.y.imag[0]:+.3f}" in numbers
    assert f"→ {reading.estimate[0]:.4f}" in numbers


def test_a_click_on_f_loses_the_tracker_until_it_sweeps_again(tab):
    tab.open(f"{ALONE}&motion=static&antennas=8&snr_db=30").play_to(5)
    canvas = tab.page.locator("[data-plot=pull] canvas")
    canvas.click(position={"x": canvas.bounding_box()["width"] * 0.8, "y": 100})
    tab.page.wait_for_selector("[data-tracker=recursive] .lost")
    tab.play_on(120)
    caught = tab.js("player.frame.batch.trackers.recursive.x.at(player.frame.i)")
    assert caught == pytest.approx(4 / 7, abs=0.02)
    tab.page.click("#sweep")
    tab.page.wait_for_selector("[data-tracker=recursive] .locked")


def test_zoom_tells_apart_the_points_of_a_large_array_and_takes_clicks(tab):
    tab.open(f"{ALONE}&motion=static&angle_deg=30&antennas=256&snr_db=30").play_to(5)
    tab.pause()
    tab.page.check("#zoom")
    tab.settle()
    canvas = tab.page.locator("[data-plot=pull] canvas")
    canvas.click(position={"x": canvas.bounding_box()["width"] * 0.9, "y": 100})
    tab.settle()
    placed = tab.js("player.frame.pose.batch.trackers.recursive.x.at(0)")
    assert 2 < (placed - 0.5) / LinearArray(256).mainlobe < 4


def test_the_subarray_slider_ends_at_the_whole_array(tab):
    tab.open(ALONE).play_to(5)
    tab.pause()
    tab.set("tracking_antennas", "")
    assert slide(tab, "tracking_antennas", -2) == 8
    assert slide(tab, "tracking_antennas", 5) == 16
    assert not tab.page.text_content("#notices")


def test_the_mobile_can_be_dragged_and_blocked(tab):
    tab.open(ALONE).play_to(5)
    box = tab.page.locator("[data-plot=pattern] canvas").bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] * 0.2, box["y"] + box["height"] * 0.5)
    tab.page.mouse.down()
    tab.settle()
    tab.play_on(20)
    now = tab.js("player.cursor")
    assert len(set(held := tab.column("trueDeg", now - 10, now))) == 1 and -70 < held[0] < -35
    tab.page.mouse.up()
    tab.page.hover("#block")
    tab.page.mouse.down()
    tab.wait("player.frame.batch.blocked.at(player.frame.i)")
    assert tab.js("player.frame.batch.trackers.recursive.rate.at(player.frame.i)") < 0.1
    tab.page.mouse.up()
    tab.wait("!player.frame.batch.blocked.at(player.frame.i)")


def test_every_plot_follows_the_scrubber(tab):
    tab.open().play_to(40)
    tab.pause()
    plots = tab.js("stage.shown")
    before = [picture(tab, plot) for plot in plots]
    tab.page.locator("#scrub").fill("10")
    tab.settle()
    assert tab.page.text_content("#slot") == "Slot 10"
    assert all((picture(tab, plot) != old).any() for plot, old in zip(plots, before, strict=True))


def test_a_slot_from_before_a_change_says_so_and_a_change_there_marks_both(tab):
    tab.open(ALONE).play_to(30)
    tab.set("snr_db", -5)
    tab.play_on(10)
    tab.pause()
    assert tab.page.is_hidden("#earlier")
    tab.page.locator("#scrub").fill("10")
    tab.settle()
    assert tab.page.inner_text("#earlier").endswith("earlier settings. Since then: SNR −5 dB.")
    tab.set("omega", 0.005)
    assert tab.js("player.frame.mark") == "SNR −5 dB, ω 0.005 rad/slot"
    assert tab.page.is_hidden("#earlier")


def test_the_numbers_show_an_estimate_as_soon_as_it_is_placed(tab):
    tab.open("?lesson=one-pilot").page.click("[data-stage=try]")
    tab.page.click("#tries button")
    tab.settle()
    assert tab.page.text_content("#numbers").endswith("−0.0700")


def test_settings_without_effect_are_disabled_and_a_bad_value_is_put_back(tab):
    tab.open("?motion=static&trackers=ieee80211ad")
    assert tab.page.is_disabled("#set-omega") and tab.page.is_disabled("#set-step_scale")
    tab.set("antennas", 1)
    assert "from 2 to 256" in tab.page.text_content("#notices")
    assert tab.page.input_value("#set-antennas") == "16"


def test_each_request_gets_one_reply(tab):
    sent, received = [], []

    def listen(socket):
        socket.on("framesent", lambda frame: sent.append('"data_event"' in frame))
        socket.on("framereceived", lambda frame: received.append('["reply",true]' in frame))

    tab.page.on("websocket", listen)
    tab.open(ALONE).play_to(100)
    tab.pause()
    slide(tab, "snr_db", 5)
    tab.wait("line.idle")
    assert sum(received) == sum(sent) > 3


def test_viewers_share_nothing_and_one_out_of_sight_asks_for_nothing(new_tab):
    first, second = new_tab().open(), new_tab().open()
    first.set("snr_db", -10)
    first.page.click(".tabs [data-tab=lessons]")
    first.wait("line.idle")
    stopped_at = first.js("player.tape.last")
    second.play_on(100)
    assert second.js("player.frame.batch.capacity") == pytest.approx(np.log2(161))
    assert first.js("player.tape.last") == stopped_at
