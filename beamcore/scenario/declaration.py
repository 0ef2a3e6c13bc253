"""How a setting is declared, and how a value for it is read and checked.

Controls, flags, link keys, file keys and the reference page all derive from these declarations.
"""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import param

from beamcore.errors import InputError, any_of, nearest, quoted
from beamcore.io.source import DataFile
from beamcore.scenario.conditions import Condition
from beamcore.trackers.registry import name_of

#: What a change does to a running simulation.
Effect = Literal["live", "sweep", "restart"]
Kind = Literal["number", "integer", "switch", "choice", "names", "text", "pair", "file"]

_UNSET_WORDS = {"", "none", "null", "auto", "all", "off"}
_SWITCH_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True)
_SWITCH_WORDS |= dict.fromkeys(("false", "no", "off", "0"), False)
#: In "1,000" the comma may be a decimal one or not.
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")
_MAX_TEXT = 500
_MAX_COORDINATE = 1e8
_KINDS: dict[type, Kind] = {
    param.Number: "number",
    param.Magnitude: "number",
    param.Integer: "integer",
    param.Boolean: "switch",
    param.Selector: "choice",
    param.ObjectSelector: "choice",
    param.String: "text",
    param.NumericTuple: "pair",
    param.ClassSelector: "file",
}


def kind_of(parameter: Any) -> Kind | None:
    return _KINDS.get(type(parameter))


