"""The array, its beams and its front end; units; and random streams.

This package knows no scenario and no tracker, and imports nothing else of Beamcore.
"""

from beamcore.physics.array import even_grid
from beamcore.physics.directions import (
    azimuth_deg,
    direction_of,
    elevation_deg,
    nearest_visible,
    parts,
)
from beamcore.physics.types import Reals
from beamcore.physics.units import to_degrees
