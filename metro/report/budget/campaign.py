"""A campaign's budgets as sheets, and the summary on which their workbook opens."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, islice

from metro.certification.capability import Capability
from metro.certification.properties.indicative_values import PROPERTIES
from metro.certification.results import Certification, IndicativeValue
from metro.certification.steps.cmc_floor import relative_cmc
from metro.certification.steps.values import CertifiedValue
from metro.errors import InputError
from metro.gum.budget import Budget
from metro.gum.linear_propagation import Definition
from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.gum.rounding import round_result, tenths
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.stated import Statement
from metro.report.budget.budget_page import BudgetPage
from metro.report.budget.page import Page
from metro.report.budget.sheet import Sheet, sheet_of
from metro.report.budget.summary_page import Cell, Number, Section, Summary, Total
from metro.report.budget.trace.pages import trace_pages
from metro.report.findings import gravest_first, message, qualifications
from metro.report.typesetting.numbers import MM2_S, diffusivity_with, percent
from metro.version import __version__

SUMMARY_TITLE = "Summary of the uncertainty budgets"  # By this, `metro audit` knows that the sheet is no budget.
_IN_MM2_S = ("mm^2/s", MM2_S)
_SMALL_UNITS = {"m": "um", "s": "us"}
_NEAREST_LEVEL = 3.0  # K by which a temperature that is asked for may miss a level.
_MICRO = 1e-6
_MODEL = (
    Definition("α", "α₀ (1 + Σ δᵢ)", None),
    Definition("α₀", None, "the diffusivity that the shots give"),
    Definition("δᵢ", None, "the relative error that one source gives it, with an expectation of zero"),
)


def campaign_title(result: Certification) -> str:
    subject = "Thermal properties" if result.indicative else "Thermal diffusivity"
    return f"{subject} of {result.campaign.material.name} ({result.campaign.details.status})"


def at_temperature(result: Certification, kelvin: float) -> Certification:
    """Only the values that are stated at this temperature, for every sample."""
    parts = []
    for sample, part in _by_sample(result):
        nearest = min(part.stated, key=lambda value: abs(value.temperature - kelvin))
        if abs(nearest.temperature - kelvin) > _NEAREST_LEVEL:
            whose = f" of sample {sample}" if sample else ""
            levels = ", ".join(tenths(value.temperature) for value in part.stated)
            raise InputError(f"no level{whose} is at {tenths(kelvin)} K; the levels are at {levels} K")
        rows = tuple(row for row in part.reported if row.diffusivity is nearest)
        others = tuple(other for other in part.indicative if tenths(other.temperature) == tenths(nearest.temperature))
        whole = part.samples or (part,)  # The value still rests on all levels, which its trace shows.
        parts.append(replace(part, certified=(nearest,), reported=rows, indicative=others, samples=whole))
    return replace(result, samples=tuple(parts)) if len(parts) > 1 else parts[0]


def _by_sample(result: Certification) -> list[tuple[str, Certification]]:
    """A sample is named only if there are several."""
    if len(result.samples) > 1:
        return [(sample.reported[0].sample, sample) for sample in result.samples]
    return [("", result)]


def campaign_sheets(result: Certification) -> list[Sheet]:
    """The diffusivities' first, and then those of the other properties."""
    diffusivities = []
    others = []
    for number, (sample, part) in enumerate(_by_sample(result), start=1):
        diffusivities += [_of_sample(_level_sheet(value, part), number, sample) for value in part.stated]
        others += [_of_sample(_property_sheet(value, part), number, sample) for value in part.indicative]
    return diffusivities + others


def _of_sample(sheet: Sheet, number: int, sample: str) -> Sheet:
    return replace(sheet, name=f"{sheet.name}, sample {sample}", tab=f"({number}) {sheet.tab}") if sample else sheet


def _property_sheet(value: IndicativeValue, result: Certification) -> Sheet:
    kelvin = f"{tenths(value.temperature)} K"
    # A tab's name is short, and must still hold the temperature.
    short = value.property.replace("conductivity_from_biot", "k from Biot").replace("_", " ")
    name = value.property.replace("_", " ").capitalize().replace("biot", "the Biot number")
    notes = () if value.complete else ("INCOMPLETE: see the certificate.",)
    sheet = sheet_of(value.budget, name=f"{name} at {kelvin}", notes=notes)
    findings = qualifications(result, value.temperature)
    return _in_small_units(replace(sheet, tab=f"{short} {kelvin}", findings=findings))


