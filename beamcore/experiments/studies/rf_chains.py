"""What each further RF chain buys: a higher speed limit, and a null on an interferer."""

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

#: For a scenario that has no interferer.
INTERFERER_DB = 30.0
_MOST_CHAINS = 16
#: The interferer's places, in mainlobes from the mobile, and the index of the first sidelobe.
_LOBES, _SIDELOBE = np.arange(43) / 7, 10
_SINR = "mean_sinr_db"


def rf_chains(scenario: Scenario) -> Plan:
    """Each number of chains has the best tracker that it allows, and a new phase at every pilot."""
    turning = driven_by_omega(scenario).replace(phase_walk_deg=NEW_PHASE_WALK_DEG)
    counts = possible_chains(turning.array)
    counts = sorted({*counts[:3], max(count for count in counts if count <= _MOST_CHAINS)})
    power = INTERFERER_DB if scenario.interferer_db is None else scenario.interferer_db
    cases = [
        turning.replace(
            rf_chains=count, trackers="monopulse" if count > 1 else "bayes", interferer_db=power
        )
        for count in counts
    ]
    share = share_metric(turning.replace(interferer_db=None))
    studies = []
    for case in cases:
        alone = [case.replace(omega=omega, interferer_db=None) for omega in omega_ladder(case)]
        studies += [
            metric_study(on_every_turning_motion(alone), share),
            metric_study(_beside_interferer(case), _SINR),
            metric_study(on_every_turning_motion([case]), "perfect_share", "mean_rate"),
        ]
    return Plan(
        studies,
        lambda *samples: _draw(samples, share),
        unused=varied("motion", "rf_chains", "phase_walk_deg"),
    )


def _beside_interferer(case: Scenario) -> list[Scenario]:
    """One slot of a beam that points at a mobile at broadside, for each place of the interferer."""
    trials = case.trials if case.has_element_errors or case.fading_db else 1
    still = case.replace(motion="static", angle_deg=0, aim="mobile", slots=1, trials=trials)
    sines = _LOBES * min(case.array.mainlobe, 1 / _LOBES[-1])
    return [still.replace(interferer_angle_deg=round(deg, 2)) for deg in to_degrees(sines).tolist()]


def _draw(all_samples: tuple[Samples, ...], share: str) -> Outcome:
    speeds, levels, limits = list[Series](), list[Series](), list[Estimate]()
    notes, figures = list[str](), dict[str, Estimate]()
    for k, (fast, still, passing) in enumerate(zip(*[iter(all_samples)] * 3, strict=True)):
        case = passing.points[0]
        [name], chains = case.trackers, f"K = {case.rf_chains}"
        speed = metric_series(fast, worst_points(fast, name, share), name, share, "omega")
        sinr = metric_series(still, range(len(still.points)), name, _SINR, "interferer_angle_deg")
        label = f"{chains}, {speed.label}"
        speeds.append(replace(speed, label=label, tracker="", variant=k))
        levels.append(replace(sinr, label=chains, tracker="", variant=k))
        limits.append(speed_limit(speed))
        worst, sidelobe = worst_points(passing, name, "perfect_share"), sinr.points[_SIDELOBE]
        kept, rate = (
            metric_series(passing, worst, name, metric, "omega").points[0].estimate
            for metric in ("perfect_share", "mean_rate")
        )
        notes.append(
            f"{limit_note(label, limits[-1], share)} With the interferer at {sidelobe.x:.1f}°, "
            f"the SINR is {sidelobe.estimate.value:.1f} dB. Passing the interferer, it gets "
            f"{rate.value:.2f} bit/s/Hz, or {kept:.1%} of a perfect beam's rate."
        )
        own = {"speed limit": limits[-1], "SINR": sidelobe.estimate, "share": kept, "rate": rate}
        figures |= {f"{chains}, {what}": figure for what, figure in own.items()}
    notes += [
        "A speed limit is on the worst of rotation, swing and wander, with no interferer and a new "
        "phase at every pilot. The SINR is that of a beam that points at a mobile at broadside.",
        f"The interferer is {case.interferer_db:g} dB above the noise at each antenna. It is "
        f"passed at {case.interferer_angle_deg:g}° and {case.omega:g} rad/slot, on the worst "
        "motion.",
    ]
    x_label = axis_label("interferer_angle_deg")
    charts = [
        share_chart(
            share, "Rate against ω, with no interferer", axis_label("omega"), speeds, limits
        ),
        Chart("SINR of a mobile at broadside", x_label, METRICS[_SINR].label, levels),
    ]
    return Outcome(charts, notes, figures)
