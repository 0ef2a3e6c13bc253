"""What every experiment runs on: plans, tasks, statistics and charts as plain data.

It may use `simulation` and all below it, and knows no study.
"""

from beamcore.experiments.machinery.charts import Chart, Point, Series, theory_curve, tracker_label
from beamcore.experiments.machinery.idle import idle_in_plan
from beamcore.experiments.machinery.job import Job, Plan
from beamcore.experiments.machinery.statistics import mean
from beamcore.experiments.machinery.study import perform
