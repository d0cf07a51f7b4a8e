"""The words of vocabulary.toml."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

VOCABULARY: dict[str, Any] = tomllib.loads((files(__package__) / "vocabulary.toml").read_text(encoding="utf-8"))
SYNONYMS: dict[str, str] = {other: name for name, others in VOCABULARY["synonyms"].items() for other in others}
WORDS = {group: frozenset(text.split()) for group, text in VOCABULARY["words"].items()}
CELLS = {group: frozenset(cells) for group, cells in VOCABULARY["cells"].items()}
# A spreadsheet's #REF!, #DIV/0! or #NAME? in any language; and the ##### of a column that is too narrow.
_ERROR = re.compile(r"#[^\s#]{1,20}[!?]|#{3,}|Err:\d{3}")


@cache
def title_pattern(kind: str) -> re.Pattern[str]:
    """A kind that is not listed has only its own name."""
    return re.compile(VOCABULARY["titles"].get(kind, kind).replace("\n", ""))


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def has_no_number(cell: str) -> bool:
    """Whether the cell says so, as against one that cannot be read."""
    return cell.casefold() in CELLS["empty"] or cell.casefold() in CELLS["no_number"]
