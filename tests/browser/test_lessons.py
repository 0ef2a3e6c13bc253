"""Each lesson's promise is on screen after three seconds of play, whichever button came before."""

from itertools import pairwise, product

import numpy as np
import pytest

from tests.app.page import LESSONS
from tests.reference import number

PLAY_S = 3
# What the sweep takes of those seconds, as `player/clock.js` has it.
SWEEP_S = "clock.sweep ? Math.min(Math.max(clock.sweep.count / clock.speed, 1.1), 2.5) : 0"
ONE = "Algorithm 1"


def scores(tab):
    """By tracker: its share, its RMS error and its lock."""
    names = tab.page.locator("tr:not(.off) [data-focus] span").all_text_contents()
    rows = np.reshape(tab.cells(".scores tbody"), (-1, 3))
    return {n: (number(a), number(b), lock) for n, (a, b, lock) in zip(names, rows, strict=True)}


def keeping_up(tab):
    return {name for name, (share, _, _) in scores(tab).items() if share >= 95}


def adding(tab, button):
    low, high = [(8, 8), (4, 5.5), (0, 0.2), (1.5, 2)][button]
    assert low <= number(tab.figures("phasors")["Sum"].split()[0]) <= high
    arrows = tab.drawn("phasors/arrows")
    assert low - 0.05 <= abs(arrows["xs"][1][-1] - arrows["xs"][1][0]) <= high + 0.05


def steering(tab, button):
    peak, width, angle = [(9, 12.8, 0), (12, 6.4, 0), (18.1, 1.6, 0), (12, 13, 60)][button]
    figures, beam = tab.figures("pattern"), tab.drawn("pattern/beam")
    assert (number(figures["Peak"]), number(figures["Beamwidth"])) == (peak, width)
    radii = np.hypot(beam["across"][0], beam["up"][0])
    assert beam["deg"][0][radii.argmax()] == pytest.approx(angle, abs=0.1)
    assert radii.max() == pytest.approx((peak + 20) / 45, abs=0.005)


def sweep(tab, button):
    assert scores(tab)[ONE][2] == ["✓ locked", "✓ locked", "✕ lost"][button]
    assert len(tab.drawn("pattern/sweep pilots")["x"]) == 16


def one_pilot(tab, button):
    side, before = (-1, 1)[button], tab.drawn("pull/points")["x"][-1]
    tab.step()
    assert np.sign(number(tab.cells(".numbers")[2])) == side
    assert 0 < side * tab.drawn("pull/points")["x"][-1] < side * before


def sidelobe(tab, button):
    assert scores(tab)[ONE][2] == ["✓ locked", "✕ lost", "✕ lost"][button]
    rest = [0, 2 / 7, -4 / 7][button]
    assert tab.drawn("pull/points")["x"][-1] == pytest.approx(rest, abs=0.01)


def step(tab, button):
    share, error, _ = scores(tab)[ONE]
    assert [share < 80 and error > 3, share > 99 and error < 0.3, error > 1][button]


def bound(tab, button):
    assert tab.text(".slot").startswith("End")
    [figure] = tab.figures("bound").values()
    ratio, margin = map(number, figure.split("±"))
    assert ratio > 4 if button == 0 else abs(ratio - [1, 2.29][button - 1]) <= margin < 0.05 * ratio


def race(tab, button):
    assert len(keeping_up(tab)) > 1 if button < 2 else keeping_up(tab) == {ONE}


def speed_limit(tab, button):
    assert bool(keeping_up(tab)) == [False, True, True, False, True][button]


def endfire(tab, button):
    (_, sine, lock), (_, angle, _) = scores(tab).values()
    if button < 2:
        assert sine < 5 and (angle > 20) == (button == 1)
    else:
        assert lock == "aliased" and len(keeping_up(tab)) == 2


def phase(tab, button):
    assert keeping_up(tab) == ({"Phase"} if button else {"Phase", ONE})


