"""`beamcore run`: one scenario, as a table or as JSON."""

import argparse
import json
import warnings
from typing import Any

import beamcore
from beamcore import Scenario
from beamcore.errors import IdleSettingWarning, counted
from beamcore.experiments.runner import tracker_label
from beamcore.scenario import SETTINGS, measured_sweeps, what_was_read
from beamcore.simulation import (
    baseline_labels,
    idle_settings,
    slot_count,
    snr_db_of,
    trace_header,
    trace_rows,
)

from ..ui.budget import budget_lines
from ..ui.wording import short, size_of
from .destination import add_output_flags, check_writable, stream_for_words, write_table
from .flags import Parser, add_scenario_arguments, files_read, given, refuse_idle, scenario_from
from .terminal import progress_bar, say, table, warn

#: A lower bound on the size of one row of a trace.
_ROW_BYTES = 30
#: A label, and figures by key.
_Row = tuple[str, dict[str, Any]]
#: Each column's heading, its key among a tracker's figures, and its format.
_COLUMNS = (
    ("Of capacity", "capacity_share", "{:.1%}"),
    ("Of a perfect beam", "perfect_share", "{:.1%}"),
    ("Mean rate", "mean_rate", "{:.3f}"),
    ("Mbit/s", "mean_rate_mbps", "{:,.1f}"),
    ("Mean SINR", "mean_sinr_db", "{:.1f} dB"),
    ("RMS error", "rms_error_deg", "{:.2f}°"),
    ("Time locked", "time_locked", "{:.1%}"),
    ("Locked at end", "locked_fraction", "{:.1%}"),
    ("Mean loss", "mean_loss_db", "{:.2f} dB"),
    ("Within 1 dB", "within_1db", "{:.1%}"),
    ("Within 3 dB", "within_3db", "{:.1%}"),
)


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s [FILE.toml] [--json] [--out FILE.csv] [--SETTING VALUE ...]"
    add_output_flags(parser, "Write the first trial, slot by slot.")
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    words = stream_for_words(args)
    scenario = scenario_from(args)
    refuse_idle(idle_settings(scenario, given(args)))
    slots = slot_count(scenario)
    check_writable(
        args.out, files_read(args, scenario), slots * len(scenario.trackers) * _ROW_BYTES
    )
    if report := what_was_read(scenario):
        say("\n".join(report) + "\n", words)
    # Idle flags were refused above. Idle settings in a saved file are accepted silently.
    ignoring = warnings.catch_warnings(action="ignore", category=IdleSettingWarning)
    with progress_bar(scenario.trials * slots) as bar, ignoring:
        result = beamcore.run(scenario, bar.update)
    trace = None if args.out is None else result.trace
    for failure in result.failures.values():
        warn(failure)
    if trace:
        write_table(args.out, trace_header(trace), trace_rows(trace), partial=bool(result.failures))
    summary = result.summary()
    if args.json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    elif scenario.beam_powers:
        say(_measured_heading(scenario), words)
        say(_table(_measured_rows(scenario, summary)), words)
    else:
        say(_heading(scenario, summary), words)
        if lines := budget_lines(scenario):
            cells = [[line.label, line.number, line.unit.ljust(len("Mbit/s"))] for line in lines]
            say(table(["Link budget", "", ""], cells) + "\n", words)
        say(_table(_rows(summary)), words)
    return 1 if result.failures else 0


def _heading(scenario: Scenario, summary: dict[str, Any]) -> str:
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


def _rows(summary: dict[str, Any]) -> list[_Row]:
    rows = []
    for name, figures in summary["trackers"].items():
        rate = figures["mean_rate"]
        share = None if rate is None else rate / summary["capacity"]
        rows.append((tracker_label(name), figures | {"capacity_share": share}))
    return rows


def _measured_rows(scenario: Scenario, summary: dict[str, Any]) -> list[_Row]:
    labels = baseline_labels(measured_sweeps(scenario))
    return [
        *((tracker_label(name), figures) for name, figures in summary["trackers"].items()),
        *((labels[name], figures) for name, figures in summary["yardsticks"].items()),
    ]


def _table(rows: list[_Row]) -> str:
    columns = [column for column in _COLUMNS if all(column[1] in row for _, row in rows)]
    cells = [
        [label, *("–" if row[key] is None else form.format(row[key]) for _, key, form in columns)]
        for label, row in rows
    ]
    return table(["Tracker", *(title for title, _, _ in columns)], cells)
