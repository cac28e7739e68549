"""A walk through a LaTeX document's files and macros, which hands each command to the part that knows it.

It is not TeX. What it does not understand is read in doubt: a statement there is still found, but a counter that
changes there has no value, and only the .aux file can give its numbers. A statement that the walk steps over is
named, and so is a file of statements that it does not open.
"""

import math
import os
import re
from pathlib import Path

from anchorproofs.errors import InputError
from anchorproofs.manuscripts.counters import Counters
from anchorproofs.manuscripts.environments import OTHER_DECLARATION, USUAL_KINDS, Environments, Statement
from anchorproofs.manuscripts.files import PACKAGES, PRELUDE, UNSEEN_CLASS, SearchPath, class_preamble
from anchorproofs.manuscripts.macros import Macro, Scopes, follow_conditional, follow_definition
from anchorproofs.manuscripts.source import Cursor, key_values

_LEVELS = ("chapter", "section", "subsection", "subsubsection")
_RESET = re.compile(r"\\setcounter\{\w+\}\{0\}")
# A macro that leads to none of these cannot change a number.
_STRUCTURE = re.compile(
    r"(begin|end)(group)?|\w*label|input|include|subfile\w*|(sub)?(import|\w+from)|ExecuteMetaData|InputIfFileExists"
    r"|chapter|(sub)*section|g?def|let|(re)?newcommand|(re)?newenvironment|\w*(new|declare)\w*theorem\w*|\w+counter"
    r"|\w+with(in|out)|@\w+reset|set(toggle|bool\w*)"
    r"|(?!if).+(true|false)"
)
# These typeset the braces after them once, in place. Any other command may drop, move or repeat them.
_TYPESETTING = re.compile(r"\w*(box|color|skip|page|indent|space)|text\w\w|emph|added|par|item|maketitle|\W")
# An opening brace in the same paragraph, after any options, or after the "\i in" of \foreach.
_ARGUMENT_START = r"\*?(?:(?!\n\s*\n)\s|%.*|\[[^\]{}\\]*\]|\\\w+ in\b)*+\{"
# Packages name their commands for labels alike, as in \thlabel and \zlabel.
_OTHER_LABEL = re.compile(r"\\(?!line)[a-z]+label\s*\{[^\s{}$\\]+\}")
# The heading of a statement that is set by hand, as in \textbf{Lemma 2.}, and not one that refers to another.
_HEADING = re.compile(
    r"\\(textbf|textsc|bf|bfseries|(sub)?paragraph|proclaim)\*?[\s{]+(Main )?"
    rf"({'|'.join(USUAL_KINDS.values())})\b(?![\s~]*\\\w*ref)"
)
_DISTRIBUTED_INPUTS = frozenset({"glyphtounicode", "epsf", "xy", "xypic", "pdfcolor", "amssym", "amssym.def"})
_DEEPEST_NESTING = 60
_MOST_EXPANSIONS, _MOST_INPUTS = 100_000, 5_000


