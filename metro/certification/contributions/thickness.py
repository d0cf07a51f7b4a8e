"""α is proportional to L², so the thickness enters as 2u(L)/L."""

from collections.abc import Iterator
from statistics import median

from metro.certification.contribution import Contribution, Finding, Missing, Remark, Term, stated
from metro.certification.series import Series
from metro.gum.type_a import uncertainty_of_mean

_STRAY = 0.02


def _evaluate(series: Series) -> Iterator[Finding]:
    campaign, specimen = series.campaign, series.specimen
    if not campaign.instrument.thickness:
        yield Missing("a statement for the gauge under [thickness] in the instrument file")
    for statement in campaign.instrument.thickness:
        yield stated(statement, 2.0 if statement.relative else 2 / specimen.thickness)
    if len(specimen.readings) > 1:
        scatter = uncertainty_of_mean(specimen.readings, "m")
        yield Term(f"Mean of the readings, specimen {specimen.id}", scatter, 2 / specimen.thickness, "specimen")
        middle = median(specimen.readings)
        stray = max(specimen.readings, key=lambda reading: abs(reading - middle))
        if abs(stray / middle - 1) > _STRAY:
            yield Remark(
                f"A thickness reading of specimen {specimen.id}, {stray * 1e3:g} mm, lies far from the others."
            )
    else:
        yield Remark(
            f"Specimen {specimen.id} has one thickness reading, so its variation across the face is not included."
        )
    if expansion := campaign.expansion:
        per_coefficient = 2 * (series.temperature - expansion.reference) / expansion.stretch(series.temperature)
        yield stated(
            expansion.statement, per_coefficient * (expansion.coefficient if expansion.statement.relative else 1)
        )


CONTRIBUTION = Contribution("thickness", "Specimen thickness", _evaluate)
