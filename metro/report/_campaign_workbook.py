"""budget.xlsx: a sheet for each certified value."""

from metro.certification._results import Certification
from metro.gum._rounding import tenths
from metro.report._numbers import MM2_S
from metro.report._sheet import sheet_of
from metro.report._sheet_xlsx import workbook


def campaign_workbook(result: Certification) -> bytes:
    sheets = [
        sheet_of(
            value.budget,
            value.monte_carlo,
            name=f"{tenths(value.temperature)} K",
            unit=("mm^2/s", MM2_S),
            notes=tuple(
                f"NOT EVALUATED, so the totals are too small: {share.title}. It needs {need}."
                for share in value._shares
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
    details = result._campaign.details
    return workbook(f"Thermal diffusivity of {result._campaign.material.name} ({details.status})", sheets, "nmij")