def unknown_phase(tab, button):
    _, error, lock = scores(tab)[ONE]
    assert [error < 0.5, error > 2 and lock == "✓ locked", "lost" in lock][button]
    assert "Beam pair" in keeping_up(tab)


def power_alone(tab, button):
    assert keeping_up(tab) == [{ONE}, set(), {"Bayes"}, {"Bayes"}][button]
    assert ("lost" in scores(tab)[ONE][2]) == (button > 0)


def crowd(tab, button):
    mobiles = tab.drawn("crowd/mobiles")
    lost = np.hypot(mobiles["x"], mobiles["y"])[np.array(mobiles["marker"]) == "x"]
    assert len(mobiles["x"]) == [1000, 1000, 500, 1000][button]
    assert len(lost) > 200 if button == 1 else len(lost) <= 5
    assert (lost < number(tab.figures("crowd")["Arc at"].split()[0])).all() or button != 1
    assert tab.now("locked", ONE) == pytest.approx(100 * (1 - len(lost) / len(mobiles["x"])))


def panel(tab, button):
    gain = number(tab.figures("sky")["Gain there"].split()[0])
    assert [gain < 6, gain > 17.5, *[16.5 < gain < 17.7] * 3][button]
    if button > 1:
        assert list(map(number, tab.figures("blind").values())) == [[-4.1], [-4.1], [0]][button - 2]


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


def check_promise(tab, lesson, button):
    with tab.changing():
        tab.page.locator(".tries button").nth(button).click()
    plays = lesson.buttons[button].play
    tab.skip(int((PLAY_S - tab.js(SWEEP_S)) * lesson.view_options.speed) if plays else 0)
    globals()[lesson.name.replace("-", "_")](tab, button)


def go_to(tab, lesson):
    """As Forward would, which spares a new page for each."""
    address = f"history.pushState(null, '', '?lesson={lesson.name}&stage=try')"
    with tab.changing():
        tab.js(f"({address}, dispatchEvent(new Event('popstate')))")
    tab.started().page.wait_for_selector(f'.lesson h2:text-is("{lesson.title}")')


def test_on_a_site_every_lesson_keeps_a_promise(new_tab, site):
    tab = new_tab(site).open()
    for lesson in LESSONS.values():
        go_to(tab, lesson)
        check_promise(tab, lesson, len(lesson.buttons) - 1)


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_a_promise_is_kept_after_any_button_and_the_presenter_hides_none_of_it(tab, lesson):
    tab.open(f"?lesson={lesson.name}&stage=try").press("presenter")
    for button in orders_that_matter(lesson):
        check_promise(tab, lesson, button)
    assert tab.in_view(".tries button") and tab.in_view(".step button")
    assert tab.page.locator(".step button").bounding_box()["width"] > 60
    assert tab.in_view(".scores td[data-cell]") or not lesson.scenario.tracked


def test_a_typed_angle_and_a_drag_steer_the_beam(tab):
    tab.open("?lesson=steering&antennas=16").set("angle_deg", 60)
    steering(tab, 3)
    tab.open("?lesson=adding")
    tab.page.mouse.click(*tab.place_of("wave", -0.5, 0.5))
    tab.page.wait_for_url("**beam_deg=-45**")


def test_on_a_phone_the_buttons_share_a_screen_with_the_plot_and_the_table(new_tab):
    tab = new_tab(size=(390, 844), has_touch=True).open()
    for lesson in LESSONS.values():
        go_to(tab, lesson)
        tab.page.mouse.wheel(0, 2000)
        with tab.changing():
            tab.page.tap(".tries button")
        assert tab.in_view(".tries button"), lesson.name
        assert tab.in_view(f".plot.{tab.js('display.shown[0]')}"), lesson.name
        assert tab.in_view(".scores td[data-cell]") or not lesson.scenario.tracked, lesson.name
        assert tab.js("document.documentElement.scrollWidth") <= 390
