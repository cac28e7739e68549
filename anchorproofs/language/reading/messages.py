"""Errors that point at a place in the text, and that say what to write there."""

import re
import warnings
from collections.abc import Collection, Iterable, Iterator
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


class OnATree(Misplaced):
    """An error in what is said of a tree. No lesson takes its place, since a vertex may be named by any word."""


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


_PEOPLE = "people|persons|participants|agents|voters|individuals|players|stances"
EQUIVALENCE = "write an equivalence as two implications: `(A implies B) and (B implies A)`"
AGAINST_A_LAW = "an integral runs over dr. Against a law, write a mean: `E[U^2]`, `E[mu^2]` or `E[O^2]`"
CHANGING_STRENGTH = (
    'this is about a strength that changes with time. Give it with --schedule, as in --schedule "t/(t + 2)". '
    "The lemma may then define lam_t by that same formula, and say no more of it"
)
ANOTHER_RULE = (
    "this is about another rule, and a recursion cannot define one. Give the next outcome with --rule, as in "
    '--rule "lam*x + (1 - lam)*(U + V)/2", and leave it out of the lemma. With no --rule it is step(x, U, V)'
)
MORE_PEOPLE = (
    "this is about another number of people in a round. Give it with --people, as in --people 4: any even number "
    "from 2 to 10. A statement cannot range over that number, so check each in turn"
)
OWN_STRENGTHS = (
    "this is about people who have their own strengths: give --population mixed, and write lam_U and lam_V for the "
    "strengths of U and V, or lam_min and lam_max for the least and the greatest"
)
STRENGTH_IN_TIME = r"(lambda|λ|lam)_\{?[tn](?![A-Za-z])"
# The signs of a lemma about another model, each with the option that gives it.
OTHER_MODELS = {
    _word("trees?(?![(}])|graphs?|vertex|vertices|hypercubes?|circle|networks?|metric spaces?|geodesics?"): (
        "for a tree, give --population trees or one such tree, and write the lemma as a formula with dist(A, B). "
        "There is no option for graphs with a cycle, or for other metric spaces"
    ),
    _word(r"dimensions?|\w*dimensional|coordinates?|coordinatewise|plane|simplex|Euclidean|vectors?")
    + r"|(\{R\}|bb R|\\Real|\\R|ℝ|in R|(?<![\w}])(?<!\) \\in )\[0, ?1\]) ?\^ ?\{?[dkmn2-9]"
    + r"|(\\\||Vert) ?_\{?[12]|\\langle": (
        "there is no option for higher dimensions: the chain lives on [0, 1] or on a tree. Costs add over the "
        "coordinates of a product, so write each with `under`"
    ),
    rf"{STRENGTH_IN_TIME}|(lambda|λ|lam)\([tn]\)|"
    + _word(r"schedules?(?![(}])|anneal\w*|time.(varying|dependent|inhomogeneous)")
    + r"|(strength|anchoring|lambda|λ)\W+(\w+ ){0,3}((with|over|in) time|(each|every|by|to) round\b(?<!in each round))"
    + r"|(\$\\lambda\$|strength|anchoring|([Ii]f|[Ss]uppose) (lam|λ)) (is )?(in|de)creas\w+ (in|with) \W*t\b": (
        CHANGING_STRENGTH
    ),
    r"pi_\{\\lambda_[ij]": "an index cannot run over the strengths: write each outcome apart, as O(lam1) and O(lam2)",
    r"(lambda|λ|lam)_\{?[ijuv](?![A-Za-z])|"
    + _word(r"(own|individual|personal|random) (anchoring|strengths?)|heterogeneous(ly)?|stubborn"): (OWN_STRENGTHS),
    rf"(\b(three|four|five|six|seven|eight|nine|ten|more|[3-9]|[0-9][0-9]+|[kmnN])|2 ?[kmnl]|ell|ℓ)\W+({_PEOPLE})\b|"
    + _word("groups? of|committees?|panels?|group size|number of (people|participants|agents|voters)")
    + r"|(?<![A-Za-z])U\}?_\{?([3-9]|2 ?(\\ell|[kmnl])|\\ell|[km]\b)": MORE_PEOPLE,
    r"(^|\$|\\\[|\b(where|[Ll]et|[Ii]f|[Ss]uppose) )\s*[OX](_\{[tn] ?\+ ?1\}|') *&?(:?=|\\coloneqq)|"
    + _word(r"(update|mean|averag\w+|another|other|different|modified) rule|replaced by|instead of|nois[ey]")
    + r"|weighted median|(mean|average|midpoint) of the (two|three|stances)": ANOTHER_RULE,
    _word("(two|both|another|second|different|pair of) population(s| distributions)?")
    + r"|(?<![A-Za-z\\])G('(?!'*\()|_\{?[12]\b)|(theta|θ|\bb)_\{?[FH]\b|pi_\{[^{}]*, ?[FH]\}|tilde\W*G\b"
    + r"|populations \W*[A-Z]\W*(,|and)": (
        "a statement has one population. To compare two, take the laws mu and nu, and write each quantity under one: "
        "under(mu, theta) - under(nu, theta), or W1(O, under(mu, O))"
    ),
}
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
    _word(r"sufficiently|(large|small) enough|eventually|finitely many|[Ff]or (all )?(large|small)"): (
        "a statement cannot say 'for all large enough' or 'small enough': give the threshold, as in `for t >= 10`"
    ),
    _word(
        r"[Aa]lmost (surely|every|all)|[Ww]ith (high )?probability"
    ): "write the probability out, as in `P[O <= 1] = 1`",
    _word(r"(a|some|universal|absolute|positive) constant|constants"): (
        "a statement cannot say 'for some constant': write C for it, and `sharpen` finds the best one"
    ),
    _word("[Cc]ondition(ed|al|ally) on"): "put the condition in the bracket, as in `E[O_{t+1} | O_t = x]`",
    "unique stationary": "a statement cannot say that the stationary law is unique: leave that out, and write O for it",
    _word("exists?|[Ff]or some|[Tt]here (is|are)|unique|for at least one") + "|∃": (
        "a statement cannot say 'there exists'. Name the example, with --population or --set, or check the opposite "
        "statement and read its counterexample"
    ),
    _word("iff|only if|Leftrightarrow|Longleftrightarrow") + "|<=>|⇔|⟺": EQUIVALENCE,
    r"K ?= ?\\?(pi|mu|nu)|\\(stackrel|overset)\{(\\\w+\{)?d\}": "write W1(A, B) = 0 to say that two laws are equal",
    "Lipschitz": "write out that f is Lipschitz, as in `|f(x) - f(y)| <= |x - y|`",
    r"\\approx|≈|\\mathcal ?\{O\}|\\(Theta|Omega|lesssim|asymp|ll)(?![A-Za-z])": (
        "a statement has no approximate or asymptotic relation: write a constant C, and `sharpen` finds the best one"
    ),
    r"(?<![A-Za-z])d(\\,| )?(G|\\mu|\\nu|\\pi)(?![A-Za-z])": AGAINST_A_LAW,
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
def pointing(text: str, hidden: int = 0, spared: Collection[str] | None = ()) -> Iterator[None]:
    """Turn an error at an offset into a message that points there. It leaves out the first `hidden` characters.

    A lesson that the text calls for takes the place of the message, unless it is `spared`. With None, all are.
    """
    try:
        yield
    except Misplaced as error:
        lesson = None if spared is None or isinstance(error, OnATree) else _lesson(text, spared)
        message, at = lesson or (str(error), error.at)
        start = max(hidden, at - 60)
        line = "".join(c if c.isprintable() else " " for c in text[start : at + 60])
        raise InputError(f"{message}\n  {line}\n  {' ' * (at - start)}^") from None


def _lesson(text: str, spared: Collection[str]) -> tuple[str, int] | None:
    """The first of the lessons that the text calls for, and the offset that does so."""
    text = text[:10_000]
    # A backslash that Python has changed spoils any other reading.
    first, *others = _LESSONS.items()
    for pattern, lesson in (first, *OTHER_MODELS.items(), *others):
        if lesson not in spared and (match := re.search(pattern, text)):
            # The writer may have given the word a meaning, and then the fault is elsewhere.
            declaration = rf"\b(for|where|forall)\b.*{re.escape(match[0])}[\w ,()]*(=|<|>|\bin\b)"
            if not re.search(declaration, text):
                return lesson, match.start()
    return None
