"""Charts as one Matplotlib figure, at the size at which it is printed or shown."""

import math
from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from itertools import pairwise
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from beamcore.experiments.runner import Chart

from ..ui.wording import describe_changes
from .appearance import LIGHT, appearances
from .captions import caption_parts, with_own_labels
from .printed_axes import draw_curves, draw_heat_map, extra_height, frame_width
from .printed_text import plain, width_of, wrapped
from .provenance import Provenance
from .styles import PrintStyle

#: Matplotlib reads these only as it saves. Type 42 is TrueType, and the default would be Type 3.
_SAVING: Any = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "beamcore",
}
_MOST_PIXELS = 100_000_000
#: In lines of type: a legend's row, and its key with the gaps on both sides.
_LEGEND_ROW, _LEGEND_KEY = 1.35, 4.2


class PrintedFigure(Figure):
    """A Matplotlib figure that embeds its fonts and its provenance, wherever it is saved."""

    title = about = creator = ""
    saved_dpi: float = 600

    def savefig(self, fname: Any, **options: Any) -> None:  # type: ignore[override]
        kind = options.get("format") or str(fname).rpartition(".")[2].lower()
        if metadata := self.metadata(kind):
            options["metadata"] = metadata | (options.get("metadata") or {})
        options.setdefault("dpi", self.saved_dpi)
        with mpl.rc_context(_SAVING):
            super().savefig(fname, **options)

    def metadata(self, kind: str) -> dict[str, Any]:
        """It has no date, so that the same command gives the same bytes."""
        title, about, creator = self.title, self.about, self.creator
        by_kind: dict[str, dict[str, Any]] = {
            "pdf": {"Title": title, "Subject": about, "Creator": creator, "CreationDate": None},
            "svg": {"Title": title, "Description": about, "Creator": creator, "Date": None},
            "png": {"Title": title, "Description": about, "Software": creator},
        }
        return by_kind.get(kind, {})

    def _repr_png_(self) -> bytes:
        """A notebook shows the figure by this, even if pyplot was never imported."""
        self.savefig(picture := BytesIO(), format="png", dpi=self.dpi)
        return picture.getvalue()


def figure_bytes(
    charts: Sequence[Chart], style: PrintStyle, provenance: Provenance, kind: str
) -> bytes:
    """A file of this kind. A PDF goes on to further pages, and a picture grows taller."""
    file, most = BytesIO(), style.for_charts(charts).charts_on_a_page
    with mpl.rc_context(_settings(style)):  # nothing in a user's matplotlibrc may change it
        if kind == "pdf":
            pages = [charts[first : first + most] for first in range(0, len(charts), most)]
            figures = [printed_figure(page, style, provenance) for page in pages]
            with PdfPages(file, metadata=figures[0].metadata(kind)) as document:
                for figure in figures:
                    document.savefig(figure)
        else:
            printed_figure(charts, style, provenance).savefig(file, format=kind)
    return file.getvalue()


def printed_figure(
    charts: Sequence[Chart], style: PrintStyle, provenance: Provenance
) -> PrintedFigure:
    charts = [with_own_labels(chart) for chart in charts]
    style = style.for_charts(charts)
    with mpl.rc_context(_settings(style)):
        figure = _drawn(charts, style)
    settings = [f"{chart.title}: {describe_changes(chart.settings)}" for chart in charts]
    figure.title = "; ".join(chart.title for chart in charts)
    figure.about = "\n".join([*provenance.lines(), *settings])
    figure.creator = f"Beamcore {provenance.version}"
    figure.saved_dpi = min(style.dpi, math.sqrt(_MOST_PIXELS / figure.get_size_inches().prod()))
    return figure


def _drawn(charts: Sequence[Chart], style: PrintStyle) -> PrintedFigure:
    columns = style.columns
    rows, line = math.ceil(len(charts) / columns), style.type_pt / 72
    figure = PrintedFigure(layout="constrained")
    panel_width = style.width_in / columns
    looks = appearances((s for chart in charts if not chart.heat for s in chart.series), LIGHT)
    keys: dict[str, Any] = {}
    for index, chart in enumerate(charts):
        axes = figure.add_subplot(rows, columns, index + 1)
        labelled = _with_wrapped_labels(chart, panel_width, style)
        if chart.heat:
            draw_heat_map(axes, labelled, panel_width)
        else:
            for name, key in draw_curves(axes, labelled, looks, panel_width).items():
                if name not in keys or not _has_line(keys[name]):
                    keys[name] = key
        if len(charts) > 1 or chart.heat or (style.stands_alone and not keys):
            letter = f"({ascii_lowercase[index % 26]}) " if len(charts) > 1 else ""
            room = max(frame_width(chart, panel_width), 0.6 * panel_width)
            axes.set_title(plain(wrapped(letter + chart.title, room)))
    legend_rows = _add_legend(figure, list(keys.values()), style)
    if style.stands_alone and len(charts) == 1 and keys:  # so that the title stands on top
        title = plain(wrapped(charts[0].title, 0.8 * panel_width))
        figure.legends[0].set_title(title, FontProperties(weight="bold"))
    footer = wrapped(_footer(charts, style), 0.96 * style.width_in, style.footer_pt)
    if footer:
        figure.supxlabel(plain(footer), fontsize=style.footer_pt)
    chart_height = style.chart_height_in + max(extra_height(c, panel_width) for c in charts)
    words = line * (_LEGEND_ROW * legend_rows + 1.2 * len(footer.splitlines()))
    figure.set_size_inches(style.width_in, style.height_for(rows, chart_height, words))
    return figure


