"""What a laboratory is told when its PDF carries the archive."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath

_MOST_NAMED = 40  # Of one folder and ending. Hundreds of records must not hide the one workbook among them.
_WARNING = (
    "The PDF carries evidence.zip. Whoever receives it can read all results, and these files whole, "
    "with their comments, notes, hidden sheets and unused rows:"
)


def attached_files(places: Iterable[str]) -> list[str]:
    """The warning, and a line for the files of each folder and ending."""
    groups = defaultdict(list)
    for place in sorted(places):
        path = PurePosixPath(place)
        groups[path.parent, path.suffix.casefold()].append(place)
    lines = [_WARNING]
    for _, group in sorted(groups.items()):
        more = f", and {len(group) - _MOST_NAMED} more like them" if len(group) > _MOST_NAMED else ""
        lines.append(f"  {', '.join(group[:_MOST_NAMED])}{more}")
    return lines
