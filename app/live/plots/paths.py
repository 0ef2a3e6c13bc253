"""The rays of the polar plot: the direct path, reflections, and grating lobes."""

import numpy as np

from beamcore.simulation import grating_lobes, to_db

from ...look.wording import signed
from ..columns import Table, strokes
from ..frames import Frames
from .base import stroke
from .disc import on_disc

_PATHS_DRAWN = 8
_FAINTEST_DB = -40


def path_tables(frames: Frames) -> tuple[Table, Table]:
    """The rays, and their labels."""
    twins, (echoes, echo_db) = _grating_lobes(frames), reflections(frames)
    sines = np.hstack([frames.slots.x[:, None], twins, echoes])
    counts = [1, twins.shape[1], echoes.shape[1]]
    tones = np.tile(np.repeat(["ink", "warn", "faint"], counts), (len(frames), 1))
    widths = np.tile(np.repeat([1, 1, 2], counts), (len(frames), 1))
    starts, alphas = np.zeros_like(sines), np.full_like(sines, 0.55)
    alphas[:, sum(counts[:2]) :] = (1 + echo_db / 30).clip(0.25, 1)
    # A blocked path is a red stub at the rim.
    starts[frames.blocked, 0], tones[frames.blocked, 0], widths[frames.blocked, 0] = 0.84, "bad", 8
    (x0, y0), (x1, y1) = on_disc(sines, starts), on_disc(sines, 1)
    rays = {"across": strokes(x0, x1), "up": strokes(y0, y1)} | stroke(tones, widths, alphas)
    return rays, _labels(frames, twins, echoes)


def _grating_lobes(frames: Frames) -> np.ndarray:
    twins = grating_lobes(frames.scenario.array, frames.slots.x)
    return twins[:, np.isfinite(twins).any(axis=0)]


def reflections(frames: Frames) -> tuple[np.ndarray, np.ndarray]:
    """Their directions and powers in dB, by slot. One too faint to draw has the direction NaN."""
    wavefront = frames.slots.wavefront
    sines = wavefront.sines[1:_PATHS_DRAWN].T
    if wavefront.gains is None:
        return sines, sines
    power = to_db(np.abs(wavefront.gains[1:_PATHS_DRAWN].T) ** 2)
    return np.where(power > _FAINTEST_DB, sines, np.nan), power


def reflection_name(power_db: float) -> str:
    return f"Reflection {signed(power_db, 0)} dB"


def _labels(frames: Frames, twins: np.ndarray, echoes: np.ndarray) -> Table:
    # Of many grating lobes, only the one nearest to broadside is named.
    sines = np.take_along_axis(twins, np.argsort(np.abs(twins), axis=1)[:, :1], 1)
    texts, tones = (["Grating lobe"], ["warn"]) if twins.size else ([], [])
    if echoes.shape[1] == 1 and frames.scenario.reflection_db is not None:
        sines, tones = np.hstack([sines, echoes]), [*tones, "faint"]
        texts.append(reflection_name(frames.scenario.reflection_db))
    if not texts:
        return {}
    across, up = on_disc(sines, 0.88)
    return {"x": across, "y": up.clip(0.08), "text": texts, "colour": tones, "back_colour": "paper"}
