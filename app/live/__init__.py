"""The live view. A `Session` turns a viewer's changes into batches of frames.

The `Player` moves those into the Bokeh figures of `plots`, which the `LiveLayout` lays out.
"""
