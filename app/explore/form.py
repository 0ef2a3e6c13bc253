"""The Explore form: a sweep's axes or an experiment's options, and the size of the job."""

from collections.abc import Callable, Collection, Mapping
from html import escape
from typing import Any

import panel as pn

from beamcore import Scenario
from beamcore.experiments import EXPERIMENTS
from beamcore.experiments.studies import USUAL_RANGES, default_axes, sweepable
from beamcore.scenario import SETTINGS, Setting, as_text, file_of, tracker_in
from beamcore.simulation import METRICS

from ..ui.stops import parameter_stops
from ..ui.widgets import Part, box, markup, styled
from .request import FROM_THE_SIDEBAR, sweep_scenario

_RANGES = USUAL_RANGES | {
    "antennas": "4,8,16,32,64",
    "tracking_antennas": "2,4,8,12,16",
    "spacing": "0.25:2:8",
    "sweep_oversampling": "1,2,4,8",
    "phase_bits": "1:6:6",
    "tilt_deg": "0:40:9",
    "sidelobe_db": "20:60:9",
    "element_phase_error_deg": "0:40:9",
    "element_gain_error_db": "0:4:9",
    "carrier_ghz": "10:160:9:log",
    "bandwidth_mhz": "50:3200:7:log",
    "path_loss_exponent": "2:4:9",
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
    "outage_db": "1:10:10",
    "motion": "static,rotation,swing,wander",
}
_PARAMETER_POINTS = 9


class Form(Part):
    SWEEP = (
        "Parameter sweep",
        "Plot any metric against one or two settings. All other settings stay as they are.",
    )

    def __init__(self, on_entry: Callable[[], object]) -> None:
        """`on_entry` is called when the viewer has changed a field."""
        self.experiment, self._on_entry, self._showing = "", on_entry, False
        self._heading, self._fields = markup("heading"), box("row fields")
        self.root = box("asked", self._heading, self._fields)
        #: An experiment's options and presets. An empty one takes what its placeholder shows.
        self._options: dict[str, pn.widgets.TextInput] = {}
        self._usual_sweep: dict[str, str] = {}
        self._sweep: dict[str, Any] = {**self._axis("x"), **self._axis("y")}
        self._sweep["metric"] = self._field(
            pn.widgets.Select,
            "Metric",
            "metric",
            "What to measure at each point.",
            options={metric.label: key for key, metric in METRICS.items()},
        )
        about = "The number of runs at each point. More trials give shorter error bars."
        self.sizes = {
            "trials": self._text("Trials", "trials", about),
            "slots": self._text("Slots", "slots", "The length of each run."),
        }

    def show(self, name: str, entries: Mapping[str, str], scenario: Scenario) -> list[str]:
        """Fill in the form. Give the fields of `entries` that it lacks, or that lack the value."""
        experiment = EXPERIMENTS.get(name)
        if name != self.experiment:
            self._lay_out(name)
        self._usual_sweep = {} if experiment else _usual_sweep(scenario)
        fields, unfit = self._in_use(), list(entries)
        self._showing = True
        for key, field in fields.items():
            fits = key in entries and entries[key] in getattr(field, "values", [entries[key]])
            field.value = entries[key] if fits else self._usual_sweep.get(key, "")
            if fits:
                unfit.remove(key)
        self._showing = False
        for key, value in _placeholders(name, scenario, dict(self.read()["axes"])).items():
            fields[key].placeholder = as_text(value) or "auto"
        return unfit

    def entries(self) -> dict[str, str]:
        """What differs from a new form. A sweep's fields make sense only together."""
        texts = {key: field.value for key, field in self._in_use().items()}
        sweep = {key: texts.pop(key) for key in self._usual_sweep}
        filled = {key: text for key, text in texts.items() if text.strip()}
        return filled if sweep == self._usual_sweep else sweep | filled

    def read(self) -> dict[str, Any]:
        axes = ((self._sweep[axis].value, self._sweep[f"{axis}_values"].value) for axis in "xy")
        return {
            "name": self.experiment,
            "axes": [(key, values) for key, values in axes if key],
            "metric": self._sweep["metric"].value,
            "options": {key: field.value for key, field in self._options.items()},
            **{key: field.value for key, field in self.sizes.items()},
        }

    def _in_use(self) -> dict[str, Any]:
        return (self._options if self.experiment in EXPERIMENTS else self._sweep) | self.sizes

    def _lay_out(self, name: str) -> None:
        self.experiment, experiment = name, EXPERIMENTS.get(name)
        title, question = (experiment.title, experiment.question) if experiment else self.SWEEP
        self._heading.object = f"<h2>{escape(title)}</h2><p>{escape(question)}</p>"
        self._options = {
            key: self._text(option.label_with_unit, "option", option.help)
            for key, option in _options_of(name).items()
        }
        self._fields.objects = list((self._options if experiment else self._sweep).values())

    def _field(self, kind: Any, label: str, classes: str, help: str, **options: Any) -> Any:
        field = kind(label=label, **options, **styled(f"entry {classes}", help))
        field.param.watch(lambda _: self._showing or self._on_entry(), "value", precedence=1)
        return field

    def _text(self, label: str, classes: str, help: str) -> pn.widgets.TextInput:
        return self._field(pn.widgets.TextInput, label, classes, help)

    def _axis(self, axis: str) -> dict[str, Any]:
        options = {SETTINGS[key].label: key for key in sweepable()}
        setting = self._field(
            pn.widgets.Select,
            "Horizontal axis" if axis == "x" else "Vertical axis",
            "axis",
            "The setting to vary. One axis gives curves, and two a heat map.",
            options=options if axis == "x" else {"nothing (curves)": ""} | options,
        )
        about = "A range such as 0:10:6 or 1:100:5:log, or a list such as 4,8,16 or none,taylor."
        values = self._text("from:to:count, or a list", "range", about)
        values.disabled = not setting.value

        def suggest(event: Any) -> None:
            values.param.update(
                value=event.new and suggested_range(event.new), disabled=not event.new
            )

        setting.param.watch(suggest, "value")
        return {axis: setting, f"{axis}_values": values}


