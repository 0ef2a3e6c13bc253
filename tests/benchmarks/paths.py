"""Trackers on paths that they were not tuned on: the share of capacity, and the worst path's."""

from itertools import product

import numpy as np

from beamcore import run
from tests.paths import PATHS, on_path

SEEDS, TRIALS, SLOTS = range(2026, 2036), 2, 2000
TRACKERS = (("monopulse", 4), ("monopulse", 2), ("bayes", 1))
CASES = ((10, 0.05), (10, 0.1), (10, 0.2), (0, 0.02), (0, 0.05), (0, 0.1))


def share(tracker, chains, path, snr_db, omega, seed):
    settings = {"trackers": tracker, "rf_chains": chains, "snr_db": snr_db, "trials": TRIALS}
    result = run(on_path(path, omega, SLOTS, seed, **settings))
    return result.trackers[tracker]["mean_rate"].mean() / result.capacity


def main():
    for (tracker, chains), (snr_db, omega) in product(TRACKERS, CASES):
        cells = []
        for path in PATHS:
            shares = [share(tracker, chains, path, snr_db, omega, seed) for seed in SEEDS]
            cells.append(f"{path.__name__} {np.mean(shares):.1%} ({min(shares):.1%})")
        print(
            f"{tracker}, K = {chains}, {snr_db:2} dB, ω = {omega:<4}", *cells, sep="   ", flush=True
        )
