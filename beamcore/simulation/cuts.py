"""Cuts through a beam's real pattern, and the figures that are read from them.

A linear array has one cut, along the horizon. A planar array has one in azimuth and one in
elevation. Each includes the element pattern. The first axis of a beam is the slot, or the trial.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamcore import theory
from beamcore.physics.array import AntennaArray
from beamcore.physics.beams import Beam, Steered
from beamcore.physics.directions import joined
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.types import Complexes, Directions, PerTrial, Reals
from beamcore.physics.units import to_degrees
from beamcore.simulation.patterns import WHOLE_SPAN, Curve, pattern_db, to_db

_FEWEST_SAMPLES, _MOST_SAMPLES = 512, 2048
#: Samples of each lobe in the search for sidelobes, on a linear and on a planar array.
_SEARCH_SAMPLES = (16, 6)
_HALF_POWER_DB = 10 * np.log10(2)
#: A parabola that rises further above its samples has met a step, such as the end of the pattern.
_MOST_RISE_DB = 0.5


class Cut(NamedTuple):
    """The gain in dB against the sine of an angle. It repeats after `period`."""

    curve: Curve
    period: float


class BeamFigures(NamedTuple):
    """Each has one value a slot, or one for all."""

    peak: Directions
    peak_db: Reals
    #: Between the two directions at half power, as far as they lie in front of the array. A planar
    #: array has two widths, in its own azimuth and elevation, so that a tilt does not change them.
    widths_deg: list[Reals]
    #: Against the peak. A grating lobe does not count. NaN if there is none.
    sidelobe_db: Reals


def gain_db(
    front_end: FrontEnd, beam: Beam, azimuth: Reals, elevation: PerTrial, frequency: float = 1
) -> Reals:
    """The gain at angles in radians, of shape (slots, angles). `frequency` is f/f꜀."""
    array = front_end.array
    grid = front_end.weights(beam).conj().reshape(-1, array.rows, array.antennas, 1)
    sines = np.atleast_2d(array.to_uv(azimuth, elevation)) * frequency
    across, up = (np.exp(-2j * np.pi * array.spacing * part) for part in (sines.real, sines.imag))
    received = _polynomial(_polynomial(grid, across[:, None]), up)
    return to_db(np.abs(received) ** 2) + array.element_db(azimuth, elevation, shielded=True)


def cut_of(
    front_end: FrontEnd,
    beam: Beam,
    axis: int = 0,
    through: PerTrial = 0.0,
    frequency: float = 1,
    detail: int = 1,
) -> Cut:
    """The cut in azimuth (axis 0) or in elevation, `through` the other angle in radians.

    `detail` multiplies its samples.
    """
    array = front_end.array
    if array.rows == 1:
        at_carrier = pattern_db(front_end, beam, detail)
        cut = Cut(Curve(at_carrier.rows, at_carrier.shift / frequency), array.period / frequency)
        if array.element == "isotropic":
            return cut
    lobes = 2 * array.lines[axis].antennas * array.spacing
    count = detail * min(max(round(8 * lobes), _FEWEST_SAMPLES // len(array.lines)), _MOST_SAMPLES)
    x = np.linspace(-1, WHOLE_SPAN - 1, count, endpoint=False).clip(max=1)
    if array.rows == 1:
        places = np.broadcast_to(x[:, None], (count, len(cut.curve.shift)))
        levels: Reals = cut.curve.at(places, cut.period).T + array.element_db(*array.angles_of(x))
    else:
        along, other = np.arcsin(x)[None], np.reshape(through, (-1, 1))
        azimuth, elevation = (other, along) if axis else (along, other)
        levels = gain_db(front_end, beam, azimuth, elevation, frequency)
    return Cut(Curve(levels, np.full(len(levels), -1.0)), WHOLE_SPAN)


def beam_figures(front_end: FrontEnd, beam: Beam, aim: Directions, detail: int = 1) -> BeamFigures:
    """Measure the lobe that is nearest to `aim`, and the highest of the others."""
    if front_end.array.rows > 1:
        front_end = replace(front_end, array=replace(front_end.array, tilt_deg=0))
    array, widths = front_end.array, []
    angles = [*array.angles_of(aim)]
    for axis in range(len(array.lines)):  # the second cut goes through the first one's peak
        cut = cut_of(front_end, beam, axis, angles[1 - axis], detail=detail)
        peak_db, peak_deg, width = _measured(cut, np.sin(angles[axis]), array.period)
        angles[axis] = np.radians(peak_deg)
        widths.append(width)
    if len(cut.curve.rows) == 1 and array.period <= 2 and isinstance(beam, Steered):
        # All slots have one shape, of which a whole period is in view.
        aim = beam.direction[:1]
        beam = Steered(aim, None if beam.antennas is None else np.ravel(beam.antennas)[:1])
    sidelobe = _highest_sidelobe_db(front_end, beam, aim, detail)
    return BeamFigures(array.to_uv(angles[0], angles[1]), peak_db, widths, sidelobe - peak_db)


def _polynomial(coefficients: Complexes, z: Complexes) -> Complexes:
    """Σ cₖ·zᵏ over the last axis but one. Horner's rule needs no table of every element's phase."""
    total = np.zeros(np.broadcast_shapes(coefficients[..., 0, :].shape, z.shape), np.complex64)
    z = z.astype(np.complex64)
    for coefficient in np.moveaxis(coefficients.astype(np.complex64), -2, 0)[::-1]:
        total *= z
        total += coefficient
    return total


def _measured(cut: Cut, aim: Reals, lobe_period: float) -> tuple[Reals, Reals, Reals]:
    """The level and the angle of the peak near `aim`, and its width."""
    (curve, period), size = cut, cut.curve.rows.shape[1]
    candidates = curve.rows
    if period == WHOLE_SPAN:  # the element pattern may favour a grating lobe
        far = np.abs(np.arange(size) * period / size - 1 - aim[:, None]) > lobe_period / 2
        candidates = np.where(far, -np.inf, candidates)
    top = candidates.argmax(axis=1)
    # From the peak to the right, and round to the peak again.
    right = np.take_along_axis(curve.rows, (top[:, None] + np.arange(-1, size + 2)) % size, 1)
    rise, offset = _parabola(right[:, 0], right[:, 1], right[:, 2])
    peak = right[:, 1] + rise
    centre = curve.shift + top * period / size
    centre = centre + period * np.rint((aim - centre) / period)
    left_edge, right_edge = (
        to_degrees(centre + sign * _to_half_power(side - peak[:, None]) * period / size)
        for sign, side in ((-1, right[:, ::-1]), (1, right))
    )
    return peak, to_degrees(centre + offset * period / size), right_edge - left_edge


def _to_half_power(levels: Reals) -> Reals:
    """In samples from the peak, which is at index 1."""
    rows, below = np.arange(len(levels)), levels[:, 2:] < -_HALF_POWER_DB
    first = below.argmax(axis=1) + 2
    # A lobe's flank is nearly straight in power, and curved in dB.
    before, after = 10 ** (levels[rows, first - 1] / 10), 10 ** (levels[rows, first] / 10)
    crossing = first - 2 + (before - 0.5) / np.maximum(before - after, 1e-12)
    return np.where(below.any(axis=1), crossing, np.inf)


def _highest_sidelobe_db(front_end: FrontEnd, beam: Beam, aim: Directions, detail: int) -> Reals:
    """The highest maximum in any visible direction, outside the mainlobe and its repeats.

    One period about broadside is enough, as its repeats are no more visible and no stronger.
    """
    array, axes = front_end.array, range(1, 1 + len(front_end.array.lines))
    sizes = [line.antennas for line in array.lines]
    weights = front_end.weights(beam).reshape(-1, *sizes[::-1])
    shape = [detail * _SEARCH_SAMPLES[len(axes) - 1] * size for size in sizes[::-1]]
    x = joined(np.meshgrid(*(array.period * np.fft.fftfreq(count) for count in shape[::-1])))
    power = np.abs(np.fft.fftn(weights.conj(), shape, axes)) ** 2
    levels = 10 * np.log10(power + 1e-30) + array.element_db(*array.angles_of(x))
    levels = np.where(np.abs(x) <= 1, levels, -np.inf)
    neighbours = [(np.roll(levels, 1, axis), np.roll(levels, -1, axis)) for axis in axes]
    is_lobe = np.isfinite(levels) & np.all(levels >= np.array(neighbours), axis=(0, 1))
    lobes = slots, *places = np.nonzero(is_lobe)
    tops = levels[lobes]
    tops = tops + sum(
        _parabola(before[lobes], tops, after[lobes])[0] for before, after in neighbours
    )
    nominal = array if isinstance(beam, Steered) else array.untapered
    others = ~_in_mainlobe_or_repeat(nominal, x[tuple(places)] - aim[slots])
    highest = np.full(len(levels), np.nan)
    np.fmax.at(highest, slots[others], tops[others])
    return highest


def _in_mainlobe_or_repeat(array: AntennaArray, offset: Directions) -> np.ndarray:
    return theory.in_mainlobe(array, array.nearest_alias(offset), 0.0)


def _parabola(before: Reals, middle: Reals, after: Reals) -> tuple[Reals, Reals]:
    """How far the top of the parabola through three levels lies above the middle, and beside it."""
    with np.errstate(invalid="ignore"):
        offset = (after - before) / (2 * np.maximum(2 * middle - before - after, 1e-9))
        rise = offset * (after - before) / 4
    smooth = rise < _MOST_RISE_DB
    return np.where(smooth, rise, 0), np.where(smooth, offset, 0)
