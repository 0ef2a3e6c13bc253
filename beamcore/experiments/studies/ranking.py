"""Every tracker on every channel, at several speeds, on the tracker's worst motion."""

from dataclasses import replace
from typing import Any

import numpy as np

from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import Chart, Outcome, Series, tracker_label
from beamcore.experiments.runner.idle import varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    metric_series,
    metric_study,
    on_every_turning_motion,
    worst_points,
)
from beamcore.experiments.runner.study import Samples
from beamcore.scenario.settings import Scenario, driven_by_omega
from beamcore.simulation.link import weakened
from beamcore.simulation.metrics import METRICS
from beamcore.simulation.motion import slot_count

_OMEGAS = (0.002, 0.01, 0.04, 0.09)
_METRIC = "perfect_share"


def ranking(scenario: Scenario) -> Plan:
    """All trackers against a perfect beam, with one impairment at a time added to the scenario."""
    base = driven_by_omega(scenario)
    base = base.replace(trackers=base.possible_trackers)
    channels: dict[str, dict[str, Any]] = {
        "As set": {},
        "10 dB less": weakened(base, 10),
        "2-bit phase": {"phase_bits": 2},
        "60° error": {"phase_error_deg": 60},
        "10° walk": {"phase_walk_deg": 10},
        "New phase": {"phase_walk_deg": 180},
        "−3 dB echo": {"reflection_db": -3},
        "Blocked": {"blockage_start": slot_count(base) // 3 + 1, "blockage_slots": 30},
        # Unlike a lower `snr_db`, this loss is not known to the trackers.
        "10 dB weak": {"blockage_start": 1, "blockage_slots": slot_count(base), "blockage_db": 10},
        "4 dB fading": {"fading_db": 4},
    }
    cases = [base.replace(omega=w, **change) for w in _OMEGAS for change in channels.values()]

    def draw(samples: Samples) -> Outcome:
        worst = {name: worst_points(samples, name, _METRIC) for name in samples.trackers()}
        overall = {name: _over_points(samples, name, indices) for name, indices in worst.items()}
        order = sorted(overall, key=lambda name: -np.nan_to_num(overall[name].value))

        def row(tracker: str, speed: int) -> Series:
            indices = worst[tracker][speed * len(channels) : (speed + 1) * len(channels)]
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
            f"{place}. {tracker_label(name)}: {overall[name]:.1%} over all cases."
            for place, name in enumerate(order, 1)
        ]
        notes.append(
            "Each figure is a share of a perfect beam's rate on the same channel. Each case uses "
            "the worst of the motions rotation, swing and wander."
        )
        return Outcome(charts, notes, overall)

    return Plan(
        [metric_study(on_every_turning_motion(cases), _METRIC)],
        draw,
        unused=varied("motion", "omega"),
    )


def _over_points(samples: Samples, tracker: str, indices: list[int]) -> statistics.Estimate:
    shares = [samples.get(i, tracker, _METRIC) for i in indices]
    finished = min(map(len, shares))
    return statistics.bounded_mean(np.mean([share[:finished] for share in shares], axis=0))
