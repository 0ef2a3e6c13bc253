"""What is remembered of a run's recent slots, for totals, scales, marks and the replay."""

import time
from collections import defaultdict
from typing import NamedTuple

import numpy as np

#: The slots that a page keeps for scrubbing and downloads.
HISTORY = 2000
#: The most slots that a page may hold ahead of the screen.
LOOKAHEAD = 1500
#: The most that one viewer's batches may take. A replay of a very large array is so cut short.
MAX_RECORDING_BYTES = 16_000_000
#: Changes of one setting that follow each other within this time are one move of its control.
_ONE_MOVE_S = 0.5


class Mark(NamedTuple):
    """Something that was done to the run after `slot`."""

    slot: int
    #: The words for each setting that was changed there, and for each other deed.
    parts: dict[str, str]
    made_at: float

    @property
    def text(self) -> str:
        return ", ".join(self.parts.values())


class RecordedBatch(NamedTuple):
    first: int
    packed: bytes
    #: Whether it is a snapshot that the next snapshot of the same slot replaces.
    replaceable: bool


class History:
    def __init__(self) -> None:
        self.marks: list[Mark] = []
        self.batches: list[RecordedBatch] = []
        self._series: dict[str, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
        self._thinned: dict[str, list[np.ndarray]] = defaultdict(list)

    def write(self, key: str, slots: np.ndarray, values: np.ndarray) -> None:
        pieces = self._series[key]
        pieces.append((slots, values))
        while pieces[0][0][-1] < slots[-1] - HISTORY - LOOKAHEAD:
            del pieces[0]

    def read(self, key: str, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
        """The slots from `first` to `last` that have a value, and those values."""
        pieces = [p for p in self._series[key] if p[0][-1] >= first and p[0][0] <= last]
        if not pieces:
            return np.zeros(0, int), np.zeros(0)
        slots, values = (np.concatenate(part) for part in zip(*pieces, strict=True))
        wanted = (first <= slots) & (slots <= last)
        return slots[wanted], values[wanted]

    def thinned(self, key: str, rows: np.ndarray) -> np.ndarray:
        """Add rows that start with their slot. Give all since slot 1, thinned for a log axis."""
        kept = self._thinned[key]
        kept.extend(row for row in rows if row[0] > 1.02 * (kept[-1][0] if kept else 0))
        return np.array(kept).reshape(-1, rows.shape[1])

    def mark(self, slot: int, parts: dict[str, str]) -> Mark:
        """Add to the mark of this slot, and give it."""
        earlier, here, now = [], {}, time.monotonic()
        for mark in self.marks:
            if mark.slot == slot:
                here = mark.parts
            elif now - mark.made_at < _ONE_MOVE_S:
                rest = {key: words for key, words in mark.parts.items() if key not in parts}
                earlier += [mark._replace(parts=rest)] if rest else []
            elif slot - mark.slot <= HISTORY + LOOKAHEAD:
                earlier.append(mark)
        self.marks = [*earlier, Mark(slot, here | parts, now)]
        return self.marks[-1]

    def record(self, batch: RecordedBatch) -> None:
        if self.batches and self.batches[-1].replaceable and batch.first <= self.batches[-1].first:
            self.batches.pop()
        self.batches.append(batch)
        size = sum(len(kept.packed) for kept in self.batches)
        while len(self.batches) > 1 and (
            size > MAX_RECORDING_BYTES or self.batches[1].first < batch.first - HISTORY - LOOKAHEAD
        ):
            size -= len(self.batches.pop(0).packed)

    def recorded(self, last: int) -> bytes:
        """The packed batches that hold the last `HISTORY` slots up to `last`."""
        firsts = [batch.first for batch in self.batches]
        oldest = max((first for first in firsts if first < last - HISTORY), default=0)
        return b"".join(batch.packed for batch in self.batches if oldest <= batch.first <= last)

    def until(self, slot: int) -> "History":
        """A copy without the slots after `slot`, and without the batches."""
        past = History()
        past.marks = self.marks
        past._series.update({key: list(pieces) for key, pieces in self._series.items()})
        past._thinned.update({key: list(kept) for key, kept in self._thinned.items()})
        past.cut(slot)
        return past

    def cut(self, slot: int) -> None:
        """Forget every slot after `slot`."""
        self.marks = [mark for mark in self.marks if mark.slot <= slot]
        self.batches = [batch for batch in self.batches if batch.first <= slot]
        for pieces in self._series.values():
            while pieces and pieces[-1][0][0] > slot:
                pieces.pop()
            if pieces:
                slots, values = pieces[-1]
                pieces[-1] = slots[slots <= slot], values[slots <= slot]
        for kept in self._thinned.values():
            while kept and kept[-1][0] > slot:
                kept.pop()
