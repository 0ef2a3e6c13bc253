"""The mean correction f(v, x) over the array gain, with its zeros and a tracker's estimate."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore import theory
from beamcore.physics import parts
from beamcore.simulation import (
    CorrectionCurve,
    Zeros,
    actual_correction,
    ideal_amplitude,
    ideal_correction,
)
from beamcore.trackers import TRACKERS, Recursive, is_plugin

from ...ui.palette import colour_name
from ..columns import Periodic, Table, Tables, rows, strokes
from ..frames import Frames, plotted_tracker
from ..gestures import OffsetEstimate, PlaceEstimate
from .base import LegendEntry, Plot, dots, fixed_range, lines, markers, stroke
from .direction_axes import (
    FOLLOW,
    MAINLOBE,
    MOBILE,
    PointingErrorPlot,
    arrow_places,
    arrow_tables,
    draw_sines,
    estimate_marker,
    mobile_cross,
    out_of_view,
    reach_about,
    span_tables,
    upright,
    view_tables,
    zoomed_span,
)

#: As a fraction of the plot's width. The marker hides a shorter arrow, so that gets no head.
_SHORTEST_ARROW = 0.016
NUDGE = 0.05


class CorrectionPlot(Plot):
    name = "pull"
    title = "Mean correction f(v, x)"
    help = "The mean correction of an estimate v. Drag to place it, or use the arrow keys."
    upper = True
    axes, planar_variant = (1,), "field"
    switch = FOLLOW
    gesture = "Drag on f(v, x) to move the estimate."

    def draw(self) -> None:
        draw_sines(self, "Estimate v (sine of the angle)")
        self.figure.y_range = self.bind("scale", fixed_range(-1, 1))
        self.axis("left", "Correction f (+ is to the right)")
        areas = Patches(xs="x", ys="y", fill_color="colour", fill_alpha="alpha", line_alpha=0)
        self.add("areas", areas)
        curves = self.add("curves", lines("x", "y"))
        self.add("points", markers()).glyph.update(angle=-np.pi / 2)
        self.hover(curves, ("Estimate v", "$snap_x{0.000}"), ("Correction f", "$snap_y{0.000}"))

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        """A belief or the monopulse curve takes its place."""
        return super().suits(frames) and frames.belief is None and not frames.on_monopulse

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        """There is no estimate until the sweep is over."""
        return cls.tables(frames, with_estimate=False)

    @classmethod
    def tables(cls, frames: Frames, with_estimate: bool = True) -> Tables:
        subarray, x = frames.scenario.subarray, frames.slots.x
        period, lobe = subarray.period, subarray.mainlobe
        ideal, actual = ideal_correction(subarray, x), _nonideal_correction(frames)
        pull, amplitude = actual or ideal, ideal_amplitude(subarray, x)
        peak = float(amplitude.rows.max())
        top = 1.08 * peak * max(1, np.ceil(np.abs(pull.curve.rows).max() / peak - 0.1))
        edges = (x[:, None, None] + lobe * np.array([-1, -1, 1, 1])).clip(-1, 1)
        tables: Tables = {
            "scale": {"start": -top, "end": top},
            **span_tables(frames),
            "areas": [
                {"x": edges, "y": [[-top, top, top, -top]], "colour": "good", "alpha": 0.12},
                {"y": Periodic([amplitude], period, closed=True), "colour": "faint", "alpha": 0.2},
            ],
        }
        unstable = pull.unstable.repeated(pull.curve.shift, period)
        stable = pull.stable.repeated(pull.curve.shift, period)
        for suffix, span in (("", 2), (":switched", zoomed_span(frames))):
            size = float(np.clip(160 * lobe / span, 2, 8))
            arrow, ball = _marker_with_arrow(frames, pull, span) if with_estimate else ({}, {})
            curves = [upright(x, -top, top)]
            if actual:
                curves.append(_curve(ideal, period, "The paper’s", "faint", 1))
            curves += [_curve(pull, period, "Correction f", "ink", 1.7 if size > 4 else 1), arrow]
            tables[f"curves{suffix}"] = curves
            tables[f"points{suffix}"] = [*_zeros(unstable, stable, size), ball]
        return tables

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        entries = [LegendEntry("Stable", "●", "good"), LegendEntry("Unstable", "✕", "bad")]
        entries += _estimate_legend(frames)
        if _nonideal_correction(frames):
            entries.append(LegendEntry("The paper’s", "─", "faint"))
        return [
            *entries,
            LegendEntry("Mobile", "│"),
            LegendEntry("Mainlobe", "■", "good", 0.25),
            LegendEntry("Gain", "■", "faint", 0.3),
        ]

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> PlaceEstimate:
        return PlaceEstimate(x)

    @classmethod
    def nudge(cls, steps: int) -> PlaceEstimate:
        return PlaceEstimate(steps * NUDGE, relative=True)


def _recursive_tracker(frames: Frames) -> Recursive | None:
    """The plotted tracker, if f is what moves its estimate."""
    name = plotted_tracker(frames.simulation, frames.focus)
    tracker = frames.simulation.receivers[name].tracker if name else None
    return tracker if isinstance(tracker, Recursive) and not is_plugin(type(tracker)) else None


def _nonideal_correction(frames: Frames, axis: int = 0) -> CorrectionCurve | None:
    """The real mean correction along an axis, where it differs from the paper's f."""
    subarray, channel_state = (
        frames.scenario.subarray.lines[axis],
        frames.slots.channel_state.per_axis[axis],
    )
    tracker = _recursive_tracker(frames)
    own_signal = tracker and type(tracker).error_signal is not Recursive.error_signal
    if not own_signal and channel_state.front_end.is_lossless and channel_state.gains is None:
        return None
    signal = tracker.error_signal if tracker else np.imag
    return frames.once(
        f"actual correction {axis}", lambda: actual_correction(subarray, channel_state, signal)
    )


