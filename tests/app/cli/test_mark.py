import csv
import json
import os
import re
import shutil
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from beamcore_app.lessons.library import read_lesson
from beamcore_app.marking import marks
from beamcore_app.marking.hand_ins import variant_of

LESSON = Path(__file__).parents[2] / "fixtures" / "homework_v1" / "lessons" / "lag.toml"
LAG = read_lesson(LESSON)
MARK = "mark work --lessons course --out marks.csv"


@pytest.fixture(autouse=True)
def course(folder):
    (folder / "work").mkdir()
    (folder / "course").mkdir()
    return Path(shutil.copy(LESSON, folder / "course"))


def peak_db(student):
    return 10 * np.log10([4, 8, 16, 32][variant_of(student, 4)])


def hand_in(student, *texts, file=None, saved="2027-01-01T10:00:00.000Z", **changes):
    """`texts` are the prediction and the answers. `changes` replace fields of every answer."""
    answers = {
        question.key: {
            "text": text,
            "variant": variant_of(student, question.variant_count or 1),
            "link": "https://example.org/?lesson=lag",
        }
        | changes
        for question, text in zip([LAG.prediction, *LAG.questions], texts, strict=False)
    }
    table = {"format": "beamcore-hand-in", "format_version": 1, "saved": saved, "student": student}
    table["lessons"] = {"lag": {"edition": LAG.edition, "answers": answers}}
    path = Path("work", file or f"{student}/answers.json")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(table))
    return path


