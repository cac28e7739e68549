"""The rows below the names of the columns: Qualtrics's question text and import ids, and SurveyMonkey's captions."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, is_gap, number
from anchorproofs.surveys.labels import says_no_answer, split_label
from anchorproofs.surveys.scale import Coding
from anchorproofs.surveys.table import Row, Table

_IMPORT_ID = re.compile(r"""\s*\{\s*["']+ImportId["']+\s*:""")
_RESPONSE_ID = re.compile(r"R_\w+")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+\b")
# Columns that Qualtrics fills itself. Their text is their name again, with spaces.
_OWN_COLUMNS = ("responseid", "startdate", "enddate", "recordeddate", "ipaddress", "duration(inseconds)")
_SENTENCE_WORDS = 5


def respondents(table: Table, answer_at: int, coding: Coding, notes: list[str]) -> Iterator[Row]:
    """The table's rows without any further header. Once they have all been read, `notes` says what was skipped."""
    rows = iter(table.rows)
    if not table.layout.has_header:
        yield from rows
        return
    names = [_joined(name) for name in table.layout.names]
    top = list(islice((row for row in rows if "".join(row[1]).strip() or len(names) == 1), 3))
    questions = top[0][0] if top and _holds_questions(top, names, answer_at, coding) else None
    own_at = next((names.index(name) for name in _OWN_COLUMNS if name in names), len(names))
    skipped = []
    # Sorting a sheet or joining two exports moves these rows, so every row is looked at.
    for line, cells in chain(top, rows):
        is_caption = own_at < min(len(cells), len(names)) and _joined(cells[own_at]) == names[own_at]
        if line == questions or is_caption or _holds_import_ids(cells):
            skipped.append(line)
        else:
            yield line, cells
    if skipped:
        lines = ", ".join(map(str, skipped[:-1])) + " and " * bool(skipped[1:]) + str(skipped[-1])
        notes.append(f"rows {lines} were skipped as headers" if skipped[1:] else f"row {lines} was skipped as a header")


def _holds_import_ids(cells: Sequence[str]) -> bool:
    return "ImportId" in "".join(cells) and any(map(_IMPORT_ID.match, cells))


def _holds_questions(top: Sequence[Row], names: Sequence[str], answer_at: int, coding: Coding) -> bool:
    """Whether the first of these rows is the text of the questions. A row that could be either is an error."""
    padded = [[*map(clean, cells), *[""] * len(names)][: len(names)] for _, cells in top]
    first, second = padded[0], padded[1] if padded[1:] else [""] * len(names)
    if any(_RESPONSE_ID.fullmatch(cell) or _DATE.match(cell) for cell in first):
        return False
    if _holds_import_ids(second):
        return True
    # Older exports call the column of ids V1, and the text is in the language of the account.
    ids = [i for i, name in enumerate(names) if name in ("responseid", "v1")]
    if any(_joined(first[i]) == "responseid" for i in ids):
        return True
    if any(map(coding.is_point, first)):
        return False
    # SurveyMonkey gives every person an id, and writes "Response" under each question in a row that has none.
    if "respondentid" in names and "Response" in first and not first[names.index("respondentid")]:
        return True

    def is_text(cell: str) -> bool:
        return not (is_gap(cell) or coding.is_missing(cell) or says_no_answer(cell))

    answer = first[answer_at]
    if not is_text(answer):
        return False
    if (labelled := split_label(answer)) is None:
        is_above_ids = any(is_text(first[i]) and _RESPONSE_ID.fullmatch(second[i]) for i in ids)
        return is_above_ids or ("?" in answer and len(answer.split()) > 2)
    is_above_numbers = any(
        is_text(cell) and not split_label(cell) and (number(below) is not None or _RESPONSE_ID.fullmatch(below))
        for cell, below in zip(first, second, strict=True)
    )
    if is_above_numbers or (len(labelled.label.split()) >= _SENTENCE_WORDS and number(second[answer_at]) is not None):
        raise InputError(
            f"row {top[0][0]}: {answer[:60]!r} could be the text of a question or an answer: "
            f"delete the row, or write the answer as {labelled.number}"
        )
    return False


def _joined(name: str) -> str:
    return name.casefold().replace(" ", "")
