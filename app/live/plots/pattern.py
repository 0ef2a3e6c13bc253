"""The array pattern: a half-disc of radius 1, in dB, with broadside up."""

import math
from typing import Any

import numpy as np
from bokeh.models.glyphs import Patches

from beamcore import Steered
from beamcore.scenario import SETTINGS
from beamcore.simulation import Cut, cut_of, grating_lobes, join_beams, to_db
from beamcore.trackers import TRACKERS

from ...ui.palette import colour_name
from ...ui.wording import signed
from ..columns import Periodic, Table, Tables, rows, strokes, texts
from ..frames import Frames
from ..gestures import MoveInterferer, MoveMobile, TurnMobile
from . import interferer
from .base import LegendEntry, Plot, dots, lines, markers, segments, stroke, text_glyph
from .elements import element_tables
from .polar import (
    BROADSIDE,
    Rings,
    angle_at,
    disc_tables,
    draw_disc,
    mobile_table,
    on_disc,
    rays_to,
    reach,
    rim_label,
)
from .real_beam import beam_footer, beam_name, comparison_legend, comparisons, cuts_in_focus

_FLOOR_DB, _USUAL_RIM_DB = -20, 20
_MOST_ANTENNAS = SETTINGS["antennas"].bounds[1]
NUDGE_DEG = 2
#: With more lobes than this, a wide line would hide them.
_MOST_BOLD_LOBES = 48


_PATHS_DRAWN = 8
_FAINTEST_DB = -40


class PatternPlot(Plot):
    name = "pattern"
    title = "Array pattern"
    help = "The gain of each data beam. Drag the mobile to move it, or use the arrow keys."
    upper = True
    axes, planar_variant = (1,), "sky"
    gesture = "Drag the mobile."

    def draw(self) -> None:
        draw_disc(self)
        self.add("elements", segments(), moves=False)
        self.add_margin_text("count")
        others = self.add("others", lines("across", "up"))
        beam = Patches(
            xs="across",
            ys="up",
            fill_color="colour",
            fill_alpha=0.2,
            line_color="colour",
            line_width="width",
            line_join="bevel",
        )
        focus = self.add("beam", beam)
        self.add("sweep pilots", markers())
        self.add("path labels", text_glyph(backed=True, x_offset="x_offset"))
        self.add_handles("mobile")
        for renderer in (focus, others):
            self.hover(renderer, ("Gain at", "@deg{0.0}°"), ("Gain", "@db{0.0} dB"))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        scenario = frames.scenario
        array, rings = scenario.array, _rings(frames)
        others = [
            _curve(cut_of(frames.front_end, reading.data_beam), rings, TRACKERS[name].label)
            | stroke(colour_name(name), alpha=0.55)
            for name, reading in frames.trackers.items()
            if name != frames.focus
        ]
        others += [_curve(own.cut, rings, own.name) | own.look for own in comparisons(frames)]
        if all(frames.pilots) and scenario.tracked:
            pilots = join_beams(array, [pilot.beam for pilot in frames.pilots if pilot])
            name = f"{TRACKERS[frames.focus].label}’s pilot"
            curve = _curve(cut_of(frames.front_end, pilots), rings, name)
            others.append(curve | stroke("ink", alpha=0.95))
        rays, ray_labels = _path_tables(frames)
        tables: Tables = {
            **disc_tables(rings, "Gain (dB)"),
            **element_tables(scenario),
            "path labels": [ray_labels, rim_label(frames.slots.x, "Mobile")],
            "mobile": [_pinned_mobile(frames), _interferer(frames), mobile_table(frames.slots.x)],
            "sweep pilots": _sweep_pilot_markers(frames, np.array([len(frames.sweep_pilots)])),
            "others": [*others, rays, _interferer_ray(frames)],
        }
        if cuts := cuts_in_focus(frames):
            bold = 2 * array.antennas / array.period <= _MOST_BOLD_LOBES
            tables["beam"] = _curve(cuts[0], rings, beam_name(frames)) | {
                "colour": colour_name(frames.focus),
                "width": 2 if bold else 1,
            }
        return tables

    @classmethod
    def sweep_tables(cls, frames: Frames) -> Tables:
        array, count = frames.scenario.array, len(frames.sweep_pilots)
        beams = cut_of(frames.front_end, join_beams(array, [p.beam for p in frames.sweep_pilots]))
        beam = _curve(beams, _rings(frames), "The sweep’s beam")
        progress = [[f"Sweep: {m + 1} of {count}", ""] for m in range(count)]
        return {
            "beam": beam | {"colour": "faint", "width": 1},
            "sweep pilots": _sweep_pilot_markers(frames, np.arange(count) + 1),
            "notes": {"cells": np.array(progress)},
            "others": [_path_tables(frames)[0], _interferer_ray(frames)],
        }

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        entries = [LegendEntry("Data beam", "●", colour_name(frames.focus))]
        entries += interferer.legend(frames)
        if _sweep_powers_db(frames) is not None:
            entries.append(LegendEntry("Measured in the sweep", "●", "warn"))
        elif frames.scenario.tracked:
            entries.append(LegendEntry("Pilot beam", "─"))
        others = [name for name in frames.slots.trackers if name != frames.focus]
        keys = (
            LegendEntry(TRACKERS[name].label, "─", colour_name(name), optional=True)
            for name in others
        )
        return [*entries, *comparison_legend(frames), *pinned_legend(frames), BROADSIDE, *keys]

    @classmethod
    def notes(cls, frames: Frames) -> np.ndarray:
        return remarks(frames, {"Mobile %+.0f°": frames.slots.true_deg})

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        return beam_footer(frames)

    @classmethod
    def hints(cls, frames: Frames) -> list[str]:
        return drag_hints(frames)

    @classmethod
    def point(cls, x: float, y: float, held: bool) -> MoveMobile:
        """The pattern is that on the horizon, so the mobile comes down to it."""
        return MoveMobile(angle_at(x, y), held, elevation_deg=0)

    @classmethod
    def drag_handle(cls, x: float, y: float) -> MoveInterferer:
        return MoveInterferer(math.sin(math.radians(angle_at(x, y))))

    @classmethod
    def nudge(cls, steps: int) -> TurnMobile:
        return TurnMobile(steps * NUDGE_DEG)


