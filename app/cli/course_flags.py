"""The flags that add a lecturer's own lessons and trackers to a dashboard."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from beamcore import load_plugin

from .scenario_flags import add_plugin_flag

if TYPE_CHECKING:
    from ..lessons.lesson import Lesson


def add_course_flags(parser: argparse.ArgumentParser) -> None:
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