def _level_sheet(value: CertifiedValue, result: Certification) -> Sheet:
    notes = [
        f"NOT EVALUATED, so the totals are too small: {share.title}. It needs {need}."
        for share in value.shares
        for need in share.needs
    ]
    if value.floor:
        _, stated = diffusivity_with(value.diffusivity, value.expanded_uncertainty)
        notes.append(f"The certificate raises U to {stated} mm²/s, which is the laboratory’s CMC.")
    sheet = _diffusivity_sheet(value.temperature, value.budget, tuple(notes), value.monte_carlo)
    return replace(sheet, findings=qualifications(result, value.temperature))


def _diffusivity_sheet(kelvin: float, budget: Budget, notes: tuple[str, ...], run: MonteCarlo | None = None) -> Sheet:
    tab = f"{tenths(kelvin)} K"
    sheet = sheet_of(budget, run, name=f"α at {tab}", unit=_IN_MM2_S, notes=notes)
    return _in_small_units(replace(sheet, tab=tab, definitions=_MODEL))


def _in_small_units(sheet: Sheet) -> Sheet:
    """A campaign holds SI units, and its errors of length and of time are all of the order of µm and µs."""
    lines = []
    for line in sheet.lines:
        term = line.term
        if term and term.unit in _SMALL_UNITS:
            unit = _SMALL_UNITS[term.unit]
            term = replace(term, unit=unit, stated=term.stated / _MICRO, sensitivity=term.sensitivity * _MICRO)
        lines.append(replace(line, term=term))
    return replace(sheet, lines=lines)


def campaign_summary(result: Certification) -> Summary:
    """It points to the sheets of `campaign_sheets`."""
    campaign = result.campaign
    sections = [_identity(result)]
    parts = _by_sample(result)
    level_sheets = count()
    other_sheets = count(sum(len(part.stated) for _, part in parts))
    for sample, part in parts:
        whose = f" of sample {sample}" if sample else ""
        sections.append(_values(f"Values{whose}", campaign, zip(part.stated, level_sheets, strict=False)))
        if part.indicative:
            sections.append(_properties(f"Other properties{whose}", zip(part.indicative, other_sheets, strict=False)))
    sections += [_calibrations(campaign), _stated_cmc(campaign), *_holds(result)]
    return Summary(SUMMARY_TITLE, sections, partial(_trace, result))


def _trace(result: Certification, budgets: Sequence[BudgetPage]) -> list[Page]:
    pages = []
    remaining = iter(budgets)
    for number, (sample, part) in enumerate(_by_sample(result), start=1):
        pages += trace_pages(part, list(islice(remaining, len(part.stated))), f"{number} " if sample else "")
    return pages


def _identity(result: Certification) -> Section:
    campaign = result.campaign
    details = campaign.details
    facts = {
        "Number": details.number,
        "Version and status": f"{details.version}, {details.status}",
        "Laboratory": details.issuer,
        "Material": campaign.material.name,
        "Instrument": campaign.instrument.name,
        "Measured": details.measured,
        "Issued": details.issued,
        "Evaluation": f"metro {__version__}, {result.rules.name} rules",
    }
    return Section("Certificate", rows=[[name, str(fact or "not stated")] for name, fact in facts.items()])


def _values(heading: str, campaign: LoadedCampaign, levels: Iterable[tuple[CertifiedValue, int]]) -> Section:
    """Each level comes with the number of its sheet."""
    titles = ["Temperature / K", "α / (mm²/s)", "Evaluated U / (mm²/s)", "k", "Evaluated U / %", "CMC / %"]
    rows: list[list[Cell]] = []
    for level, sheet in levels:
        value, expanded = diffusivity_with(level.diffusivity, level.expanded_uncertainty)
        stated = f"{value} ± {expanded}"
        if level.floor:
            stated += ", raised to the CMC"
        if not level.complete:
            stated += ", INCOMPLETE"
        cmc = Number(100 * relative_cmc(campaign.cmc, level.temperature)) if campaign.cmc else "not stated"
        rows.append([tenths(level.temperature), *_totals(sheet, value), cmc, stated])
    note = "α, U and k are formulas that point to the sheet of each temperature."
    last = "As reported / (mm²/s)" if campaign.report else "As certified / (mm²/s)"
    return Section(heading, [*titles, last], rows, [note])


def _properties(heading: str, values: Iterable[tuple[IndicativeValue, int]]) -> Section:
    rows: list[list[Cell]] = []
    for value, sheet in values:
        title, unit = PROPERTIES[value.property]
        _, expanded = round_result(value.budget.value, value.budget.expanded_uncertainty)
        totals = _totals(sheet, f"{expanded:f}")
        rows.append([tenths(value.temperature), *totals, unit, title if value.complete else f"{title}, INCOMPLETE"])
    return Section(heading, ["Temperature / K", "Value", "U", "k", "U / %", "Unit", "Property"], rows)


