"""Keeping the address bar and the history in step with a page. `js/address.js` is the other end."""

from collections.abc import Mapping
from typing import Any

import param
from panel.custom import JSComponent

from beamcore import Scenario
from beamcore.errors import quoted
from beamcore.scenario import FILE_MOTIONS

from ..lessons.library import Lesson
from ..live.session import Session
from ..look.assets import script
from ..look.parts import styled
from .link import IN_A_LINK, link_query, read_link


class AddressBar(JSComponent):
    """It sends `{visit, query}` for Back and Forward, and `{ping}` to hear that the line is up."""

    address = param.Dict(
        {},
        doc="The `query` to show, the latest `visit` that was heard, and what a reload `loses`.",
    )
    pong = param.Integer(0)

    _esm = script("address")


class Address:
    def __init__(self, session: Session, lessons: Mapping[str, Lesson]) -> None:
        self._session, self._lessons = session, lessons
        self._visit = 0
        #: The latest scenario with a file, which a link cannot carry and Back must not lose.
        self._loaded: Scenario | None = None
        self.bar = AddressBar(**styled("unseen"))
        self.bar.on_msg(self._hear)
        session.param.watch(self._show, [*IN_A_LINK, "pinned"])

    def open(self, query: str) -> None:
        link = read_link(query, self._lessons)
        self._session.begin(link.scenario, link.lesson, **link.view)
        self._session.notices.tell(*link.notices)
        self._show()

    def revisit(self, query: str) -> None:
        """Go to an address of the history. The run goes on, if it is still the same one."""
        session = self._session
        link = read_link(query, self._lessons, self._loaded)
        if (link.scenario, link.lesson) == (session.scenario, session.lesson):
            session.param.update(**link.view)
        else:
            session.begin(link.scenario, link.lesson, **link.view)
        session.notices.tell(*link.notices)

    def _hear(self, event: Any) -> None:
        match event.data:
            case {"ping": int(number)}:
                self.bar.pong = number
            case {"visit": int(visit), "query": str(query)}:
                self.revisit(query)
                self._visit = visit
                self._show()

    def _show(self, *events: Any) -> None:
        session, loses = self._session, []
        if session.pinned:
            loses.append("the pinned run")
        if session.scenario.motion in FILE_MOTIONS:
            self._loaded = session.scenario
            loses.append(f"the file {quoted(getattr(self._loaded, self._loaded.motion).name)}")
        if session.experiment:
            loses.append("Explore’s form and results")
        self.bar.address = {"query": link_query(session), "visit": self._visit, "loses": loses}
