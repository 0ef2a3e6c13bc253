"""The lessons as a viewer meets them. Every order of their buttons is tried in `tests/app`."""

from urllib.parse import urlsplit

import numpy as np
import pytest

from beamcore_app.sharing.link import read_link
from tests.app.page import LESSONS
from tests.app.promises import check_promise, steering
from tests.browser.harness import LAPTOP, PHONE, ROUND_TRIP


def linked(url):
    return read_link(urlsplit(url).query, LESSONS).scenario


def in_front(tab):
    names = tab.js(
        "[...parts.all('.front')][0].shadowRoot.querySelectorAll('.control').values()"
        ".map((control) => control.className).toArray()"
    )
    return [name.rpartition("set-")[2] for name in names]


def check_on_a_phone(tab, lesson):
    """The buttons share a screen with the first plot and the table."""
    tab.resize(PHONE)
    tab.js("scrollTo(0, 2000)")
    with tab.changing():
        tab.page.click(".tries button")
    tab.js("clock.set({ playing: false })")
    tab.page.evaluate(ROUND_TRIP)  # the words above the plot change after the run, and move it
    tab.settle()
    assert tab.in_view(".tries button"), lesson.name
    first = f".plot.{tab.js('display.shown[0]')}"
    assert tab.in_view(first) and tab.page.locator(first).bounding_box()["y"] >= 0, lesson.name
    assert tab.in_view(".scores td[data-cell]") or not lesson.scenario.tracked, lesson.name
    assert tab.js("document.documentElement.scrollWidth") <= PHONE[0], lesson.name
    tab.resize(LAPTOP)


def check_for_a_presenter(tab, lesson):
    """Large type hides neither the buttons nor the table."""
    tab.js("parts.get('presenter').active = true")
    tab.settle()
    assert tab.in_view(".tries button") and tab.in_view(".step button"), lesson.name
    assert tab.page.locator(".step button").bounding_box()["width"] > 60, lesson.name
    assert tab.in_view(".scores td[data-cell]") or not lesson.scenario.tracked, lesson.name
    tab.js("parts.get('presenter').active = false")


def walk_through(tab, lesson):
    """From its prediction to the start of the next lesson."""
    tab.page.wait_for_selector(f'.lesson h2:text-is("{lesson.title}")')
    tab.page.wait_for_url(f"**lesson={lesson.name}&**")
    twins = {"pattern": "sky", "angle": "angles"} if lesson.scenario.planar else {}
    # There is no belief until Bayes races.
    plots = ",".join(
        twins.get(name, name) for name in lesson.view_options.plots if name != "belief"
    )
    tab.wait(f"!client.changing && display.shown.join() === '{plots}'")
    assert in_front(tab) == [key for key in lesson.controls if key != "trackers"]
    tab.page.locator(".choice").nth(lesson.answer - 1).click()
    attempt = lesson.buttons[-1]
    with tab.changing():
        tab.page.click(f'.tries button:text-is("{attempt.label}")')
    check_promise(tab.started(), lesson, len(lesson.buttons) - 1)
    wanted = lesson.scenario.replace(**attempt.changes)
    tab.page.wait_for_url(lambda url: linked(url) == wanted)
    check_for_a_presenter(tab, lesson)
    check_on_a_phone(tab, lesson)
    tab.press("next")
    tab.page.wait_for_selector(".verdict:visible:has-text('You were right')")
    assert tab.page.locator(".prose math").first.is_visible()
    if lesson.questions:
        tab.press("next")
        tab.page.wait_for_selector(".next :text-is('Next lesson')")
    tab.press("next")


def test_the_first_lessons_can_be_walked_through_and_fit_a_phone_and_a_projector(tab):
    tab.open().show("Lessons")
    tab.page.click(".lesson-card button")
    for name in ("adding", "steering"):
        walk_through(tab, LESSONS[name])


# A site can lack a file that a lesson needs, which a server cannot.
@pytest.mark.extended
@pytest.mark.parametrize("host", ["site"], indirect=True)
def test_every_lesson_can_be_walked_through_on_a_site(tab):
    tab.open("?lesson=adding")
    for lesson in LESSONS.values():
        walk_through(tab, lesson)
    tab.page.wait_for_url("**lesson=own&**")  # a lecturer's lessons come last
    tab.page.wait_for_selector(".lesson h2:text-is('Our own <tracker>')")
    tab.page.click(".stages :text-is('3 Explain')")
    tab.page.click(".next :text-is('Finish')")
    tab.page.wait_for_selector(".lesson", state="detached")
    tab.page.wait_for_selector(".front .set-snr_db")
    assert in_front(tab)[:3] == ["snr_db", "antennas", "step_scale"]


def test_a_typed_angle_and_a_drag_steer_the_beam(tab):
    tab.open("?lesson=steering&antennas=16").set("angle_deg", 60)
    steering(tab, 3)
    beam = tab.drawn("pattern/beam")
    radii = np.hypot(beam["across"][0], beam["up"][0])
    assert beam["deg"][0][radii.argmax()] == pytest.approx(60, abs=0.1)
    assert radii.max() == pytest.approx((12 + 20) / 45, abs=0.005)
    tab.open("?lesson=adding")
    tab.page.mouse.click(*tab.place_of("wave", -0.5, 0.5))
    tab.page.wait_for_url("**beam_deg=-45**")
