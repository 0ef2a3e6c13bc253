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
