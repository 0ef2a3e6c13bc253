"""The array, its beams and its front end; units; and random streams.

This package knows no scenario and no tracker, and imports nothing else of Beamcore.
"""

from beamcore.physics.array import ELEMENT_GAINS_DBI, even_grid
from beamcore.physics.directions import nearest_visible, parts
from beamcore.physics.front_end import FrontEnd
from beamcore.physics.subarrays import possible_chains
from beamcore.physics.types import Reals
from beamcore.physics.units import to_degrees
