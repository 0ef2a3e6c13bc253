"""The recording that a scenario replays, read from its file once and then remembered."""

from dataclasses import fields
from typing import Any

import numpy as np

from beamcore.errors import InputError
from beamcore.files.source import DataFile
from beamcore.physics.dtypes import Reals
from beamcore.recordings.geometry import Sighting, sight
from beamcore.recordings.rays import phase_is_steady, read_rays
from beamcore.recordings.sweeps import SweepOptions, Sweeps, read_sweeps
from beamcore.recordings.track import Rays, Track, TrackOptions
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.trackers import TRACKERS, power_only_trackers
from beamcore.trackers.plugins import is_plugin

#: The carrier that a new file is played at.
CARRIER_GHZ = 60.0


def file_of(scenario: Scenario) -> DataFile | None:
    """The file that the scenario replays, if its motion is a recorded one."""
    return scenario.track or scenario.rays or scenario.beam_powers


def sighting_of(scenario: Scenario) -> Sighting:
    """The scenario's track, as its base station sees it."""
    file = scenario.track
    assert file
    options = TrackOptions(*(getattr(scenario, f"track_{f.name}") for f in fields(TrackOptions)))
    view = scenario.station, scenario.station_height_m, scenario.facing_deg

    def read() -> Track:
        from beamcore.recordings.tracks import read_track  # pandas is slow to import

        return read_track(file, options)

    return file.reading((options, view), lambda: sight(file.reading(options, read), *view))


def rays_of(scenario: Scenario) -> Rays:
    """The scenario's ray-traced channel."""
    file = scenario.rays
    assert file
    options = scenario.ray_rx, scenario.ray_tx, scenario.carrier_ghz or scenario.ray_carrier_ghz
    return file.reading(options, lambda: read_rays(file, *options))


def sweeps_of(scenario: Scenario) -> Sweeps:
    """The scenario's measured sweeps."""
    file = scenario.beam_powers
    assert file
    passes = scenario.beam_passes
    options = SweepOptions(*(getattr(scenario, f"beam_{f.name}") for f in fields(SweepOptions)))
    return file.reading((passes, options), lambda: read_sweeps(file, passes, options))


def what_was_read(scenario: Scenario) -> tuple[str, ...]:
    """Sentences on how the scenario's file was understood, and on what flatters its route."""
    return (*_file_report(scenario), *filter(None, [known_phase_notice(scenario)]))


def known_phase_notice(scenario: Scenario) -> str:
    """One line if a route or ray file runs with the channel's phase known, or else nothing."""
    if scenario.phase_walk_deg or scenario.phase_error_deg or not _holds_its_phase(scenario):
        return ""
    remedy = "`carrier_ghz`, such as 60" if _carrier_acts(scenario) else "`phase_walk_deg` to 180"
    return f"The channel's phase is known here, as it never is on a real route. Set {remedy}."


def changes_for_new_file(scenario: Scenario) -> dict[str, Any]:
    """What makes the race on the scenario's file a fair one: an unknown phase, and who can cope.

    A file with no ranges or delays for a carrier to act on gets a new phase in every slot.
    """
    changes: dict[str, Any] = {}
    bare = scenario.replace(carrier_ghz=None, ray_carrier_ghz=None)
    if scenario.rays and not _holds_its_phase(bare):  # the file brings its own carrier
        changes |= {"carrier_ghz": None, "ray_carrier_ghz": None}
    elif _carrier_acts(scenario):
        changes["carrier_ghz"] = scenario.carrier_ghz or scenario.ray_carrier_ghz or CARRIER_GHZ
    elif _holds_its_phase(bare):
        changes |= {"carrier_ghz": None, "phase_walk_deg": 180.0}
    # Someone's own tracker stays in the race, whatever it needs.
    own = [name for name in scenario.trackers if is_plugin(TRACKERS[name])]
    return changes | {"trackers": tuple(dict.fromkeys([*power_only_trackers(), *own]))}


