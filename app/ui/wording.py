"""Settings and messages in the page's words."""

import logging
import re
import sys
import unicodedata
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from beamcore import InputError, Scenario
from beamcore.scenario import SETTINGS, as_text
from beamcore.simulation import METRICS
from beamcore.trackers import TRACKERS

from ..backend import WorkerError

_SHORT_LABELS = {
    "antennas": "M",
    "rows": "Rows",
    "rf_chains": "RF chains",
    "interferer_db": "Interferer",
    "interferer_angle_deg": "Interferer at",
    "omega": "ω",
    "step_scale": "Step",
    "spacing": "d",
}
#: A word that may be the key of a tracker or a metric: in a list, or where one is spoken of.
_NAME = re.compile(
    r"(?:^|(?<=, )|(?<= of )|(?<= or )|(?<= from )|(?<= no )|(?<=needs ))[a-z][\w-]*"
)
_IN_ASCII = str.maketrans(
    {"−": "-", "–": "-", "×": "x", "·": "*", "÷": "/", "±": "+/-", "°": " deg", "′": "'", "µ": "u"}
    | {"≤": "<=", "≥": ">=", "≈": "~", "→": "->", "√": "sqrt ", "∞": "inf", "²": "^2", "⁷": "^7"}
)


def describe_changes(changes: Mapping[str, Any]) -> str:
    """Such as "SNR 0 dB, M 32"."""
    return ", ".join(_describe(key, value) for key, value in changes.items())


def describe_run(scenario: Scenario) -> str:
    """The settings that a picture of a run must state."""
    return describe_changes(scenario.stated() | scenario.changes())


def with_labels(message: str, keys: bool = False) -> str:
    """An engine message in the page's words. With `keys`, as for a link, each key is given too."""

    def label(match: re.Match[str]) -> str:
        key = match[1]
        words = SETTINGS[key].label if key in SETTINGS else key.replace("_", " ").capitalize()
        return f"“{words}” ({key})" if keys else f"“{words}”"

    if not keys:
        message = _NAME.sub(_label_of_name, message)
    return re.sub(r"`([^`]*)`", label, message)


def _label_of_name(match: re.Match[str]) -> str:
    name = match[0]
    if name in METRICS:
        return f"“{METRICS[name].label}”"
    # Some trackers' names are plain words too, as in "of phase".
    return TRACKERS[name].label if name in TRACKERS and "`trackers`" in match.string else name


def explain(error: Exception, what: str = "That", retry: str = "Try again.") -> str:
    """Why `what` failed. Anything but bad input or lost work is our fault, and goes to the log."""
    if isinstance(error, InputError):
        return with_labels(str(error))
    if isinstance(error, WorkerError):
        return f"{error} {retry}"
    logging.getLogger(__name__).error("A page's request failed", exc_info=error)
    log = "browser's console" if sys.platform == "emscripten" else "server's log"
    return f"{what} failed on a fault in Beamcore. The {log} has the details."


def spelled_out(character: str) -> str:
    """In ASCII, such as omega for ω. It is empty for a character that has no such spelling."""
    name = unicodedata.name(character, "")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    plain = unicodedata.normalize("NFKD", character.translate(_IN_ASCII))
    return plain.encode("ascii", "ignore").decode()


def with_minus(number: float, digits: int) -> str:
    """With a real minus, and otherwise no sign."""
    return f"{number:z.{digits}f}".replace("-", "−")


def signed(number: float, digits: int) -> str:
    """With a real minus, a plus, or for zero no sign."""
    return ("+" if round(number, digits) > 0 else "") + with_minus(number, digits)


def with_unit(number: str, unit: str) -> str:
    return number + unit if unit.startswith(("°", "%")) else f"{number} {unit}".strip()


def short(number: float) -> str:
    """About three digits."""
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def size_of(scenario: Scenario) -> str:
    """Such as "16", or "8 × 4" for four rows of eight."""
    return " × ".join(str(line.antennas) for line in scenario.array.lines)


def time_unit(scenario: Scenario) -> str:
    """What one step of a run is called. In a crowd it holds a slot for each mobile."""
    return "round" if scenario.crowded and scenario.mobiles != 1 else "slot"


def _describe(key: str, value: Any) -> str:
    setting = SETTINGS[key]
    label = _SHORT_LABELS.get(key, setting.label)
    if value is None:
        return f"{label} {setting.unset}"
    if key == "trackers":
        return " + ".join(TRACKERS[name].label for name in value)
    if setting.kind == "file":  # without its folder, as a figure that states it may be published
        return f"{label} {PurePath(as_text(value)).name}"
    if setting.kind == "switch":
        return f"{label} {'on' if value else 'off'}"
    text = as_text(value).replace("-", "−") if setting.numeric else as_text(value)
    return f"{label} {with_unit(text, setting.unit)}"
