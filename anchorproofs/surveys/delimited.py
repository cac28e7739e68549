"""Tables in text: which character separates the cells, and the rows that result."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean
from anchorproofs.surveys.remarks import Remarks
from anchorproofs.surveys.scale import Coding
from anchorproofs.surveys.table import SAMPLE_ROWS, Layout, Row, Table, find_layout

ONE_COLUMN = "\0"  # a delimiter that decoded text never holds
_DELIMITERS = ("\t", ";", "|", ",", " ")
_DECLARATION = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 2_000_000


def read_delimited(text: str, columns: Sequence[str], coding: Coding, remarks: Remarks) -> Table:
    """Split the text by the delimiter under which it most looks like a header, with these `columns`, above answers."""
    # Rows such as "1,5" with no header are one column with decimal commas, unless a column is asked for.
    delimiters = [*_DELIMITERS, ONE_COLUMN] if columns else [ONE_COLUMN, *_DELIMITERS]
    if declaration := _DECLARATION.match(text):
        text, delimiters = text[declaration.end() - 1 :], [declaration[1]]

    is_answer = cache(coding.is_answer)

    def evidence(delimiter: str) -> tuple[tuple[int, bool, int, float], Layout]:
        sample = _sample(text, delimiter)
        layout = find_layout(sample, columns, coding)
        cells = [clean(cell) for line, row in sample if line >= layout.first_row for cell in row]
        answers = sum(map(is_answer, cells)) / max(1, sum(map(bool, cells)))
        if delimiter in "\t " and _has_row_names(layout, sample):
            layout = replace(layout, names=("", *layout.names))
        fits = len(layout.names) == layout.width
        # Text that a delimiter fails to split is no evidence for it.
        splits = layout.width > 1 or (delimiter == ONE_COLUMN and answers >= 0.5)
        # Under a single name, spaces part the words of an answer.
        splits &= delimiter != " " or len(layout.names) > 1
        fit = fits + (fits and layout.has_header and layout.width > 1)
        return (layout.count(columns), splits and answers > 0, fit, answers), layout

    trials = {delimiter: evidence(delimiter) for delimiter in delimiters}
    delimiter = max(trials, key=lambda each: trials[each][0])
    layout = trials[delimiter][1]
    return Table(layout, _data_rows(text, delimiter, layout, remarks), delimiter, remarks)


def _has_row_names(layout: Layout, sample: Iterable[Row]) -> bool:
    """R's write.table numbers the rows in a column that the header leaves out."""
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
            if end > line and any(one.count(delimiter) >= width - 1 for cell in cells for one in cell.split("\n")[1:]):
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
