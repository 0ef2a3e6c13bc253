"""The experiments. Each is a function that takes a scenario and returns a plan.

They may import `runner`, `simulation` and the layers below those.
"""

from beamcore.experiments.studies.parameter_sweep import (
    SWEEPABLE,
    USUAL_RANGES,
    axis_values,
    default_axes,
    sweep_plan,
)