@dataclass(frozen=True)
class Setting:
    """A parameter, which has the type, default and bounds, with its texts and its conditions."""

    parameter: Any
    label: str = ""
    help: str = ""
    group: str = ""
    unit: str = ""
    #: What it means to leave the setting unset. Only a setting whose default is None can be.
    unset: str = ""
    effect: Effect = "live"
    #: The conditions under which the setting has an effect.
    needs: tuple[Condition, ...] = ()
    #: For a default that follows other settings: what gives it for a scenario. None asks for it.
    automatic: Callable[[Any], Any] | None = None
    #: Whether trials that run together may each have their own value.
    per_trial: bool = False
    #: What a tuple of names is drawn from. Param's list selector would let a scenario change.
    names: Collection[str] = ()

    @cached_property
    def kind(self) -> Kind:
        return "names" if self.names else _KINDS[type(self.parameter)]

    @property
    def default(self) -> Any:
        return self.parameter.default

    @property
    def label_with_unit(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def bounds(self) -> tuple[float, float]:
        if not self.numeric:
            return -_MAX_COORDINATE, _MAX_COORDINATE
        low, high = self.parameter.bounds or (None, None)
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def excluded(self) -> list[float]:
        """The bounds that are not allowed themselves."""
        inclusive = self.parameter.inclusive_bounds if self.numeric else (True, True)
        return [
            bound for bound, included in zip(self.bounds, inclusive, strict=True) if not included
        ]

    @property
    def choices(self) -> Collection[str]:
        return self.parameter.objects if self.kind == "choice" else self.names

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "integer")

    @property
    def allowed(self) -> str:
        """The values that the setting takes, in words."""
        return {
            "number": f"a number{self._span}",
            "integer": f"a whole number{self._span}",
            "switch": "true or false",
            "choice": "one of " + ", ".join(self.choices),
            "names": "one or more of " + ", ".join(self.choices),
            "text": f"text of up to {_MAX_TEXT} characters",
            "pair": "two numbers with a comma between them",
            "file": "the path of a file",
        }[self.kind]

    @property
    def _span(self) -> str:
        low, high = self.bounds
        span = f" from {low:,.10g}" if math.isfinite(low) else ""
        span += f" {'to' if span else 'up to'} {high:,.10g}" if math.isfinite(high) else ""
        excluded = [f"{end:,.10g}" for end in self.excluded if math.isfinite(end)]
        return span + (f", other than {any_of(excluded)}" if excluded else "")

    def applies(self, scenario: Any) -> bool:
        return all(condition.holds(scenario) for condition in self.needs)

    def read(self, key: str, value: object) -> Any:
        """The checked value, from Python or from text as people type it."""
        if isinstance(value, str):
            value = value.strip()
        if (self.default is None and self.is_unset(value)) or (self.automatic and value is None):
            return None
        readers: dict[Kind, Callable[[Any], Any]] = {
            "number": self._read_number,
            "integer": self._read_integer,
            "switch": self._read_switch,
            "choice": self._read_choice,
            "names": self._read_names,
            "text": self._read_text,
            "pair": self._read_pair,
            "file": self._read_file,
        }
        try:
            return readers[self.kind](value)
        except InputError:
            raise
        except (TypeError, ValueError, KeyError, OverflowError) as error:
            if value is None or (isinstance(value, str | list | tuple) and not value):
                raise InputError(
                    f"`{key}` must be {self.allowed}. It cannot be empty.", key
                ) from None
            hint = nearest(str(error.args[0]), self.choices) if type(error) is KeyError else ""
            if self.kind == "names" and type(error) is KeyError:
                hint += " A tracker of your own needs its plug-in to be loaded."
            if self.numeric and isinstance(value, str) and _THOUSANDS.fullmatch(value):
                hint = " The comma has two meanings there. Leave it out, or write a decimal point."
            raise InputError(
                f"`{key}` must be {self.allowed}, not {quoted(value)}.{hint}", key
            ) from None

    def is_unset(self, value: object) -> bool:
        return value is None or (isinstance(value, str) and value.strip().lower() in _UNSET_WORDS)

    def _read_number(self, value: object) -> float:
        if str(value) == str(self.default) and self.default in (math.inf, -math.inf):
            return self.default  # a tracker's way to say "no limit"
        number = _finite(value)
        if not self.bounds[0] <= number <= self.bounds[1] or number in self.excluded:
            raise ValueError
        return number

    def _read_integer(self, value: object) -> int:
        number = self._read_number(value)
        if not number.is_integer():
            raise ValueError
        return int(number)

    def _read_switch(self, value: object) -> bool:
        return _SWITCH_WORDS[str(value).lower()]

    def _read_choice(self, value: object) -> str:
        if (text := str(value).strip()) in self.choices:
            return text
        return {choice.lower(): choice for choice in self.choices}[text.lower()]

    def _read_names(self, value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = value.replace(",", " ").split()
        if not (items := [value] if isinstance(value, type) else list(value)):
            raise ValueError
        classes = {item: name_of(item) for item in items if isinstance(item, type)}
        if len(set(classes.values())) < len(classes):
            raise InputError("Two of these `trackers` have one name. Give each class its own.")
        names = (classes[item] if isinstance(item, type) else item for item in items)
        return tuple(dict.fromkeys(map(self._read_choice, names)))

    def _read_text(self, value: object) -> str:
        if not isinstance(value, str) or len(value) > _MAX_TEXT or not value.isprintable():
            raise ValueError
        return value

    def _read_pair(self, value: Any) -> tuple[float, float]:
        first, second = value.split(",") if isinstance(value, str) else value
        return self._read_number(first), self._read_number(second)

    def _read_file(self, value: object) -> DataFile:
        if isinstance(value, str | Path):
            return DataFile.open(value)
        if not isinstance(value, DataFile):
            raise TypeError
        return value


def declare(parameter: Any, label: str, help: str, **extras: Any) -> Any:
    """Make a parameter constant, and have it carry its `Setting`."""
    parameter.label, parameter.doc = label, help
    parameter.constant, parameter.instantiate, parameter.per_instance = True, False, False
    parameter.allow_None = parameter.default is None
    parameter.metadata = {"setting": Setting(parameter, label, help, **extras)}
    return parameter


def _finite(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise TypeError
    if isinstance(value, str) and _THOUSANDS.fullmatch(value.strip()):
        raise ValueError
    number = float(value.replace("−", "-").replace(",", ".") if isinstance(value, str) else value)
    if not math.isfinite(number):
        raise ValueError
    return number
