"""certificate.xml: a Digital Calibration Certificate (PTB, version 3.3.0), with the PDF's numbers in D-SI units."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from metro.certification.results import Certification
from metro.gum.rounding import tenths
from metro.measurement.campaign import LoadedCampaign
from metro.report.certificate.function_text import describe_function
from metro.report.certificate.printed_texts import printed_details, printed_material
from metro.report.certificate.reported_table import COLUMNS, printed
from metro.report.certificate.tables import certified_table
from metro.report.findings import remarks
from metro.version import __version__

_NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_MM2_S = r"\milli\metre\tothe{2}\second\tothe{-1}"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_STATED = "not stated"
_STATUS = {"demonstration": "Demonstration: not valid for use.", "draft": "Draft: not issued.", "issued": "Issued."}
# The schema has one root element for all, and its name says "calibration".
_KINDS = {
    "reference-material": "Reference material certificate. The values are properties of the material, and the "
    "element calibrationLaboratory names the certificate's issuer.",
    "calibration": "Calibration certificate.",
    "test": "Test report. The element calibrationLaboratory names the testing laboratory.",
}
_TEST_ITEMS = {
    "sampling": "Sampling",
    "accreditation": "Accreditation",
    "standard": "Method",
    "atmosphere": "Atmosphere",
    "direction": "Temperature programme",
    "history": "History",
    "surface": "Surface",
    "pulse": "Pulse",
    "detector": "Detector",
    "rise": "Temperature rise",
    "from_customer": "Supplied by the customer",
    "from_others": "From external providers",
}
# The schema requires two capitals, and ISO 3166-1 gives these to no country. PTB's Schematron rejects them, but any
# code that it accepts would name a country that the laboratory has not stated.
_NO_COUNTRY = "ZZ"


def certificate_xml(result: Certification) -> bytes:
    campaign = result.campaign
    for prefix, address in _NAMESPACES.items():
        ElementTree.register_namespace(prefix, address)
    results = _node("measurementResults", _measurement(result, campaign))
    root = _node("digitalCalibrationCertificate", _administrative(result), results, schemaVersion="3.3.0")
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _node(tag: str, *children: Element | None, **attributes: str) -> Element:
    prefix, _, name = tag.rpartition(":")
    element = Element(f"{{{_NAMESPACES[prefix or 'dcc']}}}{name}", attributes)
    element.extend([child for child in children if child is not None])
    return element


def _leaf(tag: str, text: object) -> Element:
    element = _node(tag)
    element.text = _NOT_XML.sub("\ufffd", str(text or "")).strip() or _NOT_STATED
    return element


def _text(tag: str, *texts: str | None) -> Element:
    return _node(tag, *(_leaf("content", text) for text in list(filter(None, texts)) or [""]))


def _contact(tag: str, name: str | None, *lines: str | None) -> Element:
    return _node(tag, _text("name", name), _node("location", _text("further", *lines)))


def _identified(value: str, name: str, issuer: str = "calibrationLaboratory") -> Element:
    return _node("identification", _leaf("issuer", issuer), _leaf("value", value), _text("name", name))


def _software() -> Element:
    """PTB's Schematron requires a letter before the release's number."""
    return _node("software", _text("name", "metro"), _leaf("release", f"v{__version__}"))


def _administrative(result: Certification) -> Element:
    details, material = printed_details(result.campaign), printed_material(result.campaign)
    measured = details.measured or date.min  # The schema requires one.
    reissue = _leaf("typeOfChange", "substituted"), _leaf("replacedUniqueIdentifier", details.replaces)
    core = _node(
        "coreData",
        _leaf("countryCodeISO3166_1", details.country or _NO_COUNTRY),
        _leaf("usedLangCodeISO639_1", "en"),
        _leaf("mandatoryLangCodeISO639_1", "en"),
        _leaf("uniqueIdentifier", details.number),
        _node("identifications", _identified(details.version, "Version")),
        _leaf("beginPerformanceDate", measured),
        _leaf("endPerformanceDate", measured),
        _leaf("performanceLocation", "other" if result.campaign.details.place else "laboratory"),
        _leaf("issueDate", details.issued) if details.issued else None,
        _node("reportAmendedSubstituted", *reissue) if details.replaces else None,
    )
    item = _node(
        "item",
        _text("name", material.name),
        _text("description", material.description),
        _node(
            "identifications",
            _identified(material.code, "Material code") if material.code else None,
            *(_identified(specimen.id, "Specimen") for specimen in result.campaign.specimens),
        ),
    )
    return _node(
        "administrativeData",
        _node("dccSoftware", _software()),
        core,
        _node("items", item),
        _node("calibrationLaboratory", _contact("contact", details.issuer, details.address, details.contact)),
        _node("respPersons", _node("respPerson", _node("person", _text("name", details.approved_by)))),
        _contact("customer", details.customer),
        _node("statements", *_statements(result)),
    )


def _statements(result: Certification) -> Iterator[Element]:
    details, material = printed_details(result.campaign), printed_material(result.campaign)
    texts = [
        ("Status", _STATUS[details.status]),
        ("Kind of certificate", _KINDS[details.kind]),
        ("Uncertainty", "Evaluated according to JCGM 100:2008, for a coverage probability of about 95 %."),
        *(("Remark", warning) for warning in remarks(result)),
        ("Country", None if details.country else f"It is not stated; {_NO_COUNTRY} stands in for it."),
        ("Date of measurement", None if details.measured else "It is not stated; 0001-01-01 stands in for it."),
        ("Reason for the reissue", details.reissue_reason),
        ("Scope", "The results relate only to the items measured." if details.kind != "reference-material" else None),
        ("Place of measurement", details.place),
        ("Conditions", details.conditions),
        ("Deviations from the method", details.deviations),
        ("Metrological traceability", details.traceability),
        ("Intended use", material.intended_use),
        ("Storage", material.storage),
        ("Handling and use", material.handling),
        ("Minimum sample size", material.minimum_sample),
        ("Precautions", material.precautions),
    ]
    if report := result.campaign.report:
        texts.append(("Date of receipt", report.received.isoformat() if report.received else None))
        texts += [(_TEST_ITEMS[key], text) for key, text in report.texts.items()]
    for name, text in texts:
        if text:
            yield _node("statement", _text("name", name), _text("declaration", text))
    if details.valid_until:
        yield _node("statement", _text("name", "Valid until"), _leaf("date", details.valid_until))


def _measurement(result: Certification, campaign: LoadedCampaign) -> Element:
    standards = [
        _node(
            "measuringEquipment",
            _text("name", each.title),
            _text("description", f"Calibration valid until: {each.valid_until or _NOT_STATED}"),
            _node("identifications", _identified(each.certificate, "Calibration certificate", "other")),
        )
        for each in campaign.statements
        if each.certificate
    ]
    apparatus = _node("measuringEquipment", _text("name", campaign.instrument.name or "Laser-flash apparatus"))
    return _node(
        "measurementResult",
        _text("name", _quantity(campaign)),
        _node("usedMethods", _node("usedMethod", _text("name", "Laser flash"))),
        _node("usedSoftware", _software()),
        _node("measuringEquipments", apparatus, *standards),
        _influence_conditions(campaign),
        _node("results", *(map(_sample, result.samples) if result.samples else (_values(result), _function(result)))),
    )


def _quantity(campaign: LoadedCampaign) -> str:
    return "In-plane (radial) thermal diffusivity" if campaign.instrument.has_ring else "Thermal diffusivity"


def _influence_conditions(campaign: LoadedCampaign) -> Element:
    """In words: the temperatures stand beside the values, and the laboratory gives its other conditions as text."""
    conditions = {
        "Specimen temperature": "Each value holds at the temperature that is listed with it.",
        "Conditions of measurement": campaign.details.conditions or _NOT_STATED,
    }
    elements = [
        _node("influenceCondition", _text("name", name), _node("data", _text("text", text)))
        for name, text in conditions.items()
    ]
    return _node("influenceConditions", *elements)


def _listed(tag: str, cells: Sequence[str]) -> Element:
    return _leaf(f"si:{tag}XMLList", " ".join(cell.strip() for cell in cells))


def _temperatures(kelvin: Sequence[str]) -> Element:
    """It has no refType, since PTB's basic_temperature is that of the surroundings."""
    values = _node("si:realListXMLList", _listed("value", kelvin), _listed("unit", [r"\kelvin"]))
    return _node("quantity", _text("name", "Temperature"), values)