def _estimate_legend(frames: Frames) -> list[LegendEntry]:
    if not (name := plotted_tracker(frames.simulation, frames.focus)):
        return []
    label = TRACKERS[name].label + ("" if _recursive_tracker(frames) else " (own rule)")
    return [LegendEntry(label, "⬤", colour_name(name))]


def _curve(pull: CorrectionCurve, period: float, name: str, colour: str, width: float) -> Table:
    return {"y": Periodic([pull.curve], period), "name": name} | stroke(colour, width)


def _zeros(unstable: np.ndarray, stable: np.ndarray, size: float) -> list[Table]:
    crosses = dots(unstable, 0, "bad", size, marker="x") | {"width": size / 6}
    return [crosses, dots(stable, 0, "good", size)]


def _marker_with_arrow(frames: Frames, pull: CorrectionCurve, span: float) -> tuple[Table, Table]:
    """The estimate's marker, with an arrow to where the next noiseless pilot would take it.

    A tracker with another update rule is drawn on the axis.
    """
    if not (name := plotted_tracker(frames.simulation, frames.focus)):
        return {}, {}
    v, colour = frames.trackers[name].estimate, colour_name(name)
    period = frames.scenario.subarray.period
    height: np.ndarray
    length: np.ndarray
    height = length = np.zeros(len(v))
    if tracker := _recursive_tracker(frames):
        height = pull.curve.at(v, period)
        coming = np.ravel(tracker.n)[0] + 1 - (frames.numbers[-1] - frames.numbers)
        length = height * tracker.step_for(coming.clip(1))
    tip = np.where(np.abs(length) > _SHORTEST_ARROW * span, (v + length).clip(-1, 1), np.nan)
    shaft = {"x": strokes(v, tip)[:, None], "y": strokes(height, height)[:, None]}
    rightwards, leftwards = np.where(length > 0, tip, np.nan), np.where(length < 0, tip, np.nan)
    shapes = ["triangle", "inverted_triangle", "circle"]
    ball = dots(rows(rightwards, leftwards, v), height, colour, [10, 10, 15], marker=shapes)
    rims = {"edge_colour": [colour, colour, "paper"], "width": [0, 0, 2]}
    return shaft | {"name": ""} | stroke(colour, 2.5), ball | rims


