"""The recording that a scenario replays, read from its file once and then remembered."""

from dataclasses import fields
from functools import lru_cache

from beamcore.files.rays import read_rays
from beamcore.files.source import DataFile
from beamcore.geometry import Sighting, sight
from beamcore.recordings import Rays, Track, TrackOptions
from beamcore.scenario import Scenario

_read_rays = lru_cache(maxsize=4)(read_rays)
_sight = lru_cache(maxsize=4)(sight)


def sighting_of(scenario: Scenario) -> Sighting:
    """The scenario's track, as its base station sees it."""
    options = {f.name: getattr(scenario, f"track_{f.name}") for f in fields(TrackOptions)}
    track = _read_track(scenario.track, TrackOptions(**options))
    return _sight(track, scenario.station, scenario.station_height_m, scenario.facing_deg)


def rays_of(scenario: Scenario) -> Rays:
    """The scenario's ray-traced channel."""
    return _read_rays(scenario.rays, scenario.ray_rx, scenario.ray_tx, scenario.ray_carrier_ghz)


def what_was_read(scenario: Scenario) -> tuple[str, ...]:
    """Sentences on how the scenario's file was understood, if it has one."""
    if scenario.track:
        sighting = sighting_of(scenario)
        report, length = sighting.report, sighting.slots_at(scenario.pilot_rate)
    elif scenario.rays:
        rays = rays_of(scenario)
        report, length = rays.report, len(rays.sines)
    else:
        return ()
    if (scenario.slots or 0) > length:
        report += (
            f"The file ends at slot {length:,}, and `slots` is more. From there on, nothing moves.",
        )
    return report


@lru_cache(maxsize=4)
def _read_track(file: DataFile, options: TrackOptions) -> Track:
    from beamcore.files.tracks import read_track  # brings in pandas, which is slow to import

    return read_track(file, options)
