"""The text that each statement had when its check was written, kept beside the manuscript so that an edit shows."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from anchorproofs.decoding import read_bytes
from anchorproofs.errors import InputError
from anchorproofs.manuscripts.environments import Statement
from anchorproofs.manuscripts.macros import Macro
from anchorproofs.manuscripts.source import Cursor
from anchorproofs.writing import write_together

FORMAT = 1
# A label names a statement or an equation, and is no part of what it says. Nor is text that is commented out.
_UNPRINTED = re.compile(
    r"\\label\s*\{[^{}]*\}|\\begin\s*\{comment\}.*?\\end\s*\{comment\}|\\iffalse\b(?:(?!\\if|\\else).)*?\\fi\b",
    re.DOTALL,
)
_SPACING = re.compile(
    r"\\[,;:!>\s]|\\[hvm]space\*?\s*\{[^{}]*\}|\\(?:[hvm]skip|m?kern)\s*-?[\d.]+\s*[a-z]{2}|~"
    r"|\\(?:q?quad|(?:neg)?(?:thin|med|thick|en|x)space|(?:en|small|med|big)skip|[hv]fill?|newline|noindent|par"
    r"|(?:line|page|allow|no|display)break)(?![A-Za-z])"
)
_TOKEN = re.compile(rf"(\\\\)\*?(?:\s*\[[-\d. ]+[a-z]{{2}}\])?|{_SPACING.pattern}|(\\[A-Za-z@]+|\\.|\S)")
_FORMULA = re.compile(
    r"\\[\\$]|\$\$.*?\$\$|\$.*?\$|\\\(.*?\\\)|\\\[.*?\\\]"
    r"|\\begin\s*\{((?:equation|\w*align\w*|gather|multline|eqnarray|\w*math)\*?)\}.*?\\end\s*\{\1\}"
)


@dataclass(frozen=True)
class Pin:
    """A statement's source without its comments, and the definition of each macro that it uses."""

    name: str
    label: str | None
    text: str
    macros: dict[str, str]

    @staticmethod
    def of(statement: Statement) -> "Pin":
        text = _UNPRINTED.sub(" ", Cursor(statement.text or "", statement.file).uncommented(gap=" "))
        macros = {f"\\{name}": _definition(macro) for name, macro in statement.macros.items()}
        return Pin(statement.name, statement.label, " ".join(text.split()), macros)

    def is_about(self, statement: Statement) -> bool:
        """Whether the pin is this statement's: by its label, or by its name if it had none."""
        return self.label == statement.label if self.label else self.name == statement.name

    def edit_to(self, later: "Pin") -> str | None:
        """What differs in a later pin, other than spacing, or None if nothing does."""
        if _tokens(self.text) != _tokens(later.text) or _words(self.text) != _words(later.text):
            return "its text"
        names = sorted({*self.macros, *later.macros})
        edited = [name for name in names if _tokens(self.macros.get(name, "")) != _tokens(later.macros.get(name, ""))]
        return f"the macro {' and the macro '.join(edited)}" if edited else None


def _definition(macro: Macro) -> str:
    count = f"[{macro.parameters}]" if macro.parameters else ""
    return f"{count}{'' if macro.default is None else f'[{macro.default}]'}{{{macro.body}}}"


def _tokens(text: str) -> list[str]:
    return [row_end or other for row_end, other in _TOKEN.findall(text) if row_end or other]


def _words(text: str) -> list[str]:
    """The words of the prose. There a blank matters, as in "a symmetric" and "asymmetric"."""
    prose = _FORMULA.sub(
        lambda formula: " ".join(["", *re.findall(r"\\(?:text|mbox)\s*\{[^{}]*", formula[0]), ""]), text
    )
    return re.findall(r"[^\W\d_]+", re.sub(r"\\[A-Za-z@]+", " ", _SPACING.sub(" ", prose)))


def pins_file(paper: Path) -> Path:
    return paper.with_name(f"{paper.stem}.pins.json")


def read_pins(path: Path) -> list[Pin] | None:
    """The pins in a file, or None if there is no such file."""
    if not path.exists():
        return None
    content = read_bytes(path)
    damaged = InputError(f"{path} is damaged, and was left as it is: restore it, or delete it and pin again")
    try:
        stored = json.loads(content)
        version = stored["format"]
        if type(version) is int and version > FORMAT:
            raise InputError(f"{path} has format {version}, and this release reads format {FORMAT}: upgrade it")
        pins = [Pin(pin["name"], pin["label"], pin["text"], pin["macros"]) for pin in stored["statements"]]
        texts = [text for pin in pins for text in (pin.name, pin.label or "", pin.text, *pin.macros.values())]
    except InputError:
        raise
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError):
        raise damaged from None
    if version != FORMAT or not isinstance(stored["statements"], list) or not all(isinstance(t, str) for t in texts):
        raise damaged
    return pins


def edit_since(pins: Sequence[Pin], statement: Statement) -> str | None:
    """What was edited in a statement since it was pinned. It is None if nothing was, or if it has no pin."""
    edits = [pin.edit_to(Pin.of(statement)) for pin in pins if pin.is_about(statement)]
    return edits[0] if edits and all(edits) else None


def write_pins(path: Path, statements: Iterable[Statement], earlier: Sequence[Pin]) -> list[Pin]:
    """Pin these statements. The `earlier` pins of any others stay, since another checks file may cover those."""
    statements = list(statements)
    pins = [*map(Pin.of, statements), *(pin for pin in earlier if not any(map(pin.is_about, statements)))]
    # The order is not the manuscript's, so that the file changes little when a statement moves.
    pins.sort(key=lambda pin: pin.label or pin.name)
    text = json.dumps({"format": FORMAT, "statements": list(map(asdict, pins))}, indent=1, ensure_ascii=False)
    write_together({path: text.encode() + b"\n"})
    return pins
