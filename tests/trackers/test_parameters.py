"""A tracker's own parameters, a class that is given directly, and modules beside a plug-in."""

import math
import pickle
import threading
from urllib.parse import parse_qsl

import numpy as np
import param
import pytest

from beamcore import (
    InputError,
    Scenario,
    Simulation,
    SteeringTracker,
    load_plugin,
    load_scenario,
    run,
    save_scenario,
)
from beamcore.errors import IdleSettingWarning
from beamcore.experiments import execute, sweep
from beamcore.scenario import SETTINGS, from_query, to_query
from beamcore.trackers import LOADED, TRACKERS
from beamcore_app.server.workers import WorkerPool
from tests.helpers import metric, record


def tracker(*bases, **members):
    """A new class, which no other process can import."""

    class Mine(SteeringTracker):
        name = "mine"
        gain = param.Number(0.01, bounds=(0, 1), doc="The step.")

        def observe(self, y):
            self.x = self.confine(self.x - self.gain * y.imag)

    return type("Mine", (Mine, *bases), {"name": "mine"} | members)


def made(scenario):
    return Simulation(scenario).receivers["mine"].tracker


def test_a_parameter_is_read_from_self_even_before_the_base_is_set_up():
    def __init__(self, setup):
        self.first = self.rate
        SteeringTracker.__init__(self, setup)

    kind = tracker(__init__=__init__, rate=param.Number(0.1))
    assert made(Scenario(**{"mine.rate": "0,5"}, trackers=kind)).first == 0.5
    assert made(Scenario(trackers=kind, rows=4)).first == kind.rate == 0.1
    with pytest.raises(TypeError, match="Leave that base out"):
        tracker(param.Parameterized)


@pytest.mark.parametrize(
    ("parameter", "text", "value", "bad", "allowed"),
    [
        (param.Number(1), "-1e300", -1e300, "nan", "a number, not"),
        (param.Number(1, bounds=(0, None), inclusive_bounds=(False, True)), "2", 2, "0", "than 0"),
        (param.Number(math.inf, bounds=(0, None)), "inf", math.inf, "-1", "from 0"),
        (param.Number(np.float32(0.5), bounds=(None, 2)), "2", 2, "3", "up to 2"),
        (param.Number(None), "4", 4, "x", "a number"),
        (param.Integer(3, bounds=(1, 9)), "7", 7, "2.5", "whole number from 1 to 9"),
        (param.Boolean(True), "off", False, "2", "true or false"),
        (param.Selector(objects=[1, 2]), "2", 2, "3", "one of 1, 2"),
        (param.Selector(objects={"mean": np.mean, "max": np.max}), "MAX", np.max, "x", "mean, max"),
        (param.String("a"), "b & c", "b & c", "\a", "text"),
    ],
)
def test_each_kind_is_checked_and_lasts_in_links_and_files(
    parameter, text, value, bad, allowed, tmp_path
):
    usual = Scenario(trackers=tracker(own=parameter))
    scenario = usual.replace(**{"mine.own": text})
    assert (made(usual).own, made(scenario).own) == (parameter.default, value)
    with pytest.raises(InputError, match=f"`mine.own` must be .*{allowed}"):
        usual.replace(**{"mine.own": bad})
    for each in (usual, scenario):
        save_scenario(each, tmp_path / "s.toml")
        assert load_scenario(tmp_path / "s.toml") == pickle.loads(pickle.dumps(each)) == each
        assert from_query(dict(parse_qsl(to_query(each))), Scenario()) == (each, [])


def test_what_cannot_be_typed_is_still_read_and_a_subclass_may_change_a_default():
    scenario = Scenario(trackers=tracker(taps=param.List([1, 2]), gain=0.2))
    assert (made(scenario).taps, made(scenario).gain) == ([1, 2], 0.2)
    assert SETTINGS["mine.gain"].default == 0.2
    with pytest.raises(InputError, match=r"The parameters of mine are: mine\.gain\."):
        scenario.replace(**{"mine.taps": "1"})


@pytest.mark.parametrize("name", ["n", "x", "setup", "cost"])
def test_a_parameter_may_not_hide_the_interface(name):
    with pytest.raises(InputError, match=f"itself uses the name {name}"):
        Scenario(trackers=tracker(**{name: param.Integer(1)}))


@pytest.mark.parametrize("lines", ["ekf.q = 1", '"ekf.q" = 1', "[ekf]\nq = 1"])
def test_a_file_says_which_plugin_it_needs(lines, tmp_path):
    (tmp_path / "s.toml").write_text(f'trackers = ["ekf"]\n{lines}')
    with pytest.raises(InputError, match=r"the tracker ekf, which is not loaded.*--plugin ekf\.py"):
        load_scenario(tmp_path / "s.toml")
    tracker_named_so = tracker(name="ekf", q=param.Number(0))
    Scenario(trackers=tracker_named_so)
    assert getattr(load_scenario(tmp_path / "s.toml"), "ekf.q") == 1


def test_a_plugin_changes_no_scenario_and_no_file_that_does_not_use_it(tmp_path):
    before = Scenario(snr_db=3)
    Scenario(trackers=tracker())
    save_scenario(before, tmp_path / "s.toml")
    assert before == Scenario(snr_db=3) and "mine" not in (tmp_path / "s.toml").read_text()
    with pytest.warns(IdleSettingWarning, match="needs mine among the `trackers`"):
        run(Scenario(slots=1, **{"mine.gain": 0.5}))


