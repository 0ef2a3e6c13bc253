import shutil
import tomllib

import pytest
from hypothesis import given

from beamcore import InputError, Scenario, load_scenario, save_scenario
from beamcore.io.source import DataFile
from beamcore.scenario.toml_file import MAX_TOML_BYTES, read_settings, scenario_toml
from tests.helpers import seeded
from tests.simulation.test_properties import scenarios

TRACK = "time_s,angle_deg\n0,1\n1,2\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **overrides):
        (tmp_path / "s.toml").write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / "s.toml", **overrides)

    return load


@seeded(50)
@given(scenarios())
def test_a_saved_scenario_comes_back_the_same(scenario):
    assert Scenario(**read_settings(DataFile("s", scenario_toml(scenario).encode()))) == scenario


def test_a_saved_scenario_spells_out_its_version_and_defaults():
    table = tomllib.loads(scenario_toml(Scenario()))
    assert (table["format_version"], table["antennas"]) == (2, 16)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_editors_save_them(load, encoding):
    assert load('# Café\r\nsnr_db = "3"\r\nantennas = 8.0', encoding) == Scenario(
        snr_db=3, antennas=8
    )


def test_overrides_win(load):
    assert load("snr_db = 3\nantennas = 8", snr_db="5") == Scenario(snr_db=5, antennas=8)


def test_a_track_is_saved_by_relative_path_and_moves_with_its_folder(tmp_path):
    for name in ("logs", "runs"):
        (tmp_path / "old" / name).mkdir(parents=True)
    (tmp_path / "old/logs/a.csv").write_text(TRACK)
    save_scenario(Scenario(track=tmp_path / "old/logs/a.csv"), tmp_path / "old/runs/s.toml")
    assert 'track = "../logs/a.csv"' in (tmp_path / "old/runs/s.toml").read_text()
    shutil.move(tmp_path / "old", tmp_path / "new")
    assert (
        load_scenario(tmp_path / "new/runs/s.toml").track.content.split() == TRACK.encode().split()
    )


def test_an_override_displaces_a_track_without_opening_it(load, tmp_path):
    text = 'motion = "track"\ntrack = "gone.csv"'
    (tmp_path / "b.csv").write_text(TRACK)
    assert load(text, motion="static") == Scenario(motion="static")
    assert load(text, track=tmp_path / "b.csv") == Scenario(track=tmp_path / "b.csv")
    with pytest.raises(InputError, match=r"gone\.csv"):
        load(text)


def test_reading_an_uploaded_scenario_opens_no_file():
    assert read_settings(DataFile("s", b"track = 'logs\\gone.csv'")) == {"track": "logs/gone.csv"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("antenas = 8", r"s\.toml.*Did you mean antennas"),
        ("snr_db = nan", "`snr_db` must be"),
        ("snr_db = 1979-05-27", "`snr_db` must be"),
        ("snr_db = 3\nmotion = static", "not valid TOML.*line 2"),
        ("seed = 1\nsnr_db\u00a0= 3", r"line 2.*no-break space \(U\+00A0\).*a plain space"),
        ("\u200bsnr_db = 3", "zero width space"),
        ("snr_db = −3", "minus sign"),
        ("format_version = 3", "newer Beamcore"),
        ("track = 5", "path in quotes"),
        ("", "is empty"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("#" * (MAX_TOML_BYTES + 1), "larger than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_names_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)
