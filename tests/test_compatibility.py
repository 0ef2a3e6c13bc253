"""What people have saved, shared or written against release 1 must keep working.

Never write the fixtures again to make these pass. Add new ones beside them.
"""

import json
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

import beamcore
from beamcore import Scenario, load_scenario, run
from beamcore.scenario.links import from_query
from beamcore.scenario.settings import SETTINGS

FIXTURES = Path(__file__).parent / "fixtures"
PUBLIC_NAMES = """
    InputError LinearArray Reading Result Scenario Setup Simulation Slot Steered SteeringTracker
    Trace Tracker Weighted load_plugin load_scenario run save_scenario theory
"""
THEORY_NAMES = """
    best_step capacity channel_crlb crlb fisher_information in_mainlobe max_fisher_information
    pull stable_points unstable_points variance_ratio
"""
KEYS = """
    antennas tracking_antennas spacing sweep_oversampling phase_bits trackers step_scale
    step_rule step_offset edge reacquire motion omega angle_deg speed_kmh distance_m pilot_rate
    snr_db phase_error_deg phase_walk_deg reflection_db reflection_angle_deg
    reflection_phase_deg blockage_slots blockage_start blockage_db track station
    station_height_m facing_deg track_columns track_angle_unit track_time_unit
    track_position_unit track_height_unit track_date_order track_number track_interval_s
    track_encoding rays ray_rx ray_tx ray_carrier_ghz seed slots trials
"""


def test_a_saved_scenario_still_gives_the_run_that_it_gave():
    trackers = run(load_scenario(FIXTURES / "scenario_v1.toml")).summary()["trackers"]
    rates = {name: metrics["mean_rate"] for name, metrics in trackers.items()}
    recorded = json.loads((FIXTURES / "mean_rates_v1.json").read_text())
    assert rates == pytest.approx(recorded, abs=0.005)


def test_a_shared_link_still_opens_the_same_scenario():
    query = dict(parse_qsl(urlsplit((FIXTURES / "link_v1.txt").read_text().strip()).query))
    assert from_query(query, Scenario()) == (load_scenario(FIXTURES / "scenario_v1.toml"), [])


@pytest.mark.parametrize(
    ("module", "names"),
    [(beamcore, PUBLIC_NAMES), (beamcore.theory, THEORY_NAMES)],
    ids=["beamcore", "theory"],
)
def test_public_names_last(module, names):
    assert set(names.split()) <= set(module.__all__) <= set(dir(module))


def test_the_keys_of_settings_last_and_keep_their_columns_in_a_csv():
    assert list(SETTINGS)[: len(KEYS.split())] == KEYS.split()
