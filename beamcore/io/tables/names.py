"""What the name of a track's column says: the role that it plays, and the vector that it is in."""

import re
from dataclasses import dataclass

from beamcore.io.tables.units import DEGREES, METRES, SECONDS, UNITS, by_spelling, words_of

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

_ROLES = by_spelling(
    {
        "time": "time t timestamp stamp datetime elapsed epoch utc clock zeit uhrzeit temps "
        "tow itow timecode",
        "date": "date datum",
        "angle": "angle theta θ azimuth az aoa doa winkel",
        "x": "x east easting",
        "y": "y north northing",
        "lat": "lat latitude",
        "lon": "lon lng long longitude",
        "height": "height hmsl alt altitude ele elev elevation z up down",
    }
)
# Words that leave a name's meaning as it is, and words that make it another quantity.
_FILLER = re.compile("in|of|gps|gnss|pos|position|coord|coordinate|unix|iso|msl|wgs84|week|ned|enu")
_OTHER_QUANTITY = re.compile(
    "vel|velocity|speed|rate|acc|accel|acceleration|accuracy|err|error|std|sd|sigma|var|variance"
    "|gyro|mag|roll|pitch|yaw|heading|course|home|delta|zone|geoid|orientation|ori|orient|att"
    "|attitude|quat|quaternion|rot|rotation|euler|angular|ang|omega|twist|bias|cov|covariance"
    "|gyr|gyroscope|accelerometer|magnetometer|gravity|force|torque|mps2?|s2|kmh|kph|dps"
    "|ecef|dot|ddot|lin|linear"
)
# Pose files name each vector by a letter: p_x or tx, beside q_x, vx, w_x, a_x and b_w_x.
_POSITION = re.compile(
    "p|t|pos|position|trans|translation|loc|location|coords?|coordinates?|point|pose|xyz?"
)
_OTHER_VECTOR = re.compile("[qvwabg]|b[agw]")
_PLACE = re.compile("gps|gnss|geo|geom|geometry|wkt|fix|place|standort")
UNPROVEN = 10  # the doubt of a name that is little more than a letter
_AXES = {"w", "x", "y", "z", "east", "north", "up", "down"}


@dataclass(frozen=True)
class ColumnMeaning:
    """A name's role, and how much of the name the role and a unit leave unexplained."""

    role: str
    doubt: int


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
    """The vector that a name such as "p_W_x [m]" or "ref_lat" is a part of, and any axis."""
    words = [word for word in words_of(name) if word not in UNITS]
    axes = [k for k, word in enumerate(words) if word in _AXES]
    axis = words.pop(axes[-1]) if axes else ""
    return " ".join(word for word in words if word not in _ROLES), axis


def meaning_of(name: str) -> ColumnMeaning | None:
    """The role that a name suggests, if any."""
    all_words = words_of(name)
    words = [word for word in all_words if not _FILLER.fullmatch(word)]
    if words[:1] == ["t"] and {"x", "y", "z"} & set(words):
        words = words[1:]  # a translation, not a time
    units = {UNITS[word] for word in words if word in UNITS}
    roles = [_ROLES[word] for word in words if word in _ROLES]
    others = [word for word in words if word not in UNITS and word not in _ROLES]
    if not roles and not others and units and units <= SECONDS.keys():
        if max(map(len, words)) > 1:
            return ColumnMeaning("time", 1)  # "seconds", "millis"
        return ColumnMeaning("time", UNPROVEN) if len(words) == 1 else None  # H_S is a speed
    if not roles or any(map(_OTHER_QUANTITY.fullmatch, others)):
        return None
    role = "date" if "date" in roles and not {"time", "clock"} & set(words) else roles[0]
    if {role, roles[-1]} <= {"x", "y"}:
        role = roles[-1]  # x_north points north
    # The wrong unit gives another quantity away: "x (m/s)", "elevation_deg".
    if not units <= ROLE_UNITS[role].keys():
        return None
    if others and (role in ("x", "y") or {"z", "up", "down"} & set(words)):
        if any(map(_POSITION.fullmatch, all_words)):
            return ColumnMeaning(role, len(others))
        if _OTHER_VECTOR.fullmatch(others[0]):
            return ColumnMeaning(role, UNPROVEN + 1) if units & METRES.keys() else None
        return ColumnMeaning(role, len(others) if units else UNPROVEN)
    return ColumnMeaning(role, len(others))
