"""A channel that was measured: each beam's power in each sweep, and nothing more."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from beamcore.io.sweeps import MeasuredSweeps
from beamcore.physics.array import FixedBeams
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.types import Complexes, Counts, Flags, Reals
from beamcore.simulation.batch import Batch
from beamcore.simulation.channel import Channel
from beamcore.simulation.channel_state import ChannelState, Pilot
from beamcore.simulation.motion import Motion, SweepReplay


@dataclass(frozen=True, eq=False)
class MeasuredSweep(ChannelState):
    """One measured sweep as a channel state. The mobile's direction is that of the best beam."""

    #: Linear, of shape (rows, beams).
    powers: Reals = field(kw_only=True)
    #: Whether the sweep counts. The first of a pass does not, as trackers measure all its beams.
    scored: Flags = field(kw_only=True)

    @property
    def array(self) -> FixedBeams:
        assert isinstance(self.front_end.array, FixedBeams)
        return self.front_end.array

    @property
    def powers_db(self) -> Reals:
        return 10 * np.log10(self.powers)

    def beam_index(self, beam: Beam) -> Counts:
        """Which of the fixed beams stands in for this one, in each row."""
        return self.array.nearest(
            beam.direction if isinstance(beam, Steered) else self.array.peak(beam)
        )

    def realize(self, beam: Beam) -> Steered:
        """The codebook beam that takes the place of a requested beam."""
        return Steered(self.array.codebook[self.beam_index(beam)])

    def measure(self, beam: Beam, noise: Complexes, out: Complexes | None = None) -> Pilot:
        return super().measure(self.realize(beam), noise, out)

    def receive(self, beam: Beam) -> Complexes:
        return np.sqrt(self.gain(beam)).astype(np.complex64)

    def gain(self, beam: Beam) -> Reals:
        return self.powers[np.arange(len(self.powers)), self.beam_index(beam)]

    @cached_property
    def perfect_gain(self) -> Reals:
        return self.powers.max(axis=1)


class MeasuredChannel(Channel):
    """Hands out the sweeps as they were measured. No setting of the channel acts on them."""

    def retune(self, batch: Batch) -> None:
        super().retune(batch)
        self.front_end = FrontEnd(SweepReplay.beams_of(batch.scenario))

    def advance(self, slot: int) -> None:
        pass

    def is_blocked(self, slot: int) -> bool:
        return False

    def _build(self, motion: Motion, blocked: bool) -> MeasuredSweep:
        assert isinstance(motion, SweepReplay)
        rows = len(motion.x)
        powers = np.broadcast_to(motion.powers, (rows, len(motion.powers)))
        scored = np.full(rows, motion.scored)
        return MeasuredSweep(self.front_end, motion.x[None], powers=powers, scored=scored)


def typical_depth_db(sweeps: MeasuredSweeps) -> float:
    """The span from the weakest beam to the strongest, which nine sweeps in ten stay within."""
    some = sweeps.powers[:: len(sweeps.powers) // 200 + 1]
    return float(np.percentile(10 * np.log10(some.max(axis=1) / some.min(axis=1)), 90))


def overview(sweeps: MeasuredSweeps, most: int) -> Reals:
    """At most `most` evenly spaced sweeps, scaled so that the best beam is 1 and a weak beam 0."""
    some = sweeps.powers[:: -(-len(sweeps.powers) // most)]
    levels_db = 10 * np.log10(some / some.max(axis=1, keepdims=True))
    return (1 + levels_db / max(typical_depth_db(sweeps), 1)).clip(0).astype(np.float32)


def baseline_labels(sweeps: MeasuredSweeps) -> dict[str, str]:
    """The labels of two baselines that need no tracker, with their pilots per sweep."""
    return {
        "first-beam": "Keep the first beam (no pilots)",
        "previous-best": f"Best of the previous sweep ({sweeps.powers.shape[1]} pilots)",
    }


def baseline_losses_db(sweeps: MeasuredSweeps) -> dict[str, Reals]:
    """Each baseline's loss against the best beam in every sweep, or NaN in the first of a pass."""
    powers, numbers = sweeps.powers, np.arange(len(sweeps.powers))
    best = powers.argmax(axis=1)
    first = np.maximum.accumulate(np.where(sweeps.opens_pass, numbers, 0))
    losses = 10 * np.log10(
        powers[numbers, best] / powers[numbers, [best[first], best[numbers - 1]]]
    )
    losses[:, sweeps.opens_pass] = np.nan
    return dict(zip(baseline_labels(sweeps), losses, strict=True))
