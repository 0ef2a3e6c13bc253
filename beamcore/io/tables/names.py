"""What a column's name says: the role that the column plays, and its unit."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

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
        "time": "time t timestamp stamp datetime elapsed epoch utc clock zeit uhrzeit temps "
        "tow itow timecode",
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
        "ft": "ft feet foot imperial",
        "deg": "deg degs degree degrees",
        "deg-e7": "e7",
        "rad": "rad rads radian radians",
        "mrad": "mrad",
        "db": "db dbm dbw dbfs dbi",
        "mw": "mw uw μw watt watts linear",
    }
)
TIME_FORMAT = re.compile(
    r"(?<![a-z])(?:hh?:?mm(?::?ss)?|m(?:m|in)?:s(?:s|ec)?)(?:\.[sf0]+)?(?![a-z])", re.I
)
_DATE_FORMAT = re.compile(r"(?<![a-z])(?:(?:yy(?:yy)?|mm|dd)[-/.]?){3}T?", re.I)
_HEMISPHERES = re.compile(r"(?<![a-z])(?:N ?/ ?S|S ?/ ?N|E ?/ ?W|W ?/ ?E)(?![a-z])", re.I)
# Words that leave a name's meaning as it is, and words that make it another quantity.
_FILLER = re.compile("in|of|gps|gnss|pos|position|coord|coordinate|unix|iso|msl|wgs84|week")
_OTHER_QUANTITY = re.compile(
    "vel|velocity|speed|rate|acc|accel|acceleration|accuracy|err|error|std|sd|sigma|var|variance"
    "|gyro|mag|roll|pitch|yaw|heading|course|home|delta|zone|geoid|orientation|ori|orient|att"
    "|attitude|quat|quaternion|rot|rotation|euler|angular|ang|omega|twist|bias|cov|covariance"
    "|gyr|gyroscope|accelerometer|magnetometer|gravity|force|torque|mps2?|s2|kmh|kph|dps"
    "|dot|ddot|lin|linear"
)
# Pose files name each vector by a letter: p_x or tx, beside q_x, vx, w_x, a_x and b_w_x.
_POSITION = re.compile(
    "p|t|pos|position|trans|translation|loc|location|coords?|coordinates?|point|pose|xyz?"
)
_OTHER_VECTOR = re.compile("[qvwabg]|b[agw]")
_FUSED_AXIS = re.compile("([ptqv]|pos|vel|acc|rot|quat)([wxyz])")
_PLACE = re.compile("gps|gnss|geo|geom|geometry|wkt|fix|place|standort")
_FUSED_PAIR = re.compile("(lat|lon|lng|long)(lat|lon|lng|long)")
_UNPROVEN = 10  # the doubt of a name that is little more than a letter
_TRACK_LABEL = re.compile("(track|trip|vehicle|device|run) (id|fid|no|number|name)")


@dataclass(frozen=True)
class ColumnMeaning:
    """A name's role, and how much of the name the role and a unit leave unexplained."""

    role: str
    doubt: int


@lru_cache(maxsize=1024)  # each candidate header and each remark asks about the same few
def words_of(name: str) -> tuple[str, ...]:
    """The words of a name such as "TimeUS", "time_s" or "Angle (°)", in lower case."""
    name = unicodedata.normalize("NFKC", name.replace("º", "°"))
    name = re.sub(r"°(?: ?[NSEW]\b)?", " deg ", name)  # the S of "°S" is not seconds
    name = _HEMISPHERES.sub(" ", _DATE_FORMAT.sub(" date ", TIME_FORMAT.sub(" clock ", name)))
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())
    fused = (_FUSED_AXIS.fullmatch(word) or _FUSED_PAIR.fullmatch(word) for word in words)
    words = [
        part
        for word, parts in zip(words, fused, strict=True)
        for part in (parts.groups() if parts else [word])
    ]
    # The letters between a vector and its axis name frames, so p_RS_S_x is not in seconds.
    axis = next((k for k, word in enumerate(words) if word in ("x", "y", "z")), 0)
    return tuple(
        f"{word}'" if 0 < k < axis and word in ("s", "m", "h") else word
        for k, word in enumerate(words)
    )


