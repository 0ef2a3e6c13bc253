"""The view from a planar array: a beam's gain over the visible region, a disc in (u, v)."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.property.vectorization import field
from bokeh.models.renderers import GlyphRenderer

from beamcore import AntennaArray, Scenario, Steered
from beamcore.physics import FrontEnd, nearest_visible
from beamcore.simulation import (
    gain_toward_db,
    half_power_radii,
    join_beams,
    planar_pattern_db,
    to_db,
)
from beamcore.trackers import TRACKERS

from ...ui.palette import colour_name
from ...ui.wording import signed, size_of, with_minus
from ..columns import Sky, Table, Tables, texts
from ..frames import Frames
from ..gestures import MoveInterferer, PlaceMobile, TurnMobile
from . import interferer
from .base import LegendEntry, Plot, dots, lines, stroke, text_glyph
from .elements import tile_tables
from .pattern import NUDGE_DEG, drag_hints, pinned_legend, reflection_name, reflections, remarks

#: An amber that is more opaque where it is stronger serves both themes.
_SHADES = [
    f"#{250 - step // 6:02x}{204 - step:02x}{90 - step:02x}{round(240 * (step / 63) ** 1.6):02x}"
    for step in range(64)
]
_DEPTH_DB = 35
_BAR_LEFT, _BAR_WIDTH, _BAR_REACH = 1.13, 0.07, 0.7
_GRID_DEG = range(-60, 61, 30)
#: A line of equal elevation is labelled only if it ends near the rim, and under the plot's notes.
_NEAR_RIM, _UNDER_NOTES = 0.99, 0.88
_TRAIL_SLOTS = 120
#: Colour is never a tracker's only mark.
_SHAPES = {"diamond": "◆", "square": "■", "triangle": "▲", "inverted_triangle": "▼", "star": "★"}
#: In pixels, so that they look equally large.
_SIZES = {"diamond": 17, "square": 10, "triangle": 13, "inverted_triangle": 13, "star": 18}


_TURNS = np.linspace(0, 2 * np.pi, 25)


class SkyPlot(Plot):
    name = "sky"
    title = "View from the array"
    help = "The gain of the data beam in focus. Drag the mobile to move it, or use the arrow keys."
    upper = True
    height = 1.45
    axes = (2,)
    gesture = "Drag the mobile."

    def draw(self) -> None:
        self.fit_around([-1.3, 1.5], [-1.06, 1.02])
        self.figure.update(min_border_left=4, min_border_right=4, min_border_bottom=2)
        self.add("grid", lines("xs", "ys"), moves=False)
        self.add_margin_text("ticks", anchor=field("anchor"), padding=3)
        shades = models.LinearColorMapper(palette=_SHADES, low=0, high=1, nan_color="#00000000")
        self.figure.renderers.append(_colour_bar())
        self.add_image("gain", self.bind("levels", shades)).tags = [{"sky": True}]
        self.add("paths", lines("xs", "ys"))
        self.add_handles("points")
        self.add("labels", text_glyph(backed=True, anchor="bottom", y_offset=-12))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        scenario, x = frames.scenario, frames.slots.x
        top = _top_db(scenario)
        trail = frames.lagged("trail", x, _TRAIL_SLOTS)[:, None]
        (grid, ticks), (tiles, count) = _graticule(top, scenario.array), tile_tables(scenario)
        tables: Tables = {
            "grid": [grid, tiles],
            "ticks": [ticks, count],
            "levels": {"low": top - _DEPTH_DB, "high": top},
            "paths": [
                {"xs": trail.real, "ys": trail.imag} | stroke("ink", 2, 0.35),
                _pilot_outlines(frames),
            ],
            "points": [
                _reflection_markers(frames),
                _pinned_mobile(frames),
                _interferer(frames),
                _mobile(frames),
                *_estimates(frames),
            ],
            "labels": _reflection_label(frames),
        }
        if reading := frames.trackers.get(frames.focus):
            tables["gain"] = _image(frames.front_end, reading.data_beam)
        return tables

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        scenario, pilots = frames.scenario, frames.sweep_pilots
        received = to_db(np.abs([pilot.y[0] for pilot in pilots]) ** 2)
        form = f"Sweep: %d of {len(pilots)}\nMeasured %.0f dB"
        return {
            "gain": _image(
                frames.front_end, join_beams(scenario.array, [pilot.beam for pilot in pilots])
            ),
            "notes": {"cells": texts([form, ""], np.arange(len(pilots)) + 1, received)},
            "paths": {},
            "points": [_reflection_markers(frames), _interferer(frames), _mobile(frames)],
        }

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        entries = [
            LegendEntry("Mobile", "●"),
            *interferer.legend(frames),
            *pinned_legend(frames),
            LegendEntry("Trail", alpha=0.35),
        ]
        if not frames.scenario.tracked:
            return [
                *entries,
                LegendEntry(
                    "Data beam", _SHAPES[_shape_of(frames.focus)], colour_name(frames.focus)
                ),
            ]
        if all(pilot is None or isinstance(pilot.beam, Steered) for pilot in frames.pilots):
            entries.append(LegendEntry("Pilots", "◯", colour_name(frames.focus)))
        return entries + [
            LegendEntry(
                TRACKERS[name].label, _SHAPES[_shape_of(name)], colour_name(name), optional=rank > 0
            )
            for rank, name in enumerate(reversed(frames.trackers))
        ]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray:
        return remarks(frames, {"%s": np.full(len(frames), size_of(frames.scenario), object)})

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        slots, gain = frames.slots, np.full(len(frames), np.nan)
        if reading := frames.trackers.get(frames.focus):
            gain = gain_toward_db(frames.front_end, reading.data_beam, slots.x)
        columns = slots.true_deg, slots.true_elevation_deg, gain
        cells = texts(["%+.0f°", "%+.0f°", "%.1f dB"], *columns, blanks={"nan dB": "none"})
        return dict(zip(("Azimuth", "Elevation", "Gain there"), cells.T, strict=True))

    @classmethod
    def hints(cls, frames: Frames) -> list[str]:
        return drag_hints(frames)

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> PlaceMobile:
        return PlaceMobile(complex(x, y), held)

    @classmethod
    def drag_handle(cls, x: float, y: float) -> MoveInterferer:
        return MoveInterferer(complex(x, y))

    @classmethod
    def nudge(cls, steps: int) -> TurnMobile:
        return TurnMobile(steps * NUDGE_DEG)

    @classmethod
    def nudge_up(cls, steps: int) -> TurnMobile:
        return TurnMobile(0, steps * NUDGE_DEG)


def _top_db(scenario: Scenario) -> int:
    return 5 * math.ceil(to_db(np.array(scenario.array.elements)) / 5 - 0.1)


def _image(front_end: FrontEnd, beam: Any) -> Table:
    """Eight pixels to a lobe, within what is quick to paint and does not look coarse."""
    lobes = (line.mainlobe for line in front_end.array.untapered.lines)
    across, up = (min(max(round(16 / lobe), 200), 400) for lobe in lobes)
    return {
        "image": Sky(planar_pattern_db(front_end, beam), (across, up)),
        "x": -1,
        "y": -1,
        "dw": 2,
        "dh": 2,
    }


def _shape_of(tracker: str) -> str:
    return list(_SHAPES)[list(TRACKERS).index(tracker) % len(_SHAPES)]


def _mobile(frames: Frames) -> Table:
    x = frames.slots.x
    return dots(x.real, x.imag, np.where(frames.blocked, "bad", "ink"), size=19, rim=2)


def _pinned_mobile(frames: Frames) -> Table:
    x = frames.pinned_x
    return dots(x.real, x.imag, "warn", size=14, rim=2) if frames.pinned else {}


def _interferer(frames: Frames) -> Table:
    x = interferer.direction(frames)
    return {} if x is None else interferer.handle(x.real, x.imag)


def _estimates(frames: Frames) -> list[Table]:
    names = (
        list(frames.trackers) if frames.scenario.tracked else {frames.focus} & {*frames.trackers}
    )
    places = {name: nearest_visible(frames.trackers[name].estimate) for name in names}
    return [
        dots(x.real, x.imag, colour_name(name), _SIZES[_shape_of(name)], 1, _shape_of(name))
        for name, x in places.items()
    ]


def _reflection_markers(frames: Frames) -> Table:
    x, power = reflections(frames)
    if not x.size:
        return {}
    sizes = (12 + power / 5).clip(4, 12)
    return dots(x.real, x.imag, "faint", sizes, rim=1)


def _reflection_label(frames: Frames) -> Table:
    if frames.scenario.reflection_db is None:
        return {}
    x = complex(frames.slots.channel_state.sines[-1, 0])
    text = reflection_name(frames.scenario.reflection_db)
    return {"x": x.real, "y": x.imag, "text": text, "colour": "faint", "back_colour": "paper"}


def _colour_bar() -> GlyphRenderer:
    ramp = models.ColumnDataSource({"image": [np.linspace(0, 1, 64, dtype="f4")[:, None]]})
    place: dict[str, Any] = {
        "x": _BAR_LEFT,
        "y": -_BAR_REACH,
        "dw": _BAR_WIDTH,
        "dh": 2 * _BAR_REACH,
    }
    shades = models.LinearColorMapper(palette=_SHADES, low=0, high=1)
    return GlyphRenderer(
        data_source=ramp, glyph=models.Image(image="image", color_mapper=shades, **place)
    )


def _in_front(array: AntennaArray, azimuth: Any, elevation: Any) -> np.ndarray:
    return array.to_uv(azimuth, elevation)[~array.is_behind(azimuth, elevation)]


@lru_cache(maxsize=8)
def _graticule(top_db: int, array: AntennaArray) -> tuple[Table, Table]:
    """Lines of equal azimuth and of equal elevation, the rim, and the colour bar's numbers."""
    curves, ticks = [], list[tuple[Any, str, str]]()
    turn = np.radians(np.arange(-180, 180.1, 2.5))
    for deg in _GRID_DEG:
        label, angle = f"{signed(deg, 0)}°", np.radians(deg)
        meridian, parallel = _in_front(array, angle, turn / 2), _in_front(array, turn, angle)
        curves += [meridian, parallel]
        if not array.is_behind(angle, 0):
            ticks.append((array.to_uv(angle, 0), label, "top_center"))
        if len(parallel) and abs(parallel[0]) > _NEAR_RIM and parallel[0].imag < _UNDER_NOTES:
            side = int(np.sign(round(parallel[0].imag, 1)))
            beside_rim = {1: "bottom_right", 0: "center_right", -1: "top_right"}[side]
            ticks.append((parallel[0], label, beside_rim))
    colours = ["grid"] * len(curves) + ["faint"]
    curves.append(np.exp(1j * turn))
    for level in range(top_db, top_db - _DEPTH_DB, -10):
        place = complex(_BAR_LEFT + _BAR_WIDTH, _BAR_REACH * (1 - 2 * (top_db - level) / _DEPTH_DB))
        ticks.append((place, with_minus(level, 0), "center_left"))
    ticks.append((complex(_BAR_LEFT, _BAR_REACH + 0.06), "Gain (dB)", "bottom_center"))
    points, labels, anchors = zip(*ticks, strict=True)
    places = np.array(points).round(3)
    return (
        {
            "xs": [curve.real.round(3).tolist() for curve in curves],
            "ys": [curve.imag.round(3).tolist() for curve in curves],
            **stroke(colours, alpha=[0.5 if colour == "faint" else 1 for colour in colours]),
        },
        {
            "x": places.real.tolist(),
            "y": places.imag.tolist(),
            "text": labels,
            "anchor": anchors,
            "colour": "faint",
        },
    )


