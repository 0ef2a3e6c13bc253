"""What `panel serve app` runs for each viewer."""

from bokeh.io import curdoc

# By its installed name, which holds however this file is served, and in worker processes.
from beamcore_app.server.pages import default_pages
from beamcore_app.server.strangers import is_stranger, turn_away

if is_stranger(curdoc()):
    turn_away(curdoc())
else:
    default_pages().fill(curdoc())
