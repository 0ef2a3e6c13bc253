import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import beamcore
from beamcore import Scenario
from beamcore.scenario.settings import SETTINGS
from beamcore_app.cli.flags import Parser, add_scenario_arguments, scenario_from
from beamcore_app.ui.commands import flag

ASSETS = Path(__file__).parents[3] / "assets"
SHORT = "run --slots 30 --trackers recursive"


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_json_is_what_the_library_gives(cli):
    ran = cli("run --json --snr-db 0 --trackers recursive,ieee80211ad --slots 40 --trials 3")
    scenario = Scenario(snr_db=0, trackers=["recursive", "ieee80211ad"], slots=40, trials=3)
    assert (ran.status, ran.err) == (0, "")
    assert strict(ran.out) == beamcore.run(scenario).summary()


def test_an_undefined_value_is_null(cli):
    ran = cli("run --json --trackers recursive --step-scale 0.01 --omega 0.05 --slots 15")
    figures = strict(ran.out)["trackers"]["recursive"]
    assert figures["locked_fraction"] == 0
    assert figures["final_mse_h_locked"] is None


def test_the_table_gives_share_of_capacity_and_time_locked(cli):
    line = "run --trackers recursive --omega 0.04 --slots 100"
    summary = strict(cli(line, "--json").out)
    figures = summary["trackers"]["recursive"]
    cells = cli(line).out.splitlines()[-1].split()
    assert cells[:3] == ["Algorithm", "1", f"{figures['mean_rate'] / summary['capacity']:.1%}"]
    assert cells[5] == f"{figures['time_locked']:.1%}"


def test_measured_sweeps_give_losses_beside_the_baselines(cli):
    words = "--beam-powers", ASSETS / "sweeps" / "simulated-street.csv"
    ran = cli("run --json --trackers bayes", *words)
    summary, lines = strict(ran.out), cli("run --trackers bayes", *words).out.splitlines()
    assert "198 sweeps of 64 beams" in ran.err
    assert f"{summary['trackers']['bayes']['mean_loss_db']:.2f} dB" in lines[-3]
    assert f"{summary['yardsticks']['previous-best']['within_1db']:.1%}" in lines[-1]


def test_a_route_says_how_it_is_played(cli):
    assert "phase is new at every pilot" in cli(f"{SHORT} --motion drive-by").out.splitlines()[0]
    assert "phase" not in cli(f"{SHORT} --motion drive-by --carrier-ghz 60").out
    assert "as an ideal route" in cli(f"{SHORT} --motion drive-by --ideal-route").out


def test_every_setting_has_a_flag_that_takes_its_own_text():
    scenario = Scenario(slots=5, reacquire=True, station=(-3, 4), reflection_db=-6, antennas=8)
    flags = [flag(key, value) for key, value in scenario.settings().items()]
    add_scenario_arguments(parser := Parser("beamcore run", ""))
    assert scenario_from(parser.read(flags)) == scenario


@pytest.mark.parametrize(
    ("flags", "key", "value"),
    [
        ("--snr-db -5", "snr_db", -5),
        ("--snr-db -1e1", "snr_db", -10),
        ("--angle-deg -.5", "angle_deg", -0.5),
        (f"--track {ASSETS}/tracks/kart.csv --station -3,4", "station", [-3, 4]),
        ("--reacquire", "reacquire", True),
        ("--reacquire no", "reacquire", False),
    ],
)
def test_values_as_people_type_them(cli, flags, key, value):
    assert strict(cli(f"{SHORT} {flags} --json").out)["scenario"][key] == value


@pytest.mark.parametrize(
    "words", ["s.toml --snr-db 10 --reacquire", "--snr-db 10 --reacquire s.toml"]
)
def test_flags_override_the_file(cli, words):
    Path("s.toml").write_text("format_version = 1\nsnr_db = 3\nantennas = 8\n")
    used = strict(cli(f"{SHORT} --json {words}").out)["scenario"]
    assert (used["snr_db"], used["antennas"], used["reacquire"]) == (10, 8, True)


def test_out_holds_the_first_trial(cli):
    cli(SHORT, "--trials", 4, "--out", "trace.csv")
    header, *lines = Path("trace.csv").read_text().splitlines()
    trace = beamcore.run(Scenario(slots=30, trackers=["recursive"])).trace
    assert header == "slot,tracker,true_deg,estimate_deg,rate,mse_h"
    assert [float(line.split(",")[3]) for line in lines] == pytest.approx(
        trace.estimate_deg["recursive"]
    )
    assert cli(SHORT, "--out", "-").out == Path("trace.csv").read_text()


def test_what_was_read_is_always_shown_and_never_spoils_json(cli):
    Path("walk.csv").write_text("time_s,angle_deg\n0,0\n1,5\n2,10\n")
    line = "run --trackers recursive --track walk.csv --pilot-rate 10"
    as_table, as_json = cli(line), cli(line, "--json")
    assert "angle_deg" in as_json.err
    assert as_table.out.startswith(as_json.err)
    assert strict(as_json.out)["scenario"]["slots"] == 21


def test_an_ambiguous_track_names_the_flag_that_settles_it(cli):
    Path("walk.csv").write_text("time_s,angle\n0,0\n1,0.2\n2,0.4\n")
    assert "--track-angle-unit" in cli(SHORT, "--track", "walk.csv").err
    assert cli(SHORT, "--track", "walk.csv", "--track-angle-unit", "rad").status == 0


def test_rays_replay(cli):
    ran = cli(SHORT, "--json", "--rays", ASSETS / "tracks" / "hall.json")
    assert strict(ran.out)["scenario"]["motion"] == "rays"
    assert "ray" in ran.err


def test_plugins_join_the_comparison_and_a_broken_one_leaves_it(cli, plugin):
    good, bad = plugin("good"), plugin("bad", "1 / 0")
    ran = cli(f"run --json --slots 20 --plugin {good} --plugin {bad}")
    trackers = strict(ran.out)["trackers"]
    assert ran.status == 1 and list(strict(ran.out)["failures"]) == ["bad"]
    assert list(trackers) == [*Scenario().trackers, "good", "bad"]
    assert trackers["good"]["mean_rate"] > 7
    assert trackers["bad"]["mean_rate"] is None
    assert "bad.py, line 11: ZeroDivisionError" in ran.err
    assert "–" in cli(f"run --slots 20 --plugin {bad} --trackers bad").out


def test_a_label_cannot_drive_the_terminal(cli, plugin):
    assert "\x1b" not in cli("run --slots 5 --plugin", plugin(label="\x1b[2J")).out


def test_version_and_help(cli):
    assert cli("--version").out == f"beamcore {version('beamcore')}\n"
    assert "reproduce" in cli("").out
    for command in ("run", "sweep", "experiment"):
        ran = cli(f"{command} --help")
        assert ran.status == 0
        assert all(f"--{key.replace('_', '-')} " in ran.out for key in SETTINGS if "." not in key)


def test_run_and_sweep_load_no_web_library():
    script = (
        "import sys; from beamcore_app.cli import main\n"
        "assert main('run --slots 2'.split()) == 0\n"
        "assert main('sweep --slots 2 --vary omega=0,0.1'.split()) == 0\n"
        "assert not {'panel', 'bokeh', 'holoviews', 'tornado', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.DEVNULL)


def test_the_array_of_a_ray_file_can_be_turned(cli):
    hall = Path(__file__).parents[3] / "assets" / "tracks" / "hall.json"
    ran = cli("run --slots 3 --facing-deg 0 --rays", hall)
    assert ran.status == 0 and "It faces +y" in ran.out
