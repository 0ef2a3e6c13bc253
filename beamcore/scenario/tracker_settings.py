"""The setting NAME.PARAMETER, which each parameter of each tracker is."""

from collections.abc import Iterator, Mapping
from copy import copy
from functools import lru_cache
from typing import Any

import numpy as np
import param

from beamcore.errors import closest, mid_sentence, nearest, quoted
from beamcore.scenario.conditions import Condition
from beamcore.scenario.declaration import Setting, kind_of
from beamcore.trackers import TRACKERS
from beamcore.trackers.parameters import parameters_of
from beamcore.trackers.registry import TRACKER_NAME


class Settings(Mapping[str, Setting]):
    """The declared settings, and then those of the trackers that are loaded at this moment."""

    def __init__(self, declared: Mapping[str, Setting]) -> None:
        self._declared = declared

    def __getitem__(self, key: str) -> Setting:
        return self._declared.get(key) or settings_of(tracker_in(key))[key]

    def __iter__(self) -> Iterator[str]:
        yield from self._declared
        yield from tracker_settings()

    def __len__(self) -> int:
        return len(self._declared) + len(tracker_settings())


def tracker_in(key: str) -> str:
    """The tracker whose parameter a key names, or nothing for any other setting."""
    return key.rpartition(".")[0]


def trackers_named_in(scenario: Any) -> set[str]:
    """The trackers that must be loaded: those that it runs, and those whose parameters it sets."""
    return {*scenario.trackers, *filter(None, map(tracker_in, scenario.given()))}


def tracker_settings() -> dict[str, Setting]:
    return {key: own for name in TRACKERS for key, own in settings_of(name).items()}


def settings_of(tracker: str) -> dict[str, Setting]:
    """A parameter that cannot be typed, such as an array, is no setting."""
    kind: Any = TRACKERS[tracker]
    return _settings_of_class(kind)


@lru_cache(maxsize=256)
def _settings_of_class(kind: Any) -> dict[str, Setting]:
    running = Condition(lambda s: kind.name in s.trackers, f"{kind.name} among the `trackers`")
    return {
        f"{kind.name}.{name}": Setting(
            _as_typed(parameter),
            label=f"{kind.label} {mid_sentence(parameter.label or name.replace('_', ' '))}",
            help=" ".join((parameter.doc or f"A parameter of {kind.label}.").split()),
            group="Tracker parameters",
            unset="none" if parameter.default is None else "",
            needs=(running,),
        )
        for name, parameter in parameters_of(kind).items()
        if kind_of(parameter) in ("number", "integer", "switch", "text")
        or (kind_of(parameter) == "choice" and parameter.objects)
    }


def _as_typed(parameter: Any) -> Any:
    """A scenario holds plain numbers, and a choice by its name, whatever object that stands for."""
    if isinstance(parameter.default, np.number):
        parameter = copy(parameter)
        parameter.default = parameter.default.item()
    if kind_of(parameter) != "choice":
        return parameter
    objects = {str(name): value for name, value in parameter.get_range().items()}
    default = next((name for name, own in objects.items() if own == parameter.default), None)
    return param.Selector(default=default, objects=[*objects], metadata=objects)


def parameter_values(scenario: Any, tracker: str) -> dict[str, Any]:
    """What the tracker reads from `self`, by the name of each parameter."""
    values = {}
    for key, setting in settings_of(tracker).items():
        value = getattr(scenario, key)
        if setting.kind == "choice":
            value = setting.parameter.metadata.get(value)
        values[key.rpartition(".")[2]] = value
    return values


def why_unknown(key: str) -> str:
    """Why a key of the form NAME.PARAMETER is no setting, and the remedy."""
    tracker = tracker_in(key)
    if tracker in TRACKERS:
        own = settings_of(tracker)
        return f"There is no setting {quoted(key)}." + (
            nearest(key, own) + f" The parameters of {tracker} are: {', '.join(own)}."
            if own
            else f" {tracker} declares no number, switch, choice or text with param."
        )
    if not TRACKER_NAME.fullmatch(tracker):
        return f"There is no setting {quoted(key)}. Name a parameter as TRACKER.PARAMETER."
    known = closest(tracker, TRACKERS, cutoff=0.8)
    return (
        f"{quoted(key)} needs the plug-in that defines the tracker {tracker}, which is not loaded. "
        f"Load its file, as in --plugin {tracker}.py." + (known and f" Or did you mean {known}?")
    )
