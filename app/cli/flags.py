"""The argument parser, a flag for every setting, and the scenario that the flags describe."""

import argparse
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from beamcore import Scenario, load_plugin, load_scenario
from beamcore.errors import InputError, nearest, quoted
from beamcore.io import LIST_SETTINGS, DataFile
from beamcore.scenario import SETTINGS, Setting, as_text, setting_for, tracker_in
from beamcore.simulation import METRICS, idle_in_words
from beamcore.trackers import plugins_of

from ..charts.provenance import files_of
from ..ui.commands import flag_for

if TYPE_CHECKING:
    from ..lessons import Lesson

_NEGATIVE = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)
_METAVARS = {"number": "X", "integer": "N", "names": "A,B", "pair": "X,Y", "switch": "true|false"}
_COMPUTING_FLAGS = ("--workers", "--scheduler")
_FLAGGED = {key: setting for key, setting in SETTINGS.items() if not tracker_in(key)}


class Parser(argparse.ArgumentParser):
    """A parser that accepts negative values, suggests flags, and raises `InputError`."""

    def __init__(self, prog: str, description: str) -> None:
        self._flags: list[str] = []
        super().__init__(
            prog,
            description=description,
            allow_abbrev=False,  # a new setting could make a script's abbreviation ambiguous
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def add_argument(self, *names: str, group: Any = None, **options: Any) -> argparse.Action:
        """Pass a flag's `group` here. A flag that is added to its group directly is refused."""
        self._flags += [name for name in names if name.startswith("-")]
        add = group.add_argument if group else super().add_argument
        return add(*names, **options)

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse the words that follow the command's name."""
        flags = self._flags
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
                if tracker_in(name) and "--set" in flags:
                    hint = " Give a tracker's parameter as --set NAME.PARAMETER=VALUE."
                raise InputError(
                    f"There is no flag {quoted(name)}.{hint or f' See {self.prog} --help.'}"
                )
            else:
                joined.append(word)
        return self.parse_intermixed_args(
            joined, argparse.Namespace(words=[*self.prog.split(), *words])
        )

    def error(self, message: str) -> NoReturn:
        message = re.sub(r"^argument (\S+):", r"\1:", message)[:300]
        raise InputError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def add_scenario_arguments(parser: Parser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE.toml", help="A saved scenario. Flags override it."
    )
    about = (
        "Load trackers of your own. They join the selected trackers, unless --trackers is given."
    )
    add_plugin_flag(parser, about)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME.PARAMETER=VALUE",
        help="Set a tracker's own parameter, as in kalman.process_noise=1e-4. May be repeated.",
    )
    add_setting_flags(parser, _FLAGGED)


def add_plugin_flag(parser: Parser, about: str) -> None:
    about += " May be repeated."
    parser.add_argument("--plugin", action="append", default=[], metavar="FILE.py", help=about)


def add_setting_flags(parser: Parser, settings: Mapping[str, Setting]) -> None:
    groups = {
        title: parser.add_argument_group(title)
        for title in dict.fromkeys(setting.group for setting in settings.values())
    }
    for key, setting in settings.items():
        # Values stay text here: each setting validates its own value after plug-ins have loaded.
        alone: dict[str, Any] = {"nargs": "?", "const": "true"} if setting.kind == "switch" else {}
        if key in LIST_SETTINGS:  # so that the flags of several answers can all be copied
            alone = {"action": "append"}
        parser.add_argument(
            flag_for(key),
            group=groups[setting.group],
            metavar=_METAVARS.get(setting.kind, setting.kind.upper()),
            help=_help(setting).replace("%", "%%"),
            **alone,
        )


def given(args: argparse.Namespace, settings: Mapping[str, Setting]) -> dict[str, str]:
    """The text of each of these settings that has a flag on the command line."""
    texts = {key: text for key in settings if (text := getattr(args, key)) is not None}
    return texts | {key: ",".join(texts[key]) for key in LIST_SETTINGS if key in texts}


