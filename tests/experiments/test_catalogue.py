"""Each experiment, at a small size, shows what it is there to show."""

import math

import numpy as np
import pytest

from beamcore import InputError, Scenario, Simulation, Steered, theory
from beamcore.experiments import execute, experiment
from beamcore.experiments.catalogue import EXPERIMENTS
from beamcore.experiments.runner.job import Job
from beamcore.experiments.runner.measures import shares_between_pilots
from beamcore.io.source import DataFile
from tests.helpers import NO_NUMBER, ONE_CHAIN, share


def outcome_of(name, options=None, **settings):
    return execute(experiment(name, Scenario(**settings), **options or {}))


def heights(series):
    return np.array([point.estimate.value for point in series.points])


def test_static_reaches_the_bound():
    outcome = outcome_of("static", trackers="recursive,ieee80211ad", trials=2000, slots=200)
    bound = outcome.charts[1].series[0]
    assert heights(bound)[-1] == pytest.approx(31 / 450 / 200)
    assert outcome.figures["recursive, locked trials"].value == pytest.approx(1, abs=0.12)
    assert outcome.figures["recursive, all trials"].value > 1
    assert heights(outcome.charts[0].series[2])[-1] == pytest.approx(12.2, rel=0.1)


def test_sinusoid():
    outcome = outcome_of("sinusoid", trackers="recursive,ieee80211ad", trials=4)
    assert outcome.figures["recursive"].value == pytest.approx(7.329, abs=0.002)
    assert outcome.figures["ieee80211ad"].value == pytest.approx(6.86, abs=0.05)
    assert heights(outcome.charts[0].series[0]).max() == pytest.approx(60, abs=1)


def test_speed_limits_by_tracking_antennas():
    figures = outcome_of("speed", trackers="recursive", trials=4, slots=600).figures
    limits = [figures[f"recursive/{variant} at 10 dB"].value for variant in range(3)]
    assert limits == pytest.approx([0.028, 0.062, 0.116], abs=0.0041)
    assert math.isnan(figures["recursive/2 at 0 dB"].value)


def test_at_endfire_only_algorithm_2_swings():
    figures = outcome_of("endfire", trials=40, slots=300).figures
    assert figures["recursive"].value < 2
    assert figures["recursive-angle"].value > 90


def test_the_coarse_sweep_improves_with_snr_and_oversampling():
    landing, missing = outcome_of("coarse-sweep", trials=1000).charts
    coarse, _, fine, _ = map(heights, landing.series)
    assert fine[0] < 0.3
    assert fine[6] == pytest.approx(0.9914, abs=0.008)  # at 0 dB
    assert fine.mean() > coarse.mean()
    assert heights(missing.series[2]) == pytest.approx(1 - fine)


def test_theorem_1_estimates_end_on_every_stable_point():
    outcome = outcome_of("theorem-1", trials=100, slots=1500)
    [chart] = outcome.charts
    distances = np.abs(heights(chart.series[0])[:, None] - chart.levels)
    assert outcome.figures["near"].value > 0.95
    assert set(distances.argmin(axis=1)) == set(range(7))
    assert outcome_of("theorem-1", trials=100, slots=1).figures["near"].value < 0.5


def test_theorem_2_losses_fall_and_every_point_can_be_drawn():
    outcome = outcome_of("theorem-2", slots=40)
    for chances in map(heights, outcome.charts[0].series):
        assert chances[0] > 8 * chances[-1] > 0
    assert sum("tenfold" in note for note in outcome.notes) == 3


def test_theorem_3_variance_follows_the_formula():
    histogram, variance = outcome_of("theorem-3", trials=2000, slots=200).charts
    bars = histogram.series[0]
    assert heights(bars).sum() * (bars.points[1].x - bars.points[0].x) == pytest.approx(1, abs=0.01)
    assert heights(bars).max() == pytest.approx(heights(histogram.series[1]).max(), rel=0.15)
    measured = {point.x: point.estimate.value for point in variance.series[1].points}
    for scale in (1, 2, 4):
        assert measured[scale] == pytest.approx(theory.variance_ratio(np.array(scale)), rel=0.12)