def _measured(name: str, unit: str, values: Sequence[str], expanded: Sequence[str], factors: Sequence[str]) -> Element:
    uncertainty = _node(
        "si:expandedMUXMLList",
        _listed("valueExpandedMU", expanded),
        _listed("coverageFactor", factors),
        _listed("coverageProbability", ["0.95"]),
    )
    numbers = _node(
        "si:realListXMLList",
        _listed("value", values),
        _listed("unit", [unit]),
        _node("si:measurementUncertaintyUnivariateXMLList", uncertainty),
    )
    return _node("quantity", _text("name", name), numbers, refType="basic_measuredValue")


def _values(result: Certification) -> Element:
    kelvin, _, values, expanded, _, factors, _ = zip(*certified_table(result)[1], strict=True)
    diffusivities = _measured(_quantity(result.campaign), _MM2_S, values, expanded, factors)
    table = _node("list", _temperatures(kelvin), diffusivities)
    return _node("result", _text("name", "Values at the temperature levels"), _node("data", table))


def _sample(result: Certification) -> Element:
    """One sample of a test report."""
    rows = result.reported
    quantities = [_temperatures([tenths(row.temperature) for row in rows])]
    for column in COLUMNS:
        if cells := [numbers for row in rows if (numbers := printed(row, column))]:
            name = _quantity(result.campaign) if column.key == "diffusivity" else column.xml_name
            quantities.append(_measured(name, column.xml_unit, *zip(*cells, strict=True)))
    table = _node("data", _node("list", *quantities))
    return _node("result", _text("name", "Values of a sample"), _text("description", rows[0].sample), table)


def _function(result: Certification) -> Element | None:
    if not (function := describe_function(result)):
        return None
    lines = [f"α(T) = {function.formula}, from {function.coldest} K to {function.hottest} K only"]
    lines += ["{} = {} {}".format(*each) for each in function.coefficients]
    return _node("result", _text("name", "Temperature function"), _node("data", _text("text", *lines)))
