"""Attachments whose content is put into a PDF only while it is written. Until then a token stands for each."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

# The content; or a file that is compressed already; or what makes the content from the number of pages.
Attached = bytes | Path | Callable[[int], bytes]


def token_of(name: str, attached: Attached) -> bytes:
    return attached if isinstance(attached, bytes) else f"\0{name}".encode()


def replace_tokens(pdf: Any, attachments: Mapping[str, Attached], pages: int) -> None:
    """`pdf` is pydyf's, as WeasyPrint hands it over before writing."""
    by_token = {token_of(name, attached): attached for name, attached in attachments.items()}
    for at, embedded in enumerate(pdf.objects):
        if getattr(embedded, "extra", {}).get("Type") != "/EmbeddedFile":
            continue
        attached = by_token.get(embedded.stream[0])
        if isinstance(attached, Path):
            _describe(embedded, attached.read_bytes())
            pdf.objects[at] = _read_when_written(embedded, attached)
        elif callable(attached):
            embedded.stream = [attached(pages)]
            _describe(embedded, embedded.stream[0])


def _describe(embedded: Any, content: bytes) -> None:
    checksum = hashlib.md5(content, usedforsecurity=False).hexdigest()
    embedded.extra["Params"].update(CheckSum=f"<{checksum}>", Size=len(content))


def _read_when_written(embedded: Any, path: Path) -> Any:
    """Only one such file is in memory at a time."""
    import pydyf

    class Deferred(pydyf.Stream):  # type: ignore[misc]
        @property
        def indirect(self) -> bytes:
            whole = pydyf.Stream([path.read_bytes()], self.extra)
            whole.number = self.number
            return bytes(whole.indirect)

    deferred = Deferred(embedded.stream, embedded.extra)
    deferred.number = embedded.number
    return deferred
