"""One viewer's run: it hands out batches, and takes each change at the slot on screen."""

import math
import re
import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from beamcore import Scenario, Simulation, Slot
from beamcore.io import csv_text
from beamcore.scenario import SETTINGS, as_text
from beamcore.simulation import (
    MOST_SLOT_ELEMENTS,
    Pilot,
    Timeline,
    slot_cost,
    trace_header,
    trace_of,
    trace_rows,
)

from ..backend import Limits
from ..ui.commands import as_run, shell_command
from ..ui.wording import describe_changes
from .frames import Frames, Moment, plotted_tracker
from .gestures import in_front
from .history import HISTORY, LOOKAHEAD, History, RecordedBatch
from .options import DEFAULT_SPEED, WINDOWS
from .plots import DEFAULT_PLOTS, PLOTS
from .protocol import batch_of, pack

#: A batch ends after this long, so that a change is never far behind it.
_BATCH_SECONDS = 0.07

SweepPilots = dict[str, list[Pilot]]


_LONGEST_NAME = 200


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
        self.pinned: Scenario | None = None
        self.history = History()
        self._pinned_run: Timeline | None = None
        self._focus, self._holds = "", Holds()
        self._timeline: Timeline
        self._sweeps = 0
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
        moments = []
        # An ensemble is large to copy, and starts again at any change.
        gap = math.inf if self.ensemble else self._limits.checkpoint_s * self.speed
        deadline = time.perf_counter() + min(seconds, _BATCH_SECONDS)
        if self.scenario.planar:  # a slot may need a whole image
            count = min(count, MOST_SLOT_ELEMENTS // self.scenario.array.elements)
        for _ in range(min(count, LOOKAHEAD)):
            if self._timeline.finished:
                break
            pinned_run = self._pinned_run.step(gap) if self._pinned_run else None
            moments.append(Moment.of(self.simulation, self._timeline.step(gap), pinned_run))
            if time.perf_counter() > deadline:
                break
        return self._packed(self._frames(moments)) if moments else b""

    def rewind(self, slot: int) -> None:
        """Forget the slots that were worked out but not yet shown."""
        self._timeline.rewind(slot)
        self.history.cut(self.simulation.slot)
        if self._pinned_run:
            self._pinned_run.seek(self.simulation.slot)
        # Scrubbing can go back past a change of setting, or into a hold that has since ended.
        self._unmarked = self.scenario.changes(self.simulation.scenario)
        if self._unmarked:
            self._timeline.act(partial(Simulation.retune, scenario=self.scenario))
        if self._holds != Holds.of(self.simulation):
            self._timeline.act(self._holds.apply)

    def open(self, scenario: Scenario, plots: Sequence[str]) -> bytes:
        """Begin on something new, with nothing pinned."""
        self.wanted, self._focus = plots, scenario.trackers[0]
        self.pinned = self._pinned_run = None
        return self.restart(scenario)

    def restart(self, scenario: Scenario | None = None) -> bytes:
        scenario = scenario or self.scenario
        self._timeline = Timeline(scenario, HISTORY + LOOKAHEAD, self._trials(scenario))
        self.scenario, self._holds, self._unmarked = scenario, Holds(), {}
        self.history, self._sweeps = History(), 0
        if self._pinned_run:
            self._pinned_run.start_over()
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
        sweep = self._timeline.act(partial(Simulation.sweep, take=self._sweeps))
        return self.snapshot(sweep, mark="Sweep", topic="sweep")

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
        return self.snapshot(mark="Estimate placed", topic="place")

    def block(self, held: bool) -> bytes:
        return self._hold(self._holds._replace(blockage=held))

    def focus_on(self, tracker: str) -> bytes:
        self._focus = tracker
        return self.restart() if self.ensemble else self.snapshot()

    def pin(self, pinned: bool) -> bytes:
        self._pinned_run = self._timeline.fork() if pinned else None
        self.pinned = self.scenario if pinned else None
        return self.snapshot()

    def snapshot(
        self,
        sweep: SweepPilots | None = None,
        mark: str = "",
        topic: str = "",
        restart: bool = False,
    ) -> bytes:
        """The present slot as it now stands."""
        changes, self._unmarked = self._unmarked, {}
        changed = bool(changes or mark)
        changes.pop("trackers", None)
        if mark := ", ".join(filter(None, [mark, describe_changes(changes)])):
            self.history.mark(self.simulation.slot, mark, topic or " ".join(changes))
        pinned_run = self._pinned_run.simulation.read() if self._pinned_run else None
        moment = Moment.of(self.simulation, self.simulation.read(), pinned_run)
        on_show = self.scenario.tracked and not self.scenario.crowded
        pilots = sweep.get(self.focus, ()) if sweep and on_show else ()
        frames = self._frames(
            [moment], snapshot=True, sweep_pilots=pilots, placed=topic == "place", changed=changed
        )
        self.shown = _suiting(self.wanted, frames) or _suiting(DEFAULT_PLOTS, frames)
        return self._packed(frames, mark=mark, restart=restart)

    def traces(self, last: int) -> tuple[str, str]:
        """The name and text of a file of the slots up to `last`."""
        return _traces_file(self._timeline, min(last, self.simulation.slot))

    def _trials(self, scenario: Scenario) -> int:
        return ensemble_size(scenario, self._limits) if self.ensemble or scenario.crowded else 1

    def _hold(self, holds: Holds) -> bytes:
        if holds != self._holds:
            self._holds = holds
            self._timeline.act(holds.apply)
        return self.snapshot()

    def _frames(self, moments: list[Moment], **how: Any) -> Frames:
        pinned = None
        if self.pinned:
            differences = self.pinned.changes(self.scenario)
            differences.pop("trackers", None)  # the colours of the traces show these
            pinned = describe_changes(differences) or "same settings; now change one"
        return Frames(
            self.simulation, moments, self.focus, self.history, WINDOWS[self.speed], pinned, **how
        )

    def _packed(self, frames: Frames, **notes: Any) -> bytes:
        packed = pack(batch_of(frames, self.shown) | notes | {"finished": self._timeline.finished})
        replaceable = frames.snapshot and not frames.sweep_pilots and not any(notes.values())
        self.history.record(RecordedBatch(frames.slots.number, packed, replaceable))
        return packed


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


def _traces_file(timeline: Timeline, last: int) -> tuple[str, str]:
    """The recent slots as the CSV of `beamcore run --out`: the file's name and its text.

    The name states the settings. If it cannot, a last column does.
    """
    replay = timeline.back_at(max(last - HISTORY, 0))
    numbers = range(replay.simulation.slot + 1, last + 1)
    scenarios: dict[int, Scenario] = {}

    def slots() -> Iterator[Slot]:
        for number in numbers:
            scenarios[number] = replay.simulation.scenario
            yield replay.step()

    trace = trace_of(slots(), numbers)
    header, rows = trace_header(trace), trace_rows(trace)
    words = {
        each: _settings(each) for each in {*scenarios.values()} or {replay.simulation.scenario}
    }
    first, *others = set(words.values())
    name = re.sub(r"[^\w=.+-]+", "_", f"beamcore-traces {first}".strip(), flags=re.ASCII)
    if not others and len(name) <= _LONGEST_NAME:
        return f"{name}.csv", csv_text(header, rows)
    stated = ((*row, words[scenarios[row[0]]]) for row in rows)
    return "beamcore-traces.csv", csv_text((*header, "settings"), stated)


def _settings(scenario: Scenario) -> str:
    """Those that differ from the defaults. The table itself names the trackers."""
    changes = scenario.changes().items()
    return " ".join(f"{key}={as_text(value)}" for key, value in changes if key != "trackers")
