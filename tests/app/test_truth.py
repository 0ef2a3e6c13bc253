"""Every number belongs to the slot and the settings on screen, whatever was done before."""

import asyncio
import csv
import io
import random
from copy import deepcopy

import numpy as np
import pytest

from beamcore import theory
from beamcore.scenario.toml_file import scenario_toml
from beamcore.trackers import TRACKERS
from beamcore_app.cli import main
from beamcore_app.live.gestures import PlaceEstimate
from beamcore_app.live.plots.traces import MEAN_SLOTS
from beamcore_app.live.run import LiveRun
from beamcore_app.sharing.link import read_link
from beamcore_app.ui.wording import describe_run
from tests.app.page import Page
from tests.app.screen import as_drawn
from tests.app.test_dashboard import ROOT, at_angle
from tests.reference import (
    SETTINGS,
    Reference,
    another_value,
    check_table,
    check_traces,
    number,
)

RACES = [("recursive", "ieee80211ad"), ("recursive", "ieee80211ad", "kalman"), ("recursive",)]


def traces(page, furthest):
    page.session.furthest = furthest
    return asyncio.run(page.session.traces())


class Viewer:
    """Does random things to a page and to its reference alike."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.page = Page(f"trackers={','.join(RACES[0])}&seed={seed}")
        self.reference, self.pinned = Reference(self.page.scenario), None
        self.cursor = self.furthest = 0

    def play(self):
        """The server runs well ahead of the screen, until the viewer pauses."""
        self._show(self.cursor + self.rng.randint(2, 45))
        self.page.pull_to(self.cursor + self.rng.randint(0, 60))

    def step(self):
        self._show(self.cursor + 1)

    def scrub(self):
        self._show(self.rng.randint(max(self.furthest - 40, 0), self.furthest))

    def change(self):
        key, value = another_value(self.rng, self.page.scenario, SETTINGS | {"trackers": RACES})
        self.page.session.change({key: value})
        self.reference.change(self.cursor, **{key: value})
        self._tell()

    def sweep(self):
        self.page.session.do(LiveRun.sweep_again)
        self.reference.sweep(self.cursor)
        if self.pinned:
            self.pinned.sweep(self.cursor)
        self._tell()

    def drag(self):
        angle = self.rng.randint(-55, 55)
        self.reference.drag(self.cursor, angle)
        self._tell(at_angle(angle, False))

    def pin(self):
        """Looking changes nothing, so it acts after the furthest slot."""
        self.page.session.pin(not self.pinned)
        self.pinned = None if self.pinned else deepcopy(self.reference)
        self.pinned_at = self.furthest
        self.page.ask(self.cursor, furthest=self.furthest)

    def _show(self, slot):
        self.page.pull_to(slot)
        self.cursor, self.furthest = slot, max(slot, self.furthest)

    def _tell(self, *gestures):
        self.page.ask(self.cursor, 0, *gestures)
        self.furthest = self.cursor
        if self.pinned:
            self.pinned.touch(self.cursor)
            self.pinned_at = min(self.pinned_at, self.cursor)

    def look(self):
        """As the player does, have a slot that was drawn in another view drawn again."""
        self.page.ask(self.cursor, 5, furthest=self.furthest, review=self.cursor)

    def check(self):
        state, (batch, i) = self.reference.at(self.cursor), self.page.poses[self.cursor]
        tables, own = batch["tables"], state.now.trackers["recursive"]
        cells = tables["scores"]["cells"]["values"][i][:-1]
        check_table(cells[: -3 if "pinned" in tables["scores"]["html"] else None], state)
        assert batch["summary"] == describe_run(state.scenario)
        remark, _, peak, *_ = tables["pattern/notes"]["cells"]["values"][i]
        assert number(remark.split()[1]) == pytest.approx(state.now.true_deg[0], abs=0.501)
        assert number(peak) == pytest.approx(10 * np.log10(state.scenario.antennas), abs=0.051)
        assert tables["pattern/mobile"]["pieces"][-1]["x"][i] == pytest.approx(
            state.now.x[0], abs=1e-6
        )
        estimate = tables["numbers"]["cells"]["values"][i][-1].rpartition("→")[2].split()[0]
        assert number(estimate) == pytest.approx(own.estimate[0], abs=5.1e-5)
        if not batch["snapshot"]:
            self._check_rates(tables["rate/traces"], i, state)
        check_traces(traces(self.page, self.furthest)[1], self.reference.at(self.furthest))
        assert read_link(self.page.query, {}).scenario == self.reference.scenario
        assert scenario_toml(self.page.scenario) == scenario_toml(self.reference.scenario)

    def _check_rates(self, table, i, state):
        drawn = as_drawn(table, i)
        for name in state.now.trackers:
            recent = state.counted[-(1 if name == "recursive" else MEAN_SLOTS) :]
            mean = np.mean([slot.trackers[name].rate for slot in recent])
            assert drawn[TRACKERS[name].label] == pytest.approx(mean, abs=1e-4)
        if self.pinned and self.cursor > self.pinned_at:
            pinned_run = self.pinned.at(self.cursor).slots[-1].trackers["recursive"].rate[0]
            assert drawn["Algorithm 1, pinned"] == pytest.approx(pinned_run, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_random_deeds_leave_the_table_readouts_and_exports_as_the_engine_has_them(seed):
    viewer = Viewer(seed)
    deeds = ["play", "step", "scrub", "change", "change", "sweep", "drag", "pin", "look"]
    for _ in range(60):
        getattr(viewer, viewer.rng.choice(deeds))()
        viewer.check()


def test_a_sweep_gives_nothing_away_while_it_is_shown():
    sweep = Page("trackers=recursive").latest["sweep"]["tables"]
    assert sweep["scores"]["cells"][:3] == ["", "", "sweeping"]
    assert sweep["numbers"]["cells"]["values"][2] == ["beam 3 of 16"]


def test_the_pattern_has_its_title_during_the_opening_sweep():
    notes = Page("lesson=one-pilot").latest["sweep"]["tables"]["pattern/notes"]
    assert "Array pattern" in notes["html"] and notes["cells"]["values"][0][0].startswith("Sweep")


@pytest.mark.parametrize("measured", [False, True])
def test_the_traces_are_the_very_file_that_the_command_writes(tmp_path, measured):
    sweeps = ROOT / "assets" / "sweeps" / "simulated-street.csv"
    page, flags = Page("antennas=12&snr_db=-2.5"), ["--antennas=12", "--snr-db=-2.5"]
    if measured:
        page.upload("beam_powers", sweeps.name, sweeps.read_bytes())
        flags[1] = f"--beam-powers={sweeps}"  # the page may keep an SNR that cannot act
    page.pull_to(190)
    assert main(["run", *flags, "--slots=170", "--out", str(tmp_path / "run.csv")]) == 0
    name, text = traces(page, 170)
    assert text == (tmp_path / "run.csv").read_text("utf-8")
    assert "_antennas=12_" in name and "_snr_db=-2.5" in name and (sweeps.name in name) == measured


def test_traces_that_span_a_change_give_each_rows_settings():
    page = Page("trackers=recursive&seed=2")
    page.pull_to(3)
    page.session.change({"snr_db": 0})
    page.ask(2)
    page.pull_to(4)
    name, text = traces(page, 4)
    settings = [row["settings"] for row in csv.DictReader(io.StringIO(text))]
    assert (name, settings) == ("beamcore-traces.csv", ["seed=2"] * 2 + ["snr_db=0 seed=2"] * 2)


def test_the_traces_of_a_long_run_are_its_last_2000_slots():
    page = Page("trackers=recursive")
    page.pull_to(5400)
    rows = list(csv.DictReader(io.StringIO(traces(page, 4000)[1])))
    assert [int(row["slot"]) for row in rows] == list(range(2001, 4001))


@pytest.mark.parametrize("rule", ["constant", "diminishing"])
def test_the_arrow_on_f_ends_where_the_next_pilot_takes_the_estimate(rule):
    page = Page(f"lesson=one-pilot&snr_db=40&step_rule={rule}")
    page.session.act_on(PlaceEstimate(-0.3))
    page.ask(0)
    page.pull_to(3)
    ends = [page.table("pull/curves", slot, piece=-1)["x"] for slot in range(4)]
    arrows = [end[page.poses[slot][1], 0] for slot, end in enumerate(ends)]
    assert arrows[0][0] == pytest.approx(-0.3)
    pull = theory.pull(page.scenario.array, -0.3, 0)
    assert arrows[0][1] == pytest.approx(
        -0.3 + theory.best_step(page.scenario.array) * page.scenario.step_scale * pull, 1e-3
    )
    assert arrows[1][1] == pytest.approx(arrows[2][0], abs=0.002)


@pytest.mark.parametrize("snr_db", [-20, -15, 0])
def test_no_dot_of_a_sweep_is_clipped_to_the_rim(snr_db):
    for seed in range(5):
        heard = Page(f"lesson=sweep&snr_db={snr_db}&seed={seed}").latest["tables"][
            "pattern/sweep pilots"
        ]
        assert np.hypot(heard["x"], heard["y"]).max() < 0.995


@pytest.mark.parametrize(("query", "sizes"), [("", [2, 16, 64]), ("lesson=steering", [2, 16, 256])])
def test_the_patterns_scale_does_not_move_with_the_antennas(query, sizes):
    pages = (Page(f"{query}&antennas={size}&snr_db=30") for size in sizes)
    assert len({tuple(page.latest["tables"]["pattern/beam"]["db"]["rings"]) for page in pages}) == 1


def test_each_sweep_of_a_paused_run_measures_new_noise():
    page, heard = Page("lesson=sweep"), set()
    for _ in range(3):
        heard.add(page.latest["tables"]["pattern/sweep pilots"]["y"].tobytes())
        page.session.do(LiveRun.sweep_again)
        page.ask(0)
    assert len(heard) == 3
