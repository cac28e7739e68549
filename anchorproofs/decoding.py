"""From a path to text, whichever way the file was saved."""

import codecs
from pathlib import Path

from anchorproofs.errors import InputError

MAX_BYTES = 500_000_000

# A detector that may name any code page misreads short files, so it is offered only one.
_ENCODINGS = ("ascii", "utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# Padding at the end of a file, and the end-of-file mark of DOS.
_PADDING = "\0\x1a"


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
    import chardet

    content = content.removeprefix(codecs.BOM_UTF8)
    length = max(len(content.rstrip(_PADDING.encode())), 1)
    encoding = chardet.detect(content, max_bytes=length, include_encodings=_ENCODINGS, compat_names=False)["encoding"]
    is_assumed = encoding == "cp1252" and not content.isascii()
    try:
        text = content.decode(encoding, "replace" if is_assumed else "strict").rstrip(_PADDING) if encoding else None
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not valid {encoding} at byte {error.start}: save it again as UTF-8") from None
    if text is None or "\0" in text:
        raise InputError(f"{path} is not a text file: export it as text in UTF-8")
    notes = ("the file is not UTF-8, so it was read as Windows-1252",) if is_assumed else ()
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"), notes
