"""The environments of a document: which are theorems, and which of them a label belongs to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from anchorproofs.manuscripts.tex_counters import Counters
from anchorproofs.manuscripts.tex_scopes import Macro, Scopes
from anchorproofs.manuscripts.tex_source import Cursor
from anchorproofs.manuscripts.tex_theorems import USUAL_KINDS, Declaration

_UNREAD = re.compile(r"(comment|B?[vV]erbatim|lstlisting|minted|filecontents|CCSXML)\*?")
# LaTeX may drop, move or renumber the text of these, and that of any whose definition leads to one.
_OBSCURE = re.compile(
    r"BODY|comment|[cC]ollect@[bB]ody|(sub|to)appendi\w+|appendixproof|proofE(nd)?|textAtEnd|[a-z]+only|onlyenv"
    r"|anonsuppress|scontents|solution|supplement"
)
_DISPLAYS = re.compile(r"(x*|fl)align(at)?|gather|multline|(IEEE)?eqnarray|subequations|(sub)?numcases|dmath|empheq")
# The key `label` of one of these sets its bullets.
_LISTS = re.compile(r"(\w*(item(ize)?|enum(erate)?|desc(ription)?)|tasks)\*?")
_FORMULAS_AND_FLOATS = re.compile(
    rf"({_DISPLAYS.pattern}|equation|(display)?math|split|aligned|gathered|cases|array|\w*matrix"
    r"|(?!restatable)\w*(figure|table|picture)|tikzcd|algorithm(ic)?)\*?"
)
# A label inside one of these names its number, not that of the theorem around it.
_NO_STATEMENTS = re.compile(
    rf"{_FORMULAS_AND_FLOATS.pattern}|(enumerate\w*|\w+enum|footnote|\w*proof(E|End|sketch)?|thebibliography)\*?"
)
# With one of these keys, a theorem does not take the next number.
_OWN_NUMBER = frozenset({"continues", "continues*", "manual-num"})
_BOXES = "mdframed|tcolorbox|framed|shaded"
# A label inside one of these belongs to whatever is around it, or to a box if nothing else is.
_LAYOUT = re.compile(
    r"frontmatter|abstract|appendi(x|ces)|\w*item(ize)?|description|trivlist|center|flush\w+|quot\w+"
    rf"|minipage|tabular\w?|multicols|small|\w+size|\w+shape|em|it|rm|sloppypar|samepage|{_BOXES}"
)

_BEGINNING = re.compile(r"\\begin\s*\{([^{}]+)\}(?:(?:(?!\\begin|\\end).){0,300}?label\s*[{=]+([^{},\]]+))?", re.DOTALL)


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
    """The theorem-like environments so far, the other labelled ones, those that are not known, and every label."""

    def __init__(self, declared: Mapping[str, Declaration], scopes: Scopes, counters: Counters) -> None:
        self.theorems: list[Statement] = []
        self.unrecognised: list[Statement] = []
        self.unknown: list[Statement] = []  # outside any formula or float, and with no theorem inside
        self.labels: set[str] = set()
        self._open: list[Statement] = []
        self._declared, self._scopes, self._counters = declared, scopes, counters

    def is_unread(self, name: str) -> bool:
        macro = self._scopes.macros.get(name)
        return macro == Macro(r"\comment") or bool(_UNREAD.fullmatch(name) and macro != Macro(""))

    def written_in(self, text: str) -> list[tuple[str, str]]:
        """The name of each theorem-like environment that a text begins, with the label that seems to be its own."""
        names = {name.removesuffix("*") for name in (*self._declared, *USUAL_KINDS, "restatable")}
        return [(name, label) for name, label in _BEGINNING.findall(text) if name.removesuffix("*") in names]

    def begin(self, name: str, source: Cursor) -> None:
        macro, declared = self._scopes.macros.get(name), self._declared.get(name)
        used = self._scopes.reached(macro.body) if macro else set() if declared else {name}
        is_replaced = bool(macro and declared) and name not in used  # a theorem that no longer runs its old self
        self._scopes.enter(name, is_obscure=is_replaced or any(map(_OBSCURE.fullmatch, used)))
        self._open.append(Statement(name, name, source.file, source.line, may_be_skipped=self._scopes.in_doubt))
        is_wrapper = any(each in self._declared or each in USUAL_KINDS for each in used - {name})
        if declared:
            self._add_theorem(self._open[-1], declared, source)
        elif not is_wrapper and (kind := USUAL_KINDS.get(name.removesuffix("*").lower())):
            is_numbered = not name.endswith("*") and (not macro or macro.is_opaque or "refstepcounter" in used)
            self._add_theorem(self._open[-1], Declaration(kind, is_numbered), source)
        elif name == "equation" or _DISPLAYS.fullmatch(name):
            self._counters.step("equation", is_known=name == "equation")
        elif "#" in name:
            self._counters.step(name, is_known=False)
        elif not (is_wrapper or self._is_accounted_for(used)):
            self.unknown.append(self._open[-1])

    def _is_accounted_for(self, used: set[str]) -> bool:
        """Whether the environment just begun, whose definition uses these names, is known to be no statement."""
        name = self._open[-1].environment
        if any(map(_FORMULAS_AND_FLOATS.fullmatch, used | {each.environment for each in self._open})):
            return True
        return any(kind.fullmatch(name) for kind in (_NO_STATEMENTS, _LISTS, _LAYOUT)) and not re.match(_BOXES, name)

    @property
    def in_theorem(self) -> bool:
        return any(each in self.theorems for each in self._open)

    def end(self, name: str) -> None:
        if places := [place for place, each in enumerate(self._open) if each.environment == name]:
            while len(self._open) > places[-1]:
                self._scopes.leave(self._open.pop().environment)

    def label_by_key(self, keys: Mapping[str, str]) -> None:
        if self._open and not _LISTS.fullmatch(self._open[-1].environment):
            self.label(self._scopes.written_out(keys.get("label", "")))

    def label(self, label: str) -> None:
        """A label with a # in it is from an opaque macro: it is there, but cannot be read."""
        if not label:
            return
        self.labels.add(label)
        owners = [each for each in self._open if each in self.theorems or not _LAYOUT.fullmatch(each.environment)]
        owners = owners or [each for each in self._open if re.fullmatch(_BOXES, each.environment)]
        if owners and (owner := owners[-1]).label is None:
            owner.label = None if "#" in label else label
            if owner not in self.theorems + self.unrecognised and not _NO_STATEMENTS.fullmatch(owner.environment):
                self.unrecognised.append(owner)

    def _add_theorem(self, found: Statement, declared: Declaration, source: Cursor) -> None:
        self.theorems.append(found)
        self.unknown = [each for each in self.unknown if each not in self._open]
        found.kind = declared.kind
        if declared.is_numbered and found.environment in self._declared:
            self._counters.step(found.environment, is_known=_OWN_NUMBER.isdisjoint(source.next_keys()))
            found.number = self._counters.printed(found.environment)
        found.numbering = "counted" if found.number else "unknown" if declared.is_numbered else "unnumbered"
        if declared.label_prefix is not None:
            *_, marker = source.optional(), source.optional(), source.argument(), source.argument()
            self.label(marker and declared.label_prefix + marker)
