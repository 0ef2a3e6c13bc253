"""The live plots, one Bokeh figure a file. To add one, subclass `Plot` and list it here."""

from .angle import Angle
from .angles import Angles
from .base import Plot
from .belief import Belief
from .blind import Blind
from .bound import Bound
from .cloud import Cloud
from .crowd import Crowd
from .field import Field
from .loss import Loss
from .measured import Measured
from .pattern import Pattern
from .phasors import Phasors
from .plan import Plan
from .pull import Pull
from .rate import Rate
from .share_locked import ShareLocked
from .sky import SkyView
from .spread import Spread
from .waterfall import BeamsOverTime
from .wave import Wave

_OF_SPACE = Wave, Pattern, SkyView, Measured, Pull, Field, Belief, Cloud, Blind, Plan, Crowd
_OTHERS = Angle, Angles, BeamsOverTime, Rate, Loss, Bound, Phasors, Spread, ShareLocked
PLOTS: dict[str, type[Plot]] = {plot.name: plot for plot in (*_OF_SPACE, *_OTHERS)}
#: Those that are shown, whenever they suit the run, unless a lesson chooses.
USUAL = tuple(name for name, plot in PLOTS.items() if plot.usual)
