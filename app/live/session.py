"""One person at one dashboard. A change is checked at once, and reaches the run a moment later.

The page shows slots some time after they were worked out, and a change must act on the slot that
is on screen. So it waits in a queue until the player's next request, which names that slot.
"""

import math
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import panel as pn
import param

from beamcore import InputError, Scenario
from beamcore.scenario import (
    FILE_MOTIONS,
    FILE_SETTINGS,
    LINK_NEEDS,
    file_of,
    reading_options,
    setting_for,
)

from ..backend import Backend, CancellableTask, parse_scenario_file
from ..ui.notices import Notices
from ..ui.stops import stepped
from ..ui.wording import time_unit
from .gestures import (
    Gesture,
    MoveInterferer,
    MoveMobile,
    OffsetEstimate,
    PlaceEstimate,
    PlaceMobile,
    SteerBeam,
    TurnMobile,
    in_front,
)
from .layout import LiveLayout
from .options import DEFAULT_SPEED, ViewOptions, default_speed
from .plots import DEFAULT_PLOTS, PLOTS, GainPlot
from .protocol import reply
from .run import LiveRun, ensemble_notice, trials_asked_for

Action = Callable[[LiveRun], bytes]

_FIRST_SLOTS = 20


class _Queued(NamedTuple):
    action: Action
    #: The next action on the same topic replaces it.
    topic: str
    #: Whether it only changes what is shown. It then acts after the furthest slot, and loses none.
    looks: bool


