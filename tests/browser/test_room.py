"""Lessons, the keyboard, small screens and accessibility."""

import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

from beamcore_app.ui.glossary import MEANINGS


def violations(tab):
    """What axe finds in the dark theme, and then in the light one."""
    tab.wait("[...parts.all('[role=slider]')].every((handle) => handle.ariaLabel)")
    # Preloading takes most of axe's time, for one rule on sound and one that is off.
    options = {"resultTypes": ["violations"], "preload": False}
    only_colours = {"runOnly": {"type": "tag", "values": ["cat.color"]}}
    found = []
    for scheme, rules in (("dark", only_colours), ("light", {})):
        tab.page.emulate_media(color_scheme=scheme)
        tab.js(f"parts.get('theme').active = '{scheme}' === 'dark'")
        tab.settle()
        for rule in Axe().run(tab.page, options=options | rules).response["violations"]:
            found.append((scheme, rule["id"], [node["target"] for node in rule["nodes"]][:5]))
    return found


def test_the_bound_lesson_plots_a_live_ensemble(tab):
    tab.open("?lesson=bound").press("play")
    tab.play_to(100)
    curves = tab.drawn("bound/curves")
    assert curves["mse"][0] == pytest.approx(31 / 450 / np.array(curves["n"][0]))
    assert curves["mse"][2][-1] == pytest.approx(31 / 450 / curves["n"][2][-1], rel=0.25)


@pytest.mark.every_frame
def test_a_crowd_glides_between_rounds_while_the_ray_goes_to_each_in_turn(tab):
    tab.open("?lesson=crowd&mobiles=10").play_to(2)
    tab.pause()
    assert tab.text(".slot").startswith("Round")

    def places(slot, between):
        tab.js(f"(clock.seek({slot}), clock.set({{ between: {between} }}))")
        tab.settle()
        return np.array([tab.drawn("crowd/mobiles")[axis] for axis in "xy"])

    first, second = places(1, 0), places(2, 0)
    assert np.hypot(*(second - first)) == pytest.approx(100 / 3.6 * 0.002, rel=0.01)
    glided = places(1, 0.75)
    assert glided == pytest.approx(first + 0.75 * (second - first), abs=1e-4)
    ray = tab.drawn("crowd/turn")
    assert [*ray["x1"], *ray["y1"]] == pytest.approx(glided[:, 7])


@pytest.mark.parametrize("query", ["", "?antennas=8&rows=8"])
def test_the_table_has_room_for_the_names_of_the_default_trackers(tab, query):
    names = tab.open(query).page.locator("[data-focus] span")
    assert names.count() > 4
    cut = "(all) => all.filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.textContent)"
    assert names.evaluate_all(cut) == []


def test_a_presenter_needs_only_the_keyboard(tab):
    tab.open().play_to(5)
    size = "parseFloat(getComputedStyle(parts.root).fontSize)"
    small = tab.js(size)
    tab.press("presenter")
    assert tab.js(size) > 1.2 * small
    tab.page.keyboard.press("Space")
    assert not tab.js("clock.playing")
    slot = tab.js("clock.cursor")
    tab.page.keyboard.press("ArrowRight")
    tab.wait(f"clock.cursor === {slot + 1}")
    tab.page.keyboard.press("2")
    assert tab.page.locator(".plot.pull").bounding_box()["width"] > 1300
    tab.page.keyboard.press("Escape")
    tab.page.wait_for_selector(".plot.pattern")
    tab.step()
    before = tab.drawn("pattern/mobile")["x"]
    with tab.changing():
        tab.page.press(".pattern .figure", "ArrowLeft")
    turn = np.degrees(np.arcsin(tab.drawn("pattern/mobile")["x"]) - np.arcsin(before))
    assert turn == pytest.approx([-2], abs=0.06)


@pytest.mark.parametrize("query", ["", "lesson=speed-limit"])
def test_a_phone_gets_one_column(phone, query):
    tab = phone.open(f"?slots=30&trials=2&{query}")
    for name in ("Explore", "Lessons", "Live"):
        tab.page.tap(f".tabs button:text-is('{name}')")
        tab.page.wait_for_selector(f".on-{name.lower()}")
        assert tab.js("document.documentElement.scrollWidth") <= 390
    assert tab.page.locator(".plot.pull").bounding_box()["width"] > 350


