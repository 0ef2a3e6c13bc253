"""The wheel, in a new environment away from the checkout. It also exports the tests' site."""

import json
import subprocess
from functools import partial

import pytest

from beamcore_app.lessons.library import load_lessons
from tests import how_to
from tests.browser.harness import Server


def test_the_wheel_serves_the_page_and_runs_the_commands(new_tab, installed, tmp_path):
    run = partial(subprocess.run, cwd=tmp_path, check=True, stdout=subprocess.PIPE)
    python, beamcore = installed / "python", installed / "beamcore"
    summary = json.loads(run([beamcore, "run", "--slots", "200", "--json"]).stdout)
    assert summary["trackers"]["recursive"]["mean_rate"] > 0.99 * summary["capacity"]
    run([beamcore, *how_to.commands(tmp_path)[1]])
    assert (tmp_path / "outage.pdf").read_bytes().startswith(b"%PDF")

    with Server(python=python, cwd=tmp_path) as server:
        tab = new_tab(server).open()
        tab.menu("File", "train")
        tab.wait("display.shown.includes('plan') && clock.cursor > 10")
        tab.show("Lessons")
        tab.page.wait_for_selector(".lesson-card")
        assert tab.page.locator(".lesson-card").count() == len(load_lessons())
        tab.page.close()


@pytest.mark.extended
def test_the_wheel_reproduces_the_paper_in_a_report_that_opens_offline(
    new_tab, installed, tmp_path
):
    command = [installed / "beamcore", "reproduce", "--quick", "--out", "report"]
    subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE)
    tab = new_tab()
    tab.context.set_offline(True)
    tab.page.goto(next((tmp_path / "report").glob("*.html")).as_uri())
    tab.page.wait_for_selector("canvas")
    assert "differs" in tab.page.inner_text("table").lower()
