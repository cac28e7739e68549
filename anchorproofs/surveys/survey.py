"""A column of survey answers, or a frequency table, as exact atoms on [0, 1].

Nothing is clipped or guessed in silence: a cell that cannot be read in exactly one way is an error that
names its row, and whatever had to be assumed is in `Survey.notes`.
"""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import itemgetter
from pathlib import Path

from anchorproofs.decoding import decode, read_bytes
from anchorproofs.errors import InputError
from anchorproofs.surveys.answers import AnswerReader
from anchorproofs.surveys.cell_text import clean, decimal_marks
from anchorproofs.surveys.delimited import read_delimited
from anchorproofs.surveys.scale import Scale, parse_missing, parse_scale
from anchorproofs.surveys.table import Layout, Table
from anchorproofs.surveys.workbook import read_workbook

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (xls) or password-protected Excel workbook",
    b"$FL2": "an SPSS file",
    b"$FL3": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"PAR1": "a Parquet file",
    b"\x1f\x8b": "compressed",
}
_TOTALS = frozenset({"total", "total:", "totals", "grand total", "subtotal"})


@dataclass(frozen=True)
class Survey:
    """`atoms` holds (position, weight) in rising order of position. Weights are positive, not normalised."""

    atoms: tuple[tuple[Fraction, Fraction], ...]
    used: int
    dropped: int
    notes: tuple[str, ...] = ()

    def summary(self) -> str:
        """One line for the user, such as "944 rows used, 0 dropped, 7 distinct values"."""
        values = _counted(len(self.atoms), "distinct value")
        return "; ".join((f"{_counted(self.used, 'row')} used, {self.dropped} dropped, {values}", *self.notes))


def read_survey(
    path: str | os.PathLike[str],
    *,
    column: str | None = None,
    scale: str | Sequence[object] | None = None,
    weights: str | None = None,
    missing: str | Sequence[object] = (),
) -> Survey:
    """Read `column` of a text table or an xlsx workbook, and map `scale` (such as "1:7") onto [0, 1].

    `weights` names a column of counts or weights. A row is dropped, and counted, when its answer is empty,
    NA or a code in `missing` (such as "77,88"), or when its weight is empty, NA or zero. Any other cell
    that is not a number on the scale raises `InputError`.
    """
    file, ends, codes = Path(path), parse_scale(scale), parse_missing(missing)
    content = read_bytes(file)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{file} is {kind}: save its table as CSV or xlsx")
    text, notes = (None, ()) if content.startswith(b"PK\x03\x04") else decode(content, file)
    try:
        if text is None:
            table = read_workbook(content, column, codes)
        else:
            table = read_delimited(text, column, codes, has_weights=weights is not None)
        return _survey(table, column, weights, ends, codes, [*notes, *table.notes])
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _survey(
    table: Table, column: str | None, weights: str | None, scale: Scale, codes: frozenset[str], notes: list[str]
) -> Survey:
    layout = table.layout
    answer_at, weight_at = _choose_columns(layout, column, weights)
    if layout.title_rows:
        notes.append(f"row {layout.first_row - 1} was taken as the header, and what is above it as a title")
    if column is None and layout.has_header:
        notes.append(f"column {layout.names[answer_at]!r} was read")

    counts, first_rows = _tally(table, answer_at, weight_at, notes)
    answers = {raw: clean(raw) for raw, _ in counts}
    sizes = {raw: clean(raw) for _, raw in counts}
    reader = AnswerReader(scale, codes, decimal_marks([*answers.values(), *sizes.values()]), table.delimiter)

    # Keyed by numerator and denominator, because hashing a Fraction is slow.
    atoms: dict[tuple[int, int], tuple[Fraction, Fraction]] = {}
    positions: dict[str, Fraction | None] = {}
    masses: dict[str, Fraction | None] = {}
    used = weightless = 0
    for ((answer, size), count), row in zip(counts.items(), first_rows, strict=True):
        at = answer_at
        try:
            if answer not in positions:
                positions[answer] = reader.position(answers[answer])
            if (position := positions[answer]) is None:
                continue
            if size not in masses:
                at = answer_at if weight_at is None else weight_at
                masses[size] = reader.weight(sizes[size])
        except InputError as error:
            raise InputError(f"row {row}, column {layout.names[at]!r}: {error}") from None
        if not (mass := masses[size]):
            weightless += count
            continue
        used += count
        key, mass = position.as_integer_ratio(), mass if count == 1 else mass * count
        atoms[key] = (position, atoms[key][1] + mass if key in atoms else mass)

    dropped = counts.total() - used
    if not used:
        raise InputError(
            f"column {layout.names[answer_at]!r} has no usable answer ({_counted(dropped, 'row')} dropped): "
            "check --column, --weights and --missing"
        )
    if weightless:
        notes.append(f"{_counted(weightless, 'row')} had an empty or zero weight")
    return Survey(_in_order(list(atoms.values())), used, dropped, (*notes, *reader.notes()))


def _in_order(atoms: list[tuple[Fraction, Fraction]]) -> tuple[tuple[Fraction, Fraction], ...]:
    # Floats leave only their ties out of order, so the exact sort takes a single pass.
    atoms.sort(key=lambda atom: atom[0].numerator / atom[0].denominator)
    atoms.sort(key=itemgetter(0))
    return tuple(atoms)


def _choose_columns(layout: Layout, column: str | None, weights: str | None) -> tuple[int, int | None]:
    if not layout.names:
        raise InputError("there is no table in the file")
    weight_at = None if weights is None else layout.index(weights, "--weights")
    if column is not None:
        if (answer_at := layout.index(column, "--column")) == weight_at:
            raise InputError(f"--column and --weights both name {column!r}: give each its own column")
        return answer_at, weight_at
    others = [i for i, name in enumerate(layout.names) if name and i != weight_at]
    if len(others) != 1:
        raise InputError(f"say with --column which column holds the answers: {layout.listing()}")
    return others[0], weight_at


def _tally(
    table: Table, answer_at: int, weight_at: int | None, notes: list[str]
) -> tuple[Counter[tuple[str, str]], list[int]]:
    """How often each (answer, weight) occurs as text, and in the same order the row where it first does."""
    counts: Counter[tuple[str, str]] = Counter()
    first_rows: list[int] = []
    needed = max(answer_at, weight_at or 0) + 1
    blank: list[int] = []
    totals: list[int] = []
    for row, cells in table.rows:
        if len(cells) < needed or not cells[answer_at].strip():
            if not "".join(cells).strip():
                blank.append(row)
                continue
            cells = cells + [""] * needed
        if cells[0].strip().casefold() in _TOTALS:
            totals.append(row)
            continue
        # In a single column an empty answer is a blank row. Blank rows at the end are not answers.
        if blank and len(table.layout.names) == 1:
            if ("", "1") not in counts:
                first_rows.append(blank[0])
            counts["", "1"] += len(blank)
        blank.clear()
        key = cells[answer_at], "1" if weight_at is None else cells[weight_at]
        seen = counts.get(key, 0)
        if not seen:
            first_rows.append(row)
        counts[key] = seen + 1
    if totals:
        notes.append(f"{_counted(len(totals), 'row')} of totals left out, from row {totals[0]}")
    return counts, first_rows


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
