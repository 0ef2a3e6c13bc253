import io

import numpy as np
import pytest
from PIL import Image

from beamcore import LinearArray, Scenario, Simulation, theory
from beamcore.trackers import TRACKERS
from beamcore_app.ui.palette import style_of
from tests.browser.harness import PROJECTOR

ALONE = "?trackers=recursive"
ONE = "Algorithm 1"


def picture(tab, plot):
    shot = tab.page.locator(f".plot.{plot}").screenshot()
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)


def columns_of(pixels, colour):
    """Where across a picture a colour is, from −1 at the left edge to 1 at the right."""
    wanted = [int(colour[i : i + 2], 16) for i in (1, 3, 5)]
    return 2 * np.nonzero(np.abs(pixels - wanted).sum(axis=2) < 30)[1] / pixels.shape[1] - 1


def slide(tab, key, presses):
    """Move a slider by keyboard while paused, and step once."""
    tab.field(key)
    for _ in range(abs(presses)):
        with tab.changing():
            tab.page.press(
                f".set-{key} [role=slider]", "ArrowRight" if presses > 0 else "ArrowLeft"
            )
    tab.step()
    return float(tab.value(key))


def estimate(tab):
    """Where the ball on f(v, x) is."""
    return tab.drawn("pull/points")["x"][-1]


@pytest.mark.every_frame
def test_it_opens_playing_with_everything_in_view(new_tab):
    tab = new_tab().open()
    tab.play_to(30)
    assert tab.js("clock.speed") == 60
    assert {TRACKERS[name].label for name in Scenario().trackers} < {
        *tab.drawn("rate/traces")["name"]
    }
    assert tab.js("display.shown") == ["pattern", "pull", "angle", "rate"]
    overflowing = """[document.documentElement, ...parts.all('.side, .transport')]
        .filter((e) => e.scrollHeight > e.clientHeight || e.scrollWidth > e.clientWidth).length"""
    assert tab.js(overflowing) == 0
    traces = tab.drawn("rate/traces")
    widths = dict(zip(traces["name"][::-1], traces["width"][::-1], strict=True))
    assert widths[ONE] > 2 and widths["Least squares"] == 1
    tab.resize(PROJECTOR)
    assert tab.js(overflowing) == 0


@pytest.mark.parametrize("host", ["server", "site"], indirect=True)
def test_the_four_main_controls_change_what_is_plotted(tab):
    tab.open(ALONE).play_to(5)
    tab.pause()
    rate = picture(tab, "rate")
    assert slide(tab, "snr_db", 3) == 13
    assert tab.now("rate", "Capacity") == pytest.approx(np.log2(1 + 16 * 10**1.3))
    assert tab.drawn("rate/labels")["text"] == ["SNR 13 dB"]
    assert (picture(tab, "rate") != rate).any()

    assert slide(tab, "step_scale", -3) == 0.5
    assert f"Step aₙ{theory.best_step(LinearArray()) / 2:.3g}" in tab.text(".numbers")

    before = tab.now("angle", "Mobile")
    assert slide(tab, "omega", -5) == 0.005
    assert abs(np.radians(tab.now("angle", "Mobile") - before)) == pytest.approx(0.005, rel=1e-3)
    assert "1.43°/s" in tab.text(".set-omega .in-other-units")

    assert slide(tab, "antennas", 2) == 32
    assert len(tab.drawn("pattern/elements")["x0"]) == 32
    assert tab.figures("pattern")["Peak"] == "15.1 dB"
    tab.scrub_to(tab.js("clock.cursor") - 1)
    assert len(tab.drawn("pattern/sweep pilots")["x"]) == 32


