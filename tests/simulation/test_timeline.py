from operator import methodcaller

import numpy as np
import pytest

from beamcore import Scenario, Simulation
from beamcore.simulation.timeline import Timeline

SCENARIO = Scenario(trackers=["recursive"], phase_walk_deg=1)


def estimates(timeline, slots, gap=150):
    return [timeline.step(gap).trackers["recursive"].estimate[0] for _ in range(slots)]


@pytest.mark.parametrize("gap", [150, 3])
def test_any_slot_in_reach_replays_the_same_with_what_was_done_on_the_way(gap):
    timeline, seen = Timeline(SCENARIO, reach=300), []
    for angle in np.linspace(-20, 20, 12):
        seen += estimates(timeline, 50, gap)
        timeline.act(methodcaller("move_mobile", angle))
    for slot in (599, 550, 437, 300):
        twin = timeline.fork()
        twin.seek(slot)
        assert estimates(twin, 600 - slot) == seen[slot:]
    assert timeline.back_at(437).next_action == 450 and timeline.next_action == np.inf


def test_a_long_run_keeps_only_the_recent_past():
    timeline = Timeline(SCENARIO, reach=200)
    estimates(timeline, 2000)
    timeline.rewind(0)
    assert 1600 < timeline.simulation.slot <= 1800


def test_close_checkpoints_shorten_the_way_back_and_only_the_latest_are_kept(monkeypatch):
    timeline, replayed, advance = Timeline(SCENARIO, reach=1000), [], Simulation.advance
    estimates(timeline, 1000, gap=10)
    monkeypatch.setattr(Simulation, "advance", lambda run: (replayed.append(1), advance(run))[1])
    timeline.seek(889)
    assert len(replayed) == 9
    timeline.seek(440)
    assert len(replayed) == 9 + 140
