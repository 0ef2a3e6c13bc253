"""`beamcore run`: one scenario, as a table or as JSON."""

import argparse
import json
import warnings
from functools import cache
from typing import Any

import beamcore
from beamcore import Result, Scenario
from beamcore.errors import IdleSettingWarning, counted
from beamcore.experiments.runner import tracker_label
from beamcore.experiments.studies import metric_charts, trace_charts
from beamcore.scenario import SETTINGS, measured_sweeps, what_was_read
from beamcore.simulation import (
    METRICS,
    baseline_labels,
    checked_metrics,
    idle_settings,
    slot_count,
    snr_db_of,
    trace_header,
    trace_rows,
)
from beamcore.trackers import TRACKERS

from ..charts.captions import without_origins
from ..charts.report import Report
from ..charts.tables import NO_VALUE, Table, number_text, point_text
from ..ui.budget import budget_lines
from ..ui.wording import describe_changes, short, size_of
from .destination import Outputs, add_json_flag, add_output_flags, stream_for_words
from .flags import (
    Parser,
    add_metric_flag,
    add_scenario_arguments,
    given_settings,
    refuse_idle,
    scenario_from,
)
from .terminal import progress_bar, say, table, warn

#: A lower bound on the size of one row of a trace.
_ROW_BYTES = 30
_IN_THE_HEADING = ("motion", "omega", "antennas", "rows", "snr_db", "slots")
#: A label, and figures by key.
_Row = tuple[str, dict[str, Any]]
#: The metrics that a table shows unless it is told, each with its heading and its format.
_COLUMNS = {
    "capacity_share": ("Of capacity", "{:.1%}"),
    "perfect_share": ("Of a perfect beam", "{:.1%}"),
    "mean_rate": ("Mean rate", "{:.3f}"),
    "mean_rate_mbps": ("Mbit/s", "{:,.1f}"),
    "mean_sinr_db": ("Mean SINR", "{:.1f} dB"),
    "rms_error_deg": ("RMS error", "{:.2f}°"),
    "time_locked": ("Time locked", "{:.1%}"),
    "locked_fraction": ("Locked at end", "{:.1%}"),
    "mean_loss_db": ("Mean loss", "{:.2f} dB"),
    "within_1db": ("Within 1 dB", "{:.1%}"),
    "within_3db": ("Within 3 dB", "{:.1%}"),
    "outage": ("Outage", "{:.2%}"),
}


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s [FILE.toml] [--json] [--out FILE] [--SETTING VALUE ...]"
    add_metric_flag(parser, "the usual ones, and a figure of the first trial")
    add_json_flag(parser)
    add_output_flags(parser, "the first trial, slot by slot")
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    words = stream_for_words(args)
    scenario, flags = scenario_from(args), given_settings(args)
    metrics = args.metric and checked_metrics(args.metric, [scenario])
    refuse_idle(idle_settings(scenario, flags))
    if metrics and "outage_db" in flags and "outage" not in metrics:
        refuse_idle({"outage_db": "It needs the `metric` outage."})
    slots = slot_count(scenario)
    outputs = Outputs(args, scenario, slots * len(scenario.trackers) * _ROW_BYTES)
    if read := what_was_read(scenario):
        say("\n".join(read) + "\n", words)
    # Idle flags were refused above. Idle settings in a saved file are accepted silently.
    ignoring = warnings.catch_warnings(action="ignore", category=IdleSettingWarning)
    with progress_bar(scenario.trials * slots) as bar, ignoring:
        result = beamcore.run(scenario, bar.update, metrics)
    if "csv" in outputs.formats or (outputs.formats - {"tex"} and not metrics):
        _ = result.trace  # a plug-in may fail only there
    for failure in result.failures.values():
        warn(failure)
    if outputs.formats:
        outputs.write(
            lambda: (trace_header(result.trace), trace_rows(result.trace)),
            _report(result, metrics),
            partial=bool(result.failures),
        )
    summary = result.summary()
    if args.json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        say(_heading(scenario, summary), words)
        if lines := budget_lines(scenario):
            cells = [[line.label, line.number, line.unit.ljust(len("Mbit/s"))] for line in lines]
            say(table(["Link budget", "", ""], cells) + "\n", words)
        say(_table(_rows(scenario, summary), metrics), words)
    return 1 if result.failures else 0


