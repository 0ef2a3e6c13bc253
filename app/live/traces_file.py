"""A run's recent slots as a file to download."""

import re
from collections.abc import Iterator

from beamcore import Scenario, Slot
from beamcore.io import csv_text
from beamcore.scenario import as_text
from beamcore.simulation import Timeline, trace_header, trace_of, trace_rows

from .history import HISTORY

_LONGEST_NAME = 200


def traces_file(timeline: Timeline, last: int) -> tuple[str, str]:
    """The recent slots as the CSV of `beamcore run --out`: the file's name and its text.

    The name states the settings. If it cannot, a last column does.
    """
    replay = timeline.back_at(max(last - HISTORY, 0))
    numbers = range(replay.simulation.slot + 1, last + 1)
    scenarios: dict[int, Scenario] = {}

    def slots() -> Iterator[Slot]:
        for number in numbers:
            scenarios[number] = replay.simulation.scenario
            yield replay.step()

    trace = trace_of(slots(), numbers)
    header, rows = trace_header(trace), trace_rows(trace)
    words = {
        each: _settings(each) for each in {*scenarios.values()} or {replay.simulation.scenario}
    }
    first, *others = set(words.values())
    name = re.sub(r"[^\w=.+-]+", "_", f"beamcore-traces {first}".strip(), flags=re.ASCII)
    if not others and len(name) <= _LONGEST_NAME:
        return f"{name}.csv", csv_text(header, rows)
    stated = ((*row, words[scenarios[row[0]]]) for row in rows)
    return "beamcore-traces.csv", csv_text((*header, "settings"), stated)


def _settings(scenario: Scenario) -> str:
    """Those that differ from the defaults. The table itself names the trackers."""
    changes = scenario.changes().items()
    return " ".join(f"{key}={as_text(value)}" for key, value in changes if key != "trackers")
