"""The receiver for a plug-in, which checks what the plug-in gives and explains its errors."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy, deepcopy
from typing import Any

import numpy as np

from beamcore.physics.beams import Beam, Steered, Weighted
from beamcore.physics.types import Complexes, Directions, PerTrial, Reals
from beamcore.simulation.channel_state import ChannelState, Pilot
from beamcore.simulation.receiver import Receiver
from beamcore.simulation.records import Reading
from beamcore.trackers.base import Setup, Tracker
from beamcore.trackers.registry import explain_failure

_PROPERTIES = [name for name, member in vars(Tracker).items() if isinstance(member, property)]


class PluginError(Exception):
    """A plug-in cannot go on. The message names the line."""


class PluginReceiver(Receiver):
    """A receiver that checks and copies everything that its tracker gives."""

    def __init__(self, kind: type[Tracker], parameters: Mapping[str, Any], setup: Setup) -> None:
        self._kind, self._setup = kind, setup
        self._fault = ""
        with self._blame("__init__"):
            super().__init__(kind, parameters, setup)
        for name in _PROPERTIES:
            with self._blame(name):
                if callable(getattr(kind, name)):
                    raise TypeError(f"{name} is read, not called. Put @property above it")

    def __deepcopy__(self, memo: dict[int, Any]) -> "PluginReceiver":
        """State that cannot be copied, such as an open file, fails the copy's plug-in only."""
        duplicate = copy(self)
        try:
            vars(duplicate).update(deepcopy(vars(self), memo))
        except Exception as error:
            duplicate._fault = (
                f"{explain_failure(self._kind, error, 'start')}. Its state cannot be copied for "
                "replay. Keep only numbers, arrays and lists on self."
            )
        return duplicate

    def retune(self, setup: Setup, reacquire: bool, gain_known: bool) -> None:
        if not self._fault:  # otherwise the tracker is still the original's
            super().retune(setup, reacquire, gain_known)

    def sweep(self, state: ChannelState, noises: Complexes) -> list[Pilot]:
        with self._blame("start"):
            beams = (self.tracker.sweep_beam(m) for m in range(len(noises)))
            pilots = self._start((self._beam(b, "sweep_beam") for b in beams), state, noises)
            self._directions("the estimate", self.tracker.estimate)
        return pilots

    def take_slot(
        self, state: ChannelState, noise: Complexes, chain_noise: Complexes | None
    ) -> None:
        with self._blame("observe_chains" if self._kind.all_chains else "observe"):
            super().take_slot(state, noise, chain_noise)
            self._directions("the estimate", self.tracker.estimate)

    def place(self, x: Directions) -> None:
        with self._blame("place"):
            super().place(x)

    def read(self, state: ChannelState, snr: PerTrial) -> Reading:
        with self._blame("estimate"):
            t, elements = self.tracker, self._setup.array.elements
            spread, channel, step = t.uncertainty, t.channel_estimate, t.last_step
            steps = None if step is None else step + np.zeros(self._setup.trials)
            return Reading(
                self._directions("the estimate", t.estimate),
                self._beam(t.data_beam, "data_beam"),
                self._pilot,
                None if steps is None else self._values("last_step", steps),
                None if spread is None else self._directions("the uncertainty", spread),
                None if channel is None else self._values("ĥ", channel, elements),
                state,
                snr,
                self._particles(t.particles),
            )

    def _probe(self) -> Beam:
        return self._beam(super()._probe(), "probe")

    def _particles(self, particles: Any) -> tuple[Directions, Reals] | None:
        if particles is None:
            return None
        sines, weights = np.array(particles, complex if self._setup.array.rows > 1 else float)
        weights = weights.real
        self._values("the particles", sines + weights, sines.shape[-1])
        if (weights < 0).any() or not weights.any(axis=1).all():
            raise ValueError("the particles' weights must not be negative, nor all zero")
        return sines, weights

    def _beam(self, beam: Beam, method: str) -> Beam:
        array, size = self._setup.array, self._setup.array.elements
        with self._blame(method):
            if isinstance(beam, Weighted):
                weights = self._values("the weights", beam.weights, size)
                if not np.allclose(np.linalg.norm(weights, axis=1), 1, rtol=1e-4):
                    raise ValueError("each trial's weights must have the norm ‖w‖ = 1")
                return Weighted(weights)
            if not isinstance(beam, Steered):
                raise TypeError(f"a beam must be Steered or Weighted, not {type(beam).__name__}")
            self._check_count("antennas", beam.antennas, array.antennas)
            self._check_count("rows", beam.rows, array.rows)
            direction = self._directions("the beam's direction", beam.direction)
            return Steered(direction, beam.antennas, beam.rows)

    def _check_count(self, what: str, used: Any, most: int) -> None:
        if used is not None and (
            np.shape(used) not in ((), (self._setup.trials,))
            or not np.isin(used, range(1, most + 1)).all()
        ):
            raise ValueError(f"a beam's {what} must be a whole number from 1 to {most}")

    def _directions(self, what: str, values: Any) -> Directions:
        if self._setup.array.rows == 1:
            return self._values(what, values)
        return self._values(what, np.real(values)) + 1j * self._values(what, np.imag(values))

    def _values(self, what: str, values: Any, *width: int) -> Any:
        shape = (self._setup.trials, *width)
        if np.shape(values) != shape:
            raise ValueError(f"{what} must have shape {shape}, not {np.shape(values)}")
        if not np.isfinite(values).all():
            raise ValueError(f"{what} holds NaN or infinity")
        if not width and np.iscomplexobj(values):
            raise ValueError(f"{what} must be real, not complex")
        return np.array(values, complex if width else float)

    @contextmanager
    def _blame(self, method: str) -> Iterator[None]:
        if self._fault:
            raise PluginError(self._fault)
        try:
            with np.errstate(all="ignore"):
                yield
        except PluginError:
            raise
        except (Exception, SystemExit) as error:
            raise PluginError(explain_failure(self._kind, error, method)) from None