class Session(param.Parameterized):
    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), allow_None=False)
    pinned = param.Boolean(False)
    gain_plot = param.Boolean(False, label="Plot the gain against angle")

    def __init__(self, backend: Backend, layout: LiveLayout) -> None:
        super().__init__()
        self.backend, self.layout = backend, layout
        self.notices, self.run = Notices(), LiveRun(backend.limits)
        #: The page's address without its query, and the latest slot that it has shown.
        self.address, self.furthest = "", 0
        #: The names of the plots that suit the run.
        self.shown: tuple[str, ...] = ()
        #: Puts a file's questions to the viewer, and calls back with the answers.
        self.ask_about_file: Callable[[InputError, Callable[[dict], None]], object] | None = None
        self._queue: list[_Queued] = []
        self._replies, self._started = 0, False
        self._view_options: ViewOptions | None = None
        self._file_task = self.task()
        self._announced: list[str] = []
        self._last_request: float | None = None
        self._default_speed, self._shaped = DEFAULT_SPEED, False
        self._document = pn.state.curdoc
        self._on_server = bool(self._document and self._document.session_context)
        layout.player.served = self._on_server or backend.answers_the_page
        layout.player.on_msg(self._on_message)
        layout.restart.on_click(lambda _: self.do(LiveRun.restart))
        layout.speed.param.watch(lambda _: self._redraw(), "value")

    def begin(self, scenario: Scenario, view_options: ViewOptions | None = None) -> None:
        """Open a scenario from its first slot. The speed stays, unless options come or go."""
        wanted = view_options or ViewOptions(DEFAULT_PLOTS, default_speed(scenario))
        if view_options or self._view_options:
            self.layout.speed.value = wanted.speed
            for name in ("angle", "angles"):
                self.layout.switch(name).value = wanted.show_error
            self.layout.switch("pull").value = self.layout.switch("rate").value = False
        self.layout.playing.value = not wanted.paused
        self._view_options, self._shaped = view_options, GainPlot.is_called_for(scenario)
        plots = [*wanted.plots, *([GainPlot.name] if self._shaped and not view_options else [])]
        self.gain_plot = GainPlot.name in plots
        self._queue.clear()
        self._file_task.cancel()
        self.notices.withdraw()
        self.do(lambda run: run.open(scenario, plots))
        self.param.update(scenario=scenario, pinned=False)

    @param.depends("scenario", watch=True)
    def _follow_hardware(self) -> None:
        """The first setting that shapes the pattern opens its plot, unless a lesson chooses."""
        shaped, self._shaped = self._shaped, GainPlot.is_called_for(self.scenario)
        if self._shaped and not shaped and not self._view_options:
            self.gain_plot = True

    @param.depends("gain_plot", watch=True)
    def _show_gain_plot(self) -> None:
        shown = self.gain_plot
        self.do(lambda run: run.want(GainPlot.name, shown), "gain plot", looks=True)

    @param.depends("scenario", watch=True)
    def _follow_time_unit(self) -> None:
        """A crowd's time is counted in rounds. It has a speed of its own, as a short file has."""
        if (tick := time_unit(self.scenario)) != self.layout.tick:
            self.layout.count_in(tick)
        if (speed := default_speed(self.scenario)) != self._default_speed:
            self._default_speed = speed
            if not self._view_options:
                self.layout.speed.value = speed

    async def prepare(self) -> None:
        """Have the first slots waiting, so that the player need not ask for them."""
        self.layout.player.batches = reply(await self.answer({"slot": 0, "lead": _FIRST_SLOTS}))

    def change(
        self, changes: Mapping[str, Any], restart: bool = False, looks: bool = False
    ) -> None:
        """Change settings, or say why not. In both cases, the watchers of `scenario` are called."""
        try:
            scenario = _changed(self.scenario, changes)
        except InputError as error:
            self.notices.refuse(error)
            return self.param.trigger("scenario")
        if any(_rereads_file(scenario, key) for key in changes):
            return pn.state.execute(partial(self._reread, changes))
        return self.adopt(scenario, restart, looks)

    def adopt(self, scenario: Scenario, restart: bool = False, looks: bool = False) -> None:
        self.notices.withdraw()
        if restart or not self._started:
            self.do(lambda run: run.restart(scenario), "restart")
        else:
            self.do(lambda run: run.change(scenario), "change", looks)
        self.scenario = scenario

    def act_on(self, gesture: Gesture | None) -> None:
        standing = self.scenario.motion == "static"
        match gesture:
            case MoveMobile(angle_deg, held, elevation_deg):
                wanted = {"angle_deg": angle_deg, "elevation_deg": elevation_deg}
                place = {k: round(in_front(deg), 1) for k, deg in wanted.items() if deg is not None}
                azimuth, elevation = place["angle_deg"], place.get("elevation_deg")
                self.do(lambda run: run.drag(azimuth, held, elevation), "drag")
                if standing and not held:
                    self.change(place)
            case PlaceMobile(x, held):
                angles = np.degrees(self.scenario.array.angles_of(np.array(x))).tolist()
                self.act_on(MoveMobile(angles[0], held, angles[1]))
            case TurnMobile(by_deg, up_deg) if standing:
                now = self.scenario
                self.act_on(MoveMobile(now.angle_deg + by_deg, False, now.elevation_deg + up_deg))
            case TurnMobile(by_deg, up_deg):
                self.do(lambda run: run.turn(by_deg, up_deg))
            case MoveInterferer(x):
                angles = np.degrees(self.scenario.array.angles_of(np.array(x))).tolist()
                keys = "interferer_angle_deg", "interferer_elevation_deg"
                self.change({k: round(in_front(a), 1) for k, a in zip(keys, angles, strict=True)})
            case OffsetEstimate(error, in_mainlobes):
                error *= self.scenario.array.mainlobe if in_mainlobes else 1
                self.do(lambda run: run.offset_estimate(error), "place")
            case PlaceEstimate(x, relative):
                self.do(lambda run: run.place(x, relative), "" if relative else "place")
            case SteerBeam(angle_deg, relative) if self.scenario.aim == "fixed":
                start = self.scenario.beam_deg if relative else 0
                self.change({"beam_deg": round(in_front(start + angle_deg))})

    def focus_on(self, tracker: str) -> None:
        if tracker not in self.scenario.trackers:
            self.change({"trackers": (*self.scenario.trackers, tracker)}, looks=True)
        if tracker in self.scenario.trackers:
            self.do(lambda run: run.focus_on(tracker), looks=True)

    def pin(self, pinned: bool) -> None:
        if pinned != self.pinned:
            self.pinned = pinned
            self.do(lambda run: run.pin(pinned), looks=True)

    def do(self, action: Action, topic: str = "", looks: bool = False) -> None:
        """Act on the run at the slot on screen."""
        if topic and self._queue and self._queue[-1].topic == topic:
            looks &= self._queue.pop().looks
        self._queue.append(_Queued(action, topic, looks))
        self.layout.player.change_pending = True

    def _redraw(self) -> None:
        self.do(LiveRun.snapshot, "snapshot", looks=True)

    async def read(self, change: Callable[[Scenario], Scenario]) -> Scenario:
        """The scenario after a change that needs its file read."""
        await self.parse(change(self.scenario))
        return change(self.scenario)  # afresh, to keep changes made meanwhile

    async def parse(self, scenario: Scenario) -> Scenario:
        """The scenario, once its file has been read."""
        if file := file_of(scenario):
            self._file_task.cancel()
            self._file_task = task = self.task()
            self.notices.show_busy("Reading the file…", task.cancel)
            try:
                await task.run(self.backend.read(file, partial(parse_scenario_file, scenario)))
            finally:
                if task is self._file_task:
                    self.notices.show_busy()
        return scenario

    async def traces(self) -> tuple[str, str]:
        """The name and text of a file of the slots that have been shown."""
        return await self.backend.compute(partial(self.run.traces, self.furthest))

    def task(self) -> CancellableTask:
        return CancellableTask(self._is_connected)

    def _is_connected(self) -> bool:
        """False once the page of a served session has closed."""
        context: Any = self._document and self._document.session_context
        return not self._on_server or bool(context and context.session.connection_count)

    async def _reread(self, changes: Mapping[str, Any]) -> None:
        try:
            self.adopt(await self.read(partial(_changed, changes=changes)))
        except Exception as error:
            if isinstance(error, InputError) and error.questions and self.ask_about_file:
                self.ask_about_file(error, lambda answers: self.change({**changes, **answers}))
            else:
                self.notices.refuse(error)
            self.param.trigger("scenario")

    async def _on_message(self, event: Any) -> None:
        request, batches = event.data, b""
        if "id" in request and request["id"] == self._last_request:
            return  # a notebook's player repeats itself until it is answered
        self._last_request = request.get("id")
        try:
            batches = await self.answer(request)
        except Exception as error:
            self.notices.refuse(error)
        self._replies += 1
        self.layout.player.batches = reply(batches, self._replies)

    async def answer(self, request: Mapping[str, Any]) -> bytes:
        """`slot` is the one on screen. `count` more are wanted, or after a change, `lead`.

        With `review`, the slots that are wanted start from that earlier one.
        """
        self.furthest = max(int(request.get("furthest", 0)), int(request["slot"]))
        self.address = str(request.get("address", self.address))
        if request.get("blank") and not self._queue:
            self._queue.append(_Queued(LiveRun.snapshot, "snapshot", looks=True))
        for gesture in request.get("gestures", ()):
            self._handle_gesture(gesture)
        looks = all(queued.looks for queued in self._queue)
        slot = self.furthest if looks else int(request["slot"])
        if request.get("blank"):
            slot = sys.maxsize  # a view that has nothing yet joins the run where it is
        actions, self._queue = [queued.action for queued in self._queue], []
        self.layout.player.change_pending = False
        self.run.speed = self.layout.speed.value
        count = int(request["lead" if actions else "count"])
        work = partial(self._work, actions, slot, count)
        if "review" in request and not actions:
            work = partial(self._review, int(request["review"]), count)
        runs = [self.scenario, self.run.scenario, (self.run.pinned or self).scenario]
        ensemble = self.run.ensemble or bool(
            self._view_options and "bound" in self._view_options.plots
        )
        batches, errors = await self.backend.step(work, runs, ensemble)
        for error in errors:
            self.notices.refuse(error)
        if errors and not self._queue:
            self.scenario = self.run.scenario
        self._announce_problems()
        if self.shown != self.run.shown:
            self.shown = self.run.shown
            for _ in self.layout.show(self.shown):
                await self.backend.yield_to_others()
        return batches

    def _work(self, actions: list[Action], slot: int, count: int) -> tuple[bytes, list[Exception]]:
        if actions and self._started:
            self.run.rewind(slot)
        batches, errors = [], []
        for action in actions:
            try:
                batches.append(action(self.run))
            except Exception as error:
                errors.append(error)
                batches.append(
                    self.run.snapshot()
                    if self._started
                    else self.run.open(Scenario(), DEFAULT_PLOTS)
                )
            self._started = True
        seconds = self.backend.limits.lead_s if actions else math.inf
        return b"".join([*batches, self.run.more(count, seconds)]), errors

    def _review(self, slot: int, count: int) -> tuple[bytes, list[Exception]]:
        return self.run.review(slot, min(count, self.furthest - slot)), []

    def _handle_gesture(self, gesture: Mapping[str, Any]) -> None:
        match gesture:
            case {"plot": plot, "x": x, "y": y, "handle": str()} if math.isfinite(x + y):
                self.act_on(PLOTS[plot].drag_handle(x, y))
            case {"plot": plot, "x": x, "y": y, "held": held} if math.isfinite(x + y):
                self.act_on(PLOTS[plot].point(x, y, bool(held)))
            case {"plot": plot, "steps": int(steps)}:
                nudge = PLOTS[plot].nudge_up if gesture.get("upward") else PLOTS[plot].nudge
                self.act_on(nudge(steps))
            case {"setting": str(key), "text": str(text)}:
                self.change({key: text})
            case {"setting": str(key), "steps": int(steps)}:
                self.change({key: stepped(key, self.scenario, steps)})
            case {"block": held}:
                self.do(lambda run: run.block(bool(held)))
            case {"focus": str(tracker)}:
                self.focus_on(tracker)
            case {"restart": _}:
                self.do(LiveRun.restart)

    def _announce_problems(self) -> None:
        run = self.run
        facts, trials = sorted(run.simulation.failures.values()), len(run.simulation.batch)
        if (run.ensemble or run.scenario.crowded) and trials < trials_asked_for(run.scenario):
            facts.append(ensemble_notice(run.scenario, trials))
        if facts != self._announced:  # so that one that was dismissed stays away
            self.notices.tell(*facts, topic="run")
        self._announced = facts


