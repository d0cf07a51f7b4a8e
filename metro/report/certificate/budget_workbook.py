"""budget.xlsx: a summary, a sheet for each certified value, and their trace to the shots."""

from metro.certification.results import Certification
from metro.report.budget.campaign import campaign_sheets, campaign_summary, campaign_title
from metro.report.budget.export import export


def campaign_workbook(result: Certification) -> bytes:
    return export(campaign_title(result), campaign_sheets(result), "nmij", "xlsx", campaign_summary(result))
