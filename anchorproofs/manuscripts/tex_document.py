"""A walk through a LaTeX document that finds its theorem-like environments, and counts them where it can.

It is not TeX. It follows the commands that decide numbers and labels, and the author's own macros where
they contain such commands. A number that depends on anything else is left unknown, for the .aux file to give.
"""

import os
import re
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from anchorproofs.decoding import decode, read_bytes
from anchorproofs.errors import InputError
from anchorproofs.manuscripts.tex_classes import KNOWN_PACKAGES, PRELUDE, UNSEEN_CLASS, class_preamble
from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_counters import Counters
from anchorproofs.manuscripts.tex_macros import Macros
from anchorproofs.manuscripts.tex_source import Cursor, key_values
from anchorproofs.manuscripts.tex_theorems import Declaration, Theorems

USUAL_KINDS = {"thm": "Theorem", "lem": "Lemma", "prop": "Proposition", "cor": "Corollary", "conj": "Conjecture"}
USUAL_KINDS |= {kind.lower(): kind for kind in (*USUAL_KINDS.values(), "Claim", "Fact", "Observation")}

_UNREAD = frozenset({"comment", "verbatim", "Verbatim", "BVerbatim", "lstlisting", "minted", "filecontents", "CCSXML"})
# What is inside one of these is typeset somewhere else, or not at all. The first is `PRELUDE`'s own.
_DEFERRED = frozenset({"deferred", "toappendix", "appendixproof", "proofEnd", "textAtEnd"})
_DISPLAYS = re.compile(r"(x*|fl)align(at)?|gather|multline|(IEEE)?eqnarray|subequations|(sub)?numcases|dmath|empheq")
# The key `label` of one of these sets its bullets.
_LISTS = re.compile(r"(\w*(item(ize)?|enum(erate)?|desc(ription)?)|tasks)\*?")
# A label inside one of these names its number, not that of the theorem around it.
_NO_STATEMENTS = re.compile(
    rf"({_DISPLAYS.pattern}|equation|displaymath|split|aligned|gathered|cases|array|enumerate\w*|\w+enum|footnote"
    r"|\w*(figure|table)|algorithm(ic)?|\w*proof(End|sketch)?)\*?"
)
# A label inside one of these belongs to whatever is around it.
_LAYOUT = re.compile(
    r"document|frontmatter|abstract|appendi(x|ces)|toappendix|textAtEnd|\w*item(ize)?|description|trivlist|center|flush\w+|quot\w+"
    r"|minipage|tabular\w?|multicols|small|\w+size|\w+shape|em|it|rm|sloppypar|samepage"
    r"|(?P<box>mdframed|tcolorbox|framed|shaded)"
)
_CHOICES = re.compile(r"@?[Ii]f(?!f$).+|not(toggle|bool)")
_HOOKS = re.compile(
    r"DeclareOption|AddToHook|g@addto@macro|[gx]?(pre|app)to(cmd)?|x?patchcmd|(At|Before|After)\w+Environment"
)
_DISTRIBUTED_INPUTS = frozenset({"glyphtounicode", "epsf", "xy", "xypic", "pdfcolor", "amssym", "amssym.def"})
_DEEPEST_NESTING = 60
_MOST_EXPANSIONS = 100_000


@dataclass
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


@dataclass
class _OpenEnvironment:
    found: Statement
    is_theorem: bool = False
    owns_labels: bool = True  # until a section or a caption inside it takes them


