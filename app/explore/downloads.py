"""One of Explore's figures as a file."""

import shlex
from base64 import b64encode
from functools import partial

from beamcore.experiments.runner import Chart

from ..backend import Backend
from ..charts.captions import file_stem, with_own_labels
from ..charts.provenance import Provenance, files_behind
from ..charts.report import Report
from ..charts.styles import STYLES
from .drawing import documents, without_scenarios

#: Each format's label, and the style in which Matplotlib draws it.
_PRINTED = {
    "svg": ("SVG, for a paper", "paper"),
    "pdf": ("PDF, for a paper", "paper"),
    "png": ("PNG, for a slide", "slide"),
}
_BY_BOKEH = {"svg": "SVG", "png": "PNG, for a slide"}


def formats(backend: Backend) -> dict[str, str]:
    """The label of each format that is on offer."""
    if not backend.has_matplotlib:
        return _BY_BOKEH
    return {kind: label for kind, (label, _) in _PRINTED.items()}


async def figure_file(chart: Chart, kind: str, command: str, backend: Backend) -> dict[str, str]:
    """The message from which `figures.js` saves the file. `command` is that of the whole job."""
    chart, style = with_own_labels(chart), _PRINTED[kind][1]
    name = f"{file_stem(chart)}.{kind}"
    words = [*shlex.split(command)[:-1], name, "--style", style]  # it ends in its output's name
    provenance = await backend.compute(lambda: Provenance.of(words, files_behind([chart])))
    plain = await backend.compute(partial(without_scenarios, chart))
    if not backend.has_matplotlib:
        [figure] = await backend.draw(partial(documents, [plain], dark=False))
        return {"name": name, "figure": figure, "about": "\n".join(provenance.lines())}
    report = Report(chart.title, partial(list, [plain]))
    content = await backend.draw(partial(report.file, kind, provenance, STYLES[style]))
    return {"name": name, "base64": b64encode(content).decode()}