def _usual_sweep(scenario: Scenario) -> dict[str, str]:
    """With a file, it varies something that acts on that file."""
    (x, y), metric = default_axes(scenario), "capacity_share"
    if scenario.beam_powers:
        x, y, metric = "antennas", "", "mean_loss_db"
    elif file_of(scenario):
        x, y, metric = scenario.strength_key, "", "perfect_share"
    ranges = {"x_values": suggested_range(x), "y_values": y and suggested_range(y)}
    return {"x": x, "y": y, "metric": metric} | ranges


def _options_of(name: str) -> dict[str, Setting]:
    if not (experiment := EXPERIMENTS.get(name)):
        return {}
    presets = {key: SETTINGS[key] for key in experiment.preset if key != FROM_THE_SIDEBAR}
    return {**experiment.options, **presets}


def _placeholders(name: str, scenario: Scenario, axes: Collection[str]) -> dict[str, Any]:
    """What each empty field stands for: the sidebar's value if it is changed, or else the job's."""
    usual = {"trials": sweep_scenario(scenario, axes, 1).trials, "slots": scenario.slots}
    if experiment := EXPERIMENTS.get(name):
        usual = experiment.prepare(scenario, keep=[FROM_THE_SIDEBAR]).settings()
    options = {key: usual.get(key, option.default) for key, option in _options_of(name).items()}
    return options | {"trials": usual["trials"], "slots": usual["slots"]}


def suggested_range(key: str) -> str:
    setting = SETTINGS[key]
    if setting.kind == "switch":
        return "false,true"
    if setting.kind == "choice":
        return _RANGES.get(key) or ",".join(setting.choices)
    if tracker_in(key):
        stops = parameter_stops(setting)
        return ",".join(map(as_text, stops[:: max(round(len(stops) / _PARAMETER_POINTS), 1)]))
    low, high = setting.bounds
    return _RANGES.get(key) or f"{max(low, -1000):g}:{min(high, 1000):g}:13"