def test_a_change_in_mid_run_restarts_only_its_own_tracker():
    scenario = Scenario(trackers=[tracker(), "recursive"])
    changed, unchanged = Simulation(scenario), Simulation(scenario)
    record(changed, 5), record(unchanged, 5)
    changed.retune(scenario.replace(**{"mine.gain": 0}))
    after, usual = record(changed, 5), record(unchanged, 5)
    assert np.ptp(after["mine"]) == 0 < np.ptp(usual["mine"])
    np.testing.assert_array_equal(after["recursive"], usual["recursive"])


def test_kalmans_process_noise_acts():
    errors = [
        metric("mean_mse_x", "kalman", motion="static", slots=200, trials=8, **{key: noise})
        for key, noise in (("kalman.process_noise", noise) for noise in (0, 1e-6, 1e-3))
    ]
    assert errors == sorted(set(errors))


def test_a_class_goes_to_workers_and_a_new_draft_takes_its_place():
    with WorkerPool(1) as workers:
        values = []
        for gain in (0.01, 0):
            plan = sweep(Scenario(trackers=tracker(gain=gain), slots=50), {"snr_db": [5]})
            outcome = execute(plan, workers)
            assert next(outcome.table()[1])[:6] == next(execute(plan).table()[1])[:6]
            values.append(outcome.charts[0].series[0].points[0].estimate.value)
        assert values[0] > 0.99 > values[1] and len(LOADED) == 1
        locked = Scenario(trackers=tracker(lock=threading.Lock()), slots=2)
        with pytest.raises(InputError, match="cannot be sent to a worker"):
            execute(sweep(locked, {"snr_db": [5]}), workers)


def test_a_new_class_never_stands_in_for_an_earlier_one():
    earlier = Scenario(trackers=tracker())
    plan = sweep(earlier, {"snr_db": [0]})
    Scenario(trackers=tracker(gain=0))
    for use in (lambda: run(earlier), lambda: earlier.replace(seed=1), lambda: execute(plan)):
        with pytest.raises(InputError, match="defined again"):
            use()
    with pytest.raises(InputError, match="one name"):
        Scenario(trackers=[tracker(), tracker()])
    with pytest.raises(InputError, match="is taken"):
        Scenario(trackers=tracker(name="kalman"))
    with pytest.raises(InputError, match="dict is no tracker"):
        Scenario(trackers=[dict])


def test_a_class_needs_no_name_and_its_failure_names_its_line():
    class Nameless(SteeringTracker):
        def observe(self, y):
            return 1 / 0

    failures = run(Scenario(trackers=Nameless, slots=2)).failures
    assert (
        f"{__file__}, line {Nameless.observe.__code__.co_firstlineno + 1}: Z"
        in failures["Nameless"]
    )


def write(folder, name, files):
    body = f"import beamcore\nclass T(beamcore.SteeringTracker):\n name = {name!r}\n"
    files = files | {"t.py": body + files["t.py"]}
    for path, text in files.items():
        (folder / name / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / name / path).write_text(text)
    return folder / name / "t.py"


def test_each_plugin_has_the_modules_beside_it_even_in_a_worker_without_them(tmp_path):
    late = " def observe(self, y):\n  import utils\n  self.x = self.x * 0 + utils.X\n"
    nested = {
        "lib/__init__.py": "",
        "lib/a.py": "from . import b",
        "lib/b.py": "from bare.c import X",
    }
    first = write(tmp_path, "a", {"t.py": late, "utils.py": "X = 0.25", "unused.py": ""})
    others = {"utils.py": "import lib.a, random\nX = lib.a.b.X", "bare/c.py": "X = 0.5"}
    second = write(tmp_path, "b", {"t.py": late, "random.py": "1 / 0"} | nested | others)
    scenario = Scenario(trackers=load_plugin(first) + load_plugin(second), motion="static", slots=2)
    assert [file.name for file in next(iter(LOADED)).files] == [
        str(first),
        str(first.with_name("utils.py")),
    ]
    for file in list(tmp_path.rglob("*.py")):
        file.unlink()
    with WorkerPool(1) as workers:
        [chart] = execute(sweep(scenario, {"snr_db": [0]}, "final_mse_x"), workers).charts
    assert [series.points[0].estimate.value for series in chart.series[:2]] == [0.0625, 0.25]


@pytest.mark.parametrize(("source", "error"), [("\n1 / 0", "ZeroDivision"), ("\ndef (", "Syntax")])
def test_a_fault_in_a_module_names_that_module(source, error, tmp_path):
    with pytest.raises(InputError, match=rf"utils\.py, line 2: {error}Error"):
        load_plugin(write(tmp_path, "a", {"t.py": "import utils", "utils.py": source}))
    assert "a" not in TRACKERS


def test_a_plugin_can_unpickle_a_class_of_its_own_module(tmp_path):
    source = "import saved_model as m, pickle\nassert pickle.loads(b'csaved_model\\nN\\n.') is m.N"
    for name in "ab":
        files = {"t.py": source, "saved_model.py": "class N: pass"}
        assert load_plugin(write(tmp_path, name, files)) == [name]
