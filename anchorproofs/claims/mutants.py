"""Nearby false versions of a statement, and wrong versions of the model."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_UP, Context
from fractions import Fraction
from typing import Any

from anchorproofs.chains.update import Median, Person, Rule
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Comparison
from anchorproofs.language.core.rewriting import NEGATED, negated
from anchorproofs.language.core.tree import Arithmetic, Compare, Logic, Node, Number
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.real import ZERO, fraction
from anchorproofs.verdicts.conjecture import Conjecture, compared
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.readings import Reading, Status

_REVERSED = {"<=": ">=", "<": ">", ">=": "<=", ">": "<"}


class MeanForMedian(Rule):
    def bargain(self, stances: Sequence[Any], outcome: Any, med: Median) -> Any:
        return sum(stances, outcome) / (len(stances) + 1)


class SwappedWeights(Rule):
    def stance(self, bliss: Any, outcome: Any, lam: Any) -> Any:
        return lam * bliss + (1 - lam) * outcome


class OneUnanchored(Rule):
    def step(self, outcome: Any, people: Sequence[Person], med: Median) -> Any:
        *anchored, (bliss, _) = people
        return super().step(outcome, [*anchored, (bliss, 0)], med)


class SameParticipant(Rule):
    independent = False


MODELS: dict[str, Rule] = {
    "the mean for the median": MeanForMedian(),
    "λ and 1 − λ swapped": SwappedWeights(),
    "one participant not anchored": OneUnanchored(),
    "U = V": SameParticipant(),
}


@dataclass(frozen=True)
class Mutant:
    """A changed statement. `near` is a case of the original at which the mutant should fail."""

    change: str
    conjecture: Conjecture
    near: Case | None = None


@dataclass(frozen=True)
class _Edit:
    """A new relation, with one side multiplied by `factor` and then moved by `shift`."""

    relation: str
    side: int = 0
    factor: Fraction = Fraction(1)
    shift: Fraction = Fraction(0)

    def on_tree(self, node: Node) -> Node:
        sides = list(node.children)
        if self.factor != 1:
            sides[self.side] = Arithmetic("*", (Number(self.factor), sides[self.side]))
        if self.shift:
            sides[self.side] = Arithmetic("+" if self.shift > 0 else "-", (sides[self.side], Number(abs(self.shift))))
        return Compare(self.relation, tuple(sides))

    def on_comparison(self, comparison: Comparison) -> Comparison:
        sides = [comparison.lhs, comparison.rhs]
        sides[self.side] = sides[self.side] * self.factor + self.shift
        return Comparison(sides[0], self.relation, sides[1])


def false_versions(evidence: Evidence, tightest: Case | None) -> Iterator[Mutant]:
    """Mutants that the cases judged so far show to be false."""
    conjecture = evidence.conjecture
    if isinstance(conjecture.statement, Logic):
        yield Mutant("negated", conjecture.restated(negated(conjecture.statement)))
        return
    for clause in range(evidence.clauses):
        pairs = ((judged, judged.reading(clause)) for judged in evidence.judged.values())
        read = [(judged, reading) for judged, reading in pairs if reading]
        if not read:
            continue
        for change, edit, judged in _edits(evidence, clause, read, tightest):
            prefix = f"comparison {clause + 1}: " if evidence.clauses > 1 else ""
            yield Mutant(prefix + change, _edited(conjecture, clause, edit), judged.case)


def wider_versions(conjecture: Conjecture) -> Iterator[Mutant]:
    """The statement with an assumption, or its family, dropped. These may well be true."""
    statement, scope = conjecture.statement, conjecture.scope
    for dropped in scope.assumptions:
        rest = tuple(tree for tree in scope.assumptions if tree is not dropped)
        yield Mutant(f"without {to_text(dropped)}", Conjecture(statement, replace(scope, assumptions=rest)))
    # A statement on people's own strengths has no meaning where they have none.
    widest, words = ("mixed", "any mixed") if scope.is_grouped else ("any", "any")
    if scope.source != widest and conjecture.domain.has_population:
        yield Mutant(f"for {words} population", Conjecture(statement, replace(scope, source=widest)))


def _edits(
    evidence: Evidence, clause: int, read: list[tuple[Judged, Reading]], tightest: Case | None
) -> Iterator[tuple[str, _Edit, Judged]]:
    relation = read[0][1].relation
    largest, reading = max(read, key=lambda pair: min(abs(pair[1].lhs).low, abs(pair[1].rhs).low))
    if relation == "!=":
        yield "negated", _Edit("=="), largest
    elif relation == "==":
        millionth = Fraction(1, 10**6)
        edit = _Edit("==", 1, 1 + millionth) if reading.rhs.sign() in (-1, 1) else _Edit("==", 1, shift=millionth)
        yield "one side changed by one part in a million", edit, largest
    else:
        loosest, reading = max(read, key=lambda pair: pair[1].gap.low)
        if reading.gap.low > 0:
            yield "reversed", _Edit(_REVERSED[relation]), loosest
        elif exact := [judged for judged, reading in read if reading.gap == ZERO and reading.status == Status.DECIDED]:
            # The two sides are always equal, so the reverse is false only if it is strict.
            yield "reversed, strictly", _Edit(NEGATED[relation]), exact[0]
        highest = max(read, key=lambda pair: pair[1].score)[0]
        best = evidence.measure(tightest) if tightest and evidence.clauses == 1 else highest
        yield "the bound moved 1% past the tightest case", _past(best.reading(clause) or reading), best


def _past(reading: Reading) -> _Edit:
    """The edit that moves the bound 1% past this reading: by a factor if the sides have a ratio, else by a shift."""
    small, large = reading.sides
    larger = 1 if reading.relation[0] == "<" else 0
    if reading.ratio and reading.size and (small.low > 0 or large.high < 0):
        factor = _short(Fraction(min(reading.ratio, 1)) * Fraction(99, 100), ROUND_DOWN)
        return _Edit(reading.relation, larger if small.low > 0 else 1 - larger, factor)
    gap = max(fraction(reading.gap.high), Fraction(0))
    return _Edit(reading.relation, larger, shift=-_short(gap * Fraction(101, 100) or Fraction(1, 100), ROUND_UP))


def _short(value: Fraction, rounding: str) -> Fraction:
    return Fraction(Context(prec=4, rounding=rounding).divide(value.numerator, value.denominator))


def _edited(conjecture: Conjecture, clause: int, edit: _Edit) -> Conjecture:
    original = conjecture.statement
    if isinstance(original, Node):
        return conjecture.restated(edit.on_tree(original))

    @functools.wraps(original)
    def changed(**values: Any) -> list[Comparison]:
        comparisons = enumerate(compared(original(**values)))
        return [edit.on_comparison(comparison) if index == clause else comparison for index, comparison in comparisons]

    return conjecture.restated(changed)
