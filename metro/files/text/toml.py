"""A TOML file, or the same keys in Python, to a validated model, with errors in the user's terms."""

import os
import re
import reprlib
import tomllib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeVar, get_args, get_origin

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from metro.errors import InputError, Key, MetroWarning, located, quoted, suggest
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.read_log import CURRENT
from metro.files.text.encoding import Text, checked_code_page, decode
from metro.files.text.quantities import FROM_PYTHON, numbers_in_si

_MAX_BYTES = MEBIBYTE
_MAX_DEPTH = 20
_IS_VALIDATING = ContextVar("is_validating", default=False)
_MOST_SLIPS = 50
_STATED_ENCODING = re.compile(rb"""^[ \t]*encoding[ \t]*=[ \t]*["']([\w-]{1,40})["']""", re.IGNORECASE | re.MULTILINE)
_BARE_DATE = re.compile(r"(= *)(\d{1,4}[./-]\d\d?[./-]\d{1,4})(?=[ \t]*(?:[,}#]|$))")
_CAUSES = {
    "missing": "this key is required",
    "string_type": "this must be text in quotes",
    "string_too_short": "this must not be empty",
    "too_short": "this must not be empty",
    "string_too_long": "this may have at most {max_length} characters",
    "too_long": "this may have at most {max_length} items",
    "string_pattern_mismatch": "give two letters, such as JP",  # Only a country has a pattern.
    **dict.fromkeys(("float_type", "float_parsing"), "this must be a plain number"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "this must be a whole number"),
    **dict.fromkeys(("model_type", "dict_type"), "this must be a table: a [section], or {{ key = value }}"),
    "list_type": "this must be a list: [a, b], or [[sections]] in double brackets",
}
_CAUSES_IN_PYTHON = {
    "string_type": "this must be a string",
    "model_type": "this must be a dictionary of its keys",
    "dict_type": "this must be a dictionary",
    "list_type": "this must be a list",
}


class _Brief(reprlib.Repr):
    def repr_instance(self, value: Any, level: int) -> str:
        return f"<{' × '.join(map(str, value.shape))} samples>" if isinstance(value, np.ndarray) else repr(value)


_BRIEF = _Brief()
_BRIEF.maxstring = 200


def folded_keys(table: dict[str, Any]) -> dict[str, Any]:
    folded = {key.strip().casefold().replace("-", "_"): value for key, value in table.items()}
    if len(folded) < len(table):
        raise InputError("a key is given twice, in different spellings; keep one")
    return folded


class Section(BaseModel):
    """A table whose keys may be in any letter case, and must be known."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        if not FROM_PYTHON.get():
            return folded_keys(table)
        return folded_keys({str(key): _plain(value) for key, value in table.items() if value is not None})

    def stated_keys(self) -> dict[str, Any]:
        """Those that were given, as a file spells them."""
        fields = type(self).model_fields
        return {fields[name].alias or name: getattr(self, name) for name in fields if name in self.model_fields_set}

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise InputError(f"{name}: this cannot be changed; use .replace({name}=...)")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        """Only what was stated, and of a long list or an array only its start."""
        stated = (f"{key}={_BRIEF.repr(value)}" for key, value in self.stated_keys().items())
        return f"{type(self).__name__.lstrip('_')}({', '.join(stated)})"

    __str__ = __repr__

    def replace(self, /, *positional: object, **keys: Any) -> Self:
        """A copy in which these keys have new values. None takes a key away.

        Args:
            keys: As for the class itself. A table is replaced whole, and has this method too.

        Returns:
            The new object. This one stays as it is.

        Example:
            >>> import metro
            >>> metro.Specimen(id="A", thickness="2 mm").replace(diameter="10 mm").diameter
            [0.01]
        """
        _require_names(positional)
        with numbers_in_si(), _described(type(self)):
            return self.model_validate(self.stated_keys() | folded_keys(keys))


class PublicSection(Section):
    """One that Python makes too. There a number is in SI units, and a wrong argument raises InputError."""

    def __init__(self, /, *positional: object, **keys: Any) -> None:
        if _IS_VALIDATING.get():  # pydantic calls this too, and the outermost call then describes the faults.
            super().__init__(**keys)
            return
        _require_names(positional)
        if isinstance(self, File):
            keys.setdefault("format", self.newest_format)
        with numbers_in_si(), _described(type(self)):
            super().__init__(**keys)


def _require_names(positional: tuple[object, ...]) -> None:
    if positional:
        raise InputError(f"{quoted(positional[0])} is given without its key; name each argument, as in key=value")


def _plain(value: Any) -> Any:
    """What NumPy and pathlib give, as a file would have it. An array may be a record, and stays."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


@contextmanager
def _described(schema: type[Section]) -> Iterator[None]:
    token = _IS_VALIDATING.set(True)
    try:
        yield
    except ValidationError as error:
        faults = sorted(error.errors(), key=lambda fault: (fault["loc"] != ("format",), fault["type"] == "missing"))
        first, *others = (_error_of(fault, schema) for fault in faults[:8])
        first.others = others
        raise first from None
    finally:
        _IS_VALIDATING.reset(token)


