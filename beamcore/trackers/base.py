"""The tracker interface: choose a pilot beam, receive the pilot, and give an estimate.

The array has N rows of M antennas. A direction is x = sin θ on a linear array, and the complex
number u + jv on a planar array.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from beamcore import theory
from beamcore.physics.array import AntennaArray, FixedBeams
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.directions import joined, nearest_visible, parts
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.hybrid import ChainOutputs
from beamcore.physics.randomness import Randomness
from beamcore.physics.types import Complexes, Counts, Directions, Flags, PerTrial, Reals
from beamcore.trackers.coarse_sweep import best_direction
from beamcore.trackers.parameters import make_readable


@dataclass(frozen=True, eq=False)
class Setup:
    """Everything that a tracker may know. It holds no information about the mobile's direction.

    A tracker's `setup` is replaced whenever a setting changes. `snr`, `step_scale` and
    `step_offset` are each a number, or an array of shape (trials,).
    """

    #: The nominal array with its taper, all of which the data beam uses.
    array: AntennaArray
    #: The length of the leading axis of every array that the tracker takes or gives.
    trials: int
    #: The antennas in each row that a `SteeringTracker` uses for its pilots.
    tracking_antennas: int
    #: The directions per codebook beam, on each axis, among which the coarse sweep chooses.
    sweep_oversampling: int
    #: ρ, the SNR at one antenna, as a power ratio and not in dB.
    snr: PerTrial
    #: α/α*, the step size as a multiple of `theory.best_step`.
    step_scale: PerTrial
    #: N₀ in the diminishing step α/(n + N₀), in pilots.
    step_offset: PerTrial
    #: Whether the step diminishes. Otherwise it is the constant α.
    diminishing: bool
    #: Whether an estimate outside [−1, 1] moves to an alias inside, before it is clipped.
    wrap: bool
    #: Whether the mobile and the channel's phase are constant. The paper then lets least squares
    #: and compressed sensing use all past pilots.
    stationary: bool
    #: The tracker's own random numbers, which are independent of the motion and the noise.
    random: Randomness
    #: The channel's phase and fading are constant over blocks of this many slots, from slot 1.
    coherence_slots: int = 1
    #: The number of slots that had passed when this setup was made.
    slots_before: int = 0
    #: The rows that a `SteeringTracker` uses for its pilots.
    tracking_rows: int = 1
    #: The slots from a pilot to the middle of the interval in which its data beam is held.
    #: A tracker that estimates a velocity may point its data beam this far ahead.
    lead_slots: float = 0.0
    #: The resolution of the phase shifters in bits, or 0 for ideal phase shifters.
    phase_bits: int = 0
    #: K, the number of RF chains.
    rf_chains: int = 1

    @property
    def fixed_beams(self) -> Reals | None:
        """On measured sweeps, x of each available beam, of shape (beams,). Otherwise None.

        No noise is added to measured sweeps, so `snr` is then infinite.
        """
        return self.array.codebook if isinstance(self.array, FixedBeams) else None

    @cached_property
    def subarray(self) -> AntennaArray:
        """The elements that receive the pilots of a `SteeringTracker`."""
        spacing, taper = self.array.spacing, self.array.taper
        return AntennaArray(self.tracking_antennas, spacing, rows=self.tracking_rows, taper=taper)

    @cached_property
    def front_end(self) -> FrontEnd:
        """The nominal front end. Its `weights(beam)` have phases quantised to `phase_bits`.

        It has none of the real front end's element errors, and knows of no interferer.
        """
        return FrontEnd(self.array, self.phase_bits, rf_chains=self.rf_chains)


class Tracker:
    """The interface of every tracker. One object runs all trials, along its arrays' leading axis.

    The start-up sweep measures one `sweep_beam` for each codebook beam, and passes the pilots to
    `start`. After that, each slot calls `probe` once and then `observe` once. A subclass must
    define `name`, `start`, `probe`, `observe` and `estimate`.

    A class attribute such as `gain = param.Number(0.3, bounds=(0, 1), doc="…")` is the setting
    NAME.gain. The tracker reads its value as `self.gain`.
    """

    #: The name in scenarios and on the command line, such as "beam-pair".
    name: ClassVar[str] = ""
    #: The name in plots.
    label: ClassVar[str] = ""
    #: "paper", "ours" or "plug-in".
    origin: ClassVar[str] = "plug-in"
    #: The tracker's position in lists, which also selects its colour.
    order: ClassVar[int] = 100
    #: Whether the tracker uses the phase of y. One that uses only |y| works at any channel phase.
    needs_phase: ClassVar[bool] = True
    #: Whether the tracker handles a planar array itself. Otherwise two instances run in alternate
    #: slots, on the first row and on the first column, and each sees a linear array.
    both_axes: ClassVar[bool] = False
    #: Whether the tracker takes the outputs of all RF chains, through `observe_chains`. Otherwise
    #: `observe` is given their mix.
    all_chains: ClassVar[bool] = False
    #: A scenario that gives the tracker fewer RF chains is refused.
    fewest_chains: ClassVar[int] = 1
    #: Whether the step settings affect the tracker.
    uses_step: ClassVar[bool] = False
    #: Whether the estimate is the data beam's peak, which is then computed only on demand.
    estimates_by_peak: ClassVar[bool] = False
    #: The approximate work of one slot relative to Algorithm 1, and the work that each antenna
    #: and each RF chain adds. They set the size of a block of trials, and the limit on a job.
    cost: ClassVar[float] = 1
    cost_per_antenna: ClassVar[float] = 0
    #: On a planar array it is squared, as a grid of directions is.
    cost_per_chain: ClassVar[float] = 0

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        make_readable(cls)

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    def sweep_beam(self, m: int) -> Beam:
        """The beam for pilot m = 0…MN−1 of the start-up sweep. The default is codebook beam m."""
        return Steered(np.broadcast_to(self.setup.array.codebook[m], self.setup.trials))

    def start(self, pilots: Complexes) -> None:
        """Initialise from the start-up sweep's complex pilots, of shape (trials, beams)."""
        raise NotImplementedError("a tracker must define start(self, pilots)")

    def probe(self) -> Beam:
        """The beam w for this slot's pilot.

        It is `Steered`, with directions of shape (trials,), or `Weighted`, with weights of shape
        (trials, MN) and ‖w‖ = 1.
        """
        raise NotImplementedError("a tracker must define probe(self)")

    def observe(self, y: Complexes) -> None:
        """Update from this slot's complex pilot y = wᴴh + z/√ρ, of shape (trials,)."""
        raise NotImplementedError("a tracker must define observe(self, y), or set all_chains")

    def observe_chains(self, outputs: ChainOutputs) -> None:
        """With `all_chains`, this takes the place of `observe`."""
        raise NotImplementedError("with all_chains, define observe_chains(self, outputs)")

    @property
    def estimate(self) -> Directions:
        """x̂, of shape (trials,): the estimate of sin θ, or of u + jv on a planar array."""
        raise NotImplementedError("a tracker must define estimate")

    @property
    def data_beam(self) -> Beam:
        """The beam for this slot's data. The default steers the whole array to `estimate`."""
        return Steered(self.estimate)

    @property
    def channel_estimate(self) -> Complexes | None:
        """ĥ, of shape (trials, MN). None means that ĥ is the steering vector a(x̂)."""
        return None

    @property
    def uncertainty(self) -> Directions | None:
        """The standard deviation of x̂ in units of x, of shape (trials,), or None if there is none.

        On a planar array it is σᵤ + jσᵥ.
        """
        return None

    @property
    def particles(self) -> tuple[Directions, Reals] | None:
        """The posterior as values of x and their weights, each of shape (trials, K), or None.

        The caller may keep these arrays, so the tracker must not change them afterwards.
        """
        return None

    @property
    def last_step(self) -> PerTrial | None:
        """The step size aₙ of this slot's update, as a number or of shape (trials,), or None."""
        return None


