"""Put points in time order, though a logger's clock may wrap, jump, stall or start again.

Time that goes back has three readings, and the places of the points decide between them. The
clock jumped by a known period, and is mended. The rows are out of order, and are sorted. Or the
clock was reset by an amount that nothing tells, and the file is refused.
"""

from dataclasses import dataclass, replace

import numpy as np

from beamcore.errors import InputError
from beamcore.io.tracks.outliers import step_lengths
from beamcore.physics.types import Counts, Flags, Reals

HOUR_S, DAY_S, WEEK_S, YEAR_S = 3600.0, 86_400.0, 604_800.0, 365 * 86_400.0
#: A jump may hide a dropout of this share of its period, or more if the mobile shows one.
_DROPOUT_SHARE, _EVIDENT_DROPOUT_SHARE = 0.02, 0.25
_LEAST_STALL = 5  # points


@dataclass(frozen=True)
class Jump:
    """A way in which a clock goes back by a known period."""

    period_s: float
    cause: str  #: completes "as when …"
    forward_too: bool = False
    #: Whether the clock cannot show more than one period, so that it is certain to wrap.
    cyclic: bool = False


@dataclass(frozen=True, eq=False)
class Clock:
    """The time of each row as it is written, or NaN, and the jumps that such a clock can make."""

    time_s: Reals
    jumps: tuple[Jump, ...] = ()  #: the longest first
    #: Whether the times seem to be local, which summer time moves forward too.
    is_local: bool = False


_SUMMER_TIME = Jump(HOUR_S, "local time changes by an hour")
_HALF_DAY = Jump(DAY_S / 2, "a 12-hour clock passes 12:59")
_MIDNIGHT = Jump(DAY_S, "the time of day passes midnight")
CALENDAR = (
    Jump(1024 * WEEK_S, "the GPS week number rolls over", forward_too=True),
    Jump(DAY_S, "the date does not change at midnight", forward_too=True),
    _HALF_DAY,
    _SUMMER_TIME,
)
TIME_OF_DAY = (replace(_MIDNIGHT, cyclic=True), _HALF_DAY, _SUMMER_TIME)
TIME_OF_HOUR = (Jump(HOUR_S, "minutes and seconds pass the hour", cyclic=True),)


def counter_jumps(unit_s: float, largest_s: float) -> tuple[Jump, ...]:
    """The wraps of a count that reaches `largest_s`. It may have been converted to its unit."""
    ticks = {"s": 1, "ms": 1e-3, "0.1 ms": 1e-4, "µs": 1e-6, "ns": 1e-9}
    jumps = [Jump(WEEK_S, "the GPS week ends"), _MIDNIGHT] + [
        Jump(2**bits * tick_s, f"a {bits}-bit counter of {tick} wraps")
        for bits in (16, 24, 31, 32)
        for tick, tick_s in ticks.items()
        if tick_s == unit_s or (bits == 32 and tick != "ns")
    ]
    possible = [jump for jump in jumps if largest_s <= jump.period_s * (1 + 1e-9)]
    return tuple(sorted([*possible, _SUMMER_TIME], key=lambda jump: -jump.period_s))


def in_time_order(
    clock: Clock, rows: Counts, places: Reals, notes: list[str]
) -> tuple[Counts, Reals]:
    """Those of `rows` whose time can be true, in time order, and their times from 0.

    `places` has a position or an angle for each row of the file.
    """
    rows = rows[np.isfinite(clock.time_s[rows])]
    if len(np.unique(clock.time_s[rows])) < 2:
        raise _unusable("The file has no usable times: fewer than two points have different ones.")
    steps = np.diff(clock.time_s[rows])
    newest_first = (steps < 0).sum() > max((steps > 0).sum(), 1)
    rows = rows[::-1] if newest_first else rows
    time_s = _mend_jumps(clock, rows, places[rows], notes)
    believed = ~_is_unset(time_s)
    rows, time_s = rows[believed], np.round(time_s[believed] - time_s[believed].min(), 9)
    believed = ~_is_glitch(time_s, places[rows])
    rows, time_s = rows[believed], time_s[believed]
    if (np.diff(time_s) < 0).any():
        _refuse_reset(time_s, rows, places[rows])
    if newest_first or (np.diff(time_s) < 0).any():
        notes.append("The points were out of order, and are sorted by time.")
    order = np.lexsort((rows, time_s))
    rows, time_s = rows[order], time_s[order] - time_s.min()
    _check_that_it_runs(time_s, rows, places[rows], notes)
    return rows, time_s


def _mend_jumps(clock: Clock, rows: Counts, places: Reals, notes: list[str]) -> Reals:
    time_s = clock.time_s[rows]
    for jump in clock.jumps:
        steps = np.diff(time_s)
        periods = _periods_lost(jump, time_s, places, clock.is_local)
        if len(changes := np.flatnonzero(np.diff(periods))):
            time_s = time_s + periods * jump.period_s
            way = "back" if steps[changes[0]] < 0 else "forward"
            more = f" and at {len(changes) - 1:,} more" if len(changes) > 1 else ""
            notes.append(
                f"The clock jumps {way} {_span(jump.period_s)} at point "
                f"{rows[changes[0] + 1] + 1:,}{more}, as when {jump.cause}. That is assumed, and "
                "the jump is mended."
            )
    return time_s


