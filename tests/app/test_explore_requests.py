import shlex

import pytest

from beamcore import InputError, Scenario
from beamcore.experiments import EXPERIMENTS
from beamcore.io.output import csv_text
from beamcore_app.backend import Limits
from beamcore_app.cli import main
from beamcore_app.explore.request import TooLarge, job_for
from beamcore_app.site.pyodide.backend import BrowserBackend
from tests.app.test_loading import ASSETS, SWEEPS

SWEEP = {
    "name": "sweep",
    "axes": [["snr_db", "-5:5:3"]],
    "metric": "mean_rate",
    "trials": "3",
    "slots": "40",
}
SMALL = {"trials": "1", "slots": "30"}
STABLE = {"name": "theorem-1", "options": {"angle_deg": "0", "step_scale": " "}}
BUDGET = {"name": "link-budget", "options": {"beams": "3", "slot_ms": "4", "distance_m": "100"}}


@pytest.mark.parametrize(
    "form", [SWEEP, {"name": "endfire"} | SMALL, STABLE | SMALL, BUDGET | SMALL]
)
def test_the_command_and_the_script_give_the_same_table_as_the_page(form, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    job, request = job_for(form, Scenario(seed=3, slot_ms=1, distance_m=30), Limits())
    list(job.steps())
    words = shlex.split(request.command)
    assert main([*words[1:], "--workers", "1"]) == 0
    assert (tmp_path / words[-1]).read_text("utf-8") == csv_text(*job.outcome().table())
    exec(request.script, names := {})
    assert csv_text(*names["outcome"].table()) == csv_text(*job.outcome().table())


def test_an_experiment_takes_the_sidebars_antennas_and_distance_and_the_forms_values():
    scenario = job_for(STABLE, Scenario(), Limits())[1].scenario
    assert (scenario.antennas, scenario.angle_deg, scenario.step_scale) == (16, 0, 20)
    plan = job_for({"name": "link-budget"}, Scenario(distance_m=30), Limits())[1].plan
    assert plan.studies[0].points[0].distance_m == 30


def test_a_file_is_never_dropped_without_a_word():
    measured = Scenario(beam_powers=SWEEPS)
    with pytest.raises(InputError, match="`omega` has no effect"):
        job_for(SWEEP | {"axes": [["omega", "0,1"]], "metric": "within_1db"}, measured, Limits())
    [note] = job_for({"name": "endfire"}, measured, Limits())[1].notes
    assert "simulated channel" in note and SWEEPS.name in note


@pytest.mark.parametrize("name", ["static", "speed"])
def test_with_a_files_trackers_an_experiment_fits_or_says_what_to_reduce(name):
    rays = Scenario(rays=ASSETS / "tracks" / "hall.json")
    limits = BrowserBackend.limits
    job, request = job_for({"name": name}, rays, limits)
    assert job.cost <= limits.job_work and "To fit a page" in request.notes[-1]
    with pytest.raises(TooLarge, match="Lower “Trials” or “Slots”, or switch off Bayes"):
        job_for({"name": name, "trials": "900"}, rays, limits)


@pytest.mark.parametrize(
    "changes",
    [
        {"trials": "100000", "slots": "100000"},
        {"axes": [["omega", "0:1:100"], ["snr_db", "0:10:100"]]},
    ],
)
def test_a_job_past_the_limit_is_refused_with_its_command(changes):
    with pytest.raises(TooLarge) as refusal:
        job_for(SWEEP | changes, Scenario(), Limits())
    assert refusal.value.command.startswith("beamcore sweep --vary ")


def test_one_setting_cannot_be_both_axes():
    with pytest.raises(InputError, match="same setting"):
        job_for(SWEEP | {"axes": [["omega", "0,1"], ["omega", "0,1"]]}, Scenario(), Limits())


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_experiment_fits_a_site_as_it_comes(name):
    job, _ = job_for({"name": name}, Scenario(), BrowserBackend.limits)
    assert job.cost <= BrowserBackend.limits.job_work


@pytest.mark.parametrize("form", [SWEEP, {"name": "sinusoid"} | SMALL, BUDGET | SMALL])
def test_settings_that_a_page_holds_in_vain_stay_out_of_its_command(form, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    held = {"motion": "drive-by", "omega": 0.3, "snr_db": 3, "blockage_db": 9, "phase_walk_deg": 4}
    job, request = job_for(form, Scenario(**held, distance_m=100), Limits())
    list(job.steps())
    words = shlex.split(request.command)
    assert main([*words[1:], "--workers", "1"]) == 0
    assert (tmp_path / words[-1]).read_text("utf-8") == csv_text(*job.outcome().table())
    assert job.outcome().charts[0].series[-1].tracker in ("bayes", "ieee80211ad", "recursive")


def test_a_decimal_comma_is_not_taken_for_a_list():
    with pytest.raises(InputError, match="Write a decimal point"):
        job_for(SWEEP | {"axes": [["omega", "0,01"]]}, Scenario(), Limits())
