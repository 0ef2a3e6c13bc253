"""What people have saved, shared or written against release 1 must keep working.

Never write the fixtures again to make these pass. Add new ones beside them.
"""

import json
from importlib import import_module
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from beamcore import Scenario, load_scenario, run, save_scenario
from beamcore.scenario.links import from_query
from beamcore.scenario.settings import SETTINGS
from beamcore_app.lessons.library import load_lessons, read_lesson
from beamcore_app.marking.hand_ins import read_folder
from beamcore_app.marking.marks import mark

FIXTURES = Path(__file__).parent / "fixtures"
PUBLIC_NAMES = """
    AntennaArray ChainOutputs InputError LinearArray Reading Result Scenario Setup Simulation Slot
    Steered SteeringTracker Trace Tracker Weighted load_plugin load_scenario run save_scenario
    theory
"""
THEORY_NAMES = """
    best_step capacity channel_crlb crlb direction_crlb fisher_information fisher_matrix
    in_mainlobe max_fisher_information pull stable_points unknown_gain_crlb unstable_points
    variance_ratio monopulse_crlb
"""
EXPERIMENT_NAMES = "Outcome execute experiment sweep"
APP_NAMES = "Dashboard figure plot"
KEYS = """
    antennas tracking_antennas spacing sweep_oversampling phase_bits trackers step_scale
    step_rule step_offset edge reacquire motion omega angle_deg speed_kmh distance_m pilot_rate
    snr_db phase_error_deg phase_walk_deg reflection_db reflection_angle_deg
    reflection_phase_deg blockage_slots blockage_start blockage_db track station
    station_height_m facing_deg track_columns track_angle_unit track_time_unit
    track_position_unit track_height_unit track_date_order track_number track_interval_s
    track_encoding rays ray_rx ray_tx seed slots trials
    rows element aim beam_deg elevation_deg road_deg height_m climb_m ideal_route mobiles slot_ms
    carrier_ghz path_loss_exponent fading_db coherence_slots reflection_elevation_deg beam_powers
    beam_passes beam_span_deg beam_unit beam_layout beam_pick beam_force
    rf_chains interferer_db interferer_angle_deg interferer_elevation_deg
    outage_db kalman.process_noise
"""


def test_a_saved_scenario_still_gives_the_run_that_it_gave():
    trackers = run(load_scenario(FIXTURES / "scenario_v1.toml")).summary()["trackers"]
    rates = {name: metrics["mean_rate"] for name, metrics in trackers.items()}
    recorded = json.loads((FIXTURES / "mean_rates_v1.json").read_text())
    # Kalman now learns the channel's gain. It may lose half a point of capacity for that.
    assert rates.pop("kalman") > recorded.pop("kalman") - 0.005 * np.log2(1 + 12 * 10**0.75)
    assert rates == pytest.approx(recorded, abs=0.005)


@pytest.mark.parametrize("name", ["drive-by", "behind", "rays", "no-trackers"])
def test_a_route_of_version_1_stays_ideal_and_gives_the_run_that_it_gave(name, tmp_path):
    scenario = load_scenario(FIXTURES / "routes_v1" / f"{name}.toml")
    trackers = run(scenario).summary()["trackers"]
    rates = {tracker: metrics["mean_rate"] for tracker, metrics in trackers.items()}
    recorded = json.loads((FIXTURES / "routes_v1" / "mean_rates.json").read_text())[name]
    assert scenario.ideal_route and rates == pytest.approx(recorded, abs=0.005)
    save_scenario(scenario, tmp_path / "again.toml")
    assert load_scenario(tmp_path / "again.toml").ideal_route


def test_any_other_route_is_real(tmp_path):
    for version in ("", "format_version = 2"):
        (tmp_path / "road.toml").write_text(f'{version}\nmotion = "drive-by"')
        assert load_scenario(tmp_path / "road.toml").real_route
    assert load_scenario(FIXTURES / "scenario_v1.toml", motion="drive-by").real_route
    assert from_query({"motion": "drive-by"}, Scenario())[0].real_route


def test_a_lesson_of_version_1_keeps_its_ideal_route_under_every_button(tmp_path):
    lesson = read_lesson(FIXTURES / "lesson_v1.toml")
    assert all(lesson.scenario.replace(**each.changes).ideal_route for each in lesson.buttons)
    text = (FIXTURES / "lesson_v1.toml").read_text("utf-8")
    (tmp_path / "new.toml").write_text(f"format_version = 2\n{text}", "utf-8")
    assert read_lesson(tmp_path / "new.toml").scenario.real_route


def test_a_hand_in_of_version_1_keeps_its_marks():
    course = load_lessons([FIXTURES / "homework_v1" / "lessons"])
    hand_ins, problems = read_folder(FIXTURES / "homework_v1" / "hand-ins")
    marks = mark(hand_ins, course)
    assert (marks.totals, marks.out_of, marks.notes, problems) == ([2], 2, [[]], [])
    given = [question.answers[0].answer.text for question in marks.questions]
    assert given == ["2", "6,0", "100", "The step is short.\nSo it lags."]


def test_a_shared_link_still_opens_the_same_scenario():
    query = dict(parse_qsl(urlsplit((FIXTURES / "link_v1.txt").read_text().strip()).query))
    assert from_query(query, Scenario()) == (load_scenario(FIXTURES / "scenario_v1.toml"), [])


@pytest.mark.parametrize(
    ("package", "names"),
    [
        ("beamcore", PUBLIC_NAMES),
        ("beamcore.theory", THEORY_NAMES),
        ("beamcore.experiments", EXPERIMENT_NAMES),
        ("beamcore_app", APP_NAMES),
    ],
    ids=["beamcore", "theory", "experiments", "app"],
)
def test_public_names_last(package, names):
    """A new public name must be listed here too, or nothing would guard it."""
    module = import_module(package)
    assert set(names.split()) == set(module.__all__)
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
    for name in module.__all__:
        docstring = getattr(module, name).__doc__ or ""
        assert docstring and not docstring.startswith(f"{name}("), f"{name} has no docstring"


def test_the_keys_of_settings_last():
    assert set(KEYS.split()) <= set(SETTINGS)
