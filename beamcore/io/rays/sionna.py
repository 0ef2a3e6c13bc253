"""Sionna RT's paths in an .npz file, from `paths.a` or from `paths.cir()`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.errors import InputError
from beamcore.io.arrays import read_numpy
from beamcore.io.rays.traced import RAY_CHOICES, RayReading, Traced, check_counts, pick_node

_ANGLES = {"rx": ("theta_r", "phi_r"), "tx": ("theta_t", "phi_t")}
_BOTH_ENDS = (*_ANGLES["rx"], *_ANGLES["tx"])
_KEYS = ("a", "tau", *_BOTH_ENDS, "frequency", "includes_delay")
_REMEDY = "Write it as assets/export_sionna.py does."
#: Where each of Sionna's shapes lacks an axis of (step, rx, rx antenna, tx, tx antenna, path).
_MISSING_AXES = {2: (1, 2, 3, 4), 3: (0, 2, 4), 4: (2, 4), 5: (0,), 6: ()}
_STEP_AXES = {"receivers": 1, "transmitters": 3, "times": 6}


def read_sionna(reading: RayReading) -> Traced:
    """The paths of one link, at the first antenna of each end."""
    arrays = {k: v for k, v in read_numpy(reading.file, _KEYS).items() if v is not None}
    ends = [end for end, keys in _ANGLES.items() if arrays.keys() >= set(keys)]
    end = reading.options.end or (ends or ["rx"])[0]
    if len(ends) > 1 and not reading.options.end:
        first = [np.degrees(arrays[key].real.flat[:5]) for key in _BOTH_ENDS]
        names = [f"{key} (°)" for key in _BOTH_ENDS]
        reading.show([names, *([f"{a:.1f}" for a in row] for row in zip(*first, strict=False))])
        text = "The file has the angles of both ends. Where does the array stand?"
        reading.ask(text, "ray_end", RAY_CHOICES["end"])
    if missing := [key for key in ("a", *_ANGLES[end], "tau") if key not in arrays]:
        raise InputError(f"{reading.name} has no plain array {' or '.join(missing)}. {_REMEDY}")
    others = [_with_every_axis(key, arrays[key]) for key in (*_ANGLES[end], "tau")]
    a, has_times = _gains(arrays["a"], others[0])
    if any(_links(array) != _links(a) or np.iscomplexobj(array) for array in others):
        raise _mismatch(arrays["a"])
    first_delays = np.where(others[-1] >= 0, others[-1], np.inf).min(axis=(2, 4, 5))
    is_shifted = bool((first_delays == 0).any() and np.isin(first_delays, (0, np.inf)).all())
    a, zenith, azimuth, delay = _of_route([a, *(array[..., None] for array in others)], reading)
    check_counts(*a.shape)
    present = ~(delay < 0) & (a != 0)  # Sionna pads with a delay of −1
    if (np.abs(zenith[present]) > 3.15).any() or (np.abs(azimuth[present]) > 6.3).any():
        raise InputError(f"{' and '.join(_ANGLES[end])} must be in radians. Convert them.")
    if is_shifted:
        reading.note("The delays start at 0, so the phase that all paths share is lost.")
    fields = np.array([20 * np.log10(np.abs(a)), np.angle(a), zenith, azimuth, delay], float)
    fields[:, ~present] = np.nan
    return Traced(
        fields,
        int(present.sum()),
        "the receiver" if end == "rx" else "the transmitter",
        _carrier_ghz(arrays["frequency"].real) if "frequency" in arrays else None,
        bool(arrays["includes_delay"].all()) if "includes_delay" in arrays else None,
        is_shifted or has_times,
        is_shifted,
    )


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
        f"a has shape {a.shape}. It must list the same steps and paths as the angles and tau, "
        f"and only a is complex. {_REMEDY}"
    )


def _of_route(arrays: list[NDArray[Any]], reading: RayReading) -> list[NDArray[Any]]:
    """Each array as (step, path). In a single solve, the steps are its nodes or its times."""
    options, shape, along = reading.options, arrays[0].shape, "solver runs"
    is_chosen = {"receivers": options.rx > 0, "transmitters": options.tx is not None}
    sizes = {name: shape[axis] for name, axis in _STEP_AXES.items() if not is_chosen.get(name)}
    possible = {name: f"its {size:,} {name}" for name, size in sizes.items() if size > 1}
    if shape[0] == 1 and possible:
        along = options.steps or next(iter(possible))
        if along not in possible or (len(possible) > 1 and not options.steps):
            along = reading.ask("What are the steps of the route?", "ray_steps", possible)
        arrays = [array.swapaxes(0, _STEP_AXES[along]) for array in arrays]
    _, receivers, rx_antennas, senders, tx_antennas, _, times = arrays[0].shape
    rx, tx = pick_node(range(receivers), "rx", reading), pick_node(range(senders), "tx", reading)
    parts = {f"receiver {rx}": receivers, f"transmitter {tx}": senders, "time 0": times}
    parts["antenna pair 0"] = rx_antennas * tx_antennas
    reading.note(f"Read Sionna RT's paths, with its {along} as the steps.")
    if picked := [f"{part} of {count:,}" for part, count in parts.items() if count > 1]:
        reading.note(f"Only these are read: {', '.join(picked)}.")
    return list(np.broadcast_arrays(*(array[:, rx, 0, tx, 0, :, 0] for array in arrays)))


def _carrier_ghz(hertz: NDArray[Any]) -> float:
    if hertz.size != 1 or not 1e8 <= float(hertz.item()) <= 1e12:
        raise InputError(f"frequency must be one number of hertz, from 1e8 to 1e12. {_REMEDY}")
    return float(hertz.item()) / 1e9
