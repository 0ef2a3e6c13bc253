"""For the plots of a pattern: the figures of the beam in focus, and what it is compared with."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamcore.physics import FrontEnd
from beamcore.simulation import BeamFigures, Cut, beam_figures, cut_of
from beamcore.trackers import TRACKERS

from ..columns import Table, texts
from ..frames import Frames
from .base import LegendEntry, stroke

#: In lobes from one edge of the band to the other. Less would only blur the pattern's line.
_LEAST_SQUINT_DRAWN = 0.02
_IDEAL = LegendEntry("Ideal", "─", "faint", 0.6)
_UNMIXED = _IDEAL._replace(label="Without the null")
_EDGES = LegendEntry("Band edges", "─", "warn", 0.9)


class Comparison(NamedTuple):
    """The beam in focus on ideal hardware, without its null, or at an edge of the band."""

    cut: Cut
    name: str
    look: Table


def _figures_in_focus(frames: Frames) -> BeamFigures | None:
    if not (reading := frames.trackers.get(frames.focus)):
        return None
    return frames.once(
        "beam figures", lambda: beam_figures(frames.front_end, reading.data_beam, reading.estimate)
    )


def cuts_in_focus(frames: Frames) -> list[Cut]:
    """Through the beam's peak, in azimuth and, on a planar array, in elevation."""
    if not (figures := _figures_in_focus(frames)):
        return []
    array, beam = frames.scenario.array, frames.trackers[frames.focus].data_beam
    through = array.angles_of(figures.peak)[::-1][: len(array.lines)]
    return frames.once(
        "cuts", lambda: [cut_of(frames.front_end, beam, *place) for place in enumerate(through)]
    )


def beam_name(frames: Frames) -> str:
    owner = f"{TRACKERS[frames.focus].label}’s data beam"
    return owner if frames.scenario.tracked else "Data beam"


def beam_footer(frames: Frames) -> dict[str, np.ndarray]:
    if not (figures := _figures_in_focus(frames)):
        return {}
    widths = figures.widths_deg
    formats = ["%.1f dB", " × ".join(["%.1f°"] * len(widths)), "%.1f dB"]
    numbers = figures.peak_db, *widths, figures.sidelobe_db
    cells = texts(formats, *numbers, blanks={"nan dB": "none"})
    return dict(zip(("Peak", "Beamwidth", "Highest sidelobe"), cells.T, strict=True))


def comparisons(frames: Frames) -> list[Comparison]:
    """Those that differ from the real beam, on its cut in azimuth."""
    if not (figures := _figures_in_focus(frames)):
        return []
    beam, through = (
        frames.trackers[frames.focus].data_beam,
        frames.scenario.array.angles_of(figures.peak)[1],
    )

    def compared() -> list[Comparison]:
        return [
            Comparison(
                cut_of(front_end, beam, 0, through, frequency),
                name,
                stroke(entry.colour, alpha=entry.alpha),
            )
            for entry, name, front_end, frequency in _variants(frames)
        ]

    return frames.once("comparisons", compared)


def comparison_legend(frames: Frames) -> list[LegendEntry]:
    return list(dict.fromkeys(entry for entry, *_ in _variants(frames)))


def _variants(frames: Frames) -> list[tuple[LegendEntry, str, FrontEnd, float]]:
    """The look, the name, the hardware and the frequency of each comparison."""
    real = frames.front_end
    variants = []
    if real.places_null:
        variants.append((_UNMIXED, _UNMIXED.label, replace(real, interferer=None), 1.0))
    elif not real.is_lossless:
        variants.append((_IDEAL, "Ideal array", FrontEnd(real.array.untapered), 1.0))
    if real.band and real.squint >= _LEAST_SQUINT_DRAWN:
        for edge in real.band.edges:
            variants.append((_EDGES, f"At {edge * real.band.carrier_ghz:.5g} GHz", real, edge))
    return variants
