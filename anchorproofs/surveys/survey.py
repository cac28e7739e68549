"""A column of survey answers, or a frequency table, as exact atoms on [0, 1], with or without anchoring strengths.

Nothing is clipped or guessed in silence: a cell that cannot be read in exactly one way is an error that
names its row, and whatever had to be assumed is in `Survey.notes`.
"""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from anchorproofs.chains.populations import MOST_STRENGTHS
from anchorproofs.errors import InputError
from anchorproofs.surveys.answers import AnswerReader, check_codes
from anchorproofs.surveys.cell_text import clean, decimal_marks, number, says_no_answer, split_label
from anchorproofs.surveys.formats import read_table
from anchorproofs.surveys.respondents import respondents
from anchorproofs.surveys.scale import Coding, Scale, parse_coding
from anchorproofs.surveys.table import Places, Row, Table, counted

# One evaluation takes up to about a minute with this many.
MOST_ATOMS = 200_000
_FLOAT_NOISE = 1e-12

Weighted = tuple[tuple[Fraction, Fraction], ...]
# Weighted positions, keyed by numerator and denominator, because hashing a Fraction is slow.
_Masses = dict[tuple[int, int], tuple[Fraction, Fraction]]
_Cells = tuple[str, str, str]  # the answer, the weight and the strength


@dataclass(frozen=True)
class Survey:
    """The people of a data file, as `atoms`: (position, weight) in rising order, with positive weights of any sum.

    If strengths were read, `groups` holds each, in rising order, with the atoms of the people who have it.
    """

    atoms: Weighted
    used: int
    dropped: int
    notes: tuple[str, ...] = ()
    groups: tuple[tuple[Fraction, Weighted], ...] = ()

    def summary(self) -> str:
        """One line for the user, such as "944 rows used, 0 dropped, 7 distinct values"."""
        line = f"{counted(self.used, 'row')} used, {self.dropped} dropped, {counted(len(self.atoms), 'distinct value')}"
        lams = [_decimal(lam) for lam, _ in self.groups]
        if len(lams) > 1:
            line += f", {len(lams)} strengths from {lams[0]} to {lams[-1]}"
        elif lams:
            line += f", all of strength {lams[0]}"
        return "; ".join((line, *self.notes))


def read_survey(
    path: str | os.PathLike[str],
    *,
    column: str | None = None,
    scale: str | Sequence[object] | None = None,
    weights: str | None = None,
    missing: str | Sequence[object] = (),
    anchoring: str | None = None,
    sheet: str | None = None,
) -> Survey:
    """Read `column` of a data file, and map `scale` (such as "1:7" or "No,Maybe,Yes") onto [0, 1].

    `weights` names a column of counts or weights. A row is dropped, and counted, when its answer is empty,
    NA or a code in `missing` (such as "77,88"), or when its weight is empty, NA or zero. Any other cell
    that is not on the scale raises `InputError`.

    `anchoring` names a column of strengths in [0, 1). A row is also dropped, and counted, when its strength is
    empty, NA or a code that could not be a strength. `sheet` names a sheet of a workbook.
    """
    file, coding = Path(path), parse_coding(scale, missing)
    given = {"--column": column, "--weights": weights, "--anchoring": anchoring}
    named = {flag: name for flag, name in given.items() if name is not None}
    table = read_table(file, named, coding, sheet)
    try:
        return _survey(table, named, coding)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


class _Alike(NamedTuple):
    """A number of rows that say the same, of which the first is `row`. A value that is missing is None."""

    row: int
    size: int
    answer: str
    position: Fraction | None = None
    weight: Fraction | None = None
    strength: Fraction | None = None


