"""The experiments. Each is a function that takes a scenario and returns a plan.

They may import `runner`, `simulation` and the layers below those.
"""

from beamcore.experiments.studies.parameter_sweep import USUAL_RANGES, default_axes, sweep_plan
from beamcore.experiments.studies.single_run import metric_charts, pattern_charts, trace_charts
from beamcore.experiments.studies.sweep_axes import axis_values, sweepable
