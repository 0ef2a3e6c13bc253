"""The paper's three theorems on Algorithm 1, each as an experiment with a chart."""

import numpy as np

from beamcore import theory
from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import (
    Chart,
    Outcome,
    Point,
    Series,
    axis_label,
    theory_curve,
)
from beamcore.experiments.runner.idle import unread, varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import advance_to, standing
from beamcore.experiments.runner.statistics import Estimate
from beamcore.experiments.runner.study import Samples, Study
from beamcore.physics.units import from_db, from_degrees
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.simulation.link import snr_db_of
from beamcore.simulation.loop import Simulation
from beamcore.simulation.metrics import Values
from beamcore.simulation.motion import slot_count

_NAME = "recursive"
_GOLDEN = (5**0.5 - 1) / 2  # its multiples fill [0, 1) evenly, however many are taken
_MOST_DOTS = 4000


def convergence(scenario: Scenario) -> Plan:
    """Theorem 1: every estimate ends at a stable point, or at an end of the range."""
    scenario = standing(scenario, trackers=[_NAME])
    stable = theory.stable_points(scenario.subarray, float(from_degrees(scenario.angle_deg)))

    def draw(samples: Samples) -> Outcome:
        starts, ends = samples.get(0, _NAME, "start"), samples.get(0, _NAME, "end")
        dots = [
            Point(float(start), Estimate(float(end), trials=len(ends)), scenario)
            for start, end in zip(starts[:_MOST_DOTS], ends[:_MOST_DOTS], strict=True)
        ]
        distance = np.abs(ends[:, None] - [-1, *stable, 1]).min(axis=1)
        near = statistics.bounded_mean(1.0 * (distance < scenario.subarray.mainlobe / 10))
        chart = Chart(
            "Where estimates end, over the stable points",
            "Start x̂₀ (sin θ)",
            "End x̂ₙ (sin θ)",
            [Series("One trial", dots, _NAME, style="scatter")],
            levels=stable.tolist(),
            playable=False,
        )
        note = f"{near:.1%} end within a tenth of a lobe of a stable point, or of ±1."
        return Outcome([chart], [note], {"near": near})

    return Plan([Study([scenario], _from_everywhere, 2)], draw, unused=_without_sweep(scenario))


def lock(scenario: Scenario) -> Plan:
    """Theorem 2: the probability of losing lock falls exponentially with ρ/α²."""
    base, scales = standing(scenario, trackers=[_NAME], tx_power_dbm=None), (1, 1.5, 2)
    low, high = SETTINGS["snr_db"].bounds
    # Noise throws the estimate out of the mainlobe when M·ρ/(α/α*)² is of the order of one.
    snrs = 10 * np.log10(np.linspace(0.1, 0.8, 8) / base.subarray.antennas)
    points = [
        base.replace(step_scale=scale, snr_db=snr)
        for scale in scales
        for snr in (snrs + 20 * np.log10(scale)).round(2).tolist()
        if low <= snr <= high
    ]

    def draw(samples: Samples) -> Outcome:
        probabilities = [
            Point(
                float(from_db(p.snr_db) / (p.step_scale * theory.best_step(p.subarray)) ** 2),
                statistics.bounded_mean(1 - samples.get(i, _NAME, "locked")),
                p,
            )
            for i, p in enumerate(points)
        ]
        series = [
            Series(
                f"α = {r:g} × α*",
                [c for c in probabilities if c.scenario.step_scale == r],
                variant=i,
            )
            for i, r in enumerate(scales)
        ]
        title = "Losing lock, from a start half-way to the first null"
        return Outcome(
            [
                Chart(
                    title,
                    "ρ/α²",
                    "Probability of ending unlocked",
                    series,
                    log_y=True,
                    playable=False,
                )
            ],
            [
                "On this logarithmic scale an exponential is a straight line.",
                *filter(None, map(_slope_note, series)),
            ],
        )

    return Plan(
        [Study(points, _from_half_way)],
        draw,
        unused=varied("snr_db", "step_scale") | _without_sweep(scenario),
    )


def _without_sweep(scenario: Scenario) -> dict[str, str]:
    """The experiment sets the first estimate, so only a later beam sweep has an effect."""
    return {} if scenario.reacquire else unread("sweep_oversampling")


