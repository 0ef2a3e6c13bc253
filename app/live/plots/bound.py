"""An ensemble's mean square error against the Cramér–Rao bound."""

import math

import numpy as np
from bokeh import models

from beamcore import Reading, theory
from beamcore.experiments.runner import mean

from ...ui.palette import colour_name
from ..columns import Growing, Tables, rows
from ..frames import Frames
from .base import LegendEntry, Plot, fixed_range, lines, stroke
from .traces import pinned_key


class BoundPlot(Plot):
    name = "bound"
    title = "Error against the bound"
    help = "The mean square error of h over many trials at once."
    usual = False

    def draw(self) -> None:
        self.figure.update(
            x_scale=models.LogScale(),
            y_scale=models.LogScale(),
            x_range=self.bind("span", fixed_range(1, 1000)),
            y_range=self.bind("scale", fixed_range(1e-4, 1)),
        )
        self.axis("below", "Pilots n", models.LogAxis)
        self.axis("left", "MSE of h", models.LogAxis)
        curves = self.add("curves", lines("n", "mse"))
        self.hover(curves, ("After", "$snap_x{0,0} pilots"), ("MSE of h", "$snap_y"))

    @classmethod
    def tables(cls, frames: Frames) -> Tables:
        if frames.focus not in frames.trackers:
            return {}
        errors, points, pinned = _errors(frames), _points(frames), _pinned_points(frames)
        decades = max(np.ceil(np.log10(max(frames.numbers[-1], 1))), 3)
        longest = max(frames.scenario.slots or 10**decades, 10)
        pilots = np.unique(np.geomspace(1, longest, 200).round())
        bound = np.asarray(
            theory.channel_crlb(frames.scenario.array, frames.simulation.snr, pilots)
        )
        values = np.r_[np.r_[points, errors, pinned][:, 1:3].ravel(), bound]
        high = 10 ** np.ceil(np.log10(values.max()))
        low = min(10 ** np.floor(np.log10(values[values > 0].min())), high / 1e4)
        counts = np.searchsorted(points[:, 0], frames.numbers, "right")
        *_, floor, all_trials, locked = cls.legend(frames)
        measured = all_trials, locked
        whole = {"n": pilots[None, None], "mse": bound[None, None], "width": 6, "alpha": 0.25}
        so_far = {
            "n": Growing([points[:, 0]] * 2, counts),
            "mse": Growing(list(points[:, 2:4].T.clip(low, high)), counts),
            "name": [entry.label for entry in measured],
            "colour": [entry.colour for entry in measured],
            "width": [1.5, 2.2],
            "alpha": 1,
        }
        curves = [whole | {"name": floor.label, "colour": floor.colour}, so_far]
        if len(pinned):
            counts = np.searchsorted(pinned[:, 0], frames.numbers, "right")
            line = {
                "n": Growing([pinned[:, 0]], counts),
                "mse": Growing([pinned[:, 3].clip(low, high)], counts),
                "name": f"{locked.label}, pinned",
            }
            curves.insert(1, line | stroke(locked.colour, 4, 0.3))
        return {
            "span": {"start": 1, "end": longest},
            "scale": {"start": low, "end": high},
            "curves": curves,
        }

    @classmethod
    def legend(cls, frames: Frames) -> list[LegendEntry]:
        return [
            *pinned_key(frames),
            LegendEntry("Bound of the ideal channel", "▬", alpha=0.3),
            LegendEntry(f"All {len(frames.simulation.batch):,} trials", "─", "warn"),
            LegendEntry("Locked trials", colour=colour_name(frames.focus)),
        ]

    @classmethod
    def footer(cls, frames: Frames) -> dict[str, np.ndarray]:
        if frames.focus not in frames.trackers:
            return {}
        ratios = [
            f"{locked / bound:.2f} ± {margin / bound:.2f}"
            if n and math.isfinite(margin)
            else "not yet known"
            for n, bound, _, locked, margin in _errors(frames).tolist()
        ]
        return {"Locked trials ÷ the bound": np.array(ratios)}


def _points(frames: Frames) -> np.ndarray:
    """The errors of all slots so far, thinned."""
    return frames.history.thinned("bound", _errors(frames)[: 0 if frames.snapshot else None])


def _pinned_points(frames: Frames) -> np.ndarray:
    if frames.pinned and frames.focus in frames.pinned.frames.trackers:
        return _points(frames.pinned.frames)
    return _errors(frames)[:0]


def _errors(frames: Frames) -> np.ndarray:
    """For each slot: its number, the bound, the MSE of all trials, and that of the locked ones.

    Last comes half of the 95% interval of the locked ones' MSE.
    """

    def errors_of(reading: Reading) -> tuple[float, float, float]:
        errors = reading.mse_h
        locked = mean(errors[reading.locked])
        return errors.mean(), locked.value, locked.high - locked.value

    def work_out() -> np.ndarray:
        errors = [errors_of(moment.slot.trackers[frames.focus]) for moment in frames.moments]
        pilots = np.maximum(frames.numbers, 1)
        bound = theory.channel_crlb(frames.scenario.array, frames.simulation.snr, pilots)
        return rows(frames.numbers, bound, *np.array(errors).T)

    return frames.once("ensemble", work_out)
