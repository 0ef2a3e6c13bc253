"""What every experiment runs on: plans, tasks, statistics and charts as plain data.

This package may import `simulation` and the layers below it, but no study.
"""

from beamcore.experiments.runner.charts import Chart, Point, Series, theory_curve, tracker_label
from beamcore.experiments.runner.idle import idle_in_plan
from beamcore.experiments.runner.job import Job, Plan
from beamcore.experiments.runner.statistics import mean
from beamcore.experiments.runner.study import perform