class SteeringTracker(Tracker):
    """A tracker that keeps one direction `x`, and steers its pilot and data beams to it.

    The coarse sweep gives the first `x`. A subclass must define `name` and `observe`.
    """

    #: The estimate x̂, of shape (trials,).
    x: Directions
    #: The number of steps since the last `place`, as a number or of shape (trials,).
    n: int | Counts = 0
    _step: PerTrial | None = None

    def start(self, pilots: Complexes) -> None:
        """Set `x` by the coarse sweep, from pilots of shape (trials, beams)."""
        self.x = coarse_estimate(self.setup, pilots)
        self.place(self.x)

    def place(self, x: Directions, where: Flags | bool = True) -> None:
        """Restart from `x` in the trials that `where` selects. Both have shape (trials,).

        A subclass extends this method to reset its own state.
        """
        self.x = np.where(where, x, self.x)
        self.n = 0 if where is True else np.where(where, 0, self.n)

    def probe(self) -> Beam:
        """The subarray's beam, steered to `x`."""
        return Steered(self.x, self.setup.tracking_antennas, self.setup.tracking_rows)

    @property
    def estimate(self) -> Directions:
        """`x`, of shape (trials,)."""
        return self.x

    @property
    def last_step(self) -> PerTrial | None:
        """The latest result of `next_step`, or None."""
        return self._step

    def next_step(self) -> PerTrial:
        """Increase `n` by 1 and return the step size aₙ, as a number or of shape (trials,)."""
        self.n = self.n + 1
        self._step = self.step_for(self.n)
        return self._step

    def step_for(self, n: int | Counts) -> PerTrial:
        """The step size aₙ = α, or α/(n + N₀) if steps diminish, in units of x per unit of y."""
        setup = self.setup
        # A Python float would take y's single precision, but an array of steps would not.
        alpha = setup.step_scale * np.float64(theory.best_step(setup.subarray))
        return alpha / (n + setup.step_offset) if setup.diminishing else alpha

    def confine(self, x: Directions) -> Directions:
        """[x]₋₁¹: directions of shape (trials,), projected onto the visible region.

        With `setup.wrap`, x first moves to an alias inside [−1, 1], if it has one. On a planar
        array, u and v are each confined, and then u² + v² is limited to 1. On measured sweeps,
        x is limited to the span of the beams.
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
    """Whether a tracker class overrides `uncertainty`."""
    return kind.uncertainty is not Tracker.uncertainty


def needs_only_power(kind: type[Tracker]) -> bool:
    """Whether a tracker uses only |y|. The outputs of several chains hold phase differences."""
    return not (kind.needs_phase or kind.all_chains)


def coarse_estimate(setup: Setup, pilots: Complexes) -> Directions:
    """x̂₀: the best of M₀ evenly spaced directions on each axis, given the codebook's pilots."""
    if (beams := setup.fixed_beams) is not None:  # interpolation would need the pilots' phases
        return beams[np.abs(pilots).argmax(axis=1)]
    return best_direction(setup.front_end, pilots, setup.sweep_oversampling)