def _survey(table: Table, named: dict[str, str], coding: Coding) -> Survey:
    layout, remarks = table.layout, table.remarks
    places = answer_at, _, strength_at = layout.places(named)
    if layout.title_rows:
        above = counted(layout.title_rows, "row")
        remarks.add(f"row {layout.first_row - 1} was taken as the header, and {above} above it as a title")
    if "--column" not in named and layout.has_header:
        remarks.add(f"column {layout.names[answer_at]!r} was read")

    steps = coding.scale.steps if isinstance(coding.scale, Scale) else 0
    atoms: _Masses = {}
    groups: defaultdict[Fraction, _Masses] = defaultdict(dict)
    total = used = weightless = distinct = 0
    between: list[tuple[int, str, int]] = []  # the first row, the text and the count of each answer that is not whole
    strengthless: dict[int, int] = {}
    for row, count, answer, position, weight, lam in _values(table, places, coding, is_named="--column" in named):
        total += count
        if position is None:
            continue
        if not weight:
            weightless += count
        elif lam is None and strength_at is not None:
            strengthless[row] = count
        else:
            used += count
            mass = weight if count == 1 else weight * count
            is_new = _add(atoms, position, mass)
            distinct += is_new if lam is None else _add(groups[lam], position, mass)
            if distinct > MOST_ATOMS:
                raise _too_many_atoms(coding, len(groups))
            if steps > 1 and steps % position.denominator:
                between.append((row, answer, count))

    if weightless:
        remarks.add(f"{counted(weightless, 'row')} had an empty or zero weight")
    if strength_at is not None:
        remarks.add(*_strength_notes(layout.names[strength_at], sorted(groups), strengthless))
    if not used:
        fault = f"column {layout.names[answer_at]!r} has no usable answer ({counted(total, 'row')} dropped)"
        raise InputError("; ".join([f"{fault}: check --column, --weights and --missing", *remarks.notes()]))
    # A few such answers may be unlabelled means, and if all are within the first step they may be shares of 1.
    if 2 * sum(count for _, _, count in between) < used or all(x * steps <= 1 for x, _ in atoms.values()):
        for row, text, count in between:
            remarks.count("with an answer between the points of the scale", row, text, count)
    by_strength = tuple((lam, _in_order(groups[lam])) for lam in sorted(groups))
    return Survey(_in_order(atoms), used, total - used, remarks.notes(), by_strength)


def _values(table: Table, places: Places, coding: Coding, *, is_named: bool) -> Iterator[_Alike]:
    """What the people's rows say. Each distinct cell is read once, and an error names its place."""
    layout, (answer_at, weight_at, strength_at) = table.layout, places
    counts, first_rows = _tally(respondents(table, answer_at, coding), len(layout.names), places)
    texts = {raw: clean(raw) for cells in counts for raw in cells}
    labels = table.labels.get(answer_at, {})
    answers = {texts[raw]: labels.get(raw, "") for raw, _, _ in counts}
    strength_labels = {} if strength_at is None else table.labels.get(strength_at, {})
    strengths = {texts[raw]: strength_labels.get(raw, "") for _, _, raw in counts}
    reader = AnswerReader(coding, answers, strengths, decimal_marks(texts.values()), table)
    if isinstance(coding.scale, Scale):
        check_codes(labels, coding.scale)
    _check_name(layout.names[answer_at], answers, is_given=is_named)

    def is_lone_text(raw: str) -> bool:
        """Whether a cell is words that no other row has, as the text of a question is."""
        is_text = number(texts[raw]) is None and not says_no_answer(raw)
        return is_text and sum(count for cells, count in counts.items() if raw in cells) == 1

    def value(read: Callable[[str], Fraction | None], raw: str, row: int, at: int | None) -> Fraction | None:
        try:
            return read(texts[raw])
        except InputError as error:
            assert at is not None, "what stands in for a column that was not asked for can be read"
            may_be_a_header = row == layout.first_row > 1 and is_lone_text(raw)
            hint = ". If the row is a second header, delete it instead" if may_be_a_header else ""
            raise InputError(f"row {row}, column {layout.names[at]!r}: {error}{hint}") from None

    position_of, weight_of, strength_of = cache(reader.position), cache(reader.weight), cache(reader.strength)
    for cells, count in counts.items():
        row, (answer, weight, strength) = first_rows[cells], cells
        if (position := value(position_of, answer, row, answer_at)) is None:
            yield _Alike(row, count, texts[answer])
        else:
            mass, lam = value(weight_of, weight, row, weight_at), value(strength_of, strength, row, strength_at)
            yield _Alike(row, count, texts[answer], position, mass, lam)


