"""Where a certificate, as stored and as printed, differs from its recomputation."""

import difflib
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from metro.certification.results import Certification
from metro.errors import quoted
from metro.report.certificate.tables import certified_table

TOLERANCE = 1e-6
_LEAST_NOTED = 1e-9  # Relative uncertainties and other ratios below this are rounding.
_NUMBER = re.compile(r"[−-]?\d+(?:\.\d+)?")
_BESIDE_VALUES = {"1", "-1", "−1", "2", "95"}  # The exponents of units, and the coverage.
_PROSE = ("message", "warnings", "needs", "best_improvement")


def stored_differences(stored: Any, computed: Any, same_version: bool, place: str = "") -> Iterator[str]:
    """Between two results.json. Another version of metro may have added keys, and may word things otherwise."""
    if isinstance(stored, dict) and isinstance(computed, dict):
        for key in (stored | computed) if same_version else (key for key in stored if key not in _PROSE):
            if key != "metro_version":
                inner = f"{place}.{key}" if place else key
                yield from stored_differences(stored.get(key), computed.get(key), same_version, inner)
    elif isinstance(stored, list) and isinstance(computed, list) and len(stored) == len(computed):
        for at, (one, other) in enumerate(zip(stored, computed, strict=True)):
            name = other.get("file") or other.get("id") if isinstance(other, dict) else None
            yield from stored_differences(one, other, same_version, f"{place}[{name or at}]")
    elif not _agree(stored, computed, place):
        one, other = (json.dumps(each, ensure_ascii=False)[:60] for each in (stored, computed))
        yield f"results.json: {place} is stored as {one}, and recomputes as {other}."


def _agree(stored: Any, computed: Any, place: str) -> bool:
    if not (type(computed) is float and type(stored) is float):
        return bool(stored == computed)
    least = _LEAST_NOTED if place.endswith(("relative", "included", "biot", "p_value")) else 0.0
    return abs(stored - computed) <= max(TOLERANCE * abs(computed), least)


def unprinted_values(pages: Sequence[str], result: Certification, own_template: bool) -> Iterator[str]:
    """Each certified value must stand in one line with its temperature and U."""
    lines = [_NUMBER.findall(line) for page in pages for line in page.splitlines()]
    for row in certified_table(result)[1]:
        numbers = _NUMBER.findall(" ".join(row[:6]))
        if not any(line[:6] == numbers or (own_template and _states(line, numbers)) for line in lines):
            kelvin, _, value, expanded = numbers[:4]
            yield f"No line of the pages shows the value at {kelvin} K as it recomputes: ({value} ± {expanded}) mm²/s."


def _states(line: list[str], row: list[str]) -> bool:
    """Whether a line has a temperature, the value and a U, in any order, and no number that is not the row's."""
    kelvin, celsius, value, expanded, relative = row[:5]
    return (
        value in line
        and (kelvin in line or celsius in line)
        and (expanded in line or relative in line)
        and set(Counter(line) - Counter(row)) <= _BESIDE_VALUES
    )


def xml_difference(stored: bytes, computed: bytes) -> Iterator[str]:
    """The first element that differs."""
    pieces = (re.split(r"(?=<[^/])", each.decode(errors="replace"), maxsplit=100_000) for each in (stored, computed))
    for one, other in zip_longest(*pieces, fillvalue=""):
        if one != other:
            name = re.split(r"[\s>]", other.lstrip("<"))[0] or "its end"
            found, wanted = (quoted(" ".join(re.sub(r"<[^<>]*>", " ", each[:5000]).split())) for each in (one, other))
            yield f"certificate.xml is not the one that the evidence gives: {name} is {found}, for {wanted}."
            return


def printed_differences(pages: Sequence[str], expected: Sequence[str]) -> Iterator[str]:
    if len(pages) != len(expected):
        yield f"The certificate has {len(pages)} pages, and should have {len(expected)}."
    for number, (page, other) in enumerate(zip(pages, expected, strict=False), start=1):
        if "".join(page.split()) == "".join(other.split()):
            continue
        words, others = page.split()[:5000], other.split()
        for kind, start, stop, first, last in difflib.SequenceMatcher(None, words, others).get_opcodes():
            if kind != "equal":
                found, wanted, before = (
                    quoted(" ".join(each)) for each in (words[start:stop], others[first:last], words[:start][-3:])
                )
                yield f"Page {number} prints {found} after {before}, where the evidence gives {wanted}."
