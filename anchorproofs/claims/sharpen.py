"""The best constant in a bound: the extreme, over all cases, of the C at which the bound is an equality."""

import html
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

from anchorproofs.bounds.effort import Effort
from anchorproofs.claims.check import DEFAULT_CASES, Plan
from anchorproofs.claims.results import Witness, table
from anchorproofs.errors import Imprecise, InputError, Undefined, Unsupported
from anchorproofs.estimates.estimate import Estimate
from anchorproofs.evaluation.api import DEFAULT_WORK, enclose
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.inputs import PopulationLike
from anchorproofs.language.parser import parse_statement
from anchorproofs.language.printer import to_text
from anchorproofs.language.tree import Compare, number
from anchorproofs.language.variables import UNKNOWN_CONSTANT
from anchorproofs.language.walks import substitute
from anchorproofs.numbers.real import Real, fraction, holds
from anchorproofs.search.approaches import approaches
from anchorproofs.search.draws import draws
from anchorproofs.search.estimator import Estimator, cost_of
from anchorproofs.search.optimiser import NOWHERE, Scored, Search
from anchorproofs.search.simplify import plainest_best
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.critical import critical_value, margin, with_constant
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.readings import Reading

_UNREADABLE = (Undefined, Imprecise, Unsupported)
_MULTIPLES = ("pi", "sqrt(2)", "sqrt(3)", "sqrt(5)", "log(2)")


@dataclass(frozen=True, eq=False)
class Sharpening:
    """`constant` encloses the C that makes the bound an equality at `witness`.

    If `at_least`, no smaller C works, and otherwise no larger one. That much is certified; that this C works
    for every case is a conjecture. `limit` names the edge of the domain that the extreme lies on, if any.
    """

    statement: str
    constant: Enclosure
    closed_form: str | None
    witness: Witness
    at_least: bool
    unbounded: bool
    limit: str | None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"constant": self.constant.to_json(), "witness": self.witness.to_json()}

    def __str__(self) -> str:
        value = f"{float(self.constant):.7g}"
        rows = [("certified", f"no {'smaller' if self.at_least else 'larger'} C than {self.constant} works")]
        if self.unbounded:
            heading = f"no constant seems to work: the ratio appears to be unbounded {self.limit}"
        else:
            heading = f"C = {value}" + (f" = {self.closed_form}" if self.closed_form not in (None, value) else "")
            heading += f", approached {self.limit}" if self.limit else ""
            rows.append(("conjecture", "this C works in every case: the search found none that needs more"))
        return f"{heading}\n{table([('statement', self.statement), *rows, ('extremal', self.witness.setting)])}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def sharpen(
    statement: str,
    *,
    population: PopulationLike = "any",
    assume: str | Iterable[str] = (),
    values: Mapping[str, Given] | None = None,
    cases: int = DEFAULT_CASES,
    seed: int = 0,
) -> Sharpening:
    """The best value of the constant `C` in an upper or a lower bound. The options are those of `check`.

    >>> sharpen("E[(O - theta)^2] <= C*(1 - lam)").closed_form
    '1/4'
    """
    plan = Plan(cases, seed)
    inequality = with_constant(parse_statement(statement, extra=(UNKNOWN_CONSTANT,)))
    return Sharpener(inequality, Domain.of(population, assume, values), plan).run()


