"""The files that ship with the project, and public ones if they lie beside the checkout."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from beamcore import InputError, Scenario, Steered, load_scenario, run
from beamcore.files.source import MAX_FILE_BYTES
from beamcore.motion import slot_count
from beamcore.replay import rays_of, sighting_of, what_was_read

ROOT = Path(__file__).parents[2]
SAMPLES, PUBLIC = ROOT / "assets" / "tracks", ROOT.parent / "shared" / "data"
public = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public files are not here")


def share_kept(scenario):
    result = run(scenario.replace(trackers="recursive"))
    return result.trackers["recursive"]["mean_rate"][0] / result.capacity


@pytest.mark.parametrize("name", ["car", "train", "drone"])
def test_an_example_has_a_title_and_is_a_pass_that_algorithm_1_holds(name):
    path = ROOT / "app" / "examples" / f"{name}.toml"
    title, scenario = path.read_text().splitlines()[0], load_scenario(path)
    assert title.startswith("# ") and name in title and f"{scenario.speed_kmh:g} km/h" in title
    assert 300 < slot_count(scenario) < 3000 and share_kept(scenario) > 0.99


@pytest.mark.parametrize("name", ["walker.csv", "kart.csv", "drone.csv", "cyclist.gpx"])
def test_a_sample_track_is_read_without_options_or_guesses(name):
    said = " ".join(what_was_read(Scenario(track=SAMPLES / name)))
    assert "dropped none" in said and "assumed" not in said


def test_the_kart_needs_more_than_five_pilots_a_second():
    kart = Scenario(track=SAMPLES / "kart.csv")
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


@public
@pytest.mark.parametrize(
    ("name", "count", "duration_s"),
    [
        ("around-visnjan-with-car.gpx", 104, 514),
        ("px4_vehicle_gps_position.csv", 1948, 973.6),
        ("train_gnss.csv", 1132, 452.4),
    ],
)
def test_public_tracks_need_no_options(name, count, duration_s):
    sighting = sighting_of(Scenario(track=PUBLIC / "tracks" / name))
    assert (len(sighting.time_s), round(sighting.duration_s, 1)) == (count, duration_s)
    assert 100 < np.ptp(sighting.offset_m) < 20_000 and np.ptp(sighting.offset_m[2]) < 200


@public
@pytest.mark.parametrize(
    ("name", "message"), [("route.gpx", "`track_interval_s`"), ("unicode_with_bom.gpx", "no track")]
)
def test_public_files_that_are_not_enough(name, message):
    with pytest.raises(InputError, match=message):
        what_was_read(Scenario(track=PUBLIC / "tracks" / name))


@public
def test_a_full_scan_finds_the_direct_ray_of_the_public_room():
    scenario, grid = Scenario(rays=PUBLIC / "rays" / "l-room.json"), np.linspace(-1, 1, 4001)
    rays, array = rays_of(scenario), scenario.array
    channels = (rays.gains[..., None] * array.steering(rays.sines)).sum(axis=1)[:130]
    found = grid[np.abs(channels @ array.weights(Steered(grid)).conj().T).argmax(axis=1)]
    errors = np.degrees(np.arcsin(found) - np.arcsin(rays.sines[:130, 0]))
    assert len(rays.sines) == 200 and np.median(np.abs(errors)) < 0.3