def _slope_note(curve: Series) -> str:
    """A note on how steeply a curve falls, from a linear fit to its log probabilities."""
    seen = [(float(p.x), p.estimate.value) for p in curve.points if p.estimate.value > 0]
    if len(seen) < 3:
        return ""
    xs, values = np.array(seen).T
    slope = np.polyfit(xs, np.log10(values), 1, w=np.sqrt(values))[0]  # rare losses count less
    if slope >= 0 or not np.ptp(values):
        return ""
    decade = -1 / slope
    return f"With {curve.label}, the probability falls tenfold for every {decade:,.0f} of ρ/α²."


def normality(scenario: Scenario) -> Plan:
    """Theorem 3: locked errors are Gaussian, and their variance is least at α*."""
    base = standing(scenario, trackers=[_NAME])
    scales = sorted({0.6, 0.7, 0.85, 1, 1.25, 1.5, 2, 3, 4, base.step_scale})
    points = [base.replace(step_scale=scale) for scale in scales]
    least = 1 / float(theory.max_fisher_information(base.subarray, from_db(snr_db_of(base))))

    def draw(samples: Samples) -> Outcome:
        errors = [samples.get(i, _NAME, "scaled_error") for i in range(len(points))]
        ratios = [
            Point(p.step_scale, statistics.mean_square(e**2 / least), p)
            for p, e in zip(points, errors, strict=True)
        ]
        fine = np.geomspace(0.56, scales[-1], 120)
        variance = Chart(
            "Variance against step size",
            axis_label("step_scale"),
            "MSE ÷ CRLB, locked trials",
            [
                theory_curve("r²/(2r − 1)", fine, theory.variance_ratio(fine), base),
                Series("Measured", ratios, _NAME),
            ],
            log_x=True,
            log_y=True,
        )
        own = scales.index(base.step_scale)
        predicted = least * float(theory.variance_ratio(np.array(base.step_scale)))
        notes = [
            f"At {base.step_scale:g} × α* the variance is {ratios[own].estimate:.2f} "
            "times the bound."
            if ratios[own].estimate.trials
            else f"At {base.step_scale:g} × α*, no trial ends locked.",
            "The curve is the limit for large n. With step sizes below α*, the beam sweep's "
            "error decays slowly, so the variance takes far longer to reach the curve.",
        ]
        return Outcome([_histogram(base, errors[own], predicted), variance], notes)

    return Plan([Study(points, _scaled_errors)], draw)


def _histogram(scenario: Scenario, errors: np.ndarray, variance: float) -> Chart:
    errors = errors[np.isfinite(errors)]
    spread = float(np.sqrt(np.mean(errors**2))) if len(errors) else 1.0
    edges = np.linspace(-4, 4, 33) * spread
    width, bins = edges[1] - edges[0], np.digitize(errors, edges) - 1
    bars = []
    for i, left in enumerate(edges[:-1]):
        density = statistics.bounded_mean((bins == i) / width, ceiling=1 / width)
        bars.append(Point(float(left + width / 2), density, scenario))
    series = [Series("Measured", bars, _NAME, style="bars")]
    if np.isfinite(variance):  # for steps up to α*/2 the theorem predicts no limit
        xs = np.linspace(edges[0], edges[-1], 161)
        gaussian = np.exp(-(xs**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
        series.append(theory_curve("Predicted Gaussian", xs, gaussian, scenario))
    return Chart("Errors of the locked trials", "√n·(x̂ − x)", "Density", series, playable=False)


def _from_everywhere(simulation: Simulation) -> Values:
    starts = 2 * ((np.array(simulation.batch.trials) + 1) * _GOLDEN % 1) - 1
    simulation.place_estimate(_NAME, starts)
    advance_to(simulation)
    return {(_NAME, "start"): starts, (_NAME, "end"): simulation.read().trackers[_NAME].estimate}


def _from_half_way(simulation: Simulation) -> Values:
    x, half = simulation.read().x, simulation.scenario.array.untapered.mainlobe / 2
    simulation.place_estimate(_NAME, x - np.copysign(half, x))
    advance_to(simulation)
    return {(_NAME, "locked"): 1.0 * simulation.read().trackers[_NAME].locked}


def _scaled_errors(simulation: Simulation) -> Values:
    advance_to(simulation)
    slot = simulation.read()
    reading = slot.trackers[_NAME]
    errors = np.sqrt(slot_count(simulation.scenario)) * (reading.estimate - slot.x)
    return {(_NAME, "scaled_error"): np.where(reading.locked, errors, np.nan)}
