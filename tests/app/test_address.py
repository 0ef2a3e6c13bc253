"""What is in view is in the address, and what differs from the defaults has a chip."""

import re

import pytest

from beamcore import Scenario
from beamcore_app.sharing.link import read_link
from tests.app.page import LESSONS, Page
from tests.app.test_dashboard import ROOT

WALK = (ROOT / "assets" / "tracks" / "walker.csv").read_bytes()
#: As the address bar of the first releases had them.
OLD_LINKS = {
    "lesson=steering&antennas=16&trackers=recursive&motion=static&angle_deg=60&snr_db=20&seed=0": {
        "antennas": 16,
        "angle_deg": 60,
        "snr_db": 20,
    },
    "lesson=bound&trackers=recursive&step_rule=diminishing&motion=static-random&slots=1000"
    "&trials=500&seed=0": {"slots": 1000, "trials": 500},
}


def chips(page):
    return re.findall(r'class="chip" data-send="(\w+)"', page.dashboard._chips.root.html)


@pytest.mark.parametrize(("query", "settings"), OLD_LINKS.items())
def test_an_old_link_to_a_lesson_opens_with_its_own_settings(query, settings):
    link = read_link(query, LESSONS)
    assert link.lesson and not link.notices
    assert {key: getattr(link.scenario, key) for key in settings} == settings


def test_a_view_that_does_not_exist_is_named_and_the_rest_applies():
    page = Page("tab=nowhere&lesson=race&stage=explain&experiment=x")
    assert "no tab 'nowhere'" in page.notices and "no experiment 'x'" in page.notices
    assert page.query.startswith("lesson=race&stage=explain&")


def test_going_back_to_another_tab_keeps_the_run():
    page = Page("snr_db=0")
    page.pull_to(30)
    page.view.tab = "lessons"
    page.dashboard._address.revisit("?snr_db=0&seed=0")
    assert (page.view.tab, page.ask(30)) == ("live", [])


def test_a_lessons_settings_never_stand_in_the_address_that_came_before():
    page, queries = Page(), []
    page.dashboard._address.bar.param.watch(lambda e: queries.append(e.new["query"]), "address")
    page.view.begin(LESSONS["race"].scenario, LESSONS["race"])
    assert queries and all(query.startswith("lesson=race&") for query in queries)


def test_going_back_from_a_lesson_finds_the_file_again():
    page = Page()
    page.upload("track", "walker.csv", WALK)
    loaded, query = page.scenario, page.query
    page.view.begin(LESSONS["race"].scenario, LESSONS["race"])
    page.dashboard._address.revisit(query)
    assert (page.scenario, page.view.lesson, page.notices) == (loaded, None, "")


def test_folded_settings_get_the_first_chips_and_each_resets_its_own():
    page = Page("snr_db=0&tracking_antennas=8&fading_db=3")
    assert chips(page) == ["tracking_antennas", "fading_db", "snr_db"]
    page.dashboard._chips.reset("tracking_antennas")
    assert page.scenario == Scenario(snr_db=0, fading_db=3)
    page.dashboard._chips.reset("all")
    assert (page.scenario, chips(page)) == (Scenario(), [])


def test_a_files_chip_holds_its_name_as_text_and_unloads_it():
    page = Page()
    page.upload("track", '<b>"walk.csv', WALK)
    assert "track" in chips(page) and "motion" not in chips(page)
    assert "&lt;b&gt;&quot;walk" in page.dashboard._chips.root.html
    assert "<b>" not in page.dashboard._chips.root.html
    page.dashboard._chips.reset("track")
    assert (page.scenario.motion, page.scenario.track, page.notices) == ("rotation", None, "")


def test_a_lessons_own_settings_get_chips_once_it_is_out_of_view():
    page = Page("lesson=steering&antennas=64")
    assert chips(page) == ["antennas"]
    page.dashboard._chips.reset("all")
    assert page.scenario == LESSONS["steering"].scenario
    page.view.tab = "lessons"
    assert {"aim", "motion"} < set(chips(page))
    page.dashboard._chips.reset("all")
    assert (page.scenario, page.view.lesson, page.view.tab) == (Scenario(), None, "lessons")


def test_the_title_says_what_is_in_view():
    page = Page("lesson=race&stage=try")
    assert page.dashboard._address.bar.address["title"] == "Comparing trackers: try · Beamcore"


def test_a_lessons_small_print_follows_its_buttons_and_the_last_notice_goes():
    page = Page("lesson=panel&stage=try")
    page.press("Drone up")
    words = re.sub("<.*?>", "", page.parts("given")[0].html)
    assert "Elevation 3°" in words and "drive-by" not in words and "Speed" not in words
    page = Page("lesson=null&stage=explain")
    page.press("Finish")
    assert "last lesson" in page.notices
    page.view.tab = "lessons"
    assert not page.notices
