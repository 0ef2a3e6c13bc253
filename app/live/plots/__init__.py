"""The live plots, each with its variant for a planar array. To add one, list it here."""

from .angle import AnglePlot, PlanarAnglePlot
from .base import Plot
from .belief import BeliefPlot, PlanarBeliefPlot
from .blind import BlindDirectionPlot
from .bound import BoundPlot
from .correction import CorrectionPlot, PlanarCorrectionPlot
from .crowd import CrowdPlot, LockedPlot
from .crowd_rates import CrowdRatesPlot
from .gain import GainPlot
from .measured import MeasuredPatternPlot
from .monopulse import MonopulsePlot
from .pattern import PatternPlot
from .phasors import PhasorPlot
from .plan import RoutePlot
from .rate import LossPlot, RatePlot
from .sky import SkyPlot
from .waterfall import WaterfallPlot
from .wave import WavePlot

#: In the order in which they are laid out.
_CLASSES = (
    WavePlot,
    PatternPlot,
    SkyPlot,
    MeasuredPatternPlot,
    GainPlot,
    CorrectionPlot,
    PlanarCorrectionPlot,
    BeliefPlot,
    PlanarBeliefPlot,
    MonopulsePlot,
    BlindDirectionPlot,
    RoutePlot,
    CrowdPlot,
    AnglePlot,
    PlanarAnglePlot,
    WaterfallPlot,
    RatePlot,
    LossPlot,
    BoundPlot,
    PhasorPlot,
    CrowdRatesPlot,
    LockedPlot,
)
PLOTS: dict[str, type[Plot]] = {plot.name: plot for plot in _CLASSES}
#: Those that are shown, whenever they suit the run, unless a lesson chooses.
DEFAULT_PLOTS = tuple(name for name, plot in PLOTS.items() if plot.usual)
