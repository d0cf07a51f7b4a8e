"""A certificate's pages, with all that they are checked against."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lxml import etree

from metro.certification.results import Certification
from metro.evidence.pages.template_layout import OUTSIDE_BLOCKS, Layout
from metro.evidence.pages.text import Number, Text, numbers_in, split_running_lines, squeezed
from metro.evidence.pages.visible_text import Page
from metro.evidence.releases import Release
from metro.evidence.stored import Stored
from metro.evidence.verdict import Difference, Outcome, Unchecked

BULLET = "•"


@dataclass(frozen=True)
class Printed:
    pages: Sequence[Page]
    layout: Layout
    release: Release
    stored: Stored
    result: Certification  # Recomputed.
    logo: bytes | None

    @cached_property
    def logo_signs(self) -> Counter[str]:
        """The letters and digits of an SVG logo, which are text of the first page."""
        try:
            root = etree.fromstring(self.logo or b"", etree.XMLParser(resolve_entities=False, no_network=True))
        except etree.XMLSyntaxError:
            return Counter()
        return Counter(squeezed("".join(str(element.xpath("string()")) for element in root.iter("{*}text"))))

    @cached_property
    def _parts(self) -> tuple[list[list[str]], list[str]]:
        texts = [page.text for page in self.pages]
        if len(texts) > 1 and OUTSIDE_BLOCKS in self.layout.blocks:
            return split_running_lines(texts)
        return [text.split("\n") for text in texts], texts  # The margins cannot be told from the rest.

    @cached_property
    def lines_by_page(self) -> list[list[str]]:
        """Without the headers and footers, nor the bullets and the logo's text, which are printed after the rest."""
        pages = [[line for line in page if line.strip() != BULLET] for page in self._parts[0]]
        left = self.logo_signs.copy()
        while left and pages and pages[0] and (last := Counter(squeezed(pages[0][-1]))) <= left:
            left -= last
            pages[0].pop()
        return pages

    @property
    def margins(self) -> list[str]:
        """Each page's header and footer."""
        return self._parts[1]

    @cached_property
    def lines(self) -> list[str]:
        return [line for page in self.lines_by_page for line in page]

    @cached_property
    def numbers_by_line(self) -> list[list[Number]]:
        return [numbers_in(line) for line in self.lines]

    @cached_property
    def body(self) -> Text:
        return Text("\n".join(self.lines))

    @cached_property
    def everything(self) -> Text:
        return Text("\n".join(page.text for page in self.pages))

    def lacking(self, what: str, text: str, *, in_margins: bool = False) -> Outcome:
        """Something is not on the pages. That is a difference, unless the template's style may have taken it off."""
        if self.layout.may_hide or (in_margins and self.layout.changes_margins):
            return Unchecked(what, f"{text} The laboratory’s template may hide it.")
        return Difference(text)
