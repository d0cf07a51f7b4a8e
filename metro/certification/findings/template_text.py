"""Text that stands in for something, and was never filled in.

This hold cannot be accepted, so no real name may raise it. TODO is a surname, TBC a thermal barrier coating,
Via XXX Aprile a street, <100> a direction in a crystal and 7xxx a series of alloys.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date

from metro.certification.results import Certification
from metro.errors import Key
from metro.measurement.finding import Finding, hold

# What `metro init` has written in any release, as a value or as the hint beside it.
_OF_THE_STARTERS = (
    "name of the material",
    "make, model and serial number",
    "your laboratory",
    "name and function",
    "atmosphere, coating, room conditions",
)
_EXAMPLE_CALIBRATION = ("L-123", date(2030, 12, 31))  # Either alone may be real.

_WHOLE_TEXT = re.compile(
    "|".join(
        (
            *_OF_THE_STARTERS,
            r"to[ -]?do|tbd|t\.b\.d|tba|fixme|placeholder|change ?me|replace ?me|fill (me |this )?in",
            r"to be (done|determined|decided|defined|confirmed|filled in|completed|added|supplied)",
            r"(your|enter|insert)( the| your)? (name|address|number|text|lab|laboratory|company|material)( here)?",
            r"x{2,}([ /.-]x+)*|\?+|_+|[○〇×]{2,}|未定|未記入",
            r"<[a-z][a-z _'-]{3,}>|\{[a-z][a-z _]{3,}\}",
        )
    ),
    re.IGNORECASE,
)
_WHOLE_IN_SQUARE_BRACKETS = re.compile(r"\[[A-Za-z][a-z _'-]{3,}\]")  # Capitals would be an ion, such as [BMIM].
_ANYWHERE = re.compile(
    "|".join(
        (
            r"\b(TODO|TBD|FIXME):",
            r"(?<![A-Za-z0-9@./])(xxx+|XXXX+)(?![A-Za-z0-9@])",
            r"\?{3,}|[○〇]{2,}(?=[^\W\d一二三四五六七八九〇号番年])",
            r"(?i:lorem ipsum)",
            r"(?i:[<\[(](todo|tbd|fixme)[>\])])",
            r"(?i:[<\[{](name|your|insert|enter|number|date|address|customer|reason)([ _][a-z _'-]*)?[>\]}])",
            r"\{\{ ?[\w.]+ ?\}\}",
        )
    )
)
_IN_PROSE = re.compile(r"(?<![\w-])(TODO|TBD|FIXME)(?![\w-])")
_IN_A_NUMBER = re.compile(r"(?<![A-Za-z])(XXX+|xxx+|TODO|TBD)$")

_NUMBERS = {"number", "version", "replaces", "certificate"}
_NAMES = {"name", "code", "issuer", "address", "contact", "approved_by", "customer", "place"}
_CHOICES = {"kind", "status", "language", "country"}  # These are no free text.
_LONGEST_QUOTE = 60


def unfilled(result: Certification) -> Iterator[Finding]:
    campaign = result.campaign
    for place, key, text in _texts(result):
        if placeholder := placeholder_in(text, key):
            yield hold("template_text", key=place, text=placeholder[:_LONGEST_QUOTE])
    for statement in campaign.statements:
        if (statement.certificate, statement.valid_until) == _EXAMPLE_CALIBRATION:
            place = Key(statement.table, statement.name, "certificate")
            yield hold("template_text", key=place, text=statement.certificate)


def guessed_letters(result: Certification) -> Iterator[Finding]:
    """From a few names, a code page is guessed wrongly about one time in six. No guess is issued."""
    campaign = result.campaign
    texts = [*_texts(result), *((Key("specimens"), "id", specimen.id) for specimen in campaign.specimens)]
    anywhere = {**campaign.guessed_keys, **campaign.guessed_rows}
    for place, _, text in texts if anywhere else ():
        lines = campaign.guessed_keys if isinstance(place, Key) else anywhere  # Only a shot's reason is from a table.
        for word in (word for word in text.split() if not word.isascii()):
            if encoding := next((encoding for line, encoding in lines.items() if word in line), None):
                yield hold("guessed_encoding", text=word[:_LONGEST_QUOTE], encoding=encoding)
                return


def placeholder_in(text: str, key: str) -> str | None:
    """What a text may hold depends on its `key`: a name may hold more than a sentence or a number."""
    plain = " ".join(unicodedata.normalize("NFKC", text).split())
    bare = plain.strip(" .:!*")
    if plain.startswith("...") and not bare:
        return text
    if _WHOLE_TEXT.fullmatch(bare) or _WHOLE_IN_SQUARE_BRACKETS.fullmatch(bare):
        return plain
    patterns = [_ANYWHERE]
    if key in _NUMBERS:
        patterns.append(_IN_A_NUMBER)
    elif key not in _NAMES:
        patterns.append(_IN_PROSE)
    for pattern in patterns:
        if match := pattern.search(plain):
            return match[0]
    return None


def _texts(result: Certification) -> Iterator[tuple[Key | str, str, str]]:
    """The laboratory's own words that a certificate prints: where each stands, its key, and the text."""
    campaign = result.campaign
    tables = [
        (Key("certificate"), asdict(campaign.details)),
        (Key("material"), asdict(campaign.material)),
        (Key(""), {"name": campaign.instrument.name}),
        (Key("certificate.accept"), dict(campaign.accept)),
    ]
    if campaign.report:
        tables.append((Key("test"), campaign.report.texts))
        tables += [(Key("samples"), asdict(sample)) for sample in campaign.report.samples]
    for statement in campaign.statements:
        tables.append((Key(statement.table, statement.name), {"certificate": statement.certificate}))
    for term in campaign.stated_terms:
        tables.append((Key("contributions", term.statement.name), {"title": term.title}))
    for place, table in tables:
        for key, text in table.items():
            if isinstance(text, str) and key not in _CHOICES:
                yield Key("", *place.parts, key), key, text
    for entry, shot in zip(campaign.shots, result.shots, strict=True):
        if shot.reason and entry.reason:  # Only then does Annex D print the reason.
            yield f"{entry.place} of the shots table, its reason", "reason", entry.reason
