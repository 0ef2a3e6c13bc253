"""The pinned run, which plays beside the live one. It only ever plays the settings it names."""

from copy import copy
from functools import partial

from beamcore import Scenario, Simulation
from beamcore.simulation import Timeline

from ..ui.wording import describe_changes
from .history import HISTORY, LOOKAHEAD, History


class PinnedRun:
    """A copy of a run from its present slot. It carries on that run's totals."""

    def __init__(self, timeline: Timeline, history: History) -> None:
        self.timeline, self.scenario = timeline.fork(), timeline.simulation.scenario
        #: The slot at which it took its settings. Before that, its past is the live run's.
        self.since = timeline.simulation.slot
        self.history = history.until(self.since)

    def restart(self) -> None:
        trials = len(self.timeline.simulation.batch)
        self.timeline = Timeline(self.scenario, HISTORY + LOOKAHEAD, trials)
        self.history, self.since = History(), 0

    def rewind(self, slot: int) -> bool:
        """Go on from `slot`. Say whether that takes a change of settings there."""
        self.timeline.rewind(slot)
        self.history.cut(slot)
        self.since = min(self.since, slot)
        if changed := self.timeline.simulation.scenario != self.scenario:
            self.timeline.act(partial(Simulation.retune, scenario=self.scenario))
        return changed

    def back_at(self, slot: int) -> "PinnedRun | None":
        """A copy at an earlier slot, unless that is before it was pinned."""
        if slot < self.since:
            return None
        past = copy(self)
        past.timeline, past.history = self.timeline.back_at(slot), self.history.until(slot)
        return past

    def label(self, live: Scenario) -> str:
        differences = self.scenario.changes(live)
        differences.pop("trackers", None)  # the colours of the traces show these
        return describe_changes(differences) or "same settings; now change one"
