"""The units that files use, and the words that state them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


def by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": 86400.0}
METRES = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048}
DEGREES = {"deg": 1.0, "deg-e7": 1e-7, "rad": 180 / math.pi, "mrad": 0.18 / math.pi}
DEGREES["semicircles"] = 180 / 2**31  # as in Garmin's FIT files
DECIBELS = {"db": 1.0, "half-db": 0.5, "quarter-db": 0.25, "tenth-db": 0.1}
UNITS = by_spelling(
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
        "semicircles": "semicircles",
        "db": "db dbm dbw dbfs dbi",
        "quarter-db": "qdb qdbm",
        "linear": "mw uw μw nw watt watts lin linear",
    }
)
_IN_WORDS = {
    "s": "seconds",
    "ms": "milliseconds",
    "us": "microseconds",
    "ns": "nanoseconds",
    "min": "minutes",
    "m": "metres",
    "cm": "centimetres",
    "mm": "millimetres",
    "ft": "feet",
    "deg": "degrees",
    "rad": "radians",
    "deg-e7": "degrees × 10⁷",
    "ddmm": "degrees and minutes run together",
    "db": "dB",
    "half-db": "halves of a dB",
    "quarter-db": "quarters of a dB",
    "tenth-db": "tenths of a dB",
    "linear": "linear units",
}
TIME_FORMAT = re.compile(
    r"(?<![a-z])(?:hh?:?mm(?::?ss)?|m(?:m|in)?:s(?:s|ec)?)(?:\.[sf0]+)?(?![a-z])", re.I
)
_DATE_FORMAT = re.compile(r"(?<![a-z])(?:(?:yy(?:yy)?|mm|dd)[-/.]?){3}T?", re.I)
_HEMISPHERES = re.compile(r"(?<![a-z])(?:N ?/ ?S|S ?/ ?N|E ?/ ?W|W ?/ ?E)(?![a-z])", re.I)
#: Two words that are written as one, such as tx, posx or latlon.
_FUSED = re.compile(
    r"\b([ptqv]|pos|vel|acc|rot|quat)(?=[wxyz]\b)|\b[xyz](?=(ned|enu)\b)"
    r"|\b(lat|lng|long?)(?=(lat|lng|long?)\b)"
)


def in_words(unit: str) -> str:
    return _IN_WORDS.get(unit, unit)


def as_choices(units: Iterable[str]) -> dict[str, str]:
    return {unit: in_words(unit) for unit in units}


@lru_cache(maxsize=1024)  # each candidate header and each remark asks about the same few
def words_of(name: str) -> tuple[str, ...]:
    """The words of a name such as "TimeUS", "time_s" or "Angle (°)", in lower case."""
    name = unicodedata.normalize("NFKC", name.replace("º", "°"))
    name = re.sub(r"°(?: ?[NSEW]\b)?", " deg ", name)  # the S of "°S" is not seconds
    name = _HEMISPHERES.sub(" ", _DATE_FORMAT.sub(" date ", TIME_FORMAT.sub(" clock ", name)))
    spaced = re.sub(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])", " ", name).lower()
    words = _FUSED.sub(r"\g<0> ", spaced).split()
    # The letters between a vector and its axis name frames, so p_RS_S_x is not in seconds.
    axis = next((k for k, word in enumerate(words) if word in ("x", "y", "z")), 0)
    return tuple(
        f"{word}'" if 0 < k < axis and word in ("s", "m", "h") else word
        for k, word in enumerate(words)
    )


def units_of(name: str) -> list[str]:
    """The different units that a name mentions, in order."""
    return list(dict.fromkeys(UNITS[word] for word in words_of(name) if word in UNITS))
