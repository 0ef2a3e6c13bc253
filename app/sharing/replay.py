"""A run as one page that needs no server: the dashboard's own figures, with BokehJS inside."""

import re
from collections.abc import Sequence
from io import StringIO

from bokeh.resources import INLINE
from panel.io.resources import CDN_DIST, DIST_DIR

from ..live.layout import LiveLayout
from ..live.protocol import reply
from ..ui.assets import embedded
from ..ui.widgets import Readout, box, brand, frame, frame_variables, styled


def replay_page(
    batches: bytes, last: int, plots: Sequence[str], speed: int, tick: str = "slot"
) -> str:
    """Panel changes global settings while it saves, so this is work for the backend's `draw`."""
    layout = LiveLayout(batches=reply(batches), last_recorded=last, own_page=True)
    layout.speed.value = speed
    layout.count_in(tick)
    layout.hint.html = f"<p>Pause to see a {tick} in numbers, or drag the slider to any {tick}.</p>"
    html = "<h2>A recorded run</h2><p data-cell></p>"
    summary = Readout(html=html, tags=[layout.tag("summary")], **styled("summary"))
    side = box("side card", summary, box("comparison", layout.scores))
    layout.workspace.insert(0, side)
    list(layout.show(plots))
    top = box("top row", brand(), box("tools row", layout.presenter, layout.theme))
    view = box("beamcore own-page replay", top, layout.workspace, layout.player)
    page = StringIO()
    view.save(page, resources=INLINE, template=frame(), template_variables=frame_variables(False))
    # Panel leaves its components' stylesheets on its CDN, even when told to put everything inline.
    return re.sub(rf"{re.escape(CDN_DIST)}([\w./-]+\.css)[?=\w.]*", _embedded, page.getvalue())


def _embedded(address: re.Match[str]) -> str:
    return embedded(DIST_DIR / address[1])
