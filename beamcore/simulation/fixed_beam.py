"""The real pattern of a beam with a fixed aim, over the trials of its element errors."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamcore import theory
from beamcore.physics.beams import Steered
from beamcore.physics.directions import nearest_visible
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.types import Directions, Reals
from beamcore.physics.units import from_db
from beamcore.scenario.settings import Scenario
from beamcore.simulation.batch import Batch
from beamcore.simulation.channel import front_end_of
from beamcore.simulation.cuts import beam_figures, gain_db
from beamcore.simulation.loop import fixed_aim
from beamcore.simulation.runs import blocks

AXES = ("azimuth", "elevation")
#: How much finer than on the page each pass samples a linear and a planar array. On a planar array,
#: the first pass finds where the cuts must go.
_DETAILS = ([8], [1, 2])
_ELEMENTS_AT_A_TIME = 2**12
#: The steps of a table's angles. The largest is taken that leaves eight to a lobe.
_STEPS_DEG = (0.1, 0.05, 0.02, 0.01, 0.005)


class GratingLobe(NamedTuple):
    azimuth_deg: float
    elevation_deg: float
    #: Against the gain where the beam is aimed.
    level_db: float
    #: Whether its peak lies beyond endfire, so that only its flank is in view.
    partial: bool


@dataclass(frozen=True)
class FixedBeam:
    """The scenario's beam at `beam_deg`. Gains are in dB over one element at broadside."""

    scenario: Scenario

    @property
    def aim(self) -> Directions:
        return fixed_aim(Batch(self.scenario, range(1)))

    def figures(self, progress: Callable[[int], object] = lambda trials: None) -> dict[str, Reals]:
        """Each figure in each trial."""
        columns = defaultdict(list)
        for trials, front_end in self._front_ends():
            for key, values in self._figures(front_end, trials).items():
                columns[key].append(np.broadcast_to(values, trials))
            progress(trials)
        return {key: np.concatenate(values) for key, values in columns.items()}

    def ideal_figures(self) -> dict[str, Reals]:
        """The same for equal amplitudes and exact phases."""
        ideal = FrontEnd(self.scenario.array.untapered, band=self.scenario.band)
        return self._figures(ideal, 1)

    def grating_lobes(self) -> list[GratingLobe]:
        """The repeats of the mainlobe that are in view, the strongest first."""
        array, front_end, aim = self.scenario.array, self.scenario.front_end, self.aim
        most = int(2 / array.period) + 1
        steps = np.arange(-most, most + 1)
        orders = (steps + 1j * steps[:, None]).ravel() if array.rows > 1 else steps
        peaks = aim + array.period * orders[orders != 0]
        peaks = peaks[theory.in_mainlobe(array, nearest_visible(peaks), peaks)]
        levels = self._gain_toward(front_end, nearest_visible(peaks))[0]
        levels = levels - self._gain_toward(front_end, aim)[0]
        facts = array.azimuth_deg(peaks), array.elevation_deg(peaks), levels, abs(peaks) > 1 + 1e-9
        lobes = map(GratingLobe, *(column.tolist() for column in facts))
        return sorted(lobes, key=lambda lobe: (-round(lobe.level_db, 2), lobe.azimuth_deg))

    def table(self) -> tuple[list[str], list[tuple[object, ...]]]:
        """The header and the rows of each cut through the beam's aim."""
        scenario, array, beam = self.scenario, self.scenario.array, Steered(self.aim)
        lobe_deg = np.degrees(array.untapered.narrowest_lobe)
        step = next((step for step in _STEPS_DEG if 8 * step <= lobe_deg), _STEPS_DEG[-1])
        degrees = np.linspace(-90, 90, round(180 / step) + 1).round(3)
        first, rows = front_end_of(Batch(scenario, range(1))), []
        azimuth, elevation = array.angles_of(self.aim)
        along = np.radians(degrees)
        for axis, name in enumerate(AXES[: len(array.lines)]):
            angles: tuple[Reals, Reals] = (azimuth, along) if axis else (along, elevation)
            columns = {
                "gain_db": gain_db(first, beam, *angles)[0],
                "ideal_gain_db": gain_db(FrontEnd(array.untapered), beam, *angles)[0],
            }
            if scenario.has_element_errors:
                powers = (from_db(gain_db(own, beam, *angles)) for _, own in self._front_ends())
                total = sum(np.sum(power, axis=0) for power in powers)
                columns["mean_gain_db"] = 10 * np.log10(total / scenario.trials)
            if scenario.band:
                for edge, frequency in zip(("low", "high"), scenario.band.edges, strict=True):
                    columns[f"{edge}_edge_gain_db"] = gain_db(
                        first, beam, *angles, frequency=frequency
                    )[0]
            levels = np.array([*columns.values()], float).round(4).tolist()
            rows += [(name, *row) for row in zip(degrees.tolist(), *levels, strict=True)]
        return ["cut", "angle_deg", *columns], rows

    def _front_ends(self) -> Iterator[tuple[int, FrontEnd]]:
        """The number of trials and their hardware, a block at a time."""
        scenario = self.scenario
        size = max(_ELEMENTS_AT_A_TIME // scenario.array.elements, 1)
        for trials in blocks(range(scenario.trials if scenario.has_element_errors else 1), size):
            yield len(trials), front_end_of(Batch(scenario, trials))

    def _figures(self, front_end: FrontEnd, trials: int) -> dict[str, Reals]:
        array, aim = front_end.array, self.aim
        beam, peak = Steered(np.repeat(aim, trials)), np.repeat(aim, trials)
        for detail in _DETAILS[len(array.lines) - 1]:
            measured = beam_figures(front_end, beam, peak, detail)
            peak = measured.peak
        figures = {"gain_db": self._gain_toward(front_end, aim)[:, 0], "peak_db": measured.peak_db}
        for name, angle, width in zip(
            AXES, array.angles_of(peak), measured.widths_deg, strict=False
        ):
            figures |= {f"peak_{name}_deg": np.degrees(angle), f"{name}_width_deg": width}
        figures["sidelobe_db"] = measured.sidelobe_db
        if front_end.band:
            edges = [self._gain_toward(front_end, aim, edge)[:, 0] for edge in front_end.band.edges]
            figures["band_edge_loss_db"] = figures["gain_db"] - np.minimum(*edges)
        return figures

    def _gain_toward(self, front_end: FrontEnd, x: Directions, frequency: float = 1) -> Reals:
        azimuth, elevation = front_end.array.angles_of(x)
        return gain_db(front_end, Steered(self.aim), azimuth, elevation, frequency)


def spread_of(key: str, values: Reals) -> dict[str, float | None]:
    """A figure over the trials that have it. The mean of a level in dB is that of its power."""
    values = values[np.isfinite(values)].astype(float)
    if not len(values):
        return dict.fromkeys(("mean", "std", "p5", "p95"))
    is_level = key in ("gain_db", "peak_db", "sidelobe_db")
    mean = 10 * np.log10(np.mean(from_db(values))) if is_level else values.mean()
    low, high = np.percentile(values, [5, 95]).tolist()
    deviation = float(values.std(ddof=1)) if len(values) > 1 else None
    return {"mean": float(mean), "std": deviation, "p5": low, "p95": high}
