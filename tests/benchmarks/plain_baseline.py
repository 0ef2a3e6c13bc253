"""Algorithm 1 as one would first write it: batched over trials, with explicit steering vectors."""

import numpy as np


def final_errors(antennas: int, trials: int, slots: int, snr: float = 10.0) -> np.ndarray:
    """‖a(x̂) − a(x)‖² in each trial of the paper's static experiment, at d = λ/2."""
    random = np.random.default_rng(0)
    exponents = -1j * np.pi * np.arange(antennas)

    def steering(x: np.ndarray) -> np.ndarray:
        return np.exp(x[:, None] * exponents)

    def noise(*shape: int) -> np.ndarray:
        return random.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2 * snr)

    def grid(size: int) -> np.ndarray:
        return (2 * np.arange(size) + 1 - size) / size

    channel = steering(random.uniform(-1, 1, trials))
    codebook, directions = steering(grid(antennas)) / np.sqrt(antennas), grid(2 * antennas)
    pilots = channel @ codebook.conj().T + noise(trials, antennas)
    x = directions[np.abs(pilots @ codebook @ steering(directions).conj().T).argmax(axis=1)]

    alpha = 2 / (np.sqrt(antennas) * (antennas - 1) * np.pi)
    for n in range(1, slots + 1):
        y = np.vecdot(steering(x), channel) / np.sqrt(antennas) + noise(trials)
        x = np.clip(x - alpha / n * y.imag, -1, 1)
    return (np.abs(steering(x) - channel) ** 2).sum(axis=1)
