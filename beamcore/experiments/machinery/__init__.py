"""What every experiment runs on: plans, tasks, workers, statistics and charts as plain data.

It may use `simulation` and all below it, and knows no study.
"""
