"""Whether a table looks like beam sweeps. Any grid of numbers would play, and give a result."""

import numpy as np

from beamcore.io.sweeps.context import Found, SweepReading
from beamcore.io.sweeps.shapes import clocks
from beamcore.physics.types import Flags, Reals

_STEPS_JUDGED = 4000
_REMEDY = "Check the table's columns and `beam_layout`."


def check_columns(values: Reals, reading: SweepReading) -> None:
    """No beam is a clock. The values are in the file's own unit."""
    for beam in np.flatnonzero(clocks(values))[:1]:
        reading.doubt(
            f"beam {beam + 1} goes steadily from {values[0, beam]:.6g} to {values[-1, beam]:.6g}, "
            "as a clock or a counter does",
            "A power rises and falls with its neighbours. Name that column time, or remove it.",
        )


def check_likeness(powers: Reals, opens_pass: Flags, found: Found, reading: SweepReading) -> None:
    """Neighbouring beams are alike, and the best beam moves little from one sweep to the next."""
    later = np.flatnonzero(~opens_pass)
    later = later[:: 1 + len(later) // _STEPS_JUDGED]
    earlier, before, now = (10 * np.log10(powers[(later - back).clip(0)]) for back in (2, 1, 0))
    beams = powers.shape[1]
    if not np.ptp(now, axis=1).any():
        return reading.doubt("all beams are equal in every sweep", _REMEDY)
    if beams > 3 and (np.diff(now, axis=1) <= 0).all():
        return reading.doubt(
            "the beams are ranked by strength, as when reports list only the strongest few",
            "Log every beam, each in a column of its own or as a table of sweep, beam and power.",
        )
    bottom, low, high, top = np.median(np.percentile(now, [0, 33, 67, 100], axis=1), axis=1)
    if beams > 7 and top - high < 0.1 * (low - bottom):
        return reading.doubt(
            "the sweeps have a dip and no lobe",
            "A few beams stand out above the rest. If minus signs were left out, put them back.",
        )
    is_fixed = np.bincount(now.argmax(axis=1)).max() >= 0.95 * len(now)
    if not found.named and (beams < 4 or (beams < 8 and is_fixed)):
        return reading.doubt(
            f"it has only {beams} columns of numbers, and no name calls them beams",
            "They may be different quantities. Name the beams' columns beam_1, beam_2 and so on.",
        )
    # Of equal beams the first would always be the best, and seem to stay put.
    dither = np.random.default_rng(0).uniform(0, 1e-6, (3, *now.shape))
    earlier, before, now = dither + np.array([earlier, before, now])
    # While no beam hears the mobile, the best one is a matter of noise.
    contrast = np.minimum(_contrast(before), _contrast(now))
    clear = contrast >= np.percentile(contrast, 95) / 2
    earlier, before, now = earlier[clear], before[clear], now[clear]
    alike = _peaks_are_lobes(now, 2 * _flicker(before, now)).mean()
    if alike < 0.5 and _roughness(now) > 0.75:
        return reading.doubt(
            f"the second-best of {beams} beams is beside the best in only {alike:.0%} of sweeps",
            f"Neighbouring beams are alike, if they are in order of angle. {_REMEDY}",
        )
    if len(now) < 3 or _moves_smoothly(earlier, before, now):
        return None
    move = np.abs(now.argmax(axis=1) - before.argmax(axis=1)).mean()
    seen = f"the best beam leaps by {move:.0f} of {beams} beams from one sweep to the next"
    if found.may_skip:
        return reading.note(f"On average {seen}, as when a split keeps few of the sweeps.")
    return reading.doubt(
        seen, f"It moves little, if the sweeps are of one mobile and in order of time. {_REMEDY}"
    )


def _contrast(levels: Reals) -> Reals:
    return levels.max(axis=1) - np.percentile(levels, 25, axis=1)


def _flicker(before: Reals, now: Reals) -> float:
    """The usual change of a beam against the others, from one sweep to the next."""
    steps = now - before
    return float(np.median(np.abs(steps - np.median(steps, axis=1, keepdims=True))))


def _peaks_are_lobes(levels: Reals, margin_db: float) -> Flags:
    """Whether each sweep's best beam has a neighbour that no other beam clearly beats."""
    rows, best = np.arange(len(levels)), levels.argmax(axis=1)
    rest = np.pad(levels, ((0, 0), (1, 1)), constant_values=-np.inf)
    rest[rows, best + 1] = -np.inf
    return np.maximum(rest[rows, best], rest[rows, best + 2]) >= rest.max(axis=1) - margin_db


def _roughness(levels: Reals) -> float:
    """How neighbours differ, as a share of how beams do that are further apart."""
    reach = max(levels.shape[1] // 3, 1)
    near, far = (np.abs(levels[:, k:] - levels[:, :-k]).mean() for k in (1, reach))
    return float(near / max(far, 1e-9))


def _moves_smoothly(earlier: Reals, before: Reals, now: Reals) -> bool:
    """Whether the best beam stays near far more often than by chance, or keeps its speed."""
    beams, reach = now.shape[1], max(now.shape[1] // 8, 1)
    first, was, best = (levels.argmax(axis=1) for levels in (earlier, before, now))
    # Two lobes that are as good as each other may trade places.
    as_good = now >= (now.max(axis=1) - 0.1 * _contrast(now))[:, None]
    near = (np.abs(best - was) <= reach) | as_good[np.arange(len(now)), was]
    chance = min(max((2 * reach + 1) / beams, 1.2 * as_good.mean()), 0.75)
    steady = np.abs(best - 2 * was + first) <= reach
    return bool(max(near.mean(), steady.mean()) >= chance + (1 - chance) / 3)
