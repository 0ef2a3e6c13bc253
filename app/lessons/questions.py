"""Reading the `[[questions]]` of a lesson file."""

import math
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from beamcore import InputError, Scenario
from beamcore.errors import quoted
from beamcore.simulation import METRICS, checked_metrics, idle_in_words, idle_settings, slot_count

from ..backend import Limits
from ..live.run import ensemble_size
from ..ui.glossary import with_glossary
from ..ui.wording import describe_changes
from . import TABLE_METRICS, Measurement, Question, Variant
from .keys import (
    LESSON_KEYS,
    check_known,
    digest,
    html_of,
    list_of,
    settings_of,
    text_of,
    value_of,
)
from .prose import plain_words

#: The figures under a pattern, by the names that `beamcore pattern` gives them, with their units.
BEAM_FIGURES = {"peak_db": "dB", "azimuth_width_deg": "°", "sidelobe_db": "dB"}
_TOLERANCES = ("tolerance", "relative_tolerance")
_KEYS = ("ask", "metric", "tracker", "set", "vary", *_TOLERANCES)
_MOST_ALTERNATIVES = 100
#: For a motion with no end. A student must be able to wait for it.
_USUAL_SLOTS = 1000


def read_questions(
    lesson: dict[str, Any], scenario: Scenario, plots: Collection[str], path: Path
) -> list[Question]:
    """`lesson` is the file's table. It opens with this scenario and these plots."""
    if isinstance(lesson.get("questions"), dict):
        raise InputError("Start each question with [[questions]], in double brackets.")
    questions: list[Question] = []
    for number, table in enumerate(list_of(lesson, "questions"), 1):
        try:
            question = _question(table, lesson.get("scenario", {}), scenario, path)
            if question.measurement:
                _check_shown(question.measurement, plots)
            if question.key in (earlier.key for earlier in questions):
                raise InputError("It repeats an earlier question. Delete it, or change it.")
        except InputError as error:
            raise InputError(f"question {number}: {error}") from None
        questions.append(question)
    return questions


def _question(table: object, settings: object, scenario: Scenario, path: Path) -> Question:
    if not isinstance(table, dict):
        raise InputError('Write it as [[questions]], and on the next line ask = "…".')
    if misplaced := [key for key in table if key in LESSON_KEYS]:
        raise InputError(
            f"{misplaced[0]} is no key of a question, which has {', '.join(_KEYS)}. "
            "If it is the lesson's, move it above the first [table]."
        )
    check_known("key of a question", table, _KEYS)
    text = text_of(table, "ask")
    measurement = _measurement(table, scenario) if len(table) > 1 else None
    # A lecturer may change a tolerance after the work is in.
    asked = {key: value for key, value in table.items() if key not in _TOLERANCES}
    key = f"number-{digest([asked, settings])}" if measurement else f"text-{digest(text)}"
    return Question(key, with_glossary(html_of(text, path, "ask")), plain_words(text), measurement)


def _measurement(table: dict[str, Any], scenario: Scenario) -> Measurement:
    [metric] = check_known("metric", [text_of(table, "metric")], [*METRICS, *BEAM_FIGURES])
    given = settings_of(table, "set")
    variants = [_variant(scenario, given | own, metric) for own in _alternatives(table, given)]
    runs = [variant.scenario for variant in variants]
    if metric not in BEAM_FIGURES:
        checked_metrics(metric, runs)
    elif any(run.tracked or run.motion != "static" for run in runs):
        raise InputError(
            f'{metric} needs a beam that stands still. Set motion = "static", and aim = "mobile" '
            'or "fixed".'
        )
    if len(stated := [key for key in _TOLERANCES if key in table]) != 1:
        raise InputError("Give it either a tolerance or a relative_tolerance.")
    tolerance, relative = table[stated[0]], stated[0] == "relative_tolerance"
    if type(tolerance) not in (int, float) or not 0 < tolerance < (1 if relative else math.inf):
        span = "between 0 and 1, such as 0.1 for 10%" if relative else "above 0"
        raise InputError(f"{stated[0]} must be a number {span}, not {quoted(tolerance)}.")
    return Measurement(variants, _tracker(table, runs), metric, _unit(metric), tolerance, relative)


def _check_shown(measurement: Measurement, plots: Collection[str]) -> None:
    """Refuse a question for which the page would show no value, or another than the right one."""
    metric = measurement.metric
    for run in (variant.scenario for variant in measurement.variants):
        if (
            metric in BEAM_FIGURES
            and "gain" not in plots
            and (run.planar or "pattern" not in plots)
        ):
            raise InputError(f'None of the lesson\'s plots shows {metric}. Add "gain" to plots.')
        played = ensemble_size(run, Limits()) if run.crowded else 1
        if metric in TABLE_METRICS and run.trials != played:
            remedy = "Use fewer mobiles or trackers" if run.crowded else "Add trials = 1 to set"
            raise InputError(
                f"The page's table would show {played:,} of its {run.trials:,} trials. {remedy}."
            )


def _alternatives(table: dict[str, Any], given: dict[str, Any]) -> list[dict[str, Any]]:
    match list(settings_of(table, "vary").items()):
        case []:
            return [{}]
        case [(key, _)] if key in given:
            raise InputError(f"{key} is in both set and vary. Take it out of one.")
        case [(key, list(values))] if 0 < len(values) <= _MOST_ALTERNATIVES:
            return [{key: value} for value in values]
    raise InputError(
        f"vary lists up to {_MOST_ALTERNATIVES} values of one setting, "
        "as in vary = { antennas = [8, 12, 16] }."
    )


def _variant(lesson_scenario: Scenario, settings: dict[str, Any], metric: str) -> Variant:
    scenario = lesson_scenario.replace(**settings)
    if idle := idle_settings(scenario, settings):
        raise InputError(idle_in_words(idle))
    stated = {key: getattr(scenario, key) for key in settings}
    # The page must end the run where marking does.
    if metric not in BEAM_FIGURES and not scenario.slots:
        slots = slot_count(scenario) if scenario.has_own_length else _USUAL_SLOTS
        scenario = scenario.replace(slots=slots)
    return Variant(scenario, describe_changes(stated))


def _tracker(table: dict[str, Any], runs: list[Scenario]) -> str:
    shared = [name for name in runs[0].trackers if all(name in run.trackers for run in runs)]
    obvious = shared and (len(shared) == 1 or not any(run.tracked for run in runs))
    name = value_of(table, "tracker", str, "text in quotes", shared[0] if obvious else "")
    if name not in shared:
        among = f": {', '.join(shared)}" if shared else ""
        raise InputError(f"tracker must name one of the trackers that run in every variant{among}.")
    return name


def _unit(metric: str) -> str:
    """A share is asked for as the page shows it, in per cent."""
    if metric in BEAM_FIGURES:
        return BEAM_FIGURES[metric]
    if (label := METRICS[metric].label).startswith(("Share", "Outage")):
        return "%"
    return "".join(re.findall(r"\((.+)\)$", label))
