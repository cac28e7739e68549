"""A table's header and columns, found among its first rows."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, folded, is_gap
from anchorproofs.surveys.labels import says_no_answer
from anchorproofs.surveys.remarks import Remarks
from anchorproofs.surveys.scale import Coding, WordScale

SAMPLE_ROWS = 200
_NAME = re.compile(r"(?!inf(inity)?$)[^\W\d]\S*( +[^\d\s.]\S*)*", re.IGNORECASE)
Row = tuple[int, list[str]]  # the number that an editor or a spreadsheet shows, and the cells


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
        found = [i for i, own in enumerate(self.names) if own == clean(name)]
        found = found or [i for i, own in enumerate(self.names) if folded(own) == folded(name)]
        if len(found) > 1:
            places = " and ".join(str(i + 1) for i in found)
            raise InputError(f"columns {places} are both called {name!r}: rename one of them")
        if found:
            return found[0]
        spelled = {folded(own): own for own in self.names if own}
        close = difflib.get_close_matches(folded(name), spelled, n=3)
        hint = f" Did you mean {' or '.join(repr(spelled[own]) for own in close)}?" if close else ""
        raise InputError(f"there is no column {name!r}.{hint} Give {flag} one of: {self.listing()}")

    def places(self, named: Mapping[str, str]) -> tuple[int, int | None, int | None]:
        """The places of the answers, the weights and the strengths, from the name that each flag gives."""
        if not self.names:
            raise InputError("there is no table in the file")
        places = {flag: self.index(name, flag) for flag, name in named.items()}
        for one, other in combinations(places, 2):
            if places[one] == places[other]:
                raise InputError(f"{one} and {other} both name {named[one]!r}: give each its own column")
        if "--column" not in places:
            others = [i for i, name in enumerate(self.names) if name and i not in places.values()]
            if len(others) != 1:
                raise InputError(f"say with --column which column holds the answers: {self.listing()}")
            places["--column"] = others[0]
        return places["--column"], places.get("--weights"), places.get("--anchoring")

    def listing(self) -> str:
        names = [name if name.isprintable() else repr(name) for name in self.names if name]
        more = f", and {len(names) - 30} more" if len(names) > 30 else ""
        return ", ".join(names[:30]) + more + ("" if self.has_header else " (the file has no header)")


@dataclass(frozen=True)
class Table:
    """The rows of data, which can be read once."""

    layout: Layout
    rows: Iterable[Row]
    delimiter: str | None  # None for a file that is not text
    remarks: Remarks  # complete once the rows have been read
    labels: Mapping[int, Mapping[str, str]] = field(default_factory=dict)  # the label of each code, by column


def find_layout(sample: Sequence[Row], columns: Sequence[str], coding: Coding) -> Layout:
    """The header is the row that names the first of `columns`, or else the widest row of words above the answers."""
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
    """A header is wider than a title. Of rows equally wide, a lower one could be data, not to be skipped."""
    text = "".join(cells)
    may_be_an_answer = isinstance(coding.scale, WordScale) or says_no_answer(text)
    is_name = _filled(cells) == 1 and _NAME.fullmatch(text) and not may_be_an_answer
    return not cells[0].startswith("# "), _filled(cells), place if is_name else -place
