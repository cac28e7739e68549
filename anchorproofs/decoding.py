"""From a path to text, whichever way the file was saved."""

import codecs
from pathlib import Path

from anchorproofs.errors import InputError

MAX_BYTES = 500_000_000

# The mark of little-endian UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path) -> bytes:
    """The file's content, or an `InputError` that says why there is none."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder: name a file in it")
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1) if path.stat().st_size <= MAX_BYTES else None
    except FileNotFoundError:
        raise InputError(f"there is no file {path}: check the name and the working folder") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if content is None or len(content) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES // 10**6} MB: save a copy with only what is needed")
    return content


def decode(content: bytes, path: Path) -> tuple[str, tuple[str, ...]]:
    """The text with "\\n" for every line ending, and a note if the encoding had to be assumed."""
    notes: tuple[str, ...] = ()
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = declared or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{path} is not valid {encoding.upper()} at byte {error.start}: save it again as UTF-8"
            ) from None
        text = content.decode("cp1252", errors="replace")
        notes = ("the file is not UTF-8, so it was read as Windows-1252",)
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise InputError(f"{path} is not a text file: export it as text in UTF-8")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"), notes


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and Latin letters in UTF-16 have a zero in every other byte."""
    even, odd = content[0:4096:2], content[1:4096:2]
    if 2 * odd.count(0) > len(odd) and 10 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 10 * odd.count(0) < len(odd):
        return "utf-16-be"
    return None
