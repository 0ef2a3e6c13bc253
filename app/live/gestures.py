"""What a gesture on a plot can mean. The plot says which, and the session acts on it."""

from typing import NamedTuple


class MoveMobile(NamedTuple):
    angle_deg: float
    held: bool
    elevation_deg: float | None = None


class PlaceMobile(NamedTuple):
    """Move the mobile to the direction u + jv, as a planar array sees it."""

    x: complex
    held: bool


class TurnMobile(NamedTuple):
    by_deg: float
    up_deg: float = 0


class PlaceEstimate(NamedTuple):
    x: complex
    relative: bool = False


class OffsetEstimate(NamedTuple):
    """Put the estimate at this pointing error from the mobile."""

    error: complex
    in_mainlobes: bool = False


class SteerBeam(NamedTuple):
    angle_deg: float
    relative: bool = False


class MoveInterferer(NamedTuple):
    """To the direction sin θ or, on a planar array, u + jv."""

    x: complex


Gesture = (
    MoveMobile
    | PlaceMobile
    | TurnMobile
    | PlaceEstimate
    | OffsetEstimate
    | SteerBeam
    | MoveInterferer
)


def in_front(angle_deg: float) -> float:
    """The nearest angle that is not behind the array."""
    return min(max(angle_deg, -90), 90)
