"""The time and memory that files take to read: GPX against a table, a long table of sweeps against
a wide one, and each against a tenth of itself.

Each reading has a fresh process, since the parsers allocate where `tracemalloc` cannot see. Time
is CPU time, and memory is how far the process's peak rises above its size after the imports.
The files take turns, and ratios are taken within a round.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from beamcore.io.rays import read_rays
from beamcore.io.source import DataFile
from beamcore.io.sweeps import read_sweeps
from beamcore.io.tracks import read_track
from tests.benchmarks.engine import print_row
from tests.helpers import lobes_db, mat, npz

BEAMS, ROUNDS = 64, 5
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


def track(start: str, point: str, end: str, points: int) -> bytes:
    """A drive round a hill, at one point a second."""
    seconds = np.arange(points)
    times = np.datetime64("2025-05-14T10:00:00") + seconds
    sin, cos = np.sin(seconds / 1000), np.cos(seconds / 1000)
    rows = map(point.format, times, 47 + sin / 10, 8 + cos / 10, 500 + 50 * sin)
    return f"{start}{''.join(rows)}{end}".encode()


def sweeps(form: str, count: int) -> bytes:
    powers, times = lobes_db(count, BEAMS), np.arange(count) / 10
    if form == "MATLAB":
        return mat(rsrp_dbm=powers, t=times).content
    if form == "wide":
        table = pd.DataFrame(powers, times).add_prefix("beam_").rename_axis("time_s").reset_index()
    else:
        sweep, beam = np.indices(powers.shape).reshape(2, -1)
        table = pd.DataFrame({"time_s": times[sweep], "beam": beam, "rsrp_dbm": powers.ravel()})
    if "shuffled" in form:
        table = table.sample(frac=1, random_state=0)
    return table.to_csv(index=False).encode()


def rays(steps: int) -> bytes:
    random = np.random.default_rng(0)
    tau, theta_r, phi_r, phase = random.uniform(0, 3, (4, steps, 20))
    return npz(a=np.exp(1j * phase), tau=tau * 1e-7, theta_r=theta_r, phi_r=phi_r).content


#: Each reader, its usual size, and its forms, of which the first is the one to compare with.
READERS = {
    read_track: (20_000, "points", {name: partial(track, *FORMS[name]) for name in FORMS}),
    read_sweeps: (
        2500,
        f"sweeps of {BEAMS} beams",
        {form: partial(sweeps, form) for form in ("wide", "long", "long, shuffled", "MATLAB")},
    ),
    read_rays: (5000, "steps of 20 rays", {"Sionna": rays}),
}


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def cost_of_reading(read, path: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    import_module("scipy.io")
    start, before = time.process_time(), peak_megabytes()
    read(DataFile.open(path))
    return time.process_time() - start, peak_megabytes() - before


def main() -> None:
    # A process that is forked from this one would start with this one's peak.
    fresh = ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        for read, (usual, noun, forms) in READERS.items():
            paths = []
            for (name, content), size in product(forms.items(), (usual, 10 * usual)):
                paths.append(Path(folder, f"{name} {size}"))
                paths[-1].write_bytes(content(size))
            rounds = [list(fresh.map(partial(cost_of_reading, read), paths)) for _ in range(ROUNDS)]
            costs = np.reshape(rounds, (ROUNDS, len(forms), 2, 2)).T
            for title, (small, large) in zip(("seconds", "MB"), costs, strict=True):
                print(f"Reading {10 * usual:,} {noun}, in {title}")
                for k, name in enumerate(forms):
                    print_row(name, large[k])
                    print_row("  ÷ a tenth of it", large[k] / np.maximum(small[k], 1e-3))
                    if k:
                        print_row(f"  ÷ {next(iter(forms))}", large[k] / large[0])
                        print_row("  the same, at a tenth", small[k] / np.maximum(small[0], 1e-3))
