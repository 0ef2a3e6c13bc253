"""Where the mobile is in each slot."""

from beamcore.errors import InputError
from beamcore.scenario.settings import MAX_SLOTS, Scenario
from beamcore.simulation.motion.base import SAMPLES_PER_SLOT, SWING, Motion, midpoints
from beamcore.simulation.motion.modelled import DriveBy, Sinusoid, StaticRandom
from beamcore.simulation.motion.replays import RayReplay, SweepReplay, TrackReplay
from beamcore.simulation.motion.turning import Orbit, Rotation, Swing, Turning, Wander

MOTION_CLASSES: dict[str, type[Motion]] = {
    "static": Motion,
    "static-random": StaticRandom,
    "sinusoid": Sinusoid,
    "rotation": Rotation,
    "swing": Swing,
    "wander": Wander,
    "orbit": Orbit,
    "drive-by": DriveBy,
    "track": TrackReplay,
    "rays": RayReplay,
    "beam_powers": SweepReplay,
}


def slot_count(scenario: Scenario) -> int:
    """How long a run of the scenario lasts."""
    slots = scenario.slots or MOTION_CLASSES[scenario.motion].length(scenario)
    if scenario.beam_powers:  # nothing was measured past the file's end
        return min(slots, SweepReplay.length(scenario))
    if slots > MAX_SLOTS:
        raise InputError(
            f"At {scenario.pilot_rate:g} pilots/s this run would last {slots:,} slots, and the "
            f"limit is {MAX_SLOTS:,}. Lower `pilot_rate`, or set `slots`.",
            "pilot_rate",
        )
    return slots
