"""The one slot loop, the motion and channel that it steps, and its records and metrics.

It alone sees both the truth and the trackers. It may use all but `experiments`.
"""
