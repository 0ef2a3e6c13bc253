"""One viewer's run: it hands out frames, and takes each change at the slot on screen."""

import time
from operator import methodcaller
from typing import Any, NamedTuple

from beamcore import Scenario, Simulation
from beamcore.scenario import SETTINGS
from beamcore.scene.frames import Moment, frames, ghost_frames, rider, sweep_frames
from beamcore.scene.timeline import Timeline
from beamcore.slot import Pilot

from ..wording import describe_changes
from .wire import pack

#: The slots that a page keeps for scrubbing and downloads.
HISTORY = 2000
#: The most slots that a page may hold ahead of the screen.
LOOKAHEAD = 1500
MAX_ENSEMBLE = 500
#: A batch ends after this long, so that a heavy scenario keeps nobody else waiting.
_BATCH_SECONDS = 0.08

Sweep = dict[str, list[Pilot]]


class Holds(NamedTuple):
    """What the viewer's hand is on."""

    mobile: bool = False
    blockage: bool = False

    @classmethod
    def of(cls, simulation: Simulation) -> "Holds":
        return cls(simulation.mobile_held, simulation.channel.held_blocked)

    def apply(self, simulation: Simulation) -> None:
        simulation.mobile_held, simulation.channel.held_blocked = self


class LiveRun:
    """Each method that changes the run returns its packed picture just afterwards."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        #: Whether all the scenario's trials run, for the plot of MSE against the bound.
        self.ensemble = False
        self.pinned: Scenario | None = None
        self._ghost: Timeline | None = None
        self._focus, self._holds = scenario.trackers[0], Holds()
        self._timeline = Timeline(scenario, HISTORY + LOOKAHEAD)
        #: Changes that have been made at this slot, and have no mark on the traces yet.
        self._unmarked: dict[str, Any] = {}

    @property
    def simulation(self) -> Simulation:
        return self._timeline.simulation

    @property
    def focus(self) -> str:
        racing = self.simulation.entrants
        return self._focus if self._focus in racing else next(iter(racing), self._focus)

    def more(self, count: int) -> list[str]:
        """Up to `count` further slots, as one batch or none."""
        moments, ghosts = [], []
        deadline = time.perf_counter() + _BATCH_SECONDS
        for _ in range(min(count, LOOKAHEAD)):
            if self._timeline.finished:
                break
            moments.append(Moment.of(self.simulation, self._timeline.step()))
            if self._ghost:
                ghosts.append(self._ghost.step())
            if time.perf_counter() > deadline:
                break
        if not moments:
            return []
        return [self._picture(moments, ghost=ghost_frames(ghosts) if ghosts else None)]

    def rewind(self, slot: int) -> None:
        """Forget the slots that were worked out but not yet shown."""
        self._timeline.rewind(slot)
        if self._ghost:
            self._ghost.seek(self.simulation.slot)
        # Scrubbing can go back past a change of setting, or into a hold that has since ended.
        self._unmarked = self.scenario.changes(self.simulation.scenario)
        if self._unmarked:
            self._timeline.act(methodcaller("retune", self.scenario))
        if self._holds != Holds.of(self.simulation):
            self._timeline.act(self._holds.apply)

    def open(self, scenario: Scenario, ensemble: bool) -> str:
        """Begin on something new, with nothing pinned."""
        self.ensemble, self._focus = ensemble, scenario.trackers[0]
        self.pinned = self._ghost = None
        return self.restart(scenario)

    def restart(self, scenario: Scenario | None = None) -> str:
        scenario = scenario or self.scenario
        trials = min(scenario.trials, MAX_ENSEMBLE) if self.ensemble else 1
        self._timeline = Timeline(scenario, HISTORY + LOOKAHEAD, trials)
        self.scenario, self._holds, self._unmarked = scenario, Holds(), {}
        if self._ghost:
            self._ghost.start_over()
        return self.still(self.simulation.opening_sweep, restart=True)

    def change(self, scenario: Scenario) -> str:
        changes = scenario.changes(self.scenario)
        # The bound holds for fixed settings, so an ensemble starts again at any change.
        if self.ensemble or any(SETTINGS[key].effect == "restart" for key in changes):
            return self.restart(scenario)
        sweep = self._timeline.act(methodcaller("retune", scenario))
        self.scenario = scenario
        self._unmarked |= changes
        return self.still(sweep)

    def sweep_again(self) -> str:
        if self.ensemble:
            return self.restart()
        return self.still(self._timeline.act(Simulation.sweep), mark="Sweep", topic="sweep")

    def drag(self, angle_deg: float, held: bool) -> str:
        self._timeline.act(methodcaller("move_mobile", angle_deg))
        return self._hold(self._holds._replace(mobile=held and self.simulation.motion.movable))

    def place(self, x: float) -> str:
        name = rider(self.simulation, self.focus) or ""
        self._timeline.act(methodcaller("place_estimate", name, x))
        return self.still(mark="Estimate placed", topic="place")

    def block(self, held: bool) -> str:
        return self._hold(self._holds._replace(blockage=held))

    def look_at(self, tracker: str) -> str:
        self._focus = tracker
        return self.restart() if self.ensemble else self.still()

    def pin(self, pinned: bool) -> str:
        self._ghost = self._timeline.fork() if pinned else None
        self.pinned = self.scenario if pinned else None
        return self.still()

    def _hold(self, holds: Holds) -> str:
        if holds != self._holds:
            self._holds = holds
            self._timeline.act(holds.apply)
        return self.still()

    def still(self, sweep: Sweep | None = None, **notes: Any) -> str:
        changes, self._unmarked = self._unmarked, {}
        changes.pop("trackers", None)
        if changes:
            notes["mark"] = ", ".join(filter(None, [notes.get("mark"), describe_changes(changes)]))
            notes.setdefault("topic", " ".join(changes))
        if sweep and self.focus in sweep:
            notes["sweep"] = sweep_frames(self.simulation, sweep[self.focus])
        moment = Moment.of(self.simulation, self.simulation.read())
        return self._picture([moment], still=True, **notes)

    def _picture(self, moments: list[Moment], **notes: Any) -> str:
        picture = frames(self.simulation, moments, self.focus)
        picture["summary"] = describe_changes(self.simulation.scenario.changes())
        picture["failed"] = list(self.simulation.failures)
        return pack(picture | notes | {"finished": self._timeline.finished})
