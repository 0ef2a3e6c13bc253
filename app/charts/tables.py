"""Charts as tables of text."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamcore.experiments.runner import Chart, Point

from ..ui.wording import describe_changes
from .captions import has_bar, trials_in_words

#: A curve over time has hundreds of points, which no printed table can hold.
_MOST_ROWS_OF_A_LINE = 25
#: A smaller relative error is only that of rounding.
_LEAST_ERROR = 1e-5
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
NO_VALUE = "–"


class Table(NamedTuple):
    """The first column names each row."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def table_of(chart: Chart) -> Table:
    """A row for each value of x, and a column for each series or each row of a heat map."""
    columns = [{point.x: point for point in series.points} for series in chart.series]
    measured = [own for own, s in zip(columns, chart.series, strict=True) if s.style != "theory"]
    xs: Sequence[float | str] = chart.categories or sorted(
        {float(x) for own in measured or columns for x in own}
    )
    places = xs
    remarks = [trials_in_words([chart])]
    is_sweep = chart.heat or any(series.style == "points" for series in chart.series)
    if len(xs) > _MOST_ROWS_OF_A_LINE and not is_sweep:
        places = xs[:: math.ceil((len(xs) - 1) / _MOST_ROWS_OF_A_LINE)]
        remarks.append(f"{len(places)} of {len(xs):,} points")
    rows = [
        [label_text(x), *(point_text(own[x]) if x in own else NO_VALUE for own in columns)]
        for x in places
    ]
    if any(has_bar(point, log_y=False) for own in columns for point in own.values()):
        remarks.append("with ±2 standard errors")
    labels = [label_text(series.y) if chart.heat else series.label for series in chart.series]
    what = f"Columns: {chart.y_label}" if chart.heat else f"Values: {chart.y_label}"
    what = "" if chart.y_label in chart.title else what
    sentences = [
        chart.title,
        what,
        ", ".join(filter(None, remarks)),
        describe_changes(chart.settings),
    ]
    header = [chart.x_label, *labels]
    if chart.categories and len(rows) < len(columns):  # a long table fits better than a wide one
        header, *rows = map(list, zip(header, *rows, strict=True))
        sentences[1] = sentences[1].replace("Columns", "Rows")
    return Table(". ".join(filter(None, sentences)) + ".", header, rows)


def point_text(point: Point) -> str:
    """The value with ±2 standard errors, to two digits of those."""
    estimate = point.estimate
    value, reach = estimate.value, 2 * estimate.std_error
    if not math.isfinite(value):
        return NO_VALUE
    if math.isnan(reach) and math.isfinite(estimate.low + estimate.high):
        return f"{number_text(value)} ({number_text(estimate.low)} to {number_text(estimate.high)})"
    if not reach > _LEAST_ERROR * abs(value):
        return number_text(value)
    power = power_of(value)
    value, reach = value / 10**power, reach / 10**power
    digits = int(np.clip(1 - math.floor(math.log10(reach)), 0, 8))
    both = f"{value:z.{digits}f} ± {reach:.{digits}f}".replace("-", "−")
    return f"({both})×{power_text(power)}" if power else both


def label_text(value: float | str) -> str:
    """A value of an axis, with all the digits that tell it from its neighbours."""
    return value if isinstance(value, str) else number_text(value, ".6g")


def number_text(value: float, form: str = "#.4g") -> str:
    """With a real minus, and a power of ten where that is shorter."""
    power = power_of(value)
    digits = format(value / 10**power if value else 0, form if value else "g")
    digits = f"{value:.0f}" if "e" in digits else digits.removesuffix(".")
    digits = digits.replace("-", "−")
    if not power:
        return digits
    return power_text(power) if digits == "1" else f"{digits}×{power_text(power)}"


def power_of(value: float) -> int:
    return 0 if not value or 1e-3 <= abs(value) < 1e6 else int(f"{value:e}".partition("e")[2])


def power_text(power: int) -> str:
    return "10" + str(power).translate(_SUPERSCRIPTS)
