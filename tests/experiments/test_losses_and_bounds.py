"""Outage, the CDF of the loss, the bound beside an MSE, and sweeps of metrics or choices."""

import math
from pathlib import Path

import numpy as np
import pytest

from beamcore import InputError, Scenario, Simulation, run, theory
from beamcore.experiments import execute, experiment, sweep
from beamcore.experiments.studies.loss_cdf import PERCENTILES, count_losses
from tests.helpers import record

SMALL = Scenario(trackers="recursive,least-squares", slots=200, trials=6, snr_db=0)
STILL = Scenario(trackers="recursive", motion="static", step_rule="diminishing", slots=400)
SWEEPS = Path(__file__).parents[2] / "assets" / "sweeps" / "simulated-street.csv"


def values(series):
    return [point.estimate.value for point in series.points]


def test_outage_is_the_share_of_slots_above_the_threshold():
    losses = record(Simulation(SMALL), 200, "loss_db")["least-squares"]
    assert run(SMALL).trackers["least-squares"]["outage"] == pytest.approx(
        (losses > 3).mean(axis=0)
    )
    [chart] = execute(sweep(SMALL, {"outage_db": [1, 6]}, "outage")).charts
    assert values(chart.series[1]) == pytest.approx([np.mean(losses > db) for db in (1, 6)])
    with pytest.raises(InputError, match="needs the `metric` outage"):
        sweep(SMALL, {"outage_db": [1, 6]})


@pytest.mark.parametrize("more", [{}, {"motion": "drive-by"}, {"reflection_db": -3, "rows": 4}])
def test_the_cdf_and_its_percentiles_are_those_of_every_slot(more):
    scenario = SMALL.replace(outage_db=1, **more)
    outcome = execute(experiment("loss-cdf", scenario))
    all_losses = record(Simulation(scenario), 200, "loss_db")
    for curve, (name, losses) in zip(outcome.charts[0].series, all_losses.items(), strict=True):
        assert values(curve) == pytest.approx([np.mean(losses <= p.x) for p in curve.points])
        assert outcome.figures[f"{name}, outage"].value == pytest.approx(np.mean(losses > 1))
        for key, share in PERCENTILES.items():
            exact, found = (
                np.quantile(losses, share, method="inverted_cdf"),
                outcome.figures[f"{name}, {key}"],
            )
            assert found.value == pytest.approx(exact, rel=0.012)
            assert found.low <= found.value <= found.high


def test_the_cdf_keeps_no_slot():
    def kept(slots):
        counts = count_losses(Simulation(SMALL.replace(slots=slots)))
        return sum(each.size for each in counts.values())

    assert kept(2) == kept(100)


def test_the_cdf_takes_a_file_whole_and_skips_each_first_sweep():
    scenario = Scenario(beam_powers=SWEEPS, trackers="beam-pair")
    plan = experiment("loss-cdf", scenario)
    assert plan.studies[0].points[0].slots is None
    outage = run(scenario).summary()["trackers"]["beam-pair"]["outage"]
    assert execute(plan).figures["beam-pair, outage"].value == pytest.approx(outage)


@pytest.mark.parametrize(
    "axis",
    [{"snr_db": [5, 15]}, {"antennas": [8, 32]}, {"slots": [200, 800]}, {"taper": "none,hann"}],
)
def test_algorithm_1_lies_on_the_bound_against_any_axis(axis):
    [chart] = execute(sweep(STILL.replace(trials=1000), axis, "final_mse_x_locked")).charts
    measured, bound = chart.series
    assert (bound.label, bound.style, chart.log_y) == ("CRLB", "theory", True)
    scenarios = [point.scenario for point in bound.points]
    assert values(bound) == pytest.approx(
        [theory.crlb(s.array, 10 ** (s.snr_db / 10), s.slots) for s in scenarios]
    )
    assert values(measured) == pytest.approx(values(bound), rel=0.2)


@pytest.mark.parametrize(
    ("thresholds", "is_log"), [("0.001,0.5,5", True), ("0.001,0.5,5,6,7", False)]
)
def test_small_outages_get_a_log_axis_unless_zeros_would_leave_it_mostly_empty(thresholds, is_log):
    scenario = Scenario(trackers="recursive", snr_db=0, slots=500, trials=10)
    [chart] = execute(sweep(scenario, {"outage_db": thresholds}, "outage")).charts
    outages = values(chart.series[0])
    assert outages[0] > 100 * outages[1] > 0 and not any(outages[2:])
    assert chart.log_y == is_log


def bounds(metric="final_mse_x", axes=None, **settings):
    outcome = execute(sweep(STILL.replace(slots=4, **settings), axes or {"seed": [1]}, metric))
    lines = [series for chart in outcome.charts for series in chart.series]
    return {series.label: values(series) for series in lines if series.style == "theory"}


def test_each_bound_is_drawn_only_where_it_applies():
    after_one = 1 / 177652.9
    assert bounds("mean_mse_x")["CRLB"] == pytest.approx([after_one * (25 / 12) / 4])
    assert bounds("final_mse_h")["CRLB"] == pytest.approx([31 / 450 / 4])
    assert bounds(rows=16)["CRLB"] == pytest.approx([2 * after_one / 16 / 4])
    assert bounds(axes={"seed": [1], "snr_db": [10]})["CRLB"] == pytest.approx([after_one / 4])
    still, moving = bounds(axes={"motion": "static,swing"})["CRLB"]
    assert still > 0 and math.isnan(moving)
    chains = bounds(trackers="monopulse", rf_chains=4, phase_walk_deg=180, step_rule="constant")
    assert chains == {"CRLB, all chains, unknown gain": pytest.approx([1.5831e-5 / 4], rel=1e-4)}
    for unsteady in ({"fading_db": 3}, {"reflection_db": -3}, {"phase_walk_deg": 5}):
        assert bounds(**unsteady) == {}


def test_several_metrics_come_from_one_study_and_agree_with_a_run():
    keys = ["outage", "mean_mse_x", "capacity_share"]
    plan = sweep(SMALL, {"snr_db": [0]}, keys)
    figures = run(SMALL, metrics=keys).summary()["trackers"]["least-squares"]
    assert len(plan.studies) == 1 and list(figures) == keys
    assert [values(c.series[1])[0] for c in execute(plan).charts] == pytest.approx(
        [*figures.values()]
    )


def test_a_choice_keeps_its_order_and_every_point_has_the_same_trackers():
    [chart] = execute(sweep(Scenario(slots=5), {"motion": "Swing,drive-by,static"})).charts
    assert chart.categories == ["swing", "drive-by", "static"]
    assert [[p.estimate.trials for p in s.points] for s in chart.series] == [[1, 1, 1]] * 4
    [chart] = execute(sweep(STILL, {"reacquire": [False, True], "taper": "none,hann"})).charts
    assert (chart.categories, [row.y for row in chart.series]) == (
        ["false", "true"],
        ["none", "hann"],
    )
