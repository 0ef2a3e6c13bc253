"""`beamcore run`: one scenario, as a table or as JSON."""

import argparse
import json
import sys
from typing import Any

import beamcore
from beamcore.errors import InputError
from beamcore.experiments.charts import tracker_label
from beamcore.files.traces import HEADER, trace_rows
from beamcore.motion import slot_count
from beamcore.replay import what_was_read
from beamcore.scenario import Scenario
from beamcore.units import Speed

from .destination import STDOUT, check_writable, write_table
from .scenario_flags import add_scenario_arguments, files_read, scenario_from
from .terminal import progress_bar, say, table, warn

#: Each column's heading, its key among a tracker's figures, and its format.
_COLUMNS = (
    ("Of capacity", "capacity_share", "{:.1%}"),
    ("Mean rate", "mean_rate", "{:.3f}"),
    ("RMS error", "rms_error_deg", "{:.2f}°"),
    ("Time locked", "time_locked", "{:.1%}"),
    ("Locked at end", "locked_fraction", "{:.1%}"),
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
    words = sys.stderr if args.json or args.out == STDOUT else sys.stdout
    if report := what_was_read(scenario):
        say("\n".join(report) + "\n", words)
    with progress_bar(scenario.trials * slot_count(scenario)) as bar:
        result = beamcore.run(scenario, bar.update)
    for failure in result.failures.values():
        warn(failure)
    if args.out is not None:
        write_table(args.out, HEADER, trace_rows(result.trace))
    summary = result.summary()
    if args.json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        rows = [_row(name, each, result.capacity) for name, each in summary["trackers"].items()]
        say(_heading(scenario, result.capacity), words)
        say(table(["Tracker", *(title for title, _, _ in _COLUMNS)], rows), words)
    return 0


def _heading(scenario: Scenario, capacity: float) -> str:
    motion, slots = scenario.motion.capitalize(), slot_count(scenario)
    if scenario.motion == "rotation":
        speed = Speed(scenario.omega, scenario.pilot_rate, scenario.distance_m)
        motion += f" at {scenario.omega:g} rad/slot ({speed.deg_per_s:,.2f}°/s)"
    elif scenario.motion == "drive-by":
        motion += f" at {scenario.speed_kmh:g} km/h and {scenario.distance_m:g} m"
    if scenario.motion in ("rotation", "drive-by", "track"):
        motion += f", {scenario.pilot_rate:g} pilots/s"
    return (
        f"{motion}: {_count(scenario.trials, 'trial')} of {_count(slots, 'slot')}.\n"
        f"{scenario.antennas} antennas at {scenario.snr_db:g} dB: "
        f"the capacity is {capacity:.3f} bit/s/Hz.\n"
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _row(tracker: str, figures: dict[str, Any], capacity: float) -> list[str]:
    rate = figures["mean_rate"]
    figures = figures | {"capacity_share": None if rate is None else rate / capacity}
    cells = (
        "–" if figures[key] is None else form.format(figures[key]) for _, key, form in _COLUMNS
    )
    return [tracker_label(tracker), *cells]
