"""Explore's form, and its place in the address. No job is run here."""

from pathlib import Path

import pytest

from beamcore import load_plugin
from beamcore_app.backend import Limits
from beamcore_app.explore.request import job_for
from beamcore_app.explore.runner import Status
from beamcore_app.explore.tab import ExploreTab
from beamcore_app.ui.commands import python_script
from tests.app.page import Page
from tests.app.test_loading import SWEEPS


@pytest.fixture
def started(monkeypatch):
    """The form and the scenario of each job, which ends at once."""
    jobs = []

    async def follow(tab, runner):
        jobs.append((runner.form, runner.scenario))
        tab._show_status(Status("done", 1))

    monkeypatch.setattr(ExploreTab, "_follow", follow)
    return jobs


def status(page):
    return page.parts("status")[0].html


def test_a_link_gives_the_sweep_that_is_in_the_form(started):
    page = Page("tab=explore&snr_db=3")
    page.widget("Horizontal axis").value = "antennas"
    page.widget("Vertical axis").value = ""
    page.widget("Metric").value = "mean_rate"
    page.widget("Trials").value = "7"
    assert "Settings have changed" in status(page)
    page.parts("run")[0].clicks += 1
    assert not Page(page.query).notices
    assert started[-1] == started[-2] != started[0]
    assert started[-1][0]["axes"] == [("antennas", "4,8,16,32,64")]


def test_a_field_that_the_form_lacks_is_named(started):
    page = Page("tab=explore&explore_metric=none&explore_trials=3")
    assert "'metric'" in page.notices and "explore_metric" not in page.query
    assert started[0][0]["trials"] == "3"


def test_back_finds_the_same_form_and_no_change(started):
    page = Page("tab=explore&experiment=endfire")
    page.widget("Trials").value = "7"
    page.parts("run")[0].clicks += 1
    address, job = page.query, started[-1]
    page.view.begin(page.scenario.replace(snr_db=0))
    page.dashboard._address.revisit(address)
    assert "Done" in status(page) and len(started) == 2
    page.press("Link budget")
    assert started[-1][0]["trials"] == ""
    page.dashboard._address.revisit(address)
    assert started[-1] == job


def test_an_empty_field_follows_the_sidebar(started):
    page = Page("tab=explore&experiment=link-budget")
    page.session.change({"distance_m": 30})
    assert page.widget("Distance (m)").placeholder == "30"


def test_a_file_of_sweeps_gets_a_sweep_of_its_own(started):
    page = Page("tab=explore")
    page.upload("beam_powers", SWEEPS.name, SWEEPS.read_bytes())
    page.view.tab = "explore"
    form, scenario = started[-1]
    assert scenario.beam_powers and (form["axes"][0][0], form["metric"]) == (
        "antennas",
        "mean_loss_db",
    )


def test_a_link_that_needs_a_file_waits_for_it_and_then_runs(started):
    page = Page("tab=explore&motion=beam_powers&explore_trials=3")
    assert not started and "Load the file" in status(page)
    page.upload("beam_powers", SWEEPS.name, SWEEPS.read_bytes())
    [(form, scenario)] = started
    assert (page.view.tab, form["trials"]) == ("explore", "3") and scenario.beam_powers


def test_a_trackers_parameter_is_a_widget_a_key_and_an_axis(started):
    load_plugin(Path(__file__).parents[2] / "assets" / "my_tracker.py")
    page = Page("tab=explore&trackers=momentum&momentum.gain=0.5")
    gain = page.dashboard.widgets["momentum.gain"]
    assert (gain.value, gain.disabled) == (0.5, False)
    assert page.dashboard.widgets["kalman.process_noise"].disabled
    gain.value = 0.25
    assert "momentum.gain=0.25" in page.query
    assert "**{'momentum.gain': 0.25}" in python_script(page.scenario)
    page.widget("Horizontal axis").value = "momentum.gain"
    page.widget("Vertical axis").value = "taper"
    page.parts("run")[0].clicks += 1
    _, request = job_for(*started[-1], Limits())
    assert "--vary momentum.gain=0,0.1,0.2," in request.command
    assert "--vary taper=none,taylor," in request.command
