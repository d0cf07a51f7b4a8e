"""What a laboratory's template prints, found by reading it. An attached template is untrusted, and is never run."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from jinja2 import Environment, TemplateError, nodes

_STANDARD = "metro/certificate.html"
_ANNEXES = "metro/annexes.html"
OUTSIDE_BLOCKS = ""  # What metro's template prints between its blocks, and in the margins.
_BLOCKS = frozenset(
    (
        OUTSIDE_BLOCKS,
        "style",
        "letterhead",
        "title",
        "introduction",
        "values",
        "remarks",
        "analysis",
        "traceability",
        "indicative",
        "validity",
        "description",
        "evidence",
        "approval",
        "annexes",
    )
)
# Style that leaves every word in its place and order.
_HARMLESS = re.compile(
    r"color|background(-color)?|border.*|font-(family|size|weight|style)|margin.*|padding.*|line-height|text-align|letter-spacing"
)
# Style that can take text off the page, or put other text in its place.
_HIDING = re.compile(
    r"display\s*:\s*none|visibility|opacity|transparent|font-size\s*:\s*0(?![.\d])|overflow\s*:|\bhidden\b"
    r"|(?<![\w-])content\s*:|string-set|counter-reset|font-variant|writing-mode",
    re.IGNORECASE,
)
_NOT_ON_THE_PAGE = re.compile(
    r"<!--.*?(?:-->|$)|<(title|style|script)\b.*?(?:</\1|$)|<[^<>]*>", re.DOTALL | re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    """The default is metro's own."""

    blocks: frozenset[str] = _BLOCKS  # Those of metro's template that are printed.
    mentions: Counter[str] = field(default_factory=Counter)  # How often it surely prints "certificate.issuer" itself.
    standard: bool = True  # It changes nothing but colours, type and spacing.
    may_hide: bool = False


def layout_of(template: str | None) -> Layout:
    if template is None:
        return Layout()
    try:
        return _read(Environment().parse(template), template)
    except (TemplateError, RecursionError):
        return Layout(frozenset(), standard=False)


def _read(tree: nodes.Template, source: str) -> Layout:
    may_hide = bool(_HIDING.search(source))
    if not any(isinstance(node, nodes.Extends) and _names(node, _STANDARD) for node in tree.body):
        return Layout(frozenset(_included(tree.body)), _mentions(tree.body), standard=False, may_hide=may_hide)
    overrides = {block.name: block.body for block in tree.find_all(nodes.Block)}
    blocks = {name for name in _BLOCKS if name not in overrides or _calls_super(overrides[name])}
    mentions: Counter[str] = Counter()
    for name, body in overrides.items():
        blocks.update(_included(body))
        if name != "style":
            mentions += _mentions(body)
    # An assignment outside the blocks would replace a variable of metro's own.
    assigns = any(not isinstance(node, nodes.Extends | nodes.Block | nodes.Output) for node in tree.body)
    standard = set(overrides) <= {"style"} and _is_harmless(overrides.get("style", [])) and not (assigns or may_hide)
    return Layout(frozenset(blocks), mentions, standard, may_hide or assigns)


def _names(node: nodes.Extends | nodes.Include, template: str) -> bool:
    return isinstance(node.template, nodes.Const) and node.template.value == template


def _included(body: Iterable[nodes.Node]) -> set[str]:
    return {"annexes" for node in body if isinstance(node, nodes.Include) and _names(node, _ANNEXES)}


def _printed(body: Iterable[nodes.Node]) -> Iterator[nodes.Node]:
    """The text and expressions that no condition, loop or filter stands over."""
    for node in body:
        if isinstance(node, nodes.Output):
            yield from node.nodes


def _calls_super(body: Iterable[nodes.Node]) -> bool:
    calls = (node.node for node in _printed(body) if isinstance(node, nodes.Call))
    return any(isinstance(called, nodes.Name) and called.name == "super" for called in calls)


def _mentions(body: Iterable[nodes.Node]) -> Counter[str]:
    """The variables, such as {{ certificate.issuer }}, that stand in the page's text, and not in a tag or its title."""
    html = ""
    for node in _printed(body):
        if isinstance(node, nodes.Or):  # {{ certificate.number or "none" }}
            node = node.left
        if isinstance(node, nodes.TemplateData):
            html += node.data
        elif isinstance(node, nodes.Getattr) and isinstance(node.node, nodes.Name):
            html += f"\0{node.node.name}.{node.attr}\0"
    return Counter(re.findall(r"\0([\w.]+)\0", _NOT_ON_THE_PAGE.sub("", html)))


def _is_harmless(style: list[nodes.Node]) -> bool:
    parts = list(_printed(style))
    if len(style) > 1 or (style and not parts) or not all(isinstance(part, nodes.TemplateData) for part in parts):
        return False
    css = "".join(part.data for part in parts if isinstance(part, nodes.TemplateData))
    declarations = ";".join(re.findall(r"\{([^{}]*)\}", css))
    properties = re.findall(r"(?:^|;)\s*([\w-]+)\s*:", declarations.lower())
    return not re.search(r"[<@]|url\(|gradient", css, re.IGNORECASE) and all(map(_HARMLESS.fullmatch, properties))
