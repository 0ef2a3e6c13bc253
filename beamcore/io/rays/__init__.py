"""Read a ray-traced channel, from the NIST Q-D software or from Sionna RT."""

from dataclasses import replace

import numpy as np

from beamcore.errors import InputError
from beamcore.io.arrays import is_npz
from beamcore.io.rays.nist import read_nist
from beamcore.io.rays.sionna import read_sionna
from beamcore.io.rays.traced import is_still, mostly
from beamcore.io.source import DataFile, check_size
from beamcore.io.track import Rays
from beamcore.io.unsupported_formats import naming_other_formats
from beamcore.physics.directions import angles_of
from beamcore.physics.types import Reals

_MOST_GAIN_DB = 200


def read_rays(
    file: DataFile, rx: int = 0, tx: int | None = None, carrier_ghz: float | None = None
) -> Rays:
    """The rays that reach node `rx`, for an array that faces +x with its rows along y."""
    if carrier_ghz is not None and not 0 < carrier_ghz <= 10_000:
        raise InputError(
            f"`carrier_ghz` must be above 0 and at most 10,000, not {carrier_ghz:g}.",
            "carrier_ghz",
        )
    check_size(file.name, len(file.content))
    notes: list[str] = []
    if is_npz(file):
        traced = read_sionna(file, rx, tx, notes)
    else:
        with naming_other_formats(file):
            traced = read_nist(file, rx, tx, carrier_ghz is not None, notes)
    fields, listed, traced_ghz, relative_delays = traced
    carrier_ghz = carrier_ghz or traced_ghz
    usable = np.asarray((np.abs(fields) < 1e9).all(axis=0))
    if not usable.any():
        raise InputError(
            "The link has no rays at any step. Choose another with `ray_rx`.", "ray_rx"
        )
    gain_db, phase, zenith, azimuth, *delay = np.where(usable, fields, 0.0)
    dropped = listed - usable.sum()
    notes.append(
        f"Kept {usable.sum():,} rays in {len(usable):,} steps, up to {usable.sum(axis=1).max()} a "
        f"step, and dropped {f'{dropped:,} with a missing value' if dropped else 'none'}."
    )
    gain_db = np.where(usable, gain_db, -np.inf)
    if carrier_ghz is None or not delay:
        notes.append("Phases are the file's own.")
    else:
        phase = _with_delay(phase, delay[0], gain_db, carrier_ghz, not traced_ghz, notes)
    sines = np.sin(zenith) * np.sin(azimuth)
    angles = angles_of(sines, np.sin(zenith) * np.cos(azimuth), np.cos(zenith))
    rays = _arrange(np.array([sines, *angles]), gain_db, phase, notes)
    uses_carrier = bool(carrier_ghz and delay)
    common = not relative_delays and (uses_carrier or not _phase_is_steady(rays))
    return replace(rays, uses_carrier=uses_carrier, has_common_phase=common)


def _phase_is_steady(rays: Rays) -> bool:
    """Whether the strongest ray mostly keeps its phase from one step to the next."""
    strongest = rays.gains[:, 0]
    return not mostly(~is_still(np.diff(np.angle(strongest[strongest != 0]))))


def _with_delay(
    phase: Reals, delay: Reals, gain_db: Reals, carrier_ghz: float, unsure: bool, notes: list[str]
) -> Reals:
    """Phases that hold each ray's delay exactly once. `unsure` if the file names no frequency."""
    turn = 2 * np.pi * carrier_ghz * 1e9 * delay
    lit = np.flatnonzero(np.isfinite(gain_db).any(axis=1))
    own, due = (np.diff(values[lit, gain_db[lit].argmax(axis=1)]) for values in (phase, turn))
    telling = ~is_still(due)
    # The Q-D software writes +2πfτ, and other tracers −2πfτ.
    if any(mostly(is_still(own - sign * due)[telling]) for sign in (1, -1)):
        notes.append(
            f"The file's Phase already holds the path delay at {carrier_ghz:g} GHz, "
            "so it is used as it is."
        )
        return phase
    notes.append(f"Phases include the path delay at {carrier_ghz:g} GHz.")
    if unsure and mostly(~is_still(own)):
        notes.append(
            "The file's own Phase also changes at each step. If it holds the delay at another "
            "frequency, leave `carrier_ghz` unset."
        )
    return phase - turn


def _arrange(directions: Reals, gain_db: Reals, phase: Reals, notes: list[str]) -> Rays:
    """Sort and scale the rays. Those that are absent have a gain of −∞ dB.

    `directions` holds their sines, azimuths and elevations.
    """
    order = np.argsort(-gain_db, axis=1, kind="stable")
    gain_db, phase = (np.take_along_axis(values, order, axis=1) for values in (gain_db, phase))
    directions = np.take_along_axis(directions, order[None], axis=2)
    present = np.isfinite(gain_db)
    lit = present[:, 0]
    first = int(lit.argmax())
    reference_db = gain_db[first, 0]
    if gain_db.max() > reference_db + _MOST_GAIN_DB:
        raise InputError(
            f"Some rays are over {_MOST_GAIN_DB} dB stronger than those of the first step. "
            "Check that Gain is in dB, and cut off any steps before the link exists."
        )
    notes.append(
        f"Gains are relative to step {first + 1}'s strongest ray, at {reference_db:.1f} dB."
    )
    if not lit.all():
        notes.append(f"No ray arrives in {(~lit).sum():,} of the steps.")
    latest_lit = np.maximum.accumulate(np.where(lit, np.arange(len(lit)), first))
    sines, azimuths, elevations = np.where(present, directions, directions[:, latest_lit, :1])
    gains = 10 ** ((gain_db - reference_db) / 20) * np.exp(1j * phase)
    return Rays(sines, gains, azimuths, elevations, report=tuple(notes))
