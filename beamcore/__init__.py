"""Millimetre-wave analog beam tracking, slot by slot.

The names listed here, and those of `beamcore.theory` and `beamcore.experiments`, are public.
"""

from beamcore import theory
from beamcore.array import LinearArray, Steered, Weighted
from beamcore.errors import InputError
from beamcore.files.scenario_file import load_scenario, save_scenario
from beamcore.plugins import load_plugin
from beamcore.runs import Result, Trace, run
from beamcore.scenario import Scenario
from beamcore.simulation import Simulation
from beamcore.slot import Reading, Slot
from beamcore.trackers.base import Setup, SteeringTracker, Tracker

__all__ = [
    "InputError",
    "LinearArray",
    "Reading",
    "Result",
    "Scenario",
    "Setup",
    "Simulation",
    "Slot",
    "Steered",
    "SteeringTracker",
    "Trace",
    "Tracker",
    "Weighted",
    "load_plugin",
    "load_scenario",
    "run",
    "save_scenario",
    "theory",
]
