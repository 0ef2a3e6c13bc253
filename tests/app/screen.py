"""What the player would show of a page, read as a test reads a browser's `Tab`."""

import re

import numpy as np

from tests.app.page import Page


class Screen(Page):
    """A page with a slot on screen."""

    def __init__(self, query=""):
        self.cursor, self._sweep = 0, None
        super().__init__(query)

    def ask(self, slot, count=0, *gestures, **more):
        batches = super().ask(slot, count, *gestures, **more)
        for batch in batches:
            if batch.get("restart") or batch["sweep"]:
                self.cursor, self._sweep = batch["first"], batch["sweep"]
            if batch["placed"]:
                self._sweep = None
        return batches

    def press(self, label):
        super().press(label)
        self.ask(self.cursor)

    def skip(self, slots):
        """Go this many slots on, or to the run's end."""
        wanted, self._sweep = self.cursor + slots, None
        while max(self.poses) < wanted and self.ask(self.cursor, wanted - max(self.poses)):
            pass
        self.cursor = min(wanted, max(self.poses))

    def step(self):
        self.skip(1)

    def sweep_seconds(self):
        """How long the sweep stays on screen, as `player/clock.js` has it."""
        speed = self.session.layout.speed.value
        return np.clip(self._sweep["count"] / speed, 1.1, 2.5) if self._sweep else 0

    def at_end(self):
        return self.latest["finished"] and self.cursor == max(self.poses)

    def numbers(self):
        return self._readout("numbers")[1]

    def scores(self):
        html, cells = self._readout("scores")
        names = re.findall(r'data-tracker="[^"]+" class="">.*?<span>(.*?)</span>', html)
        names += re.findall(r'<tr class="pinned">.*?</i>(.*?)</th>', html)
        return dict(zip(names, np.reshape(cells[:-1], (-1, 3)), strict=True))

    def figures(self, plot):
        html, (_remark, _warning, *cells) = self._readout(f"{plot}/notes")
        foot = html.partition('<ul class="foot">')[2]
        labels = [re.sub("<.*?>", "", item).strip() for item in re.findall("<li>(.*?)</li>", foot)]
        return dict(zip(labels, cells, strict=True))

    def remark(self, plot):
        return self._readout(f"{plot}/notes")[1][0]

    def drawn(self, key):
        """A table's columns in the slot on screen, with the rows of all its pieces."""
        batch, i = self.poses[self.cursor]
        columns = {}
        for piece in batch["tables"][key]["pieces"]:
            values = {}
            for name, column in piece.items():
                values |= _in_slot(name, column, i)
            count = next((len(value) for value in values.values() if isinstance(value, list)), 1)
            for name, value in values.items():
                rows = value if isinstance(value, list) else [value] * count
                columns.setdefault(name, []).extend(rows)
        return columns

    def now(self, plot, name):
        batch, i = self.poses[self.cursor]
        return as_drawn(batch["tables"][f"{plot}/traces"], i)[name]

    def _readout(self, key):
        batch, i = self.poses[self.cursor]
        table = batch["tables"][key]
        return table["html"], _in_slot("cells", table["cells"], i)["cells"]


def as_drawn(traces, i):
    """By name, the height of each line of a plot over time, in row `i` of its batch."""
    value = traces["value"]
    return {
        name: (traces["raw"] if row in value["raw_rows"] else value["values"])[i, row]
        for row, name in enumerate(traces["name"])
    }


def _in_slot(name, column, i):
    """A column's values in row `i` of its batch, and those of the columns that it adds."""
    match column:
        case np.ndarray():
            return {name: _entry(column, i).tolist()}
        case {"kind": "Array", "values": texts}:
            return {name: _entry(texts, i)}
        case {"kind": "Gliding" | "Recent", "values": values}:
            return {name: _entry(values, i).tolist()}
        case {"kind": "Either", "flags": flags, "yes": yes, "no": no}:
            return {name: [yes if flag else no for flag in _entry(flags, i)]}
        case {"kind": "Periodic", "curves": [curve], "period": period}:
            levels = _entry(curve["rows"], i) * curve["scale"]
            x = _entry(curve["shift"], i) + period * np.arange(len(levels)) / len(levels)
            return {name: [levels], "deg": [np.degrees(np.arcsin((x + 1) % 2 - 1))]}
    return {name: column}


def _entry(values, i):
    """What is the same in every slot has only one entry."""
    return values[min(i, len(values) - 1)]
