"""A column's title to its words and its unit, and what quantity those allow it to hold."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, repeat

from metro.files.tables.vocabulary import SYNONYMS, VOCABULARY, WORDS, title_pattern
from metro.files.text.quantities import DIFFUSIVITY, ENERGY, HEAT_CAPACITY, LENGTH, TEMPERATURE, TIME, VOLTAGE, Kind
from metro.units import is_common_unit, normalise

KINDS: dict[str, Kind] = {
    "temperature": TEMPERATURE,
    "energy": ENERGY,
    "pulse_width": TIME,
    "half_time": TIME,
    "thickness": LENGTH,
    "diffusivity": DIFFUSIVITY,
    "heat_capacity": HEAT_CAPACITY,
}
# In brackets of its own, or beside the unit.
STATED_K = re.compile(r"[,;]? *(?:([(\[]) *)?\bk *= *(?P<k>\d+(?:\.\d+)?)(?(1) *[)\]]|(?:[,;] *)?)", re.IGNORECASE)
_LONGEST_TITLE = 200
_BRACKETS = re.compile(r"\[[^\[\]]*\]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)")
# Its slash starts no unit, and nor does the number of a run, as in dL/Lo(1).
_STRAIN = re.compile(
    r"(?:(?:\b[dD]|Δ|[Dd]elta) ?[lL]|\(L ?- ?L_?[0o]\)) ?/ ?[lL]_?(?:\d{1,3}|[oO])?(?:\(\d\)|(?![^\W_]))"
)
# Whether "Time (s) x1000" is in milliseconds or in kiloseconds, nobody can say.
_FACTOR = re.compile(r"(?<![^\W\d_])[x×*/] ?1(?:0|[eE]\W?\d)|\b10 ?\^|\b1[eE]\W?\d")


@dataclass(frozen=True)
class Title:
    """`text` is as it is written, and `label` is that without the unit."""

    text: str
    label: str = ""
    unit: str = ""

    @cached_property
    def words(self) -> tuple[str, ...]:
        return tuple(re.findall(r"[^\W_]+", self.label.casefold()))

    @cached_property
    def name(self) -> str:
        """Its words with underscores between them, or the usual title of which they are a synonym."""
        name = "_".join(self.words)
        quantity = VOCABULARY["symbols"].get(name)
        return quantity if quantity and KINDS[quantity].usual(self.unit) else SYNONYMS.get(name, name)

    def is_a(self, kind: str) -> bool:
        return bool(title_pattern(kind).fullmatch(self.name))

    def has(self, *groups: str) -> bool:
        """Whether it has a word of these groups. "Laser1" has the word "laser"."""
        words = {*self.words, *(word.rstrip("0123456789") for word in self.words)}
        return any(words & WORDS[group] for group in groups)

    def may_hold(self, quantity: str) -> bool:
        """As "Mean diffusivity" or "TD (mm²/s)" may. Only a diffusivity is known by its unit alone."""
        if quantity == "strain" and LENGTH.usual(self.unit):
            return False
        if self.name == quantity:
            return True
        if self.has("other_quantity") or "±" in self.text:
            return False
        if quantity in KINDS and self.unit:
            is_named = self.has(quantity) or (quantity == "temperature" and {"t", "setpoint"} & set(self.words))
            return bool(KINDS[quantity].usual(self.unit) and (is_named or quantity == "diffusivity"))
        # The unit may stand in the next row. Without one, the title must not be a phrase of prose.
        return self.has(quantity) and set(self.words) <= WORDS[quantity] | WORDS["qualifiers"]


@lru_cache(maxsize=4096)
def title_of(text: str) -> Title:
    """Reads time/ms, Time (ms), t [ms], t_in_ms, time_ms and Cp(1)/(J/(g K))."""
    tidy = " ".join(normalise(text[:_LONGEST_TITLE]).lstrip("#% ").split())
    label, unit = _label_and_unit(_STRAIN.sub("strain", STATED_K.sub("", tidy)))
    if (factor := _FACTOR.search(label)) and unit and not VOLTAGE.usual(unit):  # A probe may be a x10 one.
        return Title(text, label[: factor.start()], f"({unit}) {label[factor.start() :]}")
    return Title(text, label, unit if unit.strip("-–") else "")


def _label_and_unit(title: str) -> tuple[str, str]:
    marked = [(label.strip(" /_"), bare_unit(unit)) for label, unit in _marked_units(title)]
    unmarked = list(_unmarked_units(title))
    with_a_slash = [(label.removesuffix(" in"), unit) for label, unit in unmarked if "/" in unit]
    if known := next(((label, unit) for label, unit in (*with_a_slash, *marked) if is_unit(unit)), None):
        return known
    if sign := re.search("[%‰]", title):
        return marked[0] if marked and sign[0] in marked[0][1] else (title, sign[0])
    return (*unmarked, *marked, (title, ""))[0]


def _marked_units(title: str) -> Iterator[tuple[str, str]]:
    """Each way to part the title into a label and a unit, the likeliest first."""
    groups = list(_BRACKETS.finditer(title))
    if groups and groups[-1].end() == len(title) and not title[: groups[-1].start()].rstrip().endswith("/"):
        yield title[: groups[-1].start()], groups[-1][0]
    outside = _BRACKETS.sub(lambda group: "x" * len(group[0]), title)
    for mark in re.finditer(r"/|[ _](?:in|en)[ _]|, ?", outside, re.IGNORECASE):
        yield title[: mark.start()], title[mark.end() :]
    for group in reversed(groups):
        yield title[: group.start()] + title[group.end() :], group[0]
    if "/" in outside and groups and groups[-1].end() == len(title):  # As in Temperature/K (sample).
        label, _, unit = title[: groups[-1].start()].partition("/")
        yield f"{label} {groups[-1][0]}", unit


def _unmarked_units(title: str) -> Iterator[tuple[str, str]]:
    """As in time_ms and diffusivity_mm2_s. "Channel C", "Factor k", "Analog in" and "IR 900 nm" have no unit."""
    for form in (r"(.*)[ _]([^ _]+2)[ _]?(?:/|_|per|_per_)[ _]?(s|sec)", r"(.*)[ _]([^ _]+)"):
        if match := re.fullmatch(form, title, re.IGNORECASE):
            label, *factors = match.groups()
            unit = bare_unit("/".join(factors))
            is_letter = unit in ("C", "c", "k") and not Title(label, label, "K").may_hold("temperature")
            is_a_length = LENGTH.usual(unit) and (unit.casefold() == "in" or re.search(r"(?<!\w)\d+$", label))
            if is_usual(unit) and not (is_letter or is_a_length):
                yield label, unit


def bare_unit(text: str) -> str:
    """Without the brackets that mark it as one."""
    unit = text.strip()
    return (unit[1:-1] if _BRACKETS.fullmatch(unit) else unit).removeprefix("in ").strip()


def is_usual(unit: str) -> bool:
    """Whether it is a unit of the flash method's own quantities, in any letter case."""
    return any(kind.usual(unit) for kind in (*KINDS.values(), VOLTAGE))


def is_unit(text: str) -> bool:
    return is_usual(text) or is_common_unit(text)


def with_units(titles: Sequence[Title], units: Sequence[str]) -> list[Title]:
    """From a row of units below the titles."""
    below = chain((bare_unit(unit.lstrip("/")) for unit in units), repeat(""))
    return [
        replace(title, unit=unit) if unit.strip("-–=_") and not is_unit(title.unit) else title
        for title, unit in zip(titles, below, strict=False)
    ]
