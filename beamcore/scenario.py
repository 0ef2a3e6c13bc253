"""Every setting, declared once."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import param

from beamcore.array import LinearArray
from beamcore.errors import InputError, nearest, quoted
from beamcore.files.source import DataFile
from beamcore.recordings import TRACK_CHOICES
from beamcore.setting import Setting, declare
from beamcore.trackers import TRACKERS
from beamcore.trackers.base import SteeringTracker

MAX_SLOTS = 5_000_000
MOTIONS = ("static", "static-random", "sinusoid", "rotation", "drive-by", "track", "rays")
#: A motion that replays a file, and the setting that holds the file, share a name.
FILE_MOTIONS = ("track", "rays")


def _moving(*motions: str) -> Callable[["Scenario"], bool]:
    return lambda scenario: scenario.motion in motions


def _stepping(scenario: "Scenario") -> bool:
    return any(TRACKERS[name].uses_step for name in scenario.trackers)


def _steering(scenario: "Scenario") -> bool:
    return any(issubclass(TRACKERS[name], SteeringTracker) for name in scenario.trackers)


def _reflecting(scenario: "Scenario") -> bool:
    return scenario.reflection_db is not None


_array = partial(declare, group="Array", effect="sweep")
_tracking = partial(declare, group="Tracking")
_motion = partial(declare, group="Motion")
_channel = partial(declare, group="Channel")
_track = partial(declare, group="Track file", effect="restart", applies=_moving("track"))
_rays = partial(declare, group="Ray file", effect="restart", applies=_moving("rays"))
_run = partial(declare, group="Run")


class Scenario(param.Parameterized):
    """Everything that decides a run. The defaults are the paper's.

    A scenario is checked when it is made and never changes. `replace` gives a changed copy.
    """

    # fmt: off
    antennas: int = _array(
        "integer", 16, "Antennas M", "More antennas give a narrower, stronger beam.",
        bounds=(2, 256))
    tracking_antennas: int | None = _array(
        "integer", None, "Tracking antennas",
        "Pilots use only this many elements, for a wider beam. Data uses all of them.",
        bounds=(2, 256), unset="all", applies=_steering)
    spacing: float = _array(
        "number", 0.5, "Spacing d", "Distance between elements. Above 0.5, grating lobes appear.",
        unit="λ", bounds=(0.1, 4))
    sweep_oversampling: int = _array(
        "integer", 2, "Sweep oversampling", "Directions searched after the sweep, per beam: M₀/M.",
        bounds=(1, 32), applies=_steering)
    phase_bits: int = _array(
        "integer", 0, "Phase-shifter bits",
        "Resolution of the phase shifters, for pilots and data. 0 means perfect ones.",
        bounds=(0, 16))

    trackers: tuple[str, ...] = _tracking(
        "names", ("recursive", "ieee80211ad", "least-squares", "compressed-sensing"),
        "Trackers", "The trackers in the race.", choices=TRACKERS)
    step_scale: float = _tracking(
        "number", 1.0, "Step size", "How far one pilot moves the estimate, in multiples of α*.",
        unit="× α*", bounds=(0.01, 100), applies=_stepping, per_trial=True)
    step_rule: str = _tracking(
        "choice", "constant", "Step rule",
        "A constant step α follows a moving mobile. A diminishing one, α/(n + N₀), settles.",
        choices=("constant", "diminishing"), applies=_stepping)
    step_offset: float = _tracking(
        "number", 0.0, "Step offset N₀", "Makes the first diminishing steps smaller.",
        bounds=(0, 1e6), per_trial=True,
        applies=lambda s: _stepping(s) and s.step_rule == "diminishing")
    edge: str = _tracking(
        "choice", "clip", "At ±90°",
        "Hold the estimate at the edge, as the paper does, or wrap it to its alias.",
        choices=("clip", "wrap"), applies=_steering)
    reacquire: bool = _tracking(
        "switch", False, "Reacquire",
        "Notice a loss of lock from the pilots and sweep again, at one slot a beam.",
        applies=_steering)

    motion: str = _motion(
        "choice", "rotation", "Motion", "How the mobile moves.", choices=MOTIONS, effect="restart")
    omega: float = _motion(
        "number", 0.01, "Angular velocity ω", "How far the mobile turns between two pilots.",
        unit="rad/slot", bounds=(0, 1), applies=_moving("rotation"), per_trial=True)
    angle_deg: float = _motion(
        "number", 0.0, "Angle", "Where the mobile stands, or starts its rotation. 0 is broadside.",
        unit="°", bounds=(-90, 90), applies=_moving("static", "rotation"), per_trial=True)
    speed_kmh: float = _motion(
        "number", 50.0, "Speed", "Speed of the drive-by.",
        unit="km/h", bounds=(0.1, 2000), applies=_moving("drive-by"))
    distance_m: float = _motion(
        "number", 100.0, "Distance",
        "Closest distance of the drive-by. In a rotation it only turns ω into km/h.",
        unit="m", bounds=(0.1, 1e5), applies=_moving("rotation", "drive-by"))
    pilot_rate: float = _motion(
        "number", 5.0, "Pilot rate",
        "Slots per second of real time. In a rotation it only turns ω into °/s.",
        unit="pilots/s", bounds=(0.001, 1e6), applies=_moving("rotation", "drive-by", "track"))

    snr_db: float = _channel(
        "number", 10.0, "SNR", "Signal-to-noise ratio ρ at each antenna.",
        unit="dB", bounds=(-20, 40), per_trial=True)
    phase_error_deg: float = _channel(
        "number", 0.0, "Phase error", "A fixed error in the channel phase that trackers assume.",
        unit="°", bounds=(-180, 180), per_trial=True)
    phase_walk_deg: float = _channel(
        "number", 0.0, "Phase walk", "Standard deviation of the phase's random step in each slot.",
        unit="°/slot", bounds=(0, 180), per_trial=True)
    reflection_db: float | None = _channel(
        "number", None, "Reflection power", "Power of a second path, relative to the direct one.",
        unit="dB", bounds=(-60, 20), unset="none")
    reflection_angle_deg: float = _channel(
        "number", -40.0, "Reflection angle", "Where the second path comes from.",
        unit="°", bounds=(-90, 90), applies=_reflecting)
    reflection_phase_deg: float = _channel(
        "number", 0.0, "Reflection phase", "Phase of the second path, relative to the direct one.",
        unit="°", bounds=(-180, 180), applies=_reflecting)
    blockage_slots: int = _channel(
        "integer", 0, "Blockage length", "For how many slots the direct path is blocked.",
        unit="slots", bounds=(0, MAX_SLOTS))
    blockage_start: int = _channel(
        "integer", 300, "Blockage start", "The first blocked slot.",
        bounds=(1, MAX_SLOTS), applies=lambda s: s.blockage_slots > 0)
    blockage_db: float = _channel(
        "number", 40.0, "Blockage loss", "What the direct path loses while it is blocked.",
        unit="dB", bounds=(0, 200))

    track: DataFile | None = _track(
        "file", None, "Track file", "A table or GPX file of times and angles or positions.",
        unset="none")
    station: tuple[float, float] | None = _track(
        "pair", None, "Station", "The base station's place: x,y in metres, or latitude,longitude.",
        bounds=(-1e8, 1e8), unset="auto")
    station_height_m: float | None = _track(
        "number", None, "Station height", "Height of the array above the track's lowest point.",
        unit="m", bounds=(-1e5, 1e5), unset="0")
    facing_deg: float | None = _track(
        "number", None, "Facing", "Compass bearing of broadside: 0 is north or +y, 90 is east.",
        unit="°", bounds=(-360, 360), unset="auto")
    track_columns: str | None = _track(
        "text", None, "Columns", "Which column is which, such as time=stamp,lat=B,lon=L.",
        unset="auto")
    track_angle_unit: str | None = _track(
        "choice", None, "Angle unit", "Unit of the angle column.",
        choices=TRACK_CHOICES["angle_unit"], unset="auto")
    track_time_unit: str | None = _track(
        "choice", None, "Time unit", "Unit of a numeric time column.",
        choices=TRACK_CHOICES["time_unit"], unset="auto")
    track_position_unit: str | None = _track(
        "choice", None, "Position unit",
        "Metres, degrees, degrees × 10⁷, or NMEA's degrees and minutes.",
        choices=TRACK_CHOICES["position_unit"], unset="auto")
    track_height_unit: str | None = _track(
        "choice", None, "Height unit", "Unit of the height column.",
        choices=TRACK_CHOICES["height_unit"], unset="auto")
    track_date_order: str | None = _track(
        "choice", None, "Date order", "How to read a date such as 01/02/2024.",
        choices=TRACK_CHOICES["date_order"], unset="auto")
    track_number: int | None = _track(
        "integer", None, "Track number", "Which of several tracks in the file, counting from 1.",
        bounds=(1, 1e6), unset="auto")
    track_interval_s: float | None = _track(
        "number", None, "Point interval", "Time between points, for a file with no usable times.",
        unit="s", bounds=(1e-6, 1e6), unset="none")
    track_encoding: str | None = _track(
        "text", None, "Encoding", "The file's text encoding, such as cp1252.", unset="auto")

    rays: DataFile | None = _rays(
        "file", None, "Ray file", "A NIST Q-D ray-traced channel, replayed at one step a slot.",
        unset="none")
    ray_rx: int = _rays(
        "integer", 0, "Receiving node", "The node that holds the array.", bounds=(0, 1e6))
    ray_tx: int | None = _rays(
        "integer", None, "Sending node", "The mobile, if several nodes send to the array.",
        bounds=(0, 1e6), unset="auto")
    ray_carrier_ghz: float | None = _rays(
        "number", None, "Carrier", "Adds the phase of each ray's delay at this frequency.",
        unit="GHz", bounds=(0.1, 1000), unset="none")

    seed: int = _run(
        "integer", 0, "Seed", "The same seed gives the same run.",
        bounds=(0, 2**32 - 1), effect="restart")
    slots: int | None = _run(
        "integer", None, "Slots",
        "Length of a run. Unset: 10,000 for a rotation, the whole pass or file, otherwise 1,000.",
        bounds=(1, MAX_SLOTS), unset="auto")
    trials: int = _run(
        "integer", 1, "Trials", "Independent runs to average over.", bounds=(1, 1_000_000))
    # fmt: on

    def __init__(self, **settings: Any) -> None:
        values = {key: setting_for(key).read(key, value) for key, value in settings.items()}
        files = [key for key in FILE_MOTIONS if values.get(key)]
        if len(files) > 1:
            raise InputError("`track` and `rays` each place the mobile. Give only one of them.")
        if files:
            values.setdefault("motion", files[0])
        super().__init__(name="Scenario", **values)
        self._check_together(files)

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some settings changed. A new motion or file displaces the old one."""
        return Scenario(**overlay(self.changes(), changes))

    def settings(self) -> dict[str, Any]:
        """Every setting by key."""
        return {key: getattr(self, key) for key in SETTINGS}

    def changes(self, base: "Scenario | None" = None) -> dict[str, Any]:
        """The settings that differ from `base`, or from the defaults."""
        return {
            key: value
            for key, value in self.settings().items()
            if value != getattr(base or Scenario, key)
        }

    @property
    def array(self) -> LinearArray:
        return LinearArray(self.antennas, self.spacing, self.phase_bits)

    @property
    def subarray(self) -> LinearArray:
        """The elements that receive the pilots of the steering trackers."""
        return LinearArray(self.tracking_antennas or self.antennas, self.spacing, self.phase_bits)

    def _check_together(self, files: list[str]) -> None:
        if self.subarray.antennas > self.antennas:
            raise InputError(
                f"`tracking_antennas` ({self.tracking_antennas}) is more than `antennas` "
                f"({self.antennas}). Lower the first or raise the second.",
                "tracking_antennas",
            )
        if self.motion in FILE_MOTIONS and self.motion not in files:
            raise InputError(
                f"The {self.motion} motion needs a file. Give one as `{self.motion}`.", "motion"
            )
        if files and self.motion != files[0]:
            raise InputError(
                f"`{files[0]}` is not used when `motion` is {self.motion}. Leave one of them out.",
                "motion",
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.settings() == other.settings()

    def __hash__(self) -> int:
        return hash(tuple(self.settings().values()))

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in self.changes().items())})"

    __str__ = __repr__

    def __deepcopy__(self, memo: dict[int, Any]) -> "Scenario":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Scenario, **self.changes()), ()


