"""A result as a file, in the format that the file's suffix names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import TYPE_CHECKING

from beamcore import InputError, Result
from beamcore.experiments import Outcome
from beamcore.experiments.runner import Chart
from beamcore.experiments.studies import metric_charts, trace_charts

from .captions import with_own_labels, without_origins
from .latex import latex
from .provenance import Provenance, files_behind
from .styles import STYLES, PrintStyle, style_named
from .tables import Table, table_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = ("pdf", "svg", "png")
FORMATS = (*PICTURES, "tex", "html")


def format_of(path: str) -> str:
    """One of `FORMATS`, or else "csv"."""
    suffix = PurePath(path).suffix.lower().removeprefix(".")
    return suffix if suffix in FORMATS else "csv"


@dataclass(frozen=True)
class Report:
    """What a command or a page has to show."""

    title: str
    #: A function, as a table alone may not need the work.
    charts: Callable[[], Sequence[Chart]]
    notes: Sequence[str] = ()
    #: Without any, a table is made of each chart.
    tables: Sequence[Table] = field(default_factory=list)

    def file(self, kind: str, provenance: Provenance, style: PrintStyle = STYLES["paper"]) -> bytes:
        if kind == "tex":
            tables = self.tables or [table_of(with_own_labels(chart)) for chart in self.charts()]
            return latex(tables, provenance.lines()).encode()
        if kind == "html":
            return self._page(provenance).encode()
        from .printed import figure_bytes  # Matplotlib takes a second to import

        return figure_bytes(self.charts(), style, provenance, kind)

    def _page(self, provenance: Provenance) -> str:
        charts = [with_own_labels(chart) for chart in self.charts()]
        return page(
            "figures.html",
            title=self.title,
            figures=zip(charts, figures_html(charts), strict=True),
            notes=[without_origins(note).replace("`", "") for note in self.notes],
            tables=self.tables,
            provenance=provenance,
        )


def figures_html(charts: Sequence[Chart]) -> list[str]:
    import holoviews as hv
    from bokeh.embed import components

    from .interactive import figure

    # One document for each figure, as Bokeh walks all of a document whenever a figure joins it.
    pieces = (components(hv.render(figure(chart), backend="bokeh")) for chart in charts)
    return [place + script for script, place in pieces]


def page(template: str, *sheets: str, with_bokeh: bool = True, **variables: object) -> str:
    """A page that needs no network. `sheets` names any stylesheets of its own."""
    from bokeh.resources import Resources

    from ..ui.assets import MARKUP, css

    # Only inline scripts are used, because the links that Panel adds would need a server.
    bokeh = Resources("inline", components=["bokeh"], log_level="warn")
    return MARKUP.get_template(template).render(
        styles=css("report", *sheets), libraries=bokeh.js_raw if with_bokeh else (), **variables
    )


def figure(
    result: Outcome | Result | Chart | Sequence[Chart], style: str = "paper", metrics: bool = False
) -> "Figure":
    """The Matplotlib figure that `--out FILE.pdf` writes, for you to restyle and save.

    `result` is an `Outcome` of `beamcore.experiments.execute`, some of its `charts`, or a `Result`
    of `beamcore.run`. A `Result` gives its first trial or, with `metrics`, a chart for each metric.
    `style` is "paper", for one IEEE column, or "slide". The figure's `savefig` embeds its fonts.
    """
    from .printed import printed_figure

    charts: Sequence[Chart] = ()
    if isinstance(result, Result):
        charts = metric_charts(result) if metrics else trace_charts(result)
    elif isinstance(result, Outcome | Chart):
        charts = result.charts if isinstance(result, Outcome) else [result]
    elif isinstance(result, list | tuple):
        charts = result
    if not charts or not all(isinstance(chart, Chart) for chart in charts):
        raise InputError(
            f"There is no chart in this {type(result).__name__}. "
            "Give figure what beamcore.run or beamcore.experiments.execute returns."
        )
    return printed_figure(charts, style_named(style), Provenance.of([], files_behind(charts)))
