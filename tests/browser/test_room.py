"""Lessons, the keyboard, small screens and accessibility."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from beamcore_app.lessons.library import load_lessons


def violations(tab):
    found = Axe().run(tab.page).response["violations"]
    return [(rule["id"], [node["target"] for node in rule["nodes"]][:5]) for rule in found]


def test_every_lesson_can_be_walked_through(tab):
    tab.open().page.click(".tabs [data-tab=lessons]")
    tab.page.click("[data-lesson]")
    for lesson in load_lessons().values():
        content = lesson.content
        tab.page.wait_for_selector(f'#lesson-title:text-is("{lesson.title}")')
        tab.page.wait_for_url(f"**lesson={lesson.name}&**")
        front = tab.js(
            "[...document.querySelectorAll('#front .control')].map((c) => c.dataset.key)"
        )
        assert front == [key for key in content["controls"] if key != "trackers"]
        assert set(tab.js("stage.shown")) == set(content["plots"])
        tab.page.locator("#choices button").nth(content["answer"] - 1).click()
        tab.page.locator("#tries button").last.click()
        tab.settle()
        for key, value in content["buttons"][-1]["set"].items():
            assert tab.page.input_value(f"#set-{key}") == value
        tab.page.click("#lesson-next")
        assert tab.page.text_content("#verdict").startswith("You were right")
        assert tab.page.locator("[data-part=explain] math").first.is_visible()
        tab.page.click("#lesson-next")
    tab.page.wait_for_selector("#lesson", state="hidden")
    assert tab.page.locator("#front .control").count() == 4


def test_the_bound_lesson_plots_a_live_ensemble(tab):
    tab.open("?lesson=bound").page.click("#play")
    tab.play_to(100)
    point = tab.js("player.tape.ensemble.findLast(({ slot }) => slot <= 100)")
    assert point["bound"] == pytest.approx(31 / 450 / point["slot"])
    assert point["locked"] == pytest.approx(point["bound"], rel=0.25)


def test_a_presenter_needs_only_the_keyboard(tab):
    tab.open().play_to(5)
    small = tab.js("parseFloat(getComputedStyle(document.documentElement).fontSize)")
    tab.page.click("#presenter")
    assert tab.js("parseFloat(getComputedStyle(document.documentElement).fontSize)") > 1.2 * small
    tab.page.keyboard.press("Space")
    assert not tab.js("player.playing")
    slot = tab.js("player.cursor")
    tab.page.keyboard.press("ArrowRight")
    tab.wait(f"player.cursor === {slot + 1}")
    tab.page.keyboard.press("2")
    assert tab.page.locator("[data-plot=pull]").bounding_box()["width"] > 1300
    tab.page.keyboard.press("Escape")
    angle = "player.frame.pose.batch.trueDeg.at(player.frame.pose.i)"
    before = tab.js(angle)
    tab.page.locator("[data-plot=pattern] canvas").press("ArrowLeft")
    tab.settle()
    assert tab.js(angle) == pytest.approx(before - 2, abs=0.06)


@pytest.mark.parametrize("query", ["", "?lesson=speed-limit"])
def test_a_phone_gets_one_column(new_tab, query):
    tab = new_tab(size=(390, 844), has_touch=True).open(query)
    for name in ("explore", "lessons", "live"):
        tab.page.tap(f".tabs [data-tab={name}]")
        assert tab.js("document.documentElement.scrollWidth") <= 390
    assert tab.page.locator("[data-plot=pull]").bounding_box()["width"] > 350


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing(new_tab, scheme):
    tab = new_tab(color_scheme=scheme).open("?bogus=1&omega=0.05")
    tab.play_to(60)
    tab.pause()
    tab.js("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert violations(tab) == []
    tab.page.click(".tabs [data-tab=explore]")
    tab.page.wait_for_selector("#job-status:text-is('Done')")
    tab.page.wait_for_selector(".sheet:not(.drawing)")
    assert violations(tab) == []
    tab.page.click(".tabs [data-tab=lessons]")
    assert violations(tab) == []
    tab.page.click("[data-lesson=sweep]")
    tab.page.click("[data-stage=explain]")
    assert violations(tab) == []
