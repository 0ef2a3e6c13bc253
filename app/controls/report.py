"""What was read from the loaded file, in words, and for measured sweeps as a picture too."""

from bokeh import models
from panel.viewable import Viewable

from beamcore import Scenario
from beamcore.scenario import sweeps_of, what_was_read
from beamcore.simulation import overview

from ..live.plots.waterfall import shades
from ..look.parts import Fold, Part, box, bullets, markup
from ..look.wording import for_the_page

_MOST_DRAWN = 400


class Report(Part):
    def __init__(self) -> None:
        self._words = markup("fine")
        self._parts = box("read", self._words)
        self._drawn: object = None
        fold = Fold(
            "What was read",
            lambda: self._parts,
            "fold report",
            "How the loaded file was understood.",
        )
        fold.opened.value = True
        self.root = fold.root

    def show(self, scenario: Scenario) -> None:
        sentences = [for_the_page(line) for line in what_was_read(scenario)]
        self._words.object, self.root.visible = bullets(sentences), bool(sentences)
        sweeps = sweeps_of(scenario) if scenario.beam_powers else None
        if sweeps is not self._drawn:
            self._drawn = sweeps
            self._parts.objects = [*(_picture(scenario) if sweeps else ()), self._words]


def _picture(scenario: Scenario) -> tuple[Viewable, Viewable]:
    """The waterfall of the whole file, in which a wrong reading shows before anything is played."""
    sweeps = sweeps_of(scenario)
    source = models.ColumnDataSource({"image": [overview(sweeps, _MOST_DRAWN).T]}, name="overview")
    figure = models.Plot(
        x_range=models.Range1d(start=0, end=1),
        y_range=models.Range1d(start=0, end=1),
        width_policy="max",
        height_policy="max",
        min_border=0,
        toolbar_location=None,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
    )
    image = models.Image(image="image", x=0, y=0, dw=1, dh=1, color_mapper=shades())
    figure.add_glyph(source, image)
    caption = "<p>The whole file, with sweeps across and beams up.</p>"
    return box("overview", figure), markup("fine", caption)
