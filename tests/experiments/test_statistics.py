import math
from functools import partial

import numpy as np
import pytest
from scipy.stats import binom

from beamcore import Scenario, Simulation
from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.statistics import Estimate, last_good
from beamcore.simulation.loop import measure

NAN = math.nan
BOUNDED = ["capacity_share", "mean_rate", "within_3db", "time_locked", "locked_fraction"]


@pytest.mark.parametrize(("count", "t"), [(2, 12.706), (5, 2.776), (7, 2.447), (31, 2.042)])
def test_the_mean_has_students_interval(count, t):
    values = np.arange(count, dtype=float) ** 2
    estimate = statistics.mean(values)
    reach = t * values.std(ddof=1) / math.sqrt(count)
    assert estimate.high - values.mean() == pytest.approx(reach, rel=1e-3)
    assert values.mean() - estimate.low == pytest.approx(reach, rel=1e-3)


def test_intervals_cover_the_truth_19_times_in_20():
    samples = np.random.default_rng(0).normal(3, 2, (2000, 8))
    covered = [low <= 3 <= high for _, low, high, *_ in map(statistics.mean, samples)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.015)


def test_the_limits_on_an_error_hold_though_rare_trials_carry_it():
    scenario = Scenario(trackers="recursive", motion="static-random", step_rule="diminishing")
    simulation = Simulation(scenario.replace(slots=300, trials=50_000))
    errors = measure(simulation, ["final_mse_h", "final_mse_h_locked"])

    def coverage(key, summarise):
        values = errors["recursive", key]
        truth, estimates = np.nanmean(values), map(summarise, values.reshape(-1, 500))
        return np.mean([not (truth < low or truth > high) for _, low, high, *_ in estimates])

    assert coverage("final_mse_h", statistics.mean) < 0.75
    for key in ("final_mse_h", "final_mse_h_locked"):
        assert coverage(key, partial(statistics.of_metric, key)) >= 0.92


def test_undefined_trials_are_left_out():
    assert statistics.mean(np.array([1, NAN, 3]))[::3] == (2, 2)
    np.testing.assert_equal(tuple(statistics.mean(np.array([NAN, 4]))), (4, NAN, NAN, 1, NAN))
    np.testing.assert_equal(tuple(statistics.mean(np.empty(0))), (NAN, NAN, NAN, 0, NAN))


@pytest.fixture(scope="module")
def rare_losses():
    """At 0 dB, about three trials of Algorithm 1 in a thousand lose the mobile."""
    scenario = Scenario(trackers="recursive", snr_db=0, slots=200, trials=10_000)
    return measure(Simulation(scenario), BOUNDED)


@pytest.mark.parametrize("trials", [10, 20, 50, 200])
@pytest.mark.parametrize("key", BOUNDED)
def test_a_bounded_metrics_interval_covers_the_truth_within_its_range(key, trials, rare_losses):
    values, ceiling = rare_losses["recursive", key], math.log2(17) if key == "mean_rate" else 1
    estimates = [statistics.of_metric(key, some, ceiling) for some in values.reshape(-1, trials)]
    assert np.mean([e.low <= values.mean() <= e.high for e in estimates]) >= 0.95
    assert all(0 <= e.low <= e.value <= e.high <= ceiling + 1e-6 for e in estimates)
    assert np.median([e.high - e.low for e in estimates]) < 6 * ceiling / trials


@pytest.mark.parametrize("trials", [2, 10, 20, 50, 400])
def test_a_share_of_trials_is_covered_whatever_its_chance(trials):
    counts = np.arange(trials + 1)
    estimates = [statistics.bounded_mean(1.0 * (counts[1:] <= hits)) for hits in counts]
    low, high = np.array(estimates)[:, 1:3].T
    chances = np.linspace(0.001, 0.999, 500)[:, None]
    covered = (low <= chances) & (chances <= high)
    assert (binom.pmf(counts, trials, chances) * covered).sum(axis=1).min() >= 0.95


@pytest.mark.parametrize("trials", [10, 50])
def test_the_interval_of_squared_gaussian_errors_covers_the_truth(trials):
    squares = np.random.default_rng(0).normal(size=(1000, trials)) ** 2
    estimates = map(statistics.mean_square, squares)
    assert np.mean([not (e.low > 1 or e.high < 1) for e in estimates]) >= 0.94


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


def test_an_error_bar_is_two_standard_errors_and_says_so():
    estimate = statistics.bounded_mean(np.array([0.8, 0.9]))
    assert estimate.std_error == pytest.approx(0.05)
    assert f"{estimate:.2f}" == "0.85 (±2 SE: 0.75 to 0.95)"
    assert statistics.bounded_mean(np.array([0.8, 1])).error_bar == pytest.approx((0.7, 1))


@pytest.mark.parametrize("low", [0, 0.001])
def test_a_lower_limit_that_says_nothing_is_left_out(low):
    assert f"{Estimate(2.95, low):.2f}" == "2.95 (no interval holds)"
