"""Having a viewer's file read by another process, one reading at a time, with a way to stop it."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from beamcore import InputError, Scenario
from beamcore.scenario import FILE_MOTIONS

from ..look.notices import Notices
from ..workers import pool, reading


class Reader:
    def __init__(self, notices: Notices, connected: Callable[[], bool]) -> None:
        self._notices, self._connected = notices, connected
        self._wanted: object = None

    def cancel(self) -> None:
        self._wanted = None

    async def read(self, scenario: Scenario, new: bool) -> dict[str, Any]:
        """Leave the readings with the scenario's file. Give the changes that a `new` one brings."""
        if scenario.motion not in FILE_MOTIONS:
            return {}
        self._wanted = ticket = object()

        def check_wanted() -> None:
            if self._wanted is not ticket or not self._connected():
                raise pool.Cancelled

        self._notices.show_busy("Reading the file…", self.cancel)
        try:
            task = partial(reading.read, scenario, new)
            found = await asyncio.to_thread(pool.errand, task, pool.READING_CREW, check_wanted)
            check_wanted()
        finally:
            if self._wanted in (ticket, None):
                self._notices.show_busy()
        readings, outcome = found
        getattr(scenario, scenario.motion).remember(readings)
        if isinstance(outcome, InputError):
            raise outcome
        return outcome
