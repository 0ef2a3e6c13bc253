"""The dashboard for a notebook, or for somebody's own Panel app."""

from functools import cache
from typing import Any

from beamcore import Scenario

from .backend import Backend
from .dashboard import DashboardViewer
from .lessons.library import load_lessons

_built_in_lessons = cache(load_lessons)


class Dashboard(DashboardViewer):
    """Beamcore's dashboard, for a notebook cell or a Panel app of your own.

    `widgets` holds each setting's Panel widget by key. Setting a widget's value, or `scenario`,
    acts on the run from the slot on screen.
    """

    def __init__(self, scenario: Scenario | None = None, **params: Any) -> None:
        super().__init__(_backend(), _built_in_lessons(), scenario=scenario or Scenario(), **params)


def _backend() -> Backend:
    """Worker processes keep a job from holding the kernel, where there can be any."""
    try:
        from .server.backend import ServerBackend
    except ImportError:
        return Backend()
    return ServerBackend()
