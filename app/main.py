"""What `panel serve app` runs for each viewer."""

from bokeh.io import curdoc

from beamcore_app.server.access import is_refused, show_refusal

# The installed name of the package works however this file is served, and in worker processes.
from beamcore_app.server.pages import default_pages

if is_refused(curdoc()):
    show_refusal(curdoc())
else:
    default_pages().fill(curdoc())
