"""Paths that no constant of Bayes or monopulse was chosen on, as tracks at one point a slot."""

import numpy as np

from beamcore import Scenario
from beamcore.io.source import DataFile

_REACH = 1.1  # rad


def stops_and_starts(omega, slots, random):
    """It stands for 20 to 150 slots, then sets off at full speed for some other place."""
    angles = [0.0]
    while len(angles) < slots:
        here, there = angles[-1], random.uniform(-_REACH, _REACH)
        angles += [here] * random.integers(20, 150)
        angles += list(np.arange(here, there, np.copysign(omega, there - here)))
    return np.array(angles[:slots])


def tones(omega, slots, random):
    """Three sines of unrelated periods, whose sum peaks at ω."""
    sizes = _REACH * np.array([0.6, 0.3, 0.1])
    rates = np.array([1, 2.5, 7]) * random.uniform(0.7, 1.4, 3)
    rates *= omega / (sizes @ rates)
    return np.sin(np.outer(np.arange(slots), rates) + random.uniform(0, 2 * np.pi, 3)) @ sizes


def sudden_turns(omega, slots, random):
    """Every 5 to 40 slots it turns back, wherever it is, and goes on at a third of ω up to ω."""
    angles, velocity, left = [0.0], omega, 0
    for _ in range(slots - 1):
        if not left or abs(angles[-1] + velocity) > _REACH:
            velocity = -np.sign(velocity) * omega * random.uniform(1 / 3, 1)
            left = random.integers(5, 40)
        angles.append(angles[-1] + velocity)
        left -= 1
    return np.array(angles)


PATHS = stops_and_starts, tones, sudden_turns


def on_path(path, omega, slots, seed, **settings):
    """A scenario in which Bayes follows that path with a new phase at every pilot.

    The route is ideal, so that slots count as they do where ω drives the motion.
    """
    angles = np.degrees(path(omega, slots, np.random.default_rng(seed)))
    rows = "".join(f"{slot},{angle:.6f}\n" for slot, angle in enumerate(angles))
    track = DataFile("path.csv", f"time_s,angle_deg\n{rows}".encode())
    fixed = {"trackers": "bayes", "pilot_rate": 1, "phase_walk_deg": 180, "seed": seed}
    return Scenario(track=track, ideal_route=True, **fixed | settings)
