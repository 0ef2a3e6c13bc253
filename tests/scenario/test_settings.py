import pickle
from itertools import groupby

import numpy as np
import param
import pytest

from beamcore import InputError, Scenario
from beamcore.io.source import DataFile
from beamcore.scenario.settings import SETTINGS, as_text

TRACK, RAYS = DataFile("a.csv", b"track"), DataFile("b.json", b"rays")


def test_the_defaults_are_the_papers():
    s = Scenario()
    assert (s.antennas, s.spacing, s.snr_db, s.sweep_oversampling, s.step_scale) == (
        16,
        0.5,
        10,
        2,
        1,
    )


@pytest.mark.parametrize("key", SETTINGS)
def test_a_default_survives_being_typed(key):
    setting = SETTINGS[key]
    assert setting.read(key, as_text(setting.default)) == setting.default
    assert setting.label and setting.help.endswith(".")
    assert bool(setting.unset) == (setting.default is None)


def test_settings_are_params_own_types():
    antennas, edge = Scenario.param.antennas, Scenario.param.edge
    assert isinstance(antennas, param.Integer) and antennas.bounds == (2, 256)
    assert isinstance(edge, param.Selector) and list(edge.objects) == ["clip", "wrap"]
    assert Scenario().track_angle_unit is None


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("snr_db", " −3.5 ", -3.5),
        ("antennas", "8.0", 8),
        ("antennas", np.int64(8), 8),
        ("trials", "1e4", 10_000),
        ("tracking_antennas", "All", None),
        ("reacquire", "Yes", True),
        ("motion", "Drive-By", "drive-by"),
        ("trackers", "phase, Kalman phase", ("phase", "kalman")),
        ("station", "47.1, 8.5", (47.1, 8.5)),
    ],
)
def test_values_are_read_as_people_type_them(key, typed, value):
    read = getattr(Scenario(**{key: typed}), key)
    assert read == value and type(read) is type(value)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"antennas": 1}, "`antennas` must be a whole number from 2 to 256, not 1"),
        ({"antennas": 8.5}, "whole number"),
        ({"antennas": True}, "whole number"),
        ({"antennas": 10**400}, "whole number"),
        ({"angle_deg": 120}, "from -90 to 90"),
        ({"snr_db": float("nan")}, "not nan"),
        ({"snr_db": None}, "cannot be empty"),
        ({"trackers": []}, "cannot be empty"),
        ({"slots": "1,000"}, "comma has two meanings"),
        ({"trackers": "recursve"}, "Did you mean recursive"),
        ({"trackers": []}, "one or more of"),
        ({"station": "1,2,3"}, "two numbers"),
        ({"snr": 3}, "Did you mean snr_db"),
        ({"antennas": 8, "tracking_antennas": 9}, "Lower the first"),
        ({"motion": "track"}, "needs a file"),
        ({"motion": "static", "track": TRACK}, "Leave one of them out"),
        ({"track": TRACK, "rays": RAYS}, "only one"),
        ({"track": "no/such/file.csv"}, "Check the path"),
    ],
)
def test_a_bad_value_gets_one_clear_message(settings, message):
    with pytest.raises(InputError, match=message):
        Scenario(**settings)


def test_a_scenario_is_a_value():
    scenario = Scenario(snr_db=3, track=TRACK)
    twin = pickle.loads(pickle.dumps(scenario))
    assert twin == scenario != scenario.replace(snr_db=4) and hash(twin) == hash(scenario)
    assert repr(Scenario(antennas=8)) == "Scenario(antennas=8)"
    with pytest.raises(TypeError):
        scenario.snr_db = 5


@pytest.mark.parametrize(
    ("start", "changes", "expected"),
    [
        ({"motion": "static"}, {"track": TRACK}, ("track", TRACK, None)),
        ({"motion": "static"}, {"track": None}, ("static", None, None)),
        ({"motion": "static"}, {"track": "none"}, ("static", None, None)),
        ({"track": TRACK}, {"snr_db": 0}, ("track", TRACK, None)),
        ({"track": TRACK}, {"motion": "Track"}, ("track", TRACK, None)),
        ({"track": TRACK}, {"motion": "static"}, ("static", None, None)),
        ({"track": TRACK}, {"rays": RAYS}, ("rays", None, RAYS)),
        ({"track": TRACK}, {"rays": None}, ("track", TRACK, None)),
        ({"track": TRACK}, {"track": None}, ("rotation", None, None)),
    ],
)
def test_a_new_motion_or_file_displaces_the_old(start, changes, expected):
    scenario = Scenario(**start).replace(**changes)
    assert (scenario.motion, scenario.track, scenario.rays) == expected


@pytest.mark.parametrize(
    ("key", "idle", "active"),
    [
        ("omega", {"motion": "static"}, {}),
        ("step_scale", {"trackers": "kalman,least-squares"}, {"trackers": "beam-pair"}),
        ("step_offset", {}, {"step_rule": "diminishing"}),
        ("tracking_antennas", {"trackers": "ieee80211ad"}, {"trackers": "kalman"}),
        ("reflection_angle_deg", {}, {"reflection_db": 0}),
    ],
)
def test_a_setting_knows_when_it_has_no_effect(key, idle, active):
    assert not SETTINGS[key].applies(Scenario(**idle))
    assert SETTINGS[key].applies(Scenario(**active))


def test_each_group_of_settings_is_declared_in_one_piece():
    groups = [group for group, _ in groupby(setting.group for setting in SETTINGS.values())]
    assert len(groups) == len(set(groups))
