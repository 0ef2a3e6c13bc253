from operator import methodcaller

import numpy as np

from beamcore import Scenario
from beamcore.simulation.timeline import Timeline

SCENARIO = Scenario(trackers=["recursive"], phase_walk_deg=1)


def estimates(timeline, slots):
    return [timeline.step().trackers["recursive"].estimate[0] for _ in range(slots)]


def test_any_slot_in_reach_replays_the_same_with_what_was_done_on_the_way():
    timeline, seen = Timeline(SCENARIO, reach=300), []
    for angle in np.linspace(-20, 20, 12):
        seen += estimates(timeline, 50)
        timeline.act(methodcaller("move_mobile", angle))
    for slot in (599, 550, 437, 300):
        twin = timeline.fork()
        twin.seek(slot)
        assert estimates(twin, 600 - slot) == seen[slot:]
    timeline.start_over()
    assert estimates(timeline, 600) == seen


def test_a_long_run_keeps_only_the_recent_past():
    timeline = Timeline(SCENARIO, reach=200)
    estimates(timeline, 2000)
    timeline.rewind(0)
    assert 1600 < timeline.simulation.slot <= 1800
