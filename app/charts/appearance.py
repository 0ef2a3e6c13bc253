"""What tells a chart's series apart, on a page and in print."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple, TypeVar

from beamcore.experiments.runner import Series
from beamcore.trackers import TRACKERS

from ..ui.palette import STYLES, style_of

T = TypeVar("T")

_THEORY_DASHES = ((), (6, 2), (2, 2))


class Theme(NamedTuple):
    dark: bool
    paper: str
    ink: str
    faint: str
    grid: str


LIGHT = Theme(False, "#ffffff", "#1c2430", "#566170", "#e6e9ee")
DARK = Theme(True, "#171c24", "#e8ecf2", "#a6b0be", "#2d3542")


class Appearance(NamedTuple):
    colour: str
    #: Lengths of dash and gap in turn, in line widths.
    dash: tuple[float, ...]
    #: As Matplotlib names it. A curve of theory has none.
    marker: str


def appearances(all_series: Iterable[Series], theme: Theme) -> dict[str, Appearance]:
    """By `key_of`. A tracker has its usual look, and its further curves take unused dashes."""
    found: dict[str, Appearance] = {}
    theory: dict[str, Appearance] = {}
    for series in sorted(all_series, key=lambda series: bool(series.tracker and series.variant)):
        if (key := key_of(series)) in found | theory:
            continue
        if series.style == "theory":
            dash = _THEORY_DASHES[len(theory) % len(_THEORY_DASHES)]
            theory[key] = Appearance(theme.ink, dash, "")
            continue
        style = style_of(series.tracker or list(TRACKERS)[series.variant % len(TRACKERS)])
        colour = style.dark if theme.dark else style.light
        if series.tracker and series.variant:  # the same hue, alternately lighter and darker
            colour = _blend(colour, theme.paper if series.variant % 2 else theme.ink)
        styles, taken = [style, *STYLES], found.values() if series.tracker else ()
        found[key] = Appearance(
            colour,
            _first_free([each.dash for each in styles], [each.dash for each in taken]),
            _first_free([each.marker for each in styles], [each.marker for each in taken]),
        )
    return found | theory


def key_of(series: Series) -> str:
    """Two trackers may have one label."""
    return f"{series.tracker} {series.label}"


def _first_free(wanted: list[T], taken: list[T]) -> T:
    return next(chain((each for each in wanted if each not in taken), wanted))


def _blend(colour: str, tint: str) -> str:
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(tint[1:]), strict=True)
    return "#" + bytes(round(0.6 * own + 0.4 * other) for own, other in pairs).hex()
