"""A simulation is copied at every checkpoint. What never changes in it is shared instead."""

from typing import Any, Self


class Unchanging:
    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
