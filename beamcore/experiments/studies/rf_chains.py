"""What each further RF chain buys: a higher speed limit, and a null on an interferer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamcore.experiments.runner.charts import Chart, Outcome, Series, axis_label
from beamcore.experiments.runner.idle import varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    metric_series,
    metric_study,
    on_every_turning_motion,
    share_metric,
    worst_points,
)
from beamcore.experiments.runner.statistics import Estimate
from beamcore.experiments.runner.study import Samples
from beamcore.experiments.studies.speed import limit_note, omega_ladder, share_chart, speed_limit
from beamcore.physics.subarrays import possible_chains
from beamcore.physics.units import NEW_PHASE_WALK_DEG, to_degrees
from beamcore.scenario.settings import Scenario, driven_by_omega
from beamcore.simulation.metrics import METRICS
from beamcore.trackers import TRACKERS, is_plugin

#: For a scenario that has no interferer.
INTERFERER_DB = 30.0
_MOST_CHAINS = 16
#: The interferer's places, in mainlobes from the mobile, and the index of the first sidelobe.
_LOBES, _SIDELOBE = np.arange(43) / 7, 10
_SINR, _ANGLE = "mean_sinr_db", "interferer_angle_deg"


def rf_chains(scenario: Scenario) -> Plan:
    """Each number of chains has the best tracker that it allows, and any selected plug-in."""
    turning = driven_by_omega(scenario).replace(phase_walk_deg=NEW_PHASE_WALK_DEG)
    counts = possible_chains(turning.array)
    counts = [*counts[:3], max(k for k in counts if k <= _MOST_CHAINS), scenario.rf_chains]
    power = INTERFERER_DB if scenario.interferer_db is None else scenario.interferer_db
    best = [
        turning.replace(
            rf_chains=k, trackers="monopulse" if k > 1 else "bayes", interferer_db=power
        )
        for k in sorted(set(counts))
    ]
    cases = best + [
        case.replace(trackers=name)
        for name in scenario.trackers
        for case in best
        if is_plugin(TRACKERS[name]) and name in case.possible_trackers
    ]
    share = share_metric(turning.replace(interferer_db=None))
    studies = [metric_study(_beside_interferer(case), _SINR) for case in best]
    for case in cases:
        alone = [case.replace(omega=omega, interferer_db=None) for omega in omega_ladder(case)]
        studies.append(metric_study(on_every_turning_motion(alone), share))
        studies.append(metric_study(on_every_turning_motion([case]), "perfect_share"))
    return Plan(
        studies,
        lambda *samples: _draw(samples[: len(best)], samples[len(best) :], share),
        unused=varied("motion", "phase_walk_deg"),
    )


def _beside_interferer(case: Scenario) -> list[Scenario]:
    """One slot of a beam that points at a mobile at broadside, for each place of the interferer."""
    trials = case.trials if case.has_element_errors or case.fading_db else 1
    still = case.replace(motion="static", angle_deg=0, aim="mobile", slots=1, trials=trials)
    sines = _LOBES * min(case.array.mainlobe, 1 / _LOBES[-1])
    return [still.replace(interferer_angle_deg=round(deg, 2)) for deg in to_degrees(sines).tolist()]


def _draw(still: Sequence[Samples], tracked: Sequence[Samples], share: str) -> Outcome:
    """`tracked` holds two studies for each case: against ω, and passing the interferer."""
    speeds, levels, limits = list[Series](), list[Series](), list[Estimate]()
    notes, figures = list[str](), dict[str, Estimate]()
    for k, (fast, passing) in enumerate(zip(tracked[::2], tracked[1::2], strict=True)):
        case = passing.points[0]
        [name], chains = case.trackers, f"K = {case.rf_chains}"
        speed = metric_series(fast, worst_points(fast, name, share), name, share, "omega")
        speeds.append(replace(speed, label=f"{chains}, {speed.label}", tracker="", variant=k))
        limits.append(speed_limit(speed))
        worst = worst_points(passing, name, "perfect_share")
        kept = metric_series(passing, worst, name, "perfect_share", "omega").points[0].estimate
        notes.append(
            f"{limit_note(speeds[-1].label, limits[-1], share)} Passing the interferer, it gets "
            f"{kept:.1%} of a perfect beam's rate."
        )
        own = {"speed limit": limits[-1], "share": kept}
        figures |= {f"{chains}, {name}, {what}": figure for what, figure in own.items()}
    sidelobes = []
    for k, samples in enumerate(still):
        [name], chains = samples.points[0].trackers, f"K = {samples.points[0].rf_chains}"
        sinr = metric_series(samples, range(len(samples.points)), name, _SINR, _ANGLE)
        levels.append(replace(sinr, label=chains, tracker="", variant=k))
        sidelobe = sinr.points[_SIDELOBE]
        sidelobes.append(f"{sidelobe.estimate.value:.1f} dB for {chains}".replace("-", "−"))
        figures[f"{chains}, SINR"] = sidelobe.estimate
    notes += [
        f"With the interferer at {sidelobe.x:.1f}°, a beam on a mobile at broadside has an SINR of "
        f"{', '.join(sidelobes)}.",
        "Each tracker has a new phase at every pilot, and the worst of rotation, swing and wander. "
        f"Speed limits have no interferer. The interferer is {case.interferer_db:g} dB above the "
        f"noise at each antenna, and is passed at {case.interferer_angle_deg:g}° and "
        f"{case.omega:g} rad/slot.",
    ]
    title = "Rate against ω, with no interferer"
    charts = [
        share_chart(share, title, axis_label("omega"), speeds, limits),
        Chart("SINR of a mobile at broadside", axis_label(_ANGLE), METRICS[_SINR].label, levels),
    ]
    return Outcome(charts, notes, figures)
