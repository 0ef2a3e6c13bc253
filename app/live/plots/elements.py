"""The array itself, drawn small under its pattern, with the subarrays of its RF chains."""

import numpy as np

from beamcore import Scenario

from ..columns import Table, Tables
from .base import stroke
from .polar import second_row

#: The most room that the row of elements takes, and the gap between subarrays, in elements.
_ROW_WIDTH, _GAP = 0.4, 0.8
_TOP, _FOOT, _IDLE_FOOT = -0.012, -0.06, -0.035
#: The heights of the bar that joins a subarray's elements, and of the end of its RF chain.
_BAR, _CHAIN_END = -0.05, -0.085
#: Where a planar array's lower left corner stands in the view from it, and its longer side.
_CORNER, _SIDE = -1.3 - 0.9j, 0.24


def element_tables(scenario: Scenario) -> Tables:
    """A linear array, under the half-disc."""
    size, tracking, chains = scenario.antennas, scenario.subarray.antennas, scenario.rf_chains
    steps = np.arange(size) + _GAP * scenario.front_end.subarrays.of_elements
    pitch = min(0.045, (0.36 if chains == 1 else _ROW_WIDTH) / (steps[-1] + 1))
    places = (steps - steps[-1] / 2) * pitch
    label = f"{tracking} of {size} track" if tracking < size else f"{size} antennas"
    height, text = second_row(label if chains == 1 else f"{label}, {chains} RF chains")
    idle, xs = size - tracking, places.round(4).tolist()
    ends = [_FOOT if chains == 1 else _BAR] * tracking + [_IDLE_FOOT] * idle
    look = stroke("ink", min(max(120 * pitch, 1), 5), [1] * tracking + [0.45] * idle)
    return {
        "elements": [
            {"x0": xs, "x1": xs, "y0": _TOP, "y1": ends} | look,
            *(_chains(places.reshape(chains, -1), pitch) if chains > 1 else []),
        ],
        "count": {"x": 0, "y": height, "text": text, "colour": "faint"},
    }


def _chains(places: np.ndarray, pitch: float) -> list[Table]:
    """A bar under each row of `places`, and a stem from its middle."""
    edges = places[:, 0] - pitch / 3, places[:, -1] + pitch / 3, places.mean(axis=1)
    left, right, middle = (edge.round(4).tolist() for edge in edges)
    look = stroke("accent", min(max(160 * pitch, 1), 3))
    return [
        {"x0": left, "x1": right, "y0": _BAR, "y1": _BAR} | look,
        {"x0": middle, "x1": middle, "y0": _BAR, "y1": _CHAIN_END} | look,
    ]


def tile_tables(scenario: Scenario) -> tuple[Table, Table]:
    """A planar array's subarrays as lines, and their label. One chain has neither."""
    if scenario.rf_chains == 1:
        return {}, {}
    pitch = _SIDE / max(scenario.antennas, scenario.rows)
    across, up = (
        (start + pitch * line.size * np.arange(line.count + 1)).round(4).tolist()
        for start, line in zip(
            (_CORNER.real, _CORNER.imag), scenario.front_end.subarrays.lines, strict=True
        )
    )
    xs = [[x, x] for x in across] + [[across[0], across[-1]]] * len(up)
    ys = [[up[0], up[-1]]] * len(across) + [[y, y] for y in up]
    label = {"x": across[0], "y": up[0], "text": f"{scenario.rf_chains} chains"}
    return {"xs": xs, "ys": ys} | stroke("accent"), label | {
        "anchor": "top_left",
        "colour": "faint",
    }
