"""The dashboard for a notebook, or for a user's own Panel app."""

from functools import cache
from typing import Any

from beamcore import Scenario

from .backend import Backend
from .dashboard import DashboardViewer
from .lessons.library import load_lessons

_built_in_lessons = cache(load_lessons)


class Dashboard(DashboardViewer):
    """Beamcore's dashboard, for a notebook cell or a Panel app of your own.

    `scenario` holds the initial settings, and defaults to `Scenario()`. Other keywords are the
    parameters of a Panel `Viewer`.

    The attribute `widgets` maps each setting's key to its Panel widget, whose value has the unit of
    that setting. Assigning to a widget's value, or to `scenario`, changes the run from the slot on
    screen.
    """

    def __init__(self, scenario: Scenario | None = None, **params: Any) -> None:
        super().__init__(_backend(), _built_in_lessons(), scenario=scenario or Scenario(), **params)


def _backend() -> Backend:
    """Use worker processes where Python has them, so that a job does not block the kernel."""
    try:
        from .server.backend import ServerBackend
    except ImportError:
        return Backend()
    return ServerBackend()
