"""What the engine's tests share."""

import io
import re

import numpy as np
from hypothesis import HealthCheck, settings

from beamcore import Scenario, Simulation
from beamcore.io.source import DataFile
from beamcore.simulation.batch import Batch
from beamcore.simulation.loop import measure
from beamcore.trackers import TRACKERS

BUILT_IN = [name for name, kind in TRACKERS.items() if kind.origin != "plug-in"]
ONE_CHAIN = [name for name in BUILT_IN if TRACKERS[name].fewest_chains == 1]
#: How a missing number prints: an estimate as "undefined", and a plain float as "nan".
NO_NUMBER = re.compile(r"\b(undefined|nan)\b", re.IGNORECASE)


def seeded(examples):
    """Hypothesis settings under which every run tries the same examples."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


def record(simulation, slots, field="estimate"):
    """A field of each tracker's reading over the next slots, with shape (slots, trials)."""
    steps = [simulation.step().trackers for _ in range(slots)]
    return {name: np.array([getattr(s[name], field) for s in steps]) for name in steps[-1]}


def path_deg(simulation, slots):
    """The first trial's true angle over the next slots."""
    return np.array([simulation.step().true_deg[0] for _ in range(slots)])


def metric(key, tracker="recursive", **settings):
    """One tracker's metric, averaged over the trials."""
    simulation = Simulation(Scenario(trackers=[tracker], **settings))
    return np.nanmean(measure(simulation, [key])[tracker, key])


def share(tracker="recursive", **settings):
    """The share of capacity that a tracker keeps."""
    return metric("capacity_share", tracker, **{"slots": 2000, "trials": 16} | settings)


def shares_at(omegas, tracker="recursive", **settings):
    """The share of capacity at each of several speeds, from one pass."""
    scenario = Scenario(trackers=[tracker], **{"slots": 2000, "trials": 16} | settings)
    speeds = {"omega": np.repeat(omegas, scenario.trials)}
    simulation = Simulation(Batch(scenario, range(scenario.trials), len(omegas), speeds))
    values = measure(simulation, ["capacity_share"])[tracker, "capacity_share"]
    return values.reshape(len(omegas), -1).mean(axis=1)


def lobes_db(sweeps=24, beams=16, seed=0):
    """Sweeps in dBm of a mobile that crosses the beams, over a noisy floor."""
    places = np.linspace(0.15, 0.8, sweeps)[:, None] - np.linspace(0, 1, beams)
    noise = np.random.default_rng(seed).normal(0, 0.4, (sweeps, beams))
    return (10 * np.log10(1 + 300 * np.exp(-((places / 0.11) ** 2))) - 80 + noise).round(2)


def npz(**arrays):
    content = io.BytesIO()
    np.savez_compressed(content, **{key: a for key, a in arrays.items() if a is not None})
    return DataFile("arrays.npz", content.getvalue())


def mat(compressed=True, **variables):
    from scipy.io import savemat

    content = io.BytesIO()
    savemat(content, variables, do_compression=compressed)
    return DataFile("sweeps.mat", content.getvalue())


def npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return DataFile("a.npy", content.getvalue())
