"""Wildcards on Windows, whose shells leave them to the program.

Typer expands them only in arguments that it fetches itself. It would also take the brackets of `disc [2].csv` for a
pattern, and return the files in any order, although a sphere's two records are paired by their order.
"""

import glob
import sys


def with_wildcards_expanded(arguments: list[str]) -> list[str]:
    if sys.platform != "win32":
        return arguments
    expanded = []
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        if previous == "--out":  # A pattern must not pick a file to replace.
            expanded.append(argument)
        else:
            expanded += _matches(argument) or [argument]
    return expanded


def _matches(argument: str) -> list[str]:
    """No file name on Windows holds * or ?, so an argument with either is no file's own name."""
    if "*" not in argument and "?" not in argument:
        return []
    return sorted(glob.glob(argument.replace("[", "[[]")), key=str.casefold)  # noqa: PTH207
