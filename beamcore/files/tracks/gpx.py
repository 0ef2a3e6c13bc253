"""Read the points of a GPX 1.0 or 1.1 track or route."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime

import gpxpy
import numpy as np
from defusedxml import DefusedXmlException, ElementTree
from gpxpy.gpx import GPX, GPXException, GPXRoutePoint, GPXTrackPoint

from beamcore.errors import InputError, quoted
from beamcore.files.tracks.options import pick_track
from beamcore.files.tracks.points import Points, check_count, without_placeholders
from beamcore.recordings import TrackOptions

# XML allows space around a value and any prefix for the namespace, but gpxpy does not.
_PADDED_VALUE = re.compile(r"<(time|ele)>([^<]*)")
_ROOT_PREFIX = re.compile(r"<(\w+:)gpx\b")


def read_gpx(text: str, options: TrackOptions, notes: list[str]) -> Points:
    """One track or route, with its segments joined."""
    check_count(text.count("lat="))
    gpx = _parse(text.lstrip())
    paths: list[tuple[str, str | None, Sequence[GPXTrackPoint | GPXRoutePoint]]] = [
        ("track", track.name, [point for part in track.segments for point in part.points])
        for track in gpx.tracks
    ]
    paths += [("route", route.name, route.points) for route in gpx.routes]
    paths = [(kind, name, points) for kind, name, points in paths if points]
    if not paths:
        raise InputError(
            f"The GPX file holds no track or route{', only waypoints' * bool(gpx.waypoints)}. "
            "Export a recorded track."
        )
    labels = [
        f"{kind} {quoted(name) if name else 'without a name'}, {len(points):,} points"
        for kind, name, points in paths
    ]
    chosen = pick_track(labels, options.number, notes)
    notes.append(f"Read the GPX {labels[chosen]}, in degrees and metres as GPX prescribes.")
    *_, points = paths[chosen]
    rows = np.array(
        [(p.latitude, p.longitude, _seconds(p.time), p.elevation) for p in points], dtype=float
    )
    return Points("geographic", rows[:, :2], rows[:, 2], without_placeholders(rows[:, 3]))


def _parse(text: str) -> GPX:
    try:
        # Entities are declared before the root element, so the guarded parser can stop there.
        _, root = next(ElementTree.iterparse(io.StringIO(text), events=["start"]))
        root_name = root.tag.rpartition("}")[2]
        if root_name == "gpx":
            return gpxpy.parse(_plain(text))
    except DefusedXmlException:
        raise InputError(
            "The file declares XML entities, which are refused because they can expand without "
            "limit. Remove its DOCTYPE."
        ) from None
    except (GPXException, SyntaxError, ValueError, RecursionError) as error:
        raise InputError(
            f"The file is not valid GPX: {quoted(str(error), 160)}. Mend it or export it again."
        ) from None
    raise InputError(
        f"The file is XML with the root {quoted(root_name)}, not GPX. Export it as GPX or CSV."
    )


def _plain(text: str) -> str:
    if prefix := _ROOT_PREFIX.search(text):
        text = text.replace(f"<{prefix[1]}", "<").replace(f"</{prefix[1]}", "</")
    return _PADDED_VALUE.sub(lambda match: f"<{match[1]}>{match[2].strip()}", text)


def _seconds(time: datetime | None) -> float | None:
    """Seconds since 1970. GPX times are UTC unless they say otherwise."""
    try:
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp() if time else None
    except (ValueError, OverflowError):  # a zone such as +99:00
        return None
