"""budget.xlsx: a sheet for each certified value."""

from metro.certification.results import Certification
from metro.gum.rounding import tenths
from metro.report.budget.sheet import sheet_of
from metro.report.budget.workbook import workbook
from metro.report.typesetting.numbers import MM2_S


def campaign_workbook(result: Certification) -> bytes:
    sheets = []
    for value in result.certified:
        notes = tuple(
            f"NOT EVALUATED, so the totals are too small: {share.title}. It needs {need}."
            for share in value.shares
            for need in share.needs
        )
        name = f"{tenths(value.temperature)} K"
        sheets.append(sheet_of(value.budget, value.monte_carlo, name=name, unit=("mm^2/s", MM2_S), notes=notes))
    for indicative in result.indicative:
        # A sheet's name is short, and must still hold the temperature.
        short = indicative.property.replace("conductivity_from_biot", "k from Biot").replace("_", " ")
        notes = () if indicative.complete else ("INCOMPLETE: see the certificate.",)
        sheets.append(sheet_of(indicative.budget, name=f"{short} {tenths(indicative.temperature)} K", notes=notes))
    details = result.campaign.details
    return workbook(f"Thermal diffusivity of {result.campaign.material.name} ({details.status})", sheets, "nmij")
