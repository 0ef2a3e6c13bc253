from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from beamcore import Scenario
from beamcore.io.source import DataFile
from beamcore.scenario.links import NO_FILES, from_query, to_query
from beamcore.scenario.settings import SETTINGS
from tests.helpers import seeded
from tests.simulation.test_properties import scenarios

WITH_TRACK = Scenario(track=DataFile("a.csv", b""), tracking_antennas=12)


def follow(query, base=None):
    return from_query(dict(parse_qsl(query, keep_blank_values=True)), base or Scenario())


def test_a_link_holds_the_changes_and_the_seed():
    assert to_query(Scenario(snr_db=0, antennas=8)) == "antennas=8&snr_db=0&seed=0"


@seeded(50)
@given(scenarios())
def test_a_link_gives_back_its_scenario(scenario):
    assert follow(to_query(scenario)) == (scenario, [])


def test_bad_keys_get_notices_while_the_rest_applies():
    scenario, notices = follow("snr_db=3&antennas=9999&omeg=0.1")
    assert scenario == Scenario(snr_db=3)
    assert "from 2 to 256" in notices[0] and "Did you mean omega?" in notices[1]


@pytest.mark.parametrize(
    ("query", "base"), [("antennas=4&tracking_antennas=8", None), ("antennas=4", WITH_TRACK)]
)
def test_values_that_clash_are_settled_with_a_notice(query, base):
    scenario, (notice,) = follow(query, base)
    assert (scenario.antennas, scenario.tracking_antennas) == (4, None)
    assert "`tracking_antennas`" in notice


@pytest.mark.parametrize("query", ["track={}", "rays={}", "motion=track&track={}", "motion=RAYS"])
def test_a_link_never_opens_a_file(query, tmp_path):
    (tmp_path / "a.csv").write_text("time_s,angle_deg\n0,1\n1,2")
    assert follow(query.format(tmp_path / "a.csv")) == (Scenario(), [NO_FILES])


def test_a_link_to_a_scenario_with_a_file_says_what_it_lacks():
    assert "a.csv" not in to_query(WITH_TRACK)
    assert follow(to_query(WITH_TRACK)) == (Scenario(tracking_antennas=12), [NO_FILES])


def test_a_flood_of_keys_gives_a_few_notices():
    scenario, notices = follow("&".join(f"k{n}=1" for n in range(5000)) + "&snr_db=3")
    assert scenario.snr_db == 3 and len(notices) == 6 and "5,000 unknown keys" in notices[-1]


ODD = ["", "nan", "-inf", "1e999", "9" * 5000, "\0", "a\nb", "2", "256", "track", "static", "1,2"]
values = st.recursive(
    st.sampled_from(ODD) | st.text() | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)


@seeded(250)
@given(
    st.dictionaries(st.sampled_from([*SETTINGS, "name", "self", "__class__"]) | st.text(), values),
    st.sampled_from([Scenario(), WITH_TRACK]),
)
def test_any_link_gives_a_valid_scenario_and_short_notices(query, base):
    scenario, notices = from_query(query, base)
    assert Scenario(**scenario.settings()) == scenario
    assert scenario.track in (None, base.track) and scenario.rays is None
    assert all(len(notice) < 400 and notice.isprintable() for notice in notices)