def _changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """`scenario` with values as they were typed.

    Fewer antennas take the subarray down too, one mobile is no crowd, a file takes its options
    with it, and so does a carrier or a bandwidth.
    """
    if files := [key for key in FILE_SETTINGS if changes.get(key)]:  # a path is never followed
        raise InputError(f"`{files[0]}` takes a file. Load it from the File menu.")
    values = {key: setting_for(key).read(key, text) for key, text in changes.items()}
    if (scenario.tracking_antennas or 0) > values.get("antennas", math.inf):
        values.setdefault("tracking_antennas", values["antennas"])
    if values.get("mobiles") == 1:
        values["mobiles"] = None
    for key, (_, needed) in LINK_NEEDS.items():
        if any(other in values and values[other] is None for other in needed):
            values.setdefault(key, None)
    changed = scenario.replace(**values)
    unloaded = file_of(scenario) and not file_of(changed)
    return changed.without(reading_options(scenario.motion)) if unloaded else changed


def _rereads_file(scenario: Scenario, key: str) -> bool:
    """Whether a setting bears on how the scenario's file is read, or on its length."""
    if scenario.motion not in FILE_MOTIONS:
        return False
    own = key in reading_options(scenario.motion)
    return own or (key == "carrier_ghz" and scenario.motion == "rays")
