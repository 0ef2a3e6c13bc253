"""Every setting, declared once."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import param

from beamcore.errors import InputError, nearest, quoted
from beamcore.io.rays import RAY_CHOICES
from beamcore.io.source import DataFile
from beamcore.io.sweeps import LAYOUTS, POWER_UNITS
from beamcore.io.tables.numbers import DECIMAL_MARKS
from beamcore.io.track import TRACK_CHOICES
from beamcore.physics.array import ELEMENT_GAINS_DBI, AntennaArray
from beamcore.physics.front_end import Band, FrontEnd
from beamcore.physics.link import FREE_SPACE_EXPONENT
from beamcore.physics.tapers import TAPERS, Taper
from beamcore.physics.types import Immutable
from beamcore.physics.units import Speed, pilot_rate_in_turn
from beamcore.scenario.combinations import (
    MAX_ELEMENTS,
    check_together,
    has_enough_chains,
    needing_phase,
)
from beamcore.scenario.conditions import (
    ALONE,
    BLOCKING,
    BUDGETED,
    BUDGETED_BY_RANGE,
    CONFINING,
    CROWDED,
    FILE_MOTIONS,
    INTERFERING,
    MODELLED,
    OMEGA_MOTIONS,
    PLANAR,
    PROBING_ON_A_SUBARRAY,
    REFLECTING,
    ROUTES,
    SEARCHING_A_GRID,
    STEERING,
    STEPPING,
    TIMED_ROUTES,
    TURNING_MOTIONS,
    UNBUDGETED,
    either,
    having,
    moving,
)
from beamcore.scenario.declaration import Setting, declare
from beamcore.scenario.tracker_settings import Settings, tracker_in, tracker_settings, why_unknown
from beamcore.trackers import TRACKERS, power_only_trackers

MAX_SLOTS = 5_000_000
#: Every setting that holds a file. Text from a link or a page must never reach one as a path.
FILE_SETTINGS = (*FILE_MOTIONS, "beam_passes")
MOTIONS = ("static", "static-random", "sinusoid", *OMEGA_MOTIONS, "drive-by", *FILE_MOTIONS)
_ALWAYS_STATED = ("antennas", "motion", "omega", "snr_db", "seed")
_PAPER_TRACKERS = ("recursive", "ieee80211ad", "least-squares", "compressed-sensing")
_ROUTE_TRACKERS = ("bayes", "recursive", "ieee80211ad")


def _default_trackers(scenario: SimpleNamespace) -> tuple[str, ...]:
    """On a route, the first result shows both what works and what fails."""
    if scenario.beam_powers:
        return power_only_trackers()
    return _ROUTE_TRACKERS if scenario.motion in ROUTES else _PAPER_TRACKERS


def _default_trials(scenario: SimpleNamespace) -> int:
    return (scenario.mobiles or 1) if scenario.motion in TURNING_MOTIONS else 1


def _default_exponent(scenario: SimpleNamespace) -> float:
    return 0.0 if scenario.tx_power_dbm is None else FREE_SPACE_EXPONENT


_array = partial(declare, group="Array", effect="sweep", needs=(MODELLED,))
_tracking = partial(declare, group="Tracking")
_motion = partial(declare, group="Motion")
_channel = partial(declare, group="Channel", needs=(MODELLED,))
_link = partial(declare, group="Link", needs=(MODELLED,))
_track = partial(declare, group="Track file", effect="restart", needs=(moving("track"),))
_rays = partial(declare, group="Ray file", effect="restart", needs=(moving("rays"),))
_beams = partial(declare, group="Measured sweeps", effect="restart", needs=(moving("beam_powers"),))
_run = partial(declare, group="Run")


class Scenario(Immutable, param.Parameterized):
    """All the settings of a run, as keyword arguments. The defaults are the paper's.

    A key's name ends in its unit, as in `snr_db` and `angle_deg`; `omega` is in rad/slot and
    `spacing` in wavelengths. docs/settings.md lists every key. A scenario is checked when it is
    made, and raises `InputError`. It never changes: `replace` gives a changed copy.

    `trackers` takes names, or tracker classes. A tracker's own parameter has the key
    NAME.PARAMETER, as in `Scenario(trackers="kalman", **{"kalman.process_noise": 1e-4})`.
    """

    antennas: int = _array(
        param.Integer(16, bounds=(2, 256)),
        "Antennas M",
        "The number of antennas in a row. More antennas give a narrower, stronger beam.",
        needs=(),
    )
    rows: int = _array(
        param.Integer(1, bounds=(1, 32)),
        "Rows N",
        "Rows of M antennas. With more than one row, the array also steers in elevation.",
        effect="restart",
    )
    tracking_antennas: int | None = _array(
        param.Integer(None, bounds=(2, 256)),
        "Tracking antennas",
        "Pilots use only this many elements of a row, for a wider beam. Data uses all of them.",
        unset="all",
        needs=(MODELLED, PROBING_ON_A_SUBARRAY),
    )
    rf_chains: int = _array(
        param.Integer(1, bounds=(1, MAX_ELEMENTS)),
        "RF chains K",
        "Each chain sums one subarray, so K must divide the number of elements. Several chains "
        "put a null on an interferer, and allow monopulse.",
    )
    spacing: float = _array(
        param.Number(0.5, bounds=(0.1, 4)),
        "Spacing d",
        "Distance between elements. Above 0.5, grating lobes appear.",
        unit="λ",
    )
    element: str = _array(
        param.Selector(default="isotropic", objects=[*ELEMENT_GAINS_DBI]),
        "Element",
        "The element pattern: isotropic, or that of 3GPP TR 38.901. The SNR holds at broadside.",
        effect="live",
    )
    tilt_deg: float = _array(
        param.Number(0.0, bounds=(-90, 90)),
        "Tilt",
        "How far below the horizon the array faces. All other angles stay in the world's frame.",
        unit="°",
        effect="restart",
    )
    taper: str = _array(
        param.Selector(default="none", objects=[*TAPERS]),
        "Taper",
        "Lowers the outer elements' amplitudes in every steered beam, for lower sidelobes.",
    )
    sidelobe_db: float = _array(
        param.Number(30.0, bounds=(15, 80)),
        "Sidelobe level",
        "How far below the peak the taper is designed to hold the sidelobes.",
        unit="dB",
        needs=(MODELLED, having("taper", "taylor", "chebyshev")),
    )
    phase_bits: int = _array(
        param.Integer(0, bounds=(0, 16)),
        "Phase-shifter bits",
        "Resolution of the phase shifters, for pilots and data. 0 means ideal phase shifters.",
    )
    element_phase_error_deg: float = _array(
        param.Number(0.0, bounds=(0, 90)),
        "Element phase error",
        "Standard deviation of each element's phase error, which is fixed within a trial.",
        unit="°",
        per_trial=True,
    )
    element_gain_error_db: float = _array(
        param.Number(0.0, bounds=(0, 10)),
        "Element gain error",
        "Standard deviation of each element's gain error, which is fixed within a trial.",
        unit="dB",
        per_trial=True,
    )
    sweep_oversampling: int = _array(
        param.Integer(2, bounds=(1, 32)),
        "Sweep oversampling",
        "Directions searched for each beam of the start-up sweep: M₀/M.",
        needs=(MODELLED, STEERING, SEARCHING_A_GRID),
    )

    trackers: tuple[str, ...] = _tracking(
        param.ClassSelector(class_=tuple, default=_PAPER_TRACKERS),
        "Trackers",
        f"The trackers to compare. On a route the default is {', '.join(_ROUTE_TRACKERS)}.",
        names=TRACKERS,
        automatic=_default_trackers,
    )
    step_scale: float = _tracking(
        param.Number(1.0, bounds=(0.01, 100)),
        "Step size",
        "How far one pilot moves the estimate, in multiples of α*.",
        unit="× α*",
        needs=(STEPPING,),
        per_trial=True,
    )
    step_rule: str = _tracking(
        param.Selector(default="constant", objects=["constant", "diminishing"]),
        "Step rule",
        "A constant step α follows a moving mobile. A diminishing step α/(n + N₀) converges.",
        needs=(STEPPING,),
    )
    step_offset: float = _tracking(
        param.Number(0.0, bounds=(0, 1e6)),
        "Step offset N₀",
        "Makes the first diminishing steps smaller.",
        per_trial=True,
        needs=(STEPPING, having("step_rule", "diminishing")),
    )
    edge: str = _tracking(
        param.Selector(default="clip", objects=["clip", "wrap"]),
        "At ±90°",
        "Hold the estimate at the edge, as the paper does, or wrap it to its alias.",
        needs=(MODELLED, CONFINING),
    )
    reacquire: bool = _tracking(
        param.Boolean(False),
        "Reacquire",
        "Detect a loss of lock from the pilots, and sweep the beams again, one in each slot.",
        needs=(MODELLED, STEERING),
    )
    aim: str = _tracking(
        param.Selector(default="tracked", objects=["tracked", "mobile", "fixed", "level"]),
        "Aim",
        "Where data beams point: where their trackers choose, straight at the mobile, "
        "at the beam angle, or at the mobile but level, as an array of fixed columns must.",
        needs=(MODELLED,),
    )
    beam_deg: float = _tracking(
        param.Number(0.0, bounds=(-90, 90)),
        "Beam angle",
        "Where a beam with a fixed aim is steered.",
        unit="°",
        per_trial=True,
        needs=(MODELLED, having("aim", "fixed")),
    )
    beam_elevation_deg: float | None = _tracking(
        param.Number(None, bounds=(-90, 90)),
        "Beam elevation",
        "How far above the horizon a planar array steers that beam. Unset, it does not steer in "
        "elevation, so the beam tilts with the array.",
        unit="°",
        unset="none",
        needs=(MODELLED, having("aim", "fixed"), PLANAR),
    )

    motion: str = _motion(
        param.Selector(default="rotation", objects=[*MOTIONS]),
        "Motion",
        "How the mobile moves. ω is a swing's peak speed, and a wander's RMS speed.",
        effect="restart",
    )
    omega: float = _motion(
        param.Number(0.01, bounds=(0, 1)),
        "Angular velocity ω",
        "How far the mobile turns between two pilots.",
        unit="rad/slot",
        needs=(moving(*OMEGA_MOTIONS), ALONE),
        per_trial=True,
    )
    angle_deg: float = _motion(
        param.Number(0.0, bounds=(-90, 90)),
        "Angle",
        "Where the mobile stands, or starts from if ω drives it. 0 is broadside.",
        unit="°",
        needs=(moving("static", *TURNING_MOTIONS), ALONE),
        per_trial=True,
    )
    elevation_deg: float = _motion(
        param.Number(0.0, bounds=(-90, 90)),
        "Elevation",
        "How far above the horizon the mobile stands or turns. A wander starts there.",
        unit="°",
        needs=(moving("static", "sinusoid", *TURNING_MOTIONS), ALONE),
        per_trial=True,
    )
    speed_kmh: float = _motion(
        param.Number(50.0, bounds=(0.1, 2000)),
        "Speed",
        "Speed of the drive-by, or of each mobile in a crowd.",
        unit="km/h",
        needs=(either(moving("drive-by"), CROWDED),),
    )
    distance_m: float = _motion(
        param.Number(100.0, bounds=(0.1, 1e5)),
        "Distance",
        "Closest distance of the drive-by or the crowd. Otherwise it is the link budget's range, "
        "and converts ω to km/h.",
        unit="m",
        needs=(either(moving(*OMEGA_MOTIONS, "drive-by"), BUDGETED_BY_RANGE),),
    )
    pilot_rate: float = _motion(
        param.Number(5.0, bounds=(0.001, 1e6)),
        "Pilot rate",
        "Slots per second of real time. Where ω drives the motion, it only converts ω to °/s.",
        unit="pilots/s",
        needs=(moving(*OMEGA_MOTIONS, *TIMED_ROUTES), ALONE),
    )
    road_deg: float = _motion(
        param.Number(75.0, bounds=(1, 89)),
        "Road's end",
        "The drive-by covers ± this angle.",
        unit="°",
        effect="restart",
        needs=(moving("drive-by"),),
    )
    height_m: float = _motion(
        param.Number(0.0, bounds=(-1e5, 1e5)),
        "Height",
        "How far above the array the drive-by starts. A road under a mast is negative.",
        unit="m",
        needs=(moving("drive-by"),),
    )
    climb_m: float = _motion(
        param.Number(0.0, bounds=(-1e5, 1e5)),
        "Climb",
        "How much higher the drive-by ends than it starts.",
        unit="m",
        needs=(moving("drive-by"),),
    )
    ideal_route: bool = _motion(
        param.Boolean(False),
        "Ideal route",
        "Use the paper's assumptions: the phase is known unless a carrier is set, the mobile "
        "stands still between pilots, and the array receives from behind as from the front.",
        needs=(moving(*ROUTES),),
    )
    mobiles: int | None = _motion(
        param.Integer(None, bounds=(1, 1000)),
        "Mobiles",
        "The number of mobiles that share the pilots in turn. Each trial is one mobile.",
        unset="off",
        effect="restart",
        needs=(moving(*TURNING_MOTIONS),),
    )
    slot_ms: float = _motion(
        param.Number(0.2, bounds=(0.001, 100)),
        "Slot length",
        "Time between two pilots at an array that serves a crowd.",
        unit="ms",
        needs=(CROWDED,),
    )

    snr_db: float = _channel(
        param.Number(10.0, bounds=(-20, 40)),
        "SNR",
        "Signal-to-noise ratio ρ at each antenna.",
        unit="dB",
        per_trial=True,
        needs=(MODELLED, UNBUDGETED),
    )
    fading_db: float = _channel(
        param.Number(0.0, bounds=(0, 20)),
        "Fading",
        "Standard deviation of slow log-normal fading, with a correlation time of 100 slots.",
        unit="dB",
        per_trial=True,
    )
    coherence_slots: int = _channel(
        param.Integer(1, bounds=(1, MAX_SLOTS)),
        "Coherence",
        "Phase and fading hold for blocks of this many slots, from slot 1.",
        unit="slots",
    )
    phase_error_deg: float = _channel(
        param.Number(0.0, bounds=(-180, 180)),
        "Phase error",
        "A fixed error in the channel phase that trackers assume.",
        unit="°",
        per_trial=True,
    )
    phase_walk_deg: float = _channel(
        param.Number(0.0, bounds=(0, 180)),
        "Phase walk",
        "Standard deviation of the phase's random step in each slot.",
        unit="°/slot",
        per_trial=True,
    )
    reflection_db: float | None = _channel(
        param.Number(None, bounds=(-60, 20)),
        "Reflection power",
        "Power of a second path, relative to the direct one.",
        unit="dB",
        unset="none",
    )
    reflection_angle_deg: float = _channel(
        param.Number(-40.0, bounds=(-90, 90)),
        "Reflection angle",
        "Where the second path comes from.",
        unit="°",
        needs=(MODELLED, REFLECTING),
    )
    reflection_elevation_deg: float = _channel(
        param.Number(0.0, bounds=(-90, 90)),
        "Reflection elevation",
        "How far above the horizon the second path comes from.",
        unit="°",
        needs=(MODELLED, REFLECTING),
    )
    reflection_phase_deg: float = _channel(
        param.Number(0.0, bounds=(-180, 180)),
        "Reflection phase",
        "Phase of the second path, relative to the direct one.",
        unit="°",
        needs=(MODELLED, REFLECTING),
    )
    interferer_db: float | None = _channel(
        param.Number(None, bounds=(-20, 60)),
        "Interferer power",
        "Power of another transmitter over the noise at each antenna. It hits pilots and data.",
        unit="dB",
        unset="none",
    )
    interferer_angle_deg: float = _channel(
        param.Number(25.0, bounds=(-90, 90)),
        "Interferer angle",
        "Where the interferer stands.",
        unit="°",
        needs=(MODELLED, INTERFERING),
    )
    interferer_elevation_deg: float = _channel(
        param.Number(0.0, bounds=(-90, 90)),
        "Interferer elevation",
        "How far above the horizon the interferer stands.",
        unit="°",
        needs=(MODELLED, INTERFERING),
    )
    blockage_slots: int = _channel(
        param.Integer(0, bounds=(0, MAX_SLOTS)),
        "Blockage length",
        "For how many slots the direct path is blocked.",
        unit="slots",
    )
    blockage_start: int = _channel(
        param.Integer(300, bounds=(1, MAX_SLOTS)),
        "Blockage start",
        "The first blocked slot.",
        needs=(MODELLED, BLOCKING),
    )
    blockage_db: float = _channel(
        param.Number(40.0, bounds=(0, 200)),
        "Blockage loss",
        "What the direct path loses while it is blocked.",
        unit="dB",
    )

    carrier_ghz: float | None = _link(
        param.Number(None, bounds=(0.1, 1000)),
        "Carrier",
        "The middle of the band. On a route, it also rotates the channel's phase by −2π·range/λ, "
        "or each ray's phase by its delay. Without it, a route has a new phase at every pilot.",
        unit="GHz",
        unset="none",
    )
    bandwidth_mhz: float | None = _link(
        param.Number(None, bounds=(0.1, 100_000)),
        "Bandwidth",
        "The data's band around the carrier. The beam squints across it, and rates are also given "
        "in Mbit/s.",
        unit="MHz",
        unset="none",
    )
    tx_power_dbm: float | None = _link(
        param.Number(None, bounds=(-60, 100)),
        "Transmit power",
        "The mobile's power, with its antenna's gain. With a carrier and a bandwidth, a link "
        "budget replaces the SNR.",
        unit="dBm",
        unset="none",
    )
    noise_figure_db: float = _link(
        param.Number(7.0, bounds=(0, 30)),
        "Noise figure",
        "How far the receiver's noise lies above thermal noise at 290 K.",
        unit="dB",
        needs=(MODELLED, BUDGETED),
    )
    path_loss_exponent: float = _link(
        param.Number(0.0, bounds=(0, 6)),
        "Path-loss exponent",
        "Power falls as this power of the range. The SNR holds at the closest point. With a "
        "transmit power the default is 2.",
        needs=(either(moving(*TIMED_ROUTES), BUDGETED_BY_RANGE),),
        automatic=_default_exponent,
    )

    track: DataFile | None = _track(
        param.ClassSelector(class_=DataFile),
        "Track file",
        "A table or GPX file of times and angles or positions.",
        unset="none",
    )
    station: tuple[float, float] | None = _track(
        param.NumericTuple(None, length=2),
        "Station",
        "The base station's place: east,north in metres, or latitude,longitude.",
        unset="auto",
    )
    station_height_m: float | None = _track(
        param.Number(None, bounds=(-1e5, 1e5)),
        "Station height",
        "Height of the array above the track's lowest point.",
        unit="m",
        unset="0",
    )
    facing_deg: float | None = _track(
        param.Number(None, bounds=(-360, 360)),
        "Facing",
        "Compass bearing of broadside: 0 is north or +y, 90 is east or +x. Rays use it too.",
        unit="°",
        unset="auto",
        needs=(moving("track", "rays"),),
    )
    track_columns: str | None = _track(
        param.String(None),
        "Columns",
        "Which column is which, such as time=stamp,lat=B,lon=L.",
        unset="auto",
    )
    track_angle_unit: str | None = _track(
        param.Selector(default=None, objects=[*TRACK_CHOICES["angle_unit"]]),
        "Angle unit",
        "Unit of the angle column.",
        unset="auto",
    )
    track_time_unit: str | None = _track(
        param.Selector(default=None, objects=[*TRACK_CHOICES["time_unit"]]),
        "Time unit",
        "Unit of a numeric time column.",
        unset="auto",
    )
    track_position_unit: str | None = _track(
        param.Selector(default=None, objects=[*TRACK_CHOICES["position_unit"]]),
        "Position unit",
        "Metres, degrees, degrees × 10⁷, NMEA's degrees and minutes, or Garmin's semicircles.",
        unset="auto",
    )
    track_height_unit: str | None = _track(
        param.Selector(default=None, objects=[*TRACK_CHOICES["height_unit"]]),
        "Height unit",
        "Unit of the height column.",
        unset="auto",
    )
    track_frame: str | None = _track(
        param.Selector(default=None, objects=[*TRACK_CHOICES["frame"]]),
        "Frame",
        "Where x, y and z point: east, north and up, or north, east and down.",
        unset="auto",
    )
    track_date_order: str | None = _track(
        param.Selector(default=None, objects=[*TRACK_CHOICES["date_order"]]),
        "Date order",
        "How to read a date such as 01/02/2024.",
        unset="auto",
    )
    track_decimal_mark: str | None = _track(
        param.Selector(default=None, objects=[*DECIMAL_MARKS]),
        "Decimal mark",
        "The decimal mark, for a table with numbers such as 1,234.",
        unset="auto",
    )
    track_number: int | None = _track(
        param.Integer(None, bounds=(1, 10**6)),
        "Track number",
        "Which of several tracks in the file, counting from 1.",
        unset="auto",
    )
    track_interval_s: float | None = _track(
        param.Number(None, bounds=(1e-6, 1e6)),
        "Point interval",
        "Time between points, for a file with no usable times.",
        unit="s",
        unset="none",
    )
    track_encoding: str | None = _track(
        param.String(None), "Encoding", "The file's text encoding, such as cp1252.", unset="auto"
    )

    rays: DataFile | None = _rays(
        param.ClassSelector(class_=DataFile),
        "Ray file",
        "A NIST Q-D channel, or an .npz of Sionna RT paths, replayed at one step per slot.",
        unset="none",
    )
    ray_rx: int = _rays(
        param.Integer(0, bounds=(0, 10**6)), "Receiving node", "The node that receives the rays."
    )
    ray_tx: int | None = _rays(
        param.Integer(None, bounds=(0, 10**6)),
        "Sending node",
        "The node that transmits, if several do.",
        unset="auto",
    )
    ray_end: str | None = _rays(
        param.Selector(default=None, objects=[*RAY_CHOICES["end"]]),
        "Array's end",
        "Whether the array stands at the receiver or at the transmitter.",
        unset="auto",
    )
    ray_steps: str | None = _rays(
        param.Selector(default=None, objects=[*RAY_CHOICES["steps"]]),
        "Steps",
        "What the steps of the route are, in one solve of Sionna RT.",
        unset="auto",
    )
    ray_phase: str | None = _rays(
        param.Selector(default=None, objects=[*RAY_CHOICES["phase"]]),
        "Ray phases",
        "Whether the file's phases already include each ray's delay.",
        unset="auto",
    )

    beam_powers: DataFile | None = _beams(
        param.ClassSelector(class_=DataFile),
        "Beam powers",
        "Measured powers of each beam: a table, .npy, .npz, .mat, or a DeepSense index.",
        unset="none",
    )
    beam_passes: DataFile | None = _beams(
        param.ClassSelector(class_=DataFile),
        "Passes",
        "The pass number of each sweep. Trackers start afresh at each pass.",
        unset="none",
    )
    beam_span_deg: float = _beams(
        param.Number(45.0, bounds=(1, 90)),
        "Beam span",
        "The beams are spread evenly over ± this angle, unless the file gives their angles.",
        unit="°",
    )
    beam_unit: str | None = _beams(
        param.Selector(default=None, objects=[*POWER_UNITS]),
        "Power unit",
        "Whether the powers are linear, in dB, or in parts of a dB.",
        unset="auto",
    )
    beam_layout: str | None = _beams(
        param.Selector(default=None, objects=[*LAYOUTS]),
        "Table layout",
        "Whether each row of the table is a sweep, or each column.",
        unset="auto",
    )
    beam_pick: str | None = _beams(
        param.String(None),
        "Part to play",
        "Which end, array, table or column to play, where the file holds several.",
        unset="auto",
    )
    beam_decimal_mark: str | None = _beams(
        param.Selector(default=None, objects=[*DECIMAL_MARKS]),
        "Decimal mark of powers",
        "The decimal mark, for a table with numbers such as 1,234.",
        unset="auto",
    )
    beam_force: bool = _beams(
        param.Boolean(False),
        "Play anyway",
        "Play a file even if it does not look like beam sweeps.",
    )

    seed: int = _run(
        param.Integer(0, bounds=(0, 2**32 - 1)),
        "Seed",
        "The same seed gives the same run.",
        effect="restart",
    )
    slots: int | None = _run(
        param.Integer(None, bounds=(1, MAX_SLOTS)),
        "Slots",
        "Length of a run. Unset: 10,000 if ω drives it, the whole pass or file, otherwise 1,000.",
        unset="auto",
    )
    trials: int = _run(
        param.Integer(1, bounds=(1, 1_000_000)),
        "Trials",
        "Independent runs to average over. In a crowd the default is one for each mobile.",
        automatic=_default_trials,
    )
    outage_db: float = _run(
        param.Number(3.0, bounds=(0, 100)),
        "Outage threshold",
        "A slot counts as an outage if its loss against a perfect beam is above this.",
        unit="dB",
        per_trial=True,
    )

    def __init__(self, **settings: Any) -> None:
        values = checked(settings)
        parameters = {key: values.pop(key) for key in list(values) if tracker_in(key)}
        files = [key for key in FILE_MOTIONS if values.get(key)]
        if len(files) > 1:
            raise InputError(
                f"`{files[0]}` and `{files[1]}` each place the mobile. Give only one of them."
            )
        if files:
            values.setdefault("motion", files[0])
        chosen = {key: v for key in _AUTOMATIC if (v := values.pop(key, None)) is not None}
        so_far = SimpleNamespace(**_DEFAULTS | values)
        automatic = {key: default_for(so_far) for key, default_for in _AUTOMATIC.items()}
        super().__init__(name="Scenario", **values | automatic | chosen)
        self._chosen, self._automatic = chosen, automatic
        # Reading through param is slow, and a sweep makes and compares thousands of scenarios.
        self._values = _DEFAULTS | values | automatic | chosen
        # Only those that were changed are kept, so that a later plug-in changes no scenario.
        self._parameters = {k: v for k, v in parameters.items() if v != SETTINGS[k].default}
        self._classes = [TRACKERS[name] for name in self._values["trackers"]]
        check_together(self, files)

    def __getattr__(self, key: str) -> Any:
        """A tracker's parameter. Its key has a dot, so it is read with `getattr`."""
        if tracker_in(key) and key in SETTINGS:
            return self._parameters.get(key, SETTINGS[key].default)
        raise AttributeError(f"'Scenario' object has no attribute {key!r}", name=key, obj=self)

    def check_classes(self) -> None:
        """Refuse to let a new class of the same name stand in for one that this was made with."""
        for kind in self._classes:
            if TRACKERS.get(kind.name) is not kind:
                raise InputError(
                    f"The tracker {kind.name} has been defined again since this scenario was "
                    "made. Make the scenario again, or give each class a name of its own."
                )

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some settings changed. A new motion or file displaces the old one."""
        if "trackers" not in changes:
            self.check_classes()
        return Scenario(**overlay(self.given(), changes))

    def without(self, keys: Collection[str]) -> "Scenario":
        """A copy with some settings back at their defaults."""
        return Scenario(**{key: value for key, value in self.given().items() if key not in keys})

    def settings(self) -> dict[str, Any]:
        """Every setting by key."""
        defaults = {key: setting.default for key, setting in tracker_settings().items()}
        return self._values | defaults | self._parameters

    def changes(self, base: "Scenario | None" = None) -> dict[str, Any]:
        """The settings that differ from `base`, or from the defaults.

        A default that only follows another change, as a crowd's trials do, is not one itself.
        """
        before = (
            base._values | self._automatic | base._chosen if base else _DEFAULTS | self._automatic
        )
        changed = {key: value for key, value in self._values.items() if value != before[key]}
        if not base:
            return changed | self._parameters
        own = {key: getattr(self, key) for key in self._parameters | base._parameters}
        return changed | {key: value for key, value in own.items() if value != getattr(base, key)}

    def given(self) -> dict[str, Any]:
        """The changes, and any default that follows other settings but was chosen as it is."""
        return self.changes() | self._chosen

    def stated(self) -> dict[str, Any]:
        """What a figure must say of its run: the main settings, and every change that acts."""
        changed = self.changes()
        return {
            key: value
            for key, value in (self._values | self._parameters).items()
            if (key in changed or key in _ALWAYS_STATED) and SETTINGS[key].applies(self)
        }

    @property
    def planar(self) -> bool:
        """Whether the array is planar. Measured sweeps always come from a linear array."""
        return self.rows > 1 and self.beam_powers is None

    @property
    def array(self) -> AntennaArray:
        """The nominal array."""
        if self.beam_powers:
            return AntennaArray(self.antennas, self.spacing)
        return AntennaArray(
            self.antennas,
            self.spacing,
            rows=self.rows,
            taper=Taper(self.taper, self.sidelobe_db),
            tilt_deg=self.tilt_deg,
            element=self.element,
        )

    @property
    def subarray(self) -> AntennaArray:
        """The elements that receive the pilots of the steering trackers."""
        if (most := self.tracking_antennas or self.antennas) == self.antennas:
            return self.array
        return replace(self.array, antennas=most, rows=min(most, self.array.rows))

    @property
    def front_end(self) -> FrontEnd:
        """The nominal hardware. A run adds each trial's element errors, and the interferer."""
        chains = 1 if self.beam_powers else self.rf_chains
        return FrontEnd(self.array, self.phase_bits, band=self.band, rf_chains=chains)

    @property
    def band(self) -> Band | None:
        """The frequencies of the data, if a bandwidth is set."""
        if self.carrier_ghz and self.bandwidth_mhz and not self.beam_powers:
            return Band(self.carrier_ghz, self.bandwidth_mhz)
        return None

    @property
    def has_element_errors(self) -> bool:
        deviations = self.element_phase_error_deg or self.element_gain_error_db
        return bool(deviations) and not self.beam_powers

    @property
    def has_interferer(self) -> bool:
        return self.interferer_db is not None and not self.beam_powers

    @property
    def possible_trackers(self) -> tuple[str, ...]:
        """Every tracker that can run on this front end, or on these measured sweeps."""
        names = power_only_trackers() if self.beam_powers else TRACKERS
        return tuple(name for name in names if has_enough_chains(self, name, self.rf_chains))

    @property
    def strength_key(self) -> str:
        """The setting that decides the SNR."""
        return "snr_db" if self.tx_power_dbm is None else "tx_power_dbm"

    @property
    def adapted(self) -> tuple[str, ...]:
        """The selected trackers that run through the adapter."""
        return tuple(filter(self.adapts, self.trackers))

    def adapts(self, tracker: str) -> bool:
        """Whether a tracker for linear arrays runs on this planar array through the adapter."""
        return self.planar and not TRACKERS[tracker].both_axes

    @property
    def tracked(self) -> bool:
        """Whether the trackers steer the data beams. On measured sweeps they always do."""
        return self.aim == "tracked" or self.beam_powers is not None

    @property
    def crowded(self) -> bool:
        """Whether each trial is one mobile of a crowd, and each slot one round of their pilots."""
        return self.mobiles is not None and self.motion in TURNING_MOTIONS

    @property
    def has_own_length(self) -> bool:
        """Whether the motion comes to an end, as a pass or a file does."""
        return self.motion in ("drive-by", *FILE_MOTIONS)

    @property
    def real_route(self) -> bool:
        """Whether the mobile is on a route, and without the paper's assumptions."""
        return self.motion in ROUTES and not self.ideal_route

    @property
    def holds_beams(self) -> bool:
        """Whether the mobile moves on while each data beam is held until the next pilot."""
        return self.motion in TIMED_ROUTES and not self.ideal_route

    @property
    def speed(self) -> Speed:
        """ω in everyday units. In a crowd it is the ω of the nearest mobiles."""
        if self.mobiles and self.crowded:
            pilot_rate = pilot_rate_in_turn(self.mobiles, self.slot_ms)
            return Speed.from_kmh(self.speed_kmh, pilot_rate, self.distance_m)
        return Speed(self.omega, self.pilot_rate, self.distance_m)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Scenario)
            and self._values == other._values
            and self._parameters == other._parameters
        )

    def __hash__(self) -> int:
        return hash(tuple(self._values.values()))

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in self.changes().items())})"

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Scenario, **self.given()), ()