SETTINGS: Mapping[str, Setting] = {
    key: Scenario.param[key].metadata["setting"] for key in Scenario.param if key != "name"
}


def setting_for(key: str) -> Setting:
    """The declaration of `key`, or an error that names its nearest match."""
    if key not in SETTINGS:
        hint = nearest(key, SETTINGS) or " See the reference of settings for the keys."
        raise InputError(f"There is no setting {quoted(key)}.{hint}")
    return SETTINGS[key]


def overlay(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Settings under checked changes, without the motion or file that the changes displace."""
    changes = {key: setting_for(key).read(key, value) for key, value in changes.items()}
    kept = dict(settings)
    new_file = any(changes.get(key) for key in FILE_MOTIONS)
    for key in FILE_MOTIONS:
        if new_file or changes.get("motion", key) != key:
            kept.pop(key, None)
        if new_file or (key in changes and kept.get("motion") == key):
            kept.pop("motion", None)
    return kept | changes


def plain(value: Any) -> Any:
    """A setting's value as JSON and TOML can hold it."""
    if isinstance(value, DataFile):
        return value.name
    return list(value) if isinstance(value, tuple) else value


def as_text(value: Any) -> str:
    """A setting's value as it is typed in a flag or a link."""
    value = plain(value)
    if isinstance(value, list):
        return ",".join(map(as_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
