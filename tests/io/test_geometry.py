import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import AntennaArray, InputError
from beamcore.io.geometry import view_from_station
from beamcore.io.track import Track
from tests.helpers import seeded

pytestmark = pytest.mark.filterwarnings("error")

metres = st.floats(-5000, 5000)
paths = st.lists(st.tuples(metres, metres, st.floats(0, 500)), min_size=2, max_size=8)
bearings = st.floats(-360, 360)


def through(*places, origin=None):
    return Track(np.arange(len(places), dtype=float), None, np.array(places, float), origin)


def angles_deg(geometry, *times):
    return np.degrees(np.arcsin(geometry.sine_at(np.array(times, float))))


def test_angles_are_positive_to_the_right_of_the_facing():
    road = through((10, 10, 0), (10, -10, 0))
    assert_allclose(
        angles_deg(view_from_station(road, (0, 0), facing_deg=90), 0, 0.5, 1, 9),
        [-45, 0, 45, 45],
        atol=1e-9,
    )


def test_height_narrows_the_angle_that_a_horizontal_array_sees():
    climb = through((30, 0, 100), (30, 0, 140))
    assert_allclose(
        view_from_station(climb, (0, 0), facing_deg=0).sine_at(np.array([0, 1])), [1, 0.6]
    )
    assert_allclose(view_from_station(climb, (0, 0), 40, 0).sine_at(np.array([0, 1])), [0.6, 1])


def test_a_station_with_no_facing_looks_at_the_middle_of_the_track():
    geometry = view_from_station(through((10, -10, 0), (-10, -10, 0)), (0, 0))
    assert geometry.facing_deg == pytest.approx(180)


def test_a_geographic_track_takes_a_geographic_station():
    road = through((0, 0, 0), (111.17, 0, 0), origin=(47, 8, 0))
    assert_allclose(
        angles_deg(view_from_station(road, (46.999, 8), facing_deg=0), 0, 1), [0, 45], atol=0.01
    )
    with pytest.raises(InputError, match="latitude and a longitude"):
        view_from_station(road, (500, 20))


def test_the_time_behind_the_array_is_measured():
    road = through((10, 30, 0), (10, -10, 0))
    behind = view_from_station(road, (0, 0), facing_deg=0).behind(AntennaArray())
    assert behind.ever and behind.share == pytest.approx(0.25, abs=0.005)


def test_the_peak_speed_is_found_between_two_points():
    road = through((-100, 200, 0), (100, 200, 0))  # 1 rad/s as it passes
    assert (
        "The peak angular speed is 57.3°/s." in view_from_station(road, (0, 0), facing_deg=0).report
    )


def test_angles_take_the_short_way_round_and_need_no_station():
    geometry = view_from_station(Track(np.array([0, 1.0]), np.radians([350, 10])), station=(1, 2))
    assert_allclose(angles_deg(geometry, 0, 0.25, 1), [-10, -5, 10])
    assert geometry.offset_m is None


def test_a_mobile_may_pass_through_the_station():
    geometry = view_from_station(through((-1, 0, 0), (0, 0, 0), (1, 0, 0)), (0, 0), facing_deg=0)
    assert_allclose(geometry.sine_at(np.arange(3.0)), [-1, 0, 1])


@seeded(40)
@given(paths, st.none() | bearings, st.floats(0, 100))
def test_the_default_station_has_the_whole_track_in_front(places, facing, height):
    geometry = view_from_station(through(*places), None, height, facing)
    times = np.linspace(0, len(places) - 1, 200)
    assert np.abs(angles_deg(geometry, *times)).max() <= 60 + 1e-6
    assert not geometry.behind(AntennaArray()).ever


@seeded(25)
@given(paths, bearings, metres)
def test_turning_and_moving_the_whole_scene_changes_no_angle(places, turn_deg, shift):
    east, north, up = np.array(places).T
    moved = (east + 1j * north) * np.exp(-1j * np.radians(turn_deg)) + shift
    before = view_from_station(through(*places), (0, 0), -1, 20)
    after = view_from_station(
        through(*zip(moved.real, moved.imag, up, strict=True)), (shift, 0), -1, 20 + turn_deg
    )
    assert_allclose(after.sine_at(after.time_s), before.sine_at(before.time_s), atol=1e-9)


def test_a_geographic_station_is_reported_as_given_and_refused_when_swapped():
    road = through((0, 0, 0), (100, 0, 0), origin=(42.0, -71.0, 0.0))
    assert (
        "latitude 44.000000, longitude -71.000000" in view_from_station(road, (44, -71)).report[0]
    )
    with pytest.raises(InputError, match="latitude first"):
        view_from_station(road, (-71, 42))
