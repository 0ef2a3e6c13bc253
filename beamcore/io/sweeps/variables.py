"""Sweeps among the arrays of a NumPy or MATLAB file."""

import math
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamcore.errors import InputError, counted, listed, quoted
from beamcore.io.arrays import Arrays
from beamcore.io.reading import PREVIEW_COLUMNS
from beamcore.io.sweeps.arranging import arrange, ask_layout
from beamcore.io.sweeps.beams import BeamAxis, directions
from beamcore.io.sweeps.context import MAX_BEAMS, Found, SweepReading
from beamcore.io.sweeps.roles import is_derived, role_of
from beamcore.io.sweeps.shapes import heading_start, is_distinct
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Reals

#: To decide what each of more columns is would be slow.
_MOST_COLUMNS = 10_000


def read_variables(found: Arrays, passes: Reals | None, reading: SweepReading) -> Found:
    """The sweeps of one array, with the angles, times and passes that stand beside it."""
    arrays = {name: array.squeeze() for name, array in found.items() if array is not None}
    lists = {n: a.astype(float) for n, a in arrays.items() if a.ndim == 1 and np.isrealobj(a)}
    tables = [name for name, array in arrays.items() if array.ndim > 1]
    if not tables:
        sheet = _long_table(arrays, lists)
        _note_the_rest(found, sheet.names, reading)
        return arrange(sheet, passes, reading)
    wide = [name for name in tables if min(arrays[name].shape) > 3] or tables  # not positions
    apt = [name for name in wide if not is_derived(name)] or wide
    evident = tables.index(apt[0]) if len(apt) == 1 else None
    name = tables[reading.choose("Which of the file's tables holds the powers?", tables, evident)]
    if np.iscomplexobj(arrays[name]):
        raise InputError(f"{quoted(name or 'The array')} is complex. Save the powers, abs(y)**2.")
    values = arrays[name].astype(float)
    reading.note(f"The powers are {quoted(name) if name else 'an array'}, of {_shape(values)}.")
    beside = {role_of(n): n for n in reversed(lists) if len(lists[n]) in values.shape}
    if passes is None and "pass" in beside:
        passes = lists[beside["pass"]]
    timed = [len(lists[beside[role]]) for role in ("time", "counter") if role in beside]
    sweeps = next(iter(timed), None) if passes is None else len(passes)
    scales = [n for n in lists if role_of(n) in ("angle", "beam") and len(lists[n]) in values.shape]
    scales.sort(key=lambda n: (len(lists[n]) == sweeps, "beam" not in n.lower(), role_of(n)))
    scale = next((n for n in scales if len(lists[n]) <= MAX_BEAMS and is_distinct(lists[n])), "")
    _note_the_rest(found, [name, scale, beside.get("pass", "")], reading)
    layout = reading.options.layout
    if values.ndim > 2:
        values, layout = _two_axes(values, sweeps, reading), "sweep-rows"
    reading.show([f"{value:.6g}" for value in row[:PREVIEW_COLUMNS]] for row in values)
    layout = layout or _layout(values, sweeps, scale, len(lists.get(scale, ())), reading)
    if values.shape[1] > _MOST_COLUMNS and layout == "sweep-columns":
        values, layout = values.T, "sweep-rows"
    reading.options = replace(reading.options, layout=layout)
    swept = replace(arrange(_sheet_of(values), passes, reading), heading=name)
    if not scale or len(lists[scale]) != swept.powers.shape[1]:
        return swept
    order, angles_deg = directions(BeamAxis("", lists[scale], words=scale), reading)
    reading.note(f"The beams are in the order of {quoted(scale)}.")
    powers = swept.powers[:, lists[scale].argsort()[order]]
    return replace(swept, powers=powers, angles_deg=angles_deg)


def _note_the_rest(found: Arrays, used: list[str], reading: SweepReading) -> None:
    if rest := [quoted(name) for name in found if name not in used]:
        reading.note(f"Not played: {counted(len(rest), 'other part')}, {listed(rest, 6)}.")


def _long_table(arrays: dict[str, NDArray[Any]], lists: dict[str, Reals]) -> Sheet:
    """Lists of one length, as the columns of a table."""
    length = max(map(len, lists.values()), default=0)
    names = [name for name in lists if len(lists[name]) == length]
    if len(names) < 2:
        held = [f"{quoted(n)} of " * bool(n) + f"shape {_shape(a)}" for n, a in arrays.items()]
        raise InputError(
            f"The file's numbers are {listed(held, 6)}. Give a full table of sweeps × beams, at "
            "least 2 × 2. A sparse matrix is not read."
        )
    return Sheet(names, np.column_stack([lists[name] for name in names]))


def _sheet_of(values: Reals) -> Sheet:
    """The array, whose first row may be the beams' angles."""
    if (start := heading_start(values[0], values[1:4])) is None:
        return Sheet([], values)
    names = ["" if math.isnan(mark) else f"{mark:.10g}" for mark in values[0, start:]]
    return Sheet([""] * start + names, values[1:])


def _layout(
    values: Reals, sweeps: int | None, scale: str, beams: int, reading: SweepReading
) -> str | None:
    """What the lists beside a table show of which way it lies, if anything."""
    height, width = values.shape
    if sweeps in (height, width) and height != width:
        turned = sweeps == width
    elif scale and height != width and (beams == width or "beam" in scale.lower()):
        turned = beams == height
    elif scale and height != width:
        turned = ask_layout(height, width, reading, quoted(scale))
    elif width > _MOST_COLUMNS:
        turned = ask_layout(height, width, reading)
    else:
        return None
    return "sweep-columns" if turned else "sweep-rows"


def _two_axes(values: Reals, sweeps: int | None, reading: SweepReading) -> Reals:
    """Sweeps × beams, each at its best over the other axes."""
    if values.ndim > 4:
        raise InputError(f"The powers have shape {_shape(values)}. Save a table of sweeps × beams.")
    pairs = [p for p in permutations(range(values.ndim), 2) if values.shape[p[1]] <= MAX_BEAMS]
    pairs = [p for p in pairs if values.shape[p[0]] == sweeps] or pairs or [(0, 1)]
    pairs.sort(key=lambda pair: (-values.shape[pair[0]], -values.shape[pair[1]]))
    names = [f"sweeps={first + 1} beams={second + 1}" for first, second in pairs]
    text = f"The powers have shape {_shape(values)}. Which axes are the sweeps and the beams?"
    first, second = pairs[reading.choose(text, names)]
    reading.note(
        f"Sweeps are axis {first + 1} and beams axis {second + 1}, at their best over the rest."
    )
    values = np.moveaxis(values, (first, second), (0, 1))
    return np.fmax.reduce(values.reshape(*values.shape[:2], -1), axis=2)


def _shape(array: NDArray[Any]) -> str:
    return " × ".join(f"{size:,}" for size in array.shape) or "1"
