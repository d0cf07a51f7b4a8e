"""The contributions to a flash budget. Each is a small frozen class, whose docstring has its rule.

R(a) is a rectangular distribution of half-width a. With `measured=False`, each of the ten is evaluated as M. Akoshima
and T. Baba describe in "Study on a thermal diffusivity standard for the laser flash method measurements" (2005),
whose Table 1 is NMIJ's budget. With `measured=True` it is evaluated from the campaign's own evidence, and falls back on
NMIJ's evaluation where that evidence is lacking, as in a table of results.

    >>> import metro
    >>> metro.FlashBudget.nmij().replace(metro.contributions.HeatLoss(share=0.10)).name
    'nmij-modified'
"""

from metro.contributions.between_specimens import BetweenSpecimens
from metro.contributions.detector_response import DetectorResponse
from metro.contributions.drift import Drift
from metro.contributions.extrapolation import Extrapolation
from metro.contributions.fit_window import FitWindow
from metro.contributions.heat_loss import HeatLoss
from metro.contributions.in_plane.axial_diffusivity import AxialDiffusivity
from metro.contributions.in_plane.geometry import RingGeometry
from metro.contributions.model import Model
from metro.contributions.non_uniform_heating import NonUniformHeating
from metro.contributions.optical.linearisation import Linearisation
from metro.contributions.optical.penetration import Penetration
from metro.contributions.optical.radiation import Radiation
from metro.contributions.pulse_origin import PulseOrigin
from metro.contributions.stack.coating import Coating
from metro.contributions.stack.layers import Layers
from metro.contributions.studies.batch import Homogeneity, Stability
from metro.contributions.studies.instrument_check import InstrumentCheck
from metro.contributions.temperature import Temperature
from metro.contributions.thickness import Thickness
from metro.contributions.time_base import TimeBase

# A class that is listed here is in every budget, in this order. The first ten are NMIJ's.
__all__ = [  # noqa: RUF022
    "Thickness",
    "TimeBase",
    "DetectorResponse",
    "PulseOrigin",
    "NonUniformHeating",
    "HeatLoss",
    "Drift",
    "FitWindow",
    "Extrapolation",
    "Temperature",
    "BetweenSpecimens",
    "Coating",
    "Layers",
    "Linearisation",
    "RingGeometry",
    "AxialDiffusivity",
    "Radiation",
    "Penetration",
    "Homogeneity",
    "Stability",
    "InstrumentCheck",
    "Model",
]
