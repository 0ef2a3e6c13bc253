"""What people touch: the dashboard and the `beamcore` command. It holds no physics.

Its Python API is `Dashboard` and `plot`.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .dashboard import Dashboard
    from .notebook import plot

__all__ = ["Dashboard", "plot"]


def __getattr__(name: str) -> Any:
    # Panel takes seconds to import, and the command line seldom needs it.
    if name == "Dashboard":
        from .dashboard import Dashboard

        return Dashboard
    if name == "plot":
        from .notebook import plot

        return plot
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
