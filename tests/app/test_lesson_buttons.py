"""Each lesson's promise is on screen after three seconds of play, whichever button came before."""

from itertools import pairwise, product

import pytest

from beamcore_app.live.plots import PLOTS
from tests.app.page import LESSONS
from tests.app.promises import check_promise
from tests.app.screen import Screen


def every_order_of_two(count):
    """A short series of buttons in which each follows each, itself included."""
    series, left = [0], set(product(range(count), repeat=2))
    while ahead := [second for first, second in left if first == series[-1]]:
        left.remove((series[-1], max(ahead)))
        series.append(max(ahead))
    assert len(set(pairwise(series))) == count**2
    return series


def orders_that_matter(lesson):
    """If every button starts afresh and sets the same settings, none depends on the one before."""
    buttons = lesson.buttons
    if all(each.restart and each.changes.keys() == buttons[0].changes.keys() for each in buttons):
        return [*range(len(buttons)), 0]
    return every_order_of_two(len(buttons))


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_a_promise_is_kept_after_any_button(lesson):
    screen = Screen(f"lesson={lesson.name}&stage=try")
    for button in orders_that_matter(lesson):
        screen.press(lesson.buttons[button].label)
        check_promise(screen, lesson, button)
    assert not screen.notices


WITH_GESTURES = [
    name
    for name, lesson in LESSONS.items()
    if any(PLOTS[plot].gesture for plot in lesson.view_options.plots)
]


@pytest.mark.parametrize("name", WITH_GESTURES)
def test_a_promise_is_kept_after_every_gesture(name):
    lesson = LESSONS[name]
    screen = Screen(f"lesson={lesson.name}&stage=try")
    for button, each in enumerate(lesson.buttons):
        for plot in screen.session.shown:
            for held in (True, False):
                screen.ask(screen.cursor, 0, {"plot": plot, "x": -0.6, "y": 0.5, "held": held})
                screen.skip(2)
        screen.cursor -= 3 * (button % 2)  # scrubbed back, perhaps into the drag
        screen.press(each.label)
        check_promise(screen, lesson, button)
