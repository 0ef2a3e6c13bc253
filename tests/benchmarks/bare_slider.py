"""The least that a slider can do in Panel: it replaces the data of one Bokeh source."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

x = np.linspace(0, 1, 400)
source = ColumnDataSource({"x": x, "y": np.sin(10 * x)})
plot = figure(x_range=(0, 1), y_range=(-1, 1), width=480, height=320, name="plot")
plot.line(source=source)
slider = pn.widgets.IntSlider(label="Frequency", start=1, end=20, value=10)
slider.param.watch(lambda event: source.update(data={"x": x, "y": np.sin(event.new * x)}), "value")
pn.Row(slider, plot).servable()
