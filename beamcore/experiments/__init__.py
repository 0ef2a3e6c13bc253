"""Monte Carlo experiments. `sweep` and `experiment` make a plan, and `execute` runs it.

This is the top layer: `catalogue` names the `studies`, which run on the `machinery`.
"""

from beamcore.experiments.catalogue import EXPERIMENTS, experiment, experiment_named
from beamcore.experiments.claims import REPRODUCED, Claim, judge, reproduction, summary
from beamcore.experiments.machinery.charts import Outcome
from beamcore.experiments.machinery.job import execute
from beamcore.experiments.studies.sweeps import sweep

__all__ = ["Outcome", "execute", "experiment", "sweep"]
