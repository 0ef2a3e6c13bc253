"""Names for the array types that annotate the engine."""

from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Flags: TypeAlias = NDArray[np.bool_]
Counts: TypeAlias = NDArray[np.integer[Any]]

#: x = sin θ for a line. For a rectangle they are complex: u + jv, with u across and v up.
Directions: TypeAlias = NDArray[Any]

#: One number for all trials, or one for each.
PerTrial: TypeAlias = float | Reals


class Immutable:
    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
