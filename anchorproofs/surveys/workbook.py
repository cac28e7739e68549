"""Tables in Excel workbooks.

openpyxl streams the values of a sheet. It does not tell what is hidden, merged or computed unless it holds every
cell in memory, so those facts are taken from the sheet's XML.
"""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import dropwhile, islice
from typing import Any
from xml.etree import ElementTree

from anchorproofs.decoding import MAX_BYTES
from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, folded
from anchorproofs.surveys.scale import Coding
from anchorproofs.surveys.table import SAMPLE_ROWS, Layout, Places, Remarks, Row, Table, find_layout, padded

UNCOMPUTED = "=formula"  # stands for a formula that was saved without its value
_XML = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_PLAIN_FORMAT = re.compile(r"(?i)general|@|[#0,]*0(\.[0#]+)?%?")
_TRUE = ("1", "true")
# A program that cannot compute saves a stand-in for each formula, and asks for a recalculation.
_ASKS_TO_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calc(Completed|OnSave)=["'](0|false)""")


def read_workbook(content: bytes, named: Mapping[str, str], coding: Coding, title: str | None) -> Table:
    """The sheet with this `title`, or else the first that has the most of the `named` columns, hidden sheets last."""
    import openpyxl

    with _reading(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they concern parts of a workbook that are not read
        is_stale = bool(_ASKS_TO_RECALCULATE.search(_settings(zipfile.ZipFile(io.BytesIO(content)))))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    columns = list(named.values())
    sheets = {sheet: _shown(sheet) for sheet in book.worksheets}
    asked = [sheet for sheet in sheets if title is None or folded(sheet.title) == folded(title)]
    if title is not None and not asked:
        raise InputError(f"there is no sheet {title!r}. Give --sheet one of: {', '.join(sheets.values())}")
    layouts = {sheet: _layout(sheet, columns, coding) for sheet in asked}
    filled = [sheet for sheet in asked if layouts[sheet].names]
    if not filled:
        raise InputError("the workbook is empty" if title is None else f"sheet {title!r} is empty")
    sheet = max(filled, key=lambda each: (layouts[each].count(columns), each.sheet_state == "visible"))
    remarks = Remarks()
    if others := ", ".join(sheets[each] for each in sheets if each is not sheet):
        advice = ": choose with --sheet" if title is None else ""
        remarks.add(f"sheet {sheets[sheet]} was read, and not {others}{advice}")
    try:
        places = layouts[sheet].places(named)
    except InputError as error:
        raise InputError("; ".join([str(error), *remarks.notes()])) from None
    with _reading():
        markup = _markup(sheet, [at for at in places if at is not None], is_stale=is_stale)
    for at in markup.hidden_columns:
        remarks.add(f"column {layouts[sheet].names[at]!r} is hidden, and was read")
    return Table(layouts[sheet], _data_rows(sheet, layouts[sheet], places, markup, coding, remarks), None, remarks)


def _shown(sheet: Any) -> str:
    return repr(sheet.title) if sheet.sheet_state == "visible" else f"{sheet.title!r} (hidden)"


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML readers through
        raise InputError(
            f"it is not a readable xlsx workbook ({error}): unpack a zip archive, or save it again as xlsx or CSV"
        ) from None


def _settings(archive: zipfile.ZipFile) -> bytes:
    """The XML that describes the whole workbook. A workbook that openpyxl would misread or never finish is refused."""
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise InputError(f"it is over {MAX_BYTES // 10**6} MB when unpacked: save the table as CSV")
    settings = b"".join(archive.read(name) for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name))
    if b"purl.oclc.org/ooxml/spreadsheetml" in settings:
        raise InputError("it is in the format Strict Open XML, which is not read: save it as a plain xlsx or as CSV")
    return settings


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some writers declare a size that is too small
    with _reading():
        yield from enumerate(sheet.iter_rows(), 1)


def _layout(sheet: Any, columns: list[str], coding: Coding) -> Layout:
    rows = ((line, list(map(_text, cells))) for line, cells in _rows(sheet))
    sample = list(islice(dropwhile(lambda row: not any(row[1]), rows), SAMPLE_ROWS))
    # A sheet leaves out the empty cells at the end of a row.
    width = max((len(cells) for _, cells in sample), default=0)
    return find_layout([(line, padded(cells, width)) for line, cells in sample], columns, coding)


