"""The environments of a document: which are declared as theorems, where each is used, and whose a label is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from anchorproofs.manuscripts.counters import Counters
from anchorproofs.manuscripts.macros import Macro, Scopes
from anchorproofs.manuscripts.source import Cursor, key_values

USUAL_KINDS = {"thm": "Theorem", "lem": "Lemma", "prop": "Proposition", "cor": "Corollary", "conj": "Conjecture"}
USUAL_KINDS |= {kind.lower(): kind for kind in (*USUAL_KINDS.values(), "Claim", "Fact", "Observation")}
_LIKE_NEWTHEOREM = re.compile(r"(sp|re)?newtheorem(rep)?|new(framed|shaded)theorem|newmdtheoremenv|mdtheorem")
# Packages name their declarations alike, as in \newboxedtheorem and \CreateTheorem.
OTHER_DECLARATION = re.compile(r"(?i)\w*(new|declare|provide|define|create|make)\w*(theorem|thm|proclaim)(env|s)?")
# The keys of thmtools and keytheorems, then those of tcolorbox.
_SHARING = ("sibling", "numberlike", "sharenumber", "sharecounter", "use counter from", "use counter", "use counter*")
_RESETTING = ("numberwithin", "parent", "within", "number within")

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


@dataclass(frozen=True)
class Declaration:
    """A theorem-like environment. A box of tcolorbox takes its label as an argument, after `label_prefix`."""

    kind: str
    is_numbered: bool = True
    label_prefix: str | None = None


@dataclass(eq=False)
class Statement:
    """One use of an environment. `numbering` says where `number` is from, or why it is None.

    `text` is its source, if its end was found, and `macros` are those that this uses.
    """

    environment: str
    kind: str
    file: Path
    line: int | None
    label: str | None = None
    number: str | None = None
    numbering: Literal["aux", "counted", "unknown", "unnumbered"] = "unknown"
    may_be_skipped: bool = False
    text: str | None = None
    macros: Mapping[str, Macro] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.kind if self.number is None else f"{self.kind} {self.number}"

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.line else str(self.file)


class Environments:
    """The environments so far: the declarations, the uses of theorems and of other kinds, and every label."""

    def __init__(self, scopes: Scopes, counters: Counters) -> None:
        self.declared: dict[str, Declaration] = {}
        self.theorems: list[Statement] = []
        self.unrecognised: list[Statement] = []  # with a label, and not known to be theorems
        self.unknown: list[Statement] = []  # outside any formula or float, and with no theorem inside
        self.labels: set[str] = set()
        self._open: list[Statement] = []
        self._styles: dict[str, str] = {}  # the options of each style of thmtools
        self._scopes, self._counters = scopes, counters

    def follow_declaration(self, name: str, source: Cursor) -> bool:
        """Record the command just read, if it is a declaration, and say whether it was."""
        match name.lower():
            case _ if _LIKE_NEWTHEOREM.fullmatch(name):
                keys = {"numbered": "no" if source.star() else "yes"}
                source.optional()
                theorem, shared, title = source.argument(), source.optional(), source.argument()
                keys |= {"name": title, "sibling": shared or "", "parent": source.optional() or ""}
                self._declare(theorem, keys)
                if name == "newtheoremrep":
                    self._scopes.define(f"{theorem}rep", Macro(rf"\begin{{{theorem}}}"))
                elif name == "mdtheorem":
                    self._declare(f"{theorem}*", {"name": title, "numbered": "no"})
            case "declaretheoremstyle":
                options = source.optional() or ""
                self._styles[source.argument()] = options
            case "declaretheorem" | "newkeytheorem" | "renewkeytheorem" | "providekeytheorem" | "declarekeytheorem":
                before, theorems, after = source.optional(), source.argument(), source.optional()
                keys = key_values(f"{before or ''},{after or ''}")
                for theorem in theorems.split(","):
                    self._declare(theorem.strip(), key_values(self._styles.get(keys.get("style", ""), "")) | keys)
            case "newtcbtheorem" | "renewtcbtheorem" | "providetcbtheorem" | "declaretcbtheorem":
                keys, theorem = key_values(source.optional() or ""), source.argument()
                keys["name"], box, prefix = source.argument(), key_values(source.argument()), source.argument()
                self._scopes.forget_prefix(keys.get("use counter"))
                self._declare(theorem, keys, prefix + box.get("label separator", ":") if prefix else "")
                self._declare(f"{theorem}*", {"name": keys["name"], "numbered": "no"})
            case _ if OTHER_DECLARATION.fullmatch(name) and name not in self._scopes.macros:
                self._declare_uncounted(source)
            case _:
                return False
        return True

    def _declare_uncounted(self, source: Cursor) -> None:
        """Read only the name and title of an unknown declaration. It may share any counter that it mentions."""
        start, _, _, theorems = source.at, source.star(), source.optional(), source.argument()
        titles = []
        while source.peek() in ("{", "["):
            if source.optional() is None:
                titles.append(source.argument())
        title = next((title for title in titles if re.fullmatch(r"[A-Z][\w ]*", title)), "")
        for theorem in theorems.split(","):
            self._declare(theorem.strip(), {"name": title})
        for word in self.declared.keys() & re.findall(r"[\w*]+", source.uncommented(start, source.at)):
            self._counters.named[word].is_lost = True

    def _declare(self, name: str, keys: dict[str, str], prefix: str | None = None) -> None:
        def option(*synonyms: str) -> str:
            return next((keys[key] for key in synonyms if key in keys), "")

        title = option("name", "title", "heading")
        words = re.sub(r"\\[A-Za-z@]+|\\.|[{}]", "", title.replace("~", " ")).split()
        named = re.search(r"\\([a-z]+)name\b", title)  # such as \lemmaname
        kind = " ".join(words) or (named[1] if named else name.removesuffix("*")).capitalize()
        is_numbered = option("numbered") not in ("no", "false") and "no counter" not in keys
        self.declared[name] = Declaration(kind, is_numbered, prefix)
        self._scopes.macros.pop(name, None)
        separator = self._scopes.written_out(r"\@thmcountersep") if prefix is None else "."
        self._counters.declare(name, option(*_SHARING), option(*_RESETTING), separator)
        if option("number format", "number freestyle") or option("numbered").startswith("unless"):
            self._counters.named[name].is_lost = True

    def is_unread(self, name: str) -> bool:
        macro = self._scopes.macros.get(name)
        return macro == Macro(r"\comment") or bool(_UNREAD.fullmatch(name) and macro != Macro(""))

    def written_in(self, text: str) -> list[tuple[str, str]]:
        """The name of each theorem-like environment that a text begins, with the label that seems to be its own."""
        names = {name.removesuffix("*") for name in (*self.declared, *USUAL_KINDS, "restatable")}
        return [(name, label) for name, label in _BEGINNING.findall(text) if name.removesuffix("*") in names]

    def begin(self, name: str, source: Cursor) -> Statement:
        macro, declared = self._scopes.macros.get(name), self.declared.get(name)
        used = set() if declared else {name}
        if macro:
            used = self._scopes.reached(macro.body)
        is_replaced = bool(macro and declared) and name not in used  # a theorem that no longer runs its old self
        self._scopes.enter(name, is_obscure=is_replaced or any(map(_OBSCURE.fullmatch, used)))
        use = Statement(name, name, source.file, source.line, may_be_skipped=self._scopes.in_doubt)
        self._open.append(use)
        is_wrapper = any(inner in self.declared or inner in USUAL_KINDS for inner in used - {name})
        usual_kind = USUAL_KINDS.get(name.removesuffix("*").lower())
        if declared:
            self._add_theorem(use, declared, source)
        elif not is_wrapper and usual_kind:
            is_numbered = not name.endswith("*") and (not macro or macro.is_opaque or "refstepcounter" in used)
            self._add_theorem(use, Declaration(usual_kind, is_numbered), source)
        elif name == "equation" or _DISPLAYS.fullmatch(name):
            self._counters.step("equation", is_known=name == "equation")
        elif "#" in name:
            self._counters.step(name, is_known=False)
        elif not (is_wrapper or self._is_no_statement(name, used)):
            self.unknown.append(use)
        return use

    def _is_no_statement(self, name: str, used: set[str]) -> bool:
        """Whether the environment just begun, whose definition uses these names, is known to be no statement."""
        if any(map(_FORMULAS_AND_FLOATS.fullmatch, used | {use.environment for use in self._open})):
            return True
        return any(kind.fullmatch(name) for kind in (_NO_STATEMENTS, _LISTS, _LAYOUT)) and not re.match(_BOXES, name)

    @property
    def in_theorem(self) -> bool:
        return any(use in self.theorems for use in self._open)

    def ending_with(self, name: str) -> list[Statement]:
        """The innermost open environment of this name, and those that are still open inside it."""
        places = [place for place, use in enumerate(self._open) if use.environment == name]
        return self._open[places[-1] :] if places else []

    def end(self, name: str) -> None:
        for _ in self.ending_with(name):
            self._scopes.leave(self._open.pop().environment)

    def label_by_key(self, keys: Mapping[str, str]) -> None:
        if self._open and not _LISTS.fullmatch(self._open[-1].environment):
            self.label(self._scopes.written_out(keys.get("label", "")))

    def label(self, label: str) -> None:
        """Give a label to its environment. One with a # is from an opaque macro: it is there, but cannot be read."""
        if not label:
            return
        self.labels.add(label)
        owners = [use for use in self._open if use in self.theorems or not _LAYOUT.fullmatch(use.environment)]
        owners = owners or [use for use in self._open if re.fullmatch(_BOXES, use.environment)]
        if owners and owners[-1].label is None:
            owner = owners[-1]
            owner.label = None if "#" in label else label
            if owner not in self.theorems + self.unrecognised and not _NO_STATEMENTS.fullmatch(owner.environment):
                self.unrecognised.append(owner)

    def _add_theorem(self, theorem: Statement, declared: Declaration, source: Cursor) -> None:
        self.theorems.append(theorem)
        self.unknown = [use for use in self.unknown if use not in self._open]
        theorem.kind = declared.kind
        if not declared.is_numbered:
            theorem.numbering = "unnumbered"
        elif theorem.environment in self.declared:
            self._counters.step(theorem.environment, is_known=_OWN_NUMBER.isdisjoint(source.next_keys()))
            theorem.number = self._counters.printed(theorem.environment)
            theorem.numbering = "counted" if theorem.number else "unknown"
        if declared.label_prefix is not None:
            *_, marker = source.optional(), source.optional(), source.argument(), source.argument()
            self.label(declared.label_prefix + marker if marker else "")
