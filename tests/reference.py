"""What a page must show, from the engine's own run of all that was done to it.

It shares nothing with the page's bookkeeping: each question is answered by a new run from slot 0.
"""

import csv
import io
import math
from operator import methodcaller
from types import SimpleNamespace

import numpy as np
import pytest

from beamcore import Simulation
from beamcore.trackers import TRACKERS

SETTINGS = {
    "snr_db": [-10, 0, 10, 25],
    "antennas": [8, 12, 16],
    "omega": [0, 0.01, 0.04],
    "step_scale": [0.3, 1, 2.5],
    "phase_error_deg": [0, 40],
}


def another_value(rng, scenario, choices=SETTINGS):
    key = rng.choice(list(choices))
    return key, rng.choice([value for value in choices[key] if value != getattr(scenario, key)])


class Reference:
    def __init__(self, scenario):
        self._start = self.scenario = scenario
        #: Each slot after which something was done, the deed, and whether scores start afresh.
        self._deeds = []
        self._sweeps = 0

    def change(self, slot, **settings):
        self.touch(slot)
        self.scenario = self.scenario.replace(**settings)
        self._deeds.append((slot, methodcaller("retune", self.scenario), True))

    def sweep(self, slot):
        self.touch(slot)
        self._sweeps += 1
        self._deeds.append((slot, methodcaller("sweep", take=self._sweeps), True))

    def drag(self, slot, angle_deg):
        self.touch(slot)
        self._deeds.append((slot, methodcaller("move_mobile", angle_deg), False))

    def touch(self, slot):
        """A deed in the past replaces what followed, under the settings as they now are."""
        self._deeds = [deed for deed in self._deeds if deed[0] <= slot]
        if self.at(slot).scenario != self.scenario:
            self._deeds.append((slot, methodcaller("retune", self.scenario), True))

    def at(self, slot):
        simulation, slots, since, lost = Simulation(self._start), [], 0, set()
        for number in range(slot + 1):
            if number:
                slots.append(simulation.step())
                lost |= {name for name, own in slots[-1].trackers.items() if not own.locked[0]}
            for _, deed, afresh in (deed for deed in self._deeds if deed[0] == number):
                before = dict(simulation.receivers)
                deed(simulation)
                lost = {name for name in lost if simulation.receivers.get(name) is before[name]}
                since = number if afresh else since
        return SimpleNamespace(
            scenario=simulation.scenario,
            capacity=simulation.capacity,
            now=simulation.read(),
            slots=slots,
            counted=slots[since:] or [simulation.read()],
            lost=lost,
        )


def number(text):
    return float(text.replace("−", "-").rstrip("%° dB"))


def check_table(cells, state):
    """`cells` are the share, the RMS error and the lock of each tracker, in the table's order."""
    running = [name for name in TRACKERS if name in state.now.trackers]
    assert len(cells) == 3 * len(running)
    for row, name in enumerate(running):
        share, rms, lock = cells[3 * row : 3 * row + 3]
        readings = [slot.trackers[name] for slot in state.counted]
        rate = np.mean([reading.rate for reading in readings])
        assert number(share) == pytest.approx(100 * rate / state.capacity, abs=0.051)
        error = np.sqrt(np.mean([reading.error_deg**2 for reading in readings]))
        assert number(rms) == pytest.approx(error, abs=0.006 if error < 9.99 else 0.51)
        if state.now.trackers[name].locked[0]:
            assert lock == ("was lost" if name in state.lost else "✓ locked")
        else:
            assert lock in ("✕ lost", "aliased")


def check_traces(text, state):
    rows = list(csv.DictReader(io.StringIO(text)))
    shown = {(int(row["slot"]), row["tracker"]): row for row in rows}
    assert len(shown) == len(rows) == sum(len(slot.trackers) for slot in state.slots)
    for slot in state.slots:
        for name, reading in slot.trackers.items():
            row = shown[slot.number, name]
            own = {key: getattr(reading, key)[0] for key in ("estimate_deg", "rate", "mse_h")}
            # A turn by so many degrees rounds its last bit differently here and on the page.
            for key, value in (own | {"true_deg": slot.true_deg[0]}).items():
                assert math.isclose(float(row[key]), value, rel_tol=1e-8, abs_tol=1e-10), key