def _holds_its_phase(scenario: Scenario) -> bool:
    """Whether the scenario has a route, and one that leaves the channel's phase alone."""
    if scenario.rays:
        return phase_is_steady(rays_of(scenario))
    on_route = scenario.motion in ("drive-by", "track")
    return on_route and not (scenario.carrier_ghz and _carrier_acts(scenario))


def _carrier_acts(scenario: Scenario) -> bool:
    """Whether a carrier would change the phase from slot to slot."""
    if scenario.track:
        return sighting_of(scenario).offset_m is not None
    if not scenario.rays:
        return scenario.motion == "drive-by"
    carrier_ghz = scenario.carrier_ghz or scenario.ray_carrier_ghz or CARRIER_GHZ
    try:
        return not phase_is_steady(rays_of(scenario.replace(carrier_ghz=carrier_ghz)))
    except InputError:  # it has no delays
        return False


def _file_report(scenario: Scenario) -> tuple[str, ...]:
    if scenario.track:
        sighting = sighting_of(scenario)
        report, length = sighting.report, sighting.slots_at(scenario.pilot_rate)
        if scenario.rectangular or scenario.element != "isotropic":  # it is slow on a long track
            report += _directions_report(scenario, *sighting.angles_at(sighting.time_s))
        if sighting.offset_m is None:
            report += tuple(
                f"`{key}` is ignored, because the track holds angles and no range."
                for key in ("carrier_ghz", "path_loss_exponent")
                if getattr(scenario, key)
            )
    elif scenario.beam_powers:
        return _sweeps_report(scenario)
    elif scenario.rays:
        rays = rays_of(scenario)
        report, length = rays.report, len(rays.sines)
        report += _directions_report(scenario, rays.azimuths[:, 0], rays.elevations[:, 0])
    else:
        return ()
    if (scenario.slots or 0) > length:
        report += (
            f"The file ends at slot {length:,}, and `slots` is more. From there on, nothing moves.",
        )
    return report


def _directions_report(scenario: Scenario, azimuths: Reals, elevations: Reals) -> tuple[str, ...]:
    """What only a rectangle or a real element makes of the mobile's directions."""
    notes = []
    if scenario.rectangular:
        low, high = (f"{end:z.0f}°" for end in np.degrees([elevations.min(), elevations.max()]))
        span = f"is {low} throughout" if low == high else f"runs from {low} to {high}"
        notes.append(f"The elevation {span}.".replace("-", "−"))
    if scenario.element != "isotropic" and (behind := int((np.cos(azimuths) < 0).sum())):
        notes.append(
            f"At {behind:,} of its {len(azimuths):,} places the mobile is behind the array"
            f"{', which faces +x' if scenario.rays else ''}. There the `element` takes 23 to 30 dB."
        )
    return tuple(notes)


def _sweeps_report(scenario: Scenario) -> tuple[str, ...]:
    sweeps = sweeps_of(scenario)
    span = f"The beams are taken to span ±{scenario.beam_span_deg:g}°, with the first on the left."
    if angles := sweeps.angles_deg:
        ends = f"{angles[0]:z.4g}° to {angles[-1]:z.4g}°".replace("-", "−")
        span = f"The beams point from {ends}, as the file says, so `beam_span_deg` has no effect."
    notes = [*sweeps.report, span]
    if scenario.rows > 1:
        notes.append("Measured sweeps stay a line of beams, so `rows` has no effect on them.")
    modelled = scenario.replace(motion="rotation", rows=1)
    idle = [
        f"`{key}`"
        for key in scenario.changes()
        if SETTINGS[key].group != "Motion"
        and key != "rows"
        and SETTINGS[key].applies(modelled)
        and not SETTINGS[key].applies(scenario)
    ]
    if idle:
        notes.append(f"These have no effect on measured sweeps: {', '.join(idle)}.")
    if (scenario.slots or 0) > len(sweeps.powers):
        notes.append(f"The run ends with the file, at slot {len(sweeps.powers):,}.")
    return tuple(notes)
