"""How a run is shown: with which plots, and how fast."""

from collections.abc import Sequence
from typing import NamedTuple

from beamcore import Scenario
from beamcore.scenario import measured_sweeps

from .frames import subject_of
from .history import HISTORY

#: Each playback speed in slots/s, and the length of the axis of time that goes with it.
WINDOWS = {
    1: 60,
    2: 60,
    5: 60,
    10: 150,
    20: 150,
    60: 400,
    120: 1000,
    250: 1000,
    500: 2000,
    1000: HISTORY,
}
DEFAULT_SPEED = 60
#: In rounds a second. It is real time for the paper's crowd.
_CROWD_SPEED = 5


def default_speed(scenario: Scenario) -> int:
    """A few measured sweeps play slowly, so that they fill the axis of time."""
    if scenario.beam_powers:
        count = len(measured_sweeps(scenario).powers)
        return next((speed for speed in (5, 20) if count <= WINDOWS[speed]), DEFAULT_SPEED)
    return _CROWD_SPEED if subject_of(scenario) == "crowd" else DEFAULT_SPEED


class ViewOptions(NamedTuple):
    plots: Sequence[str]
    speed: int = DEFAULT_SPEED
    paused: bool = False
    #: Whether the plot of angles starts on the errors.
    show_error: bool = False