@pytest.mark.extended
def test_axe_finds_nothing_in_either_theme(new_tab):
    tab = new_tab(color_scheme="dark").open(
        "?bogus=1&omega=0.05&trackers=recursive,ieee80211ad&trials=2&slots=100"
    )
    assert tab.js("parts.root.hasAttribute('data-dark')")
    tab.play_to(60)
    tab.pause()
    for key in ("taper", "aim", "motion", "fading_db", "tx_power_dbm", "seed"):
        tab.field(key).wait_for()
    tab.page.click(".menu button")
    tab.page.wait_for_selector(".items")
    assert violations(tab) == []
    tab.show("Explore")
    tab.page.wait_for_selector(".status :text-is('Done')")
    tab.page.wait_for_selector(".sheet:not(.drawing)")
    assert violations(tab) == []
    tab.show("Lessons")
    assert violations(tab) == []
    tab.page.click(".lesson-card :text-is('Finding the mobile')")
    tab.page.wait_for_selector(".choice")
    assert violations(tab) == []
    tab.page.click(".stages button:text-is('3 Explain')")
    tab.page.wait_for_selector(".verdict:visible")
    assert violations(tab) == []
    tab.visit("?lesson=step&stage=questions").press("hand-in")
    tab.page.wait_for_selector("[data-contents] li")
    assert violations(tab) == []
    tab.press("escape")
    tab.press("glossary")
    tab.page.wait_for_selector(".dialog dt")
    assert violations(tab) == []


@pytest.mark.parametrize("by", ["pointer", "touch", "keyboard"])
def test_a_term_shows_its_entry(request, by):
    touch = by == "touch"
    tab = request.getfixturevalue("phone" if touch else "tab").open()
    page, entry = tab.page, tab.page.locator(".meaning")
    for name in ("slot", "pilot", "data beam", "broadside", "mainlobe", "lock", "capacity", "α*"):
        term = page.locator(f'.term[data-term="{name}"]:visible').first
        term.evaluate("(term) => term.scrollIntoView({ block: 'center' })")
        if by == "keyboard":
            term.focus()
            page.keyboard.press("Shift+Tab")
            page.keyboard.press("Tab")
        else:
            term.tap() if touch else term.hover()
        assert entry.is_visible() and entry.text_content() == name + MEANINGS[name]
        box = entry.bounding_box()
        assert 0 <= box["x"] <= page.viewport_size["width"] - box["width"]
    page.tap("h1") if touch else page.keyboard.press("Escape")
    assert entry.is_hidden()


def test_a_card_has_its_words_before_it_is_scrolled_to(phone):
    tab = phone.open("?trackers=kalman")
    assert tab.page.locator(".plot.pull").bounding_box()["y"] > 844
    tab.page.wait_for_selector(".plot.pull h2:text-is('Mean correction f(v, x)')")
    tab.page.wait_for_selector(".plot.pull .term[data-term=mainlobe]")
    tab.page.wait_for_selector(
        ".plot.pull .legend :text('Kalman')"
    )  # so not an earlier test's words


def test_a_finger_moves_a_slider_only_by_its_handle(phone):
    tab = phone.open()
    touch = tab.context.new_cdp_session(tab.page)

    def swipe(across, by):
        box = tab.page.locator(".set-antennas [role=slider]").bounding_box()
        x, y = box["x"] + box["width"] / 2 + across, box["y"] + box["height"] / 2
        for kind, share in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
            point = {"x": x + share * by[0], "y": y + share * by[1]}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    with tab.changing():
        swipe(0, (-60, 0))
    antennas = tab.value("antennas")
    swipe(150, (0, -200))
    tab.wait("scrollY > 50")
    assert tab.value("antennas") == antennas and int(antennas) < 16


def test_a_dialog_covers_the_page_and_keeps_the_keyboard(tab):
    tab.open().press("glossary")
    tab.page.wait_for_selector(".dialog dt")
    assert tab.page.locator(".backdrop").bounding_box()["height"] == 768
    assert tab.page.locator(".dialog dt").count() == len(MEANINGS)
    for _ in range(4):
        tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Enter")
    tab.page.wait_for_selector(".dialog", state="detached")


def test_after_a_slider_is_dragged_the_arrow_key_steps(tab):
    tab.open().play_to(5)
    tab.pause()
    tab.page.hover(".set-snr_db [role=slider]")
    with tab.changing():
        tab.page.mouse.down()
        tab.page.mouse.move(100, 400)
        tab.page.mouse.up()
    snr, slot = tab.value("snr_db"), tab.js("clock.cursor")
    tab.page.keyboard.press("ArrowRight")
    tab.wait(f"clock.cursor === {slot + 1}")
    assert tab.value("snr_db") == snr != "10"


def test_chips_reset_their_settings_and_move_no_slider(tab):
    page = tab.open().page
    slider = page.locator(".set-snr_db .slider").bounding_box()
    tab.set("snr_db", 0)
    tab.set("tracking_antennas", 8)
    page.locator(".side").evaluate("(side) => side.scrollTo(0, 0)")
    page.wait_for_selector(".chip:has-text('Tracking')")
    assert page.locator(".chip").all_inner_texts() == ["Tracking antennas 8", "SNR 0 dB"]
    assert page.locator(".set-snr_db .slider").bounding_box()["y"] == slider["y"]
    with tab.changing():
        page.click(".chip:has-text('SNR')")
    assert (tab.value("snr_db"), tab.value("tracking_antennas")) == ("10", "8")
    page.click(".chips :text-is('Reset all')")
    page.wait_for_url(re.compile(r"\?seed=0$"))
    page.locator(".chip").first.wait_for(state="detached")
