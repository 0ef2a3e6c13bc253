"""The time and memory that a long track takes to read, as GPX against the same points as a table.

Each reading has a fresh process, since the parsers allocate where `tracemalloc` cannot see. Time
is CPU time, and memory is how far the process's peak rises above its size after the imports.
The files take turns, and ratios are taken within a round.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from beamcore.files.source import DataFile
from beamcore.recordings.tracks import read_track
from tests.benchmarks.engine import print_row

POINTS, ROUNDS = 200_000, 5
GPX = (
    '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n<trk><name>{}</name><trkseg>\n'
)
GPX_POINT = '<trkpt lat="{1:.7f}" lon="{2:.7f}"><ele>{3:.1f}</ele><time>{0}Z</time></trkpt>\n'
GPX_END = "</trkseg></trk></gpx>\n"
#: Each file's start, its form of a point, and its end.
FORMS = {
    "table": ("time,lat,lon,altitude_m\n", "{0}Z,{1:.7f},{2:.7f},{3:.1f}\n", ""),
    "GPX": (GPX.format("Tour"), GPX_POINT, GPX_END),
    "GPX, cut off": (GPX.format("Tour"), GPX_POINT, '<trkpt lat="47.'),
    "GPX, malformed": (GPX.format("Out & back"), GPX_POINT, GPX_END),
}


def write(path: Path, start: str, point: str, end: str) -> None:
    """A drive round a hill, at one point a second."""
    origin = np.datetime64("2025-05-14T10:00:00")
    with path.open("w") as file:
        file.write(start)
        for second in range(POINTS):
            sin, cos = np.sin(second / 1000), np.cos(second / 1000)
            file.write(point.format(origin + second, 47 + sin / 10, 8 + cos / 10, 500 + 50 * sin))
        file.write(end)


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def cost_of_reading(path: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    start, before = time.process_time(), peak_megabytes()
    track = read_track(DataFile.open(path))
    assert len(track.time_s) == POINTS
    return time.process_time() - start, peak_megabytes() - before


def main() -> None:
    # A process that is forked from this one would start with this one's peak.
    fresh = ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        paths = [Path(folder, name) for name in FORMS]
        for path in paths:
            write(path, *FORMS[path.name])
        costs = np.array([list(fresh.map(cost_of_reading, paths)) for _ in range(ROUNDS)])
    for title, (table, *others) in zip(("seconds", "MB"), costs.T, strict=True):
        print(f"Reading {POINTS:,} points, in {title}")
        for name, rounds in zip(FORMS, (table, *others), strict=True):
            print_row(name, rounds)
        for name, rounds in zip(list(FORMS)[1:], others, strict=True):
            print_row(f"{name} ÷ table" + " (aim: 1.5)" * (name == "GPX"), rounds / table)
