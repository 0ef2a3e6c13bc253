"""Which way a table's axes point: east, north and up, or north, east and down."""

import re
from dataclasses import dataclass, replace

import numpy as np

from beamcore.errors import quoted
from beamcore.io.tables.units import words_of
from beamcore.io.track import Track, TrackReading
from beamcore.io.tracks.points import TrackPoints

_FRAMES = {
    "enu": "x east, y north, z up",
    "ned": "x north, y east, z down, as PX4 and AirSim log",
}
_NED = r"\b(?:NED|north\W+east\W+down)\b"
_MENTIONED_NED = re.compile(rf"{_NED}|\bx\W+(?:is )?north|\bz\W+(?:is |positive )?down", re.I)
#: A remark that says nothing else. Any other may be about the velocity, or an earlier frame.
_STATED_NED = re.compile(
    rf"^(?:\W|frame|axes|coordinates?|system|positions?|in)*{_NED}(?:\W|frame)*$", re.I
)
_UPWARD = {"up", "height", "hmsl", "alt", "altitude", "ele", "elev", "elevation"}
_LEAST_DESCENT_M = 0.2


@dataclass(frozen=True)
class Axes:
    """What a table says of its axes. A name is empty if there is no such column."""

    x: str
    height: str
    remarks: list[str]
    has_origin: bool  #: whether the table also has a latitude that does not move

    def frame(self, reading: TrackReading) -> str | None:
        """The frame that the user or the file states."""
        words = {*words_of(self.x), *words_of(self.height)}
        is_ned = words & {"ned", "down"} or any(_STATED_NED.match(r[:200]) for r in self.remarks)
        stated = "ned" if is_ned else "enu" if words & {"enu", "up"} else None
        return reading.options.frame or stated

    def upright(self, points: TrackPoints, reading: TrackReading) -> TrackPoints:
        """The points as east, north and up. A name that gives its own direction keeps it."""
        is_ned = self.frame(reading) == "ned"
        if is_ned and points.kind == "local" and not self._names_east:
            reading.note(f"The frame is north-east-down, so {quoted(self.x)} points north.")
            points = replace(points, coordinates=points.coordinates[:, ::-1])
        if "down" in words_of(self.height) or (is_ned and self._has_unnamed_height):
            reading.note(f"{quoted(self.height)} points down.")
            points = replace(points, height_m=0 - points.height_m)
        return points

    def ask_if_in_doubt(self, track: Track, reading: TrackReading) -> None:
        """Ask where nothing states the frame, and the track could be a flight upside down."""
        if self.frame(reading) or track.position_m is None:
            return
        start = track.origin[2] if track.origin else 0
        height = (track.position_m[:, 2] + start) * self._has_unnamed_height
        descent, climb = height[0] - height.min(), height.max() - height[0]
        # Beside a latitude, a height that starts far above zero is an altitude.
        if descent > max(4 * climb, 4 * start, _LEAST_DESCENT_M):
            seen = f"{quoted(self.height)} only goes below its start."
        elif np.median(height) < -max(height.max(), _LEAST_DESCENT_M):
            seen = f"{quoted(self.height)} is mostly below zero."
        elif track.origin or self._names_east:
            return
        elif any(map(_MENTIONED_NED.search, self.remarks)):
            seen = "A remark mentions north-east-down."
        elif self.has_origin:
            seen = f"{quoted(self.x)} stands beside a fixed latitude, as in an autopilot's log."
        else:
            return
        reading.ask(f"{seen} Which way do the axes point?", "track_frame", _FRAMES)

    @property
    def _names_east(self) -> bool:
        """Whether the column that was taken as x says that it points east, or is NED's y."""
        return bool({"east", "easting", "e", "pe", "y"} & set(words_of(self.x)))

    @property
    def _has_unnamed_height(self) -> bool:
        return bool(self.height) and not _UPWARD & set(words_of(self.height))
