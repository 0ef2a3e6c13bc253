"""The speed and memory of the slot loop, on the paper's static experiment.

Times are CPU time on one core. The contenders take turns, and ratios are taken within a round.
Each figure is the median over the rounds, followed by their range.
"""

import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

from beamcore import Scenario, Simulation, run
from beamcore.simulation.batch import Batch
from beamcore.simulation.loop import measure
from beamcore.simulation.runs import block_size, blocks
from tests.benchmarks import plain_baseline

TRIALS, SLOTS, ROUNDS = 10_000, 1000, 7
#: The baseline costs the same in every slot, so each round times a share of them.
BASELINE_SLOTS = 200
STATIC = Scenario(
    trackers="recursive",
    motion="static-random",
    step_rule="diminishing",
    trials=TRIALS,
    slots=SLOTS,
)

Seconds = dict[str, float]


@contextmanager
def timing(seconds: Seconds, key: str) -> Iterator[None]:
    start = time.process_time()
    yield
    seconds[key] += time.process_time() - start


def batches_of(scenario: Scenario) -> Iterator[Batch]:
    return (Batch(scenario, part) for part in blocks(range(scenario.trials), block_size(scenario)))


def final_errors(scenario: Scenario, seconds: Seconds) -> np.ndarray:
    """The experiment through the real slot loop, as the experiments run it."""
    errors = []
    for batch in batches_of(scenario):
        with timing(seconds, f"sweep {scenario.antennas}"):
            simulation = Simulation(batch)
        with timing(seconds, f"loop {scenario.antennas}"):
            errors += measure(simulation, ["final_mse_h"]).values()
    return np.concatenate(errors)


def one_round() -> Seconds:
    seconds: Seconds = defaultdict(float)
    with timing(seconds, "baseline"):
        plain_baseline.final_errors(16, TRIALS, BASELINE_SLOTS)
    seconds["baseline"] *= SLOTS / BASELINE_SLOTS
    for antennas in (16, 256):
        final_errors(STATIC.replace(antennas=antennas), seconds)
    with timing(seconds, "noise"):
        for batch in batches_of(STATIC):
            random = batch.randomness("noise")
            for _ in range(SLOTS):
                random.complex_normal()
    with timing(seconds, "run"):
        run(STATIC)
    return seconds


def peak_megabytes(work: Callable[..., object], *arguments: object) -> float:
    tracemalloc.start()
    try:
        work(*arguments)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def print_speeds() -> None:
    rounds = [one_round() for _ in range(ROUNDS)]
    ns = {key: np.array([r[key] for r in rounds]) * 1e9 / (TRIALS * SLOTS) for key in rounds[0]}
    small, large = (ns[f"sweep {antennas}"] + ns[f"loop {antennas}"] for antennas in (16, 256))
    print(f"Algorithm 1, {TRIALS:,} trials × {SLOTS:,} slots, in ns per trial-slot")
    print_row("plain baseline, M = 16", ns["baseline"])
    print_row("slot loop, M = 16", small)
    print_row("  without the sweep", ns["loop 16"])
    print_row("slot loop, M = 256", large)
    print_row("  without the sweep", ns["loop 256"])
    print_row("run(), with its usual metrics, M = 16", ns["run"])
    print_row("the noise alone", ns["noise"])
    print("Ratios")
    print_row("baseline ÷ slot loop", ns["baseline"] / small)
    print_row("M = 256 ÷ M = 16", large / small)
    print_row("  without the sweep", ns["loop 256"] / ns["loop 16"])
    print_row("slot loop ÷ noise", small / ns["noise"])


def slot_seconds(scenario: Scenario, slots: int) -> float:
    simulation, start = Simulation(scenario), time.process_time()
    for _ in range(slots):
        simulation.step()
    return time.process_time() - start


def print_rectangles() -> None:
    """Each slot is run and read, without the opening sweep."""
    shapes = ((16, 1), (8, 8), (32, 32))
    for tracker, trials, slots in (
        ("recursive", 2000, 1000),
        ("bayes", 1, 500),
        ("bayes", 20, 200),
    ):
        base = Scenario(trackers=tracker, trials=trials)
        runs = [base.replace(antennas=antennas, rows=rows) for antennas, rows in shapes]
        rounds = [[slot_seconds(scenario, slots) for scenario in runs] for _ in range(ROUNDS)]
        line, small, large = np.array(rounds).T
        print(f"A slot of {tracker}, {trials:,} at a time")
        print_row("8 × 8 ÷ a line of 16", small / line)
        print_row("32 × 32 ÷ 8 × 8", large / small)


def print_chains() -> None:
    """With an interferer. Each slot is run and its rate is taken, without the opening sweep."""
    sizes = ((16, 4), (256, 4), (256, 16))
    for tracker, taper, trials in (
        ("recursive", "none", 1000),
        ("recursive", "taylor", 1000),
        ("monopulse", "none", 100),
    ):
        base = Scenario(trackers=tracker, taper=taper, trials=trials, rf_chains=4, interferer_db=30)
        runs = [base.replace(antennas=antennas, rf_chains=chains) for antennas, chains in sizes]
        rounds = [[rate_seconds(scenario) for scenario in runs] for _ in range(ROUNDS)]
        small, large, many = np.array(rounds).T
        print(f"A slot of {tracker} with an interferer, taper {taper}, {trials:,} at a time")
        print_row("M = 256 ÷ M = 16, at K = 4", large / small)
        print_row("K = 16 ÷ K = 4, at M = 256", many / large)


def rate_seconds(scenario: Scenario) -> float:
    simulation = Simulation(scenario.replace(slots=100))
    start = time.process_time()
    measure(simulation, ["mean_rate"])
    return time.process_time() - start


def print_row(label: str, rounds: np.ndarray) -> None:
    print(f"  {label:<36}{np.median(rounds):7.3g}   {rounds.min():.3g} to {rounds.max():.3g}")


def print_memory() -> None:
    print("Peak memory allocated, in MB")
    for trials, slots in ((TRIALS, SLOTS), (10 * TRIALS, SLOTS), (TRIALS, 10 * SLOTS)):
        scenario = STATIC.replace(trials=trials, slots=slots)
        peak = peak_megabytes(final_errors, scenario, defaultdict(float))
        print(f"  {f'{trials:,} trials × {slots:,} slots':<36}{peak:7.1f}")


def main() -> None:
    with threadpool_limits(1):
        print_speeds()
        print_rectangles()
        print_chains()
        print_memory()


if __name__ == "__main__":
    main()
