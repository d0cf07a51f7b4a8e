"""Bytes to text. A file that is not Unicode is in the code page that its campaign states, or else in a guessed one."""

import codecs
from dataclasses import dataclass

import chardetng_py

from metro.errors import InputError
from metro.files.disk.paths import MEBIBYTE
from metro.files.disk.read_log import CURRENT

# These codecs leave the mark in the text, so that an edited file can be written back as it was.
_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_AS_ON_WINDOWS = {"shift_jis": "cp932", "euc_kr": "cp949", "big5": "cp950"}  # These have more letters.


@dataclass(frozen=True)
class Text:
    """Lines end in a line feed."""

    content: str
    encoding: str
    is_guessed: bool

    @property
    def guessed_lines(self) -> dict[str, str]:
        """Those that hang on the guess, with the code page. No longer file holds words that a document prints."""
        if not self.is_guessed or len(self.content) >= 64 * MEBIBYTE:
            return {}
        return {line: self.encoding for line in self.content.split("\n") if not line.isascii()}


def decode(content: bytes, code_page: str | None = None) -> Text:
    access = CURRENT.get()
    unicode = next((name for mark, name in _BY_MARK.items() if content.startswith(mark)), _wide(content[:400]))
    stated = unicode or code_page or (access.code_page if access else None)
    is_guessed = False
    try:
        text = content.decode(encoding := unicode or "utf-8")
    except UnicodeDecodeError:
        encoding = stated or chardetng_py.detect(content[:MEBIBYTE])
        encoding = _AS_ON_WINDOWS.get(codecs.lookup(encoding).name, encoding)
        text = content.decode(encoding, errors="replace")
        is_guessed = not stated or "\ufffd" in text
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # Padding, and the end-of-file mark of DOS.
    if "\0" in text:
        raise InputError("this is not a text file in a known layout; export the data as text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Text(text, encoding, is_guessed)


def _wide(head: bytes) -> str | None:
    """UTF-16 with no mark shows as a zero in every other byte."""
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def checked_code_page(name: str) -> str:
    try:
        if b"A = 1".decode(name) == "A = 1":
            return name
    except (LookupError, ValueError):
        pass
    raise InputError("this is no code page; name one such as windows-1252, windows-1250, shift_jis or gbk")
