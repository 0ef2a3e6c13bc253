"""What `panel serve app` runs for each viewer."""

from bokeh.io import curdoc

# By its installed name, which holds however this file is served, and in worker processes.
from beamcore_app.serving.pages import default_pages

default_pages().fill(curdoc())
