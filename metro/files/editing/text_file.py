"""A text file that is saved in its own encoding and line ends, whole, and never over someone else's change."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from metro.errors import InputError, located
from metro.files.disk.confinement import require_inside
from metro.files.disk.lock import locked
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.read_log import warn
from metro.files.disk.replacement import save
from metro.files.text.encoding import decode
from metro.files.text.toml import decode_toml

_MOST_BYTES = 64 * MEBIBYTE
_LINE_END = re.compile(r"(\r\r\n|\r\n|\r|\n)")


class ChangedOutside(InputError):
    """The file no longer holds what the user saw when making the edit."""


@dataclass(frozen=True)
class TextFile:
    """As it was read. The lines of `text` end in a line feed."""

    path: Path
    content: bytes
    text: str
    encoding: str
    stated: str | None = None  # The encoding, unless it is guessed.

    @classmethod
    def read(cls, path: Path, code_page: str | None = None) -> "TextFile":
        """`code_page` is the campaign's. A TOML file may state its own."""
        with located(path):
            content = read_bytes(path, _MOST_BYTES)
            decoded = decode_toml(content, code_page)
        return cls(path, content, decoded.content, decoded.encoding, None if decoded.is_guessed else decoded.encoding)

    def encoded(self, text: str) -> bytes:
        """In the file's own encoding, unless that lacks a character, or would then be taken for another."""
        try:
            original = self.content.decode(self.encoding)
        except UnicodeError:
            raise InputError(
                f"{self.path}: some bytes are not valid text and would be lost; save it as UTF-8"
            ) from None
        parts = _LINE_END.split(original.removeprefix("\ufeff"))
        ends = parts[1::2] or ["\n"]
        usual = max(dict.fromkeys(ends), key=ends.count)
        own_end = dict(zip(parts[::2], ends, strict=False))
        *lines, last = text.split("\n")
        body = "".join(line + own_end.get(line, usual) for line in lines) + last
        # Excel takes a table with no mark for the local code page.
        first_foreign_sign = self.path.suffix.casefold() != ".toml" and self.content.isascii() and not text.isascii()
        mark = "\ufeff" if original.startswith("\ufeff") or (first_foreign_sign and self.encoding == "utf-8") else ""
        with suppress(UnicodeError):
            content = (mark + body).encode(self.encoding)
            if decode(content, self.stated).content == text:
                return content
        warn(f"{self.path.name} is now in UTF-8, since its encoding, {self.encoding}, cannot hold this text safely")
        return body.encode("utf-8-sig", errors="replace")

    def save(self, content: bytes) -> "TextFile":
        """Returns the file as it now is."""
        if content == self.content:
            return self
        try:
            with locked(require_inside(self.path).resolve().parent):
                save(self.path, content, self._require_unchanged)
        except OSError as error:
            raise InputError(
                f"{self.path.name} cannot be written: {error.strerror}; close it if another program has it open"
            ) from None
        return replace(self, content=content, text=decode(content, self.stated).content)

    def _require_unchanged(self) -> None:
        if not self.path.is_file() or self.path.read_bytes() != self.content:
            raise ChangedOutside(f"{self.path.name} was changed by another program, so this is not saved")


def save_together(texts: Mapping[TextFile, str]) -> None:
    """If one of the files cannot be saved, those before it are put back."""
    contents = {file: file.encoded(text) for file, text in texts.items() if text != file.text}
    saved: list[tuple[TextFile, bytes]] = []
    try:
        for file, content in contents.items():
            saved.append((file.save(content), file.content))
    except BaseException:
        for file, earlier in saved:
            file.save(earlier)
        raise
