"""Sweeps among the arrays of a NumPy or MATLAB file."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.errors import InputError, listed, quoted
from beamcore.io.sweeps.arranging import arrange
from beamcore.io.sweeps.beams import BeamAxis, directions
from beamcore.io.sweeps.context import MAX_BEAMS, Found, ReadContext
from beamcore.io.sweeps.roles import is_derived, role_of
from beamcore.io.sweeps.shapes import is_distinct
from beamcore.io.sweeps.sheet import Sheet, sheet_of_array
from beamcore.physics.types import Reals

#: To decide what each of more columns is would be slow, and they can only be sweeps.
_MOST_COLUMNS = 10_000


def read_variables(
    arrays: Mapping[str, NDArray[Any]], passes: Reals | None, context: ReadContext
) -> Found:
    """The sweeps of one array, with the angles, times and passes that stand beside it."""
    arrays = {name: array.squeeze() for name, array in arrays.items()}
    lists = {n: a.astype(float) for n, a in arrays.items() if a.ndim == 1 and np.isrealobj(a)}
    tables = {name: array for name, array in arrays.items() if array.ndim > 1 and array.size}
    if not tables:
        return arrange(_long_table(arrays, lists), passes, context)
    name = _choose(tables, context)
    if np.iscomplexobj(tables[name]):
        raise InputError(f"{quoted(name or 'The array')} is complex. Save the powers, abs(y)**2.")
    values = tables[name].astype(float)
    if name:
        context.notes.append(f"The powers are {quoted(name)}, of shape {_shape(values)}.")
    beside = {role_of(n): n for n in reversed(lists) if len(lists[n]) in values.shape}
    if passes is None and "pass" in beside:
        passes = lists[beside["pass"]]
    timed = [len(lists[beside[role]]) for role in ("time", "counter") if role in beside]
    sweeps = next(iter(timed), None) if passes is None else len(passes)
    scales = (beside[role] for role in ("angle", "beam") if role in beside)
    scale = next((n for n in scales if len(lists[n]) <= MAX_BEAMS and is_distinct(lists[n])), "")
    if values.ndim > 2:
        values, layout = _two_axes(values, sweeps, context), "sweep-rows"
    elif values.shape[1] > _MOST_COLUMNS and context.options.layout != "sweep-rows":
        context.notes.append("Each column is taken as a sweep, so the table is turned first.")
        values, layout = values.T, "sweep-rows"
    else:
        layout = context.options.layout or _layout(values.shape, sweeps, scale, lists, context)
    context.options = replace(context.options, layout=layout or None)
    found = replace(arrange(sheet_of_array(values), passes, context), heading=name)
    if not scale or len(lists[scale]) != found.powers.shape[1]:
        return found
    order, angles_deg = directions(BeamAxis("", lists[scale], words=scale), context)
    context.notes.append(f"The beams are in the order of {quoted(scale)}.")
    powers = found.powers[:, lists[scale].argsort()[order]]
    return replace(found, powers=powers, angles_deg=angles_deg)


def _choose(tables: Mapping[str, NDArray[Any]], context: ReadContext) -> str:
    names = list(tables)
    wide = [name for name in names if min(tables[name].shape) > 3] or names  # not positions
    apt = [name for name in wide if not is_derived(name)] or wide
    listing = listed([f"{quoted(name)} of {_shape(tables[name])}" for name in names[:7]], 6)
    likeliest = names.index(apt[0]) if len(apt) == 1 else None
    return names[context.choose(f"The file holds several tables: {listing}.", names, likeliest)]


def _long_table(arrays: Mapping[str, NDArray[Any]], lists: Mapping[str, Reals]) -> Sheet:
    """Lists of one length, as the columns of a table."""
    length = max(map(len, lists.values()), default=0)
    names = [name for name in lists if len(lists[name]) == length]
    if len(names) < 2 or not length:
        held = [f"{quoted(n)} of " * bool(n) + f"shape {_shape(a)}" for n, a in arrays.items()]
        raise InputError(
            f"The file holds {listed(held, 6) or 'no array of numbers'}. "
            "Give a table of sweeps × beams, at least 2 × 2."
        )
    return Sheet(names, np.column_stack([lists[name] for name in names]))


def _layout(
    shape: tuple[int, ...],
    sweeps: int | None,
    scale: str,
    lists: Mapping[str, Reals],
    context: ReadContext,
) -> str:
    """What the lists beside a table show of which way it lies, if anything."""
    if sweeps in shape:
        return "sweep-rows" if sweeps == shape[0] else "sweep-columns"
    if not scale:
        return ""
    if len(lists[scale]) == shape[1]:
        return "sweep-rows"
    if "beam" in scale.lower():
        return "sweep-columns"
    raise context.ask_layout(quoted(scale))


def _two_axes(values: Reals, sweeps: int | None, context: ReadContext) -> Reals:
    """Sweeps × beams, each at its best over the other axes."""
    if values.ndim > 4:
        raise InputError(f"The powers have shape {_shape(values)}. Save a table of sweeps × beams.")
    pairs = [p for p in permutations(range(values.ndim), 2) if values.shape[p[1]] <= MAX_BEAMS]
    pairs = [p for p in pairs if values.shape[p[0]] == sweeps] or pairs or [(0, 1)]
    pairs.sort(key=lambda pair: (-values.shape[pair[0]], -values.shape[pair[1]]))
    names = [f"sweeps={first + 1} beams={second + 1}" for first, second in pairs]
    cause = f"The powers have shape {_shape(values)}, and two of those axes can be played."
    first, second = pairs[context.choose(cause, names)]
    context.notes.append(
        f"Sweeps run along axis {first + 1} and beams along axis {second + 1}, each at its best "
        "over the rest."
    )
    values = np.moveaxis(values, (first, second), (0, 1))
    return np.fmax.reduce(values.reshape(*values.shape[:2], -1), axis=2)


def _shape(array: NDArray[Any]) -> str:
    return " × ".join(f"{size:,}" for size in array.shape) or "1"
