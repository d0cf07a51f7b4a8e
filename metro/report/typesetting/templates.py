"""Jinja2, set up so that users' text stays text and a laboratory's template cannot run code."""

import base64
import re
import unicodedata
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from jinja2 import (
    ChoiceLoader,
    DictLoader,
    Environment,
    PackageLoader,
    PrefixLoader,
    StrictUndefined,
    TemplateSyntaxError,
    nodes,
)
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from metro.errors import InputError, Key, suggest
from metro.languages import ENGLISH, Language

_OWN = "template"


@lru_cache(maxsize=4)
def _environment(override: str | None, language: Language) -> Environment:
    """It is kept, because compiling a template takes far longer than filling it."""
    packaged = PrefixLoader({"metro": PackageLoader("metro.report")})
    environment = ImmutableSandboxedEnvironment(
        loader=ChoiceLoader([packaged, DictLoader({} if override is None else {_OWN: override})]),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.filters.update(symbols=_symbols, powers=_powers, unit_spaces=_unit_spaces, t=language.text)
    environment.filters["sentences"] = partial(_sentences, language)
    environment.globals.update(language=language, say=language.html)
    return environment


def render_to(path: Path, name: str, context: dict[str, Any]) -> None:
    """Piece by piece, for a page too long to hold."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        stream.writelines(_environment(None, ENGLISH).get_template(f"metro/{name}").generate(context))


def render(name: str, context: dict[str, Any], override: str | None = None, language: Language = ENGLISH) -> str:
    """A packaged template, or the text that overrides it and may extend "metro/<name>"."""
    environment = _environment(override, language)
    if override is None:
        return environment.get_template(f"metro/{name}").render(context)
    try:
        template = environment.get_template(_OWN)
        known = environment.get_template(f"metro/{name}").blocks
        if environment.parse(override).find(nodes.Extends) and (unknown := sorted(set(template.blocks) - set(known))):
            raise LookupError(f"unknown block '{unknown[0]}'; {suggest(unknown[0], known)}")
        return template.render(context)
    except Exception as error:  # A template's expressions can raise anything.
        line = f"line {error.lineno}: " if isinstance(error, TemplateSyntaxError) else ""
        raise InputError(f"{line}{type(error).__name__}: {error}", Key("certificate.template")) from None


def data_url(content: bytes, media_type: str = "image/svg+xml") -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _sentences(language: Language, html: Markup) -> Markup:
    """Join sentences that stand one to a line. Japanese has no space between them."""
    return Markup(language.space.join(filter(None, (line.strip(" ") for line in str(html).split("\n")))))


def _symbols(text: str) -> Markup:
    """Set the one-letter symbols of a formula in italics."""
    parts = re.split(r"((?<![A-Za-z])[a-fkpTαχ](?![A-Za-z]))", text)
    return Markup().join(Markup("<i>{}</i>").format(part) if at % 2 else _powers(part) for at, part in enumerate(parts))


def _powers(text: str) -> Markup:
    """Set exponents as raised digits: the font has only some of Unicode's."""
    raised = re.sub(
        "[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"<sup>{unicodedata.normalize('NFKC', power[0])}</sup>", escape(text)
    )
    return Markup(raised)


def _unit_spaces(text: str) -> str:
    """Keep a number on one line with its unit."""
    return re.sub(r"(?<=\d) (?=(?:K|%)(?!\w))", "\u00a0", text)
