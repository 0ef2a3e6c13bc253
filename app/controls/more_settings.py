"""The folded settings: a search box, and each group's settings that can act."""

import re
from collections.abc import Callable, Collection
from functools import partial
from html import escape

import panel as pn
from panel.viewable import Viewable

from beamcore.errors import counted
from beamcore.scenario import LINK_NEEDS, SETTINGS, tracker_in

from ..live.session import Session
from ..ui.widgets import Fold, Part, Readout, box, styled
from .control import Control, can_act

#: One letter would match nearly everything, and each control takes time to build.
_FEWEST_LETTERS = 2


class MoreSettings(Part):
    """A search shows every setting that matches. One that cannot act then says what it needs."""

    def __init__(self, session: Session, control: Callable[[str], Control]) -> None:
        self._session, self._control = session, control
        self._groups = _keys_by_group()
        self._elsewhere: Collection[str] = ()
        self._members: dict[str, pn.Column] = {}
        self._folds: dict[str, Fold] = {}
        #: The groups that were open before the search, while there is one.
        self._were_open: set[str] | None = None
        self.search: pn.widgets.TextInput
        about = "The array, the motion, the channel, the link and the run."
        fold = Fold("More settings", self._build, "fold more", about)
        self.root, self.opened = fold.root, fold.opened

    def leave_out(self, keys: Collection[str]) -> None:
        """Give up these controls, which are shown elsewhere, and take back all others."""
        self._elsewhere = keys
        for group, members in self._members.items():
            views = [self._control(key).view for key in self._held_by(group)]
            if views != members.objects:
                members.objects = views

    def show(self) -> None:
        if not self._folds:
            return
        scenario, found = self._session.scenario, self._found()
        shown = [key for key in SETTINGS if can_act(key, scenario)] if found is None else found
        for group, fold in self._folds.items():
            held = self._held_by(group)
            fold.root.visible = any(key in shown for key in held)
            for key in held if group in self._members else ():
                self._control(key).view.visible = key in shown
        self._remark.html = f"<p>{escape(self._remark_on(found, len(SETTINGS) - len(shown)))}</p>"

    def _build(self) -> Viewable:
        about = "Find a setting by its name, its key or a word of its help."
        self.search = pn.widgets.TextInput(
            label="Search the settings", placeholder="Search, such as tilt or dBm"
        )
        self.search.param.update(**styled("search", about))
        self.search.param.watch(lambda _: self._on_search(), "value_input")
        self._remark = Readout(**styled("fine found"))
        self._folds = {g: Fold(g, partial(self._group, g), "fold group") for g in self._groups}
        self.show()
        return box("groups", self.search, self._gain_plot(), *self._folds.values(), self._remark)

    def _gain_plot(self) -> Viewable:
        about = "Show the pattern on flat axes, where sidelobes can be read."
        switch = self._session.param.gain_plot
        look = styled("field switch gain-plot", about, label=switch.label)
        return pn.widgets.Checkbox.from_param(switch, **look)

    def _group(self, group: str) -> Viewable:
        self._members[group] = box("members")
        self.leave_out(self._elsewhere)
        self.show()
        return self._members[group]

    def _held_by(self, group: str) -> list[str]:
        return [key for key in self._groups[group] if key not in self._elsewhere]

    def _on_search(self) -> None:
        """A search opens the groups that match. Afterwards, the groups are as they were."""
        if self._were_open is None:
            self._were_open = {group for group, fold in self._folds.items() if fold.opened.value}
        wanted = self._were_open
        if (found := self._found()) is None:
            self._were_open = None
        else:
            wanted = {SETTINGS[key].group for key in found if key not in self._elsewhere}
        for group, fold in self._folds.items():
            fold.opened.value = group in wanted
        self.show()

    def _found(self) -> list[str] | None:
        text = (self.search.value_input or "").strip()
        return matching(text) if len(text) >= _FEWEST_LETTERS else None

    def _remark_on(self, found: list[str] | None, hidden: int) -> str:
        if found is None:
            return f"{counted(hidden, 'setting')} cannot act here. A search still finds them."
        above = [SETTINGS[key].label for key in found if key in (*self._elsewhere, "trackers")]
        if above:
            return f"Shown above: {', '.join(above)}."
        return "" if found else "No setting matches. Try a shorter word."


def _keys_by_group() -> dict[str, list[str]]:
    """The trackers' own parameters come first, as they are shown only while their tracker runs."""
    groups: dict[str, list[str]] = {}
    for key in sorted(SETTINGS, key=lambda key: not tracker_in(key)):
        if key != "trackers":
            groups.setdefault(SETTINGS[key].group, []).append(key)
    return groups


def matching(text: str) -> list[str]:
    """The settings in whose texts each word of `text` starts a word, and those that they need."""
    wanted = _words(text)
    found = [
        key
        for key, own in SETTINGS.items()
        if (known := _words(" ".join([key, own.label, own.unit, own.help, *own.choices])))
        and all(any(word.startswith(start) for word in known) for start in wanted)
    ]
    return found + [other for key in found if key in LINK_NEEDS for other in LINK_NEEDS[key][1]]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())
