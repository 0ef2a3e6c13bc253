"""No tracker may assume that the signal is as strong as the SNR says."""

import numpy as np
import pytest

from beamcore import Scenario, Simulation, SteeringTracker
from beamcore.simulation.loop import measure
from beamcore.trackers import TRACKERS
from tests.helpers import BUILT_IN, metric, record

STEERING = [name for name in BUILT_IN if issubclass(TRACKERS[name], SteeringTracker)]
ROAD = {"motion": "drive-by", "speed_kmh": 120, "distance_m": 20, "pilot_rate": 200}
STEADY_LOSS = {"blockage_start": 1, "blockage_slots": 10_000}
SHORT = {"slots": 400, "trials": 16}


def random_link(random):
    """Hardware and a channel under which a still mobile's pilots have 15 to 30 dB."""
    antennas = int(random.choice([4, 8, 12, 16, 32, 64]))
    settings = {
        "antennas": antennas,
        "rows": int(random.choice([1, 1, 4, 8])) if antennas <= 16 else 1,
        "tracking_antennas": int(random.choice([antennas, max(antennas // 2, 4)])),
        "rf_chains": 4,
        "spacing": random.choice([0.3, 0.45, 0.5, 0.5, 0.7, 1.2]),
        "phase_bits": int(random.choice([0, 0, 3, 5])),
        "element": random.choice(["isotropic", "3gpp"]),
        "angle_deg": random.uniform(-60, 60),
        "fading_db": random.choice([0, 0, 2, 4]),
        "blockage_db": random.choice([0, random.uniform(0, 12)]),
        "reacquire": bool(random.random() < 0.4),
    }
    loss_db = settings["blockage_db"] + 2 * settings["fading_db"]
    loss_db += 12 * (settings["angle_deg"] / 65) ** 2 * (settings["element"] == "3gpp")
    # Through the adapter, a pilot has only the gain of one row or one column.
    fewest = min(line.antennas for line in Scenario(**settings).subarray.lines)
    return settings | {"snr_db": min(random.uniform(15, 30) + loss_db - 10 * np.log10(fewest), 40)}


@pytest.mark.parametrize("seed", range(16))
def test_every_steering_tracker_holds_a_still_mobile(seed):
    settings = random_link(np.random.default_rng(seed)) | STEADY_LOSS
    scenario = Scenario(motion="static", trackers=STEERING, slots=250, trials=4, **settings)
    shares = measure(Simulation(scenario.replace(seed=seed)), ["perfect_share"])
    assert {name for (name, _), share in shares.items() if share.mean() < 0.9} == set(), settings


@pytest.mark.parametrize(
    "settings",
    [
        {"motion": "static", "element": "3gpp", "angle_deg": 45, "snr_db": 20},
        {"motion": "static", "element": "3gpp", "angle_deg": 45, "snr_db": 40},
        STEADY_LOSS | {"blockage_db": 6},
        {"fading_db": 4},
        ROAD | {"path_loss_exponent": 2, "road_deg": 65, "ideal_route": True, "slots": None},
    ],
)
def test_kalman_learns_the_gain(settings):
    scenario = Scenario(trackers="kalman", **SHORT | settings)
    values = measure(Simulation(scenario), ["perfect_share", "within_2sigma"])
    assert values["kalman", "perfect_share"].mean() > 0.99
    assert 0.9 < values["kalman", "within_2sigma"].mean() < 0.995


@pytest.mark.parametrize(
    "settings",
    [
        {"phase_walk_deg": 180},
        ROAD | {"path_loss_exponent": 2, "element": "3gpp", "ideal_route": True, "slots": None},
        {"motion": "wander", "omega": 0.1, "snr_db": 0},
    ],
)
def test_kalmans_band_widens_when_its_pilots_disagree_with_its_model(settings):
    assert metric("within_2sigma", "kalman", **SHORT | settings) > 0.9


@pytest.mark.parametrize(
    ("tracker", "settings"),
    [
        ("bayes", ROAD | {"carrier_ghz": 28, "path_loss_exponent": 2, "slots": None}),
        ("bayes", {"motion": "static", "element": "3gpp", "angle_deg": 60}),
        ("recursive", {"element": "3gpp", "slots": 800}),
    ],
)
def test_reacquiring_costs_nothing_on_a_link_that_is_only_weak(tracker, settings):
    plain, reacquiring = (
        metric("perfect_share", tracker, **SHORT | settings | {"trials": 6}, reacquire=flag)
        for flag in (False, True)
    )
    assert reacquiring > plain - 0.003


def test_after_a_sudden_lasting_loss_reacquiring_soon_stops_sweeping():
    lossy = STEADY_LOSS | {"blockage_db": 15, "snr_db": 20, "trials": 8}
    simulation = Simulation(Scenario(motion="static", trackers="phase", reacquire=True, **lossy))
    record(simulation, 80)
    aims = [simulation.step().trackers["phase"].pilot.beam.direction for _ in range(200)]
    assert np.abs(aims).max() < 0.05


@pytest.mark.parametrize("tracker", ["recursive", "beam-pair"])
@pytest.mark.parametrize(
    "settings",
    [
        {"snr_db": 0},
        {"snr_db": 30},
        {"reflection_db": -12, "snr_db": 20, "omega": 0.002},
        {"motion": "static", "element": "3gpp", "angle_deg": 60, "snr_db": 20},
    ],
)
def test_reacquiring_recovers_from_a_long_blockage(tracker, settings):
    blockage = {"blockage_start": 30, "blockage_slots": 200, "slots": 330, "trials": 50}
    assert metric("locked_fraction", tracker, reacquire=True, **blockage, **settings) >= 0.96


def test_reacquiring_recovers_from_a_jump_on_a_weak_link():
    weak = {"element": "3gpp", "angle_deg": 60, "snr_db": 20, "trials": 20, "reacquire": True}
    simulation = Simulation(Scenario(motion="static", trackers="recursive,beam-pair", **weak))
    record(simulation, 100)
    simulation.move_mobile(-55)
    assert all(locked[-1].all() for locked in record(simulation, 80, "locked").values())