class File(Section):
    newest_format: ClassVar[int] = 1
    format: int
    encoding: Annotated[str, AfterValidator(checked_code_page)] | None = None

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        known = range(1, cls.newest_format + 1)
        if number not in known:
            formats = " or ".join(map(str, known))
            remedy = "correct it, or upgrade metro"
            raise InputError(f"this version of metro reads such a file in format {formats}, not {number}; {remedy}")
        return number


_File = TypeVar("_File", bound=File)


def read_toml(path: Path, schema: type[_File]) -> _File:
    with located(path):
        text = decode_toml(read_bytes(path, _MAX_BYTES))
        _, content = parsed(text.content)
        if access := CURRENT.get():
            access.guessed_keys |= text.guessed_lines
        if text.is_guessed and not repr(content).isascii():
            warnings.warn(
                f"{path}: not valid UTF-8; read as {text.encoding}; state its `encoding`, or save it as UTF-8",
                MetroWarning,
                stacklevel=2,
            )
        with numbers_in_si(False), _described(schema):
            return schema.model_validate(content)


def top_level_keys(path: Path) -> set[str]:
    """By these, one kind of file is told from another."""
    with located(path):
        return set(folded_keys(parsed(decode_toml(read_bytes(path, _MAX_BYTES)).content)[1]))


def decode_toml(content: bytes, code_page: str | None = None) -> Text:
    stated = _STATED_ENCODING.search(content)
    with located(Key("encoding")):
        code_page = checked_code_page(stated[1].decode()) if stated else code_page
    return decode(content, code_page)


def parsed(text: str) -> tuple[str, dict[str, Any]]:
    """The text and its content. Valid TOML is taken as it stands; only a line that tomllib refuses may be forgiven."""
    if re.search(rf"^[^=\n\"#]{{0,9}}(?:[\w \-]{{0,200}}\.){{{_MAX_DEPTH}}}[^\n]*[=\]]", text, re.M):
        raise InputError(f"keys are nested deeper than the limit of {_MAX_DEPTH}")
    for _ in range(_MOST_SLIPS):
        try:
            return text, tomllib.loads(text)
        except RecursionError:
            raise InputError("tables or lists are nested too deeply") from None
        except ValueError as error:
            cause = f"not valid TOML: {error}"
        if not (place := re.search(r"at line (\d+)", cause)):
            raise InputError(cause)
        lines = text.replace("\xa0", " ").split("\n")
        line = lines[int(place[1]) - 1]
        lines[int(place[1]) - 1] = _forgiven(line)
        if text == (text := "\n".join(lines)):
            break
    remedy = 'use straight quotes: "' if re.search("[“”„‘’]", line) else 'text and quantities stand in quotes: "2 mm"'
    raise InputError(f"{cause} in {quoted(line.strip())}; {remedy}")


def _forgiven(line: str) -> str:
    """The fence around pasted text, a date such as 30.11.2026 without quotes, and a Windows path in them."""
    if line.startswith("```"):
        return ""
    if (dated := _BARE_DATE.sub(r'\1"\2"', line)) != line:
        return dated
    return re.sub(r'"([^"\']*\\[^"\']*)"', r"'\1'", line)


def _error_of(fault: ErrorDetails, schema: type[Section]) -> InputError:
    location = fault["loc"]
    places: list[object] = [Key("", *location)] if location else []
    causes = _CAUSES | _CAUSES_IN_PYTHON if FROM_PYTHON.get() else _CAUSES
    if fault["type"] == "value_error":
        inner = fault["ctx"]["error"]
        if isinstance(inner, InputError):
            return InputError(inner.cause, *places, *inner.places)
        cause = str(inner)
    elif fault["type"] == "extra_forbidden":
        cause = "unknown key; " + suggest(str(location[-1]), _keys_at(schema, location[:-1]))
    elif location == ("format",) and issubclass(schema, File):
        cause = f"start the file with the line: format = {schema.newest_format}"
    elif fault["type"] in causes:
        cause = causes[fault["type"]].format_map(fault.get("ctx", {}))
    else:
        cause = fault["msg"].replace("Input should", "this must")
    return InputError(cause, *places)


def _keys_at(schema: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    def section(annotation: Any) -> type[BaseModel] | None:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(section, get_args(annotation))), None)

    container = False  # Whether the next part is a list's index or a name that the user chose.
    for key in location:
        if container or isinstance(key, int):
            container = False
            continue
        annotation = {field.alias or name: field for name, field in schema.model_fields.items()}[str(key)].annotation
        container = any(get_origin(each) in (list, tuple, dict) for each in (annotation, *get_args(annotation)))
        schema = section(annotation) or schema
    return list(schema.model_fields)
