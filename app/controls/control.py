"""One setting's widgets. Their kind, label, help and range come from its declaration."""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn

from beamcore import Scenario, theory
from beamcore.scenario import FILE_MOTIONS, SETTINGS, as_text, measured_sweeps, tracker_in
from beamcore.simulation import missing_live, snr_db_of
from beamcore.trackers import TRACKERS

from ..live.session import Session
from ..ui.budget import budget_lines
from ..ui.glossary import with_glossary
from ..ui.stops import slider_stops
from ..ui.widgets import Readout, box, styled
from ..ui.wording import short, size_of, with_labels, with_minus

_FIELDS: dict[str, Any] = {
    "number": pn.widgets.FloatInput,
    "integer": pn.widgets.IntInput,
    "switch": pn.widgets.Checkbox,
    "choice": pn.widgets.Select,
    "names": pn.widgets.CheckBoxGroup,
    "file": pn.widgets.Button,
}


#: What takes the place of ω for motions that have none.
_IN_PLACE_OF_OMEGA = {"drive-by": ["speed_kmh", "pilot_rate"], "track": ["pilot_rate"], "rays": []}


class Control:
    """`field` holds the value. A number may also have a `slider`, which moves between its stops."""

    def __init__(self, key: str, session: Session) -> None:
        self._key, self._session = key, session
        self._setting = setting = SETTINGS[key]
        self._showing = self._waiting = False
        self._stops = slider_stops(key, session.scenario)
        kind = _FIELDS.get(setting.kind, pn.widgets.TextInput)
        # The browser opens its chooser for these. See `player/menus.js`.
        chooses = {"chooses": key} if setting.kind == "file" else {}
        if key == "motion":
            chooses = {"chooses": " ".join(FILE_MOTIONS)}
        classes = f"field {setting.kind} {'parameter' if tracker_in(key) else ''}"
        look = styled(classes, unit=setting.unit, key=key, **chooses)
        self.field = kind(**self._options(), **look)
        self.slider = self._slider() if self._stops else None
        self._readout = Readout(**styled("in-other-units")) if key in _READOUTS else None
        parts = [part for part in (self.field, self.slider, self._readout) if part is not None]
        look = styled(f"control set-{key}", setting.help, label=setting.label)
        self.view = box("", *parts, **look)
        self.show(session.scenario)
        if setting.kind != "file":
            self.field.param.watch(self._on_field, "value")

    def show(self, scenario: Scenario) -> None:
        value, key = getattr(scenario, self._key), self._key
        disabled, about = not can_act(key, scenario), self._setting.help
        if disabled:
            about += with_labels(f" It needs {missing_live(key, scenario)}.")
        self.view.styles = self.view.styles | styled("", about)["styles"]
        self._showing = True
        try:
            if self._setting.kind == "file":
                self.field.label = as_text(value) or "Load…"
            else:
                self.field.param.update(value=self._for_field(value), disabled=disabled)
            if self.slider is not None:
                self._show_slider(scenario, value, disabled)
        finally:
            self._showing = False
        if self._readout is not None:
            readout = "" if disabled else escape(_READOUTS[key](scenario))
            self._readout.html = readout and with_glossary(f"<p>{readout}</p>")

    def _options(self) -> dict[str, Any]:
        setting = self._setting
        options: dict[str, Any] = {"label": setting.label}
        if setting.kind == "choice":
            options["options"] = list(filter(None, [setting.unset, *setting.choices]))
        elif setting.kind == "names":
            options["options"] = {TRACKERS[name].label: name for name in setting.choices}
        elif setting.kind not in ("switch", "file"):
            # With no bounds of its own, or it would mend a bad value in silence.
            options["placeholder"] = setting.unset
        return options

    def _for_field(self, value: Any) -> Any:
        if self._setting.kind == "names":
            return [name for name in self._setting.choices if name in value]
        if self._setting.kind == "choice":
            return value or self._setting.unset  # a Select shows None as a blank
        return as_text(value) if self._setting.kind in ("text", "pair") else value

    def _slider(self) -> pn.widgets.IntSlider:
        """Even stops are the slider's own values. It counts along uneven ones."""
        even = self._stops == list(range(int(self._stops[0]), int(self._stops[-1]) + 1))
        start = int(self._stops[0]) if even else 0
        slider = pn.widgets.IntSlider(
            label=self._setting.label,
            start=start,
            end=start + len(self._stops) - 1,
            value=start,
            show_value=False,
            **styled("slider"),
        )
        slider.param.watch(self._on_slider, "value")
        slider.param.watch(self._on_release, "value_throttled", onlychanged=False)
        return slider

    def _on_slider(self, event: Any) -> None:
        """A change that moves this control to another place waits for the end of the drag."""
        if self._showing:
            return
        value, scenario = self._stop_at(event), self._session.scenario
        self._waiting = self._key == "mobiles" and (value > 1) != scenario.crowded
        self._waiting |= self._key == "tx_power_dbm" and scenario.tx_power_dbm is None
        if self._waiting:
            self._showing = True
            self.field.value, self._showing = int(value), False
        else:
            self._change(value)

    def _on_release(self, event: Any) -> None:
        if self._waiting:
            self._waiting = False
            self._change(self._stop_at(event))

    def _stop_at(self, event: Any) -> float:
        """A slider has two places even where there is only one stop."""
        return self._stops[min(event.new - event.obj.start, len(self._stops) - 1)]

    def _show_slider(self, scenario: Scenario, value: float | None, disabled: bool) -> None:
        assert self.slider is not None
        stops = self._stops = slider_stops(self._key, scenario)
        if self._key == "tracking_antennas":
            value = scenario.subarray.antennas
        nearest = min(range(len(stops)), key=lambda stop: abs(stops[stop] - (value or 0)))
        start = self.slider.start
        end = start + max(len(stops) - 1, 1)
        self.slider.param.update(value=start + nearest, end=end, disabled=disabled)

    def _on_field(self, event: Any) -> None:
        if self._showing:
            return
        if self._key == "motion" and event.new in FILE_MOTIONS:
            self.show(self._session.scenario)  # the motion changes once its file has been read
        else:
            self._change(event.new)

    def _change(self, value: Any) -> None:
        if not self._showing:
            self._session.change({self._key: value})


