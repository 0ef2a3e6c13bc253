"""Every tracker's speed limit, with the channel's phase known, and with a new phase at every pilot.

Each limit is measured on the tracker's worst motion.
"""

import math
from dataclasses import replace

from beamcore.experiments.runner.charts import Chart, Outcome, axis_label, tracker_label
from beamcore.experiments.runner.idle import varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    WHOLES,
    metric_series,
    metric_study,
    on_every_turning_motion,
    share_metric,
    worst_points,
)
from beamcore.experiments.runner.statistics import Estimate
from beamcore.experiments.runner.study import Samples
from beamcore.experiments.studies.speed import omega_ladder, speed_limit
from beamcore.physics.units import NEW_PHASE_WALK_DEG
from beamcore.scenario.settings import Scenario, driven_by_omega
from beamcore.simulation.link import snr_db_of
from beamcore.simulation.metrics import METRICS

_WALKS_DEG = {"known": 0, "unknown": NEW_PHASE_WALK_DEG}


def unknown_phase(scenario: Scenario) -> Plan:
    """The rate against ω for all trackers, with a known phase and with a random phase."""
    base = driven_by_omega(scenario)
    base = base.replace(trackers=base.possible_trackers, phase_error_deg=0)
    share = share_metric(base)
    omegas = omega_ladder(base)
    cases = [
        base.replace(phase_walk_deg=walk, omega=w) for walk in _WALKS_DEG.values() for w in omegas
    ]

    def draw(samples: Samples) -> Outcome:
        charts: list[Chart] = []
        figures: dict[str, Estimate] = {}
        worst = {name: worst_points(samples, name, share) for name in samples.trackers()}
        for k, phase in enumerate(_WALKS_DEG):
            part = slice(k * len(omegas), (k + 1) * len(omegas))
            series = [
                metric_series(samples, indices[part], name, share, "omega")
                for name, indices in worst.items()
            ]
            figures |= {f"{curve.tracker}, {phase}": speed_limit(curve) for curve in series}
            rows = [replace(curve, y=curve.label) for curve in reversed(series)]
            charts.append(
                Chart(
                    f"Phase {phase} at {round(snr_db_of(base), 2):g} dB, against ω",
                    axis_label("omega"),
                    "Tracker",
                    rows,
                    heat=METRICS[share].label,
                    heat_range=(0, 1),
                )
            )
        notes = [
            f"{tracker_label(name)}: {_in_words(figures[f'{name}, known'])} with the phase known, "
            f"and {_in_words(figures[f'{name}, unknown'])} with it unknown."
            for name in samples.trackers()
        ]
        notes.append(
            f"Each figure is the fastest ω tried, in rad/slot, that keeps 95% of {WHOLES[share]} "
            "on the worst of rotation, swing and wander. An unknown phase is new "
            f"{_how_often(base.coherence_slots)}."
        )
        return Outcome(charts, notes, figures)

    return Plan(
        [metric_study(on_every_turning_motion(cases), share)],
        draw,
        unused=varied("motion", "omega", "phase_walk_deg"),
    )


def _in_words(limit: Estimate) -> str:
    if not limit.trials:
        return "no result"
    if math.isnan(limit.value):
        return "never 95%"
    return f"{limit.value:.3g} or more" if math.isnan(limit.high) else f"{limit.value:.3g}"


def _how_often(block: int) -> str:
    if block > 1:
        return f"every {block:,} slots"
    return "at every pilot, but the joint tracker needs a constant phase over its group of pilots"
