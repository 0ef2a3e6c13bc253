import re
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from beamcore import InputError, Scenario, Simulation, load_plugin, run
from beamcore.experiments import execute, experiment
from beamcore.io.source import DataFile
from beamcore.simulation.traces import trace_rows
from beamcore.trackers import TRACKERS
from tests.helpers import record, share

EXAMPLE = Path(__file__).parents[2] / "assets" / "my_tracker.py"
TEMPLATE = """\
import numpy as np
from beamcore import Steered, SteeringTracker, Weighted
class Mine(SteeringTracker):
    name, slots = "mine", 0
    def probe(self):
        if self.slots == 3: {probe}
        return Steered(self.x)
    def observe(self, y):
        self.slots += 1
        if self.slots == 4: {observe}
        self.x -= 0.01 * y.imag
"""


def load(source):
    return load_plugin(DataFile("mine.py", source.encode()))


def with_plugin(probe="pass", observe="pass"):
    load(TEMPLATE.format(probe=probe, observe=observe))
    return Scenario(trackers="mine,recursive", slots=8, trials=2)


def test_a_plugin_runs_on_measured_sweeps_only_if_it_declares_that_it_needs_no_phase():
    sweeps = EXAMPLE.parent / "sweeps" / "simulated-street.csv"
    source = TEMPLATE.format(probe="assert len(self.setup.fixed_beams) == 64", observe="pass")
    load(source)
    with pytest.raises(InputError, match="needs_phase = False"):
        Scenario(beam_powers=sweeps, trackers="mine")
    load(source.replace('"mine"', '"still"') + "    needs_phase = False\n")
    summary = run(Scenario(beam_powers=sweeps, trackers="still")).summary()
    assert summary["trackers"]["still"] == pytest.approx(summary["yardsticks"]["first-beam"])


def test_the_example_outruns_algorithm_1():
    assert load_plugin(EXAMPLE) == load_plugin(EXAMPLE) == ["momentum"]
    assert share("momentum", omega=0.035, slots=500) > 0.95
    assert share("recursive", omega=0.035, slots=500) < 0.5


def test_the_example_runs_unchanged_on_a_planar_array():
    load_plugin(EXAMPLE)
    orbit = {"antennas": 8, "rows": 8, "motion": "orbit", "omega": 0.04, "slots": 500}
    assert share(**orbit) < 0.6 < 0.95 < share("momentum", **orbit)


def test_the_manuals_tracker_of_both_axes_follows_a_mobile_on_either_array():
    manual = (EXAMPLE.parents[1] / "docs" / "plugins.md").read_text(encoding="utf-8")
    [source] = [
        block for block in re.findall(r"```python\n(.*?)```", manual, re.S) if "both_axes" in block
    ]
    [name] = load(source)
    assert Scenario(rows=8, trackers=name).adapted == ()
    for rows in (1, 8):
        assert (
            share(name, antennas=8, rows=rows, motion="orbit", phase_walk_deg=180, slots=500) > 0.95
        )


@pytest.mark.parametrize(
    ("both_axes", "probe", "words"),
    [
        (False, "return Steered(self.x, 9)", "antennas must be a whole number from 1 to 4"),
        (False, "return Steered(self.x + 1j)", "must be real"),
        (True, "return Steered(self.x, 9, 5)", "rows must be a whole number from 1 to 4"),
        (True, "return Weighted(np.ones((2, 16)) / 4)", "must have shape (2, 64)"),
    ],
)
def test_on_a_planar_array_a_bad_beam_is_named_and_the_rest_go_on(both_axes, probe, words):
    scenario = with_plugin(probe).replace(rows=4)
    TRACKERS["mine"].both_axes = both_axes
    result = run(scenario)
    assert words in result.failures["mine"]
    assert np.isfinite(result.trackers["recursive"]["mean_rate"]).all()


def test_the_beliefs_of_a_row_and_a_column_make_one_particle_set():
    load(
        TEMPLATE.format(probe="pass", observe="pass")
        + "    particles = property(lambda self: (self.x[:, None] + [0, 1, 2], [[1, 1, 0]]))\n"
    )
    reading = Simulation(Scenario(trackers="mine", rows=4)).step().trackers["mine"]
    corners, counts = np.unique((reading.guesses - reading.estimate).round(6), return_counts=True)
    assert corners.tolist() == [0, 1j, 1, 1 + 1j] and counts.min() > 25


def test_the_docs_show_the_example_as_it_is():
    code = EXAMPLE.read_text(encoding="utf-8").split("\n\n", 1)[1]
    assert code in (EXAMPLE.parents[1] / "docs" / "plugins.md").read_text(encoding="utf-8")


def test_the_example_works_with_the_other_settings():
    load_plugin(EXAMPLE)
    settings = {"reacquire": True, "blockage_slots": 40, "tracking_antennas": 8, "phase_bits": 4}
    assert share("momentum", slots=1000, **settings) > 0.9


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"observe": "1 / 0"}, "line 10: ZeroDivisionError"),
        ({"observe": "raise SystemExit"}, "line 10: SystemExit"),
        ({"observe": "np.linalg.inv(np.zeros((2, 2)))"}, "line 10: LinAlgError"),
        ({"observe": "self.x = self.x * np.nan"}, "line 8: ValueError: the estimate holds NaN"),
        ({"observe": "self.x = np.zeros((2, 2))"}, "line 8: ValueError: the estimate must have"),
        ({"observe": "self.x = y"}, "line 8: ValueError: the estimate must be real"),
        ({"probe": "return self.x"}, "line 5: TypeError: a beam must be Steered or Weighted"),
        ({"probe": "return Steered(0.3)"}, "line 5: ValueError: the beam's direction must have"),
        ({"probe": "return Steered(self.x, 17)"}, "line 5: ValueError: a beam's antennas"),
        (
            {"probe": "return Weighted(np.ones((2, 16)))"},
            "line 5: ValueError: each trial's weights",
        ),
    ],
)
def test_a_failing_plugin_is_stopped_and_the_rest_go_on(fault, message):
    scenario = with_plugin(**fault)
    result = run(scenario)
    assert f"mine was stopped in slot 4. mine.py, {message}" in result.failures["mine"]
    assert set(result.summary()["trackers"]["mine"].values()) == {None}
    alone = run(scenario.replace(trackers="recursive"))
    np.testing.assert_equal(result.trackers["recursive"], alone.trackers["recursive"])


