"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from beamcore_app.lessons.library import load_lessons

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    shutil.copytree(ROOT / "app" / "examples", tmp_path / "app" / "examples")
    return tmp_path


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run(page, folder):
    (folder / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    subprocess.run([sys.executable, "-W", "error", "example.py"], cwd=folder, check=True)


def test_the_readmes_commands_run(folder):
    commands = re.findall(r"`beamcore ((?:run|sweep|pattern) [^`]+)`", PAGES[0].read_text("utf-8"))
    assert commands
    for command in commands:
        words = [sys.executable, "-m", "beamcore_app.cli", *command.split()]
        subprocess.run(words, cwd=folder, check=True)


def test_the_example_lesson_loads_and_every_lesson_is_listed(tmp_path):
    page = ROOT / "docs" / "teaching.md"
    (tmp_path / "15-coarse-phase.toml").write_text("\n".join(blocks(page, "toml")), "utf-8")
    *built_in, example = load_lessons([tmp_path]).values()
    listed = re.findall(r"^\| `\?lesson=(.+)` \| (.+) \|$", page.read_text("utf-8"), re.M)
    assert listed == [(lesson.name, lesson.title) for lesson in built_in]
    assert example.name == "coarse-phase" and len(example.questions) == 2
    with_questions = [lesson.name for lesson in built_in if lesson.questions]
    sentence = re.search(r"The built-in lessons (`.*?) have two", page.read_text("utf-8"), re.S)
    assert re.findall("`(.+?)`", sentence[1]) == with_questions


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"`!\[.*?`", "", page.read_text("utf-8"))  # an example of a lesson's picture
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)$", linked.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_nothing_says_to_install_this_project_by_name():
    """The name on the package index is another project's."""
    sources = [path for part in ("app", "beamcore") for path in (ROOT / part).rglob("*.py")]
    for path in [*PAGES, *sources, ROOT / "Makefile", ROOT / "pyproject.toml"]:
        text = path.read_text("utf-8")
        assert not re.search(r"""install( -\S+)* ['"]?beamcore\b(?!/)|beamcore\[""", text), path
