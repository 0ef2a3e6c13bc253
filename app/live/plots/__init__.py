"""The live plots, one Bokeh figure a file. To add one, subclass `Plot` and list it here."""

from .angle import Angle
from .base import Plot
from .belief import Belief
from .bound import Bound
from .loss import Loss
from .measured import Measured
from .pattern import Pattern
from .plan import Plan
from .pull import Pull
from .rate import Rate
from .waterfall import BeamsOverTime

PLOTS: dict[str, type[Plot]] = {
    plot.name: plot
    for plot in (Pattern, Measured, Pull, Belief, Plan, Angle, BeamsOverTime, Rate, Loss, Bound)
}
#: Those that are shown, whenever they suit the run, unless a lesson chooses.
USUAL = tuple(name for name, plot in PLOTS.items() if plot.usual)
