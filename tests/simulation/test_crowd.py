"""A crowd in round robin, against its definition and against the link budget."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import InputError, Scenario, Simulation, load_scenario, run, save_scenario, theory
from beamcore.experiments import execute, experiment
from beamcore.scenario import from_query
from beamcore.scenario.conditions import TURNING_MOTIONS
from beamcore.simulation import crowd_places, limit_range_m

CROWD = Scenario(mobiles=1000, trials=400, tracking_antennas=8, trackers="recursive", slots=300)


def places(simulation, rounds):
    """As complex metres, by round and mobile."""
    x = np.array([simulation.step().x for _ in range(rounds)])
    across, up = crowd_places(simulation.motion, x)
    return across + 1j * up


def test_each_mobile_has_its_own_start_and_range_and_all_keep_one_speed():
    simulation = Simulation(CROWD.replace(speed_kmh=72, distance_m=50, slot_ms=0.1))
    way = places(simulation, 2)
    assert_allclose(np.abs(way[1] - way[0]), 20 * 0.1, rtol=1e-3)
    assert_allclose(np.quantile(np.abs(way[0]), [0, 1]), [50, 100], atol=1)
    assert_allclose(np.quantile(np.angle(way[0], deg=True), [0, 0.5, 1]), [30, 90, 150], atol=6)
    assert np.mean((way[1] - way[0]).real > 0) == pytest.approx(0.5, abs=0.07)
    simulation.retune(simulation.scenario.replace(slot_ms=0.3))
    assert_allclose(np.abs(places(simulation, 1)[0] - way[1]), 20 * 0.3, rtol=1e-3)


@pytest.mark.parametrize("motion", TURNING_MOTIONS)
def test_a_mobile_goes_the_same_way_in_a_sample_of_the_crowd(motion):
    few, many = (places(Simulation(CROWD.replace(motion=motion, trials=n)), 30) for n in (5, 60))
    assert_array_equal(few, many[:, :5])
    assert len(set(many[0].real)) == 60


@pytest.fixture(scope="module")
def budget():
    """The link budget's speed limit in rad a pilot, which is measured on a grid of 0.002."""
    small = Scenario(trials=6, slots=1000, trackers="recursive")
    return execute(experiment("link-budget", small, beams=2)).figures["limit"].value


@pytest.mark.parametrize(
    ("mobiles", "slot_ms", "speed_kmh"), [(1000, 0.2, 160), (400, 1, 90), (750, 0.5, 80)]
)
def test_the_crowd_breaks_up_where_the_link_budget_says(budget, mobiles, slot_ms, speed_kmh):
    scenario = CROWD.replace(mobiles=mobiles, slot_ms=slot_ms, speed_kmh=speed_kmh)
    ranges, result = np.abs(places(Simulation(scenario), 1)[0]), run(scenario)
    keeps_up = result.trackers["recursive"]["mean_rate"] >= theory.GOOD_SHARE * result.capacity
    edge = speed_kmh / 3.6 * mobiles * slot_ms / 1000 / budget
    assert 0.2 < np.mean(ranges < edge) < 0.8
    assert keeps_up[ranges > 1.04 * edge].mean() > 0.99
    assert not keeps_up[ranges < 0.96 * edge].any()
    assert limit_range_m(scenario, "recursive") == pytest.approx(edge, rel=0.002 / budget)


def test_only_algorithm_1_on_a_path_with_a_top_speed_has_an_arc():
    assert limit_range_m(CROWD.replace(motion="swing"), "recursive")
    assert limit_range_m(CROWD, "kalman") is None
    assert limit_range_m(CROWD.replace(motion="wander"), "recursive") is None


def test_a_crowd_that_would_spin_is_refused_and_its_link_opens_without_it():
    with pytest.raises(InputError, match=r"turn 1\.389 rad .* Lower `mobiles`"):
        CROWD.replace(slot_ms=10)
    scenario, [notice] = from_query({"mobiles": "1000", "slot_ms": "10"}, Scenario())
    assert not scenario.crowded and "limit is 1" in notice


@pytest.mark.filterwarnings("ignore::beamcore.errors.IdleSettingWarning")
def test_other_motions_and_studies_of_omega_have_one_mobile():
    assert not CROWD.replace(motion="drive-by").crowded
    for name in ("speed", "link-budget", "ranking", "unknown-phase"):
        studies = experiment(name, CROWD).studies
        assert not any(point.crowded for study in studies for point in study.points)


def test_a_crowd_is_simulated_whole_unless_its_trials_are_set(tmp_path):
    crowd = Scenario(mobiles=40)
    assert len(run(crowd.replace(slots=2)).trackers["recursive"]["mean_rate"]) == 40
    assert [crowd.replace(mobiles=count).trials for count in (7, None)] == [7, 1]
    assert Scenario(trials=1).replace(mobiles=40).trials == 1
    assert pickle.loads(pickle.dumps(crowd.replace(trials=40))).replace(mobiles=7).trials == 40
    assert from_query({"mobiles": "40", "trials": "1"}, Scenario())[0].changes()["trials"] == 1
    save_scenario(Scenario(), tmp_path / "alone.toml")
    assert load_scenario(tmp_path / "alone.toml", mobiles=40).trials == 40