def _periods_lost(jump: Jump, time_s: Reals, places: Reals, is_local: bool) -> Counts:
    """How many periods to add to each time, by the order of the rows unless sorting is as good."""
    steps, usual_s = np.diff(time_s), _usual_step(time_s)
    if _is_shuffled(steps):
        return _after_the_turn(jump, time_s, places, usual_s).astype(int)
    by_sorting = np.zeros(len(time_s), int)
    if jump.cyclic and (steps < 0).any():
        by_sorting += _after_the_turn(jump, time_s, places, usual_s)
    turns = _turns(jump, steps, usual_s, _shows_dropout(time_s, places))
    if jump is _SUMMER_TIME and is_local and not turns.any():
        turns = -_springs_forward(time_s, usual_s).astype(int)
    if not turns.any():
        return by_sorting
    by_order = np.r_[0, np.cumsum(turns)]
    rival, mended = (time_s + periods * jump.period_s for periods in (by_sorting, by_order))
    if not _is_smooth(np.diff(mended), step_lengths(places), turns != 0, usual_s):
        return by_sorting
    # A round trip is no longer for having its halves swapped, but then has a gap between them.
    rival_gap, gap = (np.diff(np.sort(times)).max() for times in (rival, mended))
    is_as_good = rival_gap <= 3 * gap and _length(rival, places) <= _length(mended, places)
    return by_sorting if is_as_good else by_order


def _turns(jump: Jump, steps: Reals, usual_s: float, shows_dropout: bool) -> Counts:
    """The periods to add to each step: none anywhere, unless that puts the rows in order."""
    period, none = jump.period_s, np.zeros(len(steps), int)
    if period < 4 * usual_s and not jump.cyclic:
        return none
    slack = max(2.5 * usual_s, _DROPOUT_SHARE * period)
    dropout = period / 2 if jump.cyclic else min(slack, period / 2)
    if shows_dropout:
        dropout = max(dropout, _EVIDENT_DROPOUT_SHARE * period)
    back = (steps < -period / 2) & (-slack <= steps + period) & (steps + period <= dropout)
    # A pause can be of any length. It is a jump only if it undoes one, or fits one exactly.
    forward = np.zeros(len(steps), bool)
    if back.any():
        forward = (np.abs(steps - period) <= min(slack, period / 4)) & (steps > period / 2)
    elif jump.forward_too:
        forward = (period <= steps) & (steps <= period + min(1.5 * usual_s, period / 1000))
    unexplained = (steps < -slack) & ~back
    return back.astype(int) - forward if unexplained.sum() <= len(steps) // 100 else none


def _shows_dropout(time_s: Reals, places: Reals) -> bool:
    """Whether time goes back once, to before the start, where the mobile has come a long way."""
    back = np.diff(time_s) < 0
    if back.sum() != 1 or back.all() or time_s[-1] > time_s[0]:
        return False
    moves = step_lengths(places)
    return bool(moves[back][0] > 10 * moves[~back].mean()) and _sorting_tears(time_s, places)


