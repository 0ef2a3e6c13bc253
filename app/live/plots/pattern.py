"""The array pattern: a half-disc of radius 1, in dB, with broadside up."""

import math
from typing import TYPE_CHECKING

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore import Scenario
from beamcore.physics.array import Steered
from beamcore.simulation import patterns
from beamcore.simulation.stacking import join_beams
from beamcore.trackers import TRACKERS

from ...look.palette import tone_of
from ..columns import Periodic, Table, Tables, rows, texts
from ..frames import Frames
from .base import Key, Plot, lines, markers, segments, words
from .disc import disc_tables, draw_disc, draw_outline, mobile_table, on_disc, reach, second_row
from .paths import path_tables

if TYPE_CHECKING:
    from ..session import Session

_FLOOR_DB = -20
_NUDGE_DEG = 2
#: With more lobes than this, a wide line would hide them.
_MOST_BOLD_LOBES = 48


class Pattern(Plot):
    name = "pattern"
    title = "Array pattern"
    help = "The gain of each data beam. Drag the mobile to move it, or use the arrow keys."
    upper = True
    gesture = "Drag the mobile."

    def draw(self) -> None:
        draw_disc(self)
        self.add("elements", segments(), moves=False)
        self.add("count", words(), moves=False)
        rivals = self.add("rivals", lines("across", "up"))
        beam = Patches(
            xs="across", ys="up", fill_color="colour", fill_alpha=0.2,
            line_color="colour", line_width="width", line_join="bevel",
        )  # fmt: skip
        self.add("beam", beam)
        outline = draw_outline(self)
        self.add("heard", markers())
        self.add("path labels", words(backed=True))
        self.add("mobile", markers())
        self.hover(outline, ("Angle", "@deg{0.0}°"), ("Gain", "@db{0.0} dB"))
        self.hover(rivals, ("Line", "@name"), attachment="above")

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        scenario = frames.scenario
        array, rings = scenario.array, _rings(scenario)
        beams = dict(_data_beams(frames))
        focus = beams.pop(frames.focus, None)
        labels, tones = [TRACKERS[n].label for n in beams], [tone_of(n) for n in beams]
        curves = list(beams.values())
        if all(frames.pilots):
            pilots = join_beams(array, [pilot.beam for pilot in frames.pilots if pilot])
            curves.append(patterns.pattern_db(array, pilots))
            labels, tones = [*labels, "Pilot"], [*tones, "ink"]
        rays, ray_labels = path_tables(frames)
        style = {"colour": tones, "width": 1, "alpha": 0.6}
        tables: Tables = {
            **disc_tables(rings, "Gain (dB)"),
            **_elements(scenario),
            "path labels": ray_labels,
            "mobile": mobile_table(frames.slots.x),
            "heard": _heard(frames, np.array([len(frames.sweep)])),
            "rivals": [{"db": Periodic(curves, array.period, rings), "name": labels} | style, rays],
        }
        if focus:
            bold = 2 * array.antennas / array.period <= _MOST_BOLD_LOBES
            tables["outline"] = {"db": Periodic(focus, array.period, rings)}
            tables["beam"] = {
                "db": Periodic([focus], array.period, rings),
                "colour": tone_of(frames.focus),
                "width": 2 if bold else 1,
            }
        return tables

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        array, count = frames.scenario.array, len(frames.sweep)
        beams = patterns.pattern_db(array, join_beams(array, [p.beam for p in frames.sweep]))
        beam = Periodic([beams], array.period, _rings(frames.scenario))
        progress = [[f"Sweep: {m + 1} of {count}", ""] for m in range(count)]
        return {
            "beam": {"db": beam, "colour": "faint", "width": 1},
            "heard": _heard(frames, np.arange(count) + 1),
            "notes": {"cells": np.array(progress)},
            "rivals": path_tables(frames)[0],
            "outline": {},
        }

    @classmethod
    def key(cls, frames: Frames) -> list[Key]:
        entries = [Key("Data beam", "●", tone_of(frames.focus)), Key("Pilot beam", "─")]
        if _sweep_directions(frames) is not None:
            entries.append(Key("Heard", "●", "warn"))
        rivals = [name for name in frames.slots.trackers if name != frames.focus]
        return entries + [Key(TRACKERS[n].label, "─", tone_of(n), optional=True) for n in rivals]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray:
        remarks = {"Mobile %+.0f°": frames.slots.true_deg}
        if beam := _data_beams(frames).get(frames.focus):
            remarks["Peak %.1f dB"] = beam.rows.max(axis=1)
        if (gains := frames.slots.wavefront.gains) is not None and np.angle(gains[0]).any():
            remarks["Phase %+.0f°"] = np.angle(gains[0], deg=True)
        behind = [bool(moment.place and moment.place.behind) for moment in frames.moments]
        warnings = np.where(frames.blocked, "Blocked", np.where(behind, "Behind the array", ""))
        return rows(texts(["\n".join(remarks)], *remarks.values())[:, 0], warnings)

    @classmethod
    def takes_gestures(cls, frames: Frames) -> bool:
        return frames.simulation.motion.movable

    @classmethod
    def point(cls, session: "Session", x: float, y: float, held: bool) -> None:
        session.move_mobile(math.degrees(math.atan2(x, max(y, 0))), held)

    @classmethod
    def nudge(cls, session: "Session", steps: int) -> None:
        session.turn_mobile(steps * _NUDGE_DEG)


def _data_beams(frames: Frames) -> dict[str, patterns.Curve]:
    array, readings = frames.scenario.array, frames.trackers.items()
    return frames.once(
        "data beams", lambda: {n: patterns.pattern_db(array, r.data_beam) for n, r in readings}
    )


def _rings(scenario: Scenario) -> tuple[float, float]:
    peak = float(patterns.to_db(np.array(scenario.antennas)))
    return _FLOOR_DB, peak + 0.09 * (peak - _FLOOR_DB)


def _elements(scenario: Scenario) -> Tables:
    size, tracking = scenario.antennas, scenario.subarray.antennas
    pitch = min(0.045, 0.36 / size)
    places = [round((m - (size - 1) / 2) * pitch, 4) for m in range(size)]
    label = f"{tracking} of {size} track" if tracking < size else f"{size} antennas"
    height, text = second_row(label)
    return {
        "elements": {
            "x0": places, "x1": places, "y0": -0.012,
            "y1": [-0.06] * tracking + [-0.035] * (size - tracking),
            "alpha": [1] * tracking + [0.45] * (size - tracking),
            "colour": "ink", "width": min(max(120 * pitch, 1), 5),
        },
        "count": {"x": 0, "y": height, "text": text, "colour": "faint"},
    }  # fmt: skip


def _sweep_directions(frames: Frames) -> np.ndarray | None:
    pilots = frames.sweep
    beams = join_beams(frames.scenario.array, [pilot.beam for pilot in pilots]) if pilots else None
    return beams.direction if isinstance(beams, Steered) else None


def _heard(frames: Frames, counts: np.ndarray) -> Table:
    """What a sweep's first pilots heard, each in the direction of its beam."""
    if (directions := _sweep_directions(frames)) is None:
        return {}
    power = patterns.to_db(np.abs([pilot.y[0] for pilot in frames.sweep]) ** 2)
    across, up = on_disc(directions, reach(power, _rings(frames.scenario)))
    so_far = np.where(np.arange(len(power)) < counts[:, None], across, np.nan)
    return {
        "x": so_far, "y": up[None], "marker": "circle",
        "size": min(max(250 / len(power), 2.5), 7), "colour": "warn", "edge_colour": "warn",
        "width": 0,
    }  # fmt: skip
