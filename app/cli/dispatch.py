"""Chooses and runs a subcommand, and turns its errors into one message."""

from collections.abc import Sequence
from importlib.metadata import version

from beamcore.errors import InputError, nearest, quoted

from ..backend import WorkerError
from . import experiment, mark, pattern, reproduce, run, serve, site, sweep
from .flags import Parser
from .terminal import set_output_encoding, warn

COMMANDS = {
    "serve": (serve, "Serve the dashboard."),
    "site": (site, "Export the dashboard as static files for any web host."),
    "mark": (mark, "Mark the homework that students have handed in."),
    "run": (run, "Run one scenario and print how each tracker does."),
    "pattern": (pattern, "Print the gain, width and sidelobes of a steered beam."),
    "sweep": (sweep, "Measure metrics against one or two settings, as CSV or as figures."),
    "experiment": (experiment, "Run one of the named experiments."),
    "reproduce": (reproduce, "Run the paper's experiments and judge its claims."),
}


def dispatch(words: Sequence[str]) -> int:
    set_output_encoding()
    try:
        return _run(words)
    except (InputError, WorkerError) as error:
        warn(f"beamcore: {error}")
        return 2 if isinstance(error, InputError) else 1
    except SystemExit as stop:  # argparse exits after --help and --version
        return int(stop.code or 0)


def _run(words: Sequence[str]) -> int:
    if not words or words[0].startswith("-"):
        overview = _overview()
        overview.read(words[:1])
        overview.print_help()
        return 0
    name, *rest = words
    if name not in COMMANDS:
        raise InputError(
            f"There is no command {quoted(name)}. Choose one of {', '.join(COMMANDS)}."
            + nearest(name, COMMANDS)
        )
    command, summary = COMMANDS[name]
    parser = Parser(f"beamcore {name}", summary)
    command.add_arguments(parser)
    return command.run(parser.read(rest))


def _overview() -> Parser:
    listing = "\n".join(f"  {name:12}{summary}" for name, (_, summary) in COMMANDS.items())
    parser = Parser("beamcore", f"Millimetre-wave analog beam tracking.\n\ncommands:\n{listing}")
    parser.usage = "beamcore COMMAND [flags]"
    parser.epilog = "beamcore COMMAND --help lists a command's flags."
    parser.add_argument("--version", action="version", version=f"beamcore {version('beamcore')}")
    return parser
