"""`--out` by its suffix, `--metric`, `--set`, and the record of how a file was made."""

import csv
import json
import shlex
import subprocess
import sys
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

import pytest
from PIL import Image

from beamcore.trackers import LOADED, TRACKERS
from tests import how_to

SWEEP = "sweep --vary snr_db=0,10 --slots 5 --trials 2"
STARTS = {"pdf": b"%PDF", "svg": b"<?xml", "PNG": b"\x89PNG", "tex": b"% Made", "html": b"<!doc"}


def test_the_manuals_way_from_a_plugin_to_its_figures(cli, folder):
    for words in how_to.commands(folder):
        assert cli("", *words).status == 0
    how_to.check_files(folder)


@pytest.mark.parametrize(
    "line",
    [
        "run --slots 5",
        "run --slots 5 --metric outage",
        "pattern --rows 2 --antennas 4",
        "experiment loss-cdf --slots 5 --trials 2 --trackers kalman",
    ],
)
def test_the_suffix_picks_the_format_and_each_file_says_how_it_was_made(cli, line):
    line += "".join(f" --out f.{suffix}" for suffix in (*STARTS, "dat"))
    assert cli(line).status == 0
    for suffix, start in STARTS.items():
        content = Path(f"f.{suffix}").read_bytes()
        assert content.startswith(start) and b"(ours)" not in content
        assert any(line.encode(code) in content for code in ("ascii", "utf-16-be"))
    assert len(list(csv.reader(Path("f.dat").read_text().splitlines()))) > 5
    made = json.loads(Path("f.dat.provenance.json").read_text())
    assert made == {"version": version("beamcore"), "command": f"beamcore {line}", "sha256": {}}


def test_the_record_repeats_the_figure_and_names_no_folder(cli, plugin, folder):
    Path("t.csv").write_text("time,angle_deg\n0,0\n1,5\n")
    Path("s.toml").write_text('track = "t.csv"\n')
    files = [plugin(), "s.toml", "t.csv"]
    line = "sweep --vary snr_db=0,10 --workers 1 --style slide --out a.png --out a.csv"
    cli(line, folder / "s.toml", f"--plugin={folder / files[0]}")
    made, first = json.loads(Path("a.csv.provenance.json").read_text()), Path("a.png").read_bytes()
    assert made["sha256"] == {name: sha256(Path(name).read_bytes()).hexdigest() for name in files}
    assert "workers" not in made["command"] and str(folder).encode() not in first
    del TRACKERS["mine"]  # as a new command would start without it
    LOADED.popitem()
    assert cli("", *shlex.split(made["command"])[1:]).status == 0
    assert Path("a.png").read_bytes() == first and Image.open("a.png").size == (1920, 1080)


def test_a_failed_plugin_replaces_no_figure(cli, plugin):
    Path("f.pdf").write_text("good")
    line = f"{SWEEP} --plugin {plugin(body='1 / 0')} --out f.pdf --out f.tex --trackers"
    assert cli(line, "mine,recursive").status == 1
    assert cli(line, "mine", "--vary", "omega=0,1").status == 1
    assert Path("f.pdf").read_text() == "good" and not Path("f.tex").exists()
    assert Path("f.partial.pdf").read_bytes().startswith(b"%PDF")


def test_a_run_offers_every_metric_and_sets_a_parameter(cli):
    line = "run --slots 50 --trackers kalman --metric mean_mse_x --metric outage --json"
    usual, noisy = (
        json.loads(cli(line, *more).out) for more in ((), ("--set", "kalman.process-noise=1e-2"))
    )
    assert list(usual["trackers"]["kalman"]) == ["mean_mse_x", "outage"]
    assert noisy["scenario"]["kalman.process_noise"] == 0.01
    assert noisy["trackers"]["kalman"]["mean_mse_x"] > usual["trackers"]["kalman"]["mean_mse_x"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run --set kalman.process_noise", "--set takes NAME.PARAMETER=VALUE"),
        ("run --set kalman.process_noise=1e-3", "needs kalman among the --trackers"),
        ("run --set kalman.proces_noise=1", "Did you mean kalman.process_noise?"),
        ("run --set kalman.process_noise=2", "kalman.process_noise must be a number from 0 to 1"),
        ("run --set ekf.q=1", "--plugin ekf.py"),
        ("run --set seed=1 --seed 2", "also given to --set"),
        ("run --kalman.process-noise 1", "--set NAME.PARAMETER=VALUE"),
        ("run --metric outgae", "Did you mean outage?"),
        ("run --metric mean_rate --outage-db 1", "needs the --metric outage"),
        (f"{SWEEP} --outage-db 1", "needs the --metric outage"),
        (f"{SWEEP} --style slide --out f.csv", "--style has no effect"),
        (f"{SWEEP} --style poster --out f.pdf", "paper or slide"),
        (f"{SWEEP} --out f.csv --out missing/f.pdf", "Cannot write"),
    ],
)
def test_bad_input_is_refused_before_any_file_is_written(cli, folder, line, words):
    ran = cli(line)
    assert ran.status == 2 and words in ran.err and not list(folder.iterdir())


def test_matplotlib_is_loaded_only_for_a_picture():
    line = f"{SWEEP} --out f.csv --out f.tex".split()
    code = (
        f"import sys, beamcore_app.cli as c; c.main({line}); sys.exit('matplotlib' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    assert r"\toprule" in Path("f.tex").read_text()
