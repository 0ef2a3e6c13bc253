"""One viewer's run: it hands out batches, and takes each change at the slot on screen."""

import math
import time
from collections.abc import Sequence
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from beamcore import Scenario, Simulation
from beamcore.scenario import SETTINGS
from beamcore.simulation import MOST_SLOT_ELEMENTS, Pilot, Timeline, slot_cost

from ..backend import Limits
from ..ui.commands import as_run, shell_command
from ..ui.wording import describe_changes
from .frames import Frames, Moment, Pinned, plotted_tracker, subject_of
from .gestures import in_front
from .history import HISTORY, LOOKAHEAD, History, RecordedBatch
from .options import DEFAULT_SPEED, WINDOWS
from .pinned import PinnedRun
from .plots import DEFAULT_PLOTS, PLOTS
from .protocol import batch_of, pack
from .traces_file import traces_file

#: A batch ends after this long, so that a change is never far behind it.
_BATCH_SECONDS = 0.07
#: About as much work, in slots of one trial of Algorithm 1.
_BATCH_WORK = 1e6
_PLACED = "Estimate placed"

SweepPilots = dict[str, list[Pilot]]


class Holds(NamedTuple):
    """What the viewer is holding down with the pointer."""

    mobile: bool = False
    blockage: bool = False

    @classmethod
    def of(cls, simulation: Simulation) -> "Holds":
        return cls(simulation.mobile_held, simulation.channel.held_blocked)

    def apply(self, simulation: Simulation) -> None:
        simulation.mobile_held, simulation.channel.held_blocked = self


