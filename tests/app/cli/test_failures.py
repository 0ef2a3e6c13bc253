"""A failed plug-in is a failure, and costs no earlier file and no other point."""

import csv
import shutil
from pathlib import Path

import pytest

AT_0_DB = "assert (self.setup.snr + 0 * y.real != 1).all()"
BUDGET = "experiment link-budget --beams 7 --trials 2"


@pytest.mark.parametrize(
    "command", ["run", "sweep --vary snr_db=0,5", "experiment sinusoid --trials 2"]
)
def test_what_was_computed_goes_beside_the_old_file(cli, plugin, command):
    Path("out.csv").write_text("earlier")
    line = f"{command} --slots 9 --trackers recursive,mine --out out.csv --plugin"
    for name in ("out.partial.csv", "out.partial-2.csv"):
        ran = cli(line, plugin(body="1 / 0"))
        assert ran.status == 1 and name in ran.err and "ZeroDivisionError" in ran.err
        assert "recursive" in Path(name).read_text()
    assert Path("out.csv").read_text() == "earlier"


def test_a_failure_at_one_point_of_a_sweep_costs_that_point_only(cli, plugin):
    line = "sweep --vary snr_db=-10:20:7 --slots 20 --trials 3 --trackers"
    ran = cli(line, "mine", "--plugin", plugin(body=AT_0_DB))
    sound = cli(line, "sound", "--plugin", plugin("sound", "pass"))
    assert (ran.status, sound.status) == (1, 0)
    assert ran.err.startswith("At snr_db = 0: mine was stopped") and ran.err.count("\n") == 1
    expected = [row["value"] if row["x"] != "0" else "" for row in sound.rows]
    assert [row["value"] for row in ran.rows] == expected


def test_many_failed_points_are_counted(cli, plugin):
    ran = cli("sweep --slots 2 --trackers mine --plugin", plugin(body="1 / 0"))
    assert ran.status == 1 and "failed at 273 of 273 points" in ran.err and not ran.rows


@pytest.mark.parametrize(
    ("command", "body"),
    [
        ("run --trials 3 --out out.csv", "assert len(y) > 1"),
        (BUDGET, "assert len(y) % 7 or len(y) > 100; self.x = self.x - 0.03 * y.imag"),
        (BUDGET, "1 / 0"),
    ],
)
def test_a_failure_in_any_part_of_the_work_counts(cli, plugin, command, body):
    ran = cli(f"{command} --slots 30 --trackers mine --plugin", plugin(body=body))
    assert ran.status == 1 and "was stopped" in ran.err


def test_a_sweep_gives_its_standard_error_last(cli):
    cli("sweep --vary snr_db=0 --slots 20 --trials 5 --trackers recursive --out out.csv")
    [row] = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert list(row)[-1] == "std_error" and 0 < float(row["std_error"]) < 0.05


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_device_is_noticed_before_the_work(cli, monkeypatch):
    monkeypatch.setattr("beamcore.run", pytest.fail)
    ran = cli("run --out /dev/full")
    assert ran.status == 2 and "No space left" in ran.err


def test_a_disk_without_room_for_the_table_is_noticed_before_the_work(cli, monkeypatch, folder):
    usage = shutil.disk_usage(folder)
    monkeypatch.setattr("shutil.disk_usage", lambda path: usage._replace(free=1000))
    monkeypatch.setattr("beamcore.run", pytest.fail)
    ran = cli("run --slots 100000 --out out.csv")
    assert ran.status == 2 and "No space left" in ran.err and not list(folder.iterdir())