def _pilot_outlines(frames: Frames) -> Table:
    """The latest pilot beams at half power: the adapter's last two, or else the last three."""
    if not frames.scenario.tracked or (frames.snapshot and not frames.pilots[0]):
        return {}
    alphas = [0.6, 0.6] if frames.focus in frames.scenario.adapted else [0.25, 0.5, 0.9]
    beams = (pilot and pilot.beam for pilot in frames.pilots)
    array = frames.scenario.array
    radii = [
        half_power_radii(array, b).item(0) if isinstance(b, Steered) else np.nan for b in beams
    ]
    aim, reach = (
        frames.lagged(f"pilot {key} of {frames.focus}", np.array(own), len(alphas))[..., None]
        for key, own in (("aims", frames.pilot_aims), ("radii", radii))
    )
    u = (aim.real + reach.real * np.cos(_TURNS)).clip(-1, 1)
    v = (aim.imag + reach.imag * np.sin(_TURNS)).clip(-1, 1)
    # The rim cuts an outline short along its longer axis, which leaves a fan straight.
    upright, u_room, v_room = reach.imag > reach.real, np.sqrt(1 - v**2), np.sqrt(1 - u**2)
    xs = np.where(upright, u, u.clip(-u_room, u_room))
    ys = np.where(upright, v.clip(-v_room, v_room), v)
    return {"xs": xs, "ys": ys} | stroke(colour_name(frames.focus), alpha=alphas)
