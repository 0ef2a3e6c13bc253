"""A flag either acts or is refused."""

from pathlib import Path

import pytest

from beamcore import Scenario, run
from beamcore.experiments import experiment, sweep

TRACKS = Path(__file__).parents[3] / "assets" / "tracks"
SWEEPS = TRACKS.parent / "sweeps" / "simulated-street.csv"
LINK = "--tx-power-dbm 23 --carrier-ghz 28 --bandwidth-mhz 400"


@pytest.mark.parametrize(
    ("line", "idle", "remedy"),
    [
        ("run --speed-kmh 120 --distance-m 20", "--speed-kmh", "--motion drive-by"),
        ("run --speed-kmh 50", "--speed-kmh", "--motion drive-by"),
        ("run --carrier-ghz 28", "--carrier-ghz", "--motion drive-by"),
        ("run --taper hann --sidelobe-db 40", "--sidelobe-db", "--taper taylor or chebyshev"),
        ("run --tilt-deg 10", "--tilt-deg", "--rows above 1 or --element 3gpp"),
        ("run --noise-figure-db 5", "--noise-figure-db", "--tx-power-dbm"),
        (f"run {LINK} --snr-db 5", "--snr-db", "without --tx-power-dbm"),
        (f"experiment coarse-sweep {LINK}", "--tx-power-dbm", "without it"),
        (f"run --beam-powers {SWEEPS} --taper hann", "--taper", "without --beam-powers"),
        ("run --ideal-route", "--ideal-route", "--track"),
        ("run --trackers bayes --step-scale 2", "--step-scale", "recursive"),
        ("run --trackers bayes --edge wrap", "--edge", "kalman"),
        ("run --aim mobile --step-scale 2", "--step-scale", "--aim tracked"),
        ("run --step-offset 2", "--step-offset", "--step-rule diminishing"),
        ("run --blockage-db 6", "--blockage-db", "--blockage-slots"),
        ("run --blockage-slots 9 --slots 200", "--blockage-slots", "--blockage-start"),
        ("run --coherence-slots 4", "--coherence-slots", "--phase-walk-deg"),
        ("run --motion drive-by --phase-walk-deg 5", "--phase-walk-deg", "--ideal-route"),
        (f"run --track {TRACKS}/walker.csv --carrier-ghz 28", "--carrier-ghz", "positions"),
        (f"run --track {TRACKS}/walker.csv --station 0,0", "--station", "positions"),
        ("sweep --snr-db 5", "--snr-db", "--vary"),
        ("sweep --vary snr_db=0,5 --pilot-rate 9", "--pilot-rate", "drive-by"),
        ("experiment link-budget --path-loss-exponent 2", "--path-loss-exponent", "rotation"),
        ("experiment link-budget --mobiles 200", "--mobiles", "--beams"),
        ("experiment link-budget --trackers phase,kalman", "--trackers", "runs phase"),
        ("experiment speed --omega 0.02", "--omega", "varies"),
        ("experiment speed --motion drive-by", "--motion", "rotation"),
        ("experiment ranking --trackers bayes", "--trackers", "kalman"),
        ("experiment coarse-sweep --step-scale 2", "--step-scale", "does not depend"),
        ("experiment theorem-3 --rows 4", "--rows", "sets it to 1"),
        ("experiment pilot-rate --slots 9", "--slots", "without it"),
    ],
)
def test_a_flag_that_cannot_act_is_refused_with_what_would_make_it(cli, line, idle, remedy):
    ran = cli(line)
    assert (ran.status, ran.out) == (2, "")
    assert f"{idle} has no effect" in ran.err and remedy in ran.err


@pytest.mark.parametrize(
    "flags",
    [
        "--carrier-ghz none --ideal-route false",
        "--motion drive-by --phase-walk-deg 180",
        "--motion drive-by --carrier-ghz 28 --phase-walk-deg 5",
        f"{LINK} --motion static --distance-m 40 --path-loss-exponent 3 --taper none",
        "--trackers joint --coherence-slots 2",
    ],
)
def test_a_flag_that_acts_or_asks_for_what_is_so_anyway_is_taken(cli, flags):
    assert cli(f"run --slots 3 {flags}").status == 0


def test_a_distance_turns_omega_into_kmh(cli):
    assert "3.6 km/h at 20 m" in cli("run --slots 3 --distance-m 20").out


def test_a_plugin_may_read_any_tracking_setting(cli, plugin):
    assert cli("run --slots 3 --trackers mine --step-scale 2 --plugin", plugin()).status == 0


def test_a_varied_setting_needs_no_flag_to_make_the_others_fit(cli):
    assert cli("sweep --slots 3 --tracking-antennas 24 --vary antennas=32,64").status == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("command", ["run", "sweep --vary snr_db=0", "experiment sinusoid"])
def test_a_saved_file_may_hold_such_values(cli, command):
    Path("saved.toml").write_text("speed_kmh = 120\nslots = 3\n")
    assert cli(command, "saved.toml").status == 0


@pytest.mark.parametrize(
    "use", [run, lambda s: sweep(s, {"snr_db": [0]}), lambda s: experiment("static", s)]
)
def test_python_warns_of_them(use):
    with pytest.warns(UserWarning, match="`speed_kmh` has no effect") as warned:
        use(Scenario(speed_kmh=120, slots=3))
    assert [warning.filename for warning in warned] == [__file__]
