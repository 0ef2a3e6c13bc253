"""`beamcore pattern`: the figures of one steered beam, and its pattern."""

import argparse
import json
from dataclasses import replace
from functools import cache
from math import radians
from typing import Any

from beamcore import Scenario
from beamcore.errors import InputError, counted
from beamcore.experiments.studies import pattern_charts
from beamcore.physics import ELEMENT_GAINS_DBI
from beamcore.scenario import plain
from beamcore.simulation import FixedBeam, GratingLobe, idle_settings, shared_front_end, spread_of

from ..charts.report import Report
from ..charts.tables import Table
from ..ui.wording import describe_changes, signed, size_of, with_minus
from .destination import Outputs, add_json_flag, add_output_flags, stream_for_words
from .flags import (
    Parser,
    add_scenario_arguments,
    given_settings,
    refuse_idle,
    scenario_from,
)
from .terminal import progress_bar, say, table, warn

_USUAL_TRIALS, _MOST_TRIALS = 500, 100_000
_MOST_LOBES_LISTED = 8
#: The settings that are named under the heading, and then the others that shape a pattern.
_STATED = (
    *("spacing", "element", "tilt_deg", "taper", "sidelobe_db", "phase_bits"),
    *("element_phase_error_deg", "element_gain_error_db", "carrier_ghz", "bandwidth_mhz"),
)
#: These shape it only together.
_NULLING = ("rf_chains", "interferer_db", "interferer_angle_deg", "interferer_elevation_deg")
_SHAPING = (*_STATED, "antennas", "rows", "beam_deg", "beam_elevation_deg")
#: Each figure's label, and the label on a planar array if that differs.
_LABELS = {
    "gain_db": ["Gain at the beam angle (dB)"],
    "peak_db": ["Peak gain (dB)"],
    "peak_azimuth_deg": ["Peak at (°)", "Peak's azimuth (°)"],
    "peak_elevation_deg": ["Peak's elevation (°)"],
    "azimuth_width_deg": ["Half-power width (°)", "Half-power width in azimuth (°)"],
    "elevation_width_deg": ["Half-power width in elevation (°)"],
    "sidelobe_db": ["Highest sidelobe (dB)"],
    "band_edge_loss_db": ["Loss at the band's edge (dB)"],
}
_SPREAD = {"mean": "Mean", "std": "Std. dev.", "p5": "5%", "p95": "95%"}


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s [FILE.toml] [--beam-deg X] [--json] [--out FILE] [--SETTING ...]"
    add_json_flag(parser)
    add_output_flags(parser, "the gain against the angle")
    add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    words = stream_for_words(args)
    scenario = _with_fixed_beam(scenario_from(args))
    _check_flags(scenario, [*given_settings(args)])
    outputs = Outputs(args, scenario)
    beam = FixedBeam(scenario)
    with progress_bar(scenario.trials) as bar:
        figures = beam.figures(bar.update)
    summary: dict[str, Any] = {
        "scenario": {key: plain(value) for key, value in scenario.settings().items()},
        "figures": {key: spread_of(key, values) for key, values in figures.items()},
        "ideal": {key: spread_of(key, own)["mean"] for key, own in beam.ideal_figures().items()},
    }
    lobes, cuts, numbers = beam.grating_lobes(), cache(beam.table), _table(scenario, summary)
    stated = {"antennas": scenario.antennas} | _changed(scenario, _SHAPING)
    charts = cache(lambda: [replace(c, stated=stated) for c in pattern_charts(scenario, *cuts())])
    notes = _lobes_in_words(scenario, lobes)
    outputs.write(cuts, Report("Beam pattern", charts, notes.splitlines(), [numbers]))
    if args.json:
        summary["grating_lobes"] = [lobe._asdict() for lobe in lobes]
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        parts = numbers.caption, table(numbers.header, numbers.rows), notes
        say("\n\n".join(parts), words)
    return 0


