"""What the name of a column, or of an array, says that it holds."""

import re
from functools import lru_cache
from typing import Literal

from beamcore.io.tables.names import is_other_quantity, meaning_of
from beamcore.io.tables.units import DEGREES, UNITS

Role = Literal["power", "beam", "angle", "time", "counter", "pass", "link", "aside", "unknown"]

_NUMBERING = "index|idx|ind|id|no|nr|num|number|count|counter|abs"
_PASS = re.compile(rf"(?:seq(?:uence)?|pass(?:es)?)(?:[ _-]?(?:{_NUMBERING}))?", re.I)
_COUNTER = re.compile(
    rf"{_NUMBERING}|unnamed|(?:row|sweep|sample|step|slot|frame|sfn|scan|snapshot|burst|round"
    rf"|iteration|measurement|record)s?(?:{_NUMBERING})?"
)
_POWER = re.compile(
    r"(?:[rt]x|beam)?(?:power|pwr|pow|rssi?|rsr[pq]|si?nr|cnr|gain|level|strength|signal|prx"
    r"|amplitude|magnitude|(?:path)?loss|attenuation)s?|q?db[mwi]?|dbfs|mw"
)
_BEAM = re.compile(rf"(?:[rt]x)?(?:beam|sector|ssb|codeword|codebook|awv)s?(?:{_NUMBERING})?|cri")
_END = re.compile(r"[rt]x(?: index| idx)?")
_ANGLE = re.compile(
    r"(?:[rt]x)?(?:angles?|azimuths?|azi?|aoa|aod|doa|theta|θ|phi|φ|pan|tilt|elevations?|el"
    r"|directions?|steer(?:ing)?|turntable)"
)
_LINK = re.compile(
    r"array|panel|unit|ue|user|device|node|link|cell|pci|antenna|ant|channel|ch|band|mac|bs|ap"
    r"|sta|station|radio|[rt]x|receiver|transmitter|pol|polari[sz]ation|freq|frequency"
)
#: A beam or a power of this kind is a result of the sweep, or no part of it.
_DERIVED = re.compile(
    "best|opt|optimal|overall|top|max|min|peak|argmax|true|gt|label|target|selected|serving"
    "|predicted|noise|std|phase|threshold|cdown|delay|tap|subcarrier"
)
_FREQUENCY = re.compile(r"[\W\d]*[kmg]?hz", re.I)
_MOBILE = re.compile("ue|user|mobile|vehicle|gps|turntable")


def words_in(name: str) -> list[str]:
    """A name's words in lower case, without its numbers."""
    name = re.sub(r"(?i)(?<=[a-z]{3})db[mw]?(?![a-z])", r" \g<0>", name[:200].replace("°", " deg "))
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def units_in(name: str) -> list[str]:
    return ["linear" if w == "w" else UNITS[w] for w in words_in(name) if w in UNITS or w == "w"]


def angle_unit_in(name: str) -> str:
    return next((unit for unit in units_in(name) if unit in DEGREES), "")


def role_of(name: str) -> Role:
    return "pass" if _PASS.fullmatch(name) else _role_of(" ".join(words_in(name)))


def is_derived(name: str) -> bool:
    return _has(_DERIVED, words_in(name)) or bool(_FREQUENCY.fullmatch(name))


def says_beam(name: str) -> bool:
    """Whether columns of this name, each with a number in it, are beams."""
    return any(_has(kind, words_in(name)) for kind in (_BEAM, _ANGLE, _END)) or bool(
        angle_unit_in(name)
    )


def says_link(word: str) -> bool:
    """Whether the number after this word tells arrays or mobiles apart."""
    return bool(_LINK.fullmatch(word)) and not _END.fullmatch(word)


@lru_cache(maxsize=1024)
def _role_of(name: str) -> Role:
    words, meaning = name.split(), meaning_of(name)
    if is_derived(name):
        return "aside"
    if _has(_POWER, words):
        return "power"
    if name == "sec":  # 802.11ad's tools mean a sector by it
        return "unknown"
    if meaning and meaning.role in ("time", "date"):
        return "time"
    if not is_other_quantity(name) and (_has(_ANGLE, words) or UNITS.get(name) in DEGREES):
        return "aside" if name == "elevation m" or _has(_MOBILE, words) else "angle"
    if _has(_BEAM, words) or _END.fullmatch(name):
        return "beam"
    if _has(_LINK, words):
        return "link"
    if words and all(map(_COUNTER.fullmatch, words)):
        return "counter"
    return "aside" if meaning or is_other_quantity(name) else "unknown"


def _has(kind: re.Pattern[str], words: list[str]) -> bool:
    return any(map(kind.fullmatch, words))
