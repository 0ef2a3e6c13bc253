import csv
import sys
from pathlib import Path

import pytest

import beamcore
from beamcore import Scenario
from beamcore.scenario.settings import SETTINGS
from beamcore_app.cli import terminal


def test_the_default_sweep_is_omega_by_snr_and_goes_to_stdout(cli):
    ran = cli("sweep --slots 5 --trackers recursive")
    assert len({(row["omega"], row["snr_db"]) for row in ran.rows}) == len(ran.rows) == 21 * 13
    assert ran.err == ""


def test_a_row_holds_the_scenario_that_gives_its_value(cli):
    cli(
        "sweep --vary omega=0:0.05:3 --vary snr-db=-10:20:2 --metric mean_rate --antennas=32 "
        "--trials=4 --slots=20 --trackers=recursive,phase --out sweep.csv"
    )
    rows = list(csv.DictReader(Path("sweep.csv").read_text().splitlines()))
    assert len(rows) == 12
    for row in rows[::5]:
        summary = beamcore.run(Scenario(**{key: row[key] for key in SETTINGS})).summary()
        assert float(row["value"]) == pytest.approx(
            summary["trackers"][row["tracker"]]["mean_rate"]
        )
        assert float(row["ci_low"]) <= float(row["value"]) <= float(row["ci_high"])


def test_the_phase_is_called_new_only_if_the_axes_leave_it_so(cli):
    line = "sweep --motion drive-by --slots 2 --trackers recursive --vary "
    assert "phase is new" in cli(line + "snr_db=0").err
    assert "phase is new" not in cli(line + "carrier_ghz=28,60").err


def test_a_label_is_not_a_formula_in_csv(cli, plugin):
    ran = cli("sweep --vary omega=0 --slots 2 --trackers mine --plugin", plugin(label="=1+1"))
    assert ran.rows[0]["series"].startswith("'=1+1")


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(cli, monkeypatch, on_terminal):
    monkeypatch.setattr(terminal, "_QUIET_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_terminal)
    assert ("left" in cli("sweep --vary snr_db=0,1 --slots 5").err) == on_terminal


@pytest.mark.parametrize(("flags", "trials"), [("", 20), ("--full", 200), ("--trials 1", 1)])
def test_an_experiment_has_its_own_size_unless_told(cli, flags, trials):
    rows = cli(f"experiment sinusoid --slots 4 --trackers recursive --out - {flags}").rows
    assert {row["trials"] for row in rows} == {str(trials)}


def test_a_flag_at_its_default_beats_a_preset(cli):
    line = "experiment theorem-1 --slots 4 --trials 2 --out -"
    assert cli(line).rows[0]["antennas"] == "8"
    assert cli(line, "--antennas", 16).rows[0]["antennas"] == "16"


def test_a_file_may_follow_the_flags(cli):
    Path("s.toml").write_text("snr_db = 3\n")
    assert cli("experiment theorem-1 --slots 4 --trials 2 --out - s.toml").rows[0]["snr_db"] == "3"


def test_an_experiments_own_options_are_flags(cli):
    ran = cli("experiment link-budget --beams 10 --slot-ms 1 --distance-m 30 --trials 2 --slots 60")
    assert "With 10 beams and 1 ms slots, each gets 100 pilots/s" in ran.out
    assert "at 30 m" in ran.out
