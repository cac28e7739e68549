"""Tables in Excel workbooks."""

import io
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from anchorproofs.errors import InputError
from anchorproofs.surveys.scale import Coding
from anchorproofs.surveys.table import SAMPLE_ROWS, Row, Table, find_layout

UNCOMPUTED = "=formula"  # stands for a formula that was saved without its value


def read_workbook(content: bytes, columns: Sequence[str], coding: Coding) -> Table:
    """Of the sheets that are not empty, the first that has the most of these `columns`."""
    tables = []
    titles = _titles(content)
    for title in titles:
        rows = _rows(content, title)
        sample = list(islice(rows, SAMPLE_ROWS))
        # A sheet leaves out the empty cells at the end of a row.
        width = max((len(cells) for _, cells in sample), default=0)
        layout = find_layout([(n, cells + [""] * (width - len(cells))) for n, cells in sample], columns, coding)
        if not layout.names:
            continue
        data = chain([row for row in sample if row[0] >= layout.first_row], rows)
        notes = (f"sheet {title!r} was read, of {len(titles)} sheets",) if len(titles) > 1 else ()
        tables.append(Table(layout, data, None, notes))
        if layout.count(columns) == len(columns):
            return tables[-1]
    if not tables:
        raise InputError("the workbook is empty")
    return max(tables, key=lambda table: table.layout.count(columns))


def _titles(content: bytes) -> list[str]:
    return [sheet.title for sheet in _open(content, values=False).worksheets]


def _open(content: bytes, *, values: bool) -> Any:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they concern styles, which are not read
            return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
    except Exception as error:  # openpyxl lets the errors of its zip and XML readers through
        raise _unreadable(error) from None


def _cells(content: bytes, title: str, *, values: bool) -> Iterator[tuple[Any, ...]]:
    sheet = _open(content, values=values)[title]
    sheet.reset_dimensions()  # some writers declare a size that is too small
    try:
        yield from sheet.iter_rows()
    except Exception as error:
        raise _unreadable(error) from None


def _rows(content: bytes, title: str) -> Iterator[Row]:
    # Formulas and their saved values take a pass each, so the second starts only when a formula is met.
    saved = enumerate(_cells(content, title, values=True), 1)
    for line, cells in enumerate(_cells(content, title, values=False), 1):
        if any(cell.data_type == "f" for cell in cells):
            results = next(row for number, row in saved if number == line)
            yield line, [_result(cell, result) for cell, result in zip(cells, results, strict=True)]
        else:
            yield line, [_text(cell.value) for cell in cells]


def _result(cell: Any, result: Any) -> str:
    is_uncomputed = cell.data_type == "f" and result.value is None and result.data_type == "n"
    return UNCOMPUTED if is_uncomputed else _text(result.value)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that Excel keeps
    return "" if value is None else str(value)


def _unreadable(error: Exception) -> InputError:
    return InputError(
        f"it is not a readable xlsx workbook ({error}): unpack a zip archive, or save it again as xlsx or CSV"
    )
