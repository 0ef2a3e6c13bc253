"""Every tracker on every channel, at several speeds."""

from dataclasses import replace
from typing import Any

import numpy as np

from beamcore.experiments.machinery import statistics
from beamcore.experiments.machinery.charts import Chart, Outcome, Series, tracker_label
from beamcore.experiments.machinery.job import Plan
from beamcore.experiments.machinery.measures import metric_series, metric_study
from beamcore.experiments.machinery.study import Samples
from beamcore.scenario.settings import Scenario
from beamcore.simulation.metrics import METRICS
from beamcore.simulation.motion import slot_count
from beamcore.trackers import TRACKERS

_OMEGAS = (0.002, 0.01, 0.04, 0.09)
_METRIC = "capacity_share"


def ranking(scenario: Scenario) -> Plan:
    """Share of capacity for all trackers, adding one impairment at a time to the scenario."""
    base = scenario.replace(motion="rotation", trackers=list(TRACKERS))
    channels: dict[str, dict[str, Any]] = {
        "As set": {},
        "10 dB less": {"snr_db": max(base.snr_db - 10, -20)},
        "2-bit phase": {"phase_bits": 2},
        "60° error": {"phase_error_deg": 60},
        "10° walk": {"phase_walk_deg": 10},
        "New phase": {"phase_walk_deg": 180},
        "−3 dB echo": {"reflection_db": -3},
        "Blocked": {"blockage_start": slot_count(base) // 3 + 1, "blockage_slots": 30},
    }
    points = [base.replace(omega=w, **change) for w in _OMEGAS for change in channels.values()]

    def draw(samples: Samples) -> Outcome:
        overall = {name: _over_all_points(samples, name) for name in samples.trackers()}
        order = sorted(overall, key=lambda name: -overall[name].value)

        def row(tracker: str, speed: int) -> Series:
            indices = range(speed * len(channels), (speed + 1) * len(channels))
            series = metric_series(samples, indices, tracker, _METRIC, "omega")
            cells = [replace(p, x=name) for p, name in zip(series.points, channels, strict=True)]
            return replace(series, points=cells, y=series.label)

        charts = [
            Chart(
                f"At ω = {omega:g} rad/slot",
                "Channel",
                "Tracker",
                [row(name, speed) for name in reversed(order)],
                heat=METRICS[_METRIC].label,
                heat_range=(0, 1),
            )
            for speed, omega in enumerate(_OMEGAS)
        ]
        notes = [
            f"{place}. {tracker_label(name)}: {overall[name]:.1%} of capacity over all cases."
            for place, name in enumerate(order, 1)
        ]
        notes.append("Capacity is that of the direct path, so an echo can lift a share above 1.")
        return Outcome(charts, notes, overall)

    return Plan([metric_study(points, _METRIC)], draw)


def _over_all_points(samples: Samples, tracker: str) -> statistics.Estimate:
    shares = [samples.get(i, tracker, _METRIC) for i in range(len(samples.points))]
    finished = min(map(len, shares))
    return statistics.mean(np.mean([share[:finished] for share in shares], axis=0))
