"""budget.xlsx: a sheet for each certified value."""

from metro.certification.results import Certification
from metro.gum.rounding import tenths
from metro.report.budget.sheet import sheet_of
from metro.report.budget.workbook import workbook
from metro.report.typesetting.numbers import MM2_S


def campaign_workbook(result: Certification) -> bytes:
    sheets = [
        sheet_of(
            value.budget,
            value.monte_carlo,
            name=f"{tenths(value.temperature)} K",
            unit=("mm^2/s", MM2_S),
            notes=tuple(
                f"NOT EVALUATED, so the totals are too small: {share.title}. It needs {need}."
                for share in value.shares
                for need in share.needs
            ),
        )
        for value in result.certified
    ]
    for each in result.indicative:
        short = each.property.replace("conductivity_from_biot", "k from Biot").replace("_", " ")
        name = f"{short} {tenths(each.temperature)} K"
        sheets.append(
            sheet_of(each.budget, name=name, notes=() if each.complete else ("INCOMPLETE: see the certificate.",))
        )
    details = result.campaign.details
    return workbook(f"Thermal diffusivity of {result.campaign.material.name} ({details.status})", sheets, "nmij")