def remarks(frames: Frames, facts: dict[str, np.ndarray]) -> np.ndarray:
    """A plot's notes: these facts by format, any SINR or channel's phase, and any warning."""
    facts = facts | interferer.sinr_fact(frames)
    if (gains := frames.slots.channel_state.gains) is not None and np.angle(gains[0]).any():
        facts = facts | {"Phase %+.0f°": np.angle(gains[0], deg=True)}
    on_track = [bool(moment.place and moment.place.behind) for moment in frames.moments]
    behind = np.logical_or(on_track, frames.slots.channel_state.behind)
    warnings = np.where(frames.blocked, "Blocked", np.where(behind, "Behind the array", ""))
    return rows(texts(["\n".join(facts)], *facts.values())[:, 0], warnings)


def drag_hints(frames: Frames) -> list[str]:
    can_move = {"the mobile": frames.simulation.motion.movable}
    can_move["the interferer"] = frames.scenario.has_interferer
    names = " or ".join(name for name in can_move if can_move[name])
    return [f"Drag {names}."] if names else []


def pinned_legend(frames: Frames) -> list[LegendEntry]:
    return [LegendEntry("Pinned mobile", "●", "warn")] if np.isfinite(frames.pinned_x).any() else []


def _pinned_mobile(frames: Frames) -> Table:
    return dots(*on_disc(frames.pinned_x, 1), "warn", size=12, rim=2) if frames.pinned else {}


def _interferer(frames: Frames) -> Table:
    x = interferer.direction(frames)
    return {} if x is None else interferer.handle(*on_disc(x, 1))


def _interferer_ray(frames: Frames) -> Table:
    if (x := interferer.direction(frames)) is None:
        return {}
    return rays_to(*on_disc(x[:, None], 1)) | stroke(interferer.COLOUR)


def _curve(cut: Cut, rings: Rings, name: str) -> Table:
    return {"db": Periodic([cut.curve], cut.period, rings), "name": name}


