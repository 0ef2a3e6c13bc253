"""From the words on the command line to a subcommand, and from its errors to one message."""

import argparse
import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from beamcore.errors import InputError, nearest, quoted

from ..backend import WorkerError
from . import experiment, reproduce, run, serve, site, sweep
from .terminal import set_output_encoding, warn

COMMANDS = {
    "serve": (serve, "Serve the dashboard."),
    "site": (site, "Export the dashboard as static files for any web host."),
    "run": (run, "Run one scenario and print how each tracker does."),
    "sweep": (sweep, "Measure a metric against one or two settings, as CSV."),
    "experiment": (experiment, "Run one of the named experiments."),
    "reproduce": (reproduce, "Run the paper's experiments and judge its claims."),
}


_NEGATIVE = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str) -> None:
        super().__init__(
            prog,
            description=description,
            allow_abbrev=False,  # or a new setting would break someone's script
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        """The parsed words."""
        flags = [flag for action in self._actions for flag in action.option_strings]
        joined: list[str] = []
        for word in words:
            name, _, value = word.partition("=")
            if name in flags and value == "--":  # argparse would turn it into an empty list
                self.error(f"{name}: expected one argument")
            if joined and joined[-1] in flags and _NEGATIVE.match(word):
                joined[-1] += f"={word}"  # argparse would take -3,4 or -1e-3 for a flag
            elif name.startswith("-") and name not in (*flags, "-", "--") and "--" not in joined:
                names = [flag.lstrip("-") for flag in flags if flag.startswith("--")]
                hint = nearest(name.lstrip("-"), names).replace("mean ", "mean --")
                raise InputError(
                    f"There is no flag {quoted(name)}.{hint or f' See {self.prog} --help.'}"
                )
            else:
                joined.append(word)
        return self.parse_intermixed_args(joined)

    def error(self, message: str) -> NoReturn:
        message = re.sub(r"^argument (\S+):", r"\1:", message)[:300]
        raise InputError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def dispatch(words: Sequence[str]) -> int:
    set_output_encoding()
    try:
        return _run(words)
    except (InputError, WorkerError) as error:
        warn(f"beamcore: {error}")
        return 2 if isinstance(error, InputError) else 1
    except SystemExit as stop:  # how argparse ends after --help and --version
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
