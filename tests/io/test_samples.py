"""The files that ship with the project."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from beamcore import InputError, Scenario, load_scenario, run
from beamcore.io.source import MAX_FILE_BYTES
from beamcore.scenario.recording import rays_of, what_was_read
from beamcore.simulation.motion import slot_count

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "assets" / "tracks"


def share_kept(scenario, tracker="recursive"):
    result = run(scenario.replace(trackers=tracker))
    return result.trackers[tracker]["mean_rate"][0] / result.capacity


@pytest.mark.parametrize("name", ["car", "train", "drone"])
def test_an_example_has_a_title_and_is_a_pass_that_bayes_holds_with_the_phase_unknown(name):
    path = ROOT / "app" / "examples" / f"{name}.toml"
    title, scenario = path.read_text().splitlines()[0], load_scenario(path)
    assert title.startswith("# ") and name in title and f"{scenario.speed_kmh:g} km/h" in title
    assert 300 < slot_count(scenario) < 3000
    assert share_kept(scenario) < 0.5 < 0.99 < share_kept(scenario, scenario.trackers[0])


@pytest.mark.parametrize("name", ["walker.csv", "kart.csv", "drone.csv", "cyclist.gpx"])
def test_a_sample_track_is_read_without_options_or_guesses(name):
    said = " ".join(what_was_read(Scenario(track=SAMPLES / name)))
    assert "dropped none" in said and "assumed" not in said


def test_the_kart_needs_more_than_five_pilots_a_second():
    kart = Scenario(track=SAMPLES / "kart.csv", ideal_route=True)
    assert share_kept(kart) < 0.95 < share_kept(kart.replace(pilot_rate=20))


def test_the_sample_scenario_finds_its_track_from_anywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert slot_count(load_scenario(SAMPLES / "drone.toml")) == 1801


def test_the_sample_rays_lose_their_direct_path_for_a_while():
    counts = np.count_nonzero(rays_of(Scenario(rays=SAMPLES / "hall.json")).gains, axis=1)
    assert np.flatnonzero(counts == 1).tolist() == list(range(120, 140))


def test_the_samples_are_what_their_script_writes(tmp_path):
    subprocess.run([sys.executable, SAMPLES / "generate.py", tmp_path], check=True)
    shipped = {p.name: p.read_text() for p in SAMPLES.glob("*.*") if p.suffix != ".py"}
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == shipped


def test_a_file_past_the_limit_on_bytes_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        Scenario(track=tmp_path / "huge.csv")
