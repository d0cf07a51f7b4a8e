"""A grey slab that absorbs, emits and scatters, between opaque coats (André and Degiovanni; Lazard et al.).

The diffusivity and the Biot number are those of conduction alone. The optical thickness τ and the Planck number N are
badly conditioned: without radiation τ has no effect, and a thick medium shows only their product. So the fit seeks two
parts of K, the radiative conductance over the conductive one. With the coats' resistance R = 2/ε − 1:

    K = 1/(N (R + 3τ/4))        direct ≈ K R/(R + 3τ/4)        diffuse = K − direct

A clear specimen has only the direct part, which is Mehling's jump ηY. A thick one has only the diffuse part, which is
Rosseland's and acts as conduction does. The curve is nearly linear in both.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from metro.errors import InputError, Key
from metro.flash.arrays import Array
from metro.flash.models.curve import Curve, time_scale
from metro.flash.models.disc import Disc
from metro.flash.models.laplace import Complex, laplace_curve, with_slopes
from metro.flash.models.optical.ordinates import Medium, Ordinates, rear_rise
from metro.flash.models.optical.rim import with_rim
from metro.flash.models.protocol import PARKER_CONSTANT, BaseModel, Fitted, Traits
from metro.flash.records import Flag, Pulse, Setup
from metro.languages import Phrase

ASSUMED_EMISSIVITY = 0.85  # Of sprayed graphite.
EMISSIVITIES = (0.01, 1.0)  # No polished metal has less.
ALBEDOS = (0.0, 0.99)  # At one, the medium does not emit, and a mode of the equations vanishes.
_THINNEST = 1e-5  # The optical thickness with no diffuse part. It changes the curve by under 1e-5.
_THICKEST = 50.0  # The optical thickness with no direct part. No record tells it from a larger one.
_LEAST_DIRECT = 1e-9  # It keeps the Planck number finite.
_START = (0.05, 0.03)  # The direct and the diffuse part.
_BOTH_PARTS = slice(2, 4)  # Their places in a fit's covariance, after the diffusivity and the Biot number.
# The record parts conduction from radiation if it passes both of these. Otherwise a much thicker medium with a lower α
# may fit as well, and the standard error does not show it.
_LEAST_SIGMAS = 5.0  # K over its standard error.
_MOST_ERROR = 0.02  # Of α, relative. At 3 %, chance passes some thick media, and those read 6 % high.


@dataclass(frozen=True)
class Participating(BaseModel):
    emissivity: float = ASSUMED_EMISSIVITY
    albedo: float = 0.0
    disc: Disc | None = None  # The spot and the rim; None for one-dimensional flow.
    ordinates: int = 4  # In each hemisphere.
    name = "participating"
    traits = Traits(
        Phrase("model.participating"),
        conducts_as=name,
        radial_model=name,
        opaque=False,
        participating=True,
        half_time_formula=False,
        fits_optics=True,
        comparison_rank=5,
    )
    parameters = ("biot", "direct_radiation", "diffuse_radiation")
    length = 1.0
    half_fourier = PARKER_CONSTANT

    @classmethod
    def of(cls, setup: Setup) -> "Participating":
        emissivity = ASSUMED_EMISSIVITY if setup.emissivity is None else setup.emissivity
        albedo = setup.albedo or 0.0
        for key, value, (least, most) in (("emissivity", emissivity, EMISSIVITIES), ("albedo", albedo, ALBEDOS)):
            if not least <= value <= most:
                raise InputError(f"it must lie from {least:g} to {most:g}, and it is {value:g}", Key(key))
        if setup.partly_lit:
            raise InputError(
                "the participating model needs the whole face lit, because it knows no radiation along the faces; "
                "widen the beam"
            )
        if setup.diameter is None:
            return cls(emissivity, albedo)
        return _ParticipatingDisc(emissivity, albedo, Disc.of(setup))

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        enhancement = 1 + sum(_START)
        if self.disc:
            biot /= 1 + self.disc.aspect
        return rate / enhancement, biot * enhancement, *_START

    def medium(self, direct: float, diffuse: float) -> Medium:
        """τ = (4R/3) diffuse/direct, which is bent here so that it stays between the thinnest and the thickest."""
        coats = 2 / self.emissivity - 1
        direct = max(direct, 0.0) + _LEAST_DIRECT
        diffuse = max(diffuse, 0.0)
        thickness = _THINNEST + diffuse / (0.75 * direct / coats + diffuse / _THICKEST)
        planck = 1 / ((direct + diffuse) * (coats + 0.75 * thickness))
        return Medium(thickness, planck, self.emissivity, self.albedo)

    def curve(self, rate: float, parameters: Array, pulse: Pulse, lag: float) -> Curve:
        """The half time is that of the slab with α(1 + K). What departs from that slab counts as prompt."""
        ordinates = Ordinates(self.ordinates)

        def departure(p: Complex, rate: float, parameters: Array) -> Complex:
            biot, direct, diffuse = parameters.tolist()
            admittances = ordinates.admittances(p / rate, self.medium(direct, diffuse))
            return rear_rise(admittances, biot) / rate - _equivalent_slab(p, rate, parameters)

        biot, direct, diffuse = parameters.tolist()
        scale = time_scale(rate * (1 + direct + diffuse), pulse, lag)
        conducted = with_slopes(_equivalent_slab, rate, parameters)
        prompt = with_slopes(departure, rate, parameters)
        if not self.disc:
            return laplace_curve(conducted, pulse, lag, scale, prompt)
        delay = pulse.centroid + lag
        return Curve(
            with_rim(laplace_curve(conducted, pulse, lag, scale), self.disc, rate, biot, delay),
            with_rim(laplace_curve(prompt, pulse, lag, scale), self.disc, rate, biot, delay),
            pulse.centroid,
            scale,
        )

    def derived(self, fit: Fitted) -> dict[str, float]:
        direct, diffuse = self._parts(fit)
        medium = self.medium(direct, diffuse)
        return {
            "optical_thickness": medium.optical_thickness,
            "planck_number": medium.planck,
            "effective_diffusivity_m2_s": fit.diffusivity * (1 + direct + diffuse),
        }

    def cautions(self, fit: Fitted) -> tuple[Flag, ...]:
        ratio = sum(self._parts(fit))
        ratio_error = math.sqrt(abs(fit.covariance[_BOTH_PARTS, _BOTH_PARTS].sum()))
        error = fit.standard_error / fit.diffusivity
        if ratio >= _LEAST_SIGMAS * ratio_error and error <= _MOST_ERROR:
            return ()
        message = Phrase("flag.radiation_unresolved", effective=f"{fit.diffusivity * (1 + ratio) * 1e6:.3g}")
        remedy = "measure a thinner specimen or with less noise; for an opaque one, use the slab or disc model"
        return (Flag("radiation_unresolved", message, error, remedy=remedy),)

    def _parts(self, fit: Fitted) -> tuple[float, float]:
        return fit.parameters["direct_radiation"], fit.parameters["diffuse_radiation"]


class _ParticipatingDisc(Participating):
    traits = replace(Participating.traits, radial_flow=True)


def _equivalent_slab(p: Complex, rate: float, parameters: Array) -> Complex:
    """Rosseland's limit: a slab with α(1 + K) and Y/(1 + K)."""
    biot, direct, diffuse = parameters.tolist()
    enhancement = 1 + direct + diffuse
    q = np.sqrt(p / (rate * enhancement))
    tanh = np.tanh(q / 2)
    return rear_rise(enhancement * np.array([q * tanh, q / tanh]), biot) / rate