@pytest.mark.parametrize("side", [1, -1])
def test_the_mobile_and_its_beam_are_drawn_on_the_side_of_their_angle(tab, side):
    tab.open(f"{ALONE}&motion=static&angle_deg={30 * side}").play_to(10)
    tab.pause()
    pixels = picture(tab, "pattern")
    outer = pixels[pixels.shape[0] // 4 : pixels.shape[0] // 2]
    beam, mobile = columns_of(outer, style_of("recursive").light), columns_of(outer, "#1c2430")
    assert 0.2 < side * np.median(beam) < side * np.median(mobile) < 0.6


@pytest.mark.on_both_hosts
def test_step_shows_the_next_slot_under_the_settings_as_they_now_are(tab):
    tab.open(ALONE).play_to(20)
    tab.pause()
    paused_at = tab.js("clock.cursor")
    tab.set("snr_db", -5)
    assert tab.text(".slot") == f"Slot {paused_at:,}"
    tab.step()
    simulation = Simulation(Scenario(trackers=["recursive"]))
    for _ in range(paused_at):
        simulation.advance()
    simulation.retune(simulation.scenario.replace(snr_db=-5))
    reading = simulation.step().trackers["recursive"]
    numbers = tab.text(".numbers").replace("−", "-")
    assert f"Im y{reading.pilot.y.imag[0]:+.3f}" in numbers
    assert f"→ {reading.estimate[0]:.4f}" in numbers


def test_a_click_on_f_loses_the_tracker_until_it_sweeps_again(tab):
    tab.open(f"{ALONE}&motion=static&antennas=8&snr_db=30").play_to(5)
    tab.page.mouse.click(*tab.place_of("pull", 0.6, 1))
    tab.page.wait_for_selector("[data-tracker=recursive] :text('✕ lost')")
    tab.play_on(120)
    assert estimate(tab) == pytest.approx(4 / 7, abs=0.02)
    tab.press("sweep")
    tab.page.wait_for_selector("[data-tracker=recursive] :text('✓ locked')")


def test_zoom_tells_apart_the_points_of_a_large_array_and_takes_clicks(tab):
    tab.open(f"{ALONE}&motion=static&angle_deg=30&antennas=256&snr_db=30").play_to(5)
    tab.pause()
    tab.page.check(".pull .switch input")
    tab.settle()
    box = tab.page.locator(".plot.pull").bounding_box()
    with tab.changing():
        tab.page.mouse.click(box["x"] + 0.9 * box["width"], box["y"] + 150)
    assert 2 < (estimate(tab) - 0.5) / LinearArray(256).mainlobe < 4


@pytest.mark.parametrize(
    ("query", "plots"),
    [
        (
            "&motion=drive-by",
            {"pattern": "dB", "pull": "Correction f", "plan": " m", "rate": "bit/s/Hz"},
        ),
        pytest.param("", {"angle": "°"}, marks=pytest.mark.extended),
        pytest.param("&lesson=bound", {"bound": "pilots"}, marks=pytest.mark.extended),
    ],
)
def test_each_plot_has_hover_zoom_and_reset(tab, query, plots):
    tab.open(ALONE + query)
    if not tab.js("clock.playing"):
        tab.press("play")
    tab.play_to(60)
    tab.pause()
    for name, unit in plots.items():
        curves = {
            "pattern": ("beam", "across", "up", 0),
            "pull": ("curves", "x", "y", 1),
            "plan": ("route", "east", "north", 0),
            "bound": ("curves", "n", "mse", 0),
        }
        trace = ("traces", "ago", "value", 2 if name == "rate" else 1)
        key, across, up, row = curves.get(name, trace)
        data = tab.drawn(f"{name}/{key}")
        points = np.array([data[across][row], data[up][row]]).T
        point = (
            points[points[:, 1].argmax()]
            if name == "pattern"
            else points[len(points) // 3 :][:2].mean(0)
        )
        x, y = tab.place_of(name, *point)
        tab.page.mouse.move(x - 30, y)
        tab.settle()
        tab.page.mouse.move(x, y, steps=3)
        tab.page.wait_for_selector(f".tip:has-text('{unit}') .pointed")
        assert tab.page.locator("[role=tooltip]:visible").count() == 1

        span = f"(({{ start, end }}) => end - start)(display.plots.get('{name}').figure.x_range)"
        whole = tab.js(span)
        tab.page.click(f".plot.{name} [title='Zoom to a box']")
        box = tab.page.locator(f".plot.{name}").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        tab.page.mouse.move(x - 30, y - 20)
        tab.page.mouse.down()
        tab.page.mouse.move(x + 30, y + 30, steps=3)
        tab.page.mouse.up()
        tab.step()
        assert tab.js(span) < whole / 2
        assert tab.js(f"display.plots.get('{name}').moving.every((r) => r.level === 'glyph')")
        tab.page.click(f".plot.{name} [title='Reset the zoom']")
        tab.wait(f"Math.abs({span} / {whole} - 1) < 0.01")
        tab.wait(f"display.plots.get('{name}').moving.every((r) => r.level === 'overlay')")
        assert not tab.js(f"display.plots.get('{name}').figure.toolbar.tools[0].active")


def test_a_grating_lobe_is_named(tab):
    tab.open(f"{ALONE}&motion=static&angle_deg=30&spacing=1").play_to(5)
    labels = tab.drawn("pattern/path labels")
    assert labels["text"] == ["Grating lobe", "Mobile"]
    assert np.degrees(np.arctan2(labels["x"], labels["y"]))[0] == pytest.approx(-30, abs=0.01)
    assert len(tab.drawn("pattern/grid")["xs"]) == 7 + 3 + 1  # spokes, rings and the rim
    assert "0° broadside" in tab.drawn("pattern/ticks")["text"]


def test_a_sliders_move_takes_one_request(tab):
    tab.open(ALONE).play_to(5)
    requests = tab.js("""new Promise((done) => {
        const [handle] = parts.all("[role=slider]", ...parts.all(".set-snr_db"));
        const move = () => handle.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
        const [{ model }, leads] = [client, []];
        const send_msg = (request) => {
          if (request.gestures) leads.push(request.lead);
          model.send_msg(request);
        };
        const when = (ready, act) => (ready() ? act() : setTimeout(() => when(ready, act), 20));
        when(() => client.idle, () => {
          client.model = new Proxy(model, { get: (_, key) => ({ send_msg })[key] ?? model[key] });
          move();
          move();
          when(() => !client.changing, () => done((client.model = model, leads)));
        });
    })""")
    assert requests[0] == 0 and len(requests) == 2, "the first asks for its snapshot alone"
    assert tab.value("snr_db") == "8"


def test_the_subarray_slider_ends_at_the_whole_array(tab):
    tab.open(ALONE).play_to(5)
    tab.pause()
    assert slide(tab, "tracking_antennas", -2) == 8
    assert slide(tab, "tracking_antennas", 2) == 16
    handle = tab.page.locator(".set-tracking_antennas [role=slider]")
    assert handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    assert tab.page.locator(".notice:visible").count() == 0


def test_the_mobile_can_be_dragged_and_blocked(tab):
    tab.open(ALONE).play_to(5)
    tab.page.mouse.move(*tab.place_of("pattern", -0.2, 0.6))
    tab.page.mouse.down()
    with tab.changing():
        tab.page.mouse.move(*tab.place_of("pattern", -0.6, 0.6), steps=4)
    tab.play_on(30)
    held = tab.now("angle", "Mobile")
    tab.play_on(20)
    assert tab.now("angle", "Mobile") == held == pytest.approx(-45, abs=1)
    tab.page.mouse.up()
    tab.page.hover(".block button")
    tab.page.mouse.down()
    tab.page.wait_for_selector(".pattern .warning:text-is('Blocked')")
    tab.play_on(2)
    assert tab.now("rate", ONE) < 0.1 and tab.drawn("rate/blockages")["x0"]
    tab.page.mouse.up()
    tab.page.wait_for_selector(".pattern .warning:text-is('Blocked')", state="detached")


def test_every_plot_follows_the_scrubber(tab):
    tab.open().play_to(40)
    tab.pause()
    plots = tab.js("display.shown")
    before = [picture(tab, plot) for plot in plots]
    tab.page.click(".scrub .noUi-base", position={"x": 40, "y": 3})
    tab.wait("clock.cursor < clock.furthest / 2")
    tab.settle()
    assert tab.text(".slot") == f"Slot {tab.js('clock.cursor')}"
    assert all((picture(tab, plot) != old).any() for plot, old in zip(plots, before, strict=True))


def test_a_slot_from_before_a_change_says_so_and_a_change_there_marks_both(tab):
    tab.open(ALONE).play_to(30)
    tab.set("snr_db", -5)
    tab.play_on(10)
    tab.pause()
    assert tab.page.is_hidden(".earlier .verdict")
    tab.scrub_to(10)
    assert tab.text(".earlier").endswith("earlier settings. Since then: SNR −5 dB.")
    tab.set("omega", 0.005)
    assert tab.drawn("angle/labels")["text"] == ["SNR −5 dB, ω 0.005 rad/slot"]
    assert tab.page.is_hidden(".earlier .verdict")


def test_the_numbers_show_an_estimate_as_soon_as_it_is_placed(tab):
    tab.open("?lesson=one-pilot").page.click(".stages button:text-is('2 Try')")
    with tab.changing():
        tab.page.click(".tries button")
    assert tab.text(".numbers").endswith("−0.2500")


def test_settings_without_effect_are_disabled_and_a_bad_value_is_put_back(tab):
    tab.open("?motion=static&trackers=ieee80211ad")
    assert tab.field("omega").is_disabled() and tab.field("step_scale").is_disabled()
    tab.enter("antennas", 1)
    tab.page.wait_for_selector(".notice :text('from 2 to 256')")
    tab.page.wait_for_function(
        "(field) => field.value === '16'", arg=tab.field("antennas").element_handle()
    )


def test_settings_taller_than_the_sidebar_push_the_rest_down(tab):
    tab.open().pause()
    tab.field("taper").wait_for()
    side, members, after = (
        tab.page.locator(part).bounding_box()
        for part in (".side", ".set-sweep_oversampling", ".opener:has(:text-is('Tracking'))")
    )
    first = tab.page.locator(".opener:has(:text-is('Array'))").bounding_box()
    assert first["y"] + side["height"] < members["y"] + members["height"] <= after["y"] + 1


def test_the_axes_follow_the_theme_while_paused(tab):
    tab.open(ALONE).play_to(5)
    tab.pause()
    light_grid, dark_grid = "#e6e9ee", "#2a323f"
    assert len(columns_of(picture(tab, "angle"), light_grid)) > 1000
    tab.press("theme")
    tab.settle()
    pixels = picture(tab, "angle")
    assert len(columns_of(pixels, light_grid)) < 1000 < len(columns_of(pixels, dark_grid))


def test_the_presenter_sees_whole_names_in_the_comparison(tab):
    tab.open("?lesson=race").resize(PROJECTOR)
    tab.press("presenter")
    tab.page.wait_for_selector("[data-presenter]")
    names = tab.page.locator("[data-focus] span")
    assert not any(names.evaluate_all("all => all.map((e) => e.scrollWidth > e.clientWidth)"))


@pytest.mark.every_frame
def test_each_request_gets_one_reply(tab):
    sent, received = [], []
    tab.open(ALONE).pause()
    tab.wait("client.idle")
    tab.socket.on("framesent", lambda frame: sent.append('"data_event"' in str(frame)))
    tab.socket.on("framereceived", lambda frame: received.append('"attr":"batches"' in str(frame)))
    tab.press("play")
    tab.play_to(100)
    tab.pause()
    slide(tab, "snr_db", 5)
    tab.wait("client.idle")
    assert sum(received) == sum(sent) > 3


def test_viewers_share_nothing_and_one_out_of_sight_asks_for_nothing(tab, new_tab):
    first, second = tab.open(), new_tab().open()
    first.set("snr_db", -10)
    first.show("Lessons")
    first.wait("client.idle && !clock.inSight")
    stopped_at = first.js("clock.buffer.last")
    second.play_on(200)
    assert second.now("rate", "Capacity") == pytest.approx(np.log2(161))
    assert first.js("clock.buffer.last") == stopped_at
