"""`beamcore run`: one scenario, as a table or as JSON."""

import argparse
import json
import sys
from typing import Any

import beamcore
from beamcore import Scenario
from beamcore.errors import InputError, counted
from beamcore.experiments.machinery import tracker_label
from beamcore.scenario import SETTINGS, sweeps_of, what_was_read
from beamcore.simulation import slot_count, trace_header, trace_rows, yardstick_labels

from ..look.wording import size_of
from .destination import STDOUT, check_writable, write_table
from .scenario_flags import add_scenario_arguments, files_read, given, scenario_from
from .terminal import progress_bar, say, table, warn

#: A label, and figures by key.
_Row = tuple[str, dict[str, Any]]
#: Each column's heading, its key among a tracker's figures, and its format.
_COLUMNS = (
    ("Of capacity", "capacity_share", "{:.1%}"),
    ("Of a perfect beam", "perfect_share", "{:.1%}"),
    ("Mean rate", "mean_rate", "{:.3f}"),
    ("RMS error", "rms_error_deg", "{:.2f}°"),
    ("Time locked", "time_locked", "{:.1%}"),
    ("Locked at end", "locked_fraction", "{:.1%}"),
    ("Mean loss", "mean_loss_db", "{:.2f} dB"),
    ("Within 1 dB", "within_1db", "{:.1%}"),
    ("Within 3 dB", "within_3db", "{:.1%}"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [FILE.toml] [--json] [--out FILE.csv] [--SETTING VALUE ...]"
    parser.add_argument("--json", action="store_true", help="Print strict JSON, not a table.")
    parser.add_argument(
        "--out", metavar="FILE.csv", help="Write the first trial, slot by slot. - is stdout."
    )
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.json and args.out == STDOUT:
        raise InputError("`json` already takes standard output. Give `out` a file.")
    scenario = scenario_from(args)
    check_writable(args.out, files_read(args, scenario))
    work = scenario.trials * slot_count(scenario)
    words = sys.stderr if args.json or args.out == STDOUT else sys.stdout
    if report := what_was_read(scenario):
        say("\n".join(report) + "\n", words)
    if idle := _idle_flags(args, scenario):
        warn(f"No effect on this run, whose `motion` is {scenario.motion}: {', '.join(idle)}.")
    with progress_bar(work) as bar:
        result = beamcore.run(scenario, bar.update)
    for failure in result.failures.values():
        warn(failure)
    if args.out is not None:
        write_table(args.out, trace_header(result.trace), trace_rows(result.trace))
    summary = result.summary()
    if args.json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    elif scenario.beam_powers:
        say(_measured_heading(scenario), words)
        say(_table(_measured_rows(scenario, summary)), words)
    else:
        say(_heading(scenario, result.capacity), words)
        say(_table(_rows(summary)), words)
    return 0


def _idle_flags(args: argparse.Namespace, scenario: Scenario) -> list[str]:
    """Those that were given in vain. The report on measured sweeps names its own."""
    keys = [key for key in given(args) if key in scenario.changes() and not scenario.beam_powers]
    return [f"`{key}`" for key in keys if not SETTINGS[key].applies(scenario)]


def _heading(scenario: Scenario, capacity: float) -> str:
    motion, slots = scenario.motion.capitalize(), slot_count(scenario)
    if SETTINGS["omega"].applies(scenario):
        motion += f" at {scenario.omega:g} rad/slot ({scenario.speed.deg_per_s:,.2f}°/s)"
    elif scenario.crowded:
        motion += (
            f" of {counted(scenario.mobiles or 0, 'mobile')} at {scenario.speed_kmh:g} km/h, "
            f"with {scenario.speed.pilot_rate:.4g} pilots/s each. A trial is one mobile"
        )
    elif scenario.motion == "drive-by":
        motion += f" at {scenario.speed_kmh:g} km/h and {scenario.distance_m:g} m"
    if SETTINGS["pilot_rate"].applies(scenario):
        motion += f", {scenario.pilot_rate:g} pilots/s"
    adapted = ", ".join(map(tracker_label, scenario.adapted))
    return (
        f"{motion}: {counted(scenario.trials, 'trial')} of {counted(slots, 'slot')}.\n"
        f"{size_of(scenario)} antennas at {scenario.snr_db:g} dB: "
        f"the capacity is {capacity:.3f} bit/s/Hz.\n"
        + (adapted and f"Through the adapter, on the first row and column in turn: {adapted}.\n")
    )


def _measured_heading(scenario: Scenario) -> str:
    sweeps = counted(slot_count(scenario), "measured sweep")
    return (
        f"{counted(scenario.trials, 'trial')} of {sweeps}. A tracker hears one beam of each.\n"
        "Its loss is against the best beam, without each pass's first sweep.\n"
    )


def _rows(summary: dict[str, Any]) -> list[_Row]:
    rows = []
    for name, figures in summary["trackers"].items():
        rate = figures["mean_rate"]
        share = None if rate is None else rate / summary["capacity"]
        rows.append((tracker_label(name), figures | {"capacity_share": share}))
    return rows


def _measured_rows(scenario: Scenario, summary: dict[str, Any]) -> list[_Row]:
    labels = yardstick_labels(sweeps_of(scenario))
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
