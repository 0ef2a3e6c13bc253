"""The sum and difference beams of the monopulse tracker's pilot, and the curve of their ratio."""

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore.simulation import MonopulseCurves, monopulse_curves_of

from ...ui.palette import colour_name
from ..columns import Table, Tables, rows, texts
from ..frames import Frames
from ..gestures import OffsetEstimate, PlaceEstimate
from .base import LegendEntry, Plot, dots, fixed_range, lines, markers, stroke
from .correction import NUDGE
from .direction_axes import upright

#: In mainlobes. An even count keeps the samples off the nulls, where the ratio has no value.
_REACH = 2.5
_OFFSETS = np.linspace(-_REACH, _REACH, 200)
_TOP = 1.5
_SUM, _DIFFERENCE = (
    LegendEntry("Sum Σ", "■", "faint", 0.35),
    LegendEntry("Difference Δ", "─", "warn"),
)
_BLANKS = {"+nan, +nan": "none", "+nan": "none", "+0.00": "0.00", "-0.00": "0.00"}
#: The colour and the marker of the ratio along a row, and along a column.
_AXIS_LOOKS = (("ink", "circle"), ("accent", "diamond"))


class MonopulsePlot(Plot):
    name = "monopulse"
    title = "Monopulse"
    help = (
        "The sum and difference beams of the pilot. Their ratio gives the pointing error. "
        "Drag to aim beside the mobile, or use the arrow keys."
    )
    upper = True
    gesture = "Drag on the monopulse curve to move the estimate."

    def draw(self) -> None:
        self.figure.x_range = fixed_range(-_REACH, _REACH)
        self.figure.y_range = fixed_range(-_TOP, _TOP)
        self.axis("below", "Mobile’s offset from the pilot beam (mainlobes)")
        self.axis("left", "Amplitude, and ratio Δ/Σ")
        for key in ("range", "sum"):
            area = Patches(xs="x", ys="y", fill_color="colour", fill_alpha="alpha", line_alpha=0)
            self.add(key, area, moves=key == "sum")
        curves = self.add("curves", lines("x", "y"))
        self.add("points", markers())
        self.hover(curves, ("Offset", "$snap_x{0.00}"), ("Value", "$snap_y{0.00}"))

    @classmethod
    def suits(cls, frames: Frames) -> bool:
        return super().suits(frames) and frames.on_monopulse

    @classmethod
    def tables(cls, frames: Frames, with_pilot: bool = True) -> Tables:
        if not (axes := _curves(frames)):
            return {}
        across, colour = axes[0], colour_name(frames.focus)
        edge = min(across.unambiguous, _REACH)
        outline = np.pad(across.sum.clip(max=_TOP), ((0, 0), (1, 1)))
        curves = [
            _line(across.difference.clip(max=_TOP), _DIFFERENCE.label, _DIFFERENCE.colour, 1.5)
        ]
        points = []
        for own, name, (ink, marker) in zip(axes, _names(frames), _AXIS_LOOKS, strict=False):
            curves.append(_line(_branches(own.ratio), name, ink, 1.7))
            if with_pilot:
                x, y = own.mobile.clip(-_REACH, _REACH), own.measured.clip(-_TOP, _TOP)
                curves.append(upright(x, -_TOP, _TOP) | {"colour": ink})
                points.append(dots(x, y, colour, 15 if marker == "circle" else 19, 2, marker))
        return {
            "range": {"x": [[-edge, -edge, edge, edge]], "y": [[-_TOP, _TOP, _TOP, -_TOP]]}
            | {"colour": "good", "alpha": 0.08},
            "sum": {"x": [[-_REACH, *_OFFSETS.round(3).tolist(), _REACH]], "y": outline[:, None]}
            | {"colour": _SUM.colour, "alpha": 0.25},
            "curves": curves,
            "points": points or {},
        }

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        """There is no estimate until the sweep is over."""
        return cls.tables(frames, with_pilot=False)

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        ratios = zip(_names(frames), _AXIS_LOOKS, strict=False)
        return [
            _SUM,
            _DIFFERENCE,
            *(LegendEntry(name, colour=ink) for name, (ink, _) in ratios),
            LegendEntry("This pilot", "⬤", colour_name(frames.focus)),
            LegendEntry("Mobile", "│"),
            LegendEntry("Unambiguous", "■", "good", 0.2),
        ]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray | None:
        if not (axes := _curves(frames)):
            return None
        far = np.any([np.abs(own.mobile) > _REACH for own in axes], axis=0)
        return rows("", np.where(far, "Out of view", ""))

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        if not (axes := _curves(frames)):
            return {}
        formats = [", ".join(["%+.2f"] * len(axes))] * 2
        numbers = [*(own.mobile for own in axes), *(own.measured for own in axes)]
        cells = texts(formats, *numbers, blanks=_BLANKS)
        return dict(zip(("Offset", "Measured Δ/Σ"), cells.T, strict=True))

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> OffsetEstimate:
        return OffsetEstimate(-x, in_mainlobes=True)

    @classmethod
    def nudge(cls, steps: int) -> PlaceEstimate:
        return PlaceEstimate(-steps * NUDGE, relative=True)


def _curves(frames: Frames) -> list[MonopulseCurves]:
    if not frames.on_monopulse:
        return []
    pilots, estimates = frames.pilots, frames.trackers[frames.focus].estimate
    return frames.once(
        "monopulse",
        lambda: monopulse_curves_of(frames.front_end, pilots, estimates, frames.slots.x, _OFFSETS),
    )


def _names(frames: Frames) -> list[str]:
    return ["Δ/Σ in u", "Δ/Σ in v"] if frames.scenario.planar else ["Δ/Σ"]


def _line(values: np.ndarray, name: str, colour: str, width: float) -> Table:
    place = {"x": [_OFFSETS.round(3).tolist()], "y": values[:, None], "name": name}
    return place | stroke(colour, width)


def _branches(ratio: np.ndarray) -> np.ndarray:
    """The ratio within the plot, with a gap at each pole."""
    outside = np.pad(np.abs(ratio) > _TOP, ((0, 0), (1, 1)), mode="edge")
    hidden = outside[:, :-2] & outside[:, 1:-1] & outside[:, 2:]
    shown = ratio.clip(-_TOP, _TOP)
    return np.where(hidden | (np.abs(np.diff(shown, prepend=shown[:, :1])) > _TOP), np.nan, shown)