@dataclass
class SheetMarkup:
    """What a sheet says of the columns that are read, beside their values. Rows count from 1, and columns from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[int] = field(default_factory=list)
    # The text of each formula by row and column, or UNCOMPUTED.
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    # Each merged range, under the row in which it begins.
    merged: defaultdict[int, list[Any]] = field(default_factory=lambda: defaultdict(list))


def _markup(sheet: Any, places: list[int], *, is_stale: bool) -> SheetMarkup:
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.worksheet.cell_range import CellRange

    markup, line = SheetMarkup(), 0
    for _, element in ElementTree.iterparse(sheet._get_source()):
        if element.tag == f"{_XML}row":
            line = int(float(element.get("r", line + 1)))
            if element.get("hidden") in _TRUE or element.get("ht") == "0":
                markup.hidden_rows.add(line)
            for at, cell in enumerate(element):
                if (formula := cell.find(f"{_XML}f")) is not None:
                    at = coordinate_to_tuple(cell.attrib["r"])[1] - 1 if "r" in cell.attrib else at
                    is_computed = not is_stale and (cell.findtext(f"{_XML}v") or cell.get("t", "n") != "n")
                    if at in places:
                        markup.formulas[line, at] = (formula.text or "") if is_computed else UNCOMPUTED
            element.clear()
        elif element.tag == f"{_XML}col" and element.get("hidden") in _TRUE:
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            markup.hidden_columns += [at for at in places if first <= at + 1 <= last]
        elif element.tag == f"{_XML}mergeCell":
            block = CellRange(element.attrib["ref"])
            markup.merged[block.min_row].append(block)
    return markup


def _data_rows(
    sheet: Any, layout: Layout, places: Places, markup: SheetMarkup, coding: Coding, remarks: Remarks
) -> Iterator[Row]:
    """The rows below the header, with the value of merged cells in each of their rows."""
    answer_at, weight_at, _ = places
    read = [at for at in places if at is not None]
    merged: dict[int, tuple[Any, str]] = {}  # for each column that is read, its last merged range and that one's text
    for line, cells in islice(_rows(sheet), layout.first_row - 1, None):
        texts = padded(list(map(_text, cells)), len(layout.names))
        formulas = {at: markup.formulas[line, at] for at in read if (line, at) in markup.formulas}
        if answer_at in formulas and _sums_up(formulas[answer_at], answer_at):
            remarks.count("left out as a summary", line, f"={formulas[answer_at]}")
            continue
        texts = [UNCOMPUTED if formulas.get(at) == UNCOMPUTED else text for at, text in enumerate(texts)]
        for block in markup.merged.get(line, ()):
            text = texts[block.min_col - 1] if block.min_col <= len(texts) else ""
            merged |= {at: (block, text) for at in read if block.min_col <= at + 1 <= block.max_col}
        if any(texts):
            for at, (block, text) in merged.items():
                if line > block.max_row or (line, at + 1) == (block.min_row, block.min_col):
                    continue
                if at + 1 == block.min_col and at != weight_at:
                    texts[at] = text
                    remarks.count("given the value of a merged cell above", line)
                elif coding.is_point(clean(text)):
                    raise InputError(
                        f"cells {block} are merged, so {text!r} could be the value of each or of all together: "
                        "unmerge them, and fill in each"
                    )
            if line in markup.hidden_rows:
                remarks.count("hidden or filtered out in the sheet, but read", line)
            if formulas:
                remarks.count("read from the saved values of formulas", line)
            style = _unusual_style(cells[answer_at]) if answer_at < len(cells) else None
            if style:
                remarks.count(f"{style}, but read as stored", line)
        yield line, texts


def _sums_up(formula: str, at: int) -> bool:
    """Whether a formula is computed from a range of its own column alone, as =AVERAGE(B2:B9) is in column B."""
    from openpyxl.utils import get_column_letter

    columns = set(re.findall(r"\b([A-Z]{1,3})\$?\d+\b(?!\()", formula))
    is_of_own_column = ":" in formula and "!" not in formula and columns == {get_column_letter(at + 1)}
    return is_of_own_column or formula.startswith("SUBTOTAL(")


def _unusual_style(cell: Any) -> str | None:
    """A style under which a cell may mean something other than its value, as ?/10 shows 0.7 as 7/10."""
    if cell.value is None:
        return None
    with _reading():
        if cell.font.strike:
            return "struck through"
        is_plain = cell.data_type != "n" or _PLAIN_FORMAT.fullmatch(cell.number_format)
        return None if is_plain else f"shown in the format {cell.number_format!r}"


def _text(cell: Any) -> str:
    """The value of a cell, to the 15 digits that Excel keeps. A number that shows as a percentage is written as one."""
    value = cell.value
    if cell.data_type != "n" or value is None:
        return "" if value is None else str(value)
    with _reading():
        if _is_percentage(cell.number_format):
            return f"{100 * value:.15g}%"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


@cache
def _is_percentage(number_format: str) -> bool:
    """Whether the format scales a number by 100. A sign % that is quoted or escaped is only printed."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)