class PlanarCorrectionPlot(PointingErrorPlot):
    """The same for a planar array: the row's f corrects u, and the column's f corrects v."""

    name = "field"
    title = "Mean correction"
    help = (
        "The mean correction from a pilot on the row and one on the column. "
        "Drag to place the estimate, or use the arrow keys."
    )
    gesture = "Drag on the arrows to move the estimate."

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        """A belief or the monopulse curve takes its place."""
        return super().suits(frames) and frames.particles is None and not frames.on_monopulse

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        """There is no estimate until the sweep is over."""
        return cls.tables(frames, with_estimate=False)

    @classmethod
    def tables(cls, frames: Frames, with_estimate: bool = True) -> Tables:
        subarray = frames.scenario.subarray
        reach = reach_about(subarray)
        corrections, stable, unstable = [], [], []
        by_axis = zip(subarray.lines, parts(frames.slots.x), arrow_places(reach), strict=True)
        for axis, (line, x, places) in enumerate(by_axis):
            if not (pull := _nonideal_correction(frames, axis)):
                x = np.zeros(1)  # relative to the mobile, the paper's f is the same everywhere
                pull = ideal_correction(line, x)
            corrections.append(
                theory.best_step(line) * pull.curve.at(x + places[:, None], line.period).T
            )
            view = pull.curve.shift - x, line.period, (reach.real, reach.imag)[axis]
            stable.append(_within(pull.stable, *view))
            unstable.append(_within(pull.unstable, *view))
        name = plotted_tracker(frames.simulation, frames.focus) if with_estimate else None
        arrows = arrow_tables(reach, corrections[0][:, None], corrections[1][..., None])
        return {
            **view_tables(subarray, reach),
            **arrows,
            "lines": _ridges(unstable[0], unstable[1], reach),
            "points": [
                _crossings(*stable),
                mobile_cross(),
                estimate_marker(frames, name, reach) if name else {},
            ],
        }

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        zeros = LegendEntry("Stable", "●", "good"), LegendEntry("Unstable", "─", "bad")
        return [*zeros, *_estimate_legend(frames), MOBILE, MAINLOBE]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        name = plotted_tracker(frames.simulation, frames.focus)
        return out_of_view(frames, name, reach_about(frames.scenario.subarray))

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> OffsetEstimate:
        return OffsetEstimate(complex(x, y))

    @classmethod
    def nudge(cls, steps: int) -> PlaceEstimate:
        return PlaceEstimate(steps * NUDGE, relative=True)

    @classmethod
    def nudge_up(cls, steps: int) -> PlaceEstimate:
        return PlaceEstimate(1j * steps * NUDGE, relative=True)


def _within(zeros: Zeros, shift: np.ndarray, period: float, reach: float) -> np.ndarray:
    """Those in view, as errors, with a row for each slot that is padded with NaN."""
    errors = zeros.repeated(shift, period)
    errors = np.sort(np.where(np.abs(errors) < 0.999 * reach, errors, np.nan), axis=1)
    return errors[:, : max(np.isfinite(errors).sum(axis=1).max(), 1)]


def _crossings(across: np.ndarray, up: np.ndarray) -> Table:
    """An estimate rests where both the row and the column hold it."""
    x, y = np.broadcast_arrays(across[:, None], up[..., None])
    return dots(x.reshape(len(x), -1), y.reshape(len(y), -1), "good", size=8)


def _ridges(across: np.ndarray, up: np.ndarray, reach: complex) -> list[Table]:
    look = stroke("bad", alpha=0.45)
    upright = {"xs": strokes(across, across), "ys": [[-reach.imag, reach.imag]] * across.shape[1]}
    level = {"xs": [[-reach.real, reach.real]] * up.shape[1], "ys": strokes(up, up)}
    return [upright | look, level | look]