def _rings(frames: Frames) -> Rings:
    """One scale for all the usual arrays, so that more gain is a longer lobe."""
    # Where no tracker steers, the gain is all there is to see, and the scale holds for any array.
    antennas = frames.scenario.antennas if frames.scenario.tracked else _MOST_ANTENNAS
    highest = float(to_db(np.array(antennas)))
    if (received := _sweep_powers_db(frames)) is not None:
        highest = max(highest, received.max())
    return _FLOOR_DB, max(_USUAL_RIM_DB, 5 * math.ceil((highest + 0.5) / 5))


def _sweep_powers_db(frames: Frames) -> np.ndarray | None:
    """The power of each pilot of a sweep, unless its beams have no direction to draw it in."""
    pilots = frames.sweep_pilots
    if not pilots or not all(isinstance(pilot.beam, Steered) for pilot in pilots):
        return None
    return to_db(np.abs([pilot.y[0] for pilot in pilots]) ** 2)


def _sweep_pilot_markers(frames: Frames, counts: np.ndarray) -> Table:
    """What a sweep's first pilots received, each in the direction of its beam."""
    if (power := _sweep_powers_db(frames)) is None:
        return {}
    beams: Any = join_beams(frames.scenario.array, [pilot.beam for pilot in frames.sweep_pilots])
    across, up = on_disc(beams.direction, reach(power, _rings(frames)))
    so_far = np.where(np.arange(len(power)) < counts[:, None], across, np.nan)
    return dots(so_far, up[None], "warn", size=min(max(250 / len(power), 2.5), 9))


def _path_tables(frames: Frames) -> tuple[Table, Table]:
    """The rays, and their labels."""
    aliases, (reflected, reflected_db) = _grating_lobes(frames), reflections(frames)
    sines = np.hstack([frames.slots.x[:, None], aliases, reflected])
    counts = [1, aliases.shape[1], reflected.shape[1]]
    colours = np.tile(np.repeat(["ink", "warn", "faint"], counts), (len(frames), 1))
    widths = np.tile(np.repeat([1, 1, 2], counts), (len(frames), 1))
    starts, alphas = np.zeros_like(sines), np.full_like(sines, 0.55)
    alphas[:, sum(counts[:2]) :] = (1 + reflected_db / 30).clip(0.25, 1)
    # A blocked path is a red stub at the rim.
    starts[frames.blocked, 0], colours[frames.blocked, 0], widths[frames.blocked, 0] = (
        0.84,
        "bad",
        8,
    )
    (x0, y0), (x1, y1) = on_disc(sines, starts), on_disc(sines, 1)
    rays = {"across": strokes(x0, x1), "up": strokes(y0, y1)} | stroke(colours, widths, alphas)
    return rays, _labels(frames, aliases, reflected)


def _grating_lobes(frames: Frames) -> np.ndarray:
    aliases = grating_lobes(frames.scenario.array, frames.slots.x)
    return aliases[:, np.isfinite(aliases).any(axis=0)]


def reflections(frames: Frames) -> tuple[np.ndarray, np.ndarray]:
    """Their directions and powers in dB, by slot. One too faint to draw has the direction NaN."""
    channel_state = frames.slots.channel_state
    sines = channel_state.sines[1:_PATHS_DRAWN].T
    if channel_state.gains is None:
        return sines, sines
    power = to_db(np.abs(channel_state.gains[1:_PATHS_DRAWN].T) ** 2)
    return np.where(power > _FAINTEST_DB, sines, np.nan), power


def reflection_name(power_db: float) -> str:
    return f"Reflection {signed(power_db, 0)} dB"


def _labels(frames: Frames, aliases: np.ndarray, reflected: np.ndarray) -> Table:
    # Of many grating lobes, only the one nearest to broadside is named.
    sines = np.take_along_axis(aliases, np.argsort(np.abs(aliases), axis=1)[:, :1], 1)
    texts, colours = (["Grating lobe"], ["warn"]) if aliases.size else ([], [])
    if reflected.shape[1] == 1 and frames.scenario.reflection_db is not None:
        sines, colours = np.hstack([sines, reflected]), [*colours, "faint"]
        texts.append(reflection_name(frames.scenario.reflection_db))
    if not texts:
        return {}
    across, up = on_disc(sines, 0.88)
    return {
        "x": across,
        "y": up.clip(0.08),
        "x_offset": 0,
        "text": texts,
        "colour": colours,
        "back_colour": "paper",
    }
