"""The one slot loop, the motion and channel that it steps, and its records and metrics.

Only this package sees both the truth and the trackers. It may import all but `experiments`.
"""

from beamcore.simulation.channel import (
    gain_varies,
    hardware_loses,
    perfect_differs,
    shared_front_end,
)
from beamcore.simulation.channel_state import Pilot
from beamcore.simulation.cuts import BeamFigures, Cut, beam_figures, cut_of
from beamcore.simulation.fixed_beam import FixedBeam, GratingLobe, spread_of
from beamcore.simulation.geometry import (
    Place,
    beam_edges,
    crests,
    crowd_places,
    phasors,
    place_of,
    route,
)
from beamcore.simulation.idle import acts_live, idle_in_words, idle_settings, missing_live
from beamcore.simulation.link import link_budget_of, snr_db_of
from beamcore.simulation.measured import (
    baseline_labels,
    baseline_losses_db,
    overview,
    typical_depth_db,
)
from beamcore.simulation.metrics import METRICS, checked_metrics, metric_label
from beamcore.simulation.monopulse_curves import MonopulseCurves, monopulse_curves_of
from beamcore.simulation.motion import slot_count
from beamcore.simulation.motion.turning import CROWD_DEPTH, limit_range_m
from beamcore.simulation.patterns import (
    CorrectionCurve,
    Curve,
    Zeros,
    actual_correction,
    grating_lobes,
    ideal_amplitude,
    ideal_correction,
    on_grating_lobe,
    to_db,
)
from beamcore.simulation.planar_patterns import (
    MOST_SLOT_ELEMENTS,
    Surface,
    blind_slope,
    full_array_pilot,
    gain_toward_db,
    half_power_radii,
    planar_pattern_db,
)
from beamcore.simulation.runs import capacity_mbps_of, slot_cost
from beamcore.simulation.stacking import first_trial, join_beams, join_slots
from beamcore.simulation.timeline import Timeline
from beamcore.simulation.traces import trace_header, trace_of, trace_rows
