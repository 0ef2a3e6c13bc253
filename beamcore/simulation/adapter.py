"""The adapter that runs a tracker for linear arrays on a planar array.

Two instances run in alternate slots: one on the first row, and one on the first column. Each
measures exactly the channel of a linear array, so the tracker needs no change. The data beam is the
Kronecker product of their two beams.

A pilot on the whole array would be stronger, but its phase mixes the errors in u and in v.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamcore.physics.beams import Beam, Steered, kronecker
from beamcore.physics.directions import joined, parts
from beamcore.physics.types import Complexes, Directions, PerTrial, Reals
from beamcore.simulation.channel_state import ChannelState, Pilot
from beamcore.simulation.receiver import Receiver
from beamcore.simulation.records import Reading, paired
from beamcore.trackers.base import Setup, Tracker

_AXES = _ROW, _COLUMN = range(2)


class Adapter:
    """It takes the place of a receiver, and has one receiver for each axis."""

    def __init__(self, receiver: Callable[[Setup], Receiver], setup: Setup) -> None:
        column = replace(setup, random=setup.random.branch("column"))
        self._receivers = [receiver(_for_axis(setup, _ROW)), receiver(_for_axis(column, _COLUMN))]
        self._slots = setup.slots_before

    @property
    def tracker(self) -> Tracker:
        """The row's tracker."""
        return self._receivers[_ROW].tracker

    def retune(self, setup: Setup, reacquire: bool, gain_known: bool) -> None:
        for axis, receiver in enumerate(self._receivers):
            own = replace(setup, random=receiver.tracker.setup.random)
            receiver.retune(_for_axis(own, axis), reacquire, gain_known)

    def sweep(self, channel_state: ChannelState, noises: Complexes) -> list[Pilot]:
        """Each axis gets half of the MN pilots. Its tracker is given the mean for each beam."""
        pilots = []
        for axis, half in enumerate(np.array_split(noises, len(_AXES))):
            state = channel_state.per_axis[axis]
            repeats = np.array_split(half, state.array.antennas)
            means = np.array([sum(own) / len(own) for own in repeats])
            measured = self._receivers[axis].sweep(state, means)
            for pilot, own in zip(measured, repeats, strict=True):
                beam = _on_planar_array(pilot.beam, axis, len(pilot.y))
                pilots += [Pilot(beam, y) for y in state.measure(pilot.beam, own).y]
        return pilots

    def take_slot(
        self, channel_state: ChannelState, noise: Complexes, chain_noise: Complexes | None
    ) -> None:
        axis = self._slots % len(_AXES)
        self._slots += 1
        self._receivers[axis].take_slot(channel_state.per_axis[axis], noise, chain_noise)

    def place(self, x: Directions) -> None:
        for receiver, part in zip(self._receivers, parts(x), strict=True):
            receiver.place(part)

    def read(self, channel_state: ChannelState, snr: PerTrial) -> Reading:
        across, up = readings = [
            receiver.read(state, snr)
            for receiver, state in zip(self._receivers, channel_state.per_axis, strict=True)
        ]
        latest = (self._slots - 1) % len(_AXES)
        if pilot := readings[latest].pilot:
            pilot = Pilot(_on_planar_array(pilot.beam, latest, len(pilot.y)), pilot.y)
        return Reading(
            _both(across._estimate, up._estimate),
            kronecker(across.data_beam, up.data_beam),
            pilot,
            readings[latest].step,
            _both(across.uncertainty, up.uncertainty),
            None,
            channel_state,
            snr,
            across._particles and up._particles and paired(across._particles, up._particles),
        )


def _for_axis(setup: Setup, axis: int) -> Setup:
    """The row has the odd slots, and the column the even. Each counts only its own."""
    block = setup.coherence_slots
    return replace(
        setup,
        array=setup.array.lines[axis],
        tracking_antennas=setup.subarray.lines[axis].antennas,
        tracking_rows=1,
        rf_chains=setup.front_end.lines[axis].rf_chains,
        coherence_slots=1 if block % 2 else block // 2,  # odd blocks do not part evenly
        slots_before=(setup.slots_before + 1 - axis) // 2,
        lead_slots=setup.lead_slots / 2,
    )


def _on_planar_array(beam: Beam, axis: int, trials: int) -> Beam:
    one_element = Steered(np.zeros(trials), 1)
    return kronecker(beam, one_element) if axis == _ROW else kronecker(one_element, beam)


def _both(across: Reals | None, up: Reals | None) -> Directions | None:
    return None if across is None or up is None else joined([across, up])