def _totals(sheet: int, printed: str) -> list[Total]:
    """The value and U have one decimal more than is `printed`. Then come k, and U in per cent."""
    digits = "0." + "0" * (len(printed.partition(".")[2]) + 1)
    formats = {"value": digits, "expanded": digits, "factor": "0.00", "percent": "0.00"}
    return [Total(sheet, what, number_format) for what, number_format in formats.items()]


def _calibrations(campaign: LoadedCampaign) -> Section:
    instrument = campaign.instrument
    # An assessor asks for these whether or not the record cites a certificate.
    traceable = (*instrument.thickness, *instrument.time_base, *instrument.temperature)
    rows = [
        [
            statement.title,
            statement.table.replace("_", " ").capitalize(),
            statement.certificate or "none cited",
            str(statement.valid_until or "not stated"),
            _validity(statement, campaign),
        ]
        for statement in campaign.statements
        if statement.certificate or statement in traceable
    ]
    notes = [f"{statement.title}: {statement.note}" for statement in campaign.statements if statement.note]
    if not rows:
        return Section("Calibrations", notes=["The instrument record cites none.", *notes])
    return Section("Calibrations", ["Item", "Concerns", "Certificate", "Valid until", "When measured"], rows, notes)


def _validity(statement: Statement, campaign: LoadedCampaign) -> str:
    measured = campaign.details.measured
    if not (measured and statement.valid_until):
        return ""
    return "LAPSED" if statement.valid_until < measured else "not lapsed"


def _stated_cmc(campaign: LoadedCampaign) -> Section:
    heading = "Calibration and measurement capability (CMC)"
    if not campaign.cmc:
        return Section(heading, notes=["The campaign states none."])
    rows: list[list[Cell]] = [
        ["any" if up_to == float("inf") else tenths(up_to), Number(100 * relative)] for up_to, relative in campaign.cmc
    ]
    return Section(heading, ["Up to / K", "Least U / %"], rows)


def _holds(result: Certification) -> list[Section]:
    rows = [
        ["Accepted" if finding.accepted else "Open", f"{message(finding)} {finding.accepted or ''}".strip()]
        for finding in gravest_first(result)
        if finding.effect == "hold"
    ]
    return [Section("Holds", rows=rows)] if rows else []


def capability_sheets(capability: Capability) -> list[Sheet]:
    notes = (capability_scope(capability),)
    return [_diffusivity_sheet(kelvin, budget, notes) for kelvin, budget in capability.budgets.items()]


def capability_scope(capability: Capability) -> str:
    thinnest, thickest = (f"{1e3 * thickness:.2f}" for thickness in capability.thicknesses)
    span = thinnest if thinnest == thickest else f"{thinnest} to {thickest}"
    return (
        f"The CMC holds for materials like this one, in specimens {span} mm thick, measured with as many specimens "
        "and shots. It leaves out the batch’s homogeneity and stability."
    )


def capability_table(capability: Capability) -> tuple[list[str], list[list[str]]]:
    rows = [[tenths(span.lowest), tenths(span.highest), percent(span.relative)] for span in capability.ranges]
    return ["From / K", "To / K", "CMC / %"], rows


def capability_key(capability: Capability) -> str:
    """As it is written under [certificate]."""
    ranges = (
        f'    {{ up_to = "{tenths(span.highest)} K", expanded = "{percent(span.relative)} %" }},'
        for span in capability.ranges
    )
    return "\n".join(["cmc = [", *ranges, "]"])


def capability_summary(result: Certification, capability: Capability, remarks: list[str]) -> Summary:
    rule = "Each CMC is the larger relative U at the two ends of its range, rounded up to two digits."
    derived = Section(
        "Derived calibration and measurement capability (CMC)",
        *capability_table(capability),
        notes=[rule, capability_scope(capability)],
    )
    rows: list[list[Cell]] = [
        [tenths(kelvin), Total(at, "value", "0.000"), Total(at, "factor", "0.00"), Total(at, "percent", "0.000")]
        for at, kelvin in enumerate(capability.budgets)
    ]
    levels = Section("Budgets behind it", ["Temperature / K", "α / (mm²/s)", "k", "U / %"], rows)
    source = replace(_identity(result), heading="Campaign")
    findings = Section("Findings", notes=remarks or ["There are none."])
    return Summary(SUMMARY_TITLE, [derived, levels, source, _calibrations(result.campaign), findings])
