"""A test report's items and samples, and the keys that do not go with one."""

import re
import unicodedata
from dataclasses import replace

from metro.errors import InputError, Key, located, quoted, suggest
from metro.files.campaign.campaign_keys import Campaign
from metro.files.campaign.construction_keys import ConstructionKeys, of_the_material, require_one_measurand
from metro.files.campaign.specimens import require_plausible_density
from metro.files.campaign.statements import Statements
from metro.files.campaign.test_report.keys import ReportTable
from metro.measurement.campaign import LoadedCampaign, LoadedSpecimen, ReportItems, Sample, StatedRise
from metro.measurement.stated import StatedValue

_LEAST_CAPACITY = 20.0  # J/(kg K). Above _CRYOGENIC every solid lies inside these limits, so the unit has slipped.
_MOST_CAPACITY = 2e4
_CRYOGENIC = 150.0  # K
_MOST_STATED_RISE = 200.0  # K. More is rather the temperature of the test.
_RISE = re.compile(
    r"(?i:about|approx(?:imately|\.)?|ca\.?|typically|[~≈約])? *"
    r"(?P<below>(?i:<=?|≤|below|under|less than|not? more than|at most|up to|max(?:imum|\.)?|最大)"
    r"|(?:between )?[\d.,]+ *(?:K|°C)? *(?:to|and|[-–~〜]))? *"
    r"(?P<figure>\d+(?:\.\d+|,\d{1,2})?) *(?:(?P<milli>m)?K|kelvin|°C)"  # 1,500 may be one and a half, or more.
    r"(?: *\(?(?:(?P<at_most>at most|or less|max(?:imum|\.)?|以下)|typical(?:ly)?|typ\.?)\)?)?\.?"
)


def read_items(file: Campaign) -> ReportItems | None:
    if file.certificate.kind != "test":
        if file.test or file.samples:
            raise InputError('[test] and [[samples]] are for a test report; write kind = "test" under [certificate]')
        return None
    _refuse_keys_of_certificates(file)
    table = file.test or ReportTable()
    measured = file.certificate.measured
    if table.received and measured and measured < table.received:
        raise InputError(
            f"{table.received} is after the day on which it was measured, {measured}; correct one of them",
            Key("test.received"),
        )
    return ReportItems(samples=_samples(file), stated_rise=_stated_rise(table.rise or ""), **table.model_dump())


def _stated_rise(words: str) -> StatedRise | None:
    """Of a range, only the upper end is used. Other words are printed, and are held if they have a figure."""
    if not (found := _RISE.fullmatch(unicodedata.normalize("NFKC", words).strip())):
        return None
    kelvin = float(found["figure"].replace(",", ".")) * (1e-3 if found["milli"] else 1.0)
    if not 0 < kelvin <= _MOST_STATED_RISE:
        raise InputError(
            f"{quoted(words)} is no rise of a flash measurement; check its figure and unit", Key("test.rise")
        )
    return StatedRise(kelvin, is_bound=bool(found["below"] or found["at_most"]))


def _refuse_keys_of_certificates(file: Campaign) -> None:
    if any(specimen.heat_capacity for specimen in file.specimens):
        raise InputError(
            "it marks a reference disc, and a test report has none; "
            "state the heat capacity under [material], or in the sample's [[samples]] block",
            Key("specimens.heat_capacity"),
        )
    for key, stated in (
        ("certificate.template", file.certificate.template),
        ("certificate.valid_until", file.certificate.valid_until),
        ("properties", file.properties.model_fields_set),
        ("homogeneity", file.homogeneity),
        ("stability", file.stability),
    ):
        if stated:
            raise InputError("a test report does not take this; remove it", Key(key))


def _samples(file: Campaign) -> tuple[Sample, ...]:
    """A specimen that no block lists is a sample of its own, so that nothing is pooled unasked."""
    ids = [specimen.id for specimen in file.specimens]
    samples = []
    listed: set[str] = set()
    for number, table in enumerate(file.samples, start=1):
        specimens = tuple(table.specimens or [table.name])
        with located(Key(f"samples[{number}].specimens")):
            for id_ in specimens:
                if id_ not in ids:
                    raise InputError(f"there is no specimen {quoted(id_)}; {suggest(id_, ids)}")
                if id_ in listed:
                    raise InputError(f"specimen {quoted(id_)} is listed twice; it belongs to one sample")
                listed.add(id_)
        samples.append(Sample(table.name, specimens, table.description))
    samples += [Sample(id_, (id_,)) for id_ in ids if id_ not in listed]
    names = [sample.name.casefold() for sample in samples]
    for sample in samples:
        if names.count(sample.name.casefold()) > 1:
            raise InputError(f"two are named {quoted(sample.name)}; give each its own name", Key("samples"))
    return tuple(sorted(samples, key=lambda sample: ids.index(sample.specimens[0])))


def with_values_of_its_sample(specimen: LoadedSpecimen, file: Campaign, reader: Statements) -> LoadedSpecimen:
    """A sample's density and heat capacity take the place of the material's."""
    for table in file.samples:
        if specimen.id in (table.specimens or [table.name]):
            keys = ConstructionKeys.model_construct(density=table.density, heat_capacity=table.heat_capacity)
            with located(f"sample {table.name}"):
                stated = of_the_material(keys, reader)
            shared = specimen.construction
            construction = replace(
                shared,
                density=stated.density or shared.density,
                heat_capacity=stated.heat_capacity or shared.heat_capacity,
            )
            return replace(specimen, construction=construction)
    return specimen


def check_samples(campaign: LoadedCampaign) -> None:
    for sample in campaign.report.samples if campaign.report else ():
        specimens = tuple(specimen for specimen in campaign.specimens if specimen.id in sample.specimens)
        with located(f"sample {sample.name}"):
            require_one_measurand(specimens)
            for specimen in specimens:
                _check_values(specimen)


def _check_values(specimen: LoadedSpecimen) -> None:
    construction = specimen.construction
    if construction.layers and (construction.density or construction.heat_capacity):
        raise InputError("density and heat_capacity are for a specimen of one material, and this has layers")
    if any(layer.contact_is_unknown for layer in construction.layers):
        raise InputError('a test report gives no contact resistance; use kind = "calibration"')
    if construction.density:
        require_plausible_density(construction.density.at(None))
    if not construction.heat_capacity:
        return
    if not (specimen.mass or specimen.density or construction.density):
        raise InputError(
            f"the conductivity needs a density too; state it under [material], or the mass of specimen {specimen.id}"
        )
    _require_plausible_capacity(construction.heat_capacity)


def _require_plausible_capacity(capacity: StatedValue) -> None:
    cryogenic = capacity.temperatures and capacity.temperatures[-1] < _CRYOGENIC
    largest = max(capacity.values)
    smallest = min(capacity.values)
    if smallest > _MOST_CAPACITY or (largest < _LEAST_CAPACITY and not cryogenic):
        raise InputError(
            f"no solid has {largest:.3g} J/(kg K); check the unit, which may be J/(g K)", Key("heat_capacity")
        )
    if len(set(capacity.temperatures)) < len(capacity.temperatures):
        raise InputError("a temperature is listed twice; give one value for each", Key("heat_capacity"))