def _report(result: Result, metrics: list[str] | None) -> Report:
    """Figures show the metrics that were asked for, or else the first trial."""
    scenario, charts = result.scenario, metric_charts(result)
    by_key = dict(zip(result.metrics, charts, strict=True))
    keys = metrics or [key for key in _COLUMNS if key in by_key]
    rows = [
        [TRACKERS[name].label, *(point_text(by_key[key].series[index].points[0]) for key in keys)]
        for index, name in enumerate(result.trackers)
    ]
    for name, figures in result.yardsticks.items():
        numbers = (NO_VALUE if (own := figures[key]) is None else number_text(own) for key in keys)
        rows.append([baseline_labels(measured_sweeps(scenario))[name], *numbers])
    caption = _heading(scenario, result.summary())
    caption += "Values have ±2 standard errors, where known. " * (scenario.trials > 1)
    others = {key: own for key, own in charts[0].settings.items() if key not in _IN_THE_HEADING}
    caption = without_origins(f"{caption}{describe_changes(others)}.")
    numbers_table = Table(caption, ["Tracker", *(by_key[key].y_label for key in keys)], rows)
    drawn = cache(lambda: charts if metrics else trace_charts(result))
    return Report("One scenario", drawn, tables=[numbers_table])


def _heading(scenario: Scenario, summary: dict[str, Any]) -> str:
    if scenario.beam_powers:
        return _measured_heading(scenario)
    motion, slots = scenario.motion.capitalize(), slot_count(scenario)
    if SETTINGS["omega"].applies(scenario):
        speed = f"{scenario.speed.deg_per_s:,.2f}°/s"
        if "distance_m" in scenario.changes():
            speed += f", or {scenario.speed.kmh:,.1f} km/h at {scenario.distance_m:g} m"
        motion += f" at {scenario.omega:g} rad/slot ({speed})"
    elif scenario.crowded:
        motion += (
            f" of {counted(scenario.mobiles or 0, 'mobile')} at {scenario.speed_kmh:g} km/h, "
            f"with {scenario.speed.pilot_rate:.4g} pilots/s each. A trial is one mobile"
        )
    elif scenario.motion == "drive-by":
        motion += f" at {scenario.speed_kmh:g} km/h and {scenario.distance_m:g} m"
    if "ideal_route" in scenario.stated():
        motion += ", as an ideal route"
    if SETTINGS["pilot_rate"].applies(scenario):
        motion += f", {scenario.pilot_rate:g} pilots/s"
    capacity = f"{summary['capacity']:.3f} bit/s/Hz"
    if scenario.band:
        capacity += f", or {short(summary['capacity_mbps'])} Mbit/s"
    adapted = ", ".join(map(tracker_label, scenario.adapted))
    chains = f" on {scenario.rf_chains} RF chains" if scenario.rf_chains > 1 else ""
    if scenario.has_interferer:
        capacity += f", without the interferer at {scenario.interferer_angle_deg:g}°"
    return (
        f"{motion}: {counted(scenario.trials, 'trial')} of {counted(slots, 'slot')}.\n"
        f"{size_of(scenario)} antennas{chains} at {round(snr_db_of(scenario), 2):g} dB: "
        f"the capacity is {capacity}.\n"
        + (
            adapted
            and f"Through the adapter, on the first row and column in alternate slots: {adapted}.\n"
        )
    )


def _measured_heading(scenario: Scenario) -> str:
    sweeps = counted(slot_count(scenario), "measured sweep")
    return (
        f"{counted(scenario.trials, 'trial')} of {sweeps}. A tracker measures one beam of each.\n"
        "The loss is relative to the best beam, and excludes each pass's first sweep.\n"
    )


def _rows(scenario: Scenario, summary: dict[str, Any]) -> list[_Row]:
    labels = baseline_labels(measured_sweeps(scenario)) if scenario.beam_powers else {}
    return [
        *((tracker_label(name), figures) for name, figures in summary["trackers"].items()),
        *((labels[name], figures) for name, figures in summary.get("yardsticks", {}).items()),
    ]


def _table(rows: list[_Row], metrics: list[str] | None) -> str:
    keys = metrics or [key for key in _COLUMNS if key in rows[0][1]]
    columns = {key: _COLUMNS.get(key, (METRICS[key].label, "{:.4g}")) for key in keys}
    cells = [
        [
            label,
            *(NO_VALUE if row[key] is None else columns[key][1].format(row[key]) for key in keys),
        ]
        for label, row in rows
    ]
    return table(["Tracker", *(title for title, _ in columns.values())], cells)
