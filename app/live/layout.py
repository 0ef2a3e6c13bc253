"""The parts that a dashboard and a replay share: the player, its controls, plots and scores."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from secrets import token_hex
from typing import Any

import numpy as np
import panel as pn
import param
from panel.custom import JSComponent

from beamcore.errors import counted

from ..ui.assets import SCRIPTS, embedded, script
from ..ui.glossary import MEANINGS
from ..ui.widgets import Readout, box, button, styled
from .history import HISTORY, LOOKAHEAD
from .options import DEFAULT_SPEED, WINDOWS
from .plots import PLOTS, GainPlot, Plot

#: The workspace's grid has this many columns for plots, after the sidebar's.
_COLUMNS = 60
_SLOT = '<button class="term" data-term="slot" data-cell>Slot</button> <span data-cell>0</span>'
_HELP = {
    "play": "Play or pause. The space bar does the same.",
    "speed": "How many slots play in a second. It changes no result.",
    "scrub": "Drag back through the recent slots. This pauses.",
    "presenter": "Large type and thick lines, for a projector.",
    "theme": "Switch between the light and dark themes.",
}


class Player(JSComponent):
    """The one component that animates. It moves batches of frames into the tagged models.

    It sends one request at a time, and each is answered by setting `batches`.
    """

    batches = param.Bytes(b"", doc="Packed batches, then four bytes that make each reply differ.")
    change_pending = param.Boolean(False, doc="Whether a change waits for the slot on screen.")
    prefix = param.String(doc="What the tags of this player's parts begin with.")
    last_recorded = param.Integer(None, doc="For a replay, which has no server, its last slot.")
    served = param.Boolean(False, doc="Whether a server or a worker answers, not a notebook.")
    own_page = param.Boolean(False, doc="Whether the address bar and all keys are its to use.")
    copies = param.Dict({}, doc="Texts for the clipboard, which must be at hand before the click.")
    glossary = param.Dict(MEANINGS)
    history = param.Integer(HISTORY)
    lookahead = param.Integer(LOOKAHEAD)

    _esm = script("player")
    _importmap = {  # noqa: RUF012
        "imports": {
            f"beamcore/{path.name}": embedded(path) for path in (SCRIPTS / "player").glob("*.js")
        }
    }


class LiveLayout:
    """The player drives these parts in the browser, so they respond at once, with no server."""

    def __init__(self, **player: Any) -> None:
        self.player = Player(prefix=token_hex(4), **styled("player"), **player)
        self.plots: dict[str, Plot] = {}
        self.switches: dict[str, pn.widgets.Checkbox] = {}
        self._cards: dict[str, pn.Column] = {}
        self.playing = self._part(pn.widgets.Toggle, "play", label="Pause", value=True)
        self.tick, speeds = "slot", _speeds("slot")
        self.speed = self._part(
            pn.widgets.Select, "speed", label="Playback speed", value=DEFAULT_SPEED, options=speeds
        )
        scrub = self._part(
            pn.widgets.FloatSlider,
            "scrub",
            label="Slot on screen",
            start=0,
            end=1,
            step=0.0002,
            value=1,
            show_value=False,
        )
        self.restart = button("Restart", "restart", "Go back to the start, with the same seed.")
        step = button("Step", "step", "Show the next slot. The right arrow does the same.")
        slot = self._part(Readout, "slot", html=_SLOT)
        self.transport = box("transport row", self.playing, step, self.restart, self.speed)
        self.transport.extend([scrub, slot])
        self.scores = self._part(Readout, "scores")
        self.earlier = self._part(Readout, "earlier", html='<p class="verdict" data-cell></p>')
        self.hint = self._part(Readout, "hint", html="<p data-cell></p>")
        self.strip = box("strip card", self.hint, self._part(Readout, "numbers"))
        #: The grid that holds the plots, among whatever else its owner puts there.
        self.workspace = box("workspace on-live", self.transport, self.strip)
        self.presenter = self._part(pn.widgets.Toggle, "presenter", label="Presenter")
        self.theme = self._part(pn.widgets.Toggle, "theme", label="Dark theme")

    def tag(self, key: str) -> str:
        return f"{self.player.prefix} {key}"

    def count_in(self, tick: str) -> None:
        """Call a step of the run by this word."""
        self.tick, self.speed.options = tick, _speeds(tick)

    def show(self, names: Sequence[str]) -> Iterator[None]:
        """Show these plots and no others. It yields between the slow steps of building new ones."""
        new = {}
        for name in names:
            if name not in self._cards:
                yield
                new[name] = self._card(name)
        self._cards |= new
        areas = _areas(names)
        height = max((PLOTS[name].height for name in names), default=Plot.height)
        self.workspace.styles = self.workspace.styles | {"--upper-row": f"{height}fr"}
        for name, card in self._cards.items():
            place = {"--area": areas.get(name, "auto"), "--leading": str(int(name in names[:1]))}
            place["--shown"] = "flex" if name in names else "none"
            card.param.update(styles=card.styles | place, visible=name in names)
        if new:  # all at once: BokehJS muddles changes to a layout that follow close on each other
            self.workspace.extend(new.values())

    def switch(self, name: str) -> pn.widgets.Checkbox:
        """A plot's checkbox, which can be set before the plot is built."""
        if name not in self.switches:
            label, help = PLOTS[name].switch or ("", "")
            self.switches[name] = self._part(
                pn.widgets.Checkbox, f"{name}/switch", help, label=label
            )
        return self.switches[name]

    def _card(self, name: str) -> pn.Column:
        plot = self.plots[name] = PLOTS[name](self.tag)
        parts = [pn.pane.Bokeh(plot.figure, margin=0), self._part(Readout, f"{name}/notes")]
        parts += [self.switch(name)] if plot.switch else []
        return box("", *parts, **styled(f"plot card {name}", plot.help))

    def _part(self, kind: Any, key: str, help: str = "", **options: Any) -> Any:
        help = help or _HELP.get(key, "")
        look = styled(key.rpartition("/")[2], help, label=options.get("label", ""))
        return kind(tags=[self.tag(key)], **look, **options)


def _speeds(tick: str) -> dict[str, int]:
    return {f"{counted(speed, tick)}/s": speed for speed in WINDOWS}


def _areas(names: Sequence[str]) -> dict[str, str]:
    """Each plot's place in the workspace's grid."""
    upper = [name for name in PLOTS if name in names and PLOTS[name].upper]
    lower = [name for name in PLOTS if name in names and not PLOTS[name].upper]
    if len(upper) > 2:  # the patterns and the view from above need the height most
        lower.insert(0, upper.pop(2 if upper[1] == GainPlot.name else 1))
    if not (upper and lower):
        upper, lower = (upper + lower)[:1], (upper + lower)[1:]
    areas = {}
    for number, row in enumerate([upper, lower]):
        uneven = len(row) > 2 or any(PLOTS[name].width >= 2 for name in row)
        shares = np.cumsum([0, *(PLOTS[name].width if uneven else 1 for name in row)])
        edges = 2 + np.rint(_COLUMNS * shares / max(shares[-1], 1)).astype(int)
        for name, (left, right) in zip(row, pairwise(edges), strict=True):
            areas[name] = f"{2 + number} / {left} / span {1 if lower else 2} / {right}"
    return areas
