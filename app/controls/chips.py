"""A chip for each setting that has been changed, so that none acts unseen. A click resets it."""

import asyncio
from html import escape
from typing import Any

from beamcore import Scenario
from beamcore.scenario import FILE_MOTIONS, SETTINGS

from ..ui.widgets import Part, Readout, styled
from ..ui.wording import describe_changes
from ..view import View
from .control import main_settings

_ALL = "all"
_FEW = 6
#: A message costs the browser time, so the chips wait until the plots have followed a slider.
_AFTER_THE_PLOTS_S = 0.25


class Chips(Part):
    def __init__(self, view: View) -> None:
        self._view, self._session = view, view.session
        self.root = Readout(**styled("chips"))
        self.root.on_msg(lambda event: self.reset(event.data))
        served = view.session.layout.player.served
        view.session.param.watch(self._show_soon if served else self._show, "scenario")
        view.param.watch(self._show, ["lesson", "tab"])
        self._show()

    def reset(self, key: str) -> None:
        """Put back one setting, or "all"."""
        view, session, usual = self._view, self._session, self._usual()
        if key == _ALL and view.lesson and not view.lesson_in_sight:
            view.begin(Scenario(), tab=view.tab)
        elif key == _ALL:
            view.awaited = {}
            session.adopt(self._base, restart=bool(view.lesson))
            session.gain_plot &= bool(view.lesson)
        elif key in usual:
            session.change({key: usual[key]})

    @property
    def _base(self) -> Scenario:
        lesson = self._view.lesson_in_sight
        return lesson.scenario if lesson else Scenario()

    def _usual(self) -> dict[str, Any]:
        """Where the default follows other settings, None asks for it."""
        given = self._base.given()
        return {
            key: given.get(key, None if setting.automatic else setting.default)
            for key, setting in SETTINGS.items()
        }

    async def _show_soon(self, *events: Any) -> None:
        await asyncio.sleep(_AFTER_THE_PLOTS_S)
        self._show()

    def _show(self, *events: Any) -> None:
        scenario, lesson = self._session.scenario, self._view.lesson_in_sight
        changed = list(scenario.changes(self._base))
        if scenario.motion in FILE_MOTIONS:  # the file's own chip tells it
            changed.remove("motion")
        in_sight = lesson.controls if lesson else main_settings(scenario)
        if len(changed) > _FEW:  # the controls in sight speak for themselves
            changed = [key for key in changed if key not in (*in_sight, "trackers")] or changed
        chips = [
            _chip(key, describe_changes({key: getattr(scenario, key)}))
            for key in sorted(changed, key=lambda key: key in in_sight)
        ]
        start = "the lesson’s" if lesson else "the paper’s"
        if not chips:
            self.root.html = f'<p class="fine">These are {start} settings.</p>'
            return
        about = f"Go back to {start} settings."
        chips.append(f'<button data-send="{_ALL}" title="{about}">Reset all</button>')
        self.root.html = f'<div role="group" aria-label="Changed settings">{"".join(chips)}</div>'


def _chip(key: str, words: str) -> str:
    return (
        f'<button class="chip" data-send="{key}" aria-label="Reset {escape(words)}" '
        f'title="{escape(words)}. Click to reset it."><span>{escape(words)}</span></button>'
    )
