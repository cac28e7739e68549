"""A walk through a LaTeX document's files and macros, which hands each command to the part that knows it.

It is not TeX. What it does not understand is read in doubt: a statement there is still found, but a counter that
changes there is lost, and only the .aux file can give its numbers.
"""

import os
import re
from pathlib import Path

from anchorproofs.decoding import decode, read_bytes
from anchorproofs.errors import InputError
from anchorproofs.manuscripts.tex_classes import KNOWN_PACKAGES, PRELUDE, UNSEEN_CLASS, class_preamble
from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_counters import LEVELS, Counters
from anchorproofs.manuscripts.tex_environments import Environments
from anchorproofs.manuscripts.tex_macros import Macro, Macros
from anchorproofs.manuscripts.tex_source import Cursor, key_values
from anchorproofs.manuscripts.tex_theorems import Theorems

_UNREAD = frozenset({"comment", "verbatim", "Verbatim", "BVerbatim", "lstlisting", "minted", "filecontents", "CCSXML"})
_DISTRIBUTED_INPUTS = frozenset({"glyphtounicode", "epsf", "xy", "xypic", "pdfcolor", "amssym", "amssym.def"})
_STYLES = (".cls", ".sty")
_DEEPEST_NESTING = 60
_MOST_EXPANSIONS = 100_000


