"""From a file to its table. The first bytes tell the format, whatever the file is called.

Text is split into cells here. `csv.Sniffer` cannot choose its delimiter: in "1,5" that depends on the scale and on the
columns that are asked for.
"""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path

from anchorproofs.decoding import MAX_BYTES, decode, read_bytes
from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean
from anchorproofs.surveys.datasets import program_of, read_dataset
from anchorproofs.surveys.scale import Coding
from anchorproofs.surveys.table import SAMPLE_ROWS, Layout, Remarks, Row, Table, find_layout
from anchorproofs.surveys.workbook import read_workbook

_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old (xls) or password-protected Excel workbook",
    rb".{40}ASCII SPSS PORT FILE": "a portable SPSS file (por)",
    rb"PAR1": "a Parquet file",
    rb"\x1f\x8b": "gzipped twice",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "compressed, and not by gzip",
}
_ONE_COLUMN = "\0"  # a delimiter that decoded text never holds
_DELIMITERS = ("\t", ";", "|", ",", " ")
_DECLARATION = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 2_000_000


def read_table(file: Path, named: Mapping[str, str], coding: Coding, sheet: str | None) -> Table:
    """The table in a file of any format. `named` holds the column that each flag gives."""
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
        return _read_delimited(text, list(named.values()), coding, Remarks(*notes))
    try:
        return read_dataset(content, program, named) if program else read_workbook(content, named, coding, sheet)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _unpacked(content: bytes, file: Path) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as packed:
            unpacked = packed.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file} is a damaged gzip file ({error}): fetch or pack it again") from None
    if len(unpacked) > MAX_BYTES:
        raise InputError(f"{file} is over {MAX_BYTES // 10**6} MB when unpacked: save a copy with only what is needed")
    return unpacked


def _read_delimited(text: str, columns: Sequence[str], coding: Coding, remarks: Remarks) -> Table:
    """Split the text by the delimiter under which it most looks like a header, with these `columns`, above answers."""
    # Rows such as "1,5" with no header are one column with decimal commas, unless a column is asked for.
    delimiters = [*_DELIMITERS, _ONE_COLUMN] if columns else [_ONE_COLUMN, *_DELIMITERS]
    if declaration := _DECLARATION.match(text):
        text, delimiters = text[declaration.end() - 1 :], [declaration[1]]

    is_answer = cache(coding.is_answer)

    def evidence(delimiter: str) -> tuple[tuple[float, ...], Layout]:
        """What speaks for the delimiter, with the weightiest first, and the layout that it gives."""
        sample = _sample(text, delimiter)
        layout = find_layout(sample, columns, coding)
        cells = [clean(cell) for line, row in sample if line >= layout.first_row for cell in row]
        answers = sum(map(is_answer, cells)) / max(1, sum(map(bool, cells)))
        if delimiter in "\t " and _has_row_names(layout, sample):
            layout = replace(layout, names=("", *layout.names))
        fits = len(layout.names) == layout.width
        # Text that a delimiter fails to split is no evidence for it.
        splits = layout.width > 1 or (delimiter == _ONE_COLUMN and answers >= 0.5)
        # Under a single name, spaces part the words of an answer.
        splits &= delimiter != " " or len(layout.names) > 1
        fits_a_header = fits and layout.has_header and layout.width > 1
        return (layout.count(columns), splits and answers > 0, fits, fits_a_header, answers), layout

    trials = {delimiter: evidence(delimiter) for delimiter in delimiters}
    delimiter = max(trials, key=lambda each: trials[each][0])
    layout = trials[delimiter][1]
    return Table(layout, _data_rows(text, delimiter, layout, remarks), delimiter, remarks)


def _has_row_names(layout: Layout, sample: Iterable[Row]) -> bool:
    """Whether the rows are numbered in a column that the header leaves out, as R's write.table does."""
    firsts = [clean(cells[0]) for line, cells in sample if line >= layout.first_row and cells]
    return len(layout.names) == layout.width - 1 and firsts == [str(i + 1) for i in range(len(firsts))]


def _lines(text: str, delimiter: str) -> Iterator[str]:
    lines = io.StringIO(text)
    return (line.replace("\t", " ").strip() for line in lines) if delimiter == " " else lines


def _sample(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(_lines(text[:_SAMPLE_CHARACTERS], delimiter), delimiter=delimiter, skipinitialspace=True)
    try:
        return list(islice(((reader.line_num, cells) for cells in reader if cells), SAMPLE_ROWS))
    except csv.Error:
        return []


def _data_rows(text: str, delimiter: str, layout: Layout, remarks: Remarks) -> Iterator[Row]:
    """The rows below the header. One whose cells cannot be matched to the columns is an error."""
    skipped, width = layout.first_row - 1, len(layout.names)
    lines = islice(_lines(text, delimiter), skipped, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    end = skipped
    try:
        for cells in reader:
            line, end = end + 1, skipped + reader.line_num
            # Two stray quotation marks make one cell of all the rows between them.
            if end > line and any(row.count(delimiter) >= width - 1 for cell in cells for row in cell.split("\n")[1:]):
                remarks.count("read as one, though a quoted cell in it has lines that look like rows", line)
            if len(cells) != width and "".join(cells).strip():
                if cells[0].startswith("# "):
                    cells = [delimiter.join(cells)]  # a comment is not cut into columns
                else:
                    _check_width(line, cells, width, delimiter)
            yield line, cells
    except csv.Error as error:
        raise InputError(f"row {end + 1} has a quotation mark out of place ({error}): correct it") from None


def _check_width(line: int, cells: list[str], width: int, delimiter: str) -> None:
    if "".join(cells[width:]).strip():
        fix = "put quotes around a cell that holds the delimiter, such as a number with a decimal comma"
    elif len(cells) < width:
        fix = "write NA in each empty cell, or delete the row if it is not data"
    else:
        return
    shown = delimiter.join(cells)[:60]
    raise InputError(f"row {line} ({shown!r}) has {len(cells)} cells, but there are {width} columns: {fix}")
