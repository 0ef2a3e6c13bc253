"""Converts a speed limit in rad/slot into the speed that one array can track in round robin."""

import math
from dataclasses import replace
from functools import partial

import param

from beamcore.experiments.runner.charts import Outcome, axis_label
from beamcore.experiments.runner.idle import varied
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import (
    WHOLES,
    interval_series,
    metric_series,
    metric_study,
    share_metric,
    shares_between_pilots,
)
from beamcore.experiments.runner.study import Samples, Study
from beamcore.experiments.studies.speed import limit_note, omega_grid, share_chart, speed_limit
from beamcore.physics.units import Speed, pilot_rate_in_turn
from beamcore.scenario.declaration import Setting
from beamcore.scenario.settings import SETTINGS, Scenario, driven_by_omega
from beamcore.simulation.loop import Simulation
from beamcore.simulation.metrics import Values
from beamcore.simulation.motion import slot_count
from beamcore.simulation.motion.turning import scattered_deg

_option = partial(Setting, group="Link budget")
OPTIONS = {
    "slot_ms": SETTINGS["slot_ms"],
    "beams": _option(
        param.Integer(1000, bounds=(1, 10_000)), "Beams", "Mobiles that share the pilots."
    ),
    "distance_m": _option(
        param.Number(Scenario.distance_m, bounds=SETTINGS["distance_m"].bounds),
        "Distance",
        "How far away the mobiles are.",
        unit="m",
    ),
}

_OWN_CROWD = {
    "mobiles": "Give their number as `beams`.",
    "pilot_rate": "It follows from `beams` and `slot_ms`.",
}
#: The bounds on a round robin's slots. It has many trials, so it runs a tenth of the usual slots.
_ROUNDS = (100, 1000)


def link_budget(scenario: Scenario, slot_ms: float, beams: int, distance_m: float) -> Plan:
    """Measure the first tracker's speed limit, then serve `beams` mobiles at speeds up to it."""
    tracker, pilot_rate = scenario.trackers[0], pilot_rate_in_turn(beams, slot_ms)
    base = driven_by_omega(scenario).replace(
        trackers=[tracker], pilot_rate=pilot_rate, distance_m=distance_m
    )
    points = [base.replace(omega=omega) for omega in omega_grid(base)]
    share = share_metric(base)

    def draw(samples: Samples) -> Outcome:
        series = metric_series(samples, range(len(points)), tracker, share, "omega")
        limit = speed_limit(series)
        chart = share_chart(share, "The speed limit", axis_label("omega"), [series], [limit])
        pilot_array = base.subarray if SETTINGS["tracking_antennas"].applies(base) else base.array
        antennas = f"with its pilots on {pilot_array.antennas} of {base.antennas} antennas"
        if base.planar:
            antennas += " of a row, through the adapter" if base.adapted else " of each row"
        notes = [limit_note(f"{series.label}, {antennas},", limit, share)]
        if limit.value > 0:
            notes.append(
                f"With {beams:,} beams and {slot_ms:g} ms slots, each gets {pilot_rate:.4g} "
                f"pilots/s and may move at {_in_words(base, limit.value)}."
            )
        return Outcome([chart], notes, {"limit": limit})

    return Plan(
        [metric_study(points, share)],
        draw,
        lambda first: (
            _round_robin(base, beams, first) if first.figures["limit"].value > 0 else None
        ),
        [_round_robin_study(base, beams, points[-1].omega)],
        unused=varied("omega") | _OWN_CROWD,
    )


def _round_robin_study(base: Scenario, beams: int, limit: float) -> Study:
    fewest, most = _ROUNDS
    rounds = min(max(slot_count(base) // 10, fewest), most)
    omegas = [float(f"{limit * tenths / 10:.4g}") for tenths in range(11)]
    points = [base.replace(omega=omega, trials=beams, slots=rounds) for omega in omegas]
    return Study(points, _serve_in_turn, 2)


def _round_robin(base: Scenario, beams: int, first: Outcome) -> Plan:
    study = _round_robin_study(base, beams, first.figures["limit"].value)
    omegas, share = [point.omega for point in study.points], share_metric(base)

    def draw(samples: Samples) -> Outcome:
        speeds = [Speed(omega, base.pilot_rate, base.distance_m).deg_per_s for omega in omegas]
        at_pilot, whole = interval_series(samples, base.trackers[0], speeds)
        title = f"Round robin of {beams:,} mobiles"
        chart = share_chart(share, title, "Speed of each mobile (°/s)", [at_pilot, whole])
        chart = replace(chart, playable=False)
        figures = {"at_pilot": at_pilot.points[-1].estimate, "whole": whole.points[-1].estimate}
        notes = [
            f"At that speed a mobile has {figures['at_pilot']:.1%} of {WHOLES[share]} at its "
            f"pilot, and {figures['whole']:.1%} over the whole interval, because it keeps moving "
            "between its pilots."
        ]
        if not math.isnan(kept := speed_limit(whole).value):
            omega = omegas[speeds.index(kept)]
            notes.append(f"Over the whole interval, 95% holds up to {_in_words(base, omega)}.")
        return Outcome([*first.charts, chart], [*first.notes, *notes], first.figures | figures)

    return Plan([study], draw)


def _serve_in_turn(simulation: Simulation) -> Values:
    """Measure a crowd whose mobiles all have the same range, and therefore the same ω."""
    batch = simulation.batch
    scattered = replace(batch, varied={**batch.varied, "angle_deg": scattered_deg(batch)})
    crowd = Simulation(scattered)
    values = shares_between_pilots(crowd)
    simulation.failures |= crowd.failures
    return values


def _in_words(scenario: Scenario, omega: float) -> str:
    speed = Speed(omega, scenario.pilot_rate, scenario.distance_m)
    return (
        f"{speed.deg_per_s:,.2f}°/s, which is {speed.kmh:,.1f} km/h or {speed.mph:,.1f} mph "
        f"at {scenario.distance_m:g} m"
    )
