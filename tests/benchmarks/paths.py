"""Bayes on paths that it was not tuned on: its share of capacity, and that of its worst path."""

import numpy as np

from beamcore import run
from tests.paths import PATHS, on_path

SEEDS, TRIALS, SLOTS = range(2026, 2036), 2, 2000
CASES = ((10, 0.05), (10, 0.1), (10, 0.2), (0, 0.02), (0, 0.05), (0, 0.1))


def share(path, snr_db, omega, seed):
    result = run(on_path(path, omega, SLOTS, seed, snr_db=snr_db, trials=TRIALS))
    return result.trackers["bayes"]["mean_rate"].mean() / result.capacity


def main():
    for snr_db, omega in CASES:
        cells = []
        for path in PATHS:
            shares = [share(path, snr_db, omega, seed) for seed in SEEDS]
            cells.append(f"{path.__name__} {np.mean(shares):.1%} ({min(shares):.1%})")
        print(f"{snr_db:2} dB, ω = {omega:<4}", *cells, sep="   ", flush=True)
