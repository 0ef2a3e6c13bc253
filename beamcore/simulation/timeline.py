"""A simulation that remembers what was done to it, so that it can go back to a recent slot.

A page shows slots some time after they were worked out. A change must act on the slot that is on
screen, so the run returns to a checkpoint and replays from there.
"""

import math
from collections.abc import Callable
from copy import copy, deepcopy
from typing import TypeVar

from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.loop import Simulation
from beamcore.simulation.motion import RayReplay, SweepReplay, TrackReplay, slot_count
from beamcore.simulation.records import Slot

T = TypeVar("T")

_CHECKPOINT_GAP = 150
#: How many of the latest checkpoints may be closer together than that.
_CLOSE_CHECKPOINTS = 24
_MAX_ACTIONS = 5000


class Timeline:
    """`trials` runs of a scenario, which can return to any of the last `reach` slots."""

    def __init__(self, scenario: Scenario, reach: int, trials: int = 1) -> None:
        self._reach = reach
        self._actions: dict[int, list[Callable[[Simulation], object]]] = {}
        self.simulation = Simulation(Batch(scenario, range(trials)))
        self._checkpoints = [deepcopy(self.simulation)]

    @property
    def finished(self) -> bool:
        """Whether a run of set length, or of a recording, is at its end. Others have none."""
        scenario, motion = self.simulation.scenario, self.simulation.motion
        if scenario.slots or isinstance(motion, RayReplay | SweepReplay):
            return self.simulation.slot >= slot_count(scenario)
        if isinstance(motion, TrackReplay):
            return motion.time_s + (1 - 1e-6) / scenario.pilot_rate > motion.geometry.duration_s
        return False

    @property
    def next_action(self) -> float:
        """The next slot after which something was done, or infinity."""
        return min((n for n in self._actions if n > self.simulation.slot), default=math.inf)

    def step(self, gap: float = _CHECKPOINT_GAP) -> Slot:
        """A smaller `gap` between checkpoints costs more now, and less to go back a little."""
        slot = self.simulation.step()
        self._repeat_actions()
        if slot.number >= self._checkpoints[-1].slot + min(gap, _CHECKPOINT_GAP):
            self._checkpoints.append(deepcopy(self.simulation))
            older = self._checkpoints[:-_CLOSE_CHECKPOINTS]
            if len(older) > 1 and older[-1].slot < older[-2].slot + _CHECKPOINT_GAP:
                del self._checkpoints[len(older) - 1]
            while self._checkpoints[1].slot <= slot.number - self._reach:
                del self._checkpoints[0]
        return slot

    def seek(self, slot: int) -> None:
        """Go to `slot`, or to the oldest that is still in reach."""
        if slot < self.simulation.slot:
            self._restore(slot)
        while self.simulation.slot < slot:
            self.simulation.advance()
            self._repeat_actions()

    def rewind(self, slot: int) -> None:
        """Go back to `slot`, and forget what was done after it."""
        self.seek(min(slot, self.simulation.slot))
        self._actions = {n: done for n, done in self._actions.items() if n <= self.simulation.slot}

    def act(self, action: Callable[[Simulation], T]) -> T:
        """Do something to the run at its present slot."""
        now = self.simulation.slot
        outcome = action(self.simulation)
        self._actions[now] = [*self._actions.get(now, []), action]
        kept = [saved for saved in self._checkpoints if saved.slot < now]
        if len(kept) > 1 and kept[-1].slot < kept[-2].slot + _CHECKPOINT_GAP:
            kept.pop()
        if sum(map(len, self._actions.values())) > _MAX_ACTIONS:
            self._actions, kept = {}, []
        self._checkpoints = [*kept, deepcopy(self.simulation)]
        return outcome

    def fork(self) -> "Timeline":
        """A copy with the same past and an independent future."""
        duplicate = copy(self)
        duplicate.simulation, duplicate._checkpoints = (
            deepcopy(self.simulation),
            list(self._checkpoints),
        )
        duplicate._actions = dict(self._actions)
        return duplicate

    def back_at(self, slot: int) -> "Timeline":
        """A copy at `slot`, or at the oldest slot in reach. The original may step meanwhile."""
        duplicate = copy(self)
        duplicate._actions, duplicate._checkpoints = dict(self._actions), list(self._checkpoints)
        duplicate._restore(slot)
        duplicate.seek(slot)
        return duplicate

    def _restore(self, slot: int) -> None:
        earlier = [saved for saved in self._checkpoints if saved.slot <= slot]
        self._checkpoints = earlier or self._checkpoints[:1]
        self.simulation = deepcopy(self._checkpoints[-1])

    def _repeat_actions(self) -> None:
        for action in self._actions.get(self.simulation.slot, ()):
            action(self.simulation)
