"""Read the points of a GPX 1.0 or 1.1 track or route, even where the XML is cut off or flawed.

The file streams through the parser once. If its structure proves to be broken, each point is
parsed again on its own, since a parser that recovers may swallow all that follows a flaw.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from html import escape
from itertools import chain, pairwise

import numpy as np
import pandas as pd
from lxml import etree

from beamcore.errors import InputError, quoted
from beamcore.io.track import TrackOptions
from beamcore.io.tracks.clock import CALENDAR, Clock
from beamcore.io.tracks.options import pick_track
from beamcore.io.tracks.outliers import without_placeholders
from beamcore.io.tracks.points import TrackPoints, check_count
from beamcore.io.tracks.timestamps import parse_timestamps
from beamcore.physics.types import Reals

_PATH_KINDS = {"trk": "track", "rte": "route"}
_POINT_KINDS = {"trkpt": "track", "rtept": "route"}
_FIELDS = ("lat", "lon", "ele", "time")
_CHUNK = 65_536
_PARSER_OPTIONS = {
    "encoding": "utf-8",
    "recover": True,
    "resolve_entities": False,
    "remove_blank_text": True,
    "remove_comments": True,
    "remove_pis": True,
}

_PREFIX = r"(?:[\w.-]{1,40}:)?"
_PREFIXED = re.compile(r"(?<=<)(/?)[\w.-]{1,40}:")
_ROOT = re.compile(rf"<!--.*?(?:-->|\Z)|<{_PREFIX}([^\W\d][\w.-]*)", re.S)
_PART_START = re.compile(rf"<{_PREFIX}(trkpt|rtept|trk|rte|wpt)(?![\w.:-])")
_POINT_START = re.compile(r"pt(?<=trkpt|rtept)\s")  # led by plain letters, which is much faster
_WHOLE_POINT = re.compile(rf"<[^<>]*/>|(<[^<>]*>)(.*?)(</{_PREFIX}(?:trk|rte)pt\s*>)", re.S)
_NEEDED = re.compile(
    rf"<{_PREFIX}extensions\b[^<>]*(?<!/)>.*?(?:extensions\s*>|\Z)"
    rf"|(<{_PREFIX}(ele|time)\b[^<>]*>[^<>]*</{_PREFIX}\2\s*>)",
    re.S,
)
_VERBATIM = re.compile(r"<!--(?:(?!<!--).)*?-->|<!\[CDATA\[((?:(?!<!\[CDATA\[).)*?)\]\]>", re.S)
# Left alone, these would vanish from a value and could leave another number in its place.
_ILLEGAL = re.compile(
    r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)|<(?![\w/])|[\0-\b\v\f\x0e-\x1f]"
)
_REFERENCE = re.compile(r"&#(?:x([\da-fA-F]+)|(\d+));")
_EXTERNAL_DTD = re.compile(r"<!DOCTYPE\s+\S+\s+(?:SYSTEM|PUBLIC)\b", re.I)


@dataclass
class _Path:
    """A track or a route."""

    kind: str
    name: str | None = None
    cells: list[str | None] = field(default_factory=list)  #: `_FIELDS`, point after point

    def __str__(self) -> str:
        name = quoted(self.name) if self.name else "without a name"
        return f"{self.kind} {name}, {len(self.cells) // len(_FIELDS):,} points"


def read_gpx(text: str, options: TrackOptions, notes: list[str]) -> TrackPoints:
    """One track or route, with its segments joined."""
    check_count(text.count("lat="))
    _check_prolog(text)
    text = _REFERENCE.sub(_legal_reference, text)
    paths = _stream(text, notes)
    if paths is None:
        paths = _salvage(text, notes)
    paths = sorted((path for path in paths if path.cells), key=lambda path: path.kind == "route")
    if not paths:
        only_waypoints = ", only waypoints" if re.search(f"<{_PREFIX}wpt", text) else ""
        raise InputError(
            f"The GPX file holds no track or route{only_waypoints}. Export a recorded track."
        )
    path = paths[pick_track(list(map(str, paths)), options.number, notes)]
    notes.append(f"Read the GPX {path}, in degrees and metres as GPX prescribes.")
    *numbers, times = (
        pd.Series(path.cells[k :: len(_FIELDS)], dtype=object, name=name).fillna("")
        for k, name in enumerate(_FIELDS)
    )
    lat, lon, height = (_numbers(cells, notes) for cells in numbers)
    clock = Clock(np.full(len(times), np.nan), CALENDAR)
    if options.interval_s is None:
        clock, _ = parse_timestamps(times.str.strip(), options)
        _note_unreadable(times, clock.time_s, notes)
    return TrackPoints(
        "geographic", np.column_stack([lat, lon]), clock, without_placeholders(height)
    )


def _check_prolog(text: str) -> None:
    if "<!ENTITY" in text or _EXTERNAL_DTD.search(text, 0, _CHUNK):
        raise InputError(
            "The file declares XML entities or an external DTD. They are refused, because they "
            "can expand without limit or read other files. Remove its DOCTYPE."
        )
    root = next((match[1] for match in _ROOT.finditer(text) if match[1]), "")
    if root != "gpx" and not _POINT_START.search(text):
        raise InputError(
            f"The file is XML with the root {quoted(root)}, not GPX. Export it as GPX or CSV."
        )


def _legal_reference(reference: re.Match[str]) -> str:
    """A parser that recovers would put half of a surrogate pair into its text, and fail on it."""
    hexadecimal, decimal = reference.groups()
    code = int((hexadecimal or decimal).lstrip("0")[:8] or "0", 16 if hexadecimal else 10)
    is_legal = code in (9, 10, 13) or 32 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF
    return reference[0] if is_legal else "?"


def _stream(text: str, notes: list[str]) -> list[_Path] | None:
    """The paths of a file that is sound as far as it goes, or else None."""
    tags = [f"{{*}}{name}" for name in (*_POINT_KINDS, *_PATH_KINDS, "gpx")]
    parser = etree.XMLPullParser(["end"], tag=tags, **_PARSER_OPTIONS)
    paths: dict[etree._Element, _Path] = {}
    segment, is_closed = None, False
    for start in range(len(text) - len(text.lstrip()), len(text), _CHUNK):
        chunk = text[start : start + _CHUNK]
        if ">" not in chunk and chunk.count("<") > 1:
            return None  # tags that never end would take the parser minutes
        parser.feed(chunk.encode(errors="replace"))
        if parser.feed_error_log.filter_from_fatals():
            return None
        for _, element in parser.read_events():
            tag = element.tag
            if not tag.endswith("pt"):
                is_closed = element.getparent() is None
                continue
            if (parent := element.getparent()) is None:
                return None
            if parent is not segment:
                segment = parent
                owner = next(element.iterancestors("{*}trk", "{*}rte"), parent)
                path = paths.setdefault(owner, _Path(_POINT_KINDS[tag[-5:]], _name_of(owner)))
            path.cells += _fields_of(element)
        if segment is not None:
            del segment[:-1]  # what has been read need not stay in memory
    # Some releases of libxml2 report nothing past 100 flaws, so the points are counted as well.
    whole = sum(len(path.cells) for path in paths.values()) // len(_FIELDS)
    unfinished = _count_points(text, whole) - whole
    if is_closed and paths and unfinished <= 0:
        if flaws := parser.feed_error_log.filter_from_errors():
            notes.append(f"Skipped a flaw in the XML: {quoted(flaws[0].message, 120)}.")
        return list(paths.values())
    # A comment or a quotation that is never closed looks like the file's end, but hides points.
    if is_closed or unfinished > 1 or text.rstrip().endswith("gpx>"):
        return None
    skipped = ", and an unfinished one is skipped" if unfinished > 0 else ""
    notes.append(f"The GPX file is cut off. Its whole points are read{skipped}.")
    return list(paths.values())


def _count_points(text: str, expected: int) -> int:
    """The points that start in the text, outside comments. The plainest count is far quicker."""
    if text.count(" lat=") == expected > 0:
        return expected
    return len(_POINT_START.findall(_VERBATIM.sub("", text)))


def _salvage(text: str, notes: list[str]) -> list[_Path]:
    """The paths of a malformed file, from those points that have both of their tags."""
    parser = etree.XMLParser(**_PARSER_OPTIONS)
    paths: list[_Path] = []
    broken = 0
    for tag, part in _parts(text):
        if tag in _PATH_KINDS:
            paths.append(_Path(_PATH_KINDS[tag], _name_of(_parse(part, parser))))
        elif tag in _POINT_KINDS:
            if not (whole := _WHOLE_POINT.match(part)):
                broken += 1
                continue
            if not paths or paths[-1].kind != _POINT_KINDS[tag]:
                paths.append(_Path(_POINT_KINDS[tag]))
            needed = "".join(child for child, _ in _NEEDED.findall(whole[2] or ""))
            bare = f"{whole[1]}{needed}{whole[3]}" if whole[1] else whole[0]
            paths[-1].cells += _fields_of(_parse(bare, parser))
    notes.append(
        "The GPX file is not well-formed XML, so its points are read one by one. "
        + (f"Skipped {broken:,} that did not end." if broken else "Only the flaws are skipped.")
    )
    return paths


def _parse(part: str, parser: etree.XMLParser) -> etree._Element:
    """The element, without prefixes, which may be no names. It is empty if nothing can be read."""
    with suppress(etree.XMLSyntaxError):
        element = etree.fromstring(_PREFIXED.sub(r"\1", part).encode(errors="replace"), parser)
        if element is not None:
            return element
    return etree.Element("unread")


def _parts(text: str) -> Iterator[tuple[str, str]]:
    """The tag and the text of each path's heading and each point, up to the start of the next."""
    text = _VERBATIM.sub(lambda match: escape(match[1] or ""), text)
    text = _ILLEGAL.sub(lambda match: {"&": "&amp;", "<": "&lt;"}.get(match[0], "?"), text)
    for start, following in pairwise(chain(_PART_START.finditer(text), [None])):
        assert start
        yield start[1], text[start.start() : following.start() if following else None]


