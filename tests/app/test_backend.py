"""With the plain host, a dashboard does all its work in place."""

import asyncio
import subprocess
import sys
from pathlib import Path

import pytest

import beamcore_app
from beamcore import Scenario, run
from beamcore.experiments import execute, sweep
from beamcore.io import csv_text
from beamcore_app.backend import Backend
from beamcore_app.explore.runner import Drawn, Runner
from beamcore_app.sharing.menus import Menus
from beamcore_app.ui.notices import Dialog
from tests.app.page import Page

ROOT = Path(__file__).parents[2]
SWEEP = {"name": "sweep", "axes": [("snr_db", "0,10")], "metric": "mean_rate", "slots": "40"}
AS_IN_A_BROWSER = """
import subprocess, sys, threading

sys.modules |= dict.fromkeys(["loky", "psutil", "threadpoolctl", "pandas"])
threading.Thread.start = subprocess.Popen.__init__ = None

from tests.app.test_backend import do_everything

do_everything()
"""


def news_of(runner, on_news=lambda news: None):
    heard = []
    asyncio.run(runner.run(lambda news: (heard.append(news), on_news(news))))
    return heard


def do_everything():
    scenario = Scenario(trackers="recursive,bayes", slots=40, trials=3)
    page = Page(dashboard=beamcore_app.Dashboard(scenario))
    assert type(page.session.backend) is Backend
    page.pull_to(40)
    expected = run(scenario).trace.rate["recursive"]
    assert page.trace("rate", "Algorithm 1") == pytest.approx(expected, abs=1e-4)

    runner = Runner(SWEEP, page.session)
    *_, drawn, ending = news_of(runner)
    assert isinstance(drawn, Drawn) and all(drawn.figures) and ending.name == "done"
    outcome = execute(sweep(scenario, {"snr_db": "0,10"}, "mean_rate"))
    assert csv_text(*runner.outcome.table()) == csv_text(*outcome.table())

    _, replay = asyncio.run(Menus(page.view, Dialog())._replay())
    assert "A recorded run" in replay

    sweeps = ROOT / "assets" / "sweeps" / "simulated-street.csv"
    page.upload("beam_powers", sweeps.name, sweeps.read_bytes())
    assert "waterfall" in page.session.shown and not page.notices


def test_it_plays_and_works_with_no_thread_or_process_and_none_of_their_libraries():
    subprocess.run([sys.executable, "-c", AS_IN_A_BROWSER], cwd=ROOT, check=True)


def test_a_job_can_be_cancelled_between_two_of_its_tasks():
    runner = Runner(SWEEP, Page("trackers=recursive").session)
    heard = news_of(runner, lambda status: status.name == "running" and runner.cancel())
    assert [status.name for status in heard] == ["waiting", "running", "cancelled"]


def test_a_job_that_is_cancelled_as_it_draws_leaves_no_card_blank(monkeypatch):
    monkeypatch.setattr("beamcore_app.backend.REPORT_EVERY_S", 0)
    monkeypatch.setattr("beamcore_app.explore.runner._FIRST_DRAWING_S", 0)
    form = {"name": "sinusoid", "trials": "2", "slots": "20"}
    runner = Runner(form, Page("trackers=recursive,phase").session)
    *_, first, whole, ending = news_of(runner, lambda n: isinstance(n, Drawn) and runner.cancel())
    assert not all(first.figures) and all(whole.figures) and ending.name == "cancelled"
