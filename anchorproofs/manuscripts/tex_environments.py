"""The environments that are open at a point of a document, and which of them a label belongs to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_counters import Counters
from anchorproofs.manuscripts.tex_source import Cursor
from anchorproofs.manuscripts.tex_theorems import USUAL_KINDS, Declaration

_DISPLAYS = re.compile(r"(x*|fl)align(at)?|gather|multline|(IEEE)?eqnarray|subequations|(sub)?numcases|dmath|empheq")
# The key `label` of one of these sets its bullets.
_LISTS = re.compile(r"(\w*(item(ize)?|enum(erate)?|desc(ription)?)|tasks)\*?")
# A label inside one of these names its number, not that of the theorem around it.
_NO_STATEMENTS = re.compile(
    rf"({_DISPLAYS.pattern}|equation|displaymath|split|aligned|gathered|cases|array|enumerate\w*|\w+enum|footnote"
    r"|\w*(figure|table)|algorithm(ic)?|\w*proof(E|End|sketch)?)\*?"
)
_BOXES = "mdframed|tcolorbox|framed|shaded"
# A label inside one of these belongs to whatever is around it, or to a box if nothing else is.
_LAYOUT = re.compile(
    r"frontmatter|abstract|appendi(x|ces)|\w*item(ize)?|description|trivlist|center|flush\w+|quot\w+"
    rf"|minipage|tabular\w?|multicols|small|\w+size|\w+shape|em|it|rm|sloppypar|samepage|{_BOXES}"
)


@dataclass(eq=False)
class Statement:
    """One use of an environment. `numbering` says where `number` is from, or why it is None."""

    environment: str
    kind: str
    file: Path
    line: int | None
    label: str | None = None
    number: str | None = None
    numbering: Literal["aux", "counted", "unknown", "unnumbered"] = "unknown"
    may_be_skipped: bool = False

    @property
    def name(self) -> str:
        return self.kind if self.number is None else f"{self.kind} {self.number}"


class Environments:
    """The theorem-like environments so far, the other labelled ones, and every label."""

    def __init__(self, declared: Mapping[str, Declaration], counters: Counters, conditionals: Conditionals) -> None:
        self.theorems: list[Statement] = []
        self.unrecognised: list[Statement] = []
        self.labels: set[str] = set()
        self.open: list[Statement] = []
        self.defers_proofs = False
        self._declared, self._counters, self._conditionals = declared, counters, conditionals

    def begin(self, name: str, source: Cursor, *, is_defined: bool) -> Statement:
        found = Statement(name, name, source.file, source.line, may_be_skipped=self._conditionals.in_doubt)
        self.open.append(found)
        if declaration := self._declared.get(name):
            self._add_theorem(found, declaration, source, is_redefined=is_defined)
        elif not is_defined and (kind := USUAL_KINDS.get(name.removesuffix("*").lower())):
            self._add_theorem(found, Declaration(kind, is_numbered=not name.endswith("*")), source)
        elif name == "equation":
            self._counters.step(name)
        elif _DISPLAYS.fullmatch(name):
            self._counters.assign("equation", None)
        elif "#" in name:
            self._counters.assign(name, None)
        return found

    def enter(self, found: Statement, keys: Mapping[str, str], *, is_defined: bool) -> None:
        """Start on an environment's text. Its definition has been read, and may have begun another inside it."""
        inner = self.open[-1] if self.open else found
        if not _LISTS.fullmatch(inner.environment):
            self.label(keys.get("label", ""))
        name = found.environment
        is_plain = _LAYOUT.fullmatch(name) or name == "enumerate" or (name == "proof" and not self.defers_proofs)
        is_sure_theorem = inner in self.theorems and not inner.may_be_skipped
        if found in self.open and not (is_sure_theorem or (is_plain and not is_defined)):
            self._conditionals.obscure.add(found)

    def end(self, name: str) -> None:
        if places := [place for place, each in enumerate(self.open) if each.environment == name]:
            self._conditionals.obscure.difference_update(self.open[places[-1] :])
            del self.open[places[-1] :]

    def label(self, label: str) -> None:
        """A label with a # in it is from an opaque macro: it is there, but cannot be read."""
        if not label:
            return
        self.labels.add(label)
        owners = [each for each in self.open if each in self.theorems or not _LAYOUT.fullmatch(each.environment)]
        owners = owners or [each for each in self.open if re.fullmatch(_BOXES, each.environment)]
        if owners and (owner := owners[-1]).label is None:
            owner.label = None if "#" in label else label
            if not (
                owner in self.theorems or owner in self.unrecognised or _NO_STATEMENTS.fullmatch(owner.environment)
            ):
                self.unrecognised.append(owner)

    def _add_theorem(self, found: Statement, declared: Declaration, source: Cursor, is_redefined: bool = False) -> None:
        self.theorems.append(found)
        found.kind = declared.kind
        if is_redefined or "continues" in source.next_keys():
            self._counters.assign(found.environment, None)
        if declared.is_numbered:
            self._counters.step(found.environment)
            found.number = self._counters.printed(found.environment)
        found.numbering = "counted" if found.number else "unknown" if declared.is_numbered else "unnumbered"
        if declared.label_prefix is not None:
            *_, marker = source.optional(), source.optional(), source.argument(), source.argument()
            self.label(marker and declared.label_prefix + marker)
