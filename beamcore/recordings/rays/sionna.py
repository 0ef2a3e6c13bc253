"""Sionna RT's paths, step by step, in an .npz file such as assets/export_sionna.py writes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.errors import InputError, quoted
from beamcore.files.arrays import read_npz
from beamcore.files.source import DataFile
from beamcore.recordings.rays.traced import MAX_VALUES, Traced, check_counts

_NEEDED = ("a", "theta_r", "phi_r", "tau")
_REMEDY = "Write it as assets/export_sionna.py does."


def read_sionna(file: DataFile, rx: int, tx: int | None, notes: list[str]) -> Traced:
    """Arrays are (step, path), or in Sionna's own shapes behind an axis of steps."""
    arrays = read_npz(file, (*_NEEDED, "frequency"), MAX_VALUES)
    if missing := [key for key in _NEEDED if key not in arrays]:
        raise InputError(f"{quoted(file.name, 200)} has no {' or '.join(missing)}. {_REMEDY}")
    arrays["a"] = _complex(arrays["a"])
    a, zenith, azimuth, delay = link = [_of_link(key, arrays[key], rx, tx) for key in _NEEDED]
    if len({array.shape for array in link}) > 1 or any(map(np.iscomplexobj, link[1:])):
        raise InputError(
            f"a, theta_r, phi_r and tau must list the same steps and paths, and only a is complex. "
            f"{_REMEDY}"
        )
    check_counts(*a.shape)
    present = ~(delay < 0) & (a != 0)  # Sionna pads with a delay of −1
    if (np.abs(zenith[present]) > 3.15).any() or (np.abs(azimuth[present]) > 6.3).any():
        raise InputError(
            "theta_r and phi_r must be in radians, as Sionna gives them. Convert them."
        )
    with np.errstate(all="ignore"):
        fields = np.array([20 * np.log10(np.abs(a)), np.angle(a), zenith, azimuth, delay], float)
    notes.append(f"Read Sionna RT's paths to receiver {rx}, for an array along the y axis.")
    return Traced(np.where(present, fields, np.nan), int(present.sum()), _carrier_ghz(arrays))


def _complex(a: NDArray[Any]) -> NDArray[Any]:
    """Sionna gives a as real and imaginary parts. Their axis may precede or follow the steps."""
    if a.ndim in (3, 7) and not np.iscomplexobj(a) and 2 in a.shape[:2]:
        real, imaginary = a.swapaxes(0, 1) if a.shape[1] == 2 else a
        with np.errstate(all="ignore"):
            return real + 1j * imaginary
    return a


def _of_link(key: str, array: NDArray[Any], rx: int, tx: int | None) -> NDArray[Any]:
    """(step, path), at the first antenna of each end."""
    if array.ndim not in (2, 4, 6) or not array.size:
        raise InputError(f"{key} has shape {array.shape}, not (steps, paths). {_REMEDY}")
    if array.ndim == 6:
        array = array[:, :, 0, :, 0]
    elif array.ndim == 2:
        array = array[:, None, None]
    for setting, node, count in (("ray_rx", rx, array.shape[1]), ("ray_tx", tx, array.shape[2])):
        if (count > 1) if node is None else (node >= count):
            raise InputError(
                f"The file numbers these nodes from 0 to {count - 1}. Set `{setting}` to one.",
                setting,
                [str(k) for k in range(min(count, 12))],
            )
    return array[:, rx, tx or 0]


def _carrier_ghz(arrays: dict[str, NDArray[Any]]) -> float | None:
    if "frequency" not in arrays:
        return None
    hertz = arrays["frequency"].real
    if hertz.size != 1 or not 1e8 <= float(hertz.item()) <= 1e12:
        raise InputError(f"frequency must be one number of hertz, from 1e8 to 1e12. {_REMEDY}")
    return float(hertz.item()) / 1e9
