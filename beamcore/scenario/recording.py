"""The recording that a scenario replays, read from its file once and then remembered."""

from collections.abc import Iterator
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from beamcore.io.geometry import TrackGeometry, view_from_station
from beamcore.io.rays import RayOptions, read_rays
from beamcore.io.source import DataFile
from beamcore.io.sweeps import MeasuredSweeps, SweepOptions, read_sweeps
from beamcore.io.track import Rays, TrackOptions
from beamcore.io.tracks import read_track
from beamcore.physics.array import BACK_LOSS_DB
from beamcore.physics.types import Reals
from beamcore.scenario.settings import SETTINGS, Scenario

_HARDWARE = (
    *("tilt_deg", "taper", "phase_bits", "element_phase_error_deg", "element_gain_error_db"),
    *("bandwidth_mhz", "tx_power_dbm"),
)


def file_of(scenario: Scenario) -> DataFile | None:
    """The file that the scenario replays, if its motion is a recorded one."""
    return scenario.track or scenario.rays or scenario.beam_powers


def geometry_of(scenario: Scenario) -> TrackGeometry:
    """The scenario's track, as its base station sees it."""
    file = scenario.track
    assert file
    options = _options(TrackOptions, "track", scenario)
    view = scenario.station, scenario.station_height_m, scenario.facing_deg
    read = partial(read_track, file, options)
    return file.parsed(
        (options, view), lambda: view_from_station(file.parsed(options, read), *view)
    )


def rays_of(scenario: Scenario) -> Rays:
    """The scenario's ray-traced channel."""
    file = scenario.rays
    assert file
    options = _options(RayOptions, "ray", scenario), scenario.carrier_ghz, scenario.facing_deg
    return file.parsed(options, lambda: read_rays(file, *options))


def measured_sweeps(scenario: Scenario) -> MeasuredSweeps:
    """The scenario's measured sweeps."""
    file = scenario.beam_powers
    assert file
    passes = scenario.beam_passes
    options = _options(SweepOptions, "beam", scenario)
    return file.parsed((passes, options), lambda: read_sweeps(file, passes, options))


def _options(kind: Any, prefix: str, scenario: Scenario) -> Any:
    return kind(*(getattr(scenario, f"{prefix}_{field.name}") for field in fields(kind)))


def phase_is_random(scenario: Scenario) -> bool:
    """Whether the channel's phase is new at every pilot.

    A few millimetres of range rotate the phase by 360°. So on a route the phase is random, unless a
    carrier or the file determines it.
    """
    if not scenario.real_route:
        return False
    if scenario.rays:
        return not rays_of(scenario).has_common_phase
    return not (scenario.carrier_ghz and has_range(scenario))


def has_range(scenario: Scenario) -> bool:
    """Whether the mobile's distance is known. On a track of angles it is not."""
    if scenario.track:
        return geometry_of(scenario).offset_m is not None
    return scenario.motion == "drive-by"


def is_shielded(scenario: Scenario) -> bool:
    """Whether a path may come from behind the array, and is then weakened."""
    if scenario.beam_powers or (scenario.ideal_route and SETTINGS["ideal_route"].applies(scenario)):
        return False
    tilt = scenario.tilt_deg
    if scenario.reflection_db is not None and tilt * scenario.reflection_elevation_deg > 0:
        return True
    if scenario.has_interferer and tilt * scenario.interferer_elevation_deg > 0:
        return True
    if file_of(scenario):
        recording = rays_of(scenario) if scenario.rays else geometry_of(scenario)
        return recording.behind(scenario.array).ever
    if scenario.motion == "drive-by":
        heights = scenario.height_m + np.array([0, scenario.climb_m])
        return bool(scenario.array.is_behind(0, np.arctan(heights / scenario.distance_m)).any())
    # Only a path on the side of the horizon that the array turns away from can be behind it.
    leaves_its_elevation = scenario.motion in ("orbit", "wander", "static-random")
    return bool(tilt) and (leaves_its_elevation or tilt * scenario.elevation_deg > 0)


def what_was_read(scenario: Scenario) -> tuple[str, ...]:
    """Sentences on how the scenario's file was understood, and on how its route is played."""
    return (*_file_report(scenario), *_route_report(scenario))


def _route_report(scenario: Scenario) -> Iterator[str]:
    if phase_is_random(scenario):
        block = scenario.coherence_slots
        often = f"every {block:,} slots" if block > 1 else "at every pilot"
        yield f"The channel's phase is new {often}, as on a real route."
    if scenario.real_route and is_shielded(scenario):
        yield f"What comes from behind the array is {BACK_LOSS_DB} dB down."
    start = np.radians([scenario.angle_deg, scenario.elevation_deg])
    if SETTINGS["angle_deg"].applies(scenario) and scenario.array.is_behind(*start):
        yield f"The mobile starts behind the tilted array, where it is {BACK_LOSS_DB} dB down."


def _file_report(scenario: Scenario) -> tuple[str, ...]:
    if scenario.track:
        geometry = geometry_of(scenario)
        report, length = geometry.report, geometry.slots_at(scenario.pilot_rate)
        if behind := geometry.behind(scenario.array).share:
            share = f"{behind:.0%}" if behind >= 0.01 else "under 1%"
            report += (f"The mobile is behind the array for {share} of the time.",)
        if scenario.planar:
            report += (_elevations_in_words(geometry.angles_at(geometry.time_s)[1]),)
    elif scenario.beam_powers:
        return _sweeps_report(scenario)
    elif scenario.rays:
        rays = rays_of(scenario)
        report, length = rays.report, len(rays.sines)
        if scenario.planar:
            report += (_elevations_in_words(rays.elevations[:, 0]),)
        if steps := round(length * rays.behind(scenario.array).share):
            report += (
                f"In {steps:,} of the {length:,} steps, the strongest ray comes from behind the "
                "array.",
            )
    else:
        return ()
    if (scenario.slots or 0) > length:
        report += (
            f"The file ends at slot {length:,}, and `slots` is more. From there on, nothing moves.",
        )
    return report


def _elevations_in_words(elevations: Reals) -> str:
    low, high = (f"{end:z.0f}°" for end in np.degrees([elevations.min(), elevations.max()]))
    span = f"is {low} throughout" if low == high else f"runs from {low} to {high}"
    return f"The elevation {span}.".replace("-", "−")


def _sweeps_report(scenario: Scenario) -> tuple[str, ...]:
    sweeps = measured_sweeps(scenario)
    span = f"The beams are taken to span ±{scenario.beam_span_deg:g}°, with the first on the left."
    if angles := sweeps.angles_deg:
        ends = f"{angles[0]:z.4g}° to {angles[-1]:z.4g}°".replace("-", "−")
        span = f"The beams point from {ends}, as the file says."
    notes = [*sweeps.report, span]
    if idle := [f"`{key}`" for key in _HARDWARE if key in scenario.changes()]:
        notes.append(f"The powers were measured on real hardware, so {', '.join(idle)} cannot act.")
    if (scenario.slots or 0) > len(sweeps.powers):
        notes.append(f"The run ends with the file, at slot {len(sweeps.powers):,}.")
    return tuple(notes)
