"""What people touch: the dashboard and the `beamcore` command. It holds no physics.

Its Python API is `Dashboard`, `figure` and `plot`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .charts.report import figure
    from .explore.static_plots import plot
    from .notebook import Dashboard

__all__ = ["Dashboard", "figure", "plot"]
_HOMES = {"Dashboard": ".notebook", "figure": ".charts.report", "plot": ".explore.static_plots"}


def __getattr__(name: str) -> Any:
    # Panel takes seconds to import, and the command line seldom needs it.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
