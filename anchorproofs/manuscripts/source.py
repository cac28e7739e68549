"""A cursor over LaTeX source that reads commands and their arguments, and steps over comments."""

import re
from pathlib import Path

from anchorproofs.decoding import decode, read_bytes
from anchorproofs.errors import InputError

_COMMAND = re.compile(r"%[^\n]*|\\[{}]|\\([A-Za-z@]+|.)|([{}])", re.DOTALL)
_NESTING = re.compile(r"%[^\n]*|\\.|[{}\]]", re.DOTALL)
_COMMENT = re.compile(r"(\\.)|%[^\n]*\n?[ \t]*", re.DOTALL)
_STYLING = re.compile(
    r"\\(text(up|rm|bf|it|sc|sf|normal)|math(rm|bf)|bf(series)?|rm|upshape|normalfont|[mh]box|unhbox|voidb@x|relax"
    r"|protect|ensuremath)\b\s*|[{}$]"
)


class Cursor:
    """A place `at` in a text from `file`. `line` is that of the last command, or at first that of the text's start."""

    def __init__(self, text: str, file: Path, line: int = 1, outer: "Cursor | None" = None) -> None:
        self.file, self.is_style = file, file.suffix in (".cls", ".sty")
        self._text, self.line, self._outer = text, line, outer
        self.at = self.command_at = 0

    @classmethod
    def of(cls, file: Path) -> "Cursor":
        return cls(decode(read_bytes(file), file)[0], file)

    def inserted(self, text: str) -> "Cursor":
        """A cursor over a text that takes the place of the last command."""
        return Cursor(text, self.file, self.line, self)

    @property
    def rest(self) -> str:
        return self._text[self.at :]

    def raw(self, start: int, end: int | None = None) -> str:
        """The text between two values of `at`."""
        return self._text[start:end]

    def nesting(self) -> list["Cursor"]:
        """This cursor, and then each whose command it stands for."""
        return [self, *self._outer.nesting()] if self._outer else [self]

    def uncommented(self, start: int = 0, end: int | None = None, gap: str = "") -> str:
        """The text between two values of `at`, with the `gap` for each comment."""
        return _COMMENT.sub(lambda found: found[1] or gap, self._text[start:end])

    def between(self, opener: str, closer: str) -> "Cursor | None":
        """A cursor over the text between two marks, which may be comments."""
        before, mark, rest = self._text.partition(opener)
        return Cursor(rest.partition(closer)[0], self.file, self.line + before.count("\n")) if mark else None

    def placed(self, message: str) -> str:
        return f"{self.file}, line {self.line}: {message}"

    def error(self, message: str) -> InputError:
        return InputError(self.placed(message))

    def command(self) -> str | None:
        """The name of the next command, or the next brace, or None at the end."""
        while match := _COMMAND.search(self._text, self.at):
            self.at = match.end()
            if match.lastindex:
                self.line += self._text.count("\n", self.command_at, match.start())
                self.command_at = match.start()
                return match[match.lastindex]
        return None

    def take(self, pattern: str) -> str:
        """Step over whatever matches right at the cursor, comments or not, and return it."""
        match = re.compile(pattern).match(self._text, self.at)
        if match is None:
            return ""
        self.at = match.end()
        return match[0]

    def peek(self) -> str:
        """The next character, after any space and comments."""
        self.take(r"(?:\s+|%[^\n]*)*")
        return self._text[self.at : self.at + 1]

    def star(self) -> bool:
        """Whether a star follows. At the end of a macro's body it may stand after the macro."""
        if self._outer and not self.peek():
            return self._outer.star()
        return self.peek() == "*" and bool(self.take(r"\*"))

    def optional(self) -> str | None:
        """An argument in square brackets."""
        return _COMMENT.sub(r"\1", self._enclosed("]")).strip() if self.peek() == "[" else None

    def argument(self) -> str:
        """An argument in braces, or a single token."""
        return _COMMENT.sub(r"\1", self.passage()).strip()

    def passage(self) -> str:
        """An argument with its comments and spaces, so that its lines can still be counted."""
        return self._enclosed("}") if self.peek() == "{" else self.take(r"(?s)\\[A-Za-z@]+|\\.|[^}]")

    def next_keys(self) -> dict[str, str]:
        """The keys in brackets after \\begin, left unread. A bracket that opens the text, as [0, 1) does, has none."""
        start = self.at
        try:
            keys = self.optional() or ""
        except InputError:
            keys = ""
        self.at = start
        return {} if re.search(r"\\(label|end)\b", keys) else key_values(keys)

    def sees(self, pattern: re.Pattern[str]) -> bool:
        """Whether the pattern matches the text from the start of the last command."""
        return bool(pattern.match(self._text, self.command_at))

    def skip_environment(self, name: str) -> None:
        if not self.take(rf"(?s).*?\\end\s*\{{{re.escape(name)}\}}"):
            raise self.error(f"\\begin{{{name}}} is never ended: add \\end{{{name}}}")

    def skip_rest(self) -> None:
        self.at = len(self._text)

    def _enclosed(self, closer: str) -> str:
        start, depth = self.at + 1, 0
        for match in _NESTING.finditer(self._text, start):
            if match[0] == closer and depth == 0:
                self.at = match.end()
                return self._text[start : match.start()]
            depth += {"{": 1, "}": -1}.get(match[0], 0)
        raise self.error(f"an argument is never closed: add the missing {closer}")


def spliced(*texts: str) -> str:
    """The texts in a row, with a space where two letters would meet: they are not one word, or one command."""
    whole = ""
    for text in texts:
        whole += f" {text}" if whole[-1:].isalpha() and text[:1].isalpha() else text
    return whole


def key_values(options: str) -> dict[str, str]:
    """The keys of a text such as "name={A, B}, sibling=theorem". A key without a value has the empty one."""
    pairs = re.findall(r"([^,=\s][^,=]*)(?:=((?:\{[^}]*\}|[^,])*))?", options)
    return {key.strip(): value.strip().removeprefix("{").removesuffix("}") for key, value in pairs}


def plain_number(text: str) -> str | None:
    """A number as it prints, or None if that depends on a command."""
    text = " ".join(_STYLING.sub("", re.sub(r"~|\\ |\\nobreakspace", " ", text)).split())
    return text if text and "\\" not in text else None
