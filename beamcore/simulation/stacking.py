"""Successive slots of the first trial, turned so that the first axis of each array is the slot.

The engine's metrics then serve many slots in one call, as they otherwise serve many trials.
"""

from collections.abc import Sequence

import numpy as np

from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered, Weighted, factors, kronecker
from beamcore.physics.types import Directions, PerTrial
from beamcore.simulation.channel_state import ChannelState, Interval
from beamcore.simulation.measured import MeasuredSweep
from beamcore.simulation.records import Particles, Reading, Slot


def join_slots(slots: Sequence[Slot]) -> Slot:
    """One record for slots that share a scenario. It leaves out the pilots."""
    state = _join_states([slot.channel_state for slot in slots])
    interval = _join_intervals(slots)
    trackers = {
        name: _join_readings([slot.trackers[name] for slot in slots], state, interval)
        for name in slots[-1].trackers
    }
    return Slot(slots[0].number, trackers, state, slots[0]._snr, interval)


def join_beams(array: AntennaArray, beams: Sequence[Beam]) -> Beam:
    if array.rows > 1:
        products = [factors(beam) for beam in beams if not isinstance(beam, Weighted)]
        if len(products) == len(beams):
            return kronecker(*map(join_beams, array.lines, zip(*products, strict=True)))
    steered = [beam for beam in beams if isinstance(beam, Steered)]
    if len(steered) < len(beams):
        return Weighted(np.array([array.weights(beam)[0] for beam in beams]))
    sizes = first_trial([array.antennas if b.antennas is None else b.antennas for b in steered])
    return Steered(first_trial([beam.direction for beam in steered]), sizes.astype(int))


def first_trial(values: Sequence[PerTrial | np.ndarray | None]) -> Directions:
    """The first trial's value in each slot, or NaN where there is none."""
    items = [v.item(0) if isinstance(v, np.ndarray) else v for v in values]
    return np.array(items, complex if complex in map(type, items) else float)


def _join_states(states: Sequence[ChannelState]) -> ChannelState:
    sines = np.array([state.sines[:, 0] for state in states]).T
    if sweeps := [sweep for sweep in states if isinstance(sweep, MeasuredSweep)]:
        powers = np.array([sweep.powers[0] for sweep in sweeps])
        scored = np.array([sweep.scored[0] for sweep in sweeps])
        return MeasuredSweep(sweeps[0].front_end, sines, powers=powers, scored=scored)
    front_end = states[0].front_end.first_trial
    if all(state.gains is None for state in states):
        return ChannelState(front_end, sines)
    gains = [[1] if state.gains is None else state.gains[:, 0] for state in states]
    behind = np.array([np.ravel(state.behind)[0] for state in states])
    return ChannelState(front_end, sines, np.array(gains, np.complex64).T, behind)


def _join_intervals(slots: Sequence[Slot]) -> Interval | None:
    """Those of fewer instants are padded with instants of no weight."""
    intervals = [slot.interval for slot in slots if slot.interval]
    if len(intervals) < len(slots):
        return None
    first, most = intervals[0], max(len(interval.shares) for interval in intervals)
    sines = np.zeros((len(first.sines), most, len(intervals)), first.sines.dtype)
    gains, shares = np.ones(sines.shape, np.complex64), np.zeros(sines.shape[1:])
    for column, interval in enumerate(intervals):
        own = ..., slice(len(interval.shares)), column
        sines[own], shares[own] = interval.sines[..., 0], interval.shares[:, 0]
        if interval.gains is not None:
            gains[own] = interval.gains[..., 0]
    fading = first_trial([interval.fading for interval in intervals])
    return Interval(first.front_end.first_trial, sines, gains, shares, fading)


def _join_readings(
    readings: Sequence[Reading], state: ChannelState, interval: Interval | None
) -> Reading:
    channels = [r._channel_estimate[0] for r in readings if r._channel_estimate is not None]
    return Reading(
        None if readings[0]._estimate is None else first_trial([r._estimate for r in readings]),
        join_beams(state.array, [reading.data_beam for reading in readings]),
        None,
        first_trial([reading.step for reading in readings]),
        first_trial([reading.uncertainty for reading in readings]),
        np.array(channels) if len(channels) == len(readings) else None,
        state,
        readings[0]._snr,
        _join_particles([reading._particles for reading in readings]),
        interval,
    )


def _join_particles(sets: Sequence[Particles | None]) -> Particles | None:
    rows = [(own[0][0], own[1][0]) for own in sets if own]
    if len(rows) < len(sets) or len({len(sines) for sines, _ in rows}) > 1:
        return None
    return np.array([sines for sines, _ in rows]), np.array([weights for _, weights in rows])
