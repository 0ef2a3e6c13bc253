"""A link budget: from the transmit power in dBm to the SNR at one antenna."""

import math
from dataclasses import dataclass

from beamcore.physics.front_end import Band
from beamcore.physics.units import LIGHT_M_PER_S

#: kT₀ at 290 K, in mW/Hz.
_THERMAL_NOISE = 1.380649e-23 * 290 * 1000
#: A track that runs through the station would otherwise have an infinite gain there.
NEAREST_M = 0.1
FREE_SPACE_EXPONENT = 2.0


@dataclass(frozen=True)
class LinkBudget:
    tx_power_dbm: float
    path_loss_db: float
    #: The range at which that loss holds. A ray file gives none.
    range_m: float | None
    #: At broadside.
    element_gain_dbi: float
    thermal_noise_dbm: float
    noise_figure_db: float
    #: On the peak of a steered beam, with its taper.
    array_gain_db: float

    @property
    def received_dbm(self) -> float:
        return self.tx_power_dbm - self.path_loss_db + self.element_gain_dbi

    @property
    def noise_dbm(self) -> float:
        return self.thermal_noise_dbm + self.noise_figure_db

    @property
    def snr_db(self) -> float:
        """ρ, at one antenna."""
        return self.received_dbm - self.noise_dbm

    @property
    def beam_snr_db(self) -> float:
        return self.snr_db + self.array_gain_db


def path_loss_db(band: Band, range_m: float, exponent: float) -> float:
    """The close-in model: free space up to 1 m, and a power of the range from there."""
    first_metre = 20 * math.log10(4 * math.pi * band.carrier_ghz * 1e9 / LIGHT_M_PER_S)
    return first_metre + 10 * exponent * math.log10(range_m)


def thermal_noise_dbm(band: Band) -> float:
    return 10 * math.log10(_THERMAL_NOISE * band.bandwidth_mhz * 1e6)
