"""Millimetre-wave analog beam tracking, slot by slot.

The names listed here, and those of `beamcore.theory` and `beamcore.experiments`, are public.
"""

from beamcore import theory
from beamcore.errors import InputError
from beamcore.physics.array import AntennaArray, LinearArray
from beamcore.physics.beams import Steered, Weighted
from beamcore.physics.hybrid import ChainOutputs
from beamcore.scenario.settings import Scenario
from beamcore.scenario.toml_file import load_scenario, save_scenario
from beamcore.simulation.loop import Simulation
from beamcore.simulation.records import Reading, Slot
from beamcore.simulation.runs import Result, run
from beamcore.simulation.traces import Trace
from beamcore.trackers.base import Setup, SteeringTracker, Tracker
from beamcore.trackers.registry import load_plugin

__all__ = [
    "AntennaArray",
    "ChainOutputs",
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
