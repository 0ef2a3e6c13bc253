"""Runs at export: does once what viewers will do, and records and compiles the files it uses."""

import json
import pkgutil
import py_compile
import sys
from importlib import import_module
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from ..bundles import pack
from .imports import add_stubs

_SLOTS = 3
_TRACK = b"time,lat,lon\n31.01.2025 10:00:00,47,8\n31.01.2025 10:00:01,47,8.001"
#: The bytes of a .pyc file that hold the source's date and size. They would make exports differ.
_STAMP = slice(8, 16)


async def trace_imports(browser: Any) -> bytes:
    """A bundle of each source's bytecode by path, with a `report` of the files each part opened."""
    sys.dont_write_bytecode = False
    opened: set[str] = set()

    def record(event: str, about: tuple[Any, ...]) -> None:
        if event == "open":
            opened.add(str(about[0]))

    def files() -> list[str]:
        loaded = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
        return sorted(filter(None, opened | loaded))

    sys.addaudithook(record)
    add_stubs()
    from beamcore import InputError

    from .page import open_page

    try:
        await open_page("", browser)
    except InputError as error:
        return pack({"report": json.dumps({"refusal": str(error)}).encode()})
    report: dict[str, Any] = {"imports": len(sys.modules)}
    batches = _use_the_live_view()
    report["start"] = files()
    _use_explore_and_replay(batches)
    report["explore"] = files()
    sources = [path for path in report["explore"] if path.endswith(".py") and Path(path).exists()]
    compiled = {path: _bytecode(path) for path in sources}
    return pack(compiled | {"report": json.dumps(report).encode()})


def _use_the_live_view() -> bytes:
    import beamcore

    from ...backend import Limits
    from ...live.run import LiveRun
    from ..course import load_course

    for module in pkgutil.walk_packages(beamcore.__path__, "beamcore."):
        import_module(module.name)
    run = LiveRun(Limits(ensemble_trials=2))
    for lesson in load_course().values():
        run.open(lesson.scenario, lesson.view_options.plots)
        run.more(_SLOTS)
    scenario = beamcore.Scenario(rf_chains=4)
    scenario = scenario.replace(trackers=scenario.possible_trackers)
    batches = run.open(scenario, ["pattern"]) + run.more(_SLOTS)
    run.traces(_SLOTS)
    return batches


def _use_explore_and_replay(batches: bytes) -> None:
    from beamcore import Scenario
    from beamcore.experiments import execute, sweep
    from beamcore.io import DataFile
    from beamcore.scenario import what_was_read

    from ...explore.drawing import documents, without_scenarios
    from ...sharing.replay import replay_page

    scenario = Scenario(trackers=["recursive"], slots=_SLOTS, trials=2)
    for axes in ({"snr_db": "0,10"}, {"snr_db": "0,10", "omega": "0,0.01"}):
        charts = execute(sweep(scenario, axes, "mean_rate")).charts
        documents(list(map(without_scenarios, charts)), dark=False)
    what_was_read(Scenario(track=DataFile("track.csv", _TRACK)))
    replay_page(batches, _SLOTS, ["pattern"], 60)


def _bytecode(source: str) -> bytes:
    compiled = Path(cache_from_source(source))
    if not compiled.exists():  # it was imported as Python started
        py_compile.compile(source, doraise=True)
    content = bytearray(compiled.read_bytes())
    content[_STAMP] = bytes(_STAMP.stop - _STAMP.start)
    return bytes(content)
