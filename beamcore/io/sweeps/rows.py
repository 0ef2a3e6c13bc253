"""Which rows belong together: those of one link, and those of one sweep, and in what order."""

from dataclasses import replace

import numpy as np

from beamcore.errors import quoted
from beamcore.io.sweeps.columns import Columns
from beamcore.io.sweeps.context import Found, ReadContext
from beamcore.io.sweeps.shapes import changes, codes_of, is_shuffled
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Counts, Reals

_MOST_LINKS = 16
_ROWS_JUDGED = 5000


def rows_of_one_link(
    sheet: Sheet, columns: Columns, beams: list[int], context: ReadContext
) -> Counts:
    """The rows that name their beam. Where a column tells arrays or mobiles apart, one's."""
    rows = np.flatnonzero(np.isfinite(sheet.values[:, beams]).all(axis=1))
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
            cause = (
                f"The table holds {len(links)} sets of sweeps, told apart by {sheet.quote(column)}."
            )
            chosen = context.choose(cause, names)
            context.notes.append(f"The rows with {quoted(names[chosen])} are read.")
            rows = rows[values == links[chosen]]
    return rows


def sweep_of_each_row(
    sheet: Sheet, columns: Columns, beams: Counts, count: int
) -> tuple[Counts, str]:
    """Each row's sweep from 0, and what shows it. `beams` has each row's, of `count` in all."""
    passes = [sheet.values[:, column] for column in columns.having("pass")[:1]]
    for column in columns.having("counter", "time", "unknown", "aside", "pass"):
        key = [*passes, sheet.values[:, column]]
        sweeps: Counts = np.cumsum(changes(*key)) - 1
        if not _are_sweeps(sweeps, beams, count) and 2 * len(np.unique(key[-1])) <= len(beams):
            sweeps = codes_of(*key)
        if _are_sweeps(sweeps, beams, count):
            return sweeps, f"by {sheet.quote(column)}"
    # Each row has a time of its own, or there is none.
    order = np.arange(len(beams))
    for column in columns.having("time", "counter")[:1]:
        if is_shuffled(time := sheet.values[:, column]) or not np.diff(beams[:3]).any():
            order = np.lexsort((time, *passes))
    sweeps = np.empty_like(order)
    sweeps[order] = _rounds(beams[order])
    return sweeps, "by where the beams start again"


def sweep_order(
    powers: Reals, keys: dict[str, Reals], passes: Reals | None, context: ReadContext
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
            context.notes.append(f"The sweeps were out of order, and are sorted by {name}.")
            return by_key
    return order


def in_order(found: Found, sheet: Sheet, columns: Columns, context: ReadContext) -> Found:
    """The sweeps in order of time and with their passes, given a row of the sheet for each."""
    passes = found.passes
    for column in columns.having("pass")[:1] if passes is None else ():
        values = sheet.values[:, column]
        if len(np.unique(values)) < len(values):  # or else it numbers the sweeps
            passes = values
    if passes is not None and len(passes) != len(found.powers):
        return found
    keys = {sheet.quote(k): sheet.values[:, k] for k in columns.having("time", "counter", "pass")}
    order = sweep_order(found.powers, keys, passes, context)
    return replace(
        found, powers=found.powers[order], passes=None if passes is None else passes[order]
    )


def _tells_apart(links: Reals, places: list[Reals]) -> bool:
    """Whether rows share their time and beam, unless they are of different links."""
    without, within = (codes_of(*places, *more).max() + 1 for more in ([], [links]))
    return bool(without < 0.75 * len(links) and within > 0.9 * len(links))


def _are_sweeps(sweeps: Counts, beams: Counts, count: int) -> bool:
    """Whether each has most of the beams, and few of them twice."""
    cells = (int(sweeps.max()) + 1) * count
    if cells >= 2 * len(beams):
        return False
    return int(np.count_nonzero(np.bincount(sweeps * count + beams))) > 0.9 * len(beams)


def _rounds(beams: Counts) -> Counts:
    """The sweeps of rows that are in order of time: a new one starts when a beam comes again."""
    ways = np.sign(np.diff(beams))
    for way in (1, -1):
        if (ways == way).sum() > 0.85 * np.count_nonzero(ways):  # a lost row then shifts no other
            return np.cumsum(np.r_[0, ways == -way])
    rounds, number = np.empty_like(beams), 0
    heard: set[int] = set()
    is_new = changes(beams) | (changes(beams).mean() > 0.6)  # or each beam is measured a few times
    for row, (beam, counts) in enumerate(zip(beams.tolist(), is_new.tolist(), strict=True)):
        if counts and beam in heard:
            heard, number = set(), number + 1
        heard.add(beam)
        rounds[row] = number
    return rounds


def _unrest(powers: Reals, order: Counts) -> float:
    """How much one sweep differs from the next."""
    steps = np.abs(np.diff(powers[order[:_ROWS_JUDGED]], axis=0))
    return float(steps[np.isfinite(steps)].sum())
