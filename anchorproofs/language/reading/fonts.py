r"""A font can make a letter another symbol: \mathbb{V} is no draw, and \mathcal{D} need not be the D beside it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from anchorproofs.errors import AssumptionWarning
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.variables import UNKNOWN_CONSTANT
from anchorproofs.language.reading.messages import Ambiguous, Misplaced

FONTS = (r"\mathrm", r"\mathsf", r"\mathbb", r"\mathbf", r"\mathit", r"\mathcal", r"\operatorname")
_ITALIC, _UPRIGHT = r"\mathit", r"\mathrm"
# The mean, the probability and the two sets of numbers are written in every font but the calligraphic one.
_IN_ANY_FONT = "EPNR"
# Two shapes of one Greek letter, which have one name in the language.
_VARIANTS = {r"\epsilon": r"\varepsilon", r"\theta": r"\vartheta", "ϵ": "ε"}
_VARIANTS |= {second: first for first, second in _VARIANTS.items()}


class Fonts:
    """The letters of one text. A font is dropped only from a letter that is the writer's own, and has no other font."""

    def __init__(self) -> None:
        self._font: str | None = _ITALIC
        self._seen: dict[str, str] = {}

    @contextmanager
    def set_in(self, command: str | None) -> Iterator[None]:
        """Letters have this command's font meanwhile. With None they stand in prose, where a font says nothing."""
        outer = self._font
        self._font = command if command is None or command.startswith(r"\math") else _UPRIGHT
        try:
            yield
        finally:
            self._font = outer

    def note(self, text: str, at: int) -> None:
        """Refuse a piece of the text if its font or its shape might make it another symbol."""
        if text in _VARIANTS and text not in self._seen:
            self._seen[text] = _ITALIC
            if _VARIANTS[text] in self._seen:
                note = f"{_VARIANTS[text]} and {text} are read as one symbol. For two, take another letter"
                warnings.warn(note, AssumptionWarning, stacklevel=2)
        if text == "1" and self._font not in (None, _ITALIC, _UPRIGHT):
            raise Misplaced("this may be an indicator: for the number, write 1 in no font", at)
        if self._font is None or not re.match("[A-Za-z](_|$)", text):
            return
        letter = text[0]
        if letter in _IN_ANY_FONT and self._font != r"\mathcal":
            return
        shown = letter if self._font == _ITALIC else f"{self._font}{{{letter}}}"
        if self._font != _ITALIC and letter in (*BUILTINS, UNKNOWN_CONSTANT):
            other = "Var[...], for a variance" if letter == "V" else f"a name of your own, if {shown} is another symbol"
            raise Ambiguous(f"{letter} in no font, for the language's {letter}", other, at)
        if self._seen.setdefault(letter, self._font) != self._font:
            raise Ambiguous(f"{shown} throughout, for one symbol", "another letter, for two", at)
