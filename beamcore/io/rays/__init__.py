"""Read a ray-traced channel, from the NIST Q-D software or from Sionna RT."""

from dataclasses import replace

import numpy as np

from beamcore.errors import InputError
from beamcore.io.arrays import is_numpy
from beamcore.io.rays.delays import is_steady, stated_delay, with_delay
from beamcore.io.rays.nist import read_nist
from beamcore.io.rays.sionna import read_sionna
from beamcore.io.rays.traced import RAY_CHOICES, RayOptions, RayReading, Traced
from beamcore.io.reading import Reading
from beamcore.io.source import DataFile
from beamcore.io.track import Rays
from beamcore.io.unsupported_formats import naming_other_formats
from beamcore.physics.directions import angles_of
from beamcore.physics.types import Reals

_MOST_GAIN_DB = 200
_NO_OPTIONS = RayOptions()
_AXES: dict[float, str] = {0: "+y", 90: "+x", 180: "−y", 270: "−x"}


def read_rays(
    file: DataFile,
    options: RayOptions = _NO_OPTIONS,
    carrier_ghz: float | None = None,
    facing_deg: float | None = None,
) -> Rays:
    """The rays at an upright array, which by default faces +x. `facing_deg` is a bearing."""
    reading = Reading(file, options)
    with naming_other_formats(file), reading.asking(), np.errstate(all="ignore"):
        traced = read_sionna(reading) if is_numpy(file) else read_nist(reading, bool(carrier_ghz))
        facing_deg = 90 if facing_deg is None else facing_deg % 360
        reading.note(
            f"The array stands at {traced.place}. It faces {_AXES.get(facing_deg, 'the horizon')}, "
            f"{facing_deg:g}° clockwise from +y. Set `facing_deg` to turn it."
        )
        return _channel(traced, carrier_ghz or traced.carrier_ghz, facing_deg, reading)


def _channel(
    traced: Traced, carrier_ghz: float | None, facing_deg: float, reading: RayReading
) -> Rays:
    usable = np.asarray((np.abs(traced.fields) < 1e9).all(axis=0))
    if not usable.any():
        raise InputError(
            "The link has no rays at any step. Choose another with `ray_rx`.", "ray_rx"
        )
    gain_db, phase, zenith, azimuth, *delay = np.where(usable, traced.fields, 0.0)
    dropped = traced.listed - usable.sum()
    reading.note(
        f"Kept {usable.sum():,} rays in {len(usable):,} steps, up to {usable.sum(axis=1).max()} a "
        f"step, and dropped {f'{dropped:,} with a missing value' if dropped else 'none'}."
    )
    gain_db = np.where(usable, gain_db, -np.inf)
    if carrier_ghz:
        phase = with_delay(traced, phase, delay[0], gain_db, carrier_ghz, reading)
    else:
        reading.note("Phases are the file's own.")
    azimuth = azimuth + np.radians(facing_deg - 90)
    sines = np.sin(zenith) * np.sin(azimuth)
    angles = angles_of(sines, np.sin(zenith) * np.cos(azimuth), np.cos(zenith))
    rays = _arrange(np.array([sines, *angles]), gain_db, phase, reading.notes)
    included = True if carrier_ghz else stated_delay(traced, reading)
    if included is None:
        included = not is_steady(np.angle(rays.gains[rays.gains[:, 0] != 0, 0]))
    common = included and not traced.relative_delays
    return replace(rays, has_common_phase=common)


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
    return Rays(sines, gains, azimuths, elevations, float(reference_db), report=tuple(notes))