def test_a_failed_plugin_keeps_its_trace_so_far():
    rows = trace_rows(run(with_plugin(observe="1 / 0")).trace)
    assert [slot for slot, name, *_ in rows if name == "mine"] == [1, 2, 3]


def test_a_failed_plugin_comes_back_at_a_new_sweep():
    simulation = Simulation(with_plugin(observe="1 / 0"))
    assert list(record(simulation, 5)) == ["recursive"]
    simulation.sweep()
    assert "mine" in simulation.step().trackers and not simulation.failures


def test_a_plugin_that_fails_at_once_never_starts():
    load(TEMPLATE.format(probe="pass", observe="pass") + "    def __init__(self, setup): setup.x\n")
    failures = Simulation(Scenario(trackers="mine")).failures
    assert "slot 0. mine.py, line 12: AttributeError" in failures["mine"]


def test_a_plugin_may_change_its_state_in_place_and_still_be_replayed():
    simulation = Simulation(with_plugin())
    copy = deepcopy(simulation)
    estimates = record(simulation, 6)["mine"]
    assert len(np.unique(estimates[:, 0])) == 6
    assert_array_equal(record(copy, 6)["mine"], estimates)


def test_state_that_cannot_be_copied_fails_only_the_plugin():
    simulation = Simulation(with_plugin(observe="self.numbers = (n for n in range(9))"))
    record(simulation, 5)
    copy = deepcopy(simulation)
    assert list(copy.step().trackers) == ["recursive"]
    assert "generator" in copy.failures["mine"]
    assert "mine" in simulation.step().trackers


def test_a_plugin_of_arbitrary_beams_is_left_to_itself_by_reacquire():
    scenario = with_plugin(probe="return Weighted(np.full((2, 16), 0.25))")
    assert not run(scenario.replace(reacquire=True)).failures


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\ndef (", "mine.py, line 2: SyntaxError"),
        ("\n\nimport no_such_module", "mine.py, line 3: ModuleNotFoundError"),
        ("x = 1", "defines no tracker"),
        ("class A(Tracker): name = 'Recursive'", "is taken"),
        ("class A(Tracker): name = '<b>'", "cannot name a tracker"),
        ("class A(Tracker): name = 'a'\nclass B(Tracker): name = 'a'", "is taken"),
    ],
)
def test_a_plugin_that_cannot_load_says_why_and_adds_nothing(source, message):
    before = list(TRACKERS)
    with pytest.raises(InputError, match=message):
        load("from beamcore import Tracker\n" * ("class" in source) + source)
    assert list(TRACKERS) == before


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ("def observ(self, y): pass", "line 2: NotImplementedError: a tracker must define observe"),
        ("def estimate(self): return self.x", "line 4: TypeError: estimate .* @property"),
    ],
)
def test_a_beginners_mistake_is_named_at_its_line(members, message):
    load(f"import beamcore\nclass Mine(beamcore.SteeringTracker):\n name = 'mine'\n {members}")
    assert re.search(message, run(Scenario(trackers="mine", slots=2)).failures["mine"])


def test_what_a_plugin_prints_stays_off_standard_output(capsys):
    run(with_plugin(observe="print('peek')"))
    assert tuple(capsys.readouterr()) == ("", "peek\n")


def test_a_weighted_beam_may_have_any_amplitudes_and_gets_no_taper():
    ramp = "np.tile(np.arange(16) / 1240**0.5, (2, 1))"
    simulation = Simulation(with_plugin(f"return Weighted({ramp})").replace(taper="hann"))
    slot = [simulation.step() for _ in range(4)][-1]
    weights = slot.channel_state.front_end.weights(slot.trackers["mine"].pilot.beam)
    assert not simulation.failures and weights[0, 15] == pytest.approx(15 * weights[0, 1])


def test_the_manuals_plugin_for_all_chains_needs_no_phase():
    manual = (EXAMPLE.parents[1] / "docs" / "plugins.md").read_text("utf-8")
    [source] = [block for block in manual.split("```") if "class PhaseStep" in block]
    [name] = load(source.removeprefix("python"))
    fast = {"phase_walk_deg": 180, "rf_chains": 4, "slots": 100, "trials": 4}
    assert share(name, omega=0.1, **fast) > 0.99
    assert (
        share(name, omega=0.02, antennas=8, rows=8, motion="orbit", reacquire=True, **fast) > 0.98
    )
    with pytest.raises(InputError, match="phase-step needs at least 2 `rf_chains`"):
        Scenario(trackers=name)
    with pytest.raises(InputError, match=r"along each axis\. Set it to 8, 16, 32 or 64,"):
        Scenario(trackers=name, rows=4, rf_chains=4)
    notes = execute(
        experiment(
            "rf-chains", Scenario(trackers=["bayes", "monopulse", name], rf_chains=8, slots=5)
        )
    ).notes
    assert [note.split(",")[0] for note in notes if name in note] == [
        f"K = {k}" for k in (2, 4, 8, 16)
    ]