def _with_fixed_beam(scenario: Scenario) -> Scenario:
    if scenario.beam_powers:
        raise InputError(
            "A pattern needs a modelled array, and `beam_powers` holds only measured powers. "
            "Leave that file out."
        )
    elevation = scenario.beam_elevation_deg if scenario.planar else None
    if elevation and scenario.array.is_behind(radians(scenario.beam_deg), radians(elevation)):
        raise InputError(
            f"An elevation of {elevation:g}° lies behind the tilted array there, so no beam can "
            "point to it. Change `beam_elevation_deg` or `tilt_deg`."
        )
    trials = scenario.given().get("trials", _USUAL_TRIALS) if scenario.has_element_errors else 1
    if trials > _MOST_TRIALS:
        raise InputError(f"A pattern takes at most {_MOST_TRIALS:,} `trials`. Use fewer.")
    return scenario.replace(aim="fixed", trials=trials)


def _check_flags(scenario: Scenario, flags: list[str]) -> None:
    """A run's other flags are accepted, so that one line of flags serves both commands."""
    shaping = (*_SHAPING, *(("trials", "seed") if scenario.has_element_errors else ()))
    shaping += _null_settings(scenario)
    refuse_idle(idle_settings(scenario, [k for k in flags if k in shaping and k != "carrier_ghz"]))
    if unused := [f"`{key}`" for key in flags if key not in shaping]:
        warn(f"This pattern does not depend on {', '.join(unused)}. `beam_deg` steers its beam.")


def _null_settings(scenario: Scenario) -> tuple[str, ...]:
    return _NULLING if shared_front_end(scenario).places_null else ()


def _changed(scenario: Scenario, keys: tuple[str, ...]) -> dict[str, Any]:
    named = *keys, *_null_settings(scenario)
    return {key: value for key, value in scenario.changes().items() if key in named}


def _heading(scenario: Scenario) -> str:
    array, aim = scenario.array, FixedBeam(scenario).aim
    place = _place(scenario, array.azimuth_deg(aim).item(), array.elevation_deg(aim).item())
    lines = [f"{size_of(scenario)} antennas, steered to {place}."]
    if stated := _changed(scenario, _STATED):
        lines.append(f"{describe_changes(stated)}.")
    if scenario.has_element_errors:
        lines.append(f"{counted(scenario.trials, 'trial')}, each with its own element errors.")
    dbi = ELEMENT_GAINS_DBI[scenario.element]
    over = f"one element at broadside, which has {dbi:g} dBi" if dbi else "one isotropic element"
    return "\n".join([*lines, f"Gains are over {over}. A sidelobe is against the peak."])


def _place(scenario: Scenario, azimuth_deg: float, elevation_deg: float) -> str:
    azimuth, elevation = (f"{signed(angle, 2)}°" for angle in (azimuth_deg, elevation_deg))
    return f"{azimuth} in azimuth and {elevation} in elevation" if scenario.planar else azimuth


def _table(scenario: Scenario, summary: dict[str, Any]) -> Table:
    columns = _SPREAD if scenario.trials > 1 else {"mean": "This array"}
    compared = scenario.has_element_errors or not shared_front_end(scenario).is_lossless
    rows = [
        [
            _LABELS[key][-1 if scenario.planar else 0],
            *(_number(spread[column]) for column in columns),
            *([_number(summary["ideal"][key])] if compared else []),
        ]
        for key, spread in summary["figures"].items()
    ]
    header = ["", *columns.values(), *(["Ideal array"] if compared else [])]
    return Table(_heading(scenario), header, rows)


def _number(value: float | None) -> str:
    return "none" if value is None else with_minus(value, 3)


def _lobes_in_words(scenario: Scenario, lobes: list[GratingLobe]) -> str:
    lines = []
    for lobe in lobes[:_MOST_LOBES_LISTED]:
        place = _place(scenario, lobe.azimuth_deg, lobe.elevation_deg)
        what = "The flank of a grating lobe" if lobe.partial else "A grating lobe"
        lines.append(f"{what} is at {place}, {signed(lobe.level_db, 2)} dB against the beam.")
    if more := len(lobes[_MOST_LOBES_LISTED:]):
        lines.append(f"`json` lists {more} more, none of them stronger.")
    return "\n".join(lines) or "There are no grating lobes."
