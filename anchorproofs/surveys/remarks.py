"""What a reader left out, assumed or doubted, for the summary that the user sees."""

from collections import Counter

_MOST_NAMED = 3


class Remarks:
    def __init__(self, *notes: str) -> None:
        self._examples = dict.fromkeys(notes, "")  # each note, with the example that follows it
        self._counts: Counter[str] = Counter()
        self._named: dict[str, list[str]] = {}

    def add(self, *notes: str) -> None:
        """Each note is kept once, however often it is added."""
        self._examples |= dict.fromkeys(notes, "")

    def add_first(self, note: str, cell: object, value: object) -> None:
        """Add a note on how cells were read, with the first such cell and its value as the example."""
        if note not in self._examples:
            self._examples[note] = f", as {cell} is {value}"

    def count(self, what: str, line: int, text: str = "", rows: int = 1) -> None:
        """Count `rows` like rows, of which the first is at `line` and holds `text`, as being `what`."""
        self._counts[what] += rows
        if len(named := self._named.setdefault(what, [])) < _MOST_NAMED:
            named.append(f"row {line} {text[:40]!r}" if text else f"row {line}")

    def notes(self) -> tuple[str, ...]:
        """The notes, and then the counts, such as "2 rows left out as a summary (row 7 'Mean', row 8 'SD')"."""
        notes = [note + example for note, example in self._examples.items()]
        for what, count in self._counts.items():
            named = self._named[what]
            notes.append(f"{counted(count, 'row')} {what} ({', '.join(named)}{', ...' * (count > len(named))})")
        return tuple(notes)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
