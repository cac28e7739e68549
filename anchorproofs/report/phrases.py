"""Lines of words and formulas, which each form of the report typesets in its own way.

A phrase is a list, and whoever typesets it puts a space between its items. So none can run into the next.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from anchorproofs.language.reading.population_text import has_groups
from anchorproofs.report import summary
from anchorproofs.report.summary import Entry

_BREAK = r" (?:[-+=<>]|\\le|\\ge|\\ne|\\Rightarrow) |(?<=,)\\ |\\ (?=\\text)"
_TOKEN = re.compile(r"\\left(?:\\[a-z]+|\\?.)|\\right(?:\\[a-z]+|\\?.)|[{}()]|" + _BREAK)
_WHERE = r"\ \text{where}\ "
_BOUNDS = {
    "lower step": "A lower bound one round later, if m is the present value of",
    "upper step": "An upper bound one round later, if m is the present value of",
    "upper": "An upper bound on",
    "lower limit": "A lower bound, as t → ∞, on",
    "upper limit": "An upper bound, as t → ∞, on",
}


@dataclass(frozen=True)
class Math:
    """LaTeX that is printed from a parsed tree, and so holds no text of a user's but names of letters."""

    latex: str

    @property
    def pieces(self) -> list[str]:
        """Cut before each outermost relation, sum or word, where a line may break."""
        cuts, depth = [0], 0
        for token in _TOKEN.finditer(self.latex):
            if token[0].endswith(" "):
                cuts += [token.start()] * (depth == 0)
            else:
                depth += 1 if token[0].startswith(("\\left", "{", "(")) else -1
        return [self.latex[start:end] for start, end in zip(cuts, [*cuts[1:], len(self.latex)], strict=True)]


Phrase = list[str | Math]


def statement(part: Entry) -> Phrase:
    """A Python function has no formula, and is stated in its own words."""
    return [Math(part["latex"]) if part["latex"] else part["statement"]]


def scope(part: Entry) -> Phrase:
    """The hypotheses that stand outside the statement."""
    fixed = " and ".join(f"{name} = {value}" for name, value in part["values"].items())
    population: Phrase = [f"for {summary.source_words(part['population'])}"] if part["reads_population"] else []
    if part.get("read_as_lam") and not has_groups(part["population"]):
        population.append("with one λ for everyone")
    return [*population, *_given(part), *[f"at {fixed}"] * bool(fixed)]


def in_brief(parts: list[Entry]) -> Iterator[tuple[list[Phrase], Phrase]]:
    """Runs of statements, each with the definitions and the hypotheses that its statements share."""

    def apart(part: Entry) -> tuple[Phrase, Phrase]:
        pieces = Math(part["latex"] or "").pieces
        cut = next((k for k, piece in enumerate(pieces) if piece.startswith(_WHERE)), None)
        if cut is None:
            return statement(part), scope(part)
        return [Math("".join(pieces[:cut]))], ["where", Math("".join(pieces[cut:]).removeprefix(_WHERE)), *scope(part)]

    for shared, run in groupby(map(apart, parts), key=lambda pair: pair[1]):
        yield [stated for stated, _ in run], shared


def quantity(derivation: Entry) -> Phrase:
    """What was derived, and for whom."""
    bound = [_BOUNDS[derivation["bound"]]] if derivation["bound"] else []
    if derivation.get("slope"):
        bound = ["The slope in x of"]
    population = f"for {summary.source_words(derivation['population'])}"
    return [*bound, Math(derivation["quantity"]["latex"]), population, *_given(derivation)]


def derived(derivation: Entry) -> Phrase:
    return [Math(derivation["derived"]["latex"]) if derivation["derived"] else "no closed form"]


def papers(derivation: Entry) -> Phrase:
    return [*["at most"] * (derivation["relation"] == "<="), Math(derivation["paper"]["latex"])]


def _given(entry: Entry) -> Phrase:
    return [item for k, latex in enumerate(entry["assume_latex"]) for item in ("and" if k else "given", Math(latex))]
