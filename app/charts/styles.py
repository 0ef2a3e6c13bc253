"""The two sizes of a printed figure. A command can name them without loading Matplotlib."""

from typing import NamedTuple

from beamcore.errors import InputError, quoted


class PrintStyle(NamedTuple):
    width_in: float
    #: The height of one chart with its labels.
    chart_height_in: float
    font: str
    type_pt: float
    footer_pt: float
    #: Of a PNG.
    dpi: float
    charts_on_a_page: int
    #: Whether it is a slide, which has a fixed shape and no caption beside it.
    stands_alone: bool
    columns: int = 1

    def for_charts(self, count: int) -> "PrintStyle":
        """Charts that do not fit one column take two, and stay as wide as they were."""
        if not self.stands_alone:
            return self if count <= _MOST_IN_A_COLUMN else self._replace(width_in=7.16, columns=2)
        if count <= 2:
            return self._replace(columns=count, type_pt=18 if count == 1 else 16)
        return self._replace(columns=2, type_pt=14, footer_pt=12, chart_height_in=2.6)

    def height_for(self, rows: int, chart_height_in: float, words_in: float) -> float:
        if self.stands_alone:
            return self.width_in * 9 / 16 * max(rows / 2, 1)
        return rows * chart_height_in + words_in


_MOST_IN_A_COLUMN = 3
#: An IEEE column is 3.5 inches wide, and both together 7.16. STIX is a font like Times.
STYLES = {
    "paper": PrintStyle(3.5, 2.2, "STIXGeneral", 8, 8, 600, 6, stands_alone=False),
    "slide": PrintStyle(12, 4.8, "DejaVu Sans", 18, 14, 160, 4, stands_alone=True),
}


def style_named(name: str) -> PrintStyle:
    if not (style := STYLES.get(str(name).strip().lower())):
        raise InputError(f"`style` must be {' or '.join(STYLES)}, not {quoted(name)}.")
    return style
