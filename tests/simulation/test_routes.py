"""A route is real: beams are held between pilots, and the array is deaf behind."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamcore import Scenario, Simulation, run
from beamcore.io.source import DataFile
from beamcore.simulation.stacking import join_slots
from tests.helpers import metric

TRACKS = Path(__file__).parents[2] / "assets" / "tracks"
ROAD = {"motion": "drive-by", "speed_kmh": 120, "distance_m": 20}
SLOW_PILOTS = ROAD | {"pilot_rate": 12.5, "antennas": 32}
KART = Scenario(track=TRACKS / "kart.csv", station=(0, 0), facing_deg=180, trackers="bayes")


def test_the_default_trackers_show_what_works_and_what_fails():
    result = run(Scenario(track=TRACKS / "drone.csv", slots=300))
    shares = {name: own["mean_rate"][0] / result.capacity for name, own in result.trackers.items()}
    assert list(shares) == ["bayes", "recursive", "ieee80211ad"]
    assert shares["bayes"] > 0.99 and shares["recursive"] < 0.4


def test_default_trackers_follow_the_motion_and_chosen_ones_stay():
    usual, on_the_road = Scenario().trackers, Scenario(**ROAD).trackers
    assert Scenario().replace(**ROAD).trackers == on_the_road != usual
    assert Scenario(**ROAD).replace(motion="static").trackers == usual
    assert Scenario(trackers=usual).replace(**ROAD).trackers == usual
    assert Scenario(**Scenario(**ROAD, trackers=usual).changes()).trackers == usual


@pytest.mark.parametrize(
    ("settings", "held"), [(SLOW_PILOTS, 0.890), (ROAD | {"pilot_rate": 100}, 0.9994)]
)
def test_a_beam_that_is_right_at_each_pilot_is_held_until_the_next(settings, held):
    assert metric("capacity_share", aim="mobile", **settings) == pytest.approx(held, abs=5e-4)
    assert metric("rms_error_deg", aim="mobile", **settings) == 0
    assert metric("capacity_share", aim="mobile", ideal_route=True, **settings) == pytest.approx(1)


@pytest.mark.parametrize("tracker", ["bayes", "kalman"])
def test_a_tracker_that_knows_a_velocity_aims_half_an_interval_ahead(tracker):
    circle = "".join(f"{k},{np.sin(k / 20):.9f},{np.cos(k / 20):.9f}\n" for k in range(-15, 16))
    track = DataFile("arc.csv", f"time_s,x_m,y_m\n{circle}".encode())
    # At a range of one wavelength, the phase stays known.
    radio = {"carrier_ghz": 0.299792458, "snr_db": 20}
    scenario = Scenario(track=track, station=(0, 0), facing_deg=0, pilot_rate=1, **radio)
    slots = list(Simulation(scenario.replace(trackers=tracker, trials=8)))[12:20]
    leads = [s.trackers[tracker].data_beam.direction - s.trackers[tracker].estimate for s in slots]
    assert np.mean(leads) == pytest.approx(0.025, rel=0.15)


@pytest.mark.parametrize("rows", [1, 4])
def test_rate_and_loss_are_means_over_the_way_with_its_own_gains(rows):
    lossy = {"path_loss_exponent": 2, "element": "3gpp", "reflection_db": -6, "height_m": -8}
    scenario = Scenario(**SLOW_PILOTS, **lossy, rows=rows, trackers="least-squares,bayes")
    slots = list(Simulation(scenario))[20:30]
    # The same way at 40 times the pilots. The odd ones fall in the middles of 20 equal parts.
    fine = list(Simulation(scenario.replace(pilot_rate=500, ideal_route=True, trackers="phase")))
    for slot in slots:
        first = 40 * (slot.number - 1)
        way = [instant.channel_state for instant in fine[first + 1 : first + 40 : 2]]
        assert slot.perfect_rate == pytest.approx(np.mean([w.perfect_rate(10) for w in way]), 1e-3)
        for reading in slot.trackers.values():
            rate = np.mean([channel_state.rate(reading.data_beam, 10) for channel_state in way])
            assert reading.rate == pytest.approx(rate, abs=0.06)
    bayes = slots[0].trackers["bayes"]
    way = [instant.channel_state for instant in fine[801:840:2]]
    assert bayes.loss_db == pytest.approx(
        np.mean([w.loss_db(bayes.data_beam) for w in way]), abs=0.1
    )


def test_slots_that_are_joined_for_a_page_keep_their_figures():
    scenario = KART.replace(trackers="bayes,least-squares", fading_db=3, pilot_rate=0.3)
    slots = list(Simulation(scenario))
    joined = join_slots(slots)
    assert len({len(slot.interval.shares) for slot in slots}) > 1
    assert_allclose(joined.perfect_rate, [slot.perfect_rate[0] for slot in slots], rtol=1e-5)
    for name, reading in joined.trackers.items():
        for field in ("rate", "loss_db", "locked"):
            each = [getattr(slot.trackers[name], field)[0] for slot in slots]
            assert_allclose(getattr(reading, field), each, atol=1e-3)


def test_a_mobile_that_is_held_by_hand_does_not_move_between_pilots():
    simulation = Simulation(Scenario(**SLOW_PILOTS, aim="mobile", trackers="recursive"))
    simulation.move_mobile(0)
    simulation.mobile_held = True
    assert simulation.step().trackers["recursive"].rate == pytest.approx(simulation.capacity)


@pytest.mark.parametrize("element", ["isotropic", "3gpp"])
def test_a_mobile_behind_the_array_is_30_db_down_and_not_locked(element):
    track = DataFile("back.csv", b"time_s,angle_deg\n0,100\n4,180\n")
    scenario = Scenario(track=track, aim="mobile", trackers="recursive", element=element)
    for slot in Simulation(scenario):
        assert slot.perfect_rate == pytest.approx(np.log2(1 + 160e-3))
        assert not slot.trackers["recursive"].locked


def test_only_an_ideal_route_is_heard_all_round():
    real, ideal = (run(KART.replace(ideal_route=flag)) for flag in (False, True))
    assert 0.4 < real.trackers["bayes"]["time_locked"] <= 0.5
    assert 0.4 < real.trackers["bayes"]["mean_rate"] / real.capacity < 0.52
    assert real.trackers["bayes"]["perfect_share"] > 0.85
    assert ideal.trackers["bayes"]["mean_rate"] / ideal.capacity > 0.99
