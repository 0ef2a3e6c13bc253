"""One colour, dash pattern and marker for each tracker, on every page and in every file."""

from dataclasses import dataclass

from beamcore.trackers import TRACKERS


@dataclass(frozen=True)
class Style:
    light: str
    dark: str
    #: For still plots: lengths of dash and gap in turn, in line widths. Empty is solid.
    dash: tuple[float, ...]
    #: For print, as Matplotlib names it.
    marker: str


# Hues after Okabe and Ito, darkened or lightened to stand out from each theme's background.
STYLES = (
    Style("#0072b2", "#56b4e9", (), "o"),
    Style("#d55e00", "#ff8f4d", (4, 2), "s"),
    Style("#008a63", "#2fcf9f", (1, 1.5), "^"),
    Style("#b8558f", "#e79cc6", (5, 1.5, 1, 1.5), "D"),
    Style("#a87400", "#f0c24b", (2, 2), "<"),
    Style("#7a2fd0", "#a884ff", (8, 2), ">"),
    Style("#7a5230", "#cfa884", (4, 1.5, 1, 1.5, 1, 1.5), "p"),
    Style("#5c8a00", "#b5e04c", (8, 1.5, 2, 1.5), "v"),
    Style("#c4203c", "#ff6078", (3, 1), "P"),
    Style("#5e0a48", "#f560e0", (1, 3), "h"),
    Style("#66696e", "#b8b8b8", (6, 4), "8"),
    Style("#2d69f0", "#2d87ff", (2, 1, 6, 1), "H"),
    Style("#00808f", "#5fdde8", (3, 3), "X"),
    Style("#3c5a2d", "#a5d287", (1, 1, 4, 1), "*"),
    Style("#8c4a00", "#ffb870", (6, 1.5), "d"),
)


def style_of(tracker: str) -> Style:
    return STYLES[list(TRACKERS).index(tracker) % len(STYLES)]


def colour_name(tracker: str) -> str:
    """The name of the style variable that holds the tracker's colour in the present theme."""
    return f"tracker-{list(TRACKERS).index(tracker) % len(STYLES)}"


def colour_variables(dark: bool) -> str:
    colours = (style.dark if dark else style.light for style in STYLES)
    return " ".join(f"--tracker-{number}: {colour};" for number, colour in enumerate(colours))