class Sharpener:
    """`sign` is 1 where a case needs C to be at least its critical value, and -1 where at most."""

    def __init__(self, inequality: Compare, scope: Domain, plan: Plan) -> None:
        self.inequality, (self.critical, self.slope), self.plan = inequality, critical_value(inequality), plan
        self.conjecture = Conjecture(inequality, scope)
        self.domain, self.seed = self.conjecture.domain, f"{plan.seed} {to_text(inequality)}"
        self.sign = 1
        self.measured: dict[str, Real | None] = {}
        self.failure = "no case met the assumptions"

    def run(self) -> Sharpening:
        cases = list(islice(filter(None, draws(self.domain, self.seed, self.plan.cases)), self.plan.cases))
        needs = [self._estimated_need(case) for case in cases]
        signs = Counter(need[0] for need in needs if need)
        if not signs:
            raise InputError(f"no case puts a limit on C: {self.failure}")
        self.sign = signs.most_common(1)[0][0]
        search = Search(self.domain, self._guess, self._at_most, partial(cost_of, self.conjecture), self.seed)
        starts = [Scored(self._signed(need), case) for case, need in zip(cases, needs, strict=True)]
        if not (found := search.run(starts, self.plan.budget)):
            raise Unsupported("C is too large for the search, which steers in floats: rescale the statement")
        best = plainest_best(self.domain, found[0].case, self._guess, self._score, 300)
        ways = approaches(self.domain, best, self._score)
        best = ways[-1].case if ways else best
        constant = self._measure(best)
        if constant is None:
            raise Unsupported(f"C cannot be enclosed at the extremal case: {self.failure}")
        diverging = [way for way in ways if way.diverges]
        limit = "as " + " and ".join(dict.fromkeys(way.words for way in diverging or ways)) if ways else None
        hopeless = next((case for case, need in zip(cases, needs, strict=True) if not need and self._fails(case)), None)
        if hopeless and not diverging:
            limit = f"near {hopeless}, where the statement fails whatever C is"
        unbounded = bool(diverging or hopeless)
        doubt = max(float(constant.width), *(abs(way.scores[-1] - way.scores[-2]) for way in ways), 0)
        closed = None if unbounded else _recognised(constant, doubt)
        text, witness = to_text(self.inequality), self._witness(best, constant)
        return Sharpening(text, Enclosure(constant), closed, witness, self.sign > 0, unbounded, limit)

    def _need(self, case: Case, effort: Effort) -> Real | None:
        """The critical value, if this case is known to limit C there, on the side of `sign`."""
        evaluator = Evaluator(case, effort)
        try:
            value, slope = evaluator.value(self.critical), evaluator.value(self.slope)
        except _UNREADABLE as error:
            self.failure = str(error)
            return None
        return value if slope.sign() == self.sign else None

    def _estimated_need(self, case: Case) -> tuple[int, Estimate] | None:
        """The side on which this case seems to limit C, and where."""
        estimator = Estimator(case)
        try:
            value, slope = estimator.value(self.critical), estimator.value(self.slope)
        except _UNREADABLE as error:
            self.failure = str(error)
            return None
        return (1 if slope.value > 0 else -1, value) if abs(slope.value) > slope.error else None

    def _fails(self, case: Case) -> bool:
        """Whether C drops out of the statement in this case, and leaves it false."""
        evaluator = Evaluator(case, EFFORTS[0])
        try:
            first, second = (evaluator.value(margin(self.inequality, Fraction(k))) for k in (2, 3))
        except _UNREADABLE:
            return False
        is_false = holds(self.inequality.op.replace("<", ">"), first) is False
        return is_false and first == second and self.domain.admits(case)

    def _signed(self, need: tuple[int, Estimate] | None) -> float:
        return need[1].value * self.sign - need[1].error if need and need[0] == self.sign else NOWHERE

    def _guess(self, case: Case) -> float:
        return self._signed(self._estimated_need(case))

    def _at_most(self, found: Scored, stage: int) -> float:
        value = self._need(found.case, EFFORTS[min(stage, 1)])
        return NOWHERE if value is None else float(Real.of((value * self.sign).high))

    def _measure(self, case: Case) -> Real | None:
        if str(case) not in self.measured:
            is_member, reason = self.domain.membership(case)
            self.failure = reason or self.failure
            value = next(filter(None, (self._need(case, effort) for effort in EFFORTS)), None) if is_member else None
            if value is not None and value.exact is None:
                size = max(float(Real.of(abs(value).low)), 1e-4)
                value = value.meet(enclose(self.critical, case, 1e-8 * size, DEFAULT_WORK // 2))
            self.measured[str(case)] = value
        return self.measured[str(case)]

    def _score(self, case: Case) -> float:
        value = self._measure(case)
        return NOWHERE if value is None else float(Real.of((value * self.sign).low))

    def _witness(self, case: Case, constant: Real) -> Witness:
        near = Fraction(f"{float(constant):.12g}") if not constant.is_rational else fraction(constant.low)
        sides = tuple(substitute(side, {UNKNOWN_CONSTANT: number(near)}) for side in self.inequality.args)
        left, right = (enclose(side, case, 1e-9, DEFAULT_WORK // 2) for side in sides)
        return Witness.of(case, Reading(left, self.inequality.op, right, sides))


def _recognised(constant: Real, doubt: float) -> str | None:
    """A simple closed form within `doubt` of the constant, if the constant is known well enough to suggest one."""
    import mpmath

    if not doubt and constant.exact is not None and len(str(constant)) <= 24:
        return str(constant)
    value = float(constant)
    tolerance = max(doubt, 1e-10 * abs(value))
    if abs(value) <= 2 * tolerance:
        return "0"
    if tolerance > 1e-6 * abs(value):
        return None
    simple = Fraction(value).limit_denominator(200)
    if abs(simple - Fraction(value)) <= tolerance:
        return str(simple)
    for name, multiple in zip(_MULTIPLES, (mpmath.pi, *map(mpmath.sqrt, (2, 3, 5)), mpmath.log(2)), strict=True):
        relation = mpmath.pslq([value, 1, multiple], tol=30 * tolerance, maxcoeff=30)
        if relation and relation[0] and relation[2]:
            whole, share = Fraction(-relation[1], relation[0]), Fraction(-relation[2], relation[0])
            if abs(float(whole) + float(share) * multiple - value) <= tolerance:
                term = f"{abs(share.numerator)}*" * (abs(share.numerator) > 1) + name
                term += f"/{share.denominator}" * (share.denominator > 1)
                if whole < 0 < share:
                    return f"{term} - {-whole}"
                return f"{whole} {'+-'[share < 0]} {term}" if whole else "-" * (share < 0) + term
    return None
