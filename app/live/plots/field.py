"""The pull on a rectangle: the row's f moves the estimate across, and the column's moves it up."""

import numpy as np

from beamcore import theory
from beamcore.physics import parts
from beamcore.simulation import Points, ideal_pull

from ..columns import Table, Tables, strokes
from ..frames import Frames, rider
from ..gestures import MissBy, PlaceEstimate
from .base import Key, dots, stroke
from .misses import (
    MAINLOBE,
    MOBILE,
    MissPlot,
    arrow_places,
    arrow_tables,
    ball,
    mobile_cross,
    out_of_view,
    reach_about,
    view_tables,
)
from .pull import NUDGE, pull_as_felt, rider_key


class Field(MissPlot):
    name = "field"
    title = "The pull"
    help = (
        "Which way a pilot on the row and one on the column push an estimate. "
        "Click to put it there, or use the arrow keys."
    )
    gesture = "Click on the pull to move the estimate."

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        """A belief takes its place."""
        return super().suits(frames) and frames.guesses is None

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        """There is no estimate until the sweep is over."""
        return cls.tables(frames, riding=False)

    @classmethod
    def tables(cls, frames: Frames, riding: bool = True) -> Tables:
        subarray = frames.scenario.subarray
        reach = reach_about(subarray)
        pushes, stable, unstable = [], [], []
        by_axis = zip(subarray.lines, parts(frames.slots.x), arrow_places(reach), strict=True)
        for axis, (line, x, places) in enumerate(by_axis):
            if not (pull := pull_as_felt(frames, axis)):
                x = np.zeros(1)  # about the mobile, the paper's pull is the same everywhere
                pull = ideal_pull(line, x)
            pushes.append(
                theory.best_step(line) * pull.curve.at(x + places[:, None], line.period).T
            )
            view = pull.curve.shift - x, line.period, (reach.real, reach.imag)[axis]
            stable.append(_within(pull.stable, *view))
            unstable.append(_within(pull.unstable, *view))
        name = rider(frames.simulation, frames.focus) if riding else None
        arrows = arrow_tables(reach, pushes[0][:, None], pushes[1][..., None])
        return {
            **view_tables(subarray, reach),
            **arrows,
            "lines": _ridges(unstable[0], unstable[1], reach),
            "points": [
                _crossings(*stable),
                mobile_cross(),
                ball(frames, name, reach) if name else {},
            ],
        }

    @classmethod
    def key(cls, frames: Frames) -> list[Key]:
        zeros = Key("Stable", "●", "good"), Key("Unstable", "─", "bad")
        return [*zeros, *rider_key(frames), MOBILE, MAINLOBE]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        name = rider(frames.simulation, frames.focus)
        return out_of_view(frames, name, reach_about(frames.scenario.subarray))

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> MissBy:
        return MissBy(complex(x, y))

    @classmethod
    def nudge(cls, steps: int) -> PlaceEstimate:
        return PlaceEstimate(steps * NUDGE, relative=True)

    @classmethod
    def nudge_up(cls, steps: int) -> PlaceEstimate:
        return PlaceEstimate(1j * steps * NUDGE, relative=True)


def _within(zeros: Points, shift: np.ndarray, period: float, reach: float) -> np.ndarray:
    """Those in view, as misses, with a row for each slot that is padded with NaN."""
    misses = zeros.repeated(shift, period)
    misses = np.sort(np.where(np.abs(misses) < 0.999 * reach, misses, np.nan), axis=1)
    return misses[:, : max(np.isfinite(misses).sum(axis=1).max(), 1)]


def _crossings(across: np.ndarray, up: np.ndarray) -> Table:
    """An estimate rests where both the row and the column hold it."""
    x, y = np.broadcast_arrays(across[:, None], up[..., None])
    return dots(x.reshape(len(x), -1), y.reshape(len(y), -1), "good", size=8)


def _ridges(across: np.ndarray, up: np.ndarray, reach: complex) -> list[Table]:
    look = stroke("bad", alpha=0.45)
    upright = {"xs": strokes(across, across), "ys": [[-reach.imag, reach.imag]] * across.shape[1]}
    level = {"xs": [[-reach.real, reach.real]] * up.shape[1], "ys": strokes(up, up)}
    return [upright | look, level | look]
