"""What a lecturer adds to a site: lessons, already rendered and sanitised, and plug-ins."""

import pickle
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from beamcore.io import DataFile
from beamcore.trackers import LOADED, PluginFile, register

from ..lessons import Lesson
from .bundles import Files

_FILE = "/course.pickle"


def course_files(lessons: Mapping[str, Lesson]) -> Files:
    # The folders are left out, because a public site must not reveal local paths.
    plugins = [
        replace(plugin, file=DataFile(Path(plugin.name).name, plugin.file.content))
        for plugin in LOADED
        if isinstance(plugin, PluginFile)
    ]
    return {_FILE: pickle.dumps((plugins, pickle.dumps(dict(lessons))))}


def load_course() -> dict[str, Lesson]:
    """Load the course in the browser. Plug-ins come first, as a lesson may name their trackers."""
    plugins, lessons = pickle.loads(Path(_FILE).read_bytes())
    for plugin in plugins:
        register(plugin)
    return pickle.loads(lessons)