def _name_of(path: etree._Element) -> str | None:
    return next((child.text for child in path if _local_name(child.tag) == "name"), None)


@lru_cache(maxsize=256)
def _local_name(tag: object) -> str:
    return str(tag).rpartition("}")[2].rpartition(":")[2]


def _fields_of(point: etree._Element) -> tuple[str | None, ...]:
    height = time = None
    for child in point:  # and no deeper, since an extension can have a time too
        name = _local_name(child.tag)
        if name == "ele" and height is None:
            height = child.text
        elif name == "time" and time is None:
            time = child.text
    return point.get("lat"), point.get("lon"), height, time


def _numbers(cells: pd.Series, notes: list[str]) -> Reals:
    with suppress(ValueError):  # the quick way, for a file with nothing missing
        return cells.to_numpy().astype(float)
    values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, copy=True)
    unread = np.isnan(values)
    values[unread] = pd.to_numeric(cells[unread].str.replace(",", "."), errors="coerce")
    if np.isfinite(values[unread]).any():
        notes.append(f"Commas in {quoted(cells.name)} are read as decimal commas.")
    _note_unreadable(cells, values, notes)
    return values


def _note_unreadable(cells: pd.Series, values: Reals, notes: list[str]) -> None:
    unread = cells[np.isnan(values)]
    if len(garbled := unread[unread.str.strip() != ""]):
        notes.append(
            f"Skipped an unreadable {quoted(cells.name)} at {len(garbled):,} of the points, "
            f"such as {quoted(garbled.iloc[0])} at point {garbled.index[0] + 1:,}."
        )
