"""The adapter that runs a line's tracker on a rectangle.

Two of it take turns at the pilots: one on the first row, and one on the first column. Each hears
exactly a line's channel, so it needs no change. Data goes through the product of their two beams.

A pilot on the whole rectangle would be stronger, but its phase mixes the two misses.
"""

from dataclasses import replace

import numpy as np

from beamcore.physics.beams import Beam, Steered, kronecker
from beamcore.physics.directions import joined, parts
from beamcore.physics.types import Complexes, Directions, PerTrial, Reals
from beamcore.simulation.channel_state import ChannelState
from beamcore.simulation.receiver import Receiver
from beamcore.simulation.records import Pilot, Reading, paired
from beamcore.trackers.base import Setup, Tracker

_AXES = _ROW, _COLUMN = range(2)


class Adapter:
    """It stands in a receiver's place, and has one for each of the two lines."""

    def __init__(self, receiver: type[Receiver], kind: type[Tracker], setup: Setup) -> None:
        column = replace(setup, random=setup.random.branch("column"))
        self._lines = [
            receiver(kind, _on_line(setup, _ROW)),
            receiver(kind, _on_line(column, _COLUMN)),
        ]
        self._slots = setup.slots_before

    @property
    def tracker(self) -> Tracker:
        """The row's."""
        return self._lines[_ROW].tracker

    def retune(self, setup: Setup, reacquire: bool, gain_known: bool) -> None:
        for axis, line in enumerate(self._lines):
            own = replace(setup, random=line.tracker.setup.random)
            line.retune(_on_line(own, axis), reacquire, gain_known)

    def sweep(self, channel_state: ChannelState, noises: Complexes) -> list[Pilot]:
        """Each line gets half of the MN pilots. It is told the mean of those on each beam."""
        pilots = []
        for axis, half in enumerate(np.array_split(noises, len(_AXES))):
            front = channel_state.per_axis[axis]
            repeats = np.array_split(half, front.array.antennas)
            means = np.array([sum(own) / len(own) for own in repeats])
            heard = self._lines[axis].sweep(front, means)
            for pilot, mean, own in zip(heard, means, repeats, strict=True):
                beam = _on_rectangle(pilot.beam, axis, len(mean))
                pilots += [Pilot(beam, pilot.y - mean + noise) for noise in own]
        return pilots

    def take_slot(self, channel_state: ChannelState, noise: Complexes) -> None:
        axis = self._slots % len(_AXES)
        self._slots += 1
        self._lines[axis].take_slot(channel_state.per_axis[axis], noise)

    def place(self, x: Directions) -> None:
        for line, part in zip(self._lines, parts(x), strict=True):
            line.place(part)

    def read(self, channel_state: ChannelState, snr: PerTrial) -> Reading:
        across, up = readings = [
            line.read(front, snr)
            for line, front in zip(self._lines, channel_state.per_axis, strict=True)
        ]
        latest = (self._slots - 1) % len(_AXES)
        if pilot := readings[latest].pilot:
            pilot = Pilot(_on_rectangle(pilot.beam, latest, len(pilot.y)), pilot.y)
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


def _on_line(setup: Setup, axis: int) -> Setup:
    """The row has the odd slots, and the column the even. Each counts only its own."""
    block = setup.coherence_slots
    return replace(
        setup,
        array=setup.array.lines[axis],
        tracking_antennas=setup.subarray.lines[axis].antennas,
        tracking_rows=1,
        coherence_slots=1 if block % 2 else block // 2,  # odd blocks do not part evenly
        slots_before=(setup.slots_before + 1 - axis) // 2,
        lead_slots=setup.lead_slots / 2,
    )


def _on_rectangle(beam: Beam, axis: int, trials: int) -> Beam:
    one_element = Steered(np.zeros(trials), 1)
    return kronecker(beam, one_element) if axis == _ROW else kronecker(one_element, beam)


def _both(across: Reals | None, up: Reals | None) -> Directions | None:
    return None if across is None or up is None else joined([across, up])
