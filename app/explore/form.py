"""The Explore form: a sweep's axes or an experiment's options, and the size of the job."""

from html import escape
from typing import Any

import panel as pn

from beamcore import Scenario
from beamcore.experiments import EXPERIMENTS
from beamcore.experiments.studies import DEFAULT_AXES, SWEEPABLE
from beamcore.scenario import SETTINGS, as_text
from beamcore.simulation import METRICS

from ..ui.widgets import Part, box, markup, styled
from .request import sweep_trials

_RANGES = DEFAULT_AXES | {
    "antennas": "4,8,16,32,64",
    "tracking_antennas": "2,4,8,12,16",
    "spacing": "0.25:2:8",
    "sweep_oversampling": "1,2,4,8",
    "phase_bits": "1:6:6",
    "step_scale": "0.1:10:13:log",
    "speed_kmh": "10:1000:13:log",
    "distance_m": "5:500:13:log",
    "pilot_rate": "1:1000:13:log",
    "phase_walk_deg": "0:20:11",
    "reflection_db": "-20:0:11",
    "blockage_db": "0:40:9",
    "mobiles": "100:1000:10",
    "slot_ms": "0.05:0.5:10",
    "rows": "1,2,4,8",
    "height_m": "0:200:11",
    "climb_m": "0:200:11",
    "slots": "10:1000:9:log",
    "seed": "0:9:10",
}


class Form(Part):
    SWEEP = (
        "Parameter sweep",
        "Plot any metric against one or two settings. All other settings stay as they are.",
    )

    def __init__(self) -> None:
        self.experiment = ""
        self._heading, self._fields = markup("heading"), box("row fields")
        self.root = box("asked", self._heading, self._fields)
        self._options: dict[str, pn.widgets.TextInput] = {}
        self._axes = [_axis(n, *default) for n, default in enumerate(DEFAULT_AXES.items())]
        self._metric = pn.widgets.Select(
            label="Metric",
            options={metric.label: key for key, metric in METRICS.items()},
            **styled("entry metric", "What to measure at each point."),
        )
        self.sizes = (
            _text(
                "Trials",
                "",
                "trials",
                "The number of runs at each point. More trials give shorter error bars.",
            ),
            _text("Slots", "", "slots", "The length of each run."),
        )

    def choose(self, name: str, scenario: Scenario) -> None:
        if name == self.experiment:
            return
        self.experiment, experiment = name, EXPERIMENTS.get(name)
        title, question = (experiment.title, experiment.question) if experiment else self.SWEEP
        self._heading.object = f"<h2>{escape(title)}</h2><p>{escape(question)}</p>"
        now = scenario.settings()
        self._options = {
            key: _text(
                option.label_with_unit, as_text(now.get(key, option.default)), "option", option.help
            )
            for key, option in (experiment.options if experiment else {}).items()
        }
        sweep = [*(field for axis in self._axes for field in axis), self._metric]
        fields = self._options.values() if experiment else sweep
        self._fields.objects = list(fields)
        for size in self.sizes:
            size.value = ""
        self.suggest_sizes(scenario)

    def suggest_sizes(self, scenario: Scenario) -> None:
        """An empty field takes the scenario's size, or otherwise the experiment's default."""
        experiment, (trials, slots) = EXPERIMENTS.get(self.experiment), self.sizes
        own = experiment.draft[0] if experiment else sweep_trials(scenario)
        trials.placeholder = str(scenario.changes().get("trials", own))
        slots.placeholder = str(scenario.slots or "auto")

    def read(self) -> dict[str, Any]:
        return {
            "name": self.experiment,
            "axes": [(key.value, values.value) for key, values in self._axes if key.value],
            "metric": self._metric.value,
            "trials": self.sizes[0].value,
            "slots": self.sizes[1].value,
            "options": {key: field.value for key, field in self._options.items()},
        }


def suggested_range(key: str) -> str:
    low, high = SETTINGS[key].bounds
    return _RANGES.get(key) or f"{max(low, -1000):g}:{min(high, 1000):g}:13"


def _text(label: str, value: str, classes: str, help: str) -> pn.widgets.TextInput:
    return pn.widgets.TextInput(label=label, value=value, **styled(f"entry {classes}", help))


def _axis(number: int, key: str, values: str) -> tuple[pn.widgets.Select, pn.widgets.TextInput]:
    options = {SETTINGS[key].label: key for key in SWEEPABLE}
    setting = pn.widgets.Select(
        label="Vertical axis" if number else "Horizontal axis",
        options=({"nothing (curves)": ""} if number else {}) | options,
        value=key,
        **styled("entry axis", "The setting to vary. One axis gives curves, and two a heat map."),
    )
    about = "A range such as 0:10:6, a logarithmic range such as 1:100:5:log, or a list: 4,8,16."
    field = _text("from:to:count", values, "range", about)

    def suggest(event: Any) -> None:
        field.param.update(value=event.new and suggested_range(event.new), disabled=not event.new)

    setting.param.watch(suggest, "value")
    return setting, field
