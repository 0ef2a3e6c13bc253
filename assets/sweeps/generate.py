"""Write this folder's sample of beam sweeps. It is simulated by Beamcore, not measured.

Run `python assets/sweeps/generate.py [FOLDER]`.
"""

import sys
from pathlib import Path

import numpy as np

from beamcore import Scenario, Simulation, Steered

BEAMS, SPAN_DEG = 64, 45
#: Twelve elements give lobes about as wide as those of a real array of sixteen.
STREET = Scenario(
    antennas=12,
    motion="drive-by",
    distance_m=12,
    pilot_rate=10,
    trackers=["ieee80211ad"],
    path_loss_exponent=2,
    fading_db=2,
    reflection_db=-12,
)
#: Each pass's speed in km/h, and whether it comes from the left.
PASSES = ((12, True), (20, False), (16, False), (30, True))
FLOOR, RIPPLE = 1.0, 0.04  # the noise floor's power, and each power's relative error


def one_pass(number: int, speed_kmh: float, from_left: bool) -> np.ndarray:
    """The power in dB of every beam, for as long as the vehicle is within their span."""
    beams = Steered(np.sin(np.radians(np.linspace(-SPAN_DEG, SPAN_DEG, BEAMS))))
    slots = Simulation(STREET.replace(speed_kmh=speed_kmh, seed=number))
    gains = [slot.channel_state.gain(beams) for slot in slots if abs(slot.true_deg[0]) < SPAN_DEG]
    errors = RIPPLE * np.random.default_rng(number).standard_normal((len(gains), BEAMS))
    powers_db = 10 * np.log10((np.array(gains) + FLOOR) * (1 + errors)) - 60
    return powers_db if from_left else powers_db[::-1]


def street() -> str:
    lines = [
        "# Simulated by Beamcore, not measured: four vehicles pass a roadside array.",
        ",".join(["pass", *(f"beam_{k}_db" for k in range(1, BEAMS + 1))]),
    ]
    for number, (speed_kmh, from_left) in enumerate(PASSES, 1):
        for sweep in one_pass(number, speed_kmh, from_left):
            lines.append(",".join([str(number), *(f"{power:.1f}" for power in sweep)]))
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    (folder / "simulated-street.csv").write_text(street(), encoding="utf-8", newline="\n")
