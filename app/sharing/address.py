"""Keeping the address bar and the history in step with a page. `js/address.js` is the other end."""

from typing import Any

import param
from panel.custom import JSComponent

from beamcore import Scenario
from beamcore.errors import quoted
from beamcore.scenario import file_of

from ..look.assets import script
from ..look.parts import styled
from ..view import View
from .link import link_query, read_link


class AddressBar(JSComponent):
    """It sends `{visit, query}` for Back and Forward, and `{ping}` to hear that the line is up."""

    address = param.Dict(
        {},
        doc="The `query` to show, the latest `visit` that was heard, and what a reload `loses`.",
    )
    pong = param.Integer(0)

    _esm = script("address")


class Address:
    def __init__(self, view: View, query: str) -> None:
        self._view, self._session = view, view.session
        self._visit = 0
        #: The latest scenario with a file, which a link cannot carry and Back must not lose.
        self._loaded: Scenario | None = None
        self.bar = AddressBar(**styled("unseen"))
        self.bar.on_msg(self._hear)
        link = read_link(query, view.lessons)
        view.begin(link.scenario, link.lesson, **link.view)
        view.session.notices.tell(*link.notices)
        view.session.param.watch(lambda _: self._show(), "pinned")
        view.on_change(self._show)

    def revisit(self, query: str) -> None:
        """Go to an address of the history. The run goes on, if it is still the same one."""
        view = self._view
        link = read_link(query, view.lessons, self._loaded)
        if (link.scenario, link.lesson) == (self._session.scenario, view.lesson):
            view.param.update(**link.view)
        else:
            view.begin(link.scenario, link.lesson, **link.view)
        self._session.notices.tell(*link.notices)

    def _hear(self, event: Any) -> None:
        match event.data:
            case {"ping": int(number)}:
                self.bar.pong = number
            case {"visit": int(visit), "query": str(query)}:
                self.revisit(query)
                self._visit = visit
                self._show()

    def _show(self) -> None:
        session, loses = self._session, []
        if session.pinned:
            loses.append("the pinned run")
        if file := file_of(session.scenario):
            self._loaded = session.scenario
            loses.append(f"the file {quoted(file.name)}")
        if self._view.experiment:
            loses.append("Explore’s form and results")
        self.bar.address = {"query": link_query(self._view), "visit": self._visit, "loses": loses}
