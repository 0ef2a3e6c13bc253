import re
import shlex
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import lobes_db, npz

#: This would run for hours, so a test that uses it passes only if it is refused first.
ENDLESS = "--slots 5000000 --trials 1000"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run --antennas 1", "--antennas must be a whole number from 2 to 256"),
        ("run --antennas 8.5", "--antennas must be a whole number"),
        ("run --angle-deg 120", "--angle-deg must be a number from -90 to 90"),
        ("run --snr-db nan", "--snr-db must be"),
        ("run --snr-db -inf", "--snr-db must be"),
        ("run --snr-db", "--snr-db: expected one argument"),
        ("run --trackers recursiv", "Did you mean recursive?"),
        ("run --tracking-antennas 32", "--tracking-antennas (32) is more than --antennas (16)"),
        ("run --snr_db 3", "Did you mean --snr-db?"),
        ("run --antenas=3", "Did you mean --antennas?"),
        ("run -seed 3", "Did you mean --seed?"),
        ("run --motion track", "--track"),
        ("run --track nowhere.csv", "Cannot read 'nowhere.csv'"),
        ("run nowhere.toml", "Cannot read 'nowhere.toml'"),
        ("run a.toml b.toml", "b.toml"),
        ("run --plugin nowhere.py", "Cannot read 'nowhere.py'"),
        ("run --out=--", "--out: expected one argument"),
        ("run --out=", "Cannot write ''"),
        ("run --json --out -", "--out"),
        ("run --motion drive-by --pilot-rate 1e6", "Lower --pilot-rate"),
        ("rnu", "Did you mean run?"),
        ("--verison", "Did you mean --version?"),
        ("sweep --vary omega", "KEY=SPEC"),
        ("sweep --vary omega=", "omega"),
        ("sweep --vary omgea=1,2", "Did you mean omega?"),
        ("sweep --vary omega=0:1", "start:stop:count"),
        ("sweep --vary omega=0:1:5:log", "above zero"),
        ("sweep --vary snr_db=0,99", "from -20 to 40"),
        ("sweep --vary trackers=bayes", "cannot be swept"),
        ("sweep --vary motion=1,2", "--motion must be one of"),
        ("sweep --vary omega=0 --vary omega=1", "twice"),
        ("sweep --vary omega=0 --vary seed=1 --vary snr_db=2", "not 3"),
        ("sweep --vary speed_kmh=10,20", "no effect"),
        ("sweep --metric mean_rat", "Did you mean mean_rate?"),
        ("sweep --trials 1000000", "fewer --trials"),
        ("sweep --workers 0", "--workers must be a whole number from 1"),
        ("sweep --workers 2 --scheduler x", "not allowed with"),
        ("sweep --scheduler=", "an address"),
        ("experiment", "NAME"),
        ("experiment sped", "Did you mean speed?"),
        ("experiment speed --beams 3", "no option --beams"),
        ("experiment link-budget --beams 0", "--beams must be"),
        ("reproduce --seed -1", "--seed must be"),
        (f"run {ENDLESS} --out missing/a.csv", "Cannot write"),
        (f"run {ENDLESS} --out .", "Cannot write"),
        (f"sweep {ENDLESS} --out missing/a.csv", "Cannot write"),
        (f"experiment speed {ENDLESS} --out missing/a.csv", "Cannot write"),
    ],
)
def test_one_clear_line_and_status_2(cli, folder, line, words):
    ran = cli(line)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err
    assert ran.err.count("\n") == 1
    assert "`" not in ran.err
    assert not list(folder.iterdir())


def test_a_fault_in_a_file_is_told_in_the_files_own_keys(cli):
    Path("s.toml").write_text("snr_db = 99\n")
    assert "'s.toml': snr_db must be" in cli("run s.toml").err
    Path("s.toml").write_text("snr_bd = 9\n")
    assert "Did you mean snr_db?" in cli("run s.toml").err


def test_out_never_replaces_an_input(cli):
    Path("walk.csv").write_text(text := "time_s,angle_deg\n0,0\n1,5\n")
    assert cli("run --track walk.csv --out ./walk.csv").status == 2
    assert Path("walk.csv").read_text() == text


def test_reproduce_finds_an_unusable_folder_first(cli):
    Path("taken").touch()
    Path("report/speed.csv").mkdir(parents=True)
    assert "Cannot make the folder" in cli("reproduce --out taken").err
    assert "Cannot write 'report/speed.csv'" in cli("reproduce --out report").err


def test_a_missing_dask_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = cli("sweep --scheduler tcp://127.0.0.1:8786")
    assert ran.status == 2
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text("utf-8"))
    (requirement,) = project["project"]["optional-dependencies"]["dask"]
    assert f'pip install "{requirement}"' in ran.err


def test_the_flags_of_a_files_questions_can_be_copied_as_they_are(cli, folder):
    arrays = npz(first=np.stack([lobes_db() + 85] * 5, axis=1), second=lobes_db())
    (folder / "two.npz").write_bytes(arrays.content)
    (folder / "saved.toml").write_text('beam_powers = "two.npz"')
    asked = cli("run saved.toml")
    assert asked.status == 2 and "3 questions" in asked.err
    flags = re.findall(r"^\d\. .*\n +(--\S+ (?:'.*'|\S+))", asked.err, re.M)
    assert flags == ["--beam-pick first", "--beam-pick 'sweeps=1 beams=3'", "--beam-unit db"]
    assert "24 sweeps of 16 beams" in cli("run saved.toml", *shlex.split(" ".join(flags))).out
