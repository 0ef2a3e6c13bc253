"""The distribution of the loss against a perfect beam, over all slots and trials.

No slot is kept. Each trial counts its slots below each point of the curve, which gives the error
bars. All trials share one finer histogram, which gives the percentiles.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from beamcore.errors import InputError
from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import Chart, Outcome, Point, Series, tracker_label
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.statistics import Estimate
from beamcore.experiments.runner.study import Samples, Study
from beamcore.physics.types import Reals
from beamcore.scenario.settings import Scenario
from beamcore.simulation.loop import Simulation, scored_slots
from beamcore.simulation.metrics import Values

#: The curve's points in dB, and the upper edges of the histogram's bins, which are 1.2% wide.
_POINTS = np.geomspace(1e-4, 1e2, 121)
_EDGES = np.geomspace(1e-6, 1e3, 1801)
PERCENTILES = {"median": 0.5, "95th percentile": 0.95, "99th percentile": 0.99}


def loss_cdf(scenario: Scenario) -> Plan:
    """Each tracker's CDF of the loss, with its percentiles and its outage."""
    whole = "the best beam" if scenario.beam_powers else "a perfect beam"
    loss_label = f"Loss against {whole} (dB)"

    def draw(samples: Samples) -> Outcome:
        curves, percentiles, notes = [], [], []
        figures: dict[str, Estimate] = {}
        for name in samples.trackers():
            shares, label = samples.get(0, name, "shares"), tracker_label(name)
            cdf = [statistics.bounded_mean(column) for column in shares.T]
            counts = samples.get(0, name, "counts").sum(axis=0)
            own = {key: _percentile(share, counts, cdf) for key, share in PERCENTILES.items()}
            outage = statistics.bounded_mean(samples.get(0, name, "outage"))
            points = [Point(float(x), y, scenario) for x, y in zip(_POINTS, cdf, strict=True)]
            curves.append(Series(label, points, name, style="line"))
            points = [Point(key.capitalize(), own[key], scenario) for key in own]
            percentiles.append(Series(label, points, name))
            figures |= {f"{name}, {key}": each for key, each in (own | {"outage": outage}).items()}
            sizes = ", ".join(f"{key} {each.value:.3g} dB" for key, each in own.items())
            notes.append(
                f"{label}: {sizes}. The loss is above {scenario.outage_db:g} dB in "
                f"{outage:.2%} of the slots."
            )
        charts = [
            Chart(
                "CDF of the loss", loss_label, "Share of slots (CDF)", _trimmed(curves), log_x=True
            ),
            Chart("Percentiles of the loss", "", loss_label, percentiles, log_y=True),
        ]
        return Outcome(charts, notes, figures)

    study = Study([scenario], count_losses, len(_POINTS) + 1)
    return Plan([study], draw, counts_outage=True)


def _trimmed(curves: list[Series]) -> list[Series]:
    """The curves without the losses at which all of them are still 0, or already 1."""
    shares = np.reshape([[p.estimate.value for p in s.points] for s in curves], (-1, len(_POINTS)))
    first = max(int((shares == 0).all(axis=0).sum()) - 1, 0)
    last = len(_POINTS) - int((shares == 1).all(axis=0).sum())
    return [
        replace(curve, points=curve.points[first : max(last, first + 1) + 1]) for curve in curves
    ]


def count_losses(simulation: Simulation) -> Values:
    """`shares` and `outage` have a row for each trial. `counts` has one for all of them."""
    rows, slots = np.arange(len(simulation.batch)), 0
    by_trial: dict[str, Reals] = defaultdict(lambda: np.zeros((len(rows), len(_POINTS) + 1)))
    pooled: dict[str, Reals] = defaultdict(lambda: np.zeros((1, len(_EDGES) + 1)))
    outages: dict[str, Reals] = defaultdict(lambda: np.zeros(len(rows)))
    for _ in scored_slots(simulation):
        slots += 1
        for name, reading in simulation.read().trackers.items():
            by_trial[name][rows, _POINTS.searchsorted(reading.loss_db)] += 1
            np.add.at(pooled[name][0], _EDGES.searchsorted(reading.loss_db), 1)
            outages[name] += reading.loss_db > simulation.scenario.outage_db
    if not slots and not simulation.failures:
        raise InputError("No slot of this run has a loss. Raise `slots`.")
    values: Values = {}
    for name, counts in by_trial.items():
        values[name, "shares"] = counts.cumsum(axis=1)[:, :-1] / slots
        values[name, "counts"], values[name, "outage"] = pooled[name], outages[name] / slots
    return values


def _percentile(share: float, counts: Reals, cdf: list[Estimate]) -> Estimate:
    """Its limits are the losses at the CDF's own ±2 standard errors, after Woodruff."""
    value = _loss_at(share, counts)
    error = float(np.interp(value, _POINTS, [point.std_error for point in cdf]))
    if math.isnan(error):
        return Estimate(value, trials=cdf[0].trials)
    low, high = (_loss_at(share + reach * error, counts) for reach in (-2, 2))
    return Estimate(value, low, high, cdf[0].trials)


def _loss_at(share: float, counts: Reals) -> float:
    """The loss that this share of the slots does not exceed. No loss and a gain both give 0."""
    totals = counts.cumsum()
    wanted = np.clip(share * totals[-1], 0.5, totals[-1])
    if not (index := min(int(totals.searchsorted(wanted)), len(_EDGES) - 1)):
        return 0.0
    return float(np.interp(wanted, totals[index - 1 : index + 1], _EDGES[index - 1 : index + 1]))
