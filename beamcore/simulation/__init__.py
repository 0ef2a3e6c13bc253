"""The one slot loop, the motion and channel that it steps, and its records and metrics.

It alone sees both the truth and the trackers. It may use all but `experiments`.
"""

from beamcore.simulation.channel import gain_varies
from beamcore.simulation.ground import Place, beam_edges, crowd_places, place_of, route
from beamcore.simulation.idle import acts_live, idle_in_words, idle_settings
from beamcore.simulation.lobes import lobes_of
from beamcore.simulation.measured import (
    overview,
    typical_depth_db,
    yardstick_labels,
    yardstick_losses_db,
)
from beamcore.simulation.metrics import METRICS
from beamcore.simulation.motion import slot_count
from beamcore.simulation.motion.crowd import CROWD_DEPTH, limit_range_m
from beamcore.simulation.patterns import (
    WHOLE_SPAN,
    Curve,
    Points,
    PullCurve,
    felt_pull,
    grating_lobes,
    ideal_amplitude,
    ideal_pull,
    on_a_twin,
    pattern_db,
    to_db,
    with_elements,
)
from beamcore.simulation.records import Pilot
from beamcore.simulation.runs import slot_cost
from beamcore.simulation.sky import (
    MOST_SLOT_ELEMENTS,
    Surface,
    blind_slope,
    gain_toward_db,
    half_power_radii,
    pilot_on_whole,
    sky_db,
)
from beamcore.simulation.stacking import firsts, join_beams, join_slots
from beamcore.simulation.timeline import Timeline
from beamcore.simulation.traces import trace_header, trace_of, trace_rows
from beamcore.simulation.waves import crests, phasors
