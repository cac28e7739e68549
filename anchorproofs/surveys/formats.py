"""From a file to its table. The first bytes tell the format, whatever the file is called."""

import gzip
import io
import re
import zlib
from collections.abc import Mapping
from pathlib import Path

from anchorproofs.decoding import MAX_BYTES, decode, read_bytes
from anchorproofs.errors import InputError
from anchorproofs.surveys.datasets import program_of, read_dataset
from anchorproofs.surveys.delimited import read_delimited
from anchorproofs.surveys.remarks import Remarks
from anchorproofs.surveys.scale import Coding
from anchorproofs.surveys.table import Table
from anchorproofs.surveys.workbook import read_workbook

_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old (xls) or password-protected Excel workbook",
    rb".{40}ASCII SPSS PORT FILE": "a portable SPSS file (por)",
    rb"PAR1": "a Parquet file",
    rb"\x1f\x8b": "gzipped twice",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "compressed, and not by gzip",
}
_PIECE = 1 << 20


def read_table(file: Path, named: Mapping[str, str], coding: Coding, sheet: str | None) -> Table:
    """`named` holds the column that each flag gives."""
    content = read_bytes(file)
    if content.startswith(b"\x1f\x8b"):
        content = _unpacked(content, file)
    for signature, kind in _OTHER_FORMATS.items():
        if re.match(signature, content, re.DOTALL):
            raise InputError(f"{file} is {kind}: save its table as CSV or xlsx")
    program, is_workbook = program_of(content), content.startswith(b"PK\x03\x04")
    if sheet is not None and not is_workbook:
        raise InputError(f"{file} is not an xlsx workbook, so it has no sheets: leave out --sheet")
    if not program and not is_workbook:
        text, notes = decode(content, file)
        return read_delimited(text, list(named.values()), coding, Remarks(*notes))
    try:
        return read_dataset(content, program, named) if program else read_workbook(content, named, coding, sheet)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _unpacked(content: bytes, file: Path) -> bytes:
    """Unpacks piece by piece, since the size that a gzip file declares may be false."""
    unpacked = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(content)) as packed:
            while piece := packed.read(_PIECE):
                unpacked.write(piece)
                if unpacked.tell() > MAX_BYTES:
                    raise InputError(
                        f"{file} is over {MAX_BYTES // 10**6} MB when unpacked: save a copy with only what is needed"
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file} is a damaged gzip file ({error}): fetch or pack it again") from None
    return unpacked.getvalue()
