"""What a tracker is: it picks a pilot beam, hears what came back, and offers an estimate."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from beamcore import theory
from beamcore.physics.array import AntennaArray, FixedBeams
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.directions import joined, nearest_visible, parts
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.randomness import Randomness
from beamcore.physics.types import Complexes, Counts, Directions, Flags, PerTrial, Reals
from beamcore.trackers.coarse_sweep import best_direction


@dataclass(frozen=True, eq=False)
class Setup:
    """All that a tracker may know. Nothing here tells it where the mobile is.

    `snr`, `step_scale` and `step_offset` may hold one value per trial.
    """

    array: AntennaArray
    trials: int
    tracking_antennas: int
    sweep_oversampling: int
    snr: PerTrial
    step_scale: PerTrial
    step_offset: PerTrial
    diminishing: bool
    wrap: bool
    #: The paper lets two baselines keep all their pilots when the channel stands still: the
    #: mobile does not move, and the phase does not walk.
    stationary: bool
    #: The tracker's own random numbers.
    random: Randomness
    #: The channel's phase and fading hold for blocks of this many slots, from slot 1.
    coherence_slots: int = 1
    #: How many slots had gone by when this setup was made.
    slots_before: int = 0
    #: The rows that pilots use, as `tracking_antennas` are those of each row.
    tracking_rows: int = 1
    #: From a pilot to the middle of the time for which its data beam is held while the mobile
    #: moves on. A tracker that knows a velocity may aim its data this many slots ahead.
    lead_slots: float = 0.0
    #: The resolution of the phase shifters, or 0 for ideal ones.
    phase_bits: int = 0

    @property
    def fixed_beams(self) -> Reals | None:
        """On measured sweeps, the directions of the only beams on offer. `snr` is then infinite."""
        return self.array.codebook if isinstance(self.array, FixedBeams) else None

    @cached_property
    def subarray(self) -> AntennaArray:
        """The elements that receive the pilots of a `SteeringTracker`."""
        return AntennaArray(self.tracking_antennas, self.array.spacing, rows=self.tracking_rows)

    @cached_property
    def front_end(self) -> FrontEnd:
        """The front end as it was designed. Its `weights(beam)` have quantised phases."""
        return FrontEnd(self.array, self.phase_bits)


class Tracker:
    """The interface of every tracker. All its state has a leading axis of trials.

    It starts with a pilot for each element through `sweep_beam`, whose results go to `start`.
    After that, each slot calls `probe` and then `observe`, once each.
    """

    #: The name in scenarios and on the command line, such as "beam-pair".
    name: ClassVar[str] = ""
    #: The name in plots.
    label: ClassVar[str] = ""
    #: "paper", "ours" or "plug-in".
    origin: ClassVar[str] = "plug-in"
    #: Its place in lists, which also picks its colour.
    order: ClassVar[int] = 100
    #: Whether it uses the phase of y. One that uses only |y| copes with any phase of the channel.
    needs_phase: ClassVar[bool] = True
    #: Whether it takes a rectangle as it is, with directions u + jv. If not, two of it take turns,
    #: on the first row and the first column, and each sees only a line.
    both_axes: ClassVar[bool] = False
    #: Whether the step settings act on it.
    uses_step: ClassVar[bool] = False
    #: Whether its estimate is no more than its data beam's peak, which can then be found later.
    estimates_by_peak: ClassVar[bool] = False
    #: The rough work of one slot as a multiple of Algorithm 1's, and what each antenna adds.
    #: Blocks of trials and the limit on a job's size are worked out from these.
    cost: ClassVar[float] = 1
    cost_per_antenna: ClassVar[float] = 0

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    def sweep_beam(self, m: int) -> Beam:
        """The beam for pilot m = 0…MN−1 of the start-up sweep."""
        return Steered(np.broadcast_to(self.setup.array.codebook[m], self.setup.trials))

    def start(self, pilots: Complexes) -> None:
        """Take in the sweep's results, of shape (trials, beams of the codebook)."""
        raise NotImplementedError("a tracker must define start(self, pilots)")

    def probe(self) -> Beam:
        """The beam for this slot's pilot."""
        raise NotImplementedError("a tracker must define probe(self)")

    def observe(self, y: Complexes) -> None:
        """Take in this slot's pilot."""
        raise NotImplementedError("a tracker must define observe(self, y)")

    @property
    def estimate(self) -> Directions:
        """x̂, the estimate of sin θ, or on a rectangle of u + jv."""
        raise NotImplementedError("a tracker must define estimate")

    @property
    def data_beam(self) -> Beam:
        """The beam for this slot's data."""
        return Steered(self.estimate)

    @property
    def channel_estimate(self) -> Complexes | None:
        """ĥ of shape (trials, MN), if it is anything other than a(x̂)."""
        return None

    @property
    def uncertainty(self) -> Directions | None:
        """The standard deviation that the tracker ascribes to each part of x̂, if it keeps one."""
        return None

    @property
    def particles(self) -> tuple[Directions, Reals] | None:
        """Its belief as values of x and their weights, each (trials, K) and never changed later."""
        return None

    @property
    def last_step(self) -> PerTrial | None:
        """The step aₙ of the latest update, if it took one."""
        return None


