"""Put each ray's delay into its phase exactly once."""

import numpy as np

from beamcore.io.rays.traced import RAY_CHOICES, RayReading, Traced
from beamcore.physics.types import Reals

#: A smaller turn may be rounding. A phase that is off by more than the second is no match.
_TELLING_RAD, _MATCH_RAD = 0.01, 0.1


def with_delay(
    traced: Traced,
    phase: Reals,
    delay: Reals,
    gain_db: Reals,
    carrier_ghz: float,
    reading: RayReading,
) -> Reals:
    """The phases at the carrier."""
    traced_ghz = traced.carrier_ghz or carrier_ghz
    included = stated_delay(traced, reading)
    if included is None:
        included = _evident(traced, phase, 2e9 * np.pi * traced_ghz * delay, gain_db)
    if included is None:
        text = "Do the file's phases already include each ray's delay? Its numbers do not show it."
        reading.ask(text, "ray_phase", RAY_CHOICES["phase"])
    if included:
        reading.note(f"The file's phases already include each delay, at {traced_ghz:g} GHz.")
    else:
        reading.note(f"The phase of each delay is added, at {carrier_ghz:g} GHz.")
    return phase - 2e9 * np.pi * (carrier_ghz - traced_ghz * bool(included)) * delay


def stated_delay(traced: Traced, reading: RayReading) -> bool | None:
    """Whether the phases include the delays, if the user or the file says."""
    said = reading.options.phase
    return said == "with-delay" if said else traced.includes_delay


def is_steady(phase: Reals) -> bool:
    """Whether a ray mostly keeps its phase from one step to the next."""
    return bool(2 * (_size(np.diff(phase)) > _MATCH_RAD).sum() <= len(phase) - 1)


def _evident(traced: Traced, phase: Reals, turn: Reals, gain_db: Reals) -> bool | None:
    """Whether the file's own numbers prove that its phases include the `turn` of each delay."""
    lit = np.flatnonzero(np.isfinite(gain_db).any(axis=1))
    strongest = lit, gain_db[lit].argmax(axis=1)
    by_delay = lit[:, None], turn[lit].argsort(axis=1)  # solves list the same paths in any order
    for rays in (strongest, by_delay):
        if (proof := _follows(*(np.diff(v[rays], axis=0) for v in (phase, turn)))) is not None:
            return proof
    if traced.is_like_cir:
        return True
    return None if np.diff(turn[strongest]).any() else _follows(phase[strongest], turn[strongest])


def _follows(own: Reals, due: Reals) -> bool | None:
    """Whether phases mostly turn as their delays would have them, or not at all, or neither."""
    own, due = own[_size(due) > _TELLING_RAD], due[_size(due) > _TELLING_RAD]
    # The Q-D software writes +2πfτ, and other tracers −2πfτ.
    for sign in (0, 1, -1):
        if 2 * (_size(own - sign * due) < np.minimum(_size(due) / 4, _MATCH_RAD)).sum() > len(due):
            return bool(sign)
    return None


def _size(turn: Reals) -> Reals:
    return np.abs((turn + np.pi) % (2 * np.pi) - np.pi)
