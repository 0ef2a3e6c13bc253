"""At export: do once what viewers will do, and note and compile the files that it takes."""

import json
import pkgutil
import py_compile
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from ..bundles import pack
from .imports import add_stand_ins

_SLOTS = 3
#: In a compiled file, the date and size of a source, which would make every export differ.
_STAMP = slice(8, 16)


async def rehearse(browser: Any) -> bytes:
    """A pack of each source's bytecode by its path, and a `report` of what each stage opened."""
    sys.dont_write_bytecode = False
    opened: set[str] = set()

    def note(event: str, about: tuple[Any, ...]) -> None:
        if event == "open":
            opened.add(str(about[0]))

    def files() -> list[str]:
        loaded = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
        return sorted(filter(None, opened | loaded))

    sys.addaudithook(note)
    add_stand_ins()
    from beamcore import InputError

    from .page import open_page

    try:
        await open_page("", browser)
    except InputError as error:
        return pack({"report": json.dumps({"refusal": str(error)}).encode()})
    report: dict[str, Any] = {"imports": len(sys.modules)}
    batches = _go_through_the_live_view()
    report["start"] = files()
    _go_through_the_rest(batches)
    report["explore"] = files()
    sources = [path for path in report["explore"] if path.endswith(".py") and Path(path).exists()]
    compiled = {path: _bytecode(path) for path in sources}
    return pack(compiled | {"report": json.dumps(report).encode()})


def _go_through_the_live_view() -> bytes:
    import beamcore
    from beamcore.trackers import TRACKERS

    from ...backend import Limits
    from ...live.run import LiveRun
    from ..course import load_course

    for module in pkgutil.walk_packages(beamcore.__path__, "beamcore."):
        with suppress(ImportError):  # the readers of tracks
            import_module(module.name)
    import_module(".helper", __package__)
    run = LiveRun(Limits(ensemble_trials=2))
    for lesson in load_course().values():
        run.open(lesson.scenario, lesson.view_options.plots)
        run.more(_SLOTS)
    batches = run.open(beamcore.Scenario(trackers=list(TRACKERS)), ["pattern"]) + run.more(_SLOTS)
    run.traces(_SLOTS)
    return batches


def _go_through_the_rest(batches: bytes) -> None:
    from beamcore import Scenario
    from beamcore.experiments import execute, sweep

    from ...explore.drawing import documents, for_travel
    from ...sharing.replay import replay_page

    scenario = Scenario(trackers=["recursive"], slots=_SLOTS, trials=2)
    for axes in ({"snr_db": "0,10"}, {"snr_db": "0,10", "omega": "0,0.01"}):
        charts = execute(sweep(scenario, axes, "mean_rate")).charts
        documents(list(map(for_travel, charts)), dark=False)
    replay_page(batches, _SLOTS, ["pattern"], 60)


def _bytecode(source: str) -> bytes:
    compiled = Path(cache_from_source(source))
    if not compiled.exists():  # it was imported as Python started
        py_compile.compile(source, doraise=True)
    content = bytearray(compiled.read_bytes())
    content[_STAMP] = bytes(_STAMP.stop - _STAMP.start)
    return bytes(content)
