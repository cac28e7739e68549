"""LaTeX's counters: their values, what resets them, and how they print."""

import re
from collections import defaultdict

_REFERENCE = re.compile(r"\\the([A-Za-z]+)\s*|\\(arabic|alph|Alph|roman|Roman)\s*\{([^{}]*)\}")
_NUMERALS = ((100, "C"), (90, "XC"), (50, "L"), (40, "XL"), (10, "X"), (9, "IX"), (5, "V"), (4, "IV"), (1, "I"))
_DEEPEST_FORMAT = 6


class Counters:
    """Every name is a counter, which starts at 0 and prints in Arabic numerals."""

    def __init__(self) -> None:
        self._values: defaultdict[str, int] = defaultdict(int)
        self._resets: defaultdict[str, set[str]] = defaultdict(set)
        self._formats: dict[str, str] = {}
        self._aliases: dict[str, str] = {}

    def share(self, name: str, other: str) -> None:
        self._aliases[name] = self._own(other)

    def within(self, name: str, parent: str, *, prefixed: bool = True) -> None:
        self._resets[self._own(parent)].add(self._own(name))
        if prefixed:
            self.format(self._own(name), rf"\the{parent}.\arabic{{{name}}}")

    def without(self, name: str, parent: str) -> None:
        self._resets[self._own(parent)].discard(self._own(name))
        self._formats.pop(self._own(name), None)

    def format(self, name: str, template: str) -> None:
        """Set what \\the<name> stands for."""
        self._formats[name] = template

    def value(self, name: str) -> int:
        return self._values[self._own(name)]

    def assign(self, name: str, value: int) -> None:
        self._values[self._own(name)] = value

    def step(self, name: str) -> None:
        self._values[self._own(name)] += 1
        seen, pending = {self._own(name)}, [self._own(name)]
        while pending:
            for child in self._resets[pending.pop()] - seen:
                self._values[child] = 0
                seen.add(child)
                pending.append(child)

    def printed(self, name: str, depth: int = 0) -> str:
        template = self._formats.get(name) or self._formats.get(self._own(name))
        if template is None or depth > _DEEPEST_FORMAT:
            return str(self.value(name))

        def filled(match: re.Match[str]) -> str:
            return self.printed(match[1], depth + 1) if match[1] else _numeral(match[2], self.value(match[3]))

        return re.sub(r"\\[A-Za-z@]+\s*|[{}$]", "", _REFERENCE.sub(filled, template))

    def _own(self, name: str) -> str:
        return self._aliases.get(name, name)


def _numeral(style: str, value: int) -> str:
    if style.lower() == "alph" and 0 <= value <= 26:
        text = chr(ord("A") + value - 1) if value else ""
    elif style.lower() == "roman" and 0 <= value < 400:
        text = ""
        for size, letters in _NUMERALS:
            count, value = divmod(value, size)
            text += letters * count
    else:
        return str(value)
    return text if style[0].isupper() else text.lower()
