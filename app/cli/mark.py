"""`beamcore mark`: marks for a folder of hand-ins, and how the class split on each question."""

import argparse
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from textwrap import fill, shorten
from typing import TYPE_CHECKING

from beamcore.errors import InputError, counted, nearest, quoted
from beamcore.io import write_csv

from ..charts.report import format_of, page
from .destination import (
    STDOUT,
    Rows,
    check_writable,
    stream_for_words,
    write_bytes,
    write_table,
)
from .flags import Parser, add_course_flags, course_from
from .terminal import say, warn, with_flags

if TYPE_CHECKING:  # a lesson imports Panel, which takes seconds
    from ..lessons import Lesson
    from ..marking.marks import Marks

_WIDTH, _BAR = 100, 20
_SUFFIXES = ("", ".csv", ".txt", ".html")
#: The template's own words, by which a page of marks may be told from another file.
_OWN_PAGE = b"<title>Beamcore: marks</title>"


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s FOLDER [--lessons DIR] [--only A,B] [--out marks.csv]"
    parser.add_argument("folder", metavar="FOLDER", help="The hand-ins, in any subfolders.")
    add_course_flags(parser)
    about = "The lessons to mark, as links name them. (default: each that any student started)"
    parser.add_argument("--only", action="append", default=[], metavar="A,B", help=about)
    about = "A CSV with a row for each student. A page of the class's answers goes beside it, "
    about += "unless another --out ends in .html. - is stdout. May be repeated."
    parser.add_argument("--out", action="append", default=[], metavar="FILE", help=about)


def run(args: argparse.Namespace) -> int:
    from ..marking.hand_ins import read_folder
    from ..marking.marks import mark

    words, course, outputs = stream_for_words(args), course_from(args), _with_page(args.out)
    only = _chosen_lessons(args.only, course)
    hand_ins, problems = read_folder(Path(args.folder), [Path(path) for path in outputs])
    if not hand_ins:
        for problem in problems:
            warn(problem)
        raise InputError(f"There is no hand-in in {quoted(args.folder, 200)}. Check the folder.")
    for path in outputs:
        check_writable(path, [str(Path(args.folder, own.file)) for own in hand_ins] + args.plugin)
    marks = mark(hand_ins, course, only)
    problems += [*marks.problems, *(note for notes in marks.notes for note in notes)]
    for path in outputs:
        if path == STDOUT:
            write_csv(sys.stdout, *_table(marks))
        elif format_of(path) == "html":
            write_bytes(path, _page(marks, problems).encode())
        else:
            write_table(path, *_table(marks))
    say("\n".join(_split(marks)), words)
    words.flush()
    for problem in problems:
        warn(problem)
    written = [path for path in outputs if path != STDOUT]
    say("\n" * bool(problems) + _summary(marks, problems), words)
    say(f"Wrote {' and '.join(written)}." if written else "`out` saves the marks.", words)
    return 0


def _with_page(paths: list[str]) -> list[str]:
    if others := [path for path in paths if Path(path).suffix.lower() not in _SUFFIXES]:
        raise InputError(
            f"Cannot write marks as {quoted(others[0])}. Name a .csv or an .html file."
        )
    files = [Path(path) for path in paths if path != STDOUT and Path(path).suffix]
    if not files or "html" in map(format_of, paths):
        return paths
    beside = files[0].with_suffix(".html")
    if beside.is_file() and _OWN_PAGE not in beside.read_bytes():
        raise InputError(
            f"{quoted(str(beside), 200)} is in the way of the page of answers. "
            "Name that page with a second `out`, which ends in .html."
        )
    return [*paths, str(beside)]


def _chosen_lessons(lists: list[str], course: Mapping[str, "Lesson"]) -> list[str]:
    names = [name.strip() for own in lists for name in own.split(",") if name.strip()]
    for name in names:
        if name not in course:
            hint = nearest(name, course) or " Give its folder to `lessons`."
            raise InputError(f"There is no lesson {quoted(name)}.{hint}")
    return names


def _table(marks: "Marks") -> Rows:
    from ..marking.marks import RIGHT

    columns: dict[str, list] = {
        "student": [own.student for own in marks.hand_ins],
        "marks": marks.totals,
        "out_of": [marks.out_of] * len(marks.hand_ins),
    }
    for own in marks.questions:
        key = f"{own.lesson.name}.{own.label}"
        # A gradebook may take a line break for the end of a row.
        texts = [" ".join(marked.answer.text.split()) for marked in own.answers]
        if own.earns_a_mark:
            columns[f"{key}.mark"] = [int(marked.outcome == RIGHT) for marked in own.answers]
        columns[key if own.is_prediction else f"{key}.answer"] = [
            text if marked.number is None else marked.number
            for marked, text in zip(own.answers, texts, strict=True)
        ]
        if own.earns_a_mark:
            columns[f"{key}.right_value"] = [marked.right_value for marked in own.answers]
    columns["file"] = [own.file for own in marks.hand_ins]
    columns["notes"] = [with_flags(" ".join(notes)) for notes in marks.notes]
    return list(columns), list(zip(*columns.values(), strict=True))


def _split(marks: "Marks") -> Iterator[str]:
    for lesson, questions in marks.lessons.items():
        yield f"{lesson.title} ({lesson.name})\n"
        for own in questions:
            heading = f"{own.label.capitalize()}: {own.question.words}"
            yield fill(heading, _WIDTH, initial_indent="  ", subsequent_indent="  ")
            for words, students, is_right, _ in own.split():
                bar = "#" * round(_BAR * students / len(marks.hand_ins))
                words = shorten(words, 56, placeholder="…")
                words += " (right)" * (is_right and own.is_prediction)
                yield f"  {students:5}  {bar:.<{_BAR}}  {words}"
            for value, settings in own.answer_key():
                yield f"{'':9}Right value: {value}" + f" for {settings}" * bool(settings)
            yield ""


def _summary(marks: "Marks", problems: list[str]) -> str:
    mean = sum(marks.totals) / len(marks.totals)
    summary = f"{counted(len(marks.hand_ins), 'student')}, {counted(len(marks.lessons), 'lesson')}."
    summary += f" The mean is {mean:.1f} of {counted(marks.out_of, 'mark')}." * bool(marks.out_of)
    return summary + f" See {counted(len(problems), 'note')} on the files." * bool(problems)


def _page(marks: "Marks", problems: list[str]) -> str:
    return page(
        "marks.html",
        "marks",
        with_bokeh=False,
        marks=marks,
        summary=_summary(marks, problems),
        problems=list(map(with_flags, problems)),
    )
