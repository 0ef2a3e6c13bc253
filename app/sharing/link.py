"""The page's address: a scenario's keys, and the lesson."""

from collections.abc import Mapping
from itertools import chain
from urllib.parse import parse_qsl, urlencode

from beamcore import Scenario
from beamcore.errors import nearest, quoted
from beamcore.scenario.links import from_query, to_query
from beamcore.scenario.settings import FILE_SETTINGS, as_text
from beamcore.trackers.plugins import LOADED

from ..lessons.library import Lesson

_MAX_KEYS = 100


def read_link(
    query: str, lessons: Mapping[str, Lesson]
) -> tuple[Scenario, Lesson | None, list[str]]:
    """What a query opens, and a notice for each part that cannot be used."""
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    keys, notices = dict(pairs[:_MAX_KEYS]), []
    if len(pairs) > _MAX_KEYS:
        notices.append(f"Only the first {_MAX_KEYS} keys of a link are read.")
    if not pairs:  # whoever loaded a plug-in wants to see it race
        keys["trackers"] = ",".join([*Scenario.trackers, *chain(*LOADED.values())])
    if (name := keys.pop("lesson", "")) and name not in lessons:
        hint = nearest(name, lessons) or " See the Lessons tab for the list."
        notices.append(f"There is no lesson {quoted(name)}.{hint}")
    lesson = lessons.get(name)
    scenario, refusals = from_query(keys, lesson.scenario if lesson else Scenario())
    return scenario, lesson, notices + [refusal.replace("`", "") for refusal in refusals]


def link_query(scenario: Scenario, lesson: Lesson | None) -> str:
    """A link's query. With a lesson, it also undoes whatever the reader has put back."""
    if not lesson:
        return to_query(scenario)
    put_back = {
        key: as_text(value)
        for key, value in scenario.changes(lesson.scenario).items()
        if key not in (*scenario.changes(), *FILE_SETTINGS, "seed")
    }
    return f"{urlencode({'lesson': lesson.name} | put_back, safe=',')}&{to_query(scenario)}"
