"""What `panel serve app` runs for each viewer."""

from pathlib import Path

from bokeh.io import curdoc

from .page import default_dashboard

default_dashboard(Path(__file__).parent.name).fill(curdoc())
