"""Errors that point at a place in the text, and that say what to write there."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from anchorproofs.errors import AssumptionWarning, InputError
from anchorproofs.language.core.tree import Node
from anchorproofs.language.printing.text import to_text


class Misplaced(InputError):
    """An error at an offset in the text. `pointing` adds the line that points at it."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message)
        self.at = at


class Ambiguous(Misplaced):
    """The refusal of a text that has two readings. Each is a tree, or is described in words."""

    def __init__(self, first: Node | str, second: Node | str, at: int) -> None:
        first, second = (to_text(reading) if isinstance(reading, Node) else reading for reading in (first, second))
        super().__init__(f"this can be read in two ways. Write one of them:\n    {first}\n    {second}\nhere:", at)


def warn(note: str) -> None:
    """Tell the writer of a reading that may not be the one meant."""
    warnings.warn(note, AssumptionWarning, stacklevel=3)


def _word(pattern: str) -> str:
    return rf"(?<![A-Za-z_])(?:{pattern})(?![A-Za-z])"


# What the language cannot say, each with the nearest thing that it can. They are looked for only in a text that fails.
_LESSONS = {
    r"\t(heta|imes|ext|frac|au)|\f(rac|orall)|\x08(eta|ig|egin)|\r(ight|ceil|floor|vert)|\var|\abs|\alpha|\neq": (
        'Python has changed a backslash and the letter after it: write LaTeX in a raw string, r"..."'
    ),
    r"\\(input|include|def|let|write|openout|catcode|csname|(re)?newcommand|usepackage)(?![A-Za-z])": (
        "LaTeX is only read as a formula, and nothing is included, defined or run: define a name with `where m = ...`"
    ),
    _word(r"d ?/ ?d ?\\?[^\W\d]+|partial|diff|derivative|nabla")
    + r"|∂|\\frac ?\{(d|\\mathrm ?\{d\})[^{}]*\} ?\{(d|\\mathrm)"
    r"|[\w}](\'+|′|\^\{?\\prime\}?) ?\(": (
        "a statement cannot take a derivative. For its sign write `e is increasing in lam`, `decreasing`, `convex` or "
        "`concave`. For a bound on it compare two points. `anchorproofs derive --slope lam` gives its formula"
    ),
    _word("lim|limit|limsup|liminf|converges|tends") + r"|\\to(?![A-Za-z])|\\rightarrow|→|->": (
        "a statement cannot take a limit. As t grows, write the stationary outcome O. Otherwise state a rate, as in "
        "`|E[X(t, x)] - E[O]| <= ((1 + lam)/2)^t`, or let `sharpen` find C in `distortion - 1 <= C*(1 - lam)`. "
        "For an implication write `implies`"
    ),
    _word("tau|hitting|hit|t_hit|T_hit|first_passage|stopping")
    + r"|τ|(inf|min) ?(\\left)?\\?\{ ?[tn]\b[^,{}]*(:|\||\\mid)": (
        "a statement cannot speak of a hitting time. It can give the chance of being past a level after t rounds, "
        "`P[X(t, x) >= z]`, and the mixing time `t_mix(eps)`"
    ),
    _word(r"sup|supremum|infimum|argmin|argmax|(min|max|inf)(\\limits)?(?=_)|(min|max) over|inf(?= ?\()")
    + r"|\\inf(?!ty)": (
        "a statement cannot take a supremum or an infimum. A free variable means 'for all', so write `e <= c` for "
        "`sup e <= c`. The least cost is `SC(median)`, the worst start's distance is `d_mix(t)`, and `sharpen` finds "
        "the supremum in `e <= C`"
    ),
    _word("exists|for some") + "|∃": (
        "a statement cannot say 'there exists'. Name the example, with --population or --set, or check the opposite "
        "statement and read its counterexample"
    ),
    _word("iff|only if|Leftrightarrow|Longleftrightarrow") + "|<=>|⇔|⟺": (
        "write an equivalence as two implications: `(A implies B) and (B implies A)`"
    ),
    r"\\ind(?![A-Za-z])|\\math(bb|bf|bbm|ds) ?\{?1|indicator|𝟙": (
        "a statement has no indicator: write `P[B]` for its mean, and `E[A | B]*P[B]` for the mean of A on the event B"
    ),
    r"\\sim(?![A-Za-z])|\\stackrel|∼|\w ~ \w": (
        "laws are not declared: U and V are drawn from the population, O from the stationary law, and mu and nu from "
        "any law"
    ),
    r"\\approx|≈|\\mathcal ?\{O\}|\\(Theta|Omega|lesssim|asymp|ll)(?![A-Za-z])": (
        "a statement has no approximate or asymptotic relation: write a constant C, and `sharpen` finds the best one"
    ),
    r"(?<![A-Za-z])d(\\,| )?(G|\\mu|\\nu|\\pi)(?![A-Za-z])": (
        "an integral runs over dr. Against a law, write a mean: `E[U^2]`, `E[mu^2]` or `E[O^2]`"
    ),
    _word("increases|decreases")
    + r"|(creasing|convex|concave)\b.* in \S+ (on|in)\b|\band (in|de|con)(creasing|vex|cave)": (
        "write each shape in full, and its range after `for`: `e is increasing in lam for lam in [0, 1/2]`"
    ),
    r"\\[lc]?dots|\.\.\.": "a list cannot be left unfinished: write `k in N`, `1 <= k <= n`, or a sum",
    r"\\(wedge|vee)(?![A-Za-z])|[∧∨]": "write `min(a, b)` or `max(a, b)` for numbers, and `and` or `or` for conditions",
}


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """`; did you mean ...?` if a known word is close to this one, and nothing otherwise."""
    names = sorted(known)
    close = [name for name in names if name.lower() == word.lower()] or get_close_matches(word, names, 1, likeness)
    return f"; did you mean {close[0]}?" if close else ""


@contextmanager
def pointing(text: str, hidden: int = 0) -> Iterator[None]:
    """Turn an error at an offset into a message that points there. It leaves out the first `hidden` characters."""
    try:
        yield
    except Misplaced as error:
        message, at = _lesson(text) or (str(error), error.at)
        start = max(hidden, at - 60)
        line = "".join(c if c.isprintable() else " " for c in text[start : at + 60])
        raise InputError(f"{message}\n  {line}\n  {' ' * (at - start)}^") from None


def _lesson(text: str) -> tuple[str, int] | None:
    """The first of the lessons that the text calls for, and the offset that does so."""
    text = text[:10_000]
    for pattern, lesson in _LESSONS.items():
        if match := re.search(pattern, text):
            # The writer may have given the word a meaning, and then the fault is elsewhere.
            declaration = rf"\b(for|where|forall)\b.*{re.escape(match[0])}[\w ,()]*(=|<|>|\bin\b)"
            if not re.search(declaration, text):
                return lesson, match.start()
    return None