def _springs_forward(time_s: Reals, usual_s: float) -> Flags:
    """The steps that skip just one whole hour of a night in March, April, September or October."""
    starts, ends = time_s[:-1], time_s[1:]
    skips = (ends - starts <= HOUR_S + 1.5 * usual_s) & (ends // HOUR_S - starts // HOUR_S == 2)
    months = ends[skips].astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    in_season = np.isin(months, (3, 4, 9, 10)) | (ends[skips] < WEEK_S)  # or there is no date
    skips[skips] = in_season & (ends[skips] % DAY_S < 5 * HOUR_S)
    return skips & (usual_s < HOUR_S / 4)


def _is_smooth(steps: Reals, moves: Reals, seams: Flags, usual_s: float) -> bool:
    """Whether the mobile goes on across the seams about as fast as it does elsewhere."""
    speeds = moves / np.maximum(np.abs(steps), max(usual_s, 1e-9))
    return bool(seams.all() or speeds[seams].max() <= 3 * speeds[~seams].max())


def _after_the_turn(jump: Jump, time_s: Reals, places: Reals, usual_s: float) -> Flags:
    """Of shuffled rows, those that only the jump parts from the end of the others."""
    ordered = np.unique(time_s)
    widest = np.diff(ordered).argmax()
    after = time_s <= ordered[widest]
    if ordered[widest + 1] - ordered[widest] <= jump.period_s / 2:
        return np.zeros_like(after)
    joins = 0 < jump.period_s - np.ptp(ordered) <= 2.5 * usual_s
    is_shorter = _length(time_s + after * jump.period_s, places) < _length(time_s, places)
    return after & (jump.cyclic or (joins and is_shorter))


def _is_unset(time_s: Reals) -> Flags:
    """The few times that lie more than a year from the rest."""
    far = np.abs(time_s - np.median(time_s)) > YEAR_S
    return far & (10 * far.sum() <= len(time_s))


def _is_glitch(time_s: Reals, places: Reals) -> Flags:
    """The lone times that are out of order, in rows that their places show to be in order."""
    glitches = np.zeros(len(time_s), bool)
    if not _sorting_tears(time_s, places):
        return glitches
    padded = np.r_[-np.inf, time_s, np.inf]
    before, after = padded[:-2], padded[2:]
    lone = (before <= after) & ((time_s < before) | (time_s > after))
    return lone if (np.diff(time_s[~lone]) >= 0).all() else glitches


def _sorting_tears(time_s: Reals, places: Reals) -> bool:
    """Whether time goes back at a few rows only, and sorting would part places that are near."""
    back = np.diff(time_s) < 0
    if not 0 < back.sum() <= 1 + len(time_s) // 50 or back.all():
        return False
    moves = step_lengths(places)
    return bool(_length(time_s, places) - moves.sum() > 10 * moves[~back].mean())


def _refuse_reset(time_s: Reals, rows: Counts, places: Reals) -> None:
    setbacks = np.flatnonzero(np.diff(time_s) < 0)
    point = rows[setbacks[0] + 1] + 1
    if (
        len(setbacks) > len(time_s) / 10 + 2
        and _length(time_s, places) > 2 * step_lengths(places).sum()
    ):
        raise _unusable(
            f"The time goes back at {len(setbacks):,} points while the mobile goes on, so it does "
            "not look like a time.",
            "Name the right column in `track_columns`, or set",
        )
    # Sorting a misplaced stretch breaks the file's order in three places. Sorting two
    # recordings that share a clock would shuffle them together, and break it everywhere.
    breaks = np.count_nonzero(np.abs(np.diff(np.argsort(time_s, kind="stable"))) > 1)
    if breaks > 4 * len(setbacks):
        raise _unusable(
            f"Time starts again at point {point:,}, as if the file held several recordings.",
            "Keep one of them, or set",
        )
    if _sorting_tears(time_s, places):
        raise _unusable(
            f"Time goes back {_span(time_s[setbacks[0]] - time_s[setbacks[0] + 1])} at point "
            f"{point:,} while the mobile goes on, as if the clock had been reset.",
            "Mend the times, or set",
        )


def _check_that_it_runs(time_s: Reals, rows: Counts, places: Reals, notes: list[str]) -> None:
    """Find the longest stall, in which the mobile moves and time does not, and the longest leap."""
    steps, moved = np.diff(time_s), step_lengths(places) > 0
    stalls = np.bincount(np.cumsum(steps > 0), weights=moved & (steps == 0))
    longest = int(stalls.max())
    first = rows[np.searchsorted(time_s, np.unique(time_s)[stalls.argmax()])] + 1
    stall = f"The clock stands still from point {first:,}, while {longest:,} more points go by."
    if not steps.any() or longest >= max(_LEAST_STALL, moved.sum() / 4):
        raise _unusable(stall)
    if longest >= max(_LEAST_STALL, 3 * np.median(stalls)):
        notes.append(f"{stall} They are dropped, unless `track_interval_s` is set.")
    usual_s, gap_s, landing = _usual_step(time_s), steps.max(), rows[steps.argmax() + 1] + 1
    if gap_s > max(0.98 * YEAR_S, 1000 * usual_s):
        raise _unusable(
            f"The clock leaps {_span(gap_s)} at point {landing:,}, as if it was only then set.",
            "Remove the rows on one side, or set",
        )
    if gap_s >= HOUR_S > 100 * usual_s and gap_s % HOUR_S <= 1.5 * usual_s:
        notes.append(
            f"The clock skips just {_span(gap_s - gap_s % HOUR_S)} at point {landing:,}, which is "
            "assumed to be a pause. If its time zone changed, set `track_interval_s`."
        )


def _is_shuffled(steps: Reals) -> bool:
    return bool((steps < 0).sum() > max(len(steps) / 3, 1))


def _usual_step(time_s: Reals) -> float:
    """A step between neighbours in time, which neither jumps nor shuffled rows can sway."""
    steps = np.diff(time_s)
    if _is_shuffled(steps) or not (steps > 0).any():
        steps = np.diff(np.sort(time_s))
    return float(np.quantile(steps[steps > 0], 0.5, method="lower")) if (steps > 0).any() else 0.0


def _length(time_s: Reals, places: Reals) -> float:
    """How far the mobile goes, if it goes in the order of these times."""
    return float(step_lengths(places[np.argsort(time_s, kind="stable")]).sum())


def _span(seconds: float) -> str:
    for unit, length in {"weeks": WEEK_S, "days": DAY_S, "h": HOUR_S}.items():
        if seconds >= (1 if unit == "h" else 2) * length:
            return f"{seconds / length:,.4g} {unit}"
    return f"{seconds:,.4g} s"


def _unusable(cause: str, remedy: str = "Set") -> InputError:
    return InputError(
        f"{cause} {remedy} `track_interval_s` to the seconds between points.", "track_interval_s"
    )