def given_settings(args: argparse.Namespace) -> dict[str, str]:
    """The text of each setting that has a flag on the command line, or is given to `--set`."""
    flags = given(args, _FLAGGED)
    pairs = assignments(
        args.set, "`set` takes NAME.PARAMETER=VALUE, such as kalman.process_noise=1e-4"
    )
    if twice := sorted(flags.keys() & pairs):
        raise InputError(f"`{twice[0]}` is also given to `set`. Leave one of them out.")
    return flags | pairs


def assignments(texts: Sequence[str], usage: str) -> dict[str, str]:
    """The texts KEY=VALUE of a repeated flag, by key. A key may have hyphens, as a flag has."""
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        tracker, dot, own = name.strip().rpartition(".")
        key = tracker + dot + own.replace("-", "_")
        if not equals:
            raise InputError(f"{usage}, not {quoted(text)}.")
        if key in values:
            raise InputError(f"The command names {quoted(key)} twice. Give it only once.")
        values[key] = value
    return values


def load_plugins(args: argparse.Namespace) -> list[str]:
    """The names of their trackers. Each file is read only once, as it may be a pipe."""
    if not hasattr(args, "own_trackers"):
        args.own_trackers = [name for path in args.plugin for name in load_plugin(path)]
    return args.own_trackers


def scenario_from(args: argparse.Namespace, **more: str) -> Scenario:
    """Load the plug-ins, then the file, and then apply the flags and `more` settings."""
    own = load_plugins(args)
    file, flags = args.file, given_settings(args) | more
    for key, text in flags.items():
        if setting_for(key).kind == "switch" and file is None and text.lower().endswith(".toml"):
            file, flags[key] = text, "true"  # as in: --reacquire drone.toml
    args.file = file
    scenario = Scenario(**flags) if file is None else _load(file, flags)
    if own and "trackers" not in flags:
        return scenario.replace(trackers=[*scenario.trackers, *own])
    return scenario


def refuse_idle(flags: Mapping[str, str]) -> None:
    """Refuse flags that have no effect, given each reason. A saved file may hold such values."""
    if flags:
        them = "it" if len(flags) == 1 else "them"
        raise InputError(f"{idle_in_words(flags)}\nChange the command, or leave {them} out.")


def files_read(args: argparse.Namespace, scenario: Scenario) -> list[DataFile]:
    """The scenario's own file, its data files, and every plug-in that was named."""
    saved = [DataFile.open(args.file)] if args.file and Path(args.file).is_file() else []
    plugins = [file for plugin in plugins_of(load_plugins(args)) for file in plugin.files]
    return [*saved, *plugins, *files_of([scenario])]


def command_words(args: argparse.Namespace) -> list[str]:
    """The command as it was typed, but without where it was computed."""
    words, typed = [], iter(args.words)
    for word in typed:
        if word in _COMPUTING_FLAGS:
            next(typed)
        elif word.partition("=")[0] not in _COMPUTING_FLAGS:
            words.append(word)
    return words


def add_metric_flag(parser: Parser, default: str) -> None:
    about = f"One of {', '.join(METRICS)}. May be repeated. (default: {default})"
    parser.add_argument("--metric", action="append", metavar="NAME", help=about)


def _load(file: str, flags: dict[str, str]) -> Scenario:
    try:
        return load_scenario(file, **flags)
    except InputError as error:
        if error.setting:
            raise
        # The fault is in the file, so its keys are shown as they are written there.
        raise InputError(str(error).replace("`", "")) from None


def _help(setting: Setting) -> str:
    values = "" if setting.kind in ("text", "file", "switch") else setting.allowed
    default = setting.unset if setting.default is None else as_text(setting.default)
    facts = filter(None, (setting.unit, values, f"default: {default}"))
    return f"{setting.help} ({'; '.join(facts)})"


def add_course_flags(parser: Parser) -> None:
    about = "Add a folder of lessons. May be repeated."
    parser.add_argument(
        "--lessons", action="append", default=[], type=Path, metavar="DIR", help=about
    )
    add_plugin_flag(parser, "Load trackers of your own.")


def course_from(args: argparse.Namespace) -> dict[str, "Lesson"]:
    """Load the plug-ins, and then the lessons, which may name their trackers."""
    load_plugins(args)
    from ..lessons.library import load_lessons  # Panel takes seconds to import

    return load_lessons(args.lessons)
