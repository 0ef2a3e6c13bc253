"""The live view.

A control calls the `Session`, which queues the change for its `LiveRun`. The run steps the engine,
and `protocol` packs the tables that the `plots` make of those slots. The `Player` in `layout` moves
the tables into the Bokeh figures.
"""