class Document:
    """The `environments` of the document whose main file is `path`, with the `files` that were read for them.

    It is refused if those files have more than `most_characters` in all.
    """

    def __init__(self, path: Path, most_characters: float = math.inf) -> None:
        self._most_characters, self._characters = most_characters, 0
        self.files: list[Path] = []
        self.notes: list[str] = []
        self.skipped: list[str] = []  # the statements that are written but not typeset, each with its place
        self._scopes = Scopes()
        self._search = SearchPath(path.parent, self._scopes)
        self._counters = Counters(self._scopes)
        self.environments = Environments(self._scopes, self._counters)
        self._declared = self.environments.declared
        self._within: list[Path | str] = []  # the files and macros that are being read
        self._programs: set[Path | str] = set()  # the styles and opaque macros read since the outermost one began
        self._in_preamble = self._has_begun = False
        self._expansions = 0
        self._beginnings: dict[Statement, tuple[dict[Cursor, int], int]] = {}  # where each began, and the files by then
        self._walk(Cursor(PRELUDE, path))
        self._prelude = dict(self._scopes.macros)
        self._read(Cursor.of(path))
        self._refuse_if_too_large()  # A refusal inside a style has been taken for a note.
        self._name_unread_files()

    @property
    def meanings(self) -> dict[str, list[Macro]]:
        """The document's own macros, each with the meanings that it has once the preamble has ended."""
        meanings: dict[str, list[Macro]] = {}
        for name, macro in self._scopes.history if self._has_begun else self._scopes.macros.items():
            if macro is not self._prelude.get(name) and macro not in meanings.setdefault(name, []):
                meanings[name].append(macro)
        return meanings

    def _read(self, source: Cursor) -> None:
        self._walk(self._counted(source), source.file.resolve())

    def _counted(self, source: Cursor) -> Cursor:
        """The cursor over a file that is about to be read, once that is noted."""
        self.files.append(source.file)
        self._characters += len(source.rest)
        self._refuse_if_too_large()
        return source

    def _refuse_if_too_large(self) -> None:
        if len(self.files) > _MOST_INPUTS:
            raise InputError(f"{self.files[0]} inputs files over {_MOST_INPUTS:,} times: look for one that repeats")
        if self._characters > self._most_characters:
            advice = "give only the file that defines the macros"
            raise InputError(f"{self.files[0]} and its inputs have over {self._most_characters:,} characters: {advice}")

    def _name_unread_files(self) -> None:
        for file in dict.fromkeys(self.files):
            for other in self._search.named_in(Cursor.of(file), self.files):
                if self.environments.written_in(Cursor.of(other).uncommented()):
                    self.notes.append(f"{other} holds statements and is named in {file}, but was not read.")

    def _walk(self, source: Cursor, origin: Path | str = "") -> None:
        self._expansions += 1
        if len(self._within) > _DEEPEST_NESTING or self._expansions > _MOST_EXPANSIONS:
            raise source.error("macros or files nest without end here: look for a macro that uses itself")
        self._within.append(origin)
        while (name := source.command()) is not None:
            start, place, known = source.at, f"{source.file}:{source.line}", self._statements_met
            if source.sees(_HEADING) and not (source.is_style or self.environments.in_theorem):
                self.notes.append(source.placed("a statement seems to be set by hand, and is not listed."))
            if follow_definition(name, source, self._scopes):
                continue
            if not (
                self._structure(name, source)
                or self._inclusion(name, source)
                or self.environments.follow_declaration(name, source)
                or self._counters.follow(name, source)
                or follow_conditional(name, source, self._scopes)
                or self._expand(name, source)
                or _TYPESETTING.fullmatch(name)
            ):
                self._enter_argument(source, is_branch=name.lower().lstrip("@").startswith("if"))
            if source.at > start and not source.is_style:
                self._name_skipped(source.uncommented(start, source.at), known, place)
        self._within.pop()

    @property
    def _statements_met(self) -> int:
        return len(self.environments.theorems) + len(self.skipped)

    def _name_skipped(self, text: str, known: int, place: str) -> None:
        """Name the statements that a command took up with this text and never ran. `known` had been met before it."""
        written = self.environments.written_in(text) if "\\begin" in text else []
        lost = len(written) - (self._statements_met - known)
        written.sort(key=lambda statement: statement[1] in self.environments.labels)
        self.skipped += [f"{label or name} (after {place})" for name, label in written[: max(lost, 0)]]

    def _walk_program(self, source: Cursor, origin: Path | str) -> None:
        """Walk a class, a package or an opaque macro. That it cannot be followed is no fault of the manuscript."""
        scopes, depth, is_outermost = self._scopes, len(self._within), not self._programs
        self._programs.add(origin)
        outer, branches = set(scopes.open), scopes.branches
        scopes.enter("program", is_obscure=isinstance(origin, str) or scopes.in_doubt, is_group=False)
        scopes.branches = []
        try:
            self._walk(source, origin)
        except InputError as error:
            self.notes.append(f"{source.file} was read only in part, so counting stops there ({error}).")
            scopes.enter("unread", is_obscure=True, is_group=False)
        for scope in set(scopes.open) - outer:
            if scope.name in ("program", "{"):  # tricks of TeX can leave braces open
                scopes.leave(scope.name)
        scopes.branches = branches
        del self._within[depth:]
        if is_outermost:
            self._programs.clear()

    def _expand(self, name: str, source: Cursor) -> bool:
        """Follow a macro as far as it can change a number, and say whether that took its arguments."""
        # Once shows what an opaque macro may do, and an undecided branch may be what ends a macro's use of itself.
        is_repeat = name in self._programs or (name in self._within and self._scopes.in_doubt)
        macro = self._scopes.macros.get(name)
        if is_repeat or macro is None:
            return False
        matters = self._matters(macro.body)
        if macro.is_opaque and matters:
            self._walk_program(source.inserted(macro.body), name)
        if macro.is_opaque or not (matters or (macro.parameters and source.peek() in "{[")):
            return False
        text = macro.applied(source)
        if self._matters(text):
            self._walk(source.inserted(text), name)
        return True

    def _matters(self, text: str) -> bool:
        """Whether a text may hold a statement or change a number."""
        patterns, names = (_STRUCTURE, OTHER_DECLARATION), self._scopes.reached(text)
        is_structure = any(pattern.fullmatch(name) for pattern in patterns for name in names)
        return is_structure or not names.isdisjoint(self._declared) or bool(_HEADING.search(text))

    def _enter_argument(self, source: Cursor, *, is_branch: bool) -> None:
        if source.take(_ARGUMENT_START):
            self._scopes.enter("{", is_obscure=True, is_branch=is_branch, is_group=False)

    def _choose(self, source: Cursor, is_first: bool) -> bool:
        """Walk one of the two arguments at the cursor, with its own line numbers."""
        first, second = source.passage(), source.passage()
        self._walk(source.inserted(first if is_first else "\n" * first.count("\n") + second))
        return True

    def _structure(self, name: str, source: Cursor) -> bool:
        """Follow the command just read, if it concerns groups, environments, labels or sections, and say if it did."""
        match name:
            case "verb" | "lstinline" | "url" | "href":
                source.take(r"\*?(?:\[[^\]]*\])?(?:\{[^}]*\}|([^\s}\\]).*?\1)")
            case "{" | "begingroup":  # braces in the preamble are most often the argument of a hook
                is_obscure = self._in_preamble and name == "{"
                self._scopes.enter(name, is_obscure=is_obscure, is_group=not (is_obscure or source.is_style))
            case "}" | "endgroup":
                group = self._scopes.leave("{" if name == "}" else "begingroup")
                if group and group.is_obscure:
                    self._enter_argument(source, is_branch=group.is_branch)
            case "iftoggle" | "nottoggle" | "ifbool" | "notbool" | "ifthenelse":
                tested = re.sub(r"^\\boolean\s*\{(\w+)\}$", r"\1", source.argument())
                value = self._scopes.switch(f"toggle {tested}" if name.endswith("toggle") else tested)
                return value is not None and self._choose(source, value != name.startswith("not"))
            case "begin" | "end" | "label" | "[" | "]" | "footnote" if source.is_style:
                pass
            case "begin" | "[":
                self._begin(source.argument() if name == "begin" else "displaymath", source)
            case "end" | "]":
                self._end(source.argument() if name == "end" else "displaymath", source)
            case "footnote":
                source.optional()
                self._walk(source.inserted(rf"\begin{{footnote}}\BODY{{{source.passage()}}}\end{{footnote}}"))
            case "label":
                source.optional()
                self.environments.label(self._scopes.written_out(source.argument()))
            case _ if source.sees(_OTHER_LABEL) and name not in self._scopes.macros:
                self.environments.label(source.argument())
            case _ if self._in_preamble:  # what follows is named there, as in \titleformat{\section}, but not run
                return name == "appendix" or name in _LEVELS
            case _ if name in _LEVELS:  # a class or an author may redefine it, but only added resets matter
                self._walk(source.inserted("".join(_RESET.findall(self._scopes.written_out(rf"\{name}")))))
                depth = self._counters.named["secnumdepth"].value
                is_numbered = name != "chapter" or self._scopes.switch("@mainmatter")
                if not source.star() and is_numbered is not False:
                    self._counters.step(name, is_known=bool(is_numbered) and _LEVELS.index(name) <= (depth or 0))
            case _ if name in self._declared and name not in self._scopes.macros and source.peek() != "}":
                self._begin(name, source)  # \lemma and \endlemma are what \begin and \end run
            case _ if name.startswith("end") and name[3:] in self._declared:
                self._close(name[3:], source)
            case _:
                return False
        return True

    def _begin(self, name: str, source: Cursor) -> None:
        if name == "document":
            if not self._has_begun:
                self._scopes.history = list(self._scopes.macros.items())
            self._in_preamble, self._has_begun = False, True
        elif self.environments.is_unread(name):
            source.skip_environment(name)
        else:
            keys = source.next_keys()
            starts = {cursor: cursor.command_at for cursor in source.nesting()}
            self._beginnings[self.environments.begin(name, source)] = starts, len(self.files)
            if name not in self._declared and name != "footnote":
                self._expand(name, source)
            self.environments.label_by_key(keys)  # after the definition, which may have begun a theorem

    def _end(self, name: str, source: Cursor) -> None:
        if name != "document":
            self._expand(f"end{name}", source)
            self._close(name, source)
        elif not self._scopes.in_doubt:
            source.skip_rest()

    def _close(self, name: str, source: Cursor) -> None:
        """End an environment, and keep the text of each statement that ends with it, with the macros that it uses."""
        for use in self.environments.ending_with(name):
            starts, files = self._beginnings.pop(use)
            # A macro may hold the beginning or the end. The text is that of the innermost cursor that saw both.
            shared = next((cursor for cursor in source.nesting() if cursor in starts), None)
            if shared and (use.label or use in self.environments.theorems):
                included = (Cursor.of(file).raw(0) for file in self.files[files:])
                use.text = "\n".join([shared.raw(starts[shared], shared.at), *included])
                macros = self._scopes.macros
                used = sorted(self._scopes.depended_on(Cursor(use.text, source.file).uncommented(gap=" ")))
                use.macros = {name: macros[name] for name in used if macros[name] is not self._prelude.get(name)}
        self.environments.end(name)

    def _inclusion(self, name: str, source: Cursor) -> bool:
        """Follow the command just read, if it concerns files, and say whether that took all its arguments."""
        match name:
            case "input" | "include" | "InputIfFileExists":
                file = source.argument() if source.peek() == "{" else source.take(r"[^\s%\\{}]+")
                self._include(file, source, is_optional=name == "InputIfFileExists")
                return name != "InputIfFileExists"
            case "IfFileExists":
                return self._search.find(source.argument(), source) is not None and self._choose(source, True)
            case "import" | "subimport" | "inputfrom" | "subinputfrom" | "includefrom" | "subincludefrom":
                source.star()
                with self._search.importing(source.argument(), is_relative=name.startswith("sub")) as folder:
                    self._include(os.path.join(folder, source.argument()), source)
            case "subfile" | "subfileinclude":
                part = Path(self._scopes.written_out(source.argument()))
                with self._search.importing(str(part.parent), is_relative=True) as folder:
                    self._include(os.path.join(folder, part.name), source)
            case "input@path" if source.peek() == "{":  # as in \g@addto@macro\input@path{{parts/}}
                self._search.extend(source.argument())
            case "ExecuteMetaData":
                self._include_tagged(source.optional() or self.files[0].name, source.argument(), source)
            case "usepackage" | "RequirePackage" | "RequirePackageWithOptions":
                source.optional()
                for package in map(str.strip, source.argument().split(",")):
                    self._load(f"{package}.sty", source, PACKAGES.get(package))
            case "documentclass" | "LoadClass" | "LoadClassWithOptions" if not self._has_begun:
                self._in_preamble, options, file = True, key_values(source.optional() or ""), source.argument()
                self._load(f"{file}.cls", source, class_preamble(Path(file).name, options))
            case "endinput" if not self._scopes.in_doubt:
                source.skip_rest()
            case _:
                return False
        return True

    def _include_tagged(self, name: str, tag: str, source: Cursor) -> None:
        """Read the part of a file between two comments, as catchfilebetweentags does."""
        path, tag = self._search.find(name, source), self._scopes.written_out(tag)
        part = Cursor.of(path).between(f"%<*{tag}>", f"%</{tag}>") if path else None
        if part:
            self._walk(self._counted(part))
        else:
            self.notes.append(source.placed(f"the part {tag!r} of {name!r} was not found."))

    def _include(self, name: str, source: Cursor, *, is_optional: bool = False) -> None:
        path = self._search.find(name, source)
        if path is not None and path.resolve() not in self._within:
            self._read(Cursor.of(path))
        elif path is not None:
            chain = " → ".join(file.name for file in (*self._within, path) if isinstance(file, Path))
            raise source.error(f"{path.name} includes itself ({chain}): remove one of these inclusions")
        elif source.file.suffix == ".cls" and not (is_optional or re.search(r"\.(clo|cfg|sty)$", name)):
            self._walk(source.inserted(UNSEEN_CLASS))
        elif not (is_optional or name in _DISTRIBUTED_INPUTS or source.is_style):
            if not self._scopes.in_doubt:
                raise source.error(f"cannot find the included file {name!r} in {self._search.folder}: check its name")
            self.notes.append(source.placed(f"there is no file {name!r}, so it was not read."))

    def _load(self, name: str, source: Cursor, known: str | None) -> None:
        """Read a class or a package, once, if it lies beside the manuscript and what it does is not `known`."""
        if known is not None:
            self._walk(source.inserted(known))
        elif (path := self._search.find(name, source)) is None:
            self._walk(source.inserted(UNSEEN_CLASS if name.endswith(".cls") else ""))
        elif path not in self.files:
            self._walk_program(self._counted(Cursor.of(path)), path.resolve())