def units_of(name: str) -> list[str]:
    """The different units that a name mentions, in order."""
    return list(dict.fromkeys(_UNITS[word] for word in words_of(name) if word in _UNITS))


def unit_of(name: str) -> str | None:
    """The last unit that a name mentions."""
    return next(reversed(units_of(name)), None)


def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else."""
    words = words_of(text)
    return len(words) == 1 and words[0] in _UNITS


def is_track_label(name: str) -> bool:
    """Whether the column tells several tracks apart, as "vehicle_id" does."""
    return bool(_TRACK_LABEL.fullmatch(" ".join(words_of(name))))


def is_other_quantity(name: str) -> bool:
    """Whether the name is that of a speed, an attitude, an error or the like."""
    return any(map(_OTHER_QUANTITY.fullmatch, words_of(name)))


def is_position(name: str) -> bool:
    """Whether a column of this name could hold a whole position, as "GPS" or "lat_lon" could."""
    words = words_of(name)
    is_place = any(_POSITION.fullmatch(word) or _PLACE.fullmatch(word) for word in words)
    return (is_place or bool(coordinate_order(name))) and not is_other_quantity(name)


def is_geographic(name: str) -> bool:
    """Whether a position of this name is a latitude and a longitude."""
    return bool({"gps", "gnss"} & set(words_of(name))) or "lat" in coordinate_order(name)


def coordinate_order(name: str) -> tuple[str, ...]:
    """The two coordinates that a name such as "lon_lat" mentions, in order, or nothing."""
    roles = [_ROLES.get(word, "") for word in words_of(name.lower().replace("xy", " x y "))]
    order = tuple(role for role in roles if role in ("lat", "lon", "x", "y"))
    return order if sorted(order) in (["lat", "lon"], ["x", "y"]) else ()


def vector_of(name: str) -> tuple[str, str]:
    """The vector that a name such as "p_W_x [m]" is a part of, and its axis, if it has one."""
    words = [word for word in words_of(name) if word not in _UNITS]
    axes = [k for k, word in enumerate(words) if word in ("w", "x", "y", "z")]
    axis = words.pop(axes[-1]) if axes else ""
    return " ".join(words), axis


def meaning_of(name: str) -> ColumnMeaning | None:
    """The role that a name suggests, if any."""
    all_words = words_of(name)
    words = [word for word in all_words if not _FILLER.fullmatch(word)]
    if words[:1] == ["t"] and {"x", "y", "z"} & set(words):
        words = words[1:]  # a translation, not a time
    units = {_UNITS[word] for word in words if word in _UNITS}
    roles = [_ROLES[word] for word in words if word in _ROLES]
    others = [word for word in words if word not in _UNITS and word not in _ROLES]
    if not roles and not others and units and units <= SECONDS.keys():
        if max(map(len, words)) > 1:
            return ColumnMeaning("time", 1)  # "seconds", "millis"
        return ColumnMeaning("time", _UNPROVEN) if len(words) == 1 else None  # H_S is a speed
    if not roles or any(map(_OTHER_QUANTITY.fullmatch, others)):
        return None
    role = "date" if "date" in roles and not {"time", "clock"} & set(words) else roles[0]
    # The wrong unit gives another quantity away: "x (m/s)", "elevation_deg".
    if not units <= ROLE_UNITS[role].keys():
        return None
    if others and (role in ("x", "y") or {"z", "up"} & set(words)):
        if any(map(_POSITION.fullmatch, all_words)):
            return ColumnMeaning(role, len(others))
        if _OTHER_VECTOR.fullmatch(others[0]):
            return ColumnMeaning(role, _UNPROVEN + 1) if units & METRES.keys() else None
        return ColumnMeaning(role, len(others) if units else _UNPROVEN)
    return ColumnMeaning(role, len(others))
