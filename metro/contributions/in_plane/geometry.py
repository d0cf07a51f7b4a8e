"""The geometry of an in-plane measurement."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Missing, Outcome, Term, stated
from metro.gum.type_a import uncertainty_of_mean
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import note
from metro.measurement.model_sensitivity import STEP, power_of_diameter, sensitivity_to, typical_setup, typical_shot
from metro.measurement.series import Series

# Where heat takes about as long through the disc as along it, the two diffusivities trade against each other, and α is
# far from linear in the ring's diameters. The linear term then covers only a ring that is known this well.
_TRADING_AXIAL_TIMES = (0.5, 1.5)
_MOST_RING_UNCERTAINTY = 0.005  # Relative.


@rule
class RingGeometry(Contribution):
    """For a radial diffusivity: the diameters of the ring, the beam and the specimen, which set its length scale.

    Each stated uncertainty counts with the sensitivity that the model gives it.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["ring_geometry"]
        RingGeometry()
    """

    id = "ring_geometry"
    title = Phrase("contribution.ring_geometry")

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return campaign.instrument.has_ring

    def terms(self, series: Series) -> Iterator[Outcome]:
        yield note("radial_diffusivity")
        yield _ring(series)
        yield from _beyond_linear(series)
        yield _beam(series)
        yield from _specimen(series)


def _ring(series: Series) -> Outcome:
    """One gauge and one optical scale give both diameters, so their errors are taken to add."""
    statement = series.campaign.instrument.ring_uncertainty
    if not statement:
        return Missing(Phrase("need.ring"))
    setup = typical_setup(series)
    inner = setup.ring_inner_diameter
    outer = setup.ring_outer_diameter
    assert inner and outer
    # The ring is narrowed, since it may already reach the rim or the least distance from the beam.
    inner_power = abs(sensitivity_to(series, ring_inner_diameter=inner * (1 + STEP)))
    outer_power = abs(sensitivity_to(series, ring_outer_diameter=outer * (1 - STEP)))
    sensitivity = inner_power + outer_power if statement.relative else inner_power / inner + outer_power / outer
    return stated(statement, sensitivity, name=Phrase("term.ring_diameters"))


def _beyond_linear(series: Series) -> Iterator[Missing]:
    statement = series.campaign.instrument.ring_uncertainty
    inner = typical_setup(series).ring_inner_diameter
    if not (statement and inner):
        return
    relative = statement.uncertainty.standard / (1.0 if statement.relative else inner)
    least, most = _TRADING_AXIAL_TIMES
    axial_time = typical_shot(series).fit.parameters.get("axial_time", 0.0)
    if least < axial_time < most and relative > _MOST_RING_UNCERTAINTY:
        yield Missing("a ring that is known to 0.5 %, or a thinner specimen")


def _beam(series: Series) -> Outcome:
    statement = series.campaign.instrument.beam_diameter_uncertainty
    if not statement:
        return Missing(Phrase("need.beam_diameter"))
    beam = typical_setup(series).beam_diameter
    assert beam
    power = -sensitivity_to(series, beam_diameter=beam * (1 - STEP))  # A wider beam might touch the ring.
    name = Phrase("term.beam_diameter")
    return stated(statement, power if statement.relative else power / beam, name=name)


def _specimen(series: Series) -> Iterator[Outcome]:
    """The rim sends heat back to the ring."""
    specimen = series.specimen
    assert specimen.diameter
    power = power_of_diameter(series)
    statements = series.campaign.instrument.diameter
    if not statements:
        yield Missing(Phrase("need.calliper"))
    for statement in statements:
        name = Phrase("term.specimen_diameter", gauge=statement.title)
        yield stated(statement, power if statement.relative else power / specimen.diameter, name=name)
    if len(specimen.diameters) > 1:
        name = Phrase("term.mean_diameter", specimen=specimen.id)
        yield Term(name, uncertainty_of_mean(specimen.diameters, "m"), power / specimen.diameter, "specimen")