def _strength_notes(name: str, lams: list[Fraction], strengthless: dict[int, int]) -> list[str]:
    """Notes on a column of strengths. One with none, or with too many, is refused.

    `strengthless` counts like rows under the first of them.
    """
    notes = []
    if strengthless:
        notes.append(f"{counted(sum(strengthless.values()), 'row')} had no strength, first row {min(strengthless)}")
        if not lams:
            raise InputError(f"column {name!r} has no strength beside any usable answer: check --anchoring")
    if len(lams) > MOST_STRENGTHS:
        raise InputError(
            f"column {name!r} has {len(lams):,} distinct strengths, past the limit of {MOST_STRENGTHS}: "
            "round them in the file, for example down to multiples of 0.05"
        )
    if close := [low for low, high in pairwise(lams) if high - low < _FLOAT_NOISE]:
        notes.append(
            f"strengths within {_FLOAT_NOISE} of {_decimal(close[0])} were kept apart: round them if they are one"
        )
    return notes


def _too_many_atoms(coding: Coding, strengths: int) -> InputError:
    """An error that advises a rounding which leaves a tenth of the limit at most: few enough for a check."""
    span = coding.scale.high - coding.scale.low if isinstance(coding.scale, Scale) else 1
    steps = MOST_ATOMS // 10 // min(max(strengths, 1), MOST_STRENGTHS) - 1
    places = math.floor(math.log10(steps * span.denominator) - math.log10(span.numerator))
    rounding = counted(places, "decimal place") if places > 0 else f"multiples of {10**-places}"
    fix = f"round the answers in the file to {rounding} or coarser"
    if strengths > MOST_STRENGTHS:
        fix += ", and the strengths down to multiples of 0.05"
    return InputError(f"it has more distinct atoms than the limit of {MOST_ATOMS:,}: {fix}")


def _add(masses: _Masses, position: Fraction, mass: Fraction) -> bool:
    """Add mass at a position, and say whether it is the first there."""
    key = position.as_integer_ratio()
    is_new = key not in masses
    masses[key] = (position, mass if is_new else masses[key][1] + mass)
    return is_new


def _in_order(masses: _Masses) -> Weighted:
    # Floats leave only their ties out of order, so the exact sort takes a single pass.
    atoms = sorted(masses.values(), key=lambda atom: atom[0].numerator / atom[0].denominator)
    atoms.sort(key=itemgetter(0))
    return tuple(atoms)


def _check_name(name: str, answers: Collection[str], *, is_given: bool) -> None:
    """Refuse a header that could be an answer. "Party 1" has the form of an answer, and "Right 10" that of a name."""
    if not split_label(name):
        return
    if name in answers:
        raise InputError(f"{name!r} is both a header and an answer: give the column one header, which is no answer")
    if not is_given and any(map(split_label, answers)):
        raise InputError(f"{name!r} could be a header or an answer: name it with --column, or add a header above it")


def _tally(rows: Iterable[Row], width: int, places: Places) -> tuple[Counter[_Cells], dict[_Cells, int]]:
    """How often each (answer, weight, strength) occurs as text, and the row where it first does."""
    answer_at, weight_at, strength_at = places
    counts: Counter[_Cells] = Counter()
    first_rows: dict[_Cells, int] = {}
    blank: list[int] = []
    for row, cells in rows:
        if not (cells[answer_at].strip() or "".join(cells).strip()):
            blank.append(row)
            continue
        # In a single column an empty answer is a blank row. Blank rows at the end are not answers.
        if blank and width == 1:
            first_rows.setdefault(("", "1", ""), blank[0])
            counts["", "1", ""] += len(blank)
        blank.clear()
        size = "1" if weight_at is None else cells[weight_at]
        key = cells[answer_at], size, "" if strength_at is None else cells[strength_at]
        first_rows.setdefault(key, row)
        counts[key] += 1
    return counts, first_rows


def _decimal(lam: Fraction) -> str:
    return f"{float(lam):.15g}"