def test_link_budget_in_peoples_units_and_over_the_whole_interval():
    outcome = outcome_of("link-budget", {"beams": 50, "slot_ms": 4}, trials=6, slots=1000)
    assert outcome.figures["limit"].value == 0.062
    assert "pilots on 8 of 16 antennas" in outcome.notes[0]
    for chart in outcome.charts:
        assert chart.settings["tracking_antennas"] == 8 and "omega" not in chart.settings
    assert (
        "5 pilots/s and may move at 17.76°/s, which is 111.6 km/h or 69.3 mph" in outcome.notes[1]
    )
    at_pilot, whole = map(heights, outcome.charts[1].series)
    assert whole[0] == pytest.approx(at_pilot[0])  # at rest, waiting costs nothing
    assert whole[-1] < 0.9 < at_pilot[-1]
    assert outcome.charts[1].trials == (50, 50)


@pytest.mark.filterwarnings("ignore:`motion` has no effect")
@pytest.mark.parametrize("name", ["speed", "link-budget"])
@pytest.mark.parametrize(("given", "used"), [("wander", "wander"), ("drive-by", "rotation")])
def test_a_study_of_omega_keeps_a_motion_that_has_one(name, given, used):
    plan = experiment(name, Scenario(motion=given, trackers="recursive"))
    assert {p.motion for study in (*plan.studies, *plan.foreseen) for p in study.points} == {used}


def test_ranking_shows_losses_too():
    outcome = outcome_of("ranking", trials=2, slots=80, antennas=16)
    cells = [
        {(row.tracker, p.x): p.estimate.value for row in chart.series for p in row.points}
        for chart in outcome.charts
    ]
    assert set(outcome.figures) == set(ONE_CHAIN)
    assert cells[2]["kalman", "As set"] > 0.95 > cells[2]["recursive", "As set"]
    worst = {p.scenario.motion for row in outcome.charts[2].series for p in row.points}
    assert worst == {"rotation", "swing", "wander"}
    assert cells[0]["kalman", "4 dB fading"] > 0.99 and cells[0]["bayes", "10 dB weak"] > 0.9
    assert max(value for chart in cells for value in chart.values()) <= 1 + 1e-6
    assert cells[1]["beam-pair", "60° error"] > cells[1]["phase", "60° error"]
    overall = [outcome.figures[row.tracker].value for row in outcome.charts[0].series]
    assert overall == sorted(overall)


def test_each_further_chain_buys_speed_and_sinr():
    figures = outcome_of("rf-chains", trials=2, slots=120).figures
    limits, sinrs, shares = (
        [figure.value for key, figure in figures.items() if key.endswith(what)]
        for what in ("speed limit", "SINR", "share")
    )
    assert sinrs == pytest.approx([-6.86, 19.88, 21.71, 21.83], abs=0.02)
    assert limits[1] < 0.16 <= limits[2] <= limits[3]
    assert shares[0] < shares[1] < 0.97 < min(shares[2:])


def test_a_track_twice_as_fast_needs_twice_the_pilots():
    def lowest(seconds):
        track = DataFile("t.csv", f"time_s,angle_deg\n0,-50\n{seconds},50\n".encode())
        outcome = outcome_of(
            "pilot-rate", track=track, trackers="recursive", trials=3, ideal_route=True
        )
        return outcome.figures["recursive/0"].value

    assert 1 < lowest(10) / (math.radians(100) / 10 / 0.03) < 1.5  # 0.03 rad/slot is the limit
    assert lowest(5) == pytest.approx(2 * lowest(10), rel=0.1)


def test_the_whole_interval_follows_a_track_that_strays_between_pilots():
    rows = "".join(f"{k / 16},{30 * (k % 2)}\n" for k in range(161))  # back at 0° for each pilot
    track = DataFile("zigzag.csv", f"time_s,angle_deg\n{rows}".encode())
    scenario = Scenario(
        track=track, trackers="recursive", pilot_rate=1, snr_db=30, ideal_route=True
    )
    shares = shares_between_pilots(Simulation(scenario))
    gains = scenario.array.gain(Steered(np.zeros(1)), np.sin(np.radians(np.linspace(0, 30, 999))))
    expected = np.log2(1 + 1000 * gains).mean() / np.log2(1 + 16_000)
    assert shares["recursive", "at_pilot"] > 0.99
    assert shares["recursive", "whole_interval"] == pytest.approx(expected, abs=0.02)


