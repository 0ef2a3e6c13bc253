"""Everything that the live plots show of a stretch of slots. Arrays have one entry a slot."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamcore import theory
from beamcore.array import Steered
from beamcore.scene import curves
from beamcore.scene.plan import Place, beam_edges, place_of
from beamcore.scene.stretch import firsts, join_beams, join_slots
from beamcore.simulation import Simulation
from beamcore.slot import Pilot, Reading, Slot
from beamcore.trackers.base import SteeringTracker
from beamcore.trackers.recursive import Recursive
from beamcore.units import to_degrees

_PATHS_DRAWN = 8


@dataclass(frozen=True, eq=False)
class Moment:
    """A slot, with what else was so at the time."""

    slot: Slot
    blocked: bool
    place: Place | None

    @classmethod
    def of(cls, simulation: Simulation, slot: Slot) -> "Moment":
        return cls(slot, simulation.channel.is_blocked(slot.number), place_of(simulation.motion))


def frames(simulation: Simulation, moments: Sequence[Moment], focus: str) -> dict[str, Any]:
    """The picture of `moments`, all run under the simulation's present scenario."""
    slots = [moment.slot for moment in moments]
    joined, scenario = join_slots(slots), simulation.scenario
    picture = {
        "first": joined.number,
        "count": len(slots),
        "focus": focus,
        "antennas": scenario.antennas,
        "trackingAntennas": scenario.subarray.antennas,
        "period": scenario.array.period,
        "peakDb": float(curves.to_db(np.array(scenario.antennas))),
        "capacity": float(simulation.capacity),
        "goodRate": float(theory.GOOD_SHARE * simulation.capacity),
        "x": joined.x,
        "trueDeg": joined.true_deg,
        "blocked": np.array([moment.blocked for moment in moments]),
        "trackers": {
            name: _tracker(simulation, reading, [slot.trackers[name].pilot for slot in slots])
            for name, reading in joined.trackers.items()
        },
        "pull": _pull(simulation, joined, focus),
    }
    if (gains := joined.wavefront.gains) is not None:
        picture["paths"] = {
            "x": joined.wavefront.sines[:_PATHS_DRAWN].T,
            "db": curves.to_db(np.abs(gains[:_PATHS_DRAWN].T) ** 2),
            "phaseDeg": np.degrees(np.angle(gains[0])),
        }
    if focus in joined.trackers:
        pilots = [slot.trackers[focus].pilot for slot in slots]
        if beams := [pilot.beam for pilot in pilots if pilot]:
            picture["pilot"] = curves.pattern_db(scenario.array, join_beams(scenario.array, beams))
        if len(simulation.lanes) > 1:
            picture["ensemble"] = _ensemble(simulation, slots, focus)
    if places := [moment.place for moment in moments if moment.place]:
        picture["place"] = dict(zip(Place._fields, np.array(places).T, strict=True))
        if focus in joined.trackers:
            estimate = joined.trackers[focus].estimate
            picture["beamEdgesDeg"] = beam_edges(places, estimate, scenario.array.mainlobe)
    return picture


def sweep_frames(simulation: Simulation, pilots: Sequence[Pilot]) -> dict[str, Any]:
    """The beams of a coarse sweep, and the power that each heard."""
    array = simulation.scenario.array
    beams = join_beams(array, [pilot.beam for pilot in pilots])
    return {
        "beams": curves.pattern_db(array, beams),
        "x": beams.direction if isinstance(beams, Steered) else None,
        "heardDb": curves.to_db(np.abs([pilot.y[0] for pilot in pilots]) ** 2),
    }


def ghost_frames(slots: Sequence[Slot]) -> dict[str, Any]:
    """Only the traces, of slots whose scenario may change from one to the next."""

    def trace(name: str, quantity: str) -> np.ndarray:
        readings = [slot.trackers.get(name) for slot in slots]
        return firsts([getattr(reading, quantity, None) for reading in readings])

    quantities = {"deg": "estimate_deg", "errorDeg": "error_deg", "rate": "rate"}
    return {
        "trueDeg": firsts([slot.true_deg for slot in slots]),
        "trackers": {
            name: {key: trace(name, quantity) for key, quantity in quantities.items()}
            for name in dict.fromkeys(name for slot in slots for name in slot.trackers)
        },
    }


def rider(simulation: Simulation, focus: str) -> str | None:
    """The tracker whose estimate rides on f: the one in focus, or else the first that steers."""
    steering = [
        name
        for name, entrant in simulation.entrants.items()
        if isinstance(entrant.tracker, SteeringTracker)
    ]
    return focus if focus in steering else next(iter(steering), None)


def _tracker(
    simulation: Simulation, reading: Reading, pilots: Sequence[Pilot | None]
) -> dict[str, Any]:
    heard = np.array([pilot.y.item(0) if pilot else np.nan for pilot in pilots], complex)
    aims = [p.beam.direction if p and isinstance(p.beam, Steered) else None for p in pilots]
    picture = {
        "x": reading.estimate,
        "deg": reading.estimate_deg,
        "errorDeg": reading.error_deg,
        "rate": reading.rate,
        "mse": reading.mse_h,
        "locked": reading.locked,
        "beam": curves.pattern_db(simulation.scenario.array, reading.data_beam),
        "pilotDeg": to_degrees(firsts(aims)),
        "re": heard.real,
        "im": heard.imag,
        "step": reading.step,
    }
    if reading.uncertainty is not None and np.isfinite(reading.uncertainty).all():
        reach = np.outer(reading.uncertainty, [-2, 2])
        picture["bandDeg"] = to_degrees(reading.estimate[:, None] + reach)
    return picture


def _pull(simulation: Simulation, joined: Slot, focus: str) -> dict[str, Any]:
    subarray, name = simulation.scenario.subarray, rider(simulation, focus)
    tracker = simulation.entrants[name].tracker if name else None
    follower = tracker if isinstance(tracker, Recursive) and tracker.origin != "plug-in" else None
    picture = {
        "rider": name,
        "follows": follower is not None,
        "mainlobe": subarray.mainlobe,
        "amplitude": curves.ideal_amplitude(subarray, joined.x),
        "ideal": curves.ideal_pull(subarray, joined.x),
    }
    own_signal = follower and type(follower).error_signal is not Recursive.error_signal
    if own_signal or subarray.phase_bits or joined.wavefront.gains is not None:
        signal = follower.error_signal if follower else np.imag
        picture["felt"] = curves.felt_pull(subarray, joined.wavefront, signal)
    return picture


def _ensemble(simulation: Simulation, slots: Sequence[Slot], focus: str) -> dict[str, Any]:
    """The MSE of h over all trials and over the locked ones, beside the ideal channel's bound."""
    errors = np.array([slot.trackers[focus].mse_h for slot in slots])
    locked = np.array([slot.trackers[focus].locked for slot in slots])
    pilots = np.maximum([slot.number for slot in slots], 1)
    with np.errstate(invalid="ignore"):
        among_locked = (errors * locked).sum(axis=1) / locked.sum(axis=1)
    return {
        "trials": errors.shape[1],
        "all": errors.mean(axis=1),
        "locked": among_locked,
        "bound": theory.channel_crlb(simulation.scenario.array, simulation.snr, pilots),
    }
