"""A table of sweeps as numbers, before it is known what its columns are."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from beamcore.errors import quoted
from beamcore.physics.types import Counts, Reals


@dataclass(frozen=True, eq=False)
class Sheet:
    """Text stands in `values` as its place among the column's `labels`, which are in order."""

    names: list[str]  #: empty without a header
    values: Reals  #: (rows, columns), with NaN for a blank
    labels: dict[int, list[str]] = field(default_factory=dict)
    #: For a column, the refusal of its first cell that is no number. It matters only among powers.
    flaws: dict[int, str] = field(default_factory=dict)
    #: The words around the table, which may give the powers' unit.
    remarks: str = ""

    def title(self, column: int) -> str:
        """The column's name, or else its number."""
        return (self.names and self.names[column]) or f"column {column + 1}"

    def quote(self, column: int) -> str:
        return (
            quoted(self.names[column]) if self.names and self.names[column] else self.title(column)
        )

    def quote_span(self, columns: Sequence[int]) -> str:
        first, last = columns[0], columns[-1]
        if first == last:
            return self.quote(first)
        if self.names:
            return f"{self.quote(first)} to {self.quote(last)}"
        return f"columns {first + 1:,} to {last + 1:,}"

    def cell(self, column: int, value: float) -> str:
        return self.labels[column][int(value)] if column in self.labels else f"{value:.12g}"

    def at(self, rows: Counts) -> "Sheet":
        return replace(self, values=self.values[rows])
