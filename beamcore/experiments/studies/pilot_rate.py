"""How many pilots a second a real motion needs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import Outcome, Series, axis_label, tracker_label
from beamcore.experiments.runner.idle import varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    WHOLES,
    interval_series,
    share_metric,
    shares_between_pilots,
)
from beamcore.experiments.runner.study import Samples, Study
from beamcore.experiments.studies.speed import share_chart
from beamcore.physics.units import KMH_PER_METRE_PER_S
from beamcore.scenario.recording import geometry_of
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.simulation.link import closest_range_m
from beamcore.simulation.motion import MOTION_CLASSES
from beamcore.theory import GOOD_SHARE

#: At the first rates tried, the mobile moves at most these fractions of a mainlobe per pilot.
_STRIDES = np.geomspace(4, 1 / 16, 13)
#: If those rates give no answer, the range of rates grows by these factors, at either end.
_FURTHER = np.array([2, 4])
#: The range grows upward once, and again while the last growth raised a share by this much.
_RISING = 0.003
#: The range stops growing when a run's length would leave these bounds.
_FEWEST_SLOTS, _MOST_SLOTS = 4, 30_000
_TITLES = ("Rate at the pilot", "Rate over the whole interval")


def pilot_rate(scenario: Scenario) -> Plan:
    """The lowest pilot rate that keeps 95% of the rate on the loaded track, or on a drive-by."""
    base = scenario.replace(slots=None, motion="track" if scenario.track else "drive-by")
    wanted = _peak_angular_speed(base) / (_STRIDES * base.array.narrowest_lobe)
    return _plan(base, [_at_rates(base, wanted)], {})


def _plan(base: Scenario, studies: list[list[Scenario]], known: dict[str, list[Series]]) -> Plan:
    """Measure more points, to add to each tracker's two curves so far."""
    share, curves = share_metric(base), dict(known)

    def draw(*all_samples: Samples) -> Outcome:
        for samples in all_samples:
            rates = [point.pilot_rate for point in samples.points]
            for name in samples.trackers():
                new = interval_series(samples, name, rates)
                curves[name] = list(map(_merged, known[name], new)) if name in known else new
        return _outcome([curves[name] for name in base.trackers if name in curves], share)

    def widen(first: Outcome) -> Plan | None:
        more = [points for pair in curves.values() if (points := _further(base, pair, not known))]
        return _plan(base, more, curves) if more and not first.failures else None

    measured = [Study(points, shares_between_pilots, 2) for points in studies]
    return Plan(measured, draw, widen, unused=varied("pilot_rate"))


def _at_rates(base: Scenario, wanted: Iterable[float]) -> list[Scenario]:
    low, high = SETTINGS["pilot_rate"].bounds
    rates = sorted({float(f"{min(max(rate, low), high):.2g}") for rate in wanted})
    return [base.replace(pilot_rate=rate) for rate in rates]


def _merged(old: Series, new: Series) -> Series:
    return replace(old, points=sorted([*old.points, *new.points], key=lambda point: point.x))


def _further(base: Scenario, pair: Sequence[Series], first: bool) -> list[Scenario]:
    """The next points to measure for one tracker. Empty if more points would not help."""
    rates, wanted = np.array([point.x for point in pair[0].points]), set[float]()
    for curve in pair:
        shares = np.array([point.estimate.value for point in curve.points])
        earlier = shares[np.abs(np.log(rates * _FURTHER[-1] / rates[-1])).argmin()]
        if shares[-1] < GOOD_SHARE and (first or shares[-1] > earlier + _RISING):
            wanted.update(rates[-1] * _FURTHER)
        if shares.min() >= GOOD_SHARE:
            wanted.update(rates[0] / _FURTHER)
    return [
        point
        for point in _at_rates(base.replace(trackers=[pair[0].tracker]), wanted)
        if point.pilot_rate not in rates
        and _FEWEST_SLOTS <= MOTION_CLASSES[point.motion].length(point) <= _MOST_SLOTS
    ]


def _outcome(curves: Sequence[Sequence[Series]], share: str) -> Outcome:
    charts, notes, figures = [], [], {}
    for variant, title in enumerate(_TITLES):
        series = [pair[variant] for pair in curves]
        plain = [replace(s, label=tracker_label(s.tracker), variant=0) for s in series]
        lowest = [_lowest_good(curve) for curve in series]
        chart = share_chart(share, title, axis_label("pilot_rate"), plain, lowest)
        charts.append(replace(chart, log_x=True))
        for curve, rate in zip(series, lowest, strict=True):
            figures[f"{curve.tracker}/{variant}"] = rate
            notes.append(f"{curve.label}: {_in_words(curve, rate.value, share)}.")
    return Outcome(charts, notes, figures)


def _in_words(curve: Series, lowest: float, share: str) -> str:
    good, rates = f"95% of {WHOLES[share]}", [point.x for point in curve.points]
    if math.isnan(lowest):
        last = curve.points[-1].estimate
        reached = f", where it keeps {last.value:.1%}" if last.trials else ", where it failed"
        return f"under {good} even at {rates[-1]:g} pilots/s{reached}"
    if lowest == rates[0]:
        return f"{good} even at {lowest:g} pilots/s, the lowest rate tried"
    below = rates[rates.index(lowest) - 1]
    return f"{good} from {lowest:g} pilots/s, but not at {below:g}"


def _lowest_good(curve: Series) -> statistics.Estimate:
    points = curve.points[::-1]
    value, surely, surely_not, trials, _ = statistics.last_good(
        [float(p.x) for p in points], [p.estimate for p in points]
    )
    return statistics.Estimate(value, surely_not, surely, trials)


def _peak_angular_speed(scenario: Scenario) -> float:
    """The peak angular speed in rad/s. A track's brief spikes, such as GPS jumps, are ignored."""
    if not scenario.track:
        return scenario.speed_kmh / KMH_PER_METRE_PER_S / closest_range_m(scenario)
    geometry = geometry_of(scenario)
    times, interval = np.linspace(0, geometry.duration_s, 2001, retstep=True)
    speeds = np.abs(np.diff(np.arcsin(geometry.sine_at(times)))) / interval
    if scenario.planar:
        speeds = np.hypot(speeds, np.diff(geometry.angles_at(times)[1]) / interval)
    return float(max(np.quantile(speeds, 0.99), 1 / geometry.duration_s))
