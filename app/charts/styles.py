"""The two sizes of a printed figure. A command can name them without loading Matplotlib."""

from collections.abc import Sequence
from typing import NamedTuple

from beamcore.errors import InputError, quoted
from beamcore.experiments.runner import Chart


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

    def for_charts(self, charts: Sequence[Chart]) -> "PrintStyle":
        """Charts that do not fit one column take two, and stay as wide as they were."""
        count = len(charts)
        if not self.stands_alone:
            return self if count <= _MOST_IN_A_COLUMN else self._replace(width_in=7.16, columns=2)
        small = self._replace(columns=min(count, 2), type_pt=14, footer_pt=12)
        if max(map(named_rows, charts)) > ROOMY_ROWS // 2:
            return small._replace(charts_on_a_page=2)
        if count > 2:
            return small._replace(chart_height_in=2.6)
        return self._replace(columns=count, type_pt=18 if count == 1 else 16)

    def height_for(self, rows: int, chart_height_in: float, words_in: float) -> float:
        if self.stands_alone:
            return self.width_in * 9 / 16 * max(rows * self.columns / self.charts_on_a_page, 1)
        return rows * chart_height_in + words_in


def named_rows(chart: Chart) -> int:
    """The rows of a heat map that each need a label."""
    return sum(isinstance(series.y, str) for series in chart.series) if chart.heat else 0


_MOST_IN_A_COLUMN = 3
#: A chart of the usual height has room for this many named rows.
ROOMY_ROWS = 8
#: An IEEE column is 3.5 inches wide, and both together 7.16. STIX is a font like Times.
STYLES = {
    "paper": PrintStyle(3.5, 2.2, "STIXGeneral", 8, 8, 600, 6, stands_alone=False),
    "slide": PrintStyle(12, 4.8, "DejaVu Sans", 18, 14, 160, 4, stands_alone=True),
}


def style_named(name: str) -> PrintStyle:
    if not (style := STYLES.get(str(name).strip().lower())):
        raise InputError(f"`style` must be {' or '.join(STYLES)}, not {quoted(name)}.")
    return style
