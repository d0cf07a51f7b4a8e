"""Publish a PDF with its companions, or the companions alone where no PDF can be laid out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from metro.files.disk.output import publish
from metro.files.disk.replacement import Outputs

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class NoPdf:
    reason: str


@dataclass(frozen=True)
class Written:
    """`missing` says which PDF was not written, and what to install."""

    paths: list[Path]
    missing: str | None = None

    def require_pdf(self) -> None:
        from metro.report.typesetting.pdf import NoPango

        if self.missing:
            raise NoPango(self.missing)


def try_layout(lay_out: Callable[..., _Result], *arguments: Any) -> _Result | NoPdf:
    from metro.report.typesetting.pdf import NoPango  # It takes long to load.

    try:
        return lay_out(*arguments)
    except NoPango as error:
        return NoPdf(str(error))


def publish_with_pdf(
    folder: Path,
    name: str,
    pdf: bytes | Path | NoPdf,
    companions: Outputs,
    inputs: Iterable[Path] = (),
    family: str | None = None,
) -> Written:
    """Without the new PDF the earlier one goes all the same, since it does not belong to the new results."""
    if not isinstance(pdf, NoPdf):
        return Written(publish(folder, {name: pdf, **companions}, inputs, family=family))
    paths = publish(folder, {name: None, **companions}, inputs, family=family)
    return Written(paths, f"{folder / name} is missing, and all else is written: {pdf.reason}")
