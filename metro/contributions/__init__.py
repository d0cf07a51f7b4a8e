"""The contributions to a flash budget. Each is a small frozen class, whose docstring has its rule.

R(a) is a rectangular distribution of half-width a. With `measured=False`, each of the ten is evaluated as M. Akoshima
and T. Baba describe in "Study on a thermal diffusivity standard for the laser flash method measurements" (2005),
whose Table 1 is NMIJ's budget. With `measured=True` it is evaluated from the campaign's own evidence, and falls back on
NMIJ's evaluation where that evidence is lacking, as in a table of results.

    >>> import metro
    >>> metro.FlashBudget.nmij().replace(metro.contributions.HeatLoss(share=0.10)).name
    'nmij-modified'
"""

# isort: off
# A class that is imported here is in every budget, in this order. The first ten are NMIJ's.
from metro.contributions.thickness import Thickness as Thickness
from metro.contributions.time_base import TimeBase as TimeBase
from metro.contributions.detector_response import DetectorResponse as DetectorResponse
from metro.contributions.pulse_origin import PulseOrigin as PulseOrigin
from metro.contributions.non_uniform_heating import NonUniformHeating as NonUniformHeating
from metro.contributions.heat_loss import HeatLoss as HeatLoss
from metro.contributions.drift import Drift as Drift
from metro.contributions.fit_window import FitWindow as FitWindow
from metro.contributions.extrapolation import Extrapolation as Extrapolation
from metro.contributions.temperature import Temperature as Temperature
from metro.contributions.between_specimens import BetweenSpecimens as BetweenSpecimens
from metro.contributions.stack.coating import Coating as Coating
from metro.contributions.stack.layers import Layers as Layers
from metro.contributions.optical.linearisation import Linearisation as Linearisation
from metro.contributions.in_plane.geometry import RingGeometry as RingGeometry
from metro.contributions.in_plane.axial_diffusivity import AxialDiffusivity as AxialDiffusivity
from metro.contributions.optical.radiation import Radiation as Radiation
from metro.contributions.optical.penetration import Penetration as Penetration
from metro.contributions.studies.batch import Homogeneity as Homogeneity
from metro.contributions.studies.batch import Stability as Stability
from metro.contributions.studies.instrument_check import InstrumentCheck as InstrumentCheck
from metro.contributions.model import Model as Model

__all__ = [name for name, public in list(globals().items()) if isinstance(public, type)]
