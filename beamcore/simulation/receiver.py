"""The receiver in front of a tracker. It measures the beams that the tracker asks for."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from beamcore.physics.beams import Beam
from beamcore.physics.types import Complexes, Directions, PerTrial
from beamcore.simulation.channel_state import ChannelState, Pilot
from beamcore.simulation.records import Reading
from beamcore.trackers.base import Setup, SteeringTracker, Tracker
from beamcore.trackers.reacquire import Reacquirer


class Receiver:
    """Runs one tracker through its start-up sweep and its slots. The tracker sees only pilots."""

    def __init__(self, kind: type[Tracker], parameters: Mapping[str, Any], setup: Setup) -> None:
        self.tracker = kind.__new__(kind)
        for name, value in parameters.items():  # first, as its `__init__` may read them
            setattr(self.tracker, name, value)
        kind.__init__(self.tracker, setup)
        self._reacquirer: Reacquirer | None = None
        self._pilot: Pilot | None = None

    def retune(self, setup: Setup, reacquire: bool, gain_known: bool) -> None:
        self.tracker.setup = setup
        if not reacquire:
            self._reacquirer = None
        elif isinstance(self.tracker, SteeringTracker) and (
            not self._reacquirer or self._reacquirer.gain_known != gain_known
        ):
            self._reacquirer = Reacquirer(self.tracker, gain_known)

    def sweep(self, state: ChannelState, noises: Complexes) -> list[Pilot]:
        """The start-up sweep: one pilot for each row of `noises`, of shape (beams, trials)."""
        return self._start(map(self.tracker.sweep_beam, range(len(noises))), state, noises)

    def take_slot(
        self, state: ChannelState, noise: Complexes, chain_noise: Complexes | None
    ) -> None:
        """One pilot: the tracker chooses wₙ, and is given yₙ = wₙᴴh + zₙ/√ρ, or its parts."""
        tracker, beam = self.tracker, self._probe()
        if tracker.all_chains and chain_noise is not None:
            self._pilot = state.measure_chains(beam, noise, chain_noise, tracker.setup.snr)
        else:
            self._pilot = state.measure(beam, noise)
        if self._pilot.chains:
            tracker.observe_chains(self._pilot.chains)
        else:
            tracker.observe(self._pilot.y)
        if self._reacquirer:
            self._reacquirer.observe(self._pilot.y)

    def place(self, x: Directions) -> None:
        if isinstance(self.tracker, SteeringTracker):
            self.tracker.place(x)
            self._pilot = None

    def read(self, state: ChannelState, snr: PerTrial) -> Reading:
        tracker = self.tracker
        return Reading(
            None if tracker.estimates_by_peak else tracker.estimate,
            tracker.data_beam,
            self._pilot,
            tracker.last_step,
            tracker.uncertainty,
            tracker.channel_estimate,
            state,
            snr,
            tracker.particles,
        )

    def _probe(self) -> Beam:
        return (self._reacquirer or self.tracker).probe()

    def _start(self, beams: Iterable[Beam], state: ChannelState, noises: Complexes) -> list[Pilot]:
        received = np.empty_like(noises)
        pilots = list(map(state.measure, beams, noises, received))
        self.tracker.start(received.T)
        if self._reacquirer:
            self._reacquirer.start(received.T)
        return pilots
