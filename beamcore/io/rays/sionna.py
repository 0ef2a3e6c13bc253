"""Sionna RT's paths in an .npz file, from `paths.a` or from `paths.cir()`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.errors import InputError, quoted
from beamcore.io.arrays import read_npz
from beamcore.io.rays.traced import MAX_VALUES, Traced, check_counts, is_still, mostly
from beamcore.io.source import DataFile
from beamcore.physics.types import Reals

_NEEDED = ("a", "theta_r", "phi_r", "tau")
_REMEDY = "Write it as assets/export_sionna.py does."
#: Where each of Sionna's shapes lacks an axis of (step, rx, rx antenna, tx, tx antenna, path).
_MISSING_AXES = {2: (1, 2, 3, 4), 3: (0, 2, 4), 4: (2, 4), 5: (0,), 6: ()}
#: A change of delay that turns the phase at any carrier from 1 GHz up.
_TELLING_S = 2e-11


def read_sionna(file: DataFile, rx: int, tx: int | None, notes: list[str]) -> Traced:
    """The paths of one link, at the first antenna of each end."""
    arrays = read_npz(file, (*_NEEDED, "frequency"), MAX_VALUES)
    if missing := [key for key in _NEEDED if key not in arrays]:
        raise InputError(f"{quoted(file.name, 200)} has no {' or '.join(missing)}. {_REMEDY}")
    others = [_with_every_axis(key, arrays[key]) for key in _NEEDED[1:]]
    a, has_times = _gains(arrays["a"], others[0])
    if any(_links(array) != _links(a) or np.iscomplexobj(array) for array in others):
        raise _mismatch(arrays["a"])
    is_shifted = _starts_at_zero(others[-1])
    a, zenith, azimuth, delay = _of_route(a, others, rx, tx, notes)
    check_counts(*a.shape)
    present = ~(delay < 0) & (a != 0)  # Sionna pads with a delay of −1
    if (np.abs(zenith[present]) > 3.15).any() or (np.abs(azimuth[present]) > 6.3).any():
        raise InputError(
            "theta_r and phi_r must be in radians, as Sionna gives them. Convert them."
        )
    with np.errstate(all="ignore"):
        fields = np.array([20 * np.log10(np.abs(a)), np.angle(a), zenith, azimuth, delay], float)
        fields, carrier_ghz = np.where(present, fields, np.nan), _carrier_ghz(arrays)
        if (is_shifted or has_times) and not _ignores_delay(fields):
            notes.append("The array a holds the phase of each delay, as paths.cir() gives it.")
            fields = _with_delay_once(fields, carrier_ghz)
    if is_shifted:
        notes.append("The delays start at 0, so the phase that all paths share is lost.")
    return Traced(fields, int(present.sum()), carrier_ghz, is_shifted)


def _with_every_axis(key: str, array: NDArray[Any]) -> NDArray[Any]:
    if array.ndim not in _MISSING_AXES or not array.size:
        raise InputError(f"{key} has shape {array.shape}, not (steps, paths). {_REMEDY}")
    return np.expand_dims(array, _MISSING_AXES[array.ndim])


def _links(array: NDArray[Any]) -> tuple[int, ...]:
    """The numbers of steps, receivers, transmitters and paths."""
    return array.shape[0], array.shape[1], array.shape[3], array.shape[5]


def _gains(a: NDArray[Any], angles: NDArray[Any]) -> tuple[NDArray[Any], bool]:
    """a as complex numbers with every axis and then that of time, and whether it had that one.

    It may be a pair of real and imaginary parts, whose axis precedes or follows the steps.
    """
    readings = [a]
    if not np.iscomplexobj(a):
        pairs = [a.swapaxes(0, k) for k in (1, 0) if a.ndim > 2 and a.shape[k] == 2]
        with np.errstate(all="ignore"):
            readings = [*(real + 1j * imaginary for real, imaginary in pairs), a]
    for gains in readings:
        for timed, has_times in ((gains[..., None], False), (gains, True)):
            if timed.ndim - 1 in _MISSING_AXES and timed.size:
                whole = np.expand_dims(timed, _MISSING_AXES[timed.ndim - 1])
                if _links(whole) == _links(angles):
                    return whole, has_times
    raise _mismatch(a)


def _mismatch(a: NDArray[Any]) -> InputError:
    return InputError(
        f"a has shape {a.shape}. It must list the same steps and paths as theta_r, phi_r and tau, "
        f"and only a is complex. {_REMEDY}"
    )


def _of_route(
    a: NDArray[Any], others: list[NDArray[Any]], rx: int, tx: int | None, notes: list[str]
) -> list[NDArray[Any]]:
    """Each array as (step, path). In a single solve, the steps are its nodes, or else its times."""
    steps, receivers, senders, _ = _links(a)
    arrays = [a[..., 0], *others]
    source = f"to receiver {rx}"
    if steps == 1 and receivers > 1 and rx == 0:
        arrays = [array.swapaxes(0, 1) for array in arrays]
        source = "with each receiver as a step of the route"
    elif steps == 1 and senders > 1 and tx is None:
        arrays = [array.swapaxes(0, 3) for array in arrays]
        source = "with each transmitter as a step of the route"
    elif steps == 1 and a.shape[-1] > 1:
        arrays[0] = a.swapaxes(0, -1)[..., 0]
        source = "with each of its times as a step"
    _, receivers, senders, _ = _links(arrays[0])
    for setting, node, count in (("ray_rx", rx, receivers), ("ray_tx", tx, senders)):
        if (count > 1) if node is None else (node >= count):
            raise InputError(
                f"The file numbers these nodes from 0 to {count - 1}. Set `{setting}` to one.",
                setting,
                [str(k) for k in range(min(count, 12))],
            )
    notes.append(f"Read Sionna RT's paths {source}, for an array along the y axis.")
    return list(np.broadcast_arrays(*(array[:, rx, 0, tx or 0, 0] for array in arrays)))


def _starts_at_zero(tau: NDArray[Any]) -> bool:
    """Whether each link's first path, at any of its antennas, has no delay, as after cir()."""
    first = np.where(tau >= 0, tau, np.inf).min(axis=(2, 4, 5))
    return bool((first == 0).any() and not first[np.isfinite(first)].any())


def _ignores_delay(fields: Reals) -> bool:
    """Whether paths keep their phase while their delay changes, as those of `paths.a` do."""
    order = np.argsort(fields[4], axis=1)  # solves list the same paths in any order
    phase, delay = (np.diff(np.take_along_axis(fields[k], order, axis=1), axis=0) for k in (1, 4))
    return mostly(is_still(phase)[np.abs(delay) > _TELLING_S])


def _with_delay_once(fields: Reals, carrier_ghz: float | None) -> Reals:
    """Phases without the delay's, which is put back later. At an unknown frequency it must stay."""
    if carrier_ghz is None:
        return fields[:4]
    fields[1] += 2 * np.pi * carrier_ghz * 1e9 * fields[4]
    return fields


def _carrier_ghz(arrays: dict[str, NDArray[Any]]) -> float | None:
    if "frequency" not in arrays:
        return None
    hertz = arrays["frequency"].real
    if hertz.size != 1 or not 1e8 <= float(hertz.item()) <= 1e12:
        raise InputError(f"frequency must be one number of hertz, from 1e8 to 1e12. {_REMEDY}")
    return float(hertz.item()) / 1e9
