"""One person at one dashboard. A change is checked at once, and reaches the run a moment later.

The page shows slots some time after they were worked out, and a change must act on the slot that
is on screen. So it waits in a queue until the player's next request, which names that slot.
"""

import math
import sys
from collections.abc import Callable, Mapping
from functools import partial
from operator import methodcaller
from typing import Any

import panel as pn
import param

from beamcore import InputError, Scenario

from ..lessons.library import Lesson
from ..look.notices import Notices
from ..workers.lanes import Lane, give_way
from .edits import changed, rereads_file
from .limits import ensemble_notice, is_light
from .player import USUAL_SPEED, WINDOWS
from .plots import PLOTS, USUAL
from .reader import Reader
from .run import LiveRun
from .stage import Stage
from .wire import reply

Action = Callable[[LiveRun], bytes]


class Session(param.Parameterized):
    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), allow_None=False)
    lesson = param.ClassSelector(class_=Lesson)
    #: What is in view: the tab, the experiment in Explore, and the stage of the lesson.
    tab = param.String("live")
    experiment = param.String()
    lesson_stage = param.String("predict")
    pinned = param.Boolean(False)
    dark = param.Boolean(False)
    begun = param.Event(doc="Something new was opened.")

    def __init__(self, stage: Stage, notices: Notices) -> None:
        super().__init__()
        self.stage, self.notices, self.run = stage, notices, LiveRun()
        #: The page's address without its query, and the latest slot that it has shown.
        self.address, self.furthest = "", 0
        #: The names of the plots that suit the run.
        self.shown: tuple[str, ...] = ()
        #: Each waiting action, under the topic on which a later one makes it needless.
        self._queue: list[tuple[str, Action]] = []
        self._replies, self._started, self._lane = 0, False, Lane()
        self._reader = Reader(notices, lambda: self.connected)
        self._told: set[str] = set()
        self._last_heard: float | None = None
        self._document = pn.state.curdoc
        stage.player.served = bool(self._document and self._document.session_context)
        stage.player.on_msg(self._hear)
        stage.restart.on_click(lambda _: self.do(LiveRun.restart))
        stage.speed.param.watch(lambda _: self.do(LiveRun.still, "still"), "value")
        stage.theme.link(self, value="dark")

    @property
    def connected(self) -> bool:
        """False once the page of a served session has closed."""
        context: Any = self._document and self._document.session_context
        return not self.stage.player.served or bool(context and context.session.connection_count)

    def begin(self, scenario: Scenario, lesson: Lesson | None = None, **view: str) -> None:
        """Open something new, from its first slot, in the live tab unless `view` says otherwise."""
        plots = lesson.plots if lesson else USUAL
        if lesson or self.lesson:
            self.stage.speed.value = lesson.speed if lesson else USUAL_SPEED
            self.stage.switch("angle").value = bool(lesson and lesson.show_error)
            self.stage.switch("pull").value = self.stage.switch("rate").value = False
        self.stage.playing.value = not (lesson and lesson.paused)
        self._queue.clear()
        self._reader.cancel()
        self.do(methodcaller("open", scenario, plots))
        view = {"tab": "live", "lesson_stage": "predict"} | view
        self.param.update(scenario=scenario, lesson=lesson, pinned=False, begun=True, **view)

    def change(self, changes: Mapping[str, Any], restart: bool = False) -> None:
        """Change settings, or say why not. Either way, `scenario`'s watchers hear of it."""
        try:
            scenario = changed(self.scenario, changes)
        except InputError as error:
            self.notices.refuse(error)
            return self.param.trigger("scenario")
        if any(rereads_file(scenario, key) for key in changes):
            return pn.state.execute(partial(self._reread, changes))
        return self.adopt(scenario, restart)

    def adopt(self, scenario: Scenario, restart: bool = False) -> None:
        self.notices.dismiss_old()
        method = "restart" if restart or not self._started else "change"
        self.do(methodcaller(method, scenario), method)
        self.scenario = scenario

    def move_mobile(self, angle_deg: float, held: bool) -> None:
        angle = round(min(max(angle_deg, -90), 90), 1)
        self.do(methodcaller("drag", angle, held), "drag")
        if self.scenario.motion == "static" and not held:
            self.change({"angle_deg": angle})

    def turn_mobile(self, by_deg: float) -> None:
        if self.scenario.motion == "static":
            self.move_mobile(self.scenario.angle_deg + by_deg, False)
        else:
            self.do(methodcaller("turn", by_deg))

    def steer(self, angle_deg: float) -> None:
        if self.scenario.aim == "fixed":
            self.change({"beam_deg": round(min(max(angle_deg, -90), 90))})

    def place_estimate(self, x: float, relative: bool = False) -> None:
        self.do(methodcaller("place", x, relative), "" if relative else "place")

    def look_at(self, tracker: str) -> None:
        if tracker not in self.scenario.trackers:
            self.change({"trackers": (*self.scenario.trackers, tracker)})
        if tracker in self.scenario.trackers:
            self.do(methodcaller("look_at", tracker))

    def pin(self, pinned: bool) -> None:
        if pinned != self.pinned:
            self.pinned = pinned
            self.do(methodcaller("pin", pinned))

    def do(self, action: Action, topic: str = "") -> None:
        """Act on the run at the slot on screen."""
        if topic and self._queue and self._queue[-1][0] == topic:
            self._queue.pop()
        if not self._queue:
            self.stage.player.pokes += 1
        self._queue.append((topic, action))

    async def read(self, change: Callable[[Scenario], Scenario], new: bool = False) -> Scenario:
        """The scenario after a change that needs its file read.

        A `new` file also brings the settings that make its race a fair one.
        """
        changes = await self._reader.read(change(self.scenario), new)
        return change(self.scenario).replace(**changes)  # afresh, to keep changes made meanwhile

    async def traces(self) -> tuple[str, str]:
        """The name and text of a file of the slots that have been shown."""
        return await self._lane.run(partial(self.run.traces, self.furthest), light=False)

    async def _reread(self, changes: Mapping[str, Any]) -> None:
        try:
            self.adopt(await self.read(partial(changed, changes=changes)))
        except Exception as error:
            self.notices.refuse(error)
            self.param.trigger("scenario")

    async def _hear(self, event: Any) -> None:
        request, batches = event.data, b""
        if "id" in request and request["id"] == self._last_heard:
            return  # a notebook's player repeats itself until it is answered
        self._last_heard = request.get("id")
        try:
            batches = await self.answer(request)
        except Exception as error:
            self.notices.refuse(error)
        self._replies += 1
        self.stage.player.batches = reply(batches, self._replies)

    async def answer(self, request: Mapping[str, Any]) -> bytes:
        """`slot` is the one on screen. `count` more are wanted, or after a change, `lead`."""
        self.furthest = int(request.get("furthest", 0))
        self.address = str(request.get("address", self.address))
        if request.get("blank") and not self._queue:
            self._queue.append(("still", LiveRun.still))
        for gesture in request.get("gestures", ()):
            self._take(gesture)
        # A new picture alone must not cost someone who has scrubbed back the slots that follow.
        redraw = all(topic == "still" for topic, _ in self._queue)
        slot = self.furthest if redraw else int(request["slot"])
        if request.get("blank"):
            slot = sys.maxsize  # a view that has nothing yet joins the run where it is
        actions, self._queue = [action for _, action in self._queue], []
        self.run.window = WINDOWS[self.stage.speed.value]
        count = int(request["lead" if actions else "count"])
        work = partial(self._work, actions, slot, count)
        scenarios = self.scenario, self.run.scenario, self.run.pinned
        ensemble = self.run.ensemble or bool(self.lesson and "bound" in self.lesson.plots)
        batches, errors = await self._lane.run(work, not ensemble and all(map(is_light, scenarios)))
        for error in errors:
            self.notices.refuse(error)
        if errors and not self._queue:
            self.scenario = self.run.scenario
        self._tell_news()
        if self.shown != self.run.shown:
            self.shown = self.run.shown
            for _ in self.stage.show(self.shown):
                await give_way()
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
                    self.run.still() if self._started else self.run.open(Scenario(), USUAL)
                )
            self._started = True
        return b"".join([*batches, self.run.more(count)]), errors

    def _take(self, gesture: Mapping[str, Any]) -> None:
        match gesture:
            case {"plot": plot, "x": x, "y": y, "held": held} if math.isfinite(x + y):
                PLOTS[plot].point(self, x, y, bool(held))
            case {"plot": plot, "steps": int(steps)}:
                PLOTS[plot].nudge(self, steps)
            case {"block": held}:
                self.do(methodcaller("block", bool(held)))
            case {"focus": str(tracker)}:
                self.look_at(tracker)
            case {"restart": _}:
                self.do(LiveRun.restart)

    def _tell_news(self) -> None:
        facts = set(self.run.simulation.failures.values())
        if self.run.ensemble:
            facts.add(ensemble_notice(self.run.scenario))
        if news := sorted(facts - self._told - {""}):
            self.notices.tell(*news)
        self._told = facts
