"""What a gesture on a plot can mean. The plot says which, and the session acts on it."""

from typing import NamedTuple


class MoveMobile(NamedTuple):
    angle_deg: float
    held: bool


class TurnMobile(NamedTuple):
    by_deg: float


class PlaceEstimate(NamedTuple):
    x: float
    relative: bool = False


class SteerBeam(NamedTuple):
    angle_deg: float
    relative: bool = False


Meaning = MoveMobile | TurnMobile | PlaceEstimate | SteerBeam


def in_front(angle_deg: float) -> float:
    """The nearest angle that is not behind the array."""
    return min(max(angle_deg, -90), 90)
