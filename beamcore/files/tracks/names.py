"""What a column's name says: the role that the column plays, and its unit."""

import math
import re
import unicodedata
from dataclasses import dataclass

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": 86400.0}
METRES = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048}
DEGREES = {"deg": 1.0, "deg-e7": 1e-7, "rad": 180 / math.pi, "mrad": 0.18 / math.pi}

ROLE_UNITS = {
    "time": SECONDS,
    "date": SECONDS,
    "angle": DEGREES,
    "x": METRES | DEGREES,
    "y": METRES | DEGREES,
    "lat": DEGREES,
    "lon": DEGREES,
    "height": METRES,
}


def _index(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_ROLES = _index(
    {
        "time": "time t timestamp stamp datetime elapsed epoch utc clock zeit uhrzeit temps",
        "date": "date datum",
        "angle": "angle theta θ azimuth az aoa doa winkel",
        "x": "x east easting",
        "y": "y north northing",
        "lat": "lat latitude",
        "lon": "lon lng long longitude",
        "height": "height alt altitude ele elev elevation z up",
    }
)
_UNITS = _index(
    {
        "s": "s sec secs second seconds",
        "ms": "ms msec millis millisec millisecond milliseconds",
        "us": "us μs usec μsec micros microsec microsecond microseconds",
        "ns": "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
        "min": "min mins minute minutes",
        "h": "h hr hour hours",
        "days": "days",
        "m": "m metre metres meter meters",
        "mm": "mm millimetres millimeters",
        "cm": "cm centimetres centimeters",
        "km": "km kilometres kilometers",
        "ft": "ft feet foot",
        "deg": "deg degs degree degrees",
        "deg-e7": "e7",
        "rad": "rad rads radian radians",
        "mrad": "mrad",
    }
)
# Words that leave a name's meaning as it is, and words that make it another quantity.
_FILLER = re.compile("in|of|gps|gnss|pos|position|coord|coordinate|unix|iso|msl|wgs84")
_OTHER_QUANTITY = re.compile(
    "vel|velocity|speed|rate|acc|accel|acceleration|accuracy|err|error|std|sd|sigma|var|variance"
    "|gyro|mag|roll|pitch|yaw|heading|course|home|delta|zone|geoid|orientation"
)
_TRACK_LABEL = re.compile("(track|trip|vehicle|device|run) (id|fid|no|number|name)")


@dataclass(frozen=True)
class Meaning:
    """A name's role, and how many of its words the role and a unit leave unexplained."""

    role: str
    doubt: int


def words_of(name: str) -> list[str]:
    """The words of a name such as "TimeUS", "time_s" or "Angle (°)", in lower case."""
    name = unicodedata.normalize("NFKC", name.replace("º", "°"))
    name = re.sub(r"°(?: ?[NSEW]\b)?", " deg ", name)  # the S of "°S" is not seconds
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def unit_of(name: str) -> str | None:
    """The last unit that a name mentions."""
    units = [_UNITS[word] for word in words_of(name) if word in _UNITS]
    return units[-1] if units else None


def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else."""
    words = words_of(text)
    return len(words) == 1 and words[0] in _UNITS


def is_track_label(name: str) -> bool:
    """Whether the column tells several tracks apart, as "vehicle_id" does."""
    return bool(_TRACK_LABEL.fullmatch(" ".join(words_of(name))))


def meaning_of(name: str) -> Meaning | None:
    """The role that a name suggests, if any."""
    words = [word for word in words_of(name) if not _FILLER.fullmatch(word)]
    units = {_UNITS[word] for word in words if word in _UNITS}
    roles = [_ROLES[word] for word in words if word in _ROLES]
    others = [word for word in words if word not in _UNITS and word not in _ROLES]
    if not roles and not others and units and units <= SECONDS.keys():
        return Meaning("time", 1)  # "seconds", "millis"
    if not roles or any(map(_OTHER_QUANTITY.fullmatch, others)):
        return None
    role = "date" if "date" in roles and "time" not in words else roles[0]
    # The wrong unit gives another quantity away: "x (m/s)", "elevation_deg".
    return Meaning(role, len(others)) if units <= ROLE_UNITS[role].keys() else None
