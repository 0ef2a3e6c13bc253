"""One question a file, each as a function from a scenario to a plan.

They may use `machinery`, `simulation` and all below them.
"""

from beamcore.experiments.studies.parameter_sweep import (
    DEFAULT_AXES,
    SWEEPABLE,
    axis_values,
    sweep_plan,
)