def test_only_power_trackers_keep_their_limit_when_the_phase_is_unknown():
    outcome = outcome_of("unknown-phase", trials=2, slots=100)
    figures = outcome.figures
    assert len(figures) == 2 * len(ONE_CHAIN)
    [row] = [row for row in outcome.charts[0].series if row.tracker == "recursive"]
    for point in row.points[4:7]:
        alone = {"omega": point.x, "trials": 2, "slots": 100}
        shares = [share(motion=motion, **alone) for motion in ("rotation", "swing", "wander")]
        assert point.estimate.value == pytest.approx(min(shares))
    assert 0.008 <= figures["recursive, known"].value < 0.028  # which is the rotation's
    assert math.isnan(figures["recursive, unknown"].value)
    assert figures["beam-pair, unknown"].value >= 0.008
    assert figures["bayes, unknown"].value >= 0.09


@pytest.mark.parametrize("name", EXPERIMENTS)
@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": 2, "snr_db": -20, "spacing": 0.1, "step_scale": 0.01},
        {"antennas": 5, "tracking_antennas": 2, "snr_db": 40, "spacing": 4, "step_scale": 100},
    ],
)
@pytest.mark.slow
def test_extreme_settings_give_charts_and_sentences_at_every_stage(name, settings):
    chosen = EXPERIMENTS[name]
    scenario = chosen.prepare(Scenario(slots=1, trials=3, trackers="recursive,phase", **settings))
    job = Job(chosen.plan(scenario), rough_first=True)
    for _ in job.steps():
        if job.covered:
            break
        assert not job.outcome().notes, "no conclusion may rest on a point with no trials"
    outcome = job.outcome()
    header, rows = outcome.table()
    assert outcome.charts
    assert {len(row) for row in rows} == {len(header)}
    assert not NO_NUMBER.search(" ".join(outcome.notes))


def test_presets_yield_to_the_scenario():
    endfire = EXPERIMENTS["endfire"]
    assert endfire.prepare(Scenario()).changes() == {**endfire.preset, "trials": 200, "slots": 1000}
    assert endfire.prepare(Scenario(antennas=32)).antennas == 32
    assert endfire.prepare(Scenario(tracking_antennas=12)).antennas == 16
    assert endfire.prepare(Scenario(), keep=["trials"]).trials == 1
    assert EXPERIMENTS["link-budget"].prepare(Scenario(antennas=4)).tracking_antennas is None


def test_unknown_names_are_refused():
    with pytest.raises(InputError, match="Did you mean static"):
        experiment("statik")
    with pytest.raises(InputError, match="no option `beams`"):
        experiment("static", beams=3)


@pytest.mark.parametrize("name", ["speed", "link-budget"])
def test_a_speed_limit_is_found_though_the_element_takes_some_of_capacity(name):
    outcome = outcome_of(name, trackers="phase", element="3gpp", trials=2, slots=300, snr_db=20)
    assert "keeps 95% of a perfect beam's rate" in outcome.notes[0]
    assert next(iter(outcome.figures.values())).value > 0.02


@pytest.mark.parametrize("loss", [{"path_loss_exponent": 2}, {"element": "3gpp", "snr_db": 15}])
@pytest.mark.slow
def test_some_pilot_rate_is_enough_where_the_gain_varies(loss):
    road = {"speed_kmh": 120, "distance_m": 20, "trackers": "bayes", "trials": 3}
    outcome = outcome_of("pilot-rate", **road, **loss)
    assert 8 < outcome.figures["bayes/1"].value < 60
    assert "95% of a perfect beam's rate from" in outcome.notes[1]


def test_the_range_of_pilot_rates_grows_until_it_gives_an_answer():
    def tried(**settings):
        outcome = outcome_of("pilot-rate", trackers="recursive", ideal_route=True, **settings)
        return [point.x for point in outcome.charts[0].series[0].points], outcome.figures

    usual, _ = tried(trials=2, road_deg=50)
    rates, figures = tried(trials=2, road_deg=50, step_scale=0.2)
    assert max(usual) < figures["recursive/1"].value <= max(rates)
    rates, _ = tried(trials=2, antennas=64, aim="mobile")
    assert len(rates) > len(usual) and rates == sorted(rates)


def test_a_comparison_with_the_bound_says_that_element_errors_spoil_it():
    for error in (0, 3):
        scenario = Scenario(element_phase_error_deg=error, trials=5, slots=5, trackers="recursive")
        assert ("Element errors" in execute(experiment("static", scenario)).notes[0]) == bool(error)
