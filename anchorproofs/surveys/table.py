"""A table: its header and columns, found among its first rows, and the remarks that its reader has for the user."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, folded, is_gap, says_no_answer
from anchorproofs.surveys.scale import Coding, WordScale

SAMPLE_ROWS = 200
_MOST_ROWS_NAMED, _MOST_COLUMNS_NAMED = 3, 30
_NAME = re.compile(r"(?!inf(inity)?$)[^\W\d]\S*( +[^\d\s.]\S*)*", re.IGNORECASE)
Row = tuple[int, list[str]]  # the number that an editor or a spreadsheet shows, and the cells
Places = tuple[int, int | None, int | None]  # the columns of the answers, the weights and the strengths


class Remarks:
    """What a reader left out, assumed or doubted, for the summary that the user sees."""

    def __init__(self, *notes: str) -> None:
        self._examples = dict.fromkeys(notes, "")  # each note, with the example that follows it
        self._counts: Counter[str] = Counter()
        self._named: dict[str, list[str]] = {}

    def add(self, *notes: str) -> None:
        """Add the notes that are new."""
        self._examples |= dict.fromkeys(notes, "")

    def add_first(self, note: str, cell: object, value: object) -> None:
        """Add a note on how cells were read, with the first such cell and its value as the example."""
        if note not in self._examples:
            self._examples[note] = f", as {cell} is {value}"

    def count(self, what: str, line: int, text: str = "", rows: int = 1) -> None:
        """Count `rows` like rows, of which the first is at `line` and holds `text`, as being `what`."""
        self._counts[what] += rows
        named = self._named.setdefault(what, [])
        if len(named) < _MOST_ROWS_NAMED:
            named.append(f"row {line} {text[:40]!r}" if text else f"row {line}")

    def notes(self) -> tuple[str, ...]:
        """The notes, and then the counts, such as "2 rows left out as a summary (row 7 'Mean', row 8 'SD')"."""
        notes = [note + example for note, example in self._examples.items()]
        for what, count in self._counts.items():
            named = self._named[what]
            more = ", ..." if count > len(named) else ""
            notes.append(f"{counted(count, 'row')} {what} ({', '.join(named)}{more})")
        return tuple(notes)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def first_of(texts: Sequence[str], most: int) -> str:
    """The first texts, and how many more there are, as in "a, b, and 3 more"."""
    shown = ", ".join(texts[:most])
    return f"{shown}, and {len(texts) - most} more" if len(texts) > most else shown


@dataclass(frozen=True)
class Layout:
    """Where the data starts. Without a header, the columns are called V1, V2, and so on."""

    names: tuple[str, ...]
    has_header: bool
    first_row: int
    title_rows: int
    width: int  # of most rows of data

    def count(self, names: Iterable[str]) -> int:
        """How many of these columns the table has."""
        return sum(folded(name) in map(folded, self.names) for name in names)

    def index(self, name: str, flag: str) -> int:
        """The position of a column. Letter case counts only between columns that differ in nothing else."""
        exact = [i for i, own in enumerate(self.names) if own == clean(name)]
        places = exact or [i for i, own in enumerate(self.names) if folded(own) == folded(name)]
        if len(places) > 1:
            numbers = " and ".join(str(i + 1) for i in places)
            raise InputError(f"columns {numbers} are both called {name!r}: rename one of them")
        if places:
            return places[0]
        spelled = {folded(own): own for own in self.names if own}
        close = difflib.get_close_matches(folded(name), spelled, n=3)
        hint = f" Did you mean {' or '.join(repr(spelled[own]) for own in close)}?" if close else ""
        raise InputError(f"there is no column {name!r}.{hint} Give {flag} one of: {self.listing()}")

    def places(self, named: Mapping[str, str]) -> Places:
        """The places of the answers, the weights and the strengths, from the name that each flag gives."""
        if not self.names:
            raise InputError("there is no table in the file")
        places = {flag: self.index(name, flag) for flag, name in named.items()}
        for first, second in combinations(places, 2):
            if places[first] == places[second]:
                raise InputError(f"{first} and {second} both name {named[first]!r}: give each its own column")
        if "--column" not in places:
            others = [i for i, name in enumerate(self.names) if name and i not in places.values()]
            if len(others) != 1:
                raise InputError(f"say with --column which column holds the answers: {self.listing()}")
            places["--column"] = others[0]
        return places["--column"], places.get("--weights"), places.get("--anchoring")

    def listing(self) -> str:
        names = [name if name.isprintable() else repr(name) for name in self.names if name]
        return first_of(names, _MOST_COLUMNS_NAMED) + ("" if self.has_header else " (the file has no header)")


@dataclass(frozen=True)
class Table:
    """The rows of data, which can be read once."""

    layout: Layout
    rows: Iterable[Row]
    delimiter: str | None  # None for a file that is not text
    remarks: Remarks  # complete once the rows have been read
    labels: Mapping[int, Mapping[str, str]] = field(default_factory=dict)  # the label of each code, by column


def find_layout(sample: Sequence[Row], columns: Sequence[str], coding: Coding) -> Layout:
    """The layout of a table with these first rows.

    The header is the row that names the first of `columns`, or else the widest row of words above the answers.
    """
    rows = [(line, [clean(cell) for cell in cells]) for line, cells in sample if "".join(cells).strip()]
    if not rows:
        return Layout((), has_header=False, first_row=1, title_rows=0, width=0)
    numeric = [i for i, (_, cells) in enumerate(rows) if any(map(coding.is_point, cells))]
    widths = Counter(len(rows[i][1]) for i in reversed(numeric or range(len(rows))))
    width = widths.most_common(1)[0][0]
    start = next((i for i in numeric if len(rows[i][1]) >= width), 1)

    def is_word(cell: str) -> bool:
        return not (is_gap(cell) or coding.is_missing(cell) or coding.is_point(cell))

    worded = [i for i, (_, cells) in enumerate(rows) if any(map(is_word, cells))]
    header = max((i for i in worded if i < start), key=lambda i: _header_rank(i, rows[i][1], coding), default=None)
    if columns:
        column = columns[0]
        reach = start + 1 if coding.is_point(clean(column)) else len(rows)
        naming = [i for i in worded if i < reach and folded(column) in map(folded, rows[i][1])]
        header = max(naming, key=lambda i: (_filled(rows[i][1]), -i), default=header)

    if header is None:
        filled = {i for _, cells in rows for i, cell in enumerate(cells) if cell}
        names = tuple(f"V{i + 1}" if i in filled else "" for i in range(width))
        return Layout(names, has_header=False, first_row=rows[0][0], title_rows=0, width=width)
    line, cells = rows[header]
    return Layout(tuple(cells), has_header=True, first_row=line + 1, title_rows=header, width=width)


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _header_rank(place: int, cells: Sequence[str], coding: Coding) -> tuple[bool, int, int]:
    """How much a row looks like the header, which is wider than a title."""
    # Of rows equally wide, a lower one could be data, which is not to be skipped.
    text = "".join(cells)
    may_be_an_answer = isinstance(coding.scale, WordScale) or says_no_answer(text)
    is_name = _filled(cells) == 1 and _NAME.fullmatch(text) and not may_be_an_answer
    return not cells[0].startswith("# "), _filled(cells), place if is_name else -place