def rows():
    with Path("marks.csv").open(encoding="utf-8", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def test_a_class_is_marked_and_tallied_and_each_variant_runs_once(cli, monkeypatch):
    runs, right_value = [], marks.right_value
    monkeypatch.setattr(marks, "right_value", lambda *run: runs.append(run) or right_value(*run))
    for n in range(40):
        error = [0, 0.24, -0.26, 0.26][n // 10]
        hand_in(f"s{n}", ["1", "2", "2", ""][n % 4], f"{peak_db(f's{n}') + error:.3f}", "99")
    ran = cli(MARK)
    assert (ran.status, ran.err, len(runs)) == (0, "", 4 + 1)
    assert [int(rows()[f"s{n}"]["marks"]) for n in range(40)] == [2] * 20 + [1] * 20
    assert {row["out_of"] for row in rows().values()} == {"2"}
    lines = set(map(" ".join, re.findall(r"(\d+)  [#.]{20}  (.+)", ran.out)))
    assert {"10 Yes (right)", "20 No", "10 No prediction", "20 Right", "10 Too low"} <= lines
    assert "The mean is 1.5 of 2 marks" in ran.out and "6.021 dB for" in ran.out
    assert "Does the beam lag?" in Path("marks.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("typed", "earns"),
    [("99,5", "1"), (" +9.9e1 ", "1"), ("−99", "0"), ("0.99", "0"), ("99,500", ""), ("nan", "")],
)
def test_a_number_is_read_as_on_the_page_or_else_reported(cli, typed, earns):
    hand_in("s1", "", "", typed)
    assert ("not a number" in cli(MARK).err) == (not earns)
    assert rows()["s1"]["lag.q2.mark"] == (earns or "0")


def test_names_and_answers_stay_text(cli):
    html = "<script>alert(1)</script><img src=x>"
    hand_in(f"=1+1 {html}", html, " =2+2", html, f"\n@SUM(1) {html}\x1b[2J\ud800", file="=a.json")
    hand_in("s2", "1", "", "", "Fine", link="javascript:alert(1)")
    ran = cli(MARK)
    row = rows()[f"'=1+1 {html}"]
    assert (row["lag.q1.answer"], row["file"]) == ("'=2+2", "'=a.json")
    assert row["lag.q3.answer"].startswith("'@SUM(1) <script>") and "\x1b" not in ran.out + ran.err
    tags, words, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), words.append
    parser.feed(Path("marks.html").read_text("utf-8"))
    assert tags.isdisjoint({"script", "img", "a"}) and f"=1+1 {html}" in words


def test_a_hand_in_cannot_choose_its_variant(cli):
    theirs = variant_of("s2", 4)
    hand_in("s1", "", f"{peak_db('s2'):.2f}", variant=theirs, link="?antennas=8&track=/etc/hosts")
    assert "q1 of 'lag' was answered for another name's settings" in cli(MARK).err
    assert float(rows()["s1"]["lag.q1.right_value"]) == pytest.approx(peak_db("s1"), abs=0.01)
    assert rows()["s1"]["marks"] == "0"


def test_every_other_file_is_reported_by_name_and_the_rest_is_marked(cli):
    good = hand_in("s1", "1", "", "99").read_text()
    faults = {
        "cut.json": (good[:-20], "is damaged"),
        "nameless.json": (good.replace('"s1"', '" - "'), "is damaged"),
        "typed.json": (good.replace('"99"', "99"), "is damaged"),
        "deep.json": ("[" * 100_000, "is not a hand-in"),
        "list.json": ("[]", "is not a hand-in"),
        "empty.json": ("", "is empty"),
        "essay.pdf": ("%PDF-1.7 \xff", "is not a hand-in"),
        "all.zip": ("PK\3\4", "is an archive"),
        "big.json": (good + " " * 1_000_000, "is larger than the limit of 1 MB"),
        "new.json": (good.replace('_version": 1', '_version": 2'), "has format_version 2"),
    }
    for name, (text, _) in faults.items():
        Path("work", name).write_text(text, "latin-1")
    Path("work/._cut.json").write_text("Mac")
    Path("work/link.json").symlink_to("s1/answers.json")
    Path("work/loop").symlink_to(".")
    os.mkfifo("work/pipe")
    faults |= dict.fromkeys(["link.json", "loop", "pipe"], ("", "is a link or a device"))
    ran, page = cli(MARK), Path("marks.html").read_text("utf-8")
    for name, (_, fault) in faults.items():
        assert f"'{name}' {fault}" in ran.err and name in page
    assert "1 hidden file" in ran.err
    assert ran.status == 0 and [row["marks"] for row in rows().values()] == ["1"]


def test_of_two_files_from_one_student_the_later_counts(cli):
    hand_in("Li,  Na", "", "", "99", file="a.txt", saved="2027-01-02T10:00:00.000Z")
    hand_in("lina", "", "", "50", file="b.json")
    ran = cli(MARK)
    [row] = rows().values()
    assert (row["marks"], row["file"]) == ("1", "a.txt")
    assert "'b.json' is also from 'lina'" in row["notes"] and row["notes"] in ran.err


@pytest.mark.parametrize(
    ("old", "new", "total", "note"),
    [
        ('"Watch."', '"""\nWatch.\n"""', "2", ""),
        ("It does.", "It lags.", "2", "All its answers still count"),
        ("= 0.02", "= 0.001", "1", "All its answers still count"),
        ("slots = 50", "slots = 60", "1", "no longer asks for '99'"),
        ("[scenario]", "[scenario]\nsnr_db = 11", "0", "no longer asks for"),
        ('["Yes", "No"]', '["No", "Yes"]', "2", "no longer asks for '1'"),
    ],
)
def test_a_changed_lesson_is_reported_and_what_it_still_asks_is_marked(
    cli, course, old, new, total, note
):
    hand_in("s1", "1", f"{peak_db('s1'):.1f}", "99")
    course.write_text(course.read_text().replace(old, new))
    said = cli(MARK).err
    assert rows()["s1"]["marks"] == total and note in said
    assert ("'s1/answers.json' from 's1': the lesson 'lag' has changed" in said) == bool(note)


def test_lessons_that_are_not_marked_are_named(cli):
    hand_in("s1", "1")
    assert "1 unknown lesson: 'lag'. Give their folder to --lessons" in cli("mark work").err
    assert "--only leaves out the answers to lag" in cli(MARK, "--only", "tapers").err
    assert rows()["s1"]["tapers.q1.mark"] == "0"


def test_the_pages_rounding_costs_no_mark(cli, course):
    course.write_text(course.read_text().replace("tolerance = 0.25", "tolerance = 0.001"))
    hand_in("s1", "", f"{peak_db('s1'):.1f}")
    hand_in("s2", "", f"{peak_db('s2') + 0.1:.1f}")
    cli(MARK)
    assert [row["marks"] for row in rows().values()] == ["1", "0"]


def test_a_question_with_no_value_counts_for_nobody(cli, course):
    course.write_text(course.read_text().replace("peak_db", "sidelobe_db").replace("[4,", "[2,"))
    hand_in("s1", "1", "", "99")
    assert "gives no sidelobe_db for q1" in cli(MARK).err
    assert (rows()["s1"]["marks"], rows()["s1"]["out_of"]) == ("1", "1")


def test_outputs_replace_only_earlier_marks(cli):
    path = hand_in("s1", "1", file="s1.txt")
    assert [cli("mark work --lessons course --out work/marks.csv").err for _ in range(2)] == [
        ""
    ] * 2
    assert "is an input" in cli("mark work --out", path).err
    Path("index.html").write_text("The course's own page")
    assert "in the way" in cli("mark work --out index.csv").err
    assert Path("index.html").read_text() == "The course's own page"
    assert cli("mark work --lessons course --out -").rows[0]["lag.prediction"] == "1"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mark nowhere", "is not a folder"),
        ("mark course", "no hand-in in 'course'"),
        ("mark work --only stepp", "Did you mean step"),
        ("mark work --out marks.xlsx", "a .csv or an .html"),
    ],
)
def test_a_slip_is_explained(cli, line, message):
    ran = cli(line)
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize("pattern", ["{}", "s{}", "{}A", "{}0", "{}@example.org"])
@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_a_class_of_student_numbers_gets_every_variant_and_neighbours_differ(pattern, count):
    picked = [variant_of(pattern.format(20_270_000 + n), count) for n in range(200)]
    assert min(map(Counter(picked).get, range(count))) > 0.6 * 200 / count
    assert pattern.endswith("org") or np.mean(np.diff(picked) != 0) > 0.85
