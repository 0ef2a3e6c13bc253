"""The conditions under which a setting has an effect, each with its remedy."""

from collections.abc import Callable
from typing import Any, NamedTuple

from beamcore.errors import any_of
from beamcore.trackers import TRACKERS
from beamcore.trackers.base import SteeringTracker, Tracker
from beamcore.trackers.registry import is_plugin

#: A motion that replays a file, and the setting that holds the file, share a name.
FILE_MOTIONS = ("track", "rays", "beam_powers")
#: The motions that go round the array. A crowd can use them, and a speed limit is the worst over
#: them.
TURNING_MOTIONS = ("rotation", "swing", "wander")
#: The motions that ω drives.
OMEGA_MOTIONS = (*TURNING_MOTIONS, "orbit")
#: The routes that run in seconds, so that the mobile moves on between two pilots.
TIMED_ROUTES = ("drive-by", "track")
ROUTES = (*TIMED_ROUTES, "rays")


class Condition(NamedTuple):
    #: A function of the scenario.
    holds: Callable[[Any], object]
    #: What makes it hold, in words that follow "It needs".
    remedy: str


def moving(*motions: str) -> Condition:
    modelled = [motion for motion in motions if motion not in FILE_MOTIONS]
    ways = [f"`motion` {any_of(modelled)}"] if modelled else []
    if files := [f"`{motion}`" for motion in motions if motion in FILE_MOTIONS]:
        ways.append(f"a file as {any_of(files)}")
    return Condition(lambda scenario: scenario.motion in motions, ", or ".join(ways))


def having(key: str, *values: str) -> Condition:
    return Condition(lambda s: getattr(s, key) in values, f"`{key}` {any_of([*values])}")


def running(uses: Callable[[type[Tracker]], bool]) -> Condition:
    """The condition that some tracker uses a setting. A plug-in may read any setting."""

    def holds(scenario: Any) -> bool:
        return any(uses(TRACKERS[name]) or is_plugin(TRACKERS[name]) for name in scenario.trackers)

    users = [name for name, kind in TRACKERS.items() if uses(kind)]
    return Condition(holds, f"{any_of(users)} among the `trackers`")


def steering_but(*names: str) -> Condition:
    return running(lambda kind: issubclass(kind, SteeringTracker) and kind.name not in names)


def probes_on_a_subarray(kind: type[Tracker]) -> bool:
    """Whether `tracking_antennas` acts on a tracker. Monopulse needs all of its chains."""
    return issubclass(kind, SteeringTracker) and kind.name != "monopulse"


def either(*conditions: Condition) -> Condition:
    return Condition(
        lambda scenario: any(condition.holds(scenario) for condition in conditions),
        ", or ".join(condition.remedy for condition in conditions),
    )


MODELLED = Condition(lambda s: s.beam_powers is None, "a run without `beam_powers`")
PLANAR = Condition(lambda s: s.planar, "`rows` above 1")
CROWDED = Condition(lambda s: s.crowded, "a crowd of `mobiles`")
#: A crowd works out its speeds and places for itself.
ALONE = Condition(lambda s: not s.crowded, "a run without `mobiles`")
WIDEBAND = Condition(lambda s: s.bandwidth_mhz, "`bandwidth_mhz`")
BUDGETED = Condition(lambda s: s.tx_power_dbm is not None, "`tx_power_dbm`")
UNBUDGETED = Condition(
    lambda s: s.tx_power_dbm is None,
    "a run without `tx_power_dbm`, whose link budget gives the SNR",
)
#: A ray file has path gains of its own.
BUDGETED_BY_RANGE = Condition(
    lambda s: BUDGETED.holds(s) and not (s.rays or s.beam_powers), "`tx_power_dbm` without `rays`"
)
REFLECTING = Condition(lambda s: s.reflection_db is not None, "`reflection_db`")
INTERFERING = Condition(lambda s: s.interferer_db is not None, "`interferer_db`")
BLOCKING = Condition(lambda s: s.blockage_slots, "`blockage_slots`")
STEPPING = running(lambda kind: kind.uses_step)
STEERING = steering_but()
PROBING_ON_A_SUBARRAY = running(probes_on_a_subarray)
#: These two start from the sweep's powers alone.
SEARCHING_A_GRID = either(
    steering_but("bayes", "monopulse"), Condition(lambda s: s.reacquire, "`reacquire`")
)
#: These two keep angles, and not their sines.
CONFINING = steering_but("bayes", "recursive-angle")
