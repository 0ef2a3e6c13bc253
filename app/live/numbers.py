"""One slot in numbers, for the strip under a paused run."""

from html import escape
from typing import Any

import numpy as np

from beamcore import AntennaArray, Steered
from beamcore.physics import to_degrees
from beamcore.simulation import Pilot, first_trial
from beamcore.trackers import TRACKERS

from ..ui.glossary import with_glossary
from ..ui.wording import signed
from .columns import Table, texts
from .frames import Frames

_BLANKS = {"+nan°": "its own weights", "nan → ": "", " (+nan)": "", "nan": "none"}


def slot_in_numbers(frames: Frames) -> Table:
    if not (reading := frames.trackers.get(frames.focus)):
        return {"html": "", "cells": []}
    label, estimates, pilots = TRACKERS[frames.focus].label, reading.estimate, frames.pilots
    key, first = f"estimate of {frames.focus}", frames.numbers[0]
    if frames.measured:
        return _measured(frames, label)
    if frames.subject == "crowd":
        return _crowd(frames, label)
    if frames.scenario.planar:
        return _planar(frames, label)
    if not frames.scenario.tracked:
        aim = reading.estimate_deg, frames.slots.true_deg, reading.loss_db
        cells = texts(["%+.1f°", "%+.1f°", "%.1f dB"], *aim)
        return {"html": _terms("Data beam", "Mobile", "Below a perfect aim"), "cells": cells}
    if frames.placed or not all(pilots):
        frames.history.write(f"placed {key}", frames.numbers[-1:], estimates[-1:])
        cells = texts(["ready for its next pilot", "%.4f"], estimates)
        return {"html": _terms(label, "Estimate x̂"), "cells": cells}
    earlier = [frames.history.read(k, first - 1, first - 1)[1] for k in (key, f"placed {key}")]
    before = np.r_[np.r_[np.nan, *earlier][-1], estimates[:-1]]
    if not frames.snapshot:
        frames.history.write(key, frames.numbers, estimates)
    received = np.array([pilot.y.item(0) for pilot in pilots if pilot], complex)
    steps = first_trial([None]) if reading.step is None else reading.step
    stepping = bool(np.isfinite(steps).any())
    pilot = "%+.2f°", "%.3f %+.3fj", "%+.3f"
    columns: list[Any] = [
        to_degrees(frames.pilot_aims),
        received.real,
        received.imag,
        received.imag,
    ]
    step = ["%.3g"] if stepping else []
    columns += [*([steps] if stepping else []), before, estimates, estimates - before]
    cells = texts([*pilot, *step, "%.4f → %.4f (%+.4f)"], *columns, blanks=_BLANKS)
    terms = f"{label}’s pilot", "y", "Im y", *(["Step aₙ"] if stepping else []), "Estimate x̂"
    return {"html": _terms(*terms), "cells": cells}


def sweep_in_numbers(frames: Frames) -> Table:
    count = len(frames.sweep_pilots)
    return {"html": _terms("Sweep"), "cells": texts([f"beam %d of {count}"], np.arange(count) + 1)}


def _measured(frames: Frames, label: str) -> Table:
    reading = frames.trackers[frames.focus]
    columns = to_degrees(frames.pilot_aims), reading.estimate_deg, frames.slots.true_deg
    formats = [*["%+.1f°"] * 3, "%.2f dB"]
    cells = texts(formats, *columns, reading.loss_db, blanks={"+nan°": "the whole sweep"})
    html = _terms(f"{label}’s pilot", "Estimate", "Best beam", "Loss")
    return {"html": html, "cells": cells}


def _planar(frames: Frames, label: str) -> Table:
    """Each direction is an azimuth and an elevation."""
    reading, slots, pair = frames.trackers[frames.focus], frames.slots, "%+.1f°, %+.1f°"
    aims = reading.estimate_deg, reading.estimate_elevation_deg
    columns = [*aims, slots.true_deg, slots.true_elevation_deg]
    if not frames.scenario.tracked:
        cells = texts([pair, pair, "%.1f dB"], *columns, reading.loss_db)
        return {"html": _terms("Data beam", "Mobile", "Below a perfect aim"), "cells": cells}
    if frames.placed or not all(frames.pilots):
        cells = texts(["ready for its next pilot", pair, pair], *columns)
        return {"html": _terms(label, "Estimate", "Mobile"), "cells": cells}
    received = np.array([pilot.y.item(0) for pilot in frames.pilots if pilot], complex)
    cells = texts(["%.2f %+.2fj", pair, pair], received.real, received.imag, *columns)
    pilots = [_pilot_in_words(frames.scenario.array, pilot) for pilot in frames.pilots if pilot]
    html = _terms(f"{label}’s pilot", "y", "Estimate", "Mobile")
    return {"html": html, "cells": np.column_stack([pilots, cells])}


def _pilot_in_words(array: AntennaArray, pilot: Pilot) -> str:
    if not isinstance(beam := pilot.beam, Steered):
        return "its own weights"
    x = beam.direction[:1]
    across, up = (f"{signed(deg.item(), 1)}°" for deg in np.degrees(array.angles_of(x)))
    if first_trial([beam.rows]) == 1:
        return f"first row, at {across}"
    return f"first column, at {up}" if first_trial([beam.antennas]) == 1 else f"{across}, {up}"


def _crowd(frames: Frames, label: str) -> Table:
    locked, rates = (frames.of_all(key)[frames.focus] for key in ("locked", "rate"))
    columns = 1 / frames.scenario.speed.pilot_rate, locked.sum(axis=1)
    formats = ["%.4g s", f"%d of {locked.shape[1]}", *["%.2f bit/s/Hz"] * 2]
    cells = texts(formats, *columns, rates.mean(axis=1), rates.min(axis=1))
    return {
        "html": _terms("A round lasts", f"{label} holds", "Mean rate", "Lowest"),
        "cells": cells,
    }


def _terms(*terms: str) -> str:
    pairs = "".join(f"<div><dt>{escape(term)}</dt><dd data-cell></dd></div>" for term in terms)
    return f'<dl aria-label="This slot in numbers">{with_glossary(pairs)}</dl>'
