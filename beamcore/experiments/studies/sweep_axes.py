"""The settings that a parameter sweep can vary, and their values as people type them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.scenario.conditions import FILE_MOTIONS
from beamcore.scenario.settings import SETTINGS, reading_options, setting_for

MAX_POINTS = 10_000

Axes = Mapping[str, str | Sequence[Any]]


def sweepable() -> list[str]:
    """Numbers, choices and switches. A choice on how to read a file has only one right value."""
    fixed = reading_options(*FILE_MOTIONS)
    return [
        key
        for key, setting in SETTINGS.items()
        if (setting.numeric and key != "trials")
        or (setting.kind in ("choice", "switch") and key not in fixed)
    ]


def axis_values(key: str, values: str | Sequence[Any]) -> list[Any]:
    """The checked values of an axis: numbers in rising order, or choices as they were given."""
    setting = setting_for(key)
    if key not in sweepable():
        raise InputError(f"`{key}` cannot be swept. Choose one of {', '.join(sweepable())}.")
    items = _items(key, values) if isinstance(values, str) else list(values)
    found = dict.fromkeys(setting.read(key, item) for item in items)
    if not found or None in found:
        examples = "numbers, such as 1,2,4 or 0:10:6" if setting.numeric else "a list of choices"
        raise InputError(f"Give `{key}` values to sweep: {examples}.")
    return sorted(found) if setting.numeric else list(found)


def _items(key: str, text: str) -> Sequence[object]:
    if SETTINGS[key].numeric and ":" in text:
        return _spaced(key, text)
    if SETTINGS[key].numeric and re.search(r",0\d", text):
        raise InputError(
            f"In a list of values for `{key}`, commas part the numbers. Write a decimal point in "
            f"{quoted(text)}."
        )
    return text.split(",")


def _spaced(key: str, text: str) -> list[float]:
    try:
        start, stop, count, *scale = (part.strip() for part in text.split(":"))
        first, last = (float(SETTINGS[key].read(key, end)) for end in (start, stop))
        if not 1 <= int(count) <= MAX_POINTS or scale not in ([], ["log"]):
            raise ValueError
        if scale and min(first, last) <= 0:
            raise InputError(f"A logarithmic range of `{key}` must stay above zero.")
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"Cannot read {quoted(text)} as a range of `{key}`. Write start:stop:count, with up "
            f"to {MAX_POINTS:,} points, and add :log for logarithmic spacing."
        ) from None
    values = (np.geomspace if scale else np.linspace)(first, last, int(count))
    if not scale:  # rounding errors must not stand in for zero
        values[np.abs(values) < 1e-12 * abs(last - first)] = 0
    whole = SETTINGS[key].kind == "integer"
    return [round(value) if whole else float(f"{value:.8g}") for value in values]
