"""Means over one round, for every joint law of bliss point and strength at once.

Such a mean m = E[f] is a symbol, where f is a function of the people drawn. For any numbers d and w, the mean of
d + w*(f - m) is d, and likewise with several terms. So d <= 0 if d + w*(f - m) <= 0 for all people, and the same goes
for <, ==, >= and >. With w the slope of d in m, an m that enters linearly drops out.

"For all people" takes one set of them, who are symbols too: any for whom the relation fails, if there are any.
Each comparison has a set of its own.
"""

from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.language.core.builtins import START
from anchorproofs.language.core.tree import Node, Own
from anchorproofs.language.core.variables import EXTREME_STRENGTHS
from anchorproofs.proof.reduction.dynamics import Dynamics
from anchorproofs.proof.reduction.joint_laws import Person
from anchorproofs.proof.reduction.paths import Symbol
from anchorproofs.proof.reduction.reducer import DRAWS, Reduction, Scope, StationaryOutcome, outcomes_among, parts_of
from anchorproofs.proof.reduction.terms import ONE, Term, total


class PairByPair(Reduction):
    """The reduction for a family with own strengths. What reads bliss points alone is integrated against an unknown G.

    The body of an integral or a sum goes to a plain `Reduction`, so no symbol here varies with a bound variable.
    """

    def __init__(self, dynamics: Dynamics, scope: Scope) -> None:
        super().__init__(dynamics, scope)
        self.path = self.region.path
        self._integrands: dict[Term, tuple[Node, Node | None]] = {}

    def personal(self, node: Own) -> Term:
        if node.op in EXTREME_STRENGTHS:
            return self._extremes()[EXTREME_STRENGTHS.index(node.op)]
        if node == Own("theta", ()):
            term, due = self.path.symbol(Symbol("own theta"))
            if due:
                self.path.know((term, ">="), (term - 1, "<="))
            return term
        return super().personal(node)

    def mean(self, body: Node, given: Node | None = None) -> Term:
        parts = parts_of(body, given)
        outcomes = outcomes_among(parts)
        if not any(isinstance(part, Own) for part in (*parts, *(outcome.lam for outcome in outcomes))):
            return super().mean(body, given)
        is_stationary = any(isinstance(part, StationaryOutcome) for part in parts)
        if is_stationary or any(outcome.rounds != ONE for outcome in outcomes):
            raise Unsupported("only one round is reduced where people's own strengths are unknown")
        if outcomes and self.rule.people != 2:
            raise Unsupported(f"a round of {self.rule.people} people is not reduced where their strengths are unknown")
        term = self.path.symbol(Symbol("mean", tag=(repr((body, given)),)))[0]
        self._integrands[term] = body, given
        return term

    def indicator(self, relation: str, difference: Term) -> Term:
        means = [term for term, _ in self.path.explorer.inside(difference, "mean") if term in self._integrands]
        if means and relation != "!=":
            tag = f"{difference} {relation} 0"
            for_people = difference + total(difference.derivative(m) * (self._at(m, tag) - m) for m in means)
            self.path.know((difference, relation), given=[(for_people, relation)])
        return super().indicator(relation, difference)

    def _at(self, mean: Term, tag: str) -> Term:
        """The integrand, for the people of one comparison. A chain's pair comes after U and V, if those are read."""
        parts = parts_of(*self._integrands[mean])
        scope: dict[Node, Term] = {}
        for index, (draw, strength) in enumerate(DRAWS.items()):
            if draw in parts or strength in parts:
                person = self._person(tag, index)
                scope |= {draw: person.bliss, strength: person.lam}
        first = 2 if scope else 0
        second = first + 1 if self.rule.independent else first
        try:
            for outcome in outcomes_among(parts):
                u, v = self._person(tag, first), self._person(tag, second)
                start = Reduction(self.dynamics, scope).argument(START, outcome.start)
                scope[outcome] = self.dynamics.step(start, u, v, outcome.lam)
            return self.integrand(*self._integrands[mean], scope)
        except Undefined as error:
            raise Unsupported(f"a random quantity may be undefined ({error})") from None

    def _person(self, tag: str, index: int) -> Person:
        bliss, due = self.path.symbol(Symbol("bliss", tag=(tag, index)))
        lam, _ = self.path.symbol(Symbol("strength", tag=(tag, index)))
        if due:
            least, greatest = self._extremes()
            self.path.know((bliss, ">="), (bliss - 1, "<="), (lam - least, ">="), (lam - greatest, "<="))
        return Person(bliss, lam)

    def _extremes(self) -> tuple[Term, Term]:
        (least, due), (greatest, _) = (self.path.symbol(Symbol(name)) for name in EXTREME_STRENGTHS)
        if due:
            self.path.know((least, ">="), (least - greatest, "<="), (greatest - 1, "<"))
        return least, greatest
