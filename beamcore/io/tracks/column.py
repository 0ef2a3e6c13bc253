"""One column of a track: its cells as text, and as numbers."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.io.tables.numbers import NumberParser
from beamcore.io.track import TrackReading
from beamcore.physics.types import Reals

_LARGEST = 1e20  # above any time in nanoseconds, and far below overflow
_SAMPLE = 2000


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: list[str] = field(repr=False)
    #: Each cell's line in a table. A GPX file has none.
    lines: list[int] | None = field(default=None, repr=False)

    def sample(self) -> list[str]:
        """A few cells from all along the column."""
        return [cell.strip() for cell in self.cells[:: 1 + len(self.cells) // _SAMPLE]]

    def numbers(self, marks: str, reading: TrackReading) -> tuple[Reals, list[str]]:
        """The values, with NaN for none, and any unit that the cells state."""
        parser, values = NumberParser(marks), None
        with suppress(ValueError):  # the quick way, for plain numbers with none missing
            values = np.array(self.cells, float) if "." in marks else None
        if values is None:
            values = np.array(list(map(parser, self.cells)), float)
        if len(parser.units) > 1:
            raise InputError(
                f"The cells of {quoted(self.name)} mix {' and '.join(sorted(parser.units))}. "
                "Give them all in one unit."
            )
        self.check_read(values, "a number", reading)
        return np.where(np.abs(values) < _LARGEST, values, np.nan), list(parser.units)

    def check_read(self, values: Reals, what: str, reading: TrackReading) -> None:
        """Let a stray garbled cell pass with a note, but not a spelling that is not understood."""
        unread = np.flatnonzero(np.isnan(values)).tolist()
        garbled = [k for k in unread if set(self.cells[k].replace("/0!", "")) & set("0123456789")]
        if not garbled:
            return
        place = f"Line {self.lines[garbled[0]]:,}" if self.lines else f"Point {garbled[0] + 1:,}"
        cause = (
            f"{place} has {quoted(self.cells[garbled[0]])} under {quoted(self.name)}, which is not "
            f"{what}. There are {len(garbled):,} such cells in all."
        )
        if self.lines and len(garbled) > 1 + len(values) // 100:
            remedy = "Mend them, or choose another column with `track_columns`."
            raise InputError(f"{cause} {remedy}", "track_columns")
        reading.note(f"{cause} They count as blank.")
