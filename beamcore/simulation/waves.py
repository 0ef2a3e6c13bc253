"""How an array adds a wave: the crests as they arrive, and each antenna's signal as a phasor."""

import numpy as np

from beamcore.physics.beams import Beam
from beamcore.physics.dtypes import Complexes, Reals
from beamcore.simulation.wavefront import Wavefront


def phasors(wavefront: Wavefront, beam: Beam, aim: Reals) -> Complexes:
    """√M·w̄ₘhₘ, of shape (rows, M): each antenna's signal after its phase shifter.

    All are turned alike, which changes no length, so that the array's middle has no phase.
    """
    array = wavefront.array
    middle = np.pi * array.spacing * (array.antennas - 1) * (aim - wavefront.x)
    shifted = array.weights(beam).conj() * wavefront.vector * np.sqrt(array.antennas)
    return shifted * np.exp(-1j * middle)[:, None]


def crests(x: Reals, cycles: Reals, radius: float) -> tuple[Reals, Reals]:
    """The crests of a plane wave from each direction x, within a half-disc in front of the array.

    Lengths are in wavelengths from the array's middle, and the wave has come on by `cycles`. Gives
    the crests' ends along and out from the array, each (rows, crests, 2), padded with NaN.
    """
    sine, cosine = x[:, None], np.sqrt(1 - x[:, None] ** 2)
    whole = np.arange(-np.floor(radius), np.ceil(radius) + 1)
    distance = whole - cycles[:, None] % 1
    half_chord = np.sqrt(np.maximum(radius**2 - distance**2, 0))
    # A crest's points are distance·(sin, cos) + t·(cos, −sin). It meets the array's line here.
    meets = distance * cosine / np.where(np.abs(sine) < 1e-9, 1e-9, sine)
    first = np.where(sine < 0, np.maximum(-half_chord, meets), -half_chord)
    last = np.where(sine < 0, half_chord, np.minimum(half_chord, meets))
    t = np.where(first < last, [first, last], np.nan)
    along, out = distance * sine + t * cosine, distance * cosine - t * sine
    return np.moveaxis(along, 0, -1), np.moveaxis(out, 0, -1)
