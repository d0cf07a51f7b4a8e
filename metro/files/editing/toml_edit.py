"""Setting one value of a TOML text, with its comments and its order kept.

tomlkit makes each change. The result is read again, and refused unless it holds exactly what was meant.
"""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item

from metro.errors import InputError, Keys
from metro.files.text.toml import parsed

_COMMENT = re.compile(r"""(?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*')*+(#.*)""")


def folded(key: str) -> str:
    return key.strip().casefold().replace("-", "_")


def value_at(content: Any, keys: Keys) -> Any:
    """None if there is none."""
    for key in keys:
        if isinstance(key, int):
            content = content[key] if isinstance(content, list) and key < len(content) else None
        else:
            content = content.get(_as_spelled(content, key)) if isinstance(content, dict) else None
    return content


def _as_spelled(table: dict[str, Any], key: str) -> str:
    return key if key in table else next((own for own in table if folded(own) == folded(key)), key)


def with_value(text: str, keys: Keys, value: Any) -> str:
    """None removes the key. A table that stays a table is changed key by key, so that the rest of it is untouched."""
    text, content = parsed(text)
    old = value_at(content, keys)
    if old == value:
        return text
    for inner, part in _parts(old, value):
        text = with_value(text, (*keys, inner), part)
    if value_at(tomllib.loads(text), keys) == value:
        return text
    return _with_one_change(text, keys, value)


def _parts(old: Any, new: Any) -> Iterator[tuple[str | int, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        yield from new.items()
        yield from ((key, None) for key in old if value_at(new, (key,)) is None)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        yield from enumerate(new)


def _with_one_change(text: str, keys: Keys, value: Any) -> str:
    expected = with_value_in(tomllib.loads(text), keys, value)
    with suppress(TOMLKitError, LookupError, TypeError, ValueError):
        for candidate in _candidates(text, keys, value):
            for attempt in (_with_lost_comments(text, candidate), candidate):
                with suppress(tomllib.TOMLDecodeError):
                    if tomllib.loads(attempt) == expected:
                        return attempt
    raise InputError("the file's layout does not allow this change to be made safely; make it in a text editor")


def with_value_in(content: dict[str, Any], keys: Keys, value: Any) -> dict[str, Any]:
    content = deepcopy(content)
    _put(content, keys, value, lambda plain, _parent: plain)
    return content


def _put(parent: Any, keys: Keys, value: Any, make: Any) -> None:
    key, *inner = keys
    if isinstance(key, str):
        key = _as_spelled(parent, key)
    exists = key < len(parent) if isinstance(key, int) else key in parent
    if inner and exists:
        _put(parent[key], tuple(inner), value, make)
    elif value is None:
        del parent[key]
    else:
        for name in reversed(inner):
            value = [value] if isinstance(name, int) else {name: value}
        if isinstance(key, int) and not exists:
            parent.append(make(value, parent))
        else:
            parent[key] = make(value, parent)


def _candidates(text: str, keys: Keys, value: Any) -> Iterator[str]:
    """The tidiest first. tomlkit would put a new key below the comments that introduce the next section."""
    key = keys[-1]
    if isinstance(key, str) and value is not None and value_at(tomllib.loads(text), keys) is None and len(keys) > 1:
        line = f"{tomlkit.key(key).as_string()} = {_inline(value).as_string()}"
        lines = text.split("\n")
        example = re.compile(rf"\s*#\s*{re.escape(key)}\s*=")
        places = [at for at, other in enumerate(lines) if example.match(other)]
        places += _ends_of_sections(lines, str(keys[0]))
        for at in places:
            yield "\n".join([*lines[: at + 1], line, *lines[at + 1 :]])
    document = tomlkit.parse(text)
    _put(document, keys, value, lambda plain, parent: _item(plain, parent, at_top=parent is document))
    yield tomlkit.dumps(document)


def _ends_of_sections(lines: list[str], name: str) -> list[int]:
    """Of each section of that name, the last line that is no comment."""
    ends: list[int] = []
    within = False
    for at, line in enumerate(lines):
        if title := re.match(r"\s*\[\[?\s*([\w.-]+)\s*\]", line):
            within = folded(title[1]) == folded(name)
            if within:
                ends.append(at)
        elif within and line.strip() and not line.lstrip().startswith("#"):
            ends[-1] = at
    return ends


def _item(value: Any, parent: Any, *, at_top: bool) -> Item:
    """A [section] or [[blocks]] at the top of the file, and else a value on one line."""
    if isinstance(value, dict) and (at_top or isinstance(parent, AoT)):
        table = tomlkit.table()
        for key, part in value.items():
            table[key] = _inline(part)
        table.trivia.indent = "\n"
        return table
    if at_top and isinstance(value, list) and value and all(isinstance(part, dict) for part in value):
        blocks = tomlkit.aot()
        for part in value:
            blocks.append(_item(part, blocks, at_top=False))
        return blocks
    return _inline(value)


def _inline(value: Any) -> Item:
    if isinstance(value, dict):
        pairs = ", ".join(
            f"{tomlkit.key(key).as_string()} = {_inline(part).as_string()}" for key, part in value.items()
        )
        table = tomlkit.value(f"{{ {pairs} }}")
        assert isinstance(table, InlineTable)
        return table
    if isinstance(value, list):
        return tomlkit.array(f"[{', '.join(_inline(part).as_string() for part in value)}]")
    if isinstance(value, str):  # tomlkit would write an escape character as only TOML 1.1 reads it.
        return tomlkit.string(value.replace("\x1b", " "))
    return tomlkit.item(value)


def _with_lost_comments(old: str, new: str) -> str:
    """A comment outlives the key or the block that it stood in."""
    before, after = old.split("\n"), new.split("\n")
    lines = []
    for kind, start, stop, new_start, new_stop in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        lines += after[new_start:new_stop]
        if kind != "equal":
            comments = (found[1] for line in before[start:stop] if (found := _COMMENT.match(line)))
            lines += [comment for comment in comments if new.count(comment) < old.count(comment)]
    return "\n".join(lines)
