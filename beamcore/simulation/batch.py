"""The runs that a simulation steps side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from beamcore.physics.randomness import Randomness
from beamcore.physics.types import Immutable, PerTrial, Reals
from beamcore.scenario.settings import Scenario


@dataclass(frozen=True, eq=False)
class Batch(Immutable):
    """A range of a scenario's trials, repeated `copies` times. Each is one row of the state.

    `varied` gives a per-trial setting one value in each row. That is how the points of a parameter
    sweep share one pass through the slot loop.
    """

    scenario: Scenario
    trials: range
    copies: int = 1
    varied: Mapping[str, Reals] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.trials) * self.copies

    def __getitem__(self, key: str) -> PerTrial:
        """A per-trial setting: its value in each row, or the one that all share."""
        return self.varied[key] if key in self.varied else getattr(self.scenario, key)

    def randomness(self, name: str) -> Randomness:
        return Randomness(self.scenario.seed, self.trials, self.copies, name)
