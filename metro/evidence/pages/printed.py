"""A certificate's pages, with all that they are checked against."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from metro.certification.results import Certification
from metro.evidence.pages.template_layout import OUTSIDE_BLOCKS, Layout
from metro.evidence.pages.text import Number, Text, numbers_in, split_running_lines
from metro.evidence.pages.visible_text import Page
from metro.evidence.releases import Release
from metro.evidence.stored import Stored
from metro.evidence.verdict import Difference, Outcome, Unchecked


@dataclass(frozen=True)
class Printed:
    pages: Sequence[Page]
    layout: Layout
    release: Release
    stored: Stored
    result: Certification  # Recomputed.

    @cached_property
    def _parts(self) -> tuple[list[list[str]], list[str]]:
        texts = [page.text for page in self.pages]
        if len(texts) > 1 and OUTSIDE_BLOCKS in self.layout.blocks:
            return split_running_lines(texts)
        return [text.split("\n") for text in texts], texts  # The margins cannot be told from the rest.

    @property
    def lines_by_page(self) -> list[list[str]]:
        """Without the headers and footers."""
        return self._parts[0]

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

    def lacking(self, what: str, text: str) -> Outcome:
        """Something is not on the pages. That is a difference, unless the template's style may have taken it off."""
        if self.layout.may_hide:
            return Unchecked(what, f"{text} The laboratory’s template may hide it.")
        return Difference(text)
