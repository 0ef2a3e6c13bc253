"""What each lesson must show after a button and three seconds of play.

A promise has its lesson's name. Its `screen` is a browser's `Tab`, or a `Screen` with no browser.
"""

import numpy as np
import pytest

from tests.reference import number

PLAY_S = 3
ONE = "Algorithm 1"


def check_promise(screen, lesson, button):
    """The button has just been pressed."""
    plays = lesson.buttons[button].play
    screen.skip(int((PLAY_S - screen.sweep_seconds()) * lesson.view_options.speed) if plays else 0)
    globals()[lesson.name.replace("-", "_")](screen, button)


def scores(screen):
    """By tracker: its share, its RMS error and its lock."""
    rows = screen.scores().items()
    return {name: (number(share), number(error), lock) for name, (share, error, lock) in rows}


def keeping_up(screen):
    return {name for name, (share, _, _) in scores(screen).items() if share >= 95}


def adding(screen, button):
    low, high = [(8, 8), (4, 5.5), (0, 0.2), (1.5, 2)][button]
    assert low <= number(screen.figures("phasors")["Sum"].split()[0]) <= high
    arrows = screen.drawn("phasors/arrows")
    assert low - 0.05 <= abs(arrows["xs"][1][-1] - arrows["xs"][1][0]) <= high + 0.05


def steering(screen, button):
    peak, width, angle = [(9, 12.8, 0), (12, 6.4, 0), (18.1, 1.6, 0), (12, 13, 60)][button]
    figures, beam = screen.figures("pattern"), screen.drawn("pattern/beam")
    assert (number(figures["Peak"]), number(figures["Beamwidth"])) == (peak, width)
    assert beam["deg"][0][np.argmax(beam["db"][0])] == pytest.approx(angle, abs=0.1)
    assert max(beam["db"][0]) == pytest.approx(peak, abs=0.1)


def sweep(screen, button):
    assert scores(screen)[ONE][2] == ["✓ locked", "✓ locked", "✕ lost"][button]
    assert len(screen.drawn("pattern/sweep pilots")["x"]) == 16


def one_pilot(screen, button):
    side, before = (-1, 1)[button], screen.drawn("pull/points")["x"][-1]
    screen.step()
    assert np.sign(number(screen.numbers()[2])) == side
    assert 0 < side * screen.drawn("pull/points")["x"][-1] < side * before


def sidelobe(screen, button):
    assert scores(screen)[ONE][2] == ["✓ locked", "✕ lost", "✕ lost"][button]
    rest = [0, 2 / 7, -4 / 7][button]
    assert screen.drawn("pull/points")["x"][-1] == pytest.approx(rest, abs=0.01)


def step(screen, button):
    share, error, _ = scores(screen)[ONE]
    assert [share < 80 and error > 3, share > 99 and error < 0.3, error > 1][button]


def bound(screen, button):
    assert screen.at_end()
    [figure] = screen.figures("bound").values()
    ratio, margin = map(number, figure.split("±"))
    assert ratio > 4 if button == 0 else abs(ratio - [1, 2.29][button - 1]) <= margin < 0.05 * ratio


def race(screen, button):
    assert len(keeping_up(screen)) > 1 if button < 2 else keeping_up(screen) == {ONE}


def speed_limit(screen, button):
    assert bool(keeping_up(screen)) == [False, True, True, False, True][button]


def endfire(screen, button):
    (_, sine, lock), (_, angle, _) = scores(screen).values()
    if button < 2:
        assert sine < 5 and (angle > 20) == (button == 1)
    else:
        assert lock == "aliased" and len(keeping_up(screen)) == 2


def phase(screen, button):
    assert keeping_up(screen) == ({"Phase"} if button else {"Phase", ONE})


def unknown_phase(screen, button):
    _, error, lock = scores(screen)[ONE]
    assert [error < 0.5, error > 2 and lock == "✓ locked", "lost" in lock][button]
    assert "Beam pair" in keeping_up(screen)


def power_alone(screen, button):
    assert keeping_up(screen) == [{ONE}, set(), {"Bayes"}, {"Bayes"}][button]
    assert ("lost" in scores(screen)[ONE][2]) == (button > 0)


def crowd(screen, button):
    mobiles = screen.drawn("crowd/mobiles")
    lost = np.hypot(mobiles["x"], mobiles["y"])[np.array(mobiles["marker"]) == "x"]
    assert len(mobiles["x"]) == [1000, 1000, 500, 1000][button]
    assert len(lost) > 200 if button == 1 else len(lost) <= 5
    assert (lost < number(screen.figures("crowd")["Arc at"].split()[0])).all() or button != 1
    assert screen.now("locked", ONE) == pytest.approx(100 * (1 - len(lost) / len(mobiles["x"])))


def panel(screen, button):
    gain = number(screen.figures("sky")["Gain there"].split()[0])
    assert [gain < 6, gain > 17.5, *[16.5 < gain < 17.7] * 3][button]
    if button > 1:
        [heard] = screen.figures("blind").values()
        assert number(heard) == [-4.1, -4.1, 0][button - 2]


def beam_of(screen):
    """The peak, the beamwidth and the highest sidelobe."""
    return [number(text) for text in screen.figures("gain").values()]


def tapers(screen, button):
    expected = [(12, 6.4, -13.1), (11.4, 8, -30), (10.5, 9.9, -50), (11.4, 8.1, -30)]
    assert beam_of(screen) == [*[*expected, (10.5, 9.7, -31.5)][button]]


def error_floor(screen, button):
    peak, _, sidelobe = beam_of(screen)
    low, high = [(-50, -50), (-27, -24), (-26, -16), (-26, -16), (-33, -25)][button]
    assert low <= sidelobe <= high and peak > 9.5


def squint(screen, button):
    share = screen.now("rate", "A perfect beam") / screen.now("rate", "Capacity")
    assert share == pytest.approx([0.987, 0.766, 1, 0.993][button], abs=0.001)


def link_budget(screen, button):
    assert bool(keeping_up(screen)) == (button != 2)
    assert screen.now("rate", "Capacity") == pytest.approx(6.19 if button == 1 else 8.18, abs=0.01)


def monopulse(screen, button):
    side = (1, -1)[button]
    assert side * number(screen.figures("monopulse")["Offset"]) == 0.48
    screen.step()
    measured = number(screen.figures("monopulse")["Measured Δ/Σ"])
    assert side * measured == pytest.approx(np.tan(np.pi / 2 * 0.48), abs=0.15)
    assert abs(number(screen.numbers()[-1].partition("→")[2].split()[0])) < 0.02


def sinr_of(screen):
    return number(screen.remark("pattern").split("SINR")[1].split()[0])


def interferer(screen, button):
    assert sinr_of(screen) == [-2.5, 10.2, 11.4, -10][button]


def null(screen, button):
    if button < 3:
        assert sinr_of(screen) == [-2.5, 21.7, 15.4][button]
    else:
        assert keeping_up(screen) == {"Monopulse"}
