"""Settings that are given and cannot act, each with what would make it act.

A setting declares what it needs of other settings. The conditions here depend on its file or on the
run.
"""

import warnings
from collections.abc import Iterable, Mapping

from beamcore.errors import IdleSettingWarning
from beamcore.physics.units import NEW_PHASE_WALK_DEG
from beamcore.scenario.conditions import (
    BLOCKING,
    BUDGETED,
    ROUTES,
    WIDEBAND,
    Condition,
    either,
    having,
    moving,
    running,
)
from beamcore.scenario.recording import has_range, is_shielded, measured_sweeps, phase_is_random
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.scenario.tracker_settings import tracker_in
from beamcore.simulation.motion import slot_count
from beamcore.trackers.joint import Joint


def _holds_for_blocks(scenario: Scenario) -> object:
    """Whether there is a phase or a fading to hold, or a tracker that keeps within the blocks."""
    turned = scenario.rays or (scenario.carrier_ghz and has_range(scenario))
    walking = scenario.phase_walk_deg or phase_is_random(scenario)
    return turned or walking or scenario.fading_db or _GROUPING.holds(scenario)


_GROUPING = running(lambda kind: kind is Joint)
_POSITIONS = Condition(has_range, "a `track` of positions, and this one holds angles")
_RAYS_OR_POSITIONS = Condition(lambda s: s.rays or has_range(s), _POSITIONS.remedy)
_OWN_PHASE = Condition(
    lambda s: not phase_is_random(s),
    "`ideal_route`, as the phase on this route is already new at every pilot",
)
_OF_THE_ROUTE = {
    "station": [_POSITIONS],
    "station_height_m": [_POSITIONS],
    "facing_deg": [_RAYS_OR_POSITIONS],
    "track_frame": [_POSITIONS],
    "track_position_unit": [_POSITIONS],
    "track_height_unit": [_POSITIONS],
    "track_angle_unit": [Condition(lambda s: not has_range(s), "a `track` of angles")],
    "path_loss_exponent": [either(_POSITIONS, BUDGETED)],
    "distance_m": [Condition(lambda s: not (s.track and has_range(s)), "a `track` of angles")],
    "phase_error_deg": [_OWN_PHASE],
    "phase_walk_deg": [_OWN_PHASE],
    "beam_span_deg": [
        Condition(
            lambda s: not measured_sweeps(s).angles_deg, "a file that gives its beams no angles"
        )
    ],
}

_TRACKED = Condition(lambda s: s.tracked, having("aim", "tracked").remedy)
_IN_TIME = Condition(
    lambda s: s.blockage_start <= slot_count(s), "a `blockage_start` within the run's `slots`"
)
#: A live view needs none of these conditions. It has no end, shows the pilots, and can be blocked
#: by hand. Its settings are made one at a time, so a carrier must be able to come first.
_OF_A_RUN = {
    "carrier_ghz": [either(WIDEBAND, moving(*ROUTES)), either(WIDEBAND, _RAYS_OR_POSITIONS)],
    "tilt_deg": [
        Condition(
            lambda s: s.planar or s.element != "isotropic" or is_shielded(s),
            "`rows` above 1 or `element` 3gpp, as a tilt only turns a row about its own axis",
        )
    ],
    **{key: [_TRACKED] for key in ("tracking_antennas", "sweep_oversampling", "edge", "reacquire")},
    **{key: [_TRACKED] for key in ("step_scale", "step_rule", "step_offset")},
    "blockage_slots": [_IN_TIME],
    "blockage_start": [_IN_TIME],
    "blockage_db": [BLOCKING, _IN_TIME],
    "coherence_slots": [
        Condition(_holds_for_blocks, "`phase_walk_deg`, `fading_db` or a route whose phase turns")
    ],
}


def acts_live(key: str, scenario: Scenario) -> bool:
    """Whether a setting has any effect on a live view of the scenario."""
    return not missing_live(key, scenario)


def missing_live(key: str, scenario: Scenario) -> str:
    """What a setting needs in order to act on a live view, or else nothing."""
    needs = *SETTINGS[key].needs, *_OF_THE_ROUTE.get(key, ())
    return next((need.remedy for need in needs if not need.holds(scenario)), "")


def missing_condition(key: str, scenario: Scenario) -> str:
    """What a setting needs in order to act on a run of the scenario, or else nothing."""
    lacks = (need.remedy for need in _OF_A_RUN.get(key, ()) if not need.holds(scenario))
    return missing_live(key, scenario) or next(lacks, "")


def is_redundant(key: str, scenario: Scenario) -> bool:
    """Whether a setting only switches off what is off, or asks for what a route does by itself."""
    value = getattr(scenario, key)
    if key == "phase_walk_deg" and value == NEW_PHASE_WALK_DEG:
        return phase_is_random(scenario)
    if tracker_in(key):
        return False
    return value is None or value is False or (key, value) == ("taper", "none")


def idle_settings(scenario: Scenario, keys: Iterable[str]) -> dict[str, str]:
    """Those of these settings that cannot act on a run, each with a sentence on why."""
    lacks = {
        key: missing_condition(key, scenario) for key in keys if not is_redundant(key, scenario)
    }
    return {key: f"It needs {lack}." for key, lack in lacks.items() if lack}


def idle_in_words(idle: Mapping[str, str]) -> str:
    return "\n".join(f"`{key}` has no effect here. {why}" for key, why in idle.items())


def warn_of(idle: Mapping[str, str]) -> None:
    """Warn whoever called the function that calls this."""
    if idle:
        warnings.warn(idle_in_words(idle), IdleSettingWarning, stacklevel=3)
