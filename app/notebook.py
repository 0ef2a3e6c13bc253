"""The dashboard for a notebook, or for somebody's own Panel app."""

from functools import cache
from typing import Any

from beamcore import Scenario

from . import dashboard
from .host import Host
from .lessons.library import load_lessons
from .plain_host import PlainHost

_built_in_lessons = cache(load_lessons)


class Dashboard(dashboard.Dashboard):
    """Beamcore's dashboard, for a notebook cell or a Panel app of your own.

    `widgets` holds each setting's Panel widget by key. Setting a widget's value, or `scenario`,
    acts on the run from the slot on screen.
    """

    def __init__(self, scenario: Scenario | None = None, **params: Any) -> None:
        super().__init__(_host(), _built_in_lessons(), scenario=scenario or Scenario(), **params)


def _host() -> Host:
    """Worker processes keep a job from holding the kernel, where there can be any."""
    try:
        from .serving.host import SharedHost
    except ImportError:
        return PlainHost()
    return SharedHost()
