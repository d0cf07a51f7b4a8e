"""What a form needs to know of a key, read from the model that validates the file."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator
from pydantic.fields import FieldInfo

from metro.errors import Keys
from metro.files.campaign.campaign_keys import Campaign
from metro.files.campaign.instrument_file import Instrument
from metro.files.text.toml_values import OneOf, StatementTable, TableOrWord

_LONGEST_NAME = 300  # Characters. A key that takes more is for prose.
Kind = Literal["text", "prose", "number", "quantity", "date", "choice", "flag", "table", "statement", "named", "blocks"]


@dataclass(frozen=True)
class Shape:
    """A "named" key holds statements under names that the user chooses. Its `parts` are theirs, as are a block's."""

    kind: Kind
    is_list: bool = False
    choices: tuple[str, ...] = ()
    word: str | None = None  # It may stand in place of the table.
    default: Any = None
    parts: dict[str, "Shape"] = field(default_factory=dict)

    @property
    def is_simple(self) -> bool:
        return not self.parts


@cache
def shapes() -> dict[str, Shape]:
    """Of the first keys of both files."""
    both = _parts(Campaign) | _parts(Instrument)
    del both["format"], both["encoding"]
    return both


def shape_of(keys: Keys) -> Shape:
    shape = shapes()[str(keys[0])]
    for key in keys[1:]:
        if shape.kind == "named":
            shape = replace(shape, kind="statement")
        elif isinstance(key, int):
            shape = replace(shape, kind="table")
        else:
            shape = shape.parts[key]
    return shape


def _parts(model: type[BaseModel]) -> dict[str, Shape]:
    return {
        info.alias or name: replace(_shape(info.annotation, info.metadata), default=_default(info))
        for name, info in model.model_fields.items()
    }


def _default(info: FieldInfo) -> Any:
    return info.default if isinstance(info.default, str | bool | int) else None


def _flattened(metadata: list[Any]) -> Iterator[Any]:
    for mark in metadata:
        yield from mark.metadata if isinstance(mark, FieldInfo) else [mark]


def _shape(annotation: Any, metadata: list[Any]) -> Shape:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _shape(arguments[0], [*metadata, *arguments[1:]])
    if origin in (Union, UnionType):
        return _shape(next(argument for argument in arguments if argument is not NoneType), metadata)
    if origin is dict:
        return replace(_shape(arguments[1], []), kind="named")
    if origin in (list, tuple):
        item = _shape(arguments[0], [])
        return replace(item, is_list=True) if item.is_simple else replace(item, kind="blocks")
    marks = list(_flattened(metadata))
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        word = next((mark.word for mark in marks if isinstance(mark, TableOrWord)), None)
        kind: Kind = "statement" if issubclass(annotation, StatementTable) else "table"
        return Shape(kind, word=word, parts=_parts(annotation))
    if choices := next((mark.choices for mark in marks if isinstance(mark, OneOf)), None):
        return Shape("choice", choices=choices)
    return Shape(_simple_kind(annotation, marks))


def _simple_kind(annotation: Any, marks: list[Any]) -> Kind:
    if annotation is bool:
        return "flag"
    if annotation is date:
        return "date"
    if annotation is str:
        return "prose" if any(getattr(mark, "max_length", 0) > _LONGEST_NAME for mark in marks) else "text"
    is_parsed = annotation is Any or any(isinstance(mark, BeforeValidator) for mark in marks)
    return "quantity" if is_parsed else "number"