class Document:
    """What is `found` in the document whose main file is `path`."""

    def __init__(self, path: Path) -> None:
        self.files: list[Path] = []
        self.notes: list[str] = []
        self._folder = path.parent
        self._conditionals = Conditionals()
        self._macros = Macros(self._conditionals)
        self._counters = Counters(self._macros, self._conditionals)
        self._theorems = Theorems(self._counters, self._macros)
        self.declared = self._theorems.declared
        self.found = Environments(self.declared, self._counters, self._conditionals)
        self._unread = set(_UNREAD)
        self._within: list[Path | str] = []  # the files and macros that are being read
        self._programs: set[Path | str] = set()  # the styles and opaque macros read since the outermost one began
        self._in_preamble = self._has_begun = False
        self._expansions = 0
        self._run(PRELUDE, Cursor("", path))
        self._read(path)

    def _read(self, path: Path) -> None:
        self.files.append(path)
        self._walk(Cursor(decode(read_bytes(path), path)[0], path), path.resolve())

    def _run(self, text: str, source: Cursor, macro: str = "") -> None:
        self._walk(Cursor(text, source.file, source.line), macro)

    def _walk(self, source: Cursor, origin: Path | str) -> None:
        self._expansions += 1
        if len(self._within) > _DEEPEST_NESTING or self._expansions > _MOST_EXPANSIONS:
            raise source.error("macros or files nest without end here: look for a macro that uses itself")
        self._within.append(origin)
        while (name := source.command()) is not None:
            if not (
                self._structure(name, source)
                or self._inclusion(name, source)
                or self._theorems.follow(name, source)
                or self._macros.define(name, source, is_local=bool(self.found.open))
            ):
                self._counters.follow(name, source)
                self._conditionals.follow(name, source)
                self._expand(name, source)
        self._within.pop()

    def _walk_program(self, source: Cursor, origin: Path | str, *, is_opaque: bool) -> None:
        """A class, a package or an opaque macro. That it cannot be followed is no fault of the manuscript."""
        state, depth, is_outermost = self._conditionals, len(self._within), not self._programs
        self._programs.add(origin)
        groups, branches = state.groups, state.branches
        state.branches = [None] if is_opaque or None in branches else []
        try:
            self._walk(source, origin)
        except InputError as error:
            self.notes.append(f"{source.file} was read only in part, so counting stops there ({error}).")
            state.obscure.add(origin)
        state.groups, state.branches = groups, branches
        del self._within[depth:]
        if is_outermost:
            self._programs.clear()

    def _expand(self, name: str, source: Cursor) -> None:
        # Once shows what an opaque macro may do, and an undecided branch may be what ends a macro's use of itself.
        is_repeat = name in self._programs or (name in self._within and self._conditionals.in_doubt)
        if is_repeat or not self._macros.matters(name, self.declared):
            return
        if (macro := self._macros.defined[name]).is_opaque:
            self._walk_program(Cursor(macro.body, source.file, source.line), name, is_opaque=True)
        else:
            self._run(macro.applied(source), source, name)

    def _structure(self, name: str, source: Cursor) -> bool:
        match name:
            case "verb" | "lstinline" | "url" | "href":
                source.take(r"\*?(?:\[[^\]]*\])?(?:\{[^}]*\}|([^\s}\\]).*?\1)")
            case "excludecomment" | "excludeversion" if self._conditionals.in_doubt:
                self._macros.record(source.argument(), Macro(""))
            case "excludecomment" | "excludeversion":
                self._unread.add(source.argument())
            case "includecomment" | "includeversion":
                self._unread.discard(source.argument())
            case "iftoggle" if (value := self._conditionals.flags.get(f"if{source.argument()}")) is not None:
                on, off = source.argument(), source.argument()
                self._run(on if value else off, source)
            case "end" | "label" | "[" | "footnote" if source.file.suffix in _STYLES:
                pass
            case "begin":
                self._begin(source.argument(), source)
            case "end":
                self._end(source.argument(), source)
            case "[" | "]":
                (self._begin if name == "[" else self._end)("displaymath", source)
            case "footnote":
                source.optional()
                self._run(rf"\begin{{footnote}}{{{source.argument()}}}\end{{footnote}}", source)
            case "label":
                source.optional()
                self.found.label(self._macros.written_out(source.argument()))
            case _ if self._in_preamble:  # what follows is named there, as in \titleformat{\section}, but not run
                return name == "appendix" or name in LEVELS
            case "appendix" | "appendices":
                self._counters.start_appendix()
            case _ if name in LEVELS:
                if not source.star():
                    self._counters.step(name)
            case _ if name in self.declared and name not in self._macros.defined and source.peek() != "}":
                self._begin(name, source)  # \lemma and \endlemma are what \begin and \end run
            case _ if name.startswith("end") and name[3:] in self.declared:
                self.found.end(name[3:])
            case _:
                return False
        return True

    def _begin(self, name: str, source: Cursor) -> None:
        if name.removesuffix("*") in self._unread:
            source.skip_environment(name)
        elif name == "document":
            self._in_preamble, self._has_begun = False, True
        elif source.file.suffix not in _STYLES:
            if name in ("appendix", "appendices"):
                self._counters.start_appendix()
            keys, is_defined = source.next_keys(), name in self._macros.defined
            found = self.found.begin(name, source, is_defined=is_defined)
            if name not in self.declared and name not in ("footnote", "appendix"):
                self._expand(name, source)
            self.found.enter(found, keys, is_defined=is_defined)

    def _end(self, name: str, source: Cursor) -> None:
        if name == "document" and not self._conditionals.in_doubt:
            source.skip_rest()
        elif name != "document":
            self._expand(f"end{name}", source)
            self.found.end(name)

    def _inclusion(self, name: str, source: Cursor) -> bool:
        match name:
            case "input" | "include" | "subfile" | "subfileinclude" | "InputIfFileExists":
                file = source.argument() if source.peek() == "{" else source.take(r"[^\s%\\{}]+")
                self._include(file, source, is_optional=name == "InputIfFileExists")
            case "import" | "subimport" | "inputfrom" | "subinputfrom" | "includefrom" | "subincludefrom":
                source.star()
                self._include(str(Path(source.argument(), source.argument())), source)
            case "usepackage" | "RequirePackage" | "RequirePackageWithOptions":
                source.optional()
                for package in map(str.strip, source.argument().split(",")):
                    self.found.defers_proofs |= package == "apxproof"
                    if not KNOWN_PACKAGES.fullmatch(package):
                        self._read_style(f"{package}.sty", source)
            case "documentclass" | "LoadClass" | "LoadClassWithOptions" if not self._has_begun:
                options, document_class = key_values(source.optional() or ""), source.argument()
                self._in_preamble, known = True, class_preamble(Path(document_class).name, options)
                if known is not None or not self._read_style(f"{document_class}.cls", source):
                    self._run(UNSEEN_CLASS if known is None else known, source)
            case "endinput" if not self._conditionals.in_doubt:
                source.skip_rest()
            case _:
                return False
        return True

    def _find(self, name: str, source: Cursor) -> Path | None:
        name = self._macros.written_out(name).strip('"')
        places = [folder / file for folder in (self._folder, source.file.parent) for file in (f"{name}.tex", name)]
        return next((place for place in places if os.path.isfile(place)), None)

    def _include(self, name: str, source: Cursor, *, is_optional: bool = False) -> None:
        path = self._find(name, source)
        if path is not None and path.resolve() not in self._within:
            self._read(path)
        elif path is not None:
            chain = " → ".join(file.name for file in (*self._within, path) if isinstance(file, Path))
            raise source.error(f"{path.name} includes itself ({chain}): remove one of these inclusions")
        elif source.file.suffix == ".cls" and not re.search(r"\.(clo|cfg)$", name):
            self._run(UNSEEN_CLASS, source)
        elif not (is_optional or name in _DISTRIBUTED_INPUTS or source.file.suffix in _STYLES):
            if not self._conditionals.in_doubt:
                raise source.error(f"cannot find the included file {name!r} in {self._folder}: check its name")
            self.notes.append(f"{source.file}, line {source.line}: there is no file {name!r}, so it was not read.")

    def _read_style(self, name: str, source: Cursor) -> bool:
        """Read a class or a package once, and say whether it lies beside the manuscript."""
        if (path := self._find(name, source)) and path not in self.files:
            self.files.append(path)
            self._walk_program(Cursor(decode(read_bytes(path), path)[0], path), path.resolve(), is_opaque=False)
        return path is not None
