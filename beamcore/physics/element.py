"""The pattern of one antenna. All share it, so it scales each path and leaves the beams alone."""

import numpy as np

from beamcore.physics.dtypes import PerTrial, Reals

ELEMENTS = ("isotropic", "3gpp")

#: What an array loses from behind. The 3GPP element nowhere loses more.
BACK_LOSS_DB = 30
_BEAMWIDTH = np.radians(65)


def element_db(azimuth: PerTrial, elevation: PerTrial) -> Reals:
    """The gain of 3GPP TR 38.901's element, against its 8 dBi at broadside. Angles are radians."""
    loss = 12 * (np.square(azimuth) + np.square(elevation)) / _BEAMWIDTH**2
    return -np.minimum(loss, BACK_LOSS_DB)
