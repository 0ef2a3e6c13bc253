import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from beamcore_app.ui.glossary import MEANINGS, with_glossary
from beamcore_app.ui.palette import style_of
from tests.helpers import BUILT_IN

TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def terms(html):
    return re.findall(r'data-term="(.*?)">(.*?)<', with_glossary(html))


def test_the_words_of_the_first_screen_are_defined():
    words = "slot,pilot,data beam,broadside,mainlobe,lock,α*,capacity"
    assert set(words.split(",")) <= set(MEANINGS)


def test_a_term_is_marked_once_in_any_of_its_forms():
    html = "<p>Pilots, a pilot, the data\nbeam, 2 α*. Locked, unlocked, interlock.</p>"
    assert terms(html.replace("\n", " ")) == [
        ("pilot", "Pilots"),
        ("data beam", "data beam"),
        ("α*", "α*"),
        ("lock", "Locked"),
    ]
    assert 'data-term="data beam"' in with_glossary(html)


@pytest.mark.parametrize("words", ["pilot's", "(pilots).", "“pilot”,"])
def test_a_term_stays_on_one_line_with_its_punctuation(words):
    [unbroken] = re.findall(r'<span class="unbroken">(.*)</span>', with_glossary(f"a {words} b"))
    assert re.sub(r"<.*?>", "", unbroken) == words


def test_tags_formulas_links_and_code_are_left_alone():
    html = '<p title="slot"><math><mi>gain</mi></math> <a href="pilot">pilot</a> <code>share</code>'
    assert with_glossary(html) == html


def cielab(colour):
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(TO_XYZ @ linear / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_no_two_trackers_look_alike_and_algorithm_1_stands_well_apart(theme):
    colours = {name: cielab(getattr(style_of(name), theme)) for name in BUILT_IN}
    for first, second in combinations(BUILT_IN, 2):
        distance = np.linalg.norm(colours[first] - colours[second])
        assert distance > (35 if first == "recursive" else 25), (first, second)


def test_no_style_needs_a_query_that_older_firefox_lacks():
    sheets = list((Path(__file__).parents[2] / "app").rglob("*.css"))
    assert sheets and not [path for path in sheets if "style(--" in path.read_text("utf-8")]
