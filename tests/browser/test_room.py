"""Lessons, the keyboard, small screens and accessibility."""

from urllib.parse import parse_qsl

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

from beamcore.scenario.links import from_query
from beamcore.scenario.settings import SETTINGS
from beamcore_app.lessons.library import load_lessons


def violations(tab):
    tab.wait("[...parts.all('[role=slider]')].every((handle) => handle.ariaLabel)")
    found = Axe().run(tab.page).response["violations"]
    return [(rule["id"], [node["target"] for node in rule["nodes"]][:5]) for rule in found]


def in_front(tab):
    names = tab.js("[...parts.all('.front')][0].shadowRoot.querySelectorAll('.control').values()"
                   ".map((control) => control.className).toArray()")  # fmt: skip
    return [name.rpartition("set-")[2] for name in names]


def test_every_lesson_can_be_walked_through(tab):
    tab.open().show("Lessons")
    tab.page.click(".lesson-card button")
    for lesson in load_lessons().values():
        tab.page.wait_for_selector(f'.lesson h2:text-is("{lesson.title}")')
        tab.page.wait_for_url(f"**lesson={lesson.name}&**")
        plots = ",".join(name for name in lesson.plots if name != "belief")  # until Bayes races
        tab.wait(f"line.idle && stage.shown.join() === '{plots}'")
        assert in_front(tab) == [key for key in lesson.controls if key != "trackers"]
        tab.page.locator(".choices button").nth(lesson.answer - 1).click()
        attempt = lesson.attempts[-1]
        with tab.changing():
            tab.page.click(f'.tries button:text-is("{attempt.label}")')
        link = dict(parse_qsl(tab.js("parts.model.query")))
        opened, _ = from_query({k: v for k, v in link.items() if k != "lesson"}, lesson.scenario)
        assert {key: getattr(opened, key) for key in attempt.changes} == attempt.changes
        tab.press("next")
        tab.page.wait_for_selector(".prose .verdict:has-text('You were right')")
        assert tab.page.locator(".prose math").first.is_visible()
        tab.press("next")
    tab.page.wait_for_selector(".lesson", state="detached")
    tab.page.wait_for_selector(".front .set-snr_db")
    assert in_front(tab)[:3] == ["snr_db", "antennas", "step_scale"]


def test_the_bound_lesson_plots_a_live_ensemble(tab):
    tab.open("?lesson=bound").press("play")
    tab.play_to(100)
    curves = tab.drawn("bound/curves")
    pilots, (bound, _, locked) = curves["n"][0][-1], (line[-1] for line in curves["mse"])
    assert bound == pytest.approx(31 / 450 / pilots)
    assert locked == pytest.approx(bound, rel=0.25)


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


@pytest.mark.parametrize("query", ["", "?lesson=speed-limit"])
def test_a_phone_gets_one_column(new_tab, query):
    tab = new_tab(size=(390, 844), has_touch=True).open(query)
    for name in ("Explore", "Lessons", "Live"):
        tab.page.tap(f".tabs button:text-is('{name}')")
        tab.page.wait_for_selector(f".on-{name.lower()}")
        assert tab.js("document.documentElement.scrollWidth") <= 390
    assert tab.page.locator(".plot.pull").bounding_box()["width"] > 350


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing(new_tab, scheme):
    tab = new_tab(color_scheme=scheme).open("?bogus=1&omega=0.05")
    tab.play_to(60)
    tab.pause()
    for key in {s.group: key for key, s in SETTINGS.items() if s.kind == "integer"}.values():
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
    tab.page.click(".lesson-card button:text-is('Finding the mobile')")
    tab.page.wait_for_selector(".choices button")
    assert violations(tab) == []
    tab.page.click(".stages button:text-is('3 Explain')")
    tab.page.wait_for_selector(".prose .verdict")
    assert violations(tab) == []