class LiveRun:
    """Each method that changes the run returns a packed snapshot of the result."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.scenario = Scenario()
        #: In slots a second. It sets the length of the axis of time.
        self.speed = DEFAULT_SPEED
        #: The plots that are asked for, and those of them that suit the run.
        self.wanted: Sequence[str] = DEFAULT_PLOTS
        self.shown: tuple[str, ...] = ()
        self.pinned: PinnedRun | None = None
        self.history = History()
        self._focus, self._holds = "", Holds()
        self._timeline: Timeline
        self._sweeps = self._pins = 0
        self._reviewing = self._totals_spoilt = False
        #: Changes that have been made at this slot, and have no mark on the traces yet.
        self._unmarked: dict[str, Any] = {}

    @property
    def simulation(self) -> Simulation:
        return self._timeline.simulation

    @property
    def focus(self) -> str:
        running = self.simulation.receivers
        return self._focus if self._focus in running else next(iter(running), self._focus)

    @property
    def ensemble(self) -> bool:
        """Whether many trials run, for the plot of MSE against the bound."""
        return "bound" in self.wanted

    def more(self, count: int, seconds: float = math.inf) -> bytes:
        """Up to `count` further slots, or as many as take a moment or these `seconds`."""
        moments: list[Moment] = []
        pinned_moments: list[Moment] = []
        # An ensemble is large to copy, and starts again at any change.
        gap = math.inf if self.ensemble else self._limits.checkpoint_s * self.speed
        deadline = time.perf_counter() + min(seconds, _BATCH_SECONDS)
        if self.scenario.planar:  # a slot may need a whole image
            count = min(count, MOST_SLOT_ELEMENTS // self.scenario.array.elements)
        if self.scenario.band:  # its rates are worked out after the deadline
            count = min(count, math.ceil(_BATCH_WORK / slot_cost(self.scenario)))
        for _ in range(min(count, LOOKAHEAD)):
            if self._timeline.finished:
                break
            moments.append(Moment.of(self.simulation, self._timeline.step(gap)))
            if self.pinned:
                timeline = self.pinned.timeline
                pinned_moments.append(Moment.of(timeline.simulation, timeline.step(gap)))
            if time.perf_counter() > deadline:
                break
        return self._packed(self._frames(moments, pinned_moments)) if moments else b""

    def review(self, slot: int, count: int) -> bytes:
        """An earlier slot and up to `count` more, in the present view. It changes nothing."""
        past = copy(self)
        past._timeline, past._reviewing = self._timeline.back_at(slot), True
        slot, past.scenario = past.simulation.slot, past.simulation.scenario
        past.history, past.pinned = self.history.until(slot), None
        until = past._timeline.next_action
        if self.pinned:
            past.pinned = self.pinned.back_at(slot)
            until = until if past.pinned else min(until, self.pinned.since)
        return past.snapshot() + past.more(int(min(count, until - 1 - slot)))

    def rewind(self, slot: int) -> None:
        """Forget the slots that were worked out but not yet shown."""
        self._timeline.rewind(slot)
        self.history.cut(self.simulation.slot)
        if self.pinned:
            self._totals_spoilt = self.pinned.rewind(self.simulation.slot)
            _take_holds(self.pinned.timeline, self._holds._replace(mobile=False))
        # Scrubbing can go back past a change of setting, or into a hold that has since ended.
        self._unmarked = self.scenario.changes(self.simulation.scenario)
        if self._unmarked:
            self._timeline.act(partial(Simulation.retune, scenario=self.scenario))
        _take_holds(self._timeline, self._holds)

    def open(self, scenario: Scenario, plots: Sequence[str]) -> bytes:
        """Begin on something new, with nothing pinned."""
        self.wanted, self._focus = plots, scenario.trackers[0]
        self.pinned = None
        return self.restart(scenario)

    def restart(self, scenario: Scenario | None = None) -> bytes:
        scenario = scenario or self.scenario
        self._timeline = Timeline(scenario, HISTORY + LOOKAHEAD, self._trials(scenario))
        self.scenario, self._holds, self._unmarked = scenario, Holds(), {}
        self.history, self._sweeps = History(), 0
        if self.pinned:
            self.pinned.restart()
        return self.snapshot(self.simulation.opening_sweep, restart=True)

    def change(self, scenario: Scenario) -> bytes:
        changes = scenario.changes(self.scenario)
        # The bound holds for fixed settings, so an ensemble starts again at any change.
        resized = self._trials(scenario) != len(self.simulation.batch)
        if self.ensemble or resized or any(SETTINGS[key].effect == "restart" for key in changes):
            return self.restart(scenario)
        sweep = self._timeline.act(partial(Simulation.retune, scenario=scenario))
        self.scenario = scenario
        self._unmarked |= changes
        return self.snapshot(sweep)

    def sweep_again(self) -> bytes:
        if self.ensemble:
            return self.restart()
        self._sweeps += 1  # so that each sweep has new noise, even during a pause
        action = partial(Simulation.sweep, take=self._sweeps)
        if self.pinned:
            self.pinned.timeline.act(action)
        return self.snapshot(self._timeline.act(action), deed="Sweep")

    def drag(self, angle_deg: float, held: bool, elevation_deg: float | None = None) -> bytes:
        self._timeline.act(lambda simulation: simulation.move_mobile(angle_deg, elevation_deg))
        return self._hold(self._holds._replace(mobile=held and self.simulation.motion.movable))

    def turn(self, by_deg: float, up_deg: float = 0) -> bytes:
        angle, elevation = (np.degrees(each).item(0) for each in self.simulation.motion.angles())
        return self.drag(in_front(angle + by_deg), False, in_front(elevation + up_deg))

    def offset_estimate(self, error: complex) -> bytes:
        return self.place(self.simulation.motion.x[0] + error)

    def place(self, x: complex, relative: bool = False) -> bytes:
        if not (name := plotted_tracker(self.simulation, self.focus)):
            return self.snapshot()
        if relative:
            x += self.simulation.read().trackers[name].estimate[0]
        self._timeline.act(lambda simulation: simulation.place_estimate(name, x))
        return self.snapshot(deed=_PLACED)

    def block(self, held: bool) -> bytes:
        if self.pinned:  # or a changed setting would get the blame
            _take_holds(self.pinned.timeline, Holds(blockage=held))
        return self._hold(self._holds._replace(blockage=held))

    def focus_on(self, tracker: str) -> bytes:
        before, self._focus = self.focus, tracker
        # An ensemble's curve is kept only for the tracker in focus.
        return self.restart() if self.ensemble and tracker != before else self.snapshot()

    def want(self, plot: str, wanted: bool) -> bytes:
        """Add a plot, or take it away."""
        self.wanted = [name for name in self.wanted if name != plot] + [plot] * wanted
        return self.snapshot()

    def pin(self, pinned: bool) -> bytes:
        self.pinned = PinnedRun(self._timeline, self.history) if pinned else None
        self._pins += 1
        return self.snapshot()

    def snapshot(
        self, sweep: SweepPilots | None = None, deed: str = "", restart: bool = False
    ) -> bytes:
        """The present slot as it now stands. `deed` names what was done, besides any changes."""
        changes, self._unmarked = self._unmarked, {}
        changed, self._totals_spoilt = bool(changes or deed or self._totals_spoilt), False
        changes.pop("trackers", None)
        parts = {deed: deed} if deed else {}
        parts |= {key: describe_changes({key: value}) for key, value in changes.items()}
        mark = self.history.mark(self.simulation.slot, parts).text if parts else ""
        on_show = self.scenario.tracked and subject_of(self.scenario) != "crowd"
        frames = self._frames(
            _present(self._timeline),
            _present(self.pinned.timeline) if self.pinned else [],
            snapshot=True,
            sweep_pilots=sweep.get(self.focus, ()) if sweep and on_show else (),
            placed=deed == _PLACED,
            changed=changed,
        )
        self.shown = _suiting(self.wanted, frames) or _suiting(DEFAULT_PLOTS, frames)
        return self._packed(frames, mark=mark, restart=restart)

    def traces(self, last: int) -> tuple[str, str]:
        """The name and text of a file of the slots up to `last`."""
        return traces_file(self._timeline, min(last, self.simulation.slot))

    def _trials(self, scenario: Scenario) -> int:
        return ensemble_size(scenario, self._limits) if self.ensemble or scenario.crowded else 1

    def _hold(self, holds: Holds) -> bytes:
        if holds != self._holds:
            self._holds = holds
            self._timeline.act(holds.apply)
        return self.snapshot()

    def _frames(self, moments: list[Moment], pinned_moments: list[Moment], **how: Any) -> Frames:
        def frames(
            simulation: Simulation,
            own: list[Moment],
            history: History,
            pinned: Pinned | None = None,
        ) -> Frames:
            return Frames(simulation, own, self.focus, history, WINDOWS[self.speed], pinned, **how)

        pinned = None
        if run := self.pinned:
            own = frames(run.timeline.simulation, pinned_moments, run.history)
            pinned = Pinned(own, run.label(self.scenario), run.since)
        return frames(self.simulation, moments, self.history, pinned)

    def _packed(self, frames: Frames, **notes: Any) -> bytes:
        state = {
            "finished": self._timeline.finished,
            # The player asks for a review of slots that were drawn in another view.
            "view": f"{self._focus} {frames.window} {self._pins} {len(self.wanted)}",
            "review": self._reviewing,
            "pinned_since": self.pinned.since if self.pinned else 0,
        }
        packed = pack(batch_of(frames, self.shown) | notes | state)
        replaceable = frames.snapshot and not frames.sweep_pilots and not any(notes.values())
        self.history.record(RecordedBatch(frames.slots.number, packed, replaceable))
        return packed


def _present(timeline: Timeline) -> list[Moment]:
    return [Moment.of(timeline.simulation, timeline.simulation.read())]


def _take_holds(timeline: Timeline, holds: Holds) -> None:
    """A standing mobile that is let go in mid-drag goes to where the settings have it."""
    held, scenario = Holds.of(timeline.simulation), timeline.simulation.scenario
    if holds != held:
        timeline.act(holds.apply)
    if held.mobile and not holds.mobile and scenario.motion == "static":
        timeline.act(lambda run: run.move_mobile(scenario.angle_deg, scenario.elevation_deg))


def _suiting(plots: Sequence[str], frames: Frames) -> tuple[str, ...]:
    """The plots that suit the run. On a planar array, a plot is replaced by its variant."""
    if frames.scenario.planar:
        plots = [PLOTS[name].planar_variant or name for name in plots]
    return tuple(name for name in dict.fromkeys(plots) if PLOTS[name].suits(frames))


def trials_asked_for(scenario: Scenario) -> int:
    return scenario.mobiles if scenario.mobiles and scenario.crowded else scenario.trials


def ensemble_size(scenario: Scenario, limits: Limits) -> int:
    affordable = max(int(limits.ensemble_slot_work / slot_cost(scenario)), 1)
    return min(trials_asked_for(scenario), limits.ensemble_trials, affordable)


def ensemble_notice(scenario: Scenario, size: int) -> str:
    count = trials_asked_for(scenario)
    if scenario.crowded:
        return (
            f"These trackers are costly, so a page plays {size:,} of the {count:,} mobiles. "
            "Each waits as long for its pilot as in the whole crowd."
        )
    command = shell_command(["run"], as_run(scenario), "traces.csv")
    return f"A page plays {size:,} of these {count:,} trials. To run them all: {command}"
