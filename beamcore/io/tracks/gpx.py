"""Read the points of a GPX 1.0 or 1.1 track or route, even where the XML is cut off or flawed.

Each point is matched on its own, since an XML parser that recovers from a flaw may swallow all
that follows it.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from html import escape, unescape
from itertools import chain

import numpy as np

from beamcore.errors import InputError, counted, quoted
from beamcore.io.track import TrackReading
from beamcore.io.tracks.column import Column
from beamcore.io.tracks.outliers import without_placeholders
from beamcore.io.tracks.points import TrackPoints, check_count, pick_track
from beamcore.io.tracks.timestamps import read_timestamps

_KINDS = {"trk": "track", "rte": "route"}
_FIELDS = ("lat", "lon", "ele", "time")
_ENTITIES = re.compile(r"<!ENTITY|<!DOCTYPE\s+\S+\s+(?:SYSTEM|PUBLIC)\b")
_POINT_PREFIX = re.compile(r"<([\w.-]{1,40}+:|)(?:trk|rte|w)pt\b")
#: What holds no point, though it may look like one. An extension can have a time of its own.
_IGNORED = re.compile(
    r"<!--(?:(?!<!--).)*?-->|<!\[CDATA\[((?:(?!<!\[CDATA\[).)*?)\]\]>"
    r"|<extensions\b[^<>]*(?<!/)>(?:[^<]++|<(?!/?(?:extensions|trkpt|rtept)\b))*+</extensions\s*>",
    re.S,
)
#: A point, or a path up to its first point. It never reaches into the next one.
_PART = re.compile(
    r"""<(trk|rte|w)(pt|)(?![\w.:-])
    (?: \s+lat\s*=\s*["']([^"'<>]*)["'](?=[\s/>])
      | \s+lon\s*=\s*["']([^"'<>]*)["'](?=[\s/>])
      | \s*+[^<>\s/]++ | \s*+/(?!>)
    ){0,100} \s*
    (?: (/>) | >
      (?: <ele\b[^<>]*>([^<>]*)</ele\b>?
        | <time\b[^<>]*>([^<>]*)</time\b>?
        | <name\b[^<>]*>([^<>]*)
        | [^<]++ | <(?!/?(?:trk|rte|w)(?:pt)?[\s/>])
      ){0,2000} (</\1pt)?
    )?""",
    re.VERBOSE,
)


@dataclass
class _Path:
    """A track or a route."""

    kind: str
    name: str = ""
    cells: list[str] = field(default_factory=list)  #: `_FIELDS`, point after point

    def __str__(self) -> str:
        name = quoted(self.name) if self.name else "without a name"
        return f"{self.kind} {name}, {len(self.cells) // len(_FIELDS):,} points"


def read_gpx(text: str, reading: TrackReading) -> TrackPoints:
    """One track or route, with its segments joined."""
    check_count(text.count("lat="))
    if _ENTITIES.search(text):
        raise InputError(
            "The file declares XML entities or an external DTD, which are not read. "
            "Remove its DOCTYPE."
        )
    if (first := _POINT_PREFIX.search(text)) and first[1]:  # any other prefix is an extension's
        text = text.replace(f"<{first[1]}", "<").replace(f"</{first[1]}", "</")
    paths = _paths(_IGNORED.sub(lambda found: escape(found[1] or ""), text), reading)
    path = paths[pick_track(list(map(str, paths)), reading)]
    reading.note(f"Read the GPX {path}, in degrees and metres as GPX prescribes.")
    *numbers, time = (Column(name, path.cells[k :: len(_FIELDS)]) for k, name in enumerate(_FIELDS))
    reading.show(chain([_FIELDS], zip(*(c.cells for c in (*numbers, time)), strict=True)))
    lat, lon, height = (column.numbers(".,", reading)[0] for column in numbers)
    clock = None if reading.options.interval_s else read_timestamps(time, None, ".", reading)
    return TrackPoints(
        "geographic", np.column_stack([lat, lon]), clock, without_placeholders(height)
    )


def _paths(text: str, reading: TrackReading) -> list[_Path]:
    """The tracks and then the routes, with those of their points that have both tags."""
    paths: list[_Path] = []
    skipped: Counter[str] = Counter()
    for part in _PART.finditer(text):
        tag, is_point, lat, lon, is_empty, height, time, name, is_closed = part.groups("")
        if tag == "w":
            skipped["waypoint"] += 1
        elif not is_point:
            paths.append(_Path(_KINDS[tag], unescape(name[:200])))
        elif not (is_empty or is_closed):
            skipped["unfinished point"] += 1
        else:
            if not paths or paths[-1].kind != _KINDS[tag]:
                paths.append(_Path(_KINDS[tag]))
            paths[-1].cells += lat, lon, height, time
    if "gpx>" not in text[-1000:]:
        reading.note("The GPX file is cut off, and its whole points are read.")
    reading.notes += [f"Skipped {counted(count, kind)}." for kind, count in skipped.items()]
    if not (paths := [path for path in paths if path.cells]):
        held = "only waypoints" if skipped["waypoint"] else "no point"
        kind = (
            f"holds no track or route: it has {held}" if "<gpx" in text else "is XML, but not GPX"
        )
        raise InputError(f"{reading.name} {kind}. Export a recorded track as GPX or CSV.")
    return sorted(paths, key=lambda path: path.kind == "route")
