"""The argument parser, a flag for every setting, and the scenario that the flags describe."""

import argparse
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from beamcore import Scenario, load_plugin, load_scenario
from beamcore.errors import InputError, nearest, quoted
from beamcore.io import LIST_SETTINGS
from beamcore.scenario import FILE_SETTINGS, SETTINGS, Setting, as_text
from beamcore.simulation import idle_in_words

from ..ui.commands import flag_for

if TYPE_CHECKING:
    from ..lessons import Lesson

_NEGATIVE = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)
_METAVARS = {"number": "X", "integer": "N", "names": "A,B", "pair": "X,Y", "switch": "true|false"}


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
                raise InputError(
                    f"There is no flag {quoted(name)}.{hint or f' See {self.prog} --help.'}"
                )
            else:
                joined.append(word)
        return self.parse_intermixed_args(joined)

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
    add_setting_flags(parser, SETTINGS)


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


def given(args: argparse.Namespace, settings: Mapping[str, Setting] = SETTINGS) -> dict[str, str]:
    """The text of each of these settings that has a flag on the command line."""
    texts = {key: text for key in settings if (text := getattr(args, key)) is not None}
    return texts | {key: ",".join(texts[key]) for key in LIST_SETTINGS if key in texts}


def scenario_from(args: argparse.Namespace, **more: str) -> Scenario:
    """Load the plug-ins, then the file, and then apply the flags and `more` settings."""
    file, flags = args.file, given(args) | more
    for key, text in flags.items():
        if SETTINGS[key].kind == "switch" and file is None and text.lower().endswith(".toml"):
            file, flags[key] = text, "true"  # as in: --reacquire drone.toml
    own = [name for path in args.plugin for name in load_plugin(path)]
    scenario = Scenario(**flags) if file is None else _load(file, flags)
    if own and "trackers" not in flags:
        return scenario.replace(trackers=[*scenario.trackers, *own])
    return scenario


def refuse_idle(flags: Mapping[str, str]) -> None:
    """Refuse flags that have no effect, given each reason. A saved file may hold such values."""
    if flags:
        them = "it" if len(flags) == 1 else "them"
        raise InputError(f"{idle_in_words(flags)}\nChange the command, or leave {them} out.")


def files_read(args: argparse.Namespace, scenario: Scenario) -> list[str]:
    """The paths that the scenario and its plug-ins came from."""
    recordings = [file.name for key in FILE_SETTINGS if (file := getattr(scenario, key))]
    return [*filter(None, [args.file]), *recordings, *args.plugin]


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
    for path in args.plugin:
        load_plugin(path)
    from ..lessons.library import load_lessons  # Panel takes seconds to import

    return load_lessons(args.lessons)
