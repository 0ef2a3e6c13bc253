import math
from functools import partial

import numpy as np
import pytest

from beamcore import Scenario, Simulation
from beamcore.experiments.machinery import statistics
from beamcore.experiments.machinery.statistics import Estimate, last_good
from beamcore.simulation.metrics import measure

NAN = math.nan


@pytest.mark.parametrize(("count", "t"), [(2, 12.706), (5, 2.776), (7, 2.447), (31, 2.042)])
def test_the_mean_has_students_interval(count, t):
    values = np.arange(count, dtype=float) ** 2
    estimate = statistics.mean(values)
    reach = t * values.std(ddof=1) / math.sqrt(count)
    assert estimate.high - values.mean() == pytest.approx(reach, rel=1e-3)
    assert values.mean() - estimate.low == pytest.approx(reach, rel=1e-3)


def test_intervals_cover_the_truth_19_times_in_20():
    samples = np.random.default_rng(0).normal(3, 2, (2000, 8))
    covered = [low <= 3 <= high for _, low, high, _ in map(statistics.mean, samples)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.015)


def test_the_limits_on_an_error_hold_though_rare_trials_carry_it():
    scenario = Scenario(trackers="recursive", motion="static-random", step_rule="diminishing")
    simulation = Simulation(scenario.replace(slots=300, trials=50_000))
    errors = measure(simulation, ["final_mse_h", "final_mse_h_locked"])

    def coverage(key, summarise):
        values = errors["recursive", key]
        truth, estimates = np.nanmean(values), map(summarise, values.reshape(-1, 500))
        return np.mean([not (truth < low or truth > high) for _, low, high, _ in estimates])

    assert coverage("final_mse_h", statistics.mean) < 0.75
    for key in ("final_mse_h", "final_mse_h_locked"):
        assert coverage(key, partial(statistics.of_metric, key)) >= 0.92


def test_undefined_trials_are_left_out():
    assert statistics.mean(np.array([1, NAN, 3]))[::3] == (2, 2)
    np.testing.assert_equal(tuple(statistics.mean(np.array([NAN, 4]))), (4, NAN, NAN, 1))
    np.testing.assert_equal(tuple(statistics.mean(np.empty(0))), (NAN, NAN, NAN, 0))


@pytest.mark.parametrize(
    ("hits", "count", "low", "high"),
    [(0, 10, 0, 0.2775), (5, 10, 0.2366, 0.7634), (100, 100, 0.9630, 1)],
)
def test_a_share_has_wilsons_interval(hits, count, low, high):
    estimate = statistics.proportion(1.0 * (np.arange(count) < hits))
    assert estimate == pytest.approx((hits / count, low, high, count), abs=1e-4)


def test_each_metric_gets_an_interval_that_it_can_have():
    assert statistics.of_metric("rms_error_deg", np.array([3.0, 4]))[:2] == (12.5**0.5, 0)
    assert statistics.of_metric("time_locked", np.array([0.1, 1]))[1:3] == (0, 1)
    assert statistics.of_metric("locked_fraction", np.ones(4)).low < 0.6


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ([0.99, 0.98, 0.5, 0.99], (2, 2, 3)),  # a later recovery does not count
        ([0.99, 0.955, 0.945, 0.5], (2, 1, 4)),
        ([0.99, 0.99, 0.99, 0.99], (4, 4, NAN)),
        ([0.5, 0.99, 0.99, 0.99], (NAN, NAN, 1)),
    ],
)
def test_the_last_good_value(shares, expected):
    estimates = [Estimate(share, share - 0.01, share + 0.01, 9) for share in shares]
    np.testing.assert_equal(last_good([1, 2, 3, 4], estimates)[:3], expected)


def test_an_estimate_never_reads_nan():
    estimates = Estimate(2, 1, 3), Estimate(2, 1), Estimate(2), Estimate(NAN)
    floored = "2 (at least 1, but no interval holds)"
    assert [f"{e:g}" for e in estimates] == ["2 (1 to 3)", floored, "2", "undefined"]


@pytest.mark.parametrize("low", [0, 0.001])
def test_a_lower_limit_that_says_nothing_is_left_out(low):
    assert f"{Estimate(2.95, low):.2f}" == "2.95 (no interval holds)"
