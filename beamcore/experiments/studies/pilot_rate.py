"""How many pilots a second a real motion needs."""

import math
from dataclasses import replace

import numpy as np

from beamcore.experiments.machinery import statistics
from beamcore.experiments.machinery.charts import Outcome, Series, axis_label, tracker_label
from beamcore.experiments.machinery.job import Plan
from beamcore.experiments.machinery.measures import interval_series, shares_between_pilots
from beamcore.experiments.machinery.study import Samples, Study
from beamcore.experiments.studies.speed import share_chart
from beamcore.physics.units import KMH_PER_METRE_PER_S
from beamcore.scenario.recording import known_phase_notice, sighting_of
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.motion import DriveBy

#: The rates tried move the mobile, at its fastest, by these shares of a mainlobe per pilot.
_STRIDES = np.geomspace(4, 1 / 16, 13)


def pilot_rate(scenario: Scenario) -> Plan:
    """The lowest pilot rate that keeps 95% of capacity on the loaded track, or on a drive-by."""
    base = scenario.replace(slots=None, motion="track" if scenario.track else "drive-by")
    wanted = _peak_angular_speed(base) / (_STRIDES * base.array.narrowest_lobe)
    rates = sorted({float(f"{rate:.2g}") for rate in wanted.clip(*SETTINGS["pilot_rate"].bounds)})
    points = [base.replace(pilot_rate=rate) for rate in rates]

    def draw(samples: Samples) -> Outcome:
        curves = [interval_series(samples, name, rates) for name in samples.trackers()]
        charts, notes, figures = [], [], {}
        for variant, title in enumerate(("Rate at the pilot", "Rate over the whole interval")):
            series = [pair[variant] for pair in curves]
            plain = [replace(s, label=tracker_label(s.tracker), variant=0) for s in series]
            lowest = [_lowest_good(curve) for curve in series]
            chart = share_chart(title, axis_label("pilot_rate"), plain, lowest)
            charts.append(replace(chart, log_x=True))
            for curve, rate in zip(series, lowest, strict=True):
                figures[f"{curve.tracker}/{variant}"] = rate
                notes.append(f"{curve.label}: {_in_words(rate.value, rates)}.")
        if scenario.slots:
            notes.append("Every run covers the whole motion, whatever number of slots is set.")
        if base.motion != scenario.motion:  # otherwise the report on the route has said it
            notes += filter(None, [known_phase_notice(base)])
        return Outcome(charts, notes, figures)

    return Plan([Study(points, shares_between_pilots, 2)], draw)


def _in_words(lowest: float, rates: list[float]) -> str:
    if math.isnan(lowest):
        return f"under 95% of capacity even at {rates[-1]:g} pilots/s"
    if lowest == rates[0]:
        return f"95% of capacity even at {lowest:g} pilots/s, the lowest rate tried"
    below = rates[rates.index(lowest) - 1]
    return f"95% of capacity from {lowest:g} pilots/s, but not at {below:g}"


def _lowest_good(curve: Series) -> statistics.Estimate:
    points = curve.points[::-1]
    value, surely, surely_not, trials = statistics.last_good(
        [float(p.x) for p in points], [p.estimate for p in points]
    )
    return statistics.Estimate(value, surely_not, surely, trials)


def _peak_angular_speed(scenario: Scenario) -> float:
    """In rad/s. For a track, brief spikes such as a receiver's jumps are passed over."""
    if not scenario.track:
        _, closest_m = DriveBy(Batch(scenario, range(1))).ranges()
        return scenario.speed_kmh / KMH_PER_METRE_PER_S / closest_m
    sighting = sighting_of(scenario)
    times, interval = np.linspace(0, sighting.duration_s, 2001, retstep=True)
    speeds = np.abs(np.diff(np.arcsin(sighting.sine_at(times)))) / interval
    if scenario.rectangular:
        speeds = np.hypot(speeds, np.diff(sighting.angles_at(times)[1]) / interval)
    return float(max(np.quantile(speeds, 0.99), 1 / sighting.duration_s))
