import math

import pytest

import beamcore
from beamcore import InputError, Scenario
from beamcore.experiments import execute, sweep
from beamcore.experiments.studies.sweep_axes import axis_values
from beamcore.scenario.settings import SETTINGS
from beamcore.simulation.metrics import AXIS_METRICS, METRICS

SMALL = Scenario(trackers=["recursive", "ieee80211ad"], slots=30, trials=4, snr_db=3)


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("snr_db", "5, -5,0,5", [-5, 0, 5]),
        ("omega", "0:0.3:4", [0, 0.1, 0.2, 0.3]),
        ("antennas", "4:64:5:log", [4, 8, 16, 32, 64]),
        ("antennas", "2:4:9", [2, 3, 4]),
        ("snr_db", "20:-10:2", [-10, 20]),
        ("snr_db", "-0.3:0.1:5", [-0.3, -0.2, -0.1, 0, 0.1]),
        ("kalman.process_noise", "1e-16:1e-12:3:log", [1e-16, 1e-14, 1e-12]),
    ],
)
def test_axes_from_text(key, text, values):
    assert axis_values(key, text) == values


@pytest.mark.parametrize("text", ["", "a", "0:1", "0:1:0", "0:1:2.5", "0:1:3:lin", "0:9:3", "nan"])
def test_bad_axes_are_refused(text):
    with pytest.raises(InputError, match="omega"):
        axis_values("omega", text)


def test_too_many_points_are_refused():
    with pytest.raises(InputError, match="at most 10,000 points"):
        sweep(SMALL, {"omega": "0:1:101", "snr_db": "0:10:101"})


@pytest.mark.parametrize(
    "key", [k for k, s in SETTINGS.items() if s.per_trial and k != "outage_db"] + ["antennas"]
)
def test_points_that_share_a_pass_equal_runs_of_their_own(key):
    scenario = SMALL.replace(
        **{"aim": "fixed"} if key == "beam_deg" else {"step_rule": "diminishing"}
    )
    values = {"omega": [0.005, 0.02], "antennas": [8, 12]}.get(key, [2, 9])
    [chart] = execute(sweep(scenario, {key: values}, "mean_rate")).charts
    for series in chart.series:
        for value, point in zip(values, series.points, strict=True):
            alone = beamcore.run(scenario.replace(**{key: value})).trackers[series.tracker]
            assert point.estimate.value == pytest.approx(alone["mean_rate"].mean(), rel=1e-4)


def test_coverage_is_refused_where_no_tracker_claims_a_band():
    with pytest.raises(InputError, match="Add one of kalman, bayes"):
        sweep(SMALL.replace(trackers="recursive"), {"snr_db": [10]}, "within_2sigma")


@pytest.mark.parametrize("metric", METRICS)
def test_every_metric_sweeps(metric):
    scenario = SMALL.replace(trackers="kalman") if metric == "within_2sigma" else SMALL
    scenario = scenario.replace(rows=4 if metric in AXIS_METRICS else 1)
    if metric == "mean_rate_mbps":
        scenario = scenario.replace(carrier_ghz=28, bandwidth_mhz=400)
    [chart] = execute(sweep(scenario, {"snr_db": [10, 20]}, metric)).charts
    for value, low, high, trials, std_error in (p.estimate for p in chart.series[0].points):
        assert 0 <= low <= value
        assert math.isnan(high) if METRICS[metric].heavy_tailed else value <= high
        assert trials == 4 and std_error >= 0


def test_two_settings_give_a_map_for_each_tracker_on_one_scale():
    charts = execute(sweep(SMALL, {"omega": [0, 0.01, 0.1], "antennas": [8, 16]})).charts
    assert [chart.series[0].tracker for chart in charts] == list(SMALL.trackers)
    assert [chart.heat_range for chart in charts] == [(0, 1)] * 2
    for row, antennas in zip(charts[0].series, [8, 16], strict=True):
        assert row.y == antennas
        assert [(p.x, p.scenario.omega, p.scenario.antennas) for p in row.points] == [
            (omega, omega, antennas) for omega in [0, 0.01, 0.1]
        ]


def test_a_sweep_over_omega_marks_the_limit():
    scenario = Scenario(trackers=["recursive"], slots=400, trials=4)
    outcome = execute(sweep(scenario, {"omega": [0.01, 0.02, 0.04, 0.05]}))
    assert outcome.charts[0].marks == {0: 0.02}
    assert "up to 0.02" in outcome.notes[0]


def test_where_the_gain_varies_a_limit_is_judged_against_a_perfect_beam():
    scenario = Scenario(trackers="kalman", element="3gpp", slots=400, trials=4)
    curves = execute(sweep(scenario, {"omega": [0.01, 0.02]}))
    [chart] = curves.charts
    assert max(point.estimate.value for point in chart.series[0].points) < 0.9
    assert not chart.levels and "95% of a perfect beam's rate to 0.02" in curves.notes[0]
    [chart] = execute(sweep(scenario, {"omega": [0.01, 0.02], "snr_db": [10, 20]})).charts
    assert min(map(min, chart.perfect_shares)) > 0.95
