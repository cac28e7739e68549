"""A draft's own macros, written out in a statement.

Expansion only replaces text, as TeX would. A macro that computes, tests or defines is refused by name, and only where a
statement uses it.
"""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar, cast

from anchorproofs.decoding import read_bytes
from anchorproofs.errors import InputError
from anchorproofs.language.reading.latex_reader import KNOWN_COMMANDS
from anchorproofs.manuscripts.macros import Macro
from anchorproofs.manuscripts.source import Cursor, spliced

PreambleLike = str | os.PathLike[str]
Text = TypeVar("Text")

_MOST_EXPANSIONS, _LONGEST_TEXT, _LONGEST_PREAMBLE = 2_000, 20_000, 2_000_000
_TOO_LONG = (
    f"it grows past the limit of {_MOST_EXPANSIONS:,} macros or {_LONGEST_TEXT:,} characters, "
    "as a macro that uses itself does"
)
# Styles redefine these to adjust the layout. They keep their meaning.
_STRUCTURE = re.compile(r"begin|end|label|tag|notag|nonumber|item|left|right|[][()\\]")
# Each of these takes a macro that stands in the place of an argument as that whole argument.
_ARGUMENTS = re.compile(r"(\w*(?:frac|binom))|sqrt|abs|(?:wide)?tilde|math\w+|operatorname|text\w*")
# Wrappers that only set spaces, and the old way to choose a font.
_WRAPPER = re.compile(r"\\(?:ensuremath|mathop|mathrel|mathbin|mathopen|mathclose|mathord)(?![A-Za-z])")
_UNSEEN = re.compile(r"\\(?:xspace|relax|protect)(?![A-Za-z])")
_OLD_FONT = re.compile(r"\{\s*\\(rm|bf|sf|it|cal)\s+(\w+)\s*\}")
_BRACED_SYMBOL = re.compile(
    r"\s*\{((?:\\(?:math\w+|operatorname)(?:\s+\w|\s*\{\w+\})|\\[A-Za-z]+|[A-Za-z])(?:_(?:\\[A-Za-z]+|\w|\{[^{}]*\}))?)\}\s*"
)
_COMMAND = re.compile(r"\\(?:[A-Za-z@]+|.)")


