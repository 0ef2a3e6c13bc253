"""The types that annotate the engine."""

from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Flags: TypeAlias = NDArray[np.bool_]
Counts: TypeAlias = NDArray[np.integer[Any]]

#: x = sin θ for a linear array. For a planar array they are complex: u + jv.
Directions: TypeAlias = NDArray[Any]

#: One number for all trials, or one for each.
PerTrial: TypeAlias = float | Reals


class Immutable:
    """A simulation is copied at every checkpoint. Objects of this class are shared instead."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
