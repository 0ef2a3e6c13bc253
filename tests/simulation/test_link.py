"""The link budget, against Friis's equation."""

from pathlib import Path

import numpy as np
import pytest

from beamcore import InputError, Scenario, Simulation, load_scenario, run, save_scenario
from beamcore.experiments import execute, experiment, sweep
from beamcore.io.source import DataFile
from beamcore.scenario import from_query, what_was_read
from beamcore.simulation import snr_db_of
from tests.helpers import BUILT_IN, npz

LINK = {"tx_power_dbm": 17, "carrier_ghz": 39, "bandwidth_mhz": 0.2, "trackers": "recursive"}
NOISE_DBM = 10 * np.log10(1.380649e-23 * 290 * 2e5 * 1000) + 7
ASSETS = Path(__file__).parents[2] / "assets"


def friis_db(range_m):
    return 17 + 20 * np.log10(299_792_458 / 39e9 / (4 * np.pi * range_m)) - NOISE_DBM


def snr_in_slots(scenario, count=1):
    """At one antenna, with shape (slots, trials)."""
    simulation = Simulation(scenario)
    gains = [simulation.step().channel_state.perfect_gain for _ in range(count)]
    return 10 * np.log10(simulation.snr * np.array(gains) / scenario.array.elements)


@pytest.mark.parametrize(
    ("settings", "more_db"),
    [
        ({}, 0),
        ({"motion": "static", "element": "3gpp"}, 8),
        ({"noise_figure_db": 10}, -3),
        ({"path_loss_exponent": 3}, -10 * np.log10(250)),
        ({"path_loss_exponent": 0}, 20 * np.log10(250)),
        ({"track": ASSETS / "tracks" / "walker.csv"}, 0),
    ],
)
def test_without_a_position_the_range_is_the_distance(settings, more_db):
    scenario = Scenario(distance_m=250, **LINK | settings)
    assert snr_in_slots(scenario) == pytest.approx(friis_db(250) + more_db, abs=1e-4)


def test_on_a_route_the_range_is_the_mobiles_own():
    road = Scenario(
        motion="drive-by", distance_m=30, height_m=-40, road_deg=45, speed_kmh=180, **LINK
    )
    expected = friis_db(np.hypot(50, [-30, -20, -10, 0]))
    assert snr_in_slots(road, 4)[:, 0] == pytest.approx(expected, abs=1e-4)
    track = DataFile("a.csv", b"time_s,x_m,y_m\n0,0,80\n1,0,30\n")
    walk = Scenario(track=track, station=(0, 0), facing_deg=0, **LINK)
    assert snr_in_slots(walk, 2)[:, 0] == pytest.approx(friis_db(np.array([80, 70])), abs=1e-4)


def test_each_mobile_of_a_crowd_has_its_own_range():
    crowd = Scenario(mobiles=6, **LINK)
    ranges = 100 * Simulation(crowd).motion.crowd.relative_range
    assert snr_in_slots(crowd)[0] == pytest.approx(friis_db(ranges), abs=1e-4)


def test_a_ray_file_brings_its_own_path_gains():
    gains = np.array([[1e-5], [2e-6]]) + 0j
    angles = {"theta_r": np.full((2, 1), np.pi / 2), "phi_r": np.zeros((2, 1))}
    rays = npz(a=gains, tau=np.full((2, 1), 1e-7), **angles)
    snrs = snr_in_slots(Scenario(rays=rays, ray_phase="without-delay", **LINK), 2)
    assert snrs == pytest.approx(17 + 20 * np.log10(abs(gains)) - NOISE_DBM, abs=1e-4)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("power", "scale"), [(-60, 1000), (100, 0.1)])
def test_the_weakest_and_the_strongest_budgets_give_finite_figures(power, scale):
    link = {"carrier_ghz": scale, "bandwidth_mhz": scale, "distance_m": scale**1.6 + 0.1}
    scenario = Scenario(tx_power_dbm=power, path_loss_exponent=6, reacquire=True, slots=20, **link)
    for figures in run(scenario.replace(rf_chains=4, trackers=BUILT_IN)).trackers.values():
        assert np.isfinite([figures["mean_rate_mbps"], figures["rms_error_deg"]]).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tx_power_dbm": 0}, "needs `carrier_ghz` and `bandwidth_mhz`"),
        ({"tx_power_dbm": 0, "carrier_ghz": 28}, "needs `bandwidth_mhz`,"),
        ({"bandwidth_mhz": 400}, "needs `carrier_ghz`,"),
        ({"bandwidth_mhz": 4000, "carrier_ghz": 2.4}, "is more than `carrier_ghz`"),
    ],
)
def test_what_is_missing_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        Scenario(**settings)
    scenario, notices = from_query(settings | {"antennas": 8}, Scenario())
    assert message in notices[0] and scenario.antennas == 8 and not scenario.band


def test_measured_sweeps_say_which_hardware_they_ignore():
    plain = Scenario(beam_powers=ASSETS / "sweeps" / "simulated-street.csv", slots=30)
    real = plain.replace(**LINK | {"trackers": None}, taper="hann", element_gain_error_db=2)
    assert "`taper`, `element_gain_error_db`" in what_was_read(real)[-1]
    with pytest.warns(UserWarning, match="`taper` has no effect here. It needs a run without"):
        assert run(real).summary()["trackers"] == run(plain).summary()["trackers"]


def test_a_saved_file_takes_free_space_when_it_gets_a_power_unless_it_chose(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text("path_loss_exponent = 0.0")
    assert load_scenario(path, **LINK).path_loss_exponent == 2
    for saved, exponent in ((Scenario(), 2), (Scenario(path_loss_exponent=0, **LINK), 0)):
        save_scenario(saved, path)
        assert load_scenario(path, **LINK).path_loss_exponent == exponent


def test_experiments_follow_the_budget():
    scenario = Scenario(slots=10, trials=2, antennas=4, **LINK)
    [study, *_] = experiment("speed", scenario).studies
    snrs = sorted({snr_db_of(point) for point in study.points})
    assert snrs == pytest.approx([friis_db(100) - 10, friis_db(100)])
    assert len({point.tx_power_dbm for point in sweep(scenario).studies[0].points}) == 13
    [chart] = execute(sweep(scenario, {"distance_m": [100, 200]}, "mean_rate_mbps")).charts
    near, far = (point.estimate.value for point in chart.series[0].points)
    assert near - far == pytest.approx(2 * 0.2, rel=0.02)  # 6 dB are 2 bit/s/Hz
