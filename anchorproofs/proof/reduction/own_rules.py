"""A rule of one's own on one path: its round, and what is shown of it before anything rests on it.

Nothing is assumed of a rule F. Z3 shows that it keeps an interval, or that it commutes with the mirror. Two chains
that meet the same people and draws from x < y end at a mean distance of at most the integral of E|F'| from x to y. So
if E|F'| < 1 almost everywhere, a round brings any two laws strictly closer in W1, and there is one stationary law.
Likewise, if E[F'] < 1 then the mean step falls strictly, and has one zero.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from itertools import combinations, count

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.operations import Algebra
from anchorproofs.language.core.rounds import OUTCOME, draws_in, numbers_in, people_in, value_of
from anchorproofs.language.core.tree import Call, Node, Slot
from anchorproofs.language.printing.text import to_text
from anchorproofs.proof.reduction.measures import Explicit, Measure
from anchorproofs.proof.reduction.parametric import written_out
from anchorproofs.proof.reduction.paths import Path, Symbol
from anchorproofs.proof.reduction.regions import Cell, CellKind, Function
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term

_MOST_IN_A_MEDIAN = 11
Drawn = Mapping[Node, Term]
"""The people and the draws of one round."""


class ReducedRule:
    """A rule whose numbers have their values in an `algebra`, and whose people come from `measure`.

    It is refused unless it is shown to stay in [0, 1] all over the path. Equal rules have one `name`.
    """

    def __init__(self, rule: Node, algebra: Algebra[Term], measure: Measure) -> None:
        self._formula, self._algebra = rule.children[0], algebra
        self.measure, self.region, self.path = measure, measure.region, measure.region.path
        self.people = people_in(rule)
        self.draws: dict[Slot, Explicit] = {
            draw: written_out(self.region, draw.law, algebra.fold)[0] for draw in draws_in(rule)
        }
        self.numbers = {node: algebra.fold(node) for node in numbers_in(self._formula)}
        if any(self.region.explorer.depth(value) >= 0 for value in self.numbers.values()):
            raise Unsupported("a rule cannot depend on a variable of integration")
        self.name = repr((to_text(rule), [*self.numbers.values()], [*self.draws.values()]))
        if (escape := self._escape(ZERO, ONE)) is not None:
            raise Unsupported(f"the rule is not shown to stay in [0, 1]{self._example(*escape)}")

    def step(self, outcome: Term, drawn: Drawn) -> Term:
        return self._value({OUTCOME: outcome, **drawn})

    def advanced(self, function: Function, start: Term) -> Term:
        """E[function(X(1, start))]."""
        return over_a_round(lambda drawn: function(self.step(start, drawn)), [self])

    def _value(self, slots: Drawn, question: _Question | None = None) -> Term:
        return value_of(self._formula, {**self.numbers, **slots}, self._algebra, question.call if question else None)

    # What holds in the mean.

    def slopes(self, size: Function) -> list[tuple[Cell, Term]]:
        """E[size(F'(x))] for almost every x, as a formula on each cell of [0, 1]."""

        def mean(x: Term) -> Term:
            return over_a_round(lambda drawn: size(self.step(x, drawn).derivative(x)), [self])

        return self.region.pieces(mean, ZERO, ONE, CellKind.LENGTH)

    @cached_property
    def contracts(self) -> bool:
        """Whether the rule is shown to have one stationary law."""
        return self._is_below_1(self._algebra.absolute)

    @cached_property
    def has_a_falling_drift(self) -> bool:
        return self._is_below_1(lambda slope: slope)

    def _is_below_1(self, size: Function) -> bool:
        for cell, slope in self.slopes(size):
            inside = [(cell.variable - cell.low, ">"), (cell.variable - cell.high, "<")]
            for level, symbol in self.region.explorer.inside(slope):
                if symbol.kind in ("G", "G_left"):
                    inside += [(level, ">="), (level - 1, "<=")]
            if not self.path.implies(slope - 1, "<", inside):
                return False
        return True

    # What holds in every round.

    @cached_property
    def hull(self) -> tuple[Term, Term]:
        """An interval that the chain never leaves: that of the people if it keeps that, or else [0, 1]."""
        hull = self.measure.hull()
        return hull if hull == (ZERO, ONE) or self._escape(*hull) is None else (ZERO, ONE)

    @cached_property
    def is_even_handed(self) -> bool:
        """Whether mirroring x and the people mirrors the next outcome. Draws of a symmetric law may be mirrored too."""
        for mirrors_draws in (False, True) if self.draws else (False,):
            question = _Question(self.path)
            slots = self._anywhere(question, ZERO, ONE)
            kept = [draw for draw, law in self.draws.items() if not (mirrors_draws and law.is_symmetric())]
            mirrored = {slot: value if slot in kept else 1 - value for slot, value in slots.items()}
            both = self._value(slots, question) + self._value(mirrored, question)
            if question.path.implies(both - 1, "=="):
                return True
        return False

    def _escape(self, low: Term, high: Term) -> tuple[Path, Drawn] | None:
        """Facts and symbols that describe a round which may leave [low, high], or None if no round does."""
        question = _Question(self.path)
        slots = self._anywhere(question, low, high)
        value = self._value(slots, question)
        question.path.know((value - high, ">"), given=[(value - low, ">=")])
        return (question.path, slots) if question.path.admits() else None

    def _anywhere(self, question: _Question, low: Term, high: Term) -> Drawn:
        """Symbols for x and the people anywhere in [low, high], and for each draw in its support."""
        slots: dict[Node, Term] = {}
        for slot in (OUTCOME, *self.people, *self.draws):
            value = slots[slot] = question.unknown()
            law = self.draws.get(slot)
            least, greatest = law.hull() if law else (low, high)
            question.path.know((value - least, ">="), (value - greatest, "<="))
            for start, end in law.gaps() if law else ():
                question.path.know((value - end, ">="), given=[(value - start, ">")])
        return slots

    def _example(self, path: Path, slots: Drawn) -> str:
        """A point at which Z3 finds that the rule leaves [0, 1], in words."""
        named = {node: value for node, value in {**slots, **self.numbers}.items() if value.rational is None}
        explorer = path.explorer
        unknowns = {node: explorer.term(Symbol("in a round", tag=("example", i))) for i, node in enumerate(named)}
        path.know(*((unknowns[node] - value, "==") for node, value in named.items()))
        model = explorer.solver.model(path.facts, list(unknowns.values()))
        settings = [f"{to_text(node)} = {value.text}" for node, value in zip(named, model or (), strict=False)]
        return f": see {', '.join(settings)}" if settings else ""


class _Question:
    """A question about every round. Its facts go on a copy of the path, and nothing in it forks."""

    def __init__(self, path: Path) -> None:
        self.path, self._serials = path.copy(), count()

    def unknown(self) -> Term:
        return self.path.explorer.term(Symbol("in a round", tag=(next(self._serials),)))

    def call(self, node: Call, args: list[Term]) -> Term:
        """A symbol for med, min, max or abs.

        The k-th least of n numbers is at most one of any k of them, and at least one of any n + 1 - k.
        """
        args = [args[0], -args[0]] if node.op == "abs" else args
        k = {"min": 1, "med": (len(args) + 1) // 2}.get(node.op, len(args))
        if node.op == "med" and len(args) > _MOST_IN_A_MEDIAN:
            raise Unsupported(f"a median in a rule is past the prover's limit of {_MOST_IN_A_MEDIAN} arguments")
        value = self.unknown()
        for size, relation, opposite in ((k, "<=", ">"), (len(args) + 1 - k, ">=", "<")):
            for last, *others in combinations(args, size):
                self.path.know((value - last, relation), given=[(value - other, opposite) for other in others])
        return value


def over_a_round(function: Callable[[Drawn], Term], rules: Collection[ReducedRule]) -> Term:
    """The mean of a function of the people and the draws of one round, which these rules share."""
    if len(set(rules)) > 1 and any(rule.draws for rule in rules):
        raise Unsupported("chains of different rules have no joint law if a rule has a draw")
    laws: dict[Slot, Measure] = {}
    for rule in rules:
        laws |= {**rule.draws, **dict.fromkeys(rule.people, rule.measure)}

    def over(slots: list[Slot], drawn: Drawn) -> Term:
        if not slots:
            return function(drawn)
        return laws[slots[0]].mean(lambda value: over(slots[1:], {**drawn, slots[0]: value}))

    return over(list(laws), {})