def _speed(scenario: Scenario) -> str:
    speed = scenario.speed
    return (
        f"{short(speed.deg_per_s)}°/s at {scenario.pilot_rate:g} pilots/s · "
        f"{short(speed.kmh)} km/h at {scenario.distance_m:g} m"
    )


def _crowd_speed(scenario: Scenario) -> str:
    if not scenario.crowded:
        return ""
    return f"{short(scenario.speed.omega)} rad a round at {scenario.distance_m:g} m"


def _budgeted_snr(scenario: Scenario) -> str:
    if not (lines := budget_lines(scenario)):
        return ""
    snr, capacity = with_minus(snr_db_of(scenario), 1), lines[-1]
    return f"SNR {snr} dB at one antenna · capacity {capacity.number}\u00a0{capacity.unit}"


def _subarrays(scenario: Scenario) -> str:
    subarrays = scenario.front_end.subarrays
    if subarrays.count == 1:
        return ""
    size = " × ".join(str(line.size) for line in subarrays.lines)
    return "A digital array" if subarrays.size == 1 else f"Subarrays of {size} elements"


_READOUTS: dict[str, Callable[[Scenario], str]] = {
    "omega": _speed,
    "rows": lambda scenario: f"{size_of(scenario)} elements" if scenario.planar else "",
    "rf_chains": _subarrays,
    "speed_kmh": _crowd_speed,
    "tx_power_dbm": _budgeted_snr,
    "step_scale": lambda scenario: f"α* = {theory.best_step(scenario.subarray):.3g}",
}


def can_act(key: str, scenario: Scenario) -> bool:
    """Whether a setting's control is in use. A file can be loaded at any time."""
    return key in FILE_MOTIONS or not missing_live(key, scenario)


def main_settings(scenario: Scenario) -> list[str]:
    """The settings that are shown without opening a fold."""
    if scenario.beam_powers:
        return (
            ["antennas"] if measured_sweeps(scenario).angles_deg else ["antennas", "beam_span_deg"]
        )
    if scenario.crowded:
        return [scenario.strength_key, "mobiles", "slot_ms", "speed_kmh"]
    speed = _IN_PLACE_OF_OMEGA.get(scenario.motion, ["omega"])
    return [scenario.strength_key, "antennas", "step_scale", *speed]