class SteeringTracker(Tracker):
    """A tracker that keeps a direction `x`, first found by the coarse sweep, and aims at it."""

    x: Directions
    #: Pilots since the estimate was last placed.
    n: int | Counts = 0
    _step: PerTrial | None = None

    def start(self, pilots: Complexes) -> None:
        self.x = coarse_estimate(self.setup, pilots)
        self.place(self.x)

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        """Start afresh from `x`, in the trials picked by `where`."""
        self.x = np.where(where, x, self.x)
        self.n = 0 if where is True else np.where(where, 0, self.n)

    def probe(self) -> Steered:
        return Steered(self.x, self.setup.tracking_antennas, self.setup.tracking_rows)

    @property
    def estimate(self) -> Directions:
        return self.x

    @property
    def last_step(self) -> PerTrial | None:
        return self._step

    def next_step(self) -> PerTrial:
        """Count a pilot and give its step."""
        self.n = self.n + 1
        self._step = self.step_for(self.n)
        return self._step

    def step_for(self, n: int | Counts) -> PerTrial:
        """The step of the nth pilot: aₙ = α, or α/(n + N₀) if steps diminish."""
        setup = self.setup
        # A plain float would take on y's single precision, and one step per trial would not.
        alpha = setup.step_scale * np.float64(theory.best_step(setup.subarray))
        return alpha / (n + setup.step_offset) if setup.diminishing else alpha

    def confine(self, x: Directions) -> Directions:
        """[x]₋₁¹. With `edge` at wrap, x first moves to an alias inside [−1, 1], if it has one.

        On a rectangle that is done to u and to v, and u² + v² is then held to 1.
        """
        if self.setup.array.rows > 1 and x.dtype.kind == "c":
            return nearest_visible(
                joined([SteeringTracker.confine(self, part) for part in parts(x)])
            )
        if (beams := self.setup.fixed_beams) is not None:
            return x.clip(beams[0], beams[-1])
        if self.setup.wrap:
            period = self.setup.array.period
            alias = x - np.sign(x) * period * np.ceil(np.maximum(np.abs(x) - 1, 0) / period)
            x = np.where(np.abs(alias) <= 1, alias, x)
        return np.minimum(np.maximum(x, -1.0), 1.0)


def keeps_uncertainty(kind: type[Tracker]) -> bool:
    return kind.uncertainty is not Tracker.uncertainty


def coarse_estimate(setup: Setup, pilots: Complexes) -> Directions:
    """x̂₀: the best of M₀ even directions on each axis, given the codebook's pilots."""
    if (beams := setup.fixed_beams) is not None:  # their pilots have no phase to interpolate by
        return beams[np.abs(pilots).argmax(axis=1)]
    return best_direction(setup.front_end, pilots, setup.sweep_oversampling)
