"""Which rows below a table's header are people.

The others are comments, summaries such as totals and means, and the further headers of Qualtrics and SurveyMonkey.
Every row that is left out is counted and named, and so is one that is kept in doubt.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, is_gap, number, says_no_answer, split_label
from anchorproofs.surveys.scale import Coding
from anchorproofs.surveys.table import SAMPLE_ROWS, Remarks, Row, Table, padded

_IMPORT_ID = re.compile(r"""\s*\{\s*["']+ImportId["']+\s*:""")
_RESPONSE_ID = re.compile(r"R_\w+")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+\b")
# Columns that Qualtrics fills itself. Their text is their name again, with spaces.
_OWN_COLUMNS = ("responseid", "startdate", "enddate", "recordeddate", "ipaddress", "duration(inseconds)")
_SENTENCE_WORDS = 5
# Three kinds of label for a summary. The first is one wherever it stands, and the second if it ends the table.
# The third could as well be a person, a place or a category, as Max, SD and Mode can.
_ALWAYS = r"(\w+ |sub-?)?totals?|mean|median|sum|variance|(standard|std?)[. _]*(dev(iation)?|err(or)?)"
_AT_THE_END = r"(?!above|below)(\w+ )?(mean|median|average|avg|sum|count)"
_AT_THE_END += r"|(total|all|whole|full|entire) (respondents|responses|participants|people|sample)"
_PERHAPS = r"min(imum)?|max(imum)?|mode|range|overall|all|s\.?[de]|std|var|[mn]|n ?= ?\d+"
_STATISTIC = re.compile(
    rf"(?i)((?P<always>{_ALWAYS})|(?P<last>{_AT_THE_END})|{_PERHAPS})( score| value| of \w+| ?\(.*\))?[.:]*"
)
_TOTAL = re.compile(r"(?i)(grand |sub)?totals?:?")
_DIGIT = re.compile(r"\d")
_LONGEST_FOOT = 20
_Suspect = tuple[Row, re.Match[str]]  # a row, and the statistic that its label names


def respondents(table: Table, answer_at: int, coding: Coding) -> Iterator[Row]:
    """The rows that stand for people, and the blank ones, with a cell for each column."""
    rows = _without_comments(_without_headers(table, answer_at, coding), table, answer_at, coding)
    return _without_summaries(rows, answer_at, coding, table.remarks)


def _without_comments(rows: Iterable[Row], table: Table, answer_at: int, coding: Coding) -> Iterator[Row]:
    """The rows, less those that start with "# " and have no answer in another cell."""
    width = len(table.layout.names)
    for line, cells in rows:
        if len(cells) < width:
            cells = padded(cells, width)
        if cells[0].startswith("# "):
            if not coding.is_answer(clean(cells[answer_at])):
                table.remarks.count("left out as a comment", line, cells[0])
                continue
            table.remarks.count("read as a person, and not as a comment", line, cells[0])
        yield line, cells


def _without_summaries(rows: Iterable[Row], answer_at: int, coding: Coding, remarks: Remarks) -> Iterator[Row]:
    """The rows, less those whose label names a statistic, if their place or the other labels confirm it."""
    suspects: list[_Suspect] = []
    foot: list[tuple[int, str]] = []  # the rows that have an answer and start with words, since the last numbered row
    last_person = numbered = worded = 0
    is_below_a_break = False
    for line, cells in rows:
        if statistic := _STATISTIC.fullmatch(_label(cells, answer_at, coding)):
            suspects.append(((line, cells), statistic))
            is_below_a_break |= bool(statistic["always"])
            continue
        yield line, cells
        if cells[answer_at].strip():
            last_person = line
            if is_below_a_break:
                remarks.count("read below a blank row or a summary", line)
            first = cells[0].strip()
            if answer_at > 0 and _DIGIT.search(first):
                numbered, foot = numbered + 1, []
            elif worded <= _LONGEST_FOOT and not (is_gap(first) or says_no_answer(first)):
                worded, foot = worded + 1, [*foot, (line, first)]
        elif last_person and cells[1:] and not "".join(cells).strip():
            is_below_a_break = True

    is_numbered = numbered > max(worded, 1) and worded == len({first for _, first in foot}) <= _LONGEST_FOOT
    if is_numbered and foot:
        raise InputError(
            f"row {foot[0][0]} starts with {foot[0][1][:60]!r}, below rows that start with numbers, so it could be "
            "a summary or a person: delete the row, or start it with a number"
        )
    yield from _people_among(suspects, last_person, remarks, is_numbered=is_numbered)


def _people_among(
    suspects: Sequence[_Suspect], last_person: int, remarks: Remarks, *, is_numbered: bool
) -> Iterator[Row]:
    """The suspects that are no summaries. In a table that `is_numbered`, the people's rows start with a number."""
    uses = Counter(statistic[0] for _, statistic in suspects)
    has_ended = False
    for (line, cells), statistic in suspects:
        label, is_telling = statistic[0], bool(statistic["always"] or statistic["last"])
        is_category = uses[label] > 1
        has_ended |= is_telling and line > last_person and not is_category
        if has_ended or (label == cells[0].strip() and (is_numbered or statistic["always"])):
            remarks.count("left out as a summary", line, label)
            continue
        if is_telling or not is_category:
            remarks.count("read as a person, and not as a summary", line, label)
        yield line, cells


def _label(cells: Sequence[str], answer_at: int, coding: Coding) -> str:
    """The first cell that is neither empty nor the answer. A frequency table has its Total among the answers."""
    for at, cell in enumerate(cells):
        text = cell.strip()
        if text and (at != answer_at or (_TOTAL.fullmatch(text) and not coding.is_point(text))):
            return text
    return ""


def _without_headers(table: Table, answer_at: int, coding: Coding) -> Iterator[Row]:
    rows = iter(table.rows)
    if not table.layout.has_header:
        yield from rows
        return
    names = [_joined(name) for name in table.layout.names]
    head = list(islice(rows, SAMPLE_ROWS))
    top = [row for row in head if "".join(row[1]).strip() or len(names) == 1][:2]
    questions = top[0][0] if top and _holds_questions(top, names, answer_at, coding) else None
    own_at = next((names.index(name) for name in _OWN_COLUMNS if name in names), len(names))
    skipped = []
    # Sorting a sheet or joining two exports moves these rows, so every row is looked at.
    for line, cells in chain(head, rows):
        is_caption = own_at < min(len(cells), len(names)) and _joined(cells[own_at]) == names[own_at]
        if line == questions or is_caption or _holds_import_ids(cells):
            skipped.append(line)
        else:
            yield line, cells
    if len(skipped) > 1:
        table.remarks.add(f"rows {', '.join(map(str, skipped[:-1]))} and {skipped[-1]} were skipped as headers")
    elif skipped:
        table.remarks.add(f"row {skipped[0]} was skipped as a header")


def _holds_import_ids(cells: Sequence[str]) -> bool:
    return "ImportId" in "".join(cells) and any(map(_IMPORT_ID.match, cells))


def _holds_questions(top: Sequence[Row], names: Sequence[str], answer_at: int, coding: Coding) -> bool:
    """Whether the first of these rows is the text of the questions. A row that could be either is an error."""
    rows = [[clean(cell) for cell in cells[: len(names)]] for _, cells in top]
    first, second = padded(rows[0], len(names)), padded(rows[1] if len(rows) > 1 else [], len(names))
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
