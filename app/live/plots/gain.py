"""The gain against the angle on flat axes, where sidelobes can be read, over the amplitudes."""

from dataclasses import replace

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore import Scenario
from beamcore.physics import even_grid
from beamcore.simulation import Cut, to_db

from ...ui.palette import colour_name
from ..columns import Periodic, Table, Tables, strokes
from ..frames import Frames
from . import interferer
from .base import LegendEntry, Plot, fixed_range, lines, stroke, text_glyph
from .real_beam import beam_footer, beam_name, comparison_legend, comparisons, cuts_in_focus

_FLOOR_DB, _TOP_DB = -60, 3
#: The bars stand in a strip under the floor, between these heights.
_BARS_FOOT, _BARS_TOP = -76, -64
#: For a linear and a planar array: the angles of each label, and of its first and last bar.
_BAR_PLACES = ([(-90, -45, 45)], [(-90, -62, -14), (0, 42, 90)])
_BAR_WIDTH = 0.7
#: In lobes from one edge of the band to the other.
_NOTABLE_SQUINT = 0.2
#: With more lobes than this, a wide line would hide them.
_MOST_BOLD_LOBES = 32


class GainPlot(Plot):
    name = "gain"
    title = "Gain against angle"
    help = (
        "The gain of the data beam in focus, where 0 dB is the peak of an ideal array. "
        "The bars are the amplitudes of its elements."
    )
    upper = True
    usual = False

    def draw(self) -> None:
        self.figure.x_range = fixed_range(-90, 90)
        self.figure.y_range = fixed_range(_BARS_FOOT, _TOP_DB)
        self.axis("below", "Angle (°)", ticker=list(range(-90, 91, 30)))
        self.axis("left", "Relative gain (dB)", ticker=list(range(_FLOOR_DB, 1, 10)))
        bars = Patches(xs="x", ys="y", fill_color="colour", fill_alpha=0.6, line_alpha=0)
        self.add("bars", bars)
        self.add("labels", text_glyph(anchor="center_left", x_offset=2), moves=False)
        curves = self.add("curves", lines("deg", "db"))
        self.hover(curves, ("Gain at", "$snap_x{0.0}°"), ("Gain", "$snap_y{0.0} dB"))

    @staticmethod
    def is_called_for(scenario: Scenario) -> bool:
        """Whether a taper, element errors or squint have changed the pattern enough to read."""
        tapered, squint = not scenario.array.taper.is_uniform, scenario.front_end.squint
        return tapered or scenario.has_element_errors or squint >= _NOTABLE_SQUINT

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        if not (cuts := cuts_in_focus(frames)):
            return {}
        array, colour = frames.scenario.array, colour_name(frames.focus)
        width = 2 if 2 * array.antennas * array.spacing <= _MOST_BOLD_LOBES else 1
        mobile = frames.slots.true_deg.clip(-90, 90)
        curves = [
            {"deg": strokes(mobile, mobile)[:, None], "db": [[_FLOOR_DB, _TOP_DB]], "name": ""}
            | stroke("ink", alpha=0.5),
            _interferer(frames),
            *(_curve(frames, own.cut, own.name) | own.look for own in comparisons(frames)),
        ]
        in_azimuth, *in_elevation = cuts
        curves += [_curve(frames, cut, "In elevation") | stroke("ink") for cut in in_elevation]
        name = "In azimuth" if in_elevation else beam_name(frames)
        curves.append(_curve(frames, in_azimuth, name) | stroke(colour, width))
        return {"curves": curves, **_bar_tables(frames)}

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        """There is no data beam until the sweep is over."""
        return {"curves": {}}

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        entries = [LegendEntry("Data beam", "━", colour_name(frames.focus))]
        if frames.scenario.planar:
            entries = [entries[0]._replace(label="In azimuth"), LegendEntry("In elevation", "─")]
        entries += interferer.legend(frames, "┃")
        return [*entries, *comparison_legend(frames), LegendEntry("Mobile", "│", optional=True)]

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        return beam_footer(frames)


def _interferer(frames: Frames) -> Table:
    if (x := interferer.direction(frames)) is None:
        return {}
    angle = frames.scenario.array.azimuth_deg(x[:1]).clip(-90, 90).item()
    line = {"deg": [[angle, angle]], "db": [[_FLOOR_DB, _TOP_DB]], "name": ""}
    return line | stroke(interferer.COLOUR, 1.5)


def _curve(frames: Frames, cut: Cut, name: str) -> Table:
    levels = cut.curve.rows - to_db(np.array(frames.scenario.array.elements))
    curve = replace(cut.curve, rows=levels.clip(_FLOOR_DB, _TOP_DB))
    return {"db": Periodic([curve], cut.period, (_FLOOR_DB, _TOP_DB)), "name": name}


def _bar_tables(frames: Frames) -> Tables:
    """The real amplitudes of the middle row and, on a planar array, of the middle column."""
    array, beam = frames.scenario.array, frames.trackers[frames.focus].data_beam
    grid = np.abs(frames.front_end.weights(beam)).reshape(-1, array.rows, array.antennas)
    heights = (_BARS_FOOT + (_BARS_TOP - _BARS_FOOT) * grid / grid.max()).round(2)
    groups = {"Amplitudes": heights[:, 0]}
    if frames.scenario.planar:
        groups = {"Row": heights[:, array.rows // 2], "Column": heights[..., array.antennas // 2]}
    places, colour = _BAR_PLACES[len(groups) - 1], colour_name(frames.focus)
    bars = [
        _bars(own, left, right) | {"colour": colour}
        for own, (_, left, right) in zip(groups.values(), places, strict=True)
    ]
    middle = (_BARS_FOOT + _BARS_TOP) / 2
    labels = {"x": [x for x, *_ in places], "y": middle, "text": [*groups], "colour": "faint"}
    return {"bars": bars, "labels": labels}


def _bars(heights: np.ndarray, left: float, right: float) -> Table:
    """All bars as one outline, from `heights` of shape (slots, elements)."""
    middles = (left + right + (right - left) * even_grid(heights.shape[1])) / 2
    xs = middles[:, None] + _BAR_WIDTH * (middles[1] - middles[0]) * np.array([-1, -1, 1, 1]) / 2
    ys = np.where([False, True, True, False], heights[..., None], _BARS_FOOT)
    ys = ys.reshape(len(heights), 1, -1)
    # Bars that do not change are painted only once.
    return {"x": [xs.ravel().round(2).tolist()], "y": ys[0].tolist() if (ys == ys[0]).all() else ys}