_DECLARED: dict[str, Setting] = {
    key: Scenario.param[key].metadata["setting"] for key in Scenario.param if key != "name"
}
#: It grows when a plug-in is loaded, so nothing that may run before that should copy it.
SETTINGS = Settings(_DECLARED)
_DEFAULTS = {key: setting.default for key, setting in _DECLARED.items()}
_AUTOMATIC = {key: setting.automatic for key, setting in _DECLARED.items() if setting.automatic}


def setting_for(key: str) -> Setting:
    """The declaration of `key`, or an error that names its nearest match."""
    if setting := SETTINGS.get(key):
        return setting
    if tracker_in(key):
        raise InputError(why_unknown(key))
    hint = nearest(key, SETTINGS) or " See the reference of settings for the keys."
    raise InputError(f"There is no setting {quoted(key)}.{hint}")


def checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Each value, read. The trackers come first, as a class among them brings its parameters."""
    keys = sorted(settings, key=lambda key: key != "trackers")
    return {key: setting_for(key).read(key, settings[key]) for key in keys}


def reading_options(*motions: str) -> list[str]:
    """The settings that say how the files of these motions are read, and hold for no other file."""
    groups = {SETTINGS[motion].group for motion in motions}
    keys = [key for key, own in _DECLARED.items() if own.group in groups and key not in motions]
    return [*keys, "facing_deg"] if "rays" in motions and "track" not in motions else keys


def driven_by_omega(scenario: Scenario) -> Scenario:
    """The scenario as a study of ω needs it: one mobile, on the rotation if its motion has no ω."""
    motion = scenario.motion if scenario.motion in OMEGA_MOTIONS else "rotation"
    return scenario.replace(motion=motion, mobiles=None)


def overlay(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Settings with checked changes, less the motion, files or trackers that these replace."""
    changes = checked(changes)
    kept = dict(settings)
    new_file = any(changes.get(key) for key in FILE_MOTIONS)
    for key in FILE_MOTIONS:
        if new_file or changes.get("motion", key) != key:
            kept.pop(key, None)
        if new_file or (key in changes and kept.get("motion") == key):
            kept.pop("motion", None)
    if settings.get("beam_powers") and ("beam_powers" in changes or "beam_powers" not in kept):
        kept.pop("beam_passes", None)
    if changes.get("beam_powers") and needing_phase(kept.get("trackers", ())):
        del kept["trackers"]
    return kept | changes


def plain(value: Any) -> Any:
    """A setting's value as JSON and TOML can hold it."""
    if isinstance(value, DataFile):
        return value.name
    if value in (math.inf, -math.inf):
        return str(value)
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
