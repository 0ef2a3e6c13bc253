"""What `panel serve app` runs for each viewer."""

from bokeh.io import curdoc

# By its installed name, which holds however this file is served, and in worker processes.
from beamcore_app.serving.site import default_site

default_site().fill(curdoc())
