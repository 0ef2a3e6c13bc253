"""Monte Carlo experiments. `sweep` and `experiment` make a plan, and `execute` runs it.

This is the top layer: `catalogue` names the `studies`, which the `runner` executes.
"""

from beamcore.experiments.catalogue import EXPERIMENTS, experiment, experiment_named
from beamcore.experiments.claims import REPRODUCED, Claim, judge, reproduction, summary
from beamcore.experiments.runner.charts import Outcome
from beamcore.experiments.runner.job import execute
from beamcore.experiments.studies.parameter_sweep import sweep

__all__ = ["Outcome", "execute", "experiment", "sweep"]
