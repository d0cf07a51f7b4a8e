"""What a laboratory's template prints, found by reading it. An attached template is untrusted, and is never run."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from jinja2 import Environment, TemplateError, nodes

from metro.evidence.pages.template_style import read_style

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
_NOT_ON_THE_PAGE = re.compile(
    r"<!--.*?(?:-->|$)|<(title|style|script)\b.*?(?:</\1|$)|<[^<>]*>", re.DOTALL | re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    """The default is metro's own."""

    blocks: frozenset[str] = _BLOCKS  # Those of metro's template that are printed.
    mentions: Counter[str] = field(default_factory=Counter)  # How often it surely prints "certificate.issuer" itself.
    standard: bool = True  # It changes nothing but colours, type and spacing.
    untouched: frozenset[str] = _BLOCKS  # The blocks of which that is true.
    may_hide: bool = False  # Its style may take metro's text off the pages.
    changes_margins: bool = False
    pages_differ: bool = False  # Some pages have other margins than the rest.
    value_before_u: bool = False  # It surely prints each certified value before its U.


def layout_of(template: str | None) -> Layout:
    if template is None:
        return Layout()
    try:
        return _read(Environment().parse(template))
    except (TemplateError, RecursionError):
        return Layout(frozenset(), standard=False, untouched=frozenset())


def _read(tree: nodes.Template) -> Layout:
    markup = " ".join(node.data for node in tree.find_all(nodes.TemplateData))
    if not any(isinstance(node, nodes.Extends) and _names(node, _STANDARD) for node in tree.body):
        style = read_style("", markup)
        return Layout(
            blocks=frozenset(_included(tree.body)),
            mentions=Counter() if style.hides_own else _mentions(tree.body),
            standard=False,
            untouched=frozenset(),
            may_hide=style.hides,
            value_before_u=_value_before_u(tree) and not style.reorders,
        )
    overrides = {block.name: block.body for block in tree.find_all(nodes.Block)}
    of_style = list(_printed(overrides.get("style", [])))
    css = "".join(node.data for part in overrides.get("style", []) for node in part.find_all(nodes.TemplateData))
    style = read_style(css, markup)
    blocks = {name for name in _BLOCKS if name not in overrides or _calls_super(overrides[name])}
    mentions: Counter[str] = Counter()
    for name, body in overrides.items():
        blocks.update(_included(body))
        if name != "style" and not style.hides_own:
            mentions += _mentions(body)
    # An assignment outside the blocks would replace a variable of metro's own.
    assigns = any(not isinstance(node, nodes.Extends | nodes.Block | nodes.Output) for node in tree.body)
    computed = len(overrides.get("style", [])) > 1 or not all(isinstance(part, nodes.TemplateData) for part in of_style)
    plain = style.harmless and not (assigns or computed)
    return Layout(
        blocks=frozenset(blocks),
        mentions=mentions,
        standard=plain and set(overrides) <= {"style"},
        untouched=_BLOCKS.difference(overrides) if plain else frozenset(),
        may_hide=style.hides or assigns,
        changes_margins=style.changes_margins,
        pages_differ=style.pages_differ,
        value_before_u=("values" in blocks or _value_before_u(tree)) and not style.reorders,
    )


def _value_before_u(tree: nodes.Template) -> bool:
    columns = [node.attr for node in tree.find_all(nodes.Getattr) if node.attr in ("diffusivity", "expanded")]
    return columns == ["diffusivity", "expanded"]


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