@dataclass(frozen=True)
class Preamble:
    """The macros of the LaTeX file `path`. One that has several `meanings` changes within the document."""

    path: Path
    meanings: Mapping[str, list[Macro]]

    def expanded(self, text: str) -> str:
        """The text with every macro of the draft written out."""
        if len(text) > _LONGEST_TEXT:
            return text  # The reader refuses it for its length.
        done, source, count, outermost, unread = "", Cursor(text, self.path), 0, "", len(text)
        while (name := source.command()) is not None:
            if name not in self.meanings or _STRUCTURE.fullmatch(name):
                if takes := _ARGUMENTS.fullmatch(name):
                    source = self._with_braced_arguments(source, 2 if takes[1] else 1)
                continue
            # What is past this command in the user's own text is never longer than it was at the last such command.
            if len(source.rest) < unread:
                outermost = name
            done += source.raw(0, source.command_at)
            try:
                macro, body = self._applied(name, source)
                count += 1
                if count > _MOST_EXPANSIONS or len(done) + len(body) > _LONGEST_TEXT:
                    raise InputError(_TOO_LONG)
            except InputError as error:
                inner = "" if name == outermost else f"it uses \\{name}, and "
                cause = f"{inner}{str(error).removeprefix(source.placed(''))}"
                raise InputError(f"\\{outermost} of {self.path} cannot be expanded: {cause}. Write it out") from None
            if (symbol := _BRACED_SYMBOL.fullmatch(body)) and not done.rstrip().endswith(("^", "_")):
                body = symbol[1]
            unread = min(unread, len(source.rest))
            # An alias of one of LaTeX's own commands means that command, whatever the draft makes of its name later.
            done, body = (spliced(done, body), "") if macro.is_alias else (done, body)
            rest = spliced(body, source.rest)
            done = spliced(done, rest).removesuffix(rest)
            source = Cursor(rest, self.path)
        written = done + source.raw(0)
        # The text is still LaTeX if its last command has gone.
        return written if not count or "\\" in written or "$" in written else rf"{written}\!"

    def _with_braced_arguments(self, source: Cursor, count: int) -> Cursor:
        r"""The cursor, with braces around each of the next arguments that is a bare macro, as in \frac\gap2."""
        start, text = source.at, source.raw(0, source.at)
        try:
            for _ in range(count):
                at, argument = source.at, source.passage()
                is_a_macro = source.raw(at, source.at).strip() == argument and argument[1:] in self.meanings
                text += f"{{{argument}}}" if is_a_macro else source.raw(at, source.at)
            source = Cursor(text + source.rest, self.path)
        except InputError:
            pass  # The reader points at the brace that is never closed.
        source.at = start
        return source

    def _applied(self, name: str, source: Cursor) -> tuple[Macro, str]:
        """The macro of this name, and what it makes of the arguments at the cursor."""
        macro, *others = self.meanings[name]
        if others:
            raise InputError("it is redefined within the document, so it has several meanings")
        if macro.is_opaque and not macro.is_alias:
            raise InputError("it is no plain replacement of text, or only TeX can tell which definition holds")
        body = self._plain(macro.body)
        for command in _COMMAND.findall(body):
            if command not in KNOWN_COMMANDS and (macro.is_alias or command[1:] not in self.meanings):
                raise InputError(f"it uses {command}, which is not read")
        values = macro.arguments(source)
        if any(value is None or value in ("$", "&") for value in values):
            raise InputError("an argument is missing")
        if sum(body.count(f"#{place}") * len(value or "") for place, value in enumerate(values, 1)) > _LONGEST_TEXT:
            raise InputError(_TOO_LONG)
        # No command of the body may run into a letter of an argument, or the reverse.
        filled = Macro(re.sub(r"\\[A-Za-z]+(?=#)|#\d(?=[A-Za-z#])", r"\g<0> ", body)).filled(values)
        # Neither braces that only end a command, nor a subscript that was left empty, show on the page.
        source.take("" if values else r"\{\}")
        return macro, re.sub(r"(?<!\\)[_^]\s*\{\s*\}", " ", filled)

    def _plain(self, body: str) -> str:
        """A macro's body without what only adjusts its spacing."""
        body = _OLD_FONT.sub(r"\\math\1{\2}", _UNSEEN.sub(" ", body)).replace(r"\vcentcolon", ":")
        while wrapper := _WRAPPER.search(body):
            source = Cursor(body[wrapper.end() :], self.path)
            inside = source.passage()
            # All but \ensuremath make a group, which matters unless it holds one symbol.
            is_a_group = "ensure" not in wrapper[0] and re.search(r"[^\s{(].*[-+/]|[-+/].*[^\s})]", inside)
            body = spliced(body[: wrapper.start()], f"{{{inside}}}" if is_a_group else inside, source.rest)
        return re.sub(r"\\m(left|right)(?![A-Za-z])", r"\\\1", body)


# Each preamble that has been read, with the content that its files had.
_read: dict[Path, tuple[Preamble, dict[Path, bytes]]] = {}


def read_preamble(given: PreambleLike) -> Preamble:
    """The macros of a LaTeX file, of those that it inputs, and of the styles beside it."""
    from anchorproofs.manuscripts.document import Document

    if not isinstance(given, str | os.PathLike):
        raise InputError(f"preamble must be the path of a LaTeX file, not {given!r}")
    if isinstance(given, str) and re.search(r"\\(def\\|\w+\*?\{)|[\n\0]", given):
        raise InputError("preamble takes the path of a LaTeX file, and not its text: save the macros in a file")
    path = Path(given).absolute()
    if path.suffix.lower() in (".pdf", ".aux"):
        raise InputError(f"{given} is LaTeX's output: give the .tex or .sty file that defines the macros")
    preamble, contents = _read.get(path, (None, {}))
    if preamble is None or not all(file.is_file() and read_bytes(file) == was for file, was in contents.items()):
        document = Document(Path(given), _LONGEST_PREAMBLE)
        preamble = Preamble(Path(given), document.meanings)
        _read[path] = preamble, {file.absolute(): read_bytes(file) for file in document.files}
    return preamble


def written_out(text: Text, preamble: PreambleLike | None) -> Text:
    """A text, or each of a list of texts, with the macros of the `preamble` written out. Anything else stays."""
    if preamble is None:
        return text
    if isinstance(text, list | tuple):
        return cast(Text, [written_out(each, preamble) for each in text])
    return cast(Text, read_preamble(preamble).expanded(text)) if isinstance(text, str) else text
