"""What the CSS of a laboratory's template can do to the printed text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import tinycss2

# Properties that leave every word in its place and order.
_HARMLESS = re.compile(
    r"color|background(-color)?|border.*|font-(family|size|weight|style)|margin.*|padding.*|line-height|text-align"
    r"|letter-spacing"
)
# Declarations that can take text off the page, or put other text in its place.
_HIDING = re.compile(
    r"(?<![\w-])(display\s*:\s*none|visibility\s*:\s*(hidden|collapse)|opacity\s*:|color\s*:\s*transparent"
    r"|font-size\s*:\s*0(?![.\d])|overflow\s*:\s*(hidden|clip)|content\s*:|font-variant|writing-mode)"
)
_REORDERING = re.compile(r"float|flex|grid|position|direction")
_STYLE_ELEMENT = re.compile(r"<style\b[^<>]*>(.*?)(?:</style|$)", re.DOTALL)
_HIDDEN_BY_ITS_TAG = re.compile(r"<[^<>]*\shidden[\s>=]")


@dataclass(frozen=True)
class StyleEffects:
    harmless: bool  # Only colours, type and spacing.
    hides: bool  # It may hide text of metro's blocks.
    hides_own: bool  # It may hide text that the template prints itself.
    changes_margins: bool
    pages_differ: bool
    reorders: bool


def read_style(block: str, markup: str) -> StyleEffects:
    """`block` is the text of the block `style`, and `markup` all of the template's text."""
    markup = re.sub(r"(?s)<!--.*?(?:-->|$)", "", markup.lower())
    css = "\n".join([block.lower(), *_STYLE_ELEMENT.findall(markup)])
    inline = " ".join(re.findall(r"""\sstyle\s*=\s*(?:"[^"]*"|'[^']*')""", markup))
    own_names = {
        name for found in re.findall(r"""\s(?:class|id)\s*=\s*["']([^"']*)""", markup) for name in found.split()
    }
    rules = list(_rules(tinycss2.parse_stylesheet(css, skip_comments=True, skip_whitespace=True)))
    hiding = [selector for selector, body in rules if _HIDING.search(body) and not selector.startswith("@page")]
    # Text that is added before or after an element replaces nothing.
    hiding = [part for selector in hiding for part in selector.split(",") if not re.search(r":(before|after)", part)]
    properties = [name for _, body in rules for name in re.findall(r"(?:^|;)\s*([\w-]+)\s*:", body)]
    return StyleEffects(
        harmless=not (hiding or re.search(r"[<@]|url\(|gradient", css)) and all(map(_HARMLESS.fullmatch, properties)),
        hides=any(not _is_own(selector, own_names) for selector in hiding),
        hides_own=bool(hiding or _HIDING.search(inline) or _HIDDEN_BY_ITS_TAG.search(markup)),
        changes_margins=bool(re.search(r"@page|string-set|counter-reset|\.running", css)),
        pages_differ=bool(re.search(r"@page\s*[:\w]|string-set", css)),
        reorders=bool(_REORDERING.search(css + inline)),
    )


def _rules(parsed: list[Any]) -> Iterator[tuple[str, str]]:
    """Each rule's selector and its declarations. An at-rule is one rule, with all that it holds."""
    for rule in parsed:
        if getattr(rule, "content", None):
            at = f"@{rule.lower_at_keyword}" if rule.type == "at-rule" else ""
            declarations = [token for token in rule.content if token.type != "comment"]
            yield at + tinycss2.serialize(rule.prelude), tinycss2.serialize(declarations)


def _is_own(selector: str, own_names: set[str]) -> bool:
    """Whether it ends in a class or an id that the template gives to an element of its own."""
    last = re.split(r"[\s>+~]", selector.strip())[-1]
    return not own_names.isdisjoint(re.findall(r"[.#]([\w-]+)", last))
