"""A walk through a LaTeX document that numbers its theorem-like environments as LaTeX would.

It is not TeX. It follows the commands that decide numbers and labels, and the author's own macros where
they contain such commands.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from anchorproofs.decoding import decode, read_bytes
from anchorproofs.manuscripts.tex_classes import class_preamble, has_chapters
from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_counters import Counters
from anchorproofs.manuscripts.tex_macros import Macros
from anchorproofs.manuscripts.tex_source import Cursor, key_values

_UNREAD = frozenset({"comment", "verbatim", "Verbatim", "BVerbatim", "lstlisting", "minted", "filecontents", "CCSXML"})
# A label inside one of these names its number, not that of the theorem around it.
_NUMBERED = re.compile(
    r"(equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|subequations|displaymath|dmath"
    r"|empheq|enumerate|enumerate\w+|\w+enum|figure|table|algorithm|algorithmic|footnote)\*?"
)
_USUAL_THEOREMS = frozenset({"theorem", "lemma", "proposition", "corollary", "claim", "conjecture", "fact"})
_DISTRIBUTED_INPUTS = frozenset({"glyphtounicode", "epsf", "xy", "xypic", "pdfcolor", "amssym", "amssym.def"})
_DEEPEST_NESTING = 60
_MOST_EXPANSIONS = 100_000


@dataclass
class Statement:
    """One use of a theorem-like environment. `number` is None when it has none."""

    environment: str
    kind: str
    number: str | None
    file: Path
    line: int
    label: str | None = None

    @property
    def name(self) -> str:
        return self.kind if self.number is None else f"{self.kind} {self.number}"


class Document:
    """The `environments` and `labels` of the document whose main file is `path`."""

    def __init__(self, path: Path) -> None:
        self.environments: list[Statement] = []
        self.labels: set[str] = set()
        self._folder = path.parent
        self._counters = Counters()
        self._top_level = "section"
        self._theorems: dict[str, tuple[str, bool]] = {}  # the kind, and whether it is numbered
        self._macros = Macros(self._counters)
        self._conditionals = Conditionals()
        self._unread = set(_UNREAD)
        self._open: list[tuple[str, Statement | None]] = []
        self._files: list[Path] = []
        self._depth = self._expansions = 0
        self._walk(Cursor(class_preamble("article", ()), path))
        self._read(path)

    def _read(self, path: Path) -> None:
        self._files.append(path.resolve())
        self._walk(Cursor(decode(read_bytes(path), path)[0], path))
        self._files.pop()

    def _walk(self, source: Cursor) -> None:
        self._depth += 1
        self._expansions += 1
        if self._depth > _DEEPEST_NESTING or self._expansions > _MOST_EXPANSIONS:
            raise source.error("macros or files nest without end here: look for a macro that uses itself")
        handlers = (self._structure, self._numbering, self._macros.define, self._inclusion, self._conditionals.follow)
        while (name := source.command()) is not None:
            if not any(handle(name, source) for handle in handlers):
                self._expand(name, source)
        self._depth -= 1

    def _run(self, text: str, source: Cursor) -> None:
        self._walk(Cursor(text, source.file, source.line))

    def _expand(self, name: str, source: Cursor) -> None:
        if text := self._macros.expansion(name, source):
            self._run(text, source)

    def _structure(self, name: str, source: Cursor) -> bool:
        match name:
            case "begin":
                self._begin(source.argument(), source)
            case "end":
                self._end(source.argument(), source)
            case "[":
                self._open.append(("displaymath", None))
            case "]":
                self._close("displaymath")
            case "footnote":
                source.optional()
                self._open.append((name, None))
                self._run(source.argument(), source)
                self._close(name)
            case "label":
                source.optional()
                self._label(source.argument())
            case "verb" | "lstinline":
                source.take(r"\*?(?:\[[^\]]*\])?(?:\{[^}]*\}|(.).*?\1)")
            case "excludecomment":
                self._unread.add(source.argument())
            case "url" | "href":
                source.take(r"\{[^}]*\}")
            case _:
                return False
        return True

    def _begin(self, name: str, source: Cursor) -> None:
        if name.removesuffix("*") in self._unread:
            source.skip_environment(name)
            return
        theorem = name
        if name.removesuffix("*") == "restatable":
            source.optional()
            theorem = source.argument()
            source.argument()
        if name == "appendices":
            self._start_appendix()
        environment = self._theorem(theorem, source)
        self._open.append((name, environment))
        if environment is None:
            self._expand(f"begin {name}", source)
        elif option := source.take(r"\s*\[[^\]]*\blabel\s*=[^\]]*\]"):
            self._label(key_values(option.strip()[1:-1]).get("label", ""))

    def _theorem(self, name: str, source: Cursor) -> Statement | None:
        if name in self._theorems:
            kind, is_numbered = self._theorems[name]
        elif name.removesuffix("*") in _USUAL_THEOREMS and f"begin {name}" not in self._macros:
            # Declared where it cannot be seen, so its number would be a guess.
            kind, is_numbered = name.removesuffix("*").capitalize(), False
        else:
            return None
        if is_numbered:
            self._counters.step(name)
        number = self._counters.printed(name) if is_numbered else None
        self.environments.append(Statement(name, kind, number, source.file, source.line))
        return self.environments[-1]

    def _end(self, name: str, source: Cursor) -> None:
        if name == "document":
            source.skip_rest()
        self._expand(f"end {name}", source)
        self._close(name)

    def _close(self, name: str) -> None:
        for place in reversed(range(len(self._open))):
            if self._open[place][0] == name:
                del self._open[place:]
                return

    def _label(self, label: str) -> None:
        if not label:
            return
        self.labels.add(label)
        for name, environment in reversed(self._open):
            if environment is not None:
                environment.label = environment.label or label
            if environment is not None or _NUMBERED.fullmatch(name):
                return

    def _numbering(self, name: str, source: Cursor) -> bool:
        counters = self._counters
        match name:
            case "chapter" | "section" | "subsection" | "subsubsection":
                if not source.star():
                    counters.step(name)
            case "appendix" | "appendices":
                self._start_appendix()
            case "stepcounter" | "refstepcounter":
                counters.step(source.argument())
            case "setcounter" | "addtocounter":
                counter, text = source.argument(), source.argument()
                start = counters.value(counter) if name == "addtocounter" else 0
                if other := re.fullmatch(r"\\value\s*\{(.*)\}", text):
                    counters.assign(counter, start + counters.value(other[1]))
                elif re.fullmatch(r"[+-]?\d{1,9}", text):
                    counters.assign(counter, start + int(text))
            case "newcounter":
                counter = source.argument()
                if parent := source.optional():
                    counters.within(counter, parent, prefixed=False)
            case "numberwithin" | "counterwithin" | "@addtoreset":
                prefixed = not source.star() and name != "@addtoreset"
                source.optional()
                counters.within(source.argument(), source.argument(), prefixed=prefixed)
            case "counterwithout":
                source.star()
                counters.without(source.argument(), source.argument())
            case "newaliascnt":
                counters.share(source.argument(), source.argument())
            case "newtheorem" | "spnewtheorem":
                is_numbered = not source.star()
                theorem, shared, title = source.argument(), source.optional(), source.argument()
                self._declare(theorem, title, is_numbered, shared, source.optional())
            case "declaretheorem":
                self._declare_by_keys(source)
            case _:
                return False
        return True

    def _declare_by_keys(self, source: Cursor) -> None:
        before, names, after = source.optional(), source.argument(), source.optional()
        options = key_values(f"{before or ''},{after or ''}")

        def option(*keys: str) -> str | None:
            return next((options[key] for key in keys if key in options), None)

        for name in names.split(","):
            self._declare(
                name.strip(),
                option("name", "title", "heading") or "",
                options.get("numbered") != "no",
                option("sibling", "numberlike", "sharenumber", "sharecounter"),
                option("numberwithin", "parent", "within"),
            )

    def _declare(self, name: str, title: str, is_numbered: bool, shared: str | None, parent: str | None) -> None:
        words = re.sub(r"\\[A-Za-z@]+|\\.|[{}]", "", title.replace("~", " ")).split()
        named = re.search(r"\\([a-z]+)name\b", title)  # such as \lemmaname
        kind = " ".join(words) or (named[1] if named else name.removesuffix("*")).capitalize()
        self._theorems[name] = kind, is_numbered
        if shared:
            self._counters.share(name, shared)
        elif parent:
            self._counters.within(name, parent)

    def _start_appendix(self) -> None:
        self._counters.assign(self._top_level, 0)
        self._counters.format(self._top_level, rf"\Alph{{{self._top_level}}}")

    def _inclusion(self, name: str, source: Cursor) -> bool:
        match name:
            case "input" | "include" | "subfile":
                file = source.argument() if source.peek() == "{" else source.take(r"[^\s%\\{}]+")
                self._include(file, source)
            case "import" | "subimport":
                source.star()
                self._include(str(Path(source.argument(), source.argument())), source)
            case "usepackage" | "RequirePackage":
                source.optional()
                for package in source.argument().split(","):
                    self._use_package(self._folder / f"{package.strip()}.sty")
            case "documentclass":
                options, document_class = key_values(source.optional() or ""), Path(source.argument()).name
                if has_chapters(document_class):
                    self._top_level = "chapter"
                self._run(class_preamble(document_class, options), source)
            case "endinput":
                source.skip_rest()
            case _:
                return False
        return True

    def _include(self, name: str, source: Cursor) -> None:
        name = self._macros.written_out(name).strip('"')
        places = [folder / file for folder in (self._folder, source.file.parent) for file in (f"{name}.tex", name)]
        path = next((place for place in places if os.path.isfile(place)), None)
        if path is None:
            if name in _DISTRIBUTED_INPUTS:
                return
            raise source.error(f"cannot find the included file {name!r} in {self._folder}: check its name")
        if path.resolve() in self._files:
            chain = " → ".join(file.name for file in (*self._files, path))
            raise source.error(f"{path.name} includes itself ({chain}): remove one of these inclusions")
        self._read(path)

    def _use_package(self, path: Path) -> None:
        """Read a style file that lies beside the manuscript, if it declares theorems."""
        is_new = os.path.isfile(path) and path.resolve() not in self._files
        if is_new and re.search(rb"\\(new|declare)theorem", read_bytes(path)):
            self._read(path)