def _has_line(key: Any) -> bool:
    return isinstance(key, Line2D) and key.get_linestyle() != "None"


def _with_wrapped_labels(chart: Chart, width: float, style: PrintStyle) -> Chart:
    height = 0.85 * style.chart_height_in
    return replace(
        chart,
        x_label=wrapped(chart.x_label, 0.75 * width),
        y_label=wrapped(chart.y_label, height),
        heat=wrapped(chart.heat, height),
    )


def _add_legend(figure: Figure, keys: Sequence[Any], style: PrintStyle) -> int:
    """It stands above the charts, so that it covers no data. This gives its number of rows."""
    widths = [width_of(key.get_label()) + _LEGEND_KEY * style.type_pt / 72 for key in keys]
    for rows in range(1, len(keys) + 1):
        columns = math.ceil(len(keys) / rows)
        # Matplotlib fills one column after another, and the first ones take any extra keys.
        short, extra = divmod(len(keys), columns)
        starts = [column * short + min(column, extra) for column in range(columns + 1)]
        total = sum(max(widths[a:b]) for a, b in pairwise(starts))
        if total <= style.width_in or columns == 1:
            labels = [key.get_label() for key in keys]
            figure.legend(keys, labels, loc="outside upper center", ncols=columns)
            return rows
    return 0


def _footer(charts: Sequence[Chart], style: PrintStyle) -> str:
    """A paper states the settings in its own caption. A slide has none."""
    words = "; ".join(caption_parts(charts))
    sentences = [words[:1].upper() + words[1:]]
    if style.stands_alone:
        first, *others = (chart.settings for chart in charts)
        shared = {k: v for k, v in first.items() if all(own.get(k) == v for own in others)}
        sentences.append(describe_changes(shared))
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def _settings(style: PrintStyle) -> Any:
    size = style.type_pt
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    sizes = ("font.size", "axes.titlesize", "axes.labelsize", "legend.fontsize")
    return (
        defaults
        | _SAVING
        | dict.fromkeys((*sizes, "xtick.labelsize", "ytick.labelsize"), size)
        | {
            "font.family": [style.font, "DejaVu Sans"],  # the second has the signs that one lacks
            "mathtext.fontset": "stix" if style.font == "STIXGeneral" else "dejavusans",
            "figure.dpi": 1600 / size,
            "figure.constrained_layout.h_pad": size / (160 if style.stands_alone else 240),
            "figure.constrained_layout.w_pad": size / (80 if style.stands_alone else 240),
            "axes.titleweight": "bold" if style.stands_alone else "normal",
            "figure.constrained_layout.hspace": 0.05,
            "figure.constrained_layout.wspace": 0.04,
            "lines.linewidth": size / 8,
            "lines.markersize": size / 1.9,
            "lines.markeredgewidth": size / 11,
            "axes.linewidth": size / 16,
            "axes.titlepad": size / 2,
            "axes.labelpad": size / 3,
            "axes.axisbelow": True,
            "axes.formatter.use_mathtext": True,
            "axes.formatter.useoffset": False,
            "axes.formatter.limits": (-4, 6),
            "grid.color": "#d9d9d9",
            "grid.linewidth": size / 20,
            "legend.frameon": False,
            "legend.handlelength": 2.8,
            "legend.handletextpad": 0.5,
            "legend.columnspacing": 0.9,
            "legend.labelspacing": 0.25,
            "legend.borderpad": 0,
            "legend.borderaxespad": 0.6 if style.stands_alone else 0.3,
        }
        | {
            f"{axis}tick.{which}.{what}": size * share
            for axis in "xy"
            for which, length in (("major", 0.32), ("minor", 0.18))
            for what, share in (("size", length), ("width", 1 / 16), ("pad", 0.3))
        }
    )
