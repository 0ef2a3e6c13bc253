"""Which rows belong together: those of one link, and in what order."""

from dataclasses import replace

import numpy as np

from beamcore.errors import counted, quoted
from beamcore.io.sweeps.columns import Columns
from beamcore.io.sweeps.context import Found, SweepReading
from beamcore.io.sweeps.shapes import changes, codes_of, is_shuffled
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Counts, Reals

_MOST_LINKS = 16
_ROWS_JUDGED = 5000


def rows_of_one_link(
    sheet: Sheet, columns: Columns, beams: list[int], reading: SweepReading
) -> Counts:
    """The rows that name their beam. Where a column tells arrays or mobiles apart, one's."""
    rows = np.flatnonzero(np.isfinite(sheet.values[:, beams]).all(axis=1))
    if blank := len(sheet.values) - len(rows):
        reading.note(f"Dropped {counted(blank, 'row')} without a beam.")
    keys = columns.having("time", "counter")
    for column in columns.having("link", "aside", "unknown"):
        values = sheet.values[rows, column]
        if len(np.unique(values[:_ROWS_JUDGED])) > _MOST_LINKS or np.isnan(values).any():
            continue
        links = np.unique(values)
        if not 2 <= len(links) <= _MOST_LINKS:
            continue
        places = [sheet.values[rows, k] for k in (*columns.having("pass"), *beams)]
        apart = any(_tells_apart(values, [*places, sheet.values[rows, key]]) for key in keys)
        mingled = changes(values).sum() > max(2 * len(links), len(values) / (1000 if beams else 4))
        if (apart or mingled) if columns.roles[column] == "link" else (apart and mingled):
            names = [f"{sheet.title(column)}={sheet.cell(column, link)}" for link in links]
            chosen = reading.choose("The table holds several sets of sweeps. Which one?", names)
            others = counted(int((values != links[chosen]).sum()), "other")
            reading.note(f"The rows with {quoted(names[chosen])} are read, and not the {others}.")
            rows = rows[values == links[chosen]]
    return rows


def sweep_order(
    powers: Reals, keys: dict[str, Reals], passes: Reals | None, reading: SweepReading
) -> Counts:
    """The sweeps in the order of a time or a counter, if that makes neighbours more alike."""
    order = np.arange(len(powers))
    for name, key in keys.items():
        if not (setbacks := np.count_nonzero(np.diff(key) < 0)):
            continue
        is_unique = len(np.unique(key)) == len(key)
        by_key = np.lexsort((key,) if is_unique or passes is None else (key, passes))
        # To sort a clock that starts again would shuffle two passes together.
        is_misplaced = is_unique and np.count_nonzero(np.diff(by_key) != 1) <= 4 * setbacks
        most = 0.8 if is_shuffled(key) else float(is_misplaced)
        if setbacks == len(key) - 1 or _unrest(powers, by_key) < most * _unrest(powers, order):
            reading.note(f"The sweeps were out of order, and are sorted by {name}.")
            return by_key
    return order


def in_order(found: Found, sheet: Sheet, columns: Columns, reading: SweepReading) -> Found:
    """The sweeps in order of time and with their passes, given a row of the sheet for each."""
    passes = found.passes
    for column in columns.having("pass")[:1] if passes is None else ():
        values = sheet.values[:, column]
        if len(np.unique(values)) < len(values):  # or else it numbers the sweeps
            passes = values
    if passes is not None and len(passes) != len(found.powers):
        return found
    keys = {sheet.quote(k): sheet.values[:, k] for k in columns.having("time", "counter", "pass")}
    order = sweep_order(found.powers, keys, passes, reading)
    return replace(
        found, powers=found.powers[order], passes=None if passes is None else passes[order]
    )


def _tells_apart(links: Reals, places: list[Reals]) -> bool:
    """Whether rows share their time and beam, unless they are of different links."""
    without, within = (codes_of(*places, *more).max() + 1 for more in ([], [links]))
    return bool(without < 0.75 * len(links) and within > 0.9 * len(links))


def _unrest(powers: Reals, order: Counts) -> float:
    """How much one sweep differs from the next."""
    steps = np.abs(np.diff(powers[order[:_ROWS_JUDGED]], axis=0))
    return float(steps[np.isfinite(steps)].sum())