class Document:
    """The theorem-like `environments` of the document whose main file is `path`, and the other labelled ones."""

    def __init__(self, path: Path) -> None:
        self.environments: list[Statement] = []
        self.unrecognised: list[Statement] = []
        self.labels: set[str] = set()
        self.files: list[Path] = []
        self.notes: list[str] = []
        self._folder = path.parent
        self._conditionals = Conditionals()
        self._macros = Macros(self._conditionals)
        self._counters = Counters(self._macros, self._conditionals)
        self._theorems = Theorems(self._counters, self._macros)
        self.declared = self._theorems.declared
        self._unread, self._deferred = set(_UNREAD), set(_DEFERRED)
        self._open: list[_OpenEnvironment] = []
        self._reading: list[Path] = []
        self._expanding: list[str] = []
        self._in_preamble, self._is_countable = False, True
        self._groups = self._depth = self._expansions = 0
        self._walk(Cursor(PRELUDE, path))
        self._read(path)

    def _read(self, path: Path) -> None:
        self.files.append(path)
        self._reading.append(path.resolve())
        try:
            self._walk(Cursor(decode(read_bytes(path), path)[0], path))
        finally:
            self._reading.pop()

    def _walk(self, source: Cursor) -> None:
        self._expansions += 1
        if self._depth > _DEEPEST_NESTING or self._expansions > _MOST_EXPANSIONS:
            raise source.error("macros or files nest without end here: look for a macro that uses itself")
        self._depth += 1
        while (name := source.command()) is not None:
            self._command(name, source)
        self._depth -= 1

    def _run(self, text: str, source: Cursor) -> None:
        self._walk(Cursor(text, source.file, source.line))

    def _command(self, name: str, source: Cursor) -> None:
        is_theorem = name in self.declared and name not in self._macros.defined
        if is_theorem and not (self._in_preamble or self._macros.in_style) and source.peek() != "}":
            self._begin(name, source)  # \lemma and \endlemma are what \begin and \end run
        elif name.startswith("end") and name[3:] in self.declared:
            self._close(name[3:])
        elif not (
            self._structure(name, source)
            or self._inclusion(name, source)
            or self._theorems.follow(name, source)
            or self._counters.follow(name, source)
            or self._macros.define(name, source, self._groups + len(self._open), self.declared)
            or self._expand(name, source)
            or self._conditionals.follow(name, source)
        ):
            self._choice(name, source)

    def _expand(self, name: str, source: Cursor) -> bool:
        macro = self._macros.followed(name, self.declared)
        # An undecided branch may be what ends a macro's use of itself.
        if macro is None or (name in self._expanding and (self._conditionals.undecided or macro.is_from_style)):
            return False
        text = macro.applied(name, source)
        self._expanding.append(name)
        if macro.is_from_style:
            self._walk_style(Cursor(text, source.file, source.line))
        else:
            self._run(text, source)
        self._expanding.pop()
        return True

    def _walk_style(self, source: Cursor, *, is_needed: bool = False) -> None:
        """Classes and packages are programs, so one that cannot be followed is no fault of the manuscript."""
        depth, expanding, groups = self._depth, self._expanding.copy(), self._groups
        try:
            with self._conditionals.branch(True):
                self._walk(source)
        except InputError as error:
            if is_needed:
                self.notes.append(f"{source.file} was read only in part, so nothing is counted ({error}).")
                self._is_countable = False
        self._depth, self._expanding, self._groups = depth, expanding, groups

    def _choice(self, name: str, source: Cursor) -> None:
        """A conditional whose branches are arguments, or a hook, whose code runs at some other time."""
        if not (_HOOKS.fullmatch(name) or (_CHOICES.fullmatch(name) and source.peek() == "{")):
            return
        source.star()
        condition = source.argument()
        is_file = name == "IfFileExists"
        value = self._find(condition, source) is not None if is_file else self._conditionals.test(name, condition)
        for branch in (True, False) if value is not None else (None,) * 4:
            if source.peek() == "{":
                group = source.group()
                if branch == value:
                    with self._conditionals.branch(value):
                        self._walk(group)

    def _structure(self, name: str, source: Cursor) -> bool:
        match name:
            case "{" | "begingroup":
                self._groups += 1
            case "}" | "endgroup":
                self._groups -= 1
                self._macros.leave_group(self._groups + len(self._open))
            case "excludecomment" | "excludeversion":
                (self._deferred if self._conditionals.undecided else self._unread).add(source.argument())
            case "includecomment" | "includeversion":
                self._unread.discard(source.argument())
            case "verb" | "lstinline":
                source.take(r"\*?(?:\[[^\]]*\])?(?:\{[^}]*\}|(.).*?\1)")
            case "url" | "href":
                source.take(r"\{[^}]*\}")
            case "appendix" if self._in_preamble:  # named there, but not run
                pass
            case _ if self._macros.in_style:
                return name in ("begin", "end", "label")
            case "begin":
                self._begin(source.argument(), source)
            case "end":
                self._end(source.argument(), source)
            case "[":
                self._enter("displaymath", source)
            case "]":
                self._close("displaymath")
            case "footnote":
                source.optional()
                self._enter(name, source)
                self._run(source.argument(), source)
                self._close(name)
            case "label":
                source.optional()
                self._label(source.argument())
            case "chapter" | "section" | "subsection" | "subsubsection" | "caption" | "captionof":
                if self._in_preamble or source.peek() in ("*", "}"):  # as in \titleformat{\section}
                    return True
                if not name.startswith("caption"):
                    self._counters.start_section(name)
                    if self._is_deferred():
                        self._counters.lose(name)
                if self._open:
                    self._open[-1].owns_labels = False
            case _:
                return False
        return True

    def _enter(self, name: str, source: Cursor) -> _OpenEnvironment:
        may_be_skipped = self._is_deferred() or self._conditionals.undecided
        self._open.append(
            _OpenEnvironment(Statement(name, name, source.file, source.line, may_be_skipped=may_be_skipped))
        )
        return self._open[-1]

    def _begin(self, name: str, source: Cursor) -> None:
        if name.removesuffix("*") in self._unread:
            source.body(name)
            return
        self._in_preamble &= name != "document"
        last = self._open[-1].found if self._open and self._conditionals.undecided else None
        if last and last.may_be_skipped and (last.environment, last.line, last.label) == (name, source.line, None):
            return  # each branch of a conditional opens the same environment
        entered, known = self._enter(name, source), len(self.environments)
        if name in self.declared:
            self._theorem(entered, self.declared[name], source)
            return
        if name == "equation" or _DISPLAYS.fullmatch(name):
            self._counters.step("equation", is_known=name == "equation")
        elif name != "document":
            self._counters.follow(name, source)  # \begin{appendix} runs \appendix
            self._expand(name, source)
        entered.owns_labels = True
        if (kind := USUAL_KINDS.get(name.removesuffix("*").lower())) and len(self.environments) == known:
            macro = self._macros.defined.get(name)
            is_numbered = not name.endswith("*") and (
                macro is None or re.search("counter|@|unknown", macro.body) is not None
            )
            self._theorem(entered, Declaration(kind, is_numbered), source)
        elif self._open and not _LISTS.fullmatch(self._open[-1].found.environment):
            self._label(_options(source).get("label", ""))

    def _theorem(self, entered: _OpenEnvironment, declaration: Declaration, source: Cursor) -> None:
        found, options = entered.found, _options(source)
        entered.is_theorem, found.kind = True, declaration.kind
        self.environments.append(found)
        if not declaration.is_numbered:
            found.numbering = "unnumbered"
        elif found.environment in self.declared:
            self._counters.step(found.environment)
            if self._is_deferred() or not options.keys().isdisjoint(("all end", "restated before", "continues")):
                self._counters.lose(found.environment)
            found.number = self._counters.printed(found.environment) if self._is_countable else None
            found.numbering = "unknown" if found.number is None else "counted"
        if declaration.label_prefix is not None:
            *_, marker = source.optional(), source.optional(), source.argument(), source.argument()
            self._label(marker and declaration.label_prefix + marker)
        self._label(options.get("label", ""))

    def _is_deferred(self) -> bool:
        return any(each.found.environment in self._deferred for each in self._open)

    def _end(self, name: str, source: Cursor) -> None:
        if name == "document" and not self._conditionals.undecided:
            source.skip_rest()
        elif name != "document":
            self._expand(f"end{name}", source)
            self._close(name)

    def _close(self, name: str) -> None:
        for place in reversed(range(len(self._open))):
            if self._open[place].found.environment == name:
                del self._open[place:]
                self._macros.leave_group(self._groups + place)
                return

    def _label(self, label: str) -> None:
        if not (label := self._macros.written_out(label)):
            return
        self.labels.add(label)
        owner = None
        for each in reversed(self._open):
            name = each.found.environment
            if not each.owns_labels or (not each.is_theorem and _NO_STATEMENTS.fullmatch(name)):
                break
            layout = None if each.is_theorem else _LAYOUT.fullmatch(name)
            owner = each if layout is None or layout["box"] else owner
            if layout is None:
                break
        if owner is not None and owner.found.label is None:
            owner.found.label = label
            if not owner.is_theorem:
                self.unrecognised.append(owner.found)

    def _inclusion(self, name: str, source: Cursor) -> bool:
        match name:
            case "input" | "include" | "subfile" | "subfileinclude":
                self._include(source.argument() if source.peek() == "{" else source.take(r"[^\s%\\{}]+"), source)
            case "InputIfFileExists":
                file = source.take(r"\s*\{[^{}]*\}")
                self._run(rf"\IfFileExists{file}{{{source.argument()}\input{file}}}{{{source.argument()}}}", source)
            case "import" | "subimport" | "inputfrom" | "subinputfrom" | "includefrom" | "subincludefrom":
                source.star()
                self._include(str(Path(source.argument(), source.argument())), source)
            case "usepackage" | "RequirePackage" | "RequirePackageWithOptions":
                source.optional()
                for package in map(str.strip, source.argument().split(",")):
                    if package == "apxproof":
                        self._deferred.add("proof")
                    if not KNOWN_PACKAGES.fullmatch(package):
                        self._read_style(f"{package}.sty", source)
                    self._expand(f"after@{package}", source)
            case "documentclass" | "LoadClass" | "LoadClassWithOptions":
                options, document_class = key_values(source.optional() or ""), source.argument()
                if self._open:  # an included file that also compiles alone
                    return True
                self._in_preamble = True
                known = class_preamble(Path(document_class).name, options)
                if known is not None or not self._read_style(f"{document_class}.cls", source):
                    self._run(UNSEEN_CLASS if known is None else known, source)
            case "endinput" if not self._conditionals.undecided:
                source.skip_rest()
            case _:
                return False
        return True

    def _find(self, name: str, source: Cursor) -> Path | None:
        name = self._macros.written_out(name).strip('"')
        places = [folder / file for folder in (self._folder, source.file.parent) for file in (f"{name}.tex", name)]
        return next((place for place in places if os.path.isfile(place)), None)

    def _include(self, name: str, source: Cursor) -> None:
        path = self._find(name, source)
        if path is not None and path.resolve() not in self._reading:
            self._read(path)
        elif path is not None:
            chain = " → ".join(file.name for file in (*self._reading, path))
            raise source.error(f"{path.name} includes itself ({chain}): remove one of these inclusions")
        elif source.file.suffix == ".cls" and not re.search(r"\.(clo|cfg)$", name):
            self._run(UNSEEN_CLASS, source)
        elif not (name in _DISTRIBUTED_INPUTS or self._macros.in_style):
            missing = source.error(f"cannot find the included file {name!r} in {self._folder}: check its name")
            if not self._conditionals.undecided:
                raise missing
            self.notes.append(f"{source.file}, line {source.line}: there is no file {name!r}, so it was not read.")

    def _read_style(self, name: str, source: Cursor) -> bool:
        """Read a class or a package once, and say whether it lies beside the manuscript."""
        path = self._find(name, source)
        if path is not None and path not in self.files:
            self.files.append(path)
            outer, self._macros.in_style = self._macros.in_style, True
            text = decode(read_bytes(path), path)[0]
            is_needed = path.suffix == ".cls" or re.search(r"\\(new|declare)\w*theorem", text) is not None
            self._walk_style(Cursor(text, path), is_needed=is_needed)
            self._macros.in_style = outer
        return path is not None


def _options(source: Cursor) -> dict[str, str]:
    """A look at the keys in brackets after \\begin. A bracket that opens the text, as in [0, 1), has none."""
    return key_values(
        copy(source).take(r"\s*\[(?:[^\]{}\\]|\\(?!label|end\b)|\{(?:[^{}]|\{[^{}]*\})*\})*\]").strip()[1:-1]
    )
