"""Trace a moving receiver with Sionna RT, and save its paths for `beamcore run --rays`.

Run `python export_sionna.py street.npz` where sionna-rt is installed. Beamcore is not needed.
For a scene of your own, change `street` and the route, or import `export`.
"""

import sys

import numpy as np
from sionna import rt


def export(scene: rt.Scene, route: np.ndarray, path: str) -> None:
    """Move the scene's first receiver along a (steps, 3) route, and save the paths to it."""
    solver, receiver = rt.PathSolver(), next(iter(scene.receivers.values()))
    steps = []
    for position in route:
        receiver.position = position.tolist()
        paths = solver(scene, max_depth=2)
        real, imaginary = (part.numpy()[0, 0, 0, 0] for part in paths.a)
        others = (getattr(paths, key).numpy()[0, 0] for key in ("tau", "theta_r", "phi_r"))
        steps.append([real + 1j * imaginary, *others])
    most = max(len(step[0]) for step in steps)
    a, tau, theta_r, phi_r = (
        np.array([np.pad(row, (0, most - len(row)), constant_values=padding) for row in rows])
        for rows, padding in zip(zip(*steps, strict=True), (0, -1, 0, 0), strict=True)
    )
    # paths.a lacks the phase of each delay. If you save paths.cir() instead, write True.
    facts = {"frequency": scene.frequency.numpy(), "includes_delay": False}
    np.savez(path, a=a, tau=tau, theta_r=theta_r, phi_r=phi_r, **facts)


def street() -> rt.Scene:
    """One antenna at each end. Beamcore puts its own array where the receiver is."""
    scene = rt.load_scene(rt.scene.simple_street_canyon)
    scene.frequency = 28e9
    scene.tx_array = scene.rx_array = rt.PlanarArray(
        num_rows=1, num_cols=1, pattern="iso", polarization="V"
    )
    scene.add(rt.Transmitter("tx", position=[-20, 0, 6]))
    scene.add(rt.Receiver("rx", position=[0, 0, 1.5]))
    return scene


ROUTE = np.linspace([-12, -7, 1.5], [-6, 7, 1.5], 100)

if __name__ == "__main__":
    export(street(), ROUTE, sys.argv[1] if len(sys.argv) > 1 else "street.npz")
