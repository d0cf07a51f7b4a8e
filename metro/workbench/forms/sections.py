"""The sections of the screen Instrument and specimens, and where each key is found."""

from dataclasses import dataclass

from metro.errors import Keys
from metro.files.editing.toml_edit import folded
from metro.workbench.forms.schema import shapes


@dataclass(frozen=True)
class Section:
    title: str
    group: str
    keys: tuple[str, ...]


SECTIONS = (
    Section("Specimens", "What is measured", ("specimens", "samples")),
    Section("Material", "What is measured", ("material",)),
    Section("Calibrations", "Instrument", ("name", "instrument", "thickness", "time_base", "temperature", "diameter")),
    Section("Detector and pulse", "Instrument", ("detector", "pulse")),
    Section("Beam and furnace", "Instrument", ("beam", "furnace")),
    Section("Analysis", "Evaluation", ("analysis", "contributions", "shots")),
    Section("Studies and checks", "Evaluation", ("checks", "homogeneity", "stability", "properties")),
    Section("Report details", "Document", ("certificate", "test")),
)
# A key of these tables needs another, so each table is saved as one entry.
SAVED_WHOLE = ("homogeneity", "stability", "checks")
# The screens Review and Issue set these.
NOT_IN_FORMS = (("certificate", "status"), ("certificate", "accept"))


def section_of(keys: Keys) -> Section | None:
    return next((section for section in SECTIONS if keys and keys[0] in section.keys), None)


def entry_of(keys: Keys) -> Keys:
    """The keys of the entry that holds this one."""
    shape = shapes()[str(keys[0])]
    if keys[0] == "specimens":
        return keys[:3]
    if shape.kind in ("table", "named") and keys[0] not in SAVED_WHOLE:
        return keys[:2]
    return keys[:1]


def name_as_key(name: str) -> str:
    """The budget prints a statement's name with spaces and a capital."""
    return "_".join(folded(name).split())
