"""Monte Carlo experiments. `sweep` and `experiment` make a plan, and `execute` runs it."""

from beamcore.experiments.catalogue import experiment
from beamcore.experiments.charts import Outcome
from beamcore.experiments.job import execute
from beamcore.experiments.sweeps import sweep

__all__ = ["Outcome", "execute", "experiment", "sweep"]
