"""Each built-in question can be answered from what the page shows."""

from itertools import combinations
from types import SimpleNamespace

import pytest

from beamcore_app.marking.marks import RIGHT, judged, right_value
from tests.app.page import LESSONS
from tests.app.promises import ONE, scores, sinr_of
from tests.app.screen import Screen
from tests.reference import number

NUMERIC = {
    f"{lesson.name}.q{index + 1}": (lesson, index)
    for lesson in LESSONS.values()
    for index, question in enumerate(lesson.questions)
    if question.measurement
}
ON_THE_PAGE = {
    "azimuth_width_deg": lambda screen: number(
        screen.figures(screen.session.shown[0])["Beamwidth"]
    ),
    "capacity_share": lambda screen: scores(screen)[ONE][0],
    "rms_error_deg": lambda screen: scores(screen)[ONE][1],
    "mean_sinr_db": sinr_of,
}


def press_on_the_sheet(screen, pressed):
    [sheet] = screen.parts("worksheet")
    assert f'data-send="{pressed}"' in sheet.html
    screen.dashboard._lesson_pane._on_press(pressed)
    screen.ask(screen.cursor)


@pytest.mark.parametrize(("lesson", "index"), NUMERIC.values(), ids=NUMERIC)
def test_the_page_shows_the_right_value_and_a_neighbours_is_wrong(lesson, index):
    measurement, screen = (
        lesson.questions[index].measurement,
        Screen(f"lesson={lesson.name}&stage=questions&seed=7"),
    )
    readings = []
    for place, variant in enumerate(measurement.variants):
        press_on_the_sheet(screen, f"{index} {place}")
        screen.skip(variant.scenario.slots or 1)
        assert screen.at_end() or not variant.scenario.slots
        shown = ON_THE_PAGE[measurement.metric](screen)
        right = right_value(measurement, variant.scenario)
        assert shown == pytest.approx(right, abs=0.051)
        assert judged(shown, right, measurement) == RIGHT
        readings.append(SimpleNamespace(shown=shown, right=right))
    for one, other in combinations(readings, 2):
        assert judged(one.shown, other.right, measurement) != RIGHT
        assert judged(other.shown, one.right, measurement) != RIGHT
    assert not screen.notices


def test_a_questions_run_ends_with_its_stage():
    screen = Screen("lesson=step&stage=questions")
    press_on_the_sheet(screen, "0 2")
    assert screen.scenario.slots and "stage=questions" in screen.query
    for page in (screen, Screen(screen.query)):
        page.parts("stages")[0].value = "try"
        assert page.scenario == LESSONS["step"].scenario


def test_an_explanation_behind_another_tab_has_not_been_seen():
    screen = Screen("tab=lessons&lesson=step&stage=explain")
    assert "data-explains" not in screen.parts("prose")[0].object
    screen.view.tab = "live"
    assert "data-explains" in screen.parts("prose")[0].object


def test_the_next_lesson_keeps_its_own_settings_after_a_questions_run():
    screen = Screen("lesson=steering&stage=questions")
    press_on_the_sheet(screen, "0 2")
    screen.press("Next lesson")
    assert screen.scenario == LESSONS["sweep"].scenario and screen.view.lesson_stage == "predict"


def test_a_link_to_questions_that_are_not_there_opens_the_prediction():
    screen = Screen("lesson=race&stage=questions")
    assert screen.view.lesson_stage == "predict" and "no questions" in screen.notices
