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

from beamcore.errors import InputError, nearest, quoted
from beamcore.io.source import DataFile
from beamcore.scenario.conditions import Condition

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
    param.Integer: "integer",
    param.Boolean: "switch",
    param.Selector: "choice",
    param.String: "text",
    param.NumericTuple: "pair",
    param.ClassSelector: "file",
}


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
        return self.parameter.bounds if self.numeric else (-_MAX_COORDINATE, _MAX_COORDINATE)

    @property
    def choices(self) -> Collection[str]:
        return self.parameter.objects if self.kind == "choice" else self.names

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "integer")

    @property
    def allowed(self) -> str:
        """The values that the setting takes, in words."""
        low, high = (f"{bound:,.10g}" for bound in self.bounds)
        return {
            "number": f"a number from {low} to {high}",
            "integer": f"a whole number from {low} to {high}",
            "switch": "true or false",
            "choice": "one of " + ", ".join(self.choices),
            "names": "one or more of " + ", ".join(self.choices),
            "text": f"text of up to {_MAX_TEXT} characters",
            "pair": "two numbers with a comma between them",
            "file": "the path of a file",
        }[self.kind]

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
            if self.numeric and isinstance(value, str) and _THOUSANDS.fullmatch(value):
                hint = " The comma has two meanings there. Leave it out, or write a decimal point."
            raise InputError(
                f"`{key}` must be {self.allowed}, not {quoted(value)}.{hint}", key
            ) from None

    def is_unset(self, value: object) -> bool:
        return value is None or (isinstance(value, str) and value.strip().lower() in _UNSET_WORDS)

    def _read_number(self, value: object) -> float:
        number = _finite(value)
        if not self.bounds[0] <= number <= self.bounds[1]:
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
        return {choice.lower(): choice for choice in self.choices}[str(value).strip().lower()]

    def _read_names(self, value: Any) -> tuple[str, ...]:
        items = value.replace(",", " ").split() if isinstance(value, str) else list(value)
        if not items:
            raise ValueError
        return tuple(dict.fromkeys(self._read_choice(item) for item in items))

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
