"""The best constant in a bound: the extreme, over all cases, of the C at which the bound is an equality.

A search finds a C that is needed. That it is also enough is a conjecture, unless the prover shows it.
"""

import html
import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.check import DEFAULT_CASES, Plan
from anchorproofs.claims.declarations import warn_of_one_point
from anchorproofs.claims.options import Options, takes
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording, table
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.api import DEFAULT_WORK, enclose, evaluate
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure, rounded_down, rounded_up
from anchorproofs.language.core.builtins import free_variables, uses_population
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Compare, Node, number
from anchorproofs.language.core.variables import UNKNOWN_CONSTANT
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.numbers.precision import any_digits
from anchorproofs.numbers.real import Real, fraction, holds, rational, to_float
from anchorproofs.search.cases.corners import plain_cases
from anchorproofs.search.cases.draws import draws, expense
from anchorproofs.search.worst.constant import Constant
from anchorproofs.search.worst.far_edges import ends_before_mixing
from anchorproofs.search.worst.optimiser import maximise
from anchorproofs.search.worst.simplify import plainest_best
from anchorproofs.search.worst.trends import Trend, follow
from anchorproofs.search.worst.worst_case import search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.critical import with_constant
from anchorproofs.verdicts.domain import stamped
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Reading

_LONGEST_FORM = 24
_MULTIPLES = ("pi", "sqrt(2)", "sqrt(3)", "sqrt(5)", "log(2)")


@dataclass(frozen=True, eq=False)
class Sharpening:
    """`constant` encloses the C that makes the bound an equality at `witness`.

    If `at_least`, no smaller C works, and otherwise no larger one. That much is certified; that this C works
    for every case is a conjecture, unless it is `proved` of the `closed_form`. `limit` names the edge of the domain
    that the extreme seems to lie on, if any. The result is `unbounded` if the C that is needed seems to run off there
    to infinity, or to a 0 that would leave no bound.
    """

    statement: str
    constant: Enclosure
    closed_form: str | None
    witness: Witness
    at_least: bool
    unbounded: bool
    limit: str | None
    wording: Wording
    proved: bool = False

    def to_json(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name != "wording"} | self.wording.to_json()
        return fields | {"constant": self.constant.to_json(), "witness": self.witness.to_json(), "words": self.words}

    @property
    def words(self) -> str:
        """What is known of the best C, in one line."""
        needed = f"C {'>=' if self.at_least else '<='} {self._needed} is needed"
        if self.unbounded:
            is_a_trend = str(self.limit).startswith("as")
            but = " other than 0" * (is_a_trend and (self.constant.low >= 0) != self.at_least)
            trend = f"the ratio appears to be unbounded {self.limit}" + " (extrapolated)" * is_a_trend
            return f"no constant{but} seems to work: {trend}"
        limit = f", approached {self.limit} (extrapolated)" if self.limit else ""
        if self.proved and self.closed_form == self.constant.exact:
            return f"C = {self.closed_form} is the best constant (proved)"
        if self.proved:
            return f"C = {self.closed_form} works (proved), and seems to be the best{limit}"
        if self.closed_form:
            return f"{needed}, and C = {self.closed_form} seems to be the best{limit}"
        return f"{needed}, and the best C seems to lie beyond that{limit}" if limit else needed

    @property
    def _needed(self) -> str:
        """Only one end of the enclosure is certified to be needed, and it may be far from the other."""
        constant, exact = self.constant.real, self.constant.exact
        if exact is not None and len(exact) <= 12:
            return exact
        return rounded_down(constant.low, 7) if self.at_least else rounded_up(constant.high, 7)

    def __str__(self) -> str:
        rows = [("statement", self.statement), *self.wording.rows]
        rows.append(("certified", f"no {'smaller' if self.at_least else 'larger'} C than {self._needed} works"))
        if self.proved:
            rows.append(("proved", f"C = {self.closed_form} works in every case"))
        elif self.closed_form:
            rows.append(("conjecture", f"C = {self.closed_form} works: the search found no case that needs more"))
        elif not (self.unbounded or self.limit):
            rows.append(("conjecture", "a C near this one works: the search found no case that needs more"))
        rows.append(("extremal", f"{self.witness.setting}\nwhere the sides are equal at C = {self.constant}"))
        return f"{self.words}\n{table(rows)}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


@takes(Options)
def sharpen(
    statement: str, *, cases: int = DEFAULT_CASES, seed: int = 0, effort: float = 1, **options: Any
) -> Sharpening:
    """Search for the best value of the constant `C` in an upper or a lower bound. The options are those of `check`.

    >>> sharpen("E[(O - theta)^2] <= C*(1 - lam)").closed_form
    '1/4'
    """
    plan = Plan(cases, seed).harder(effort)
    _, conclusions = Options(**options).conjectures(statement, singly=True, has_constant=True)
    conjecture = with_constant(conclusions)
    warn_of_one_point([conjecture], stacklevel=2)
    return Sharpener(conjecture, plan).run()


class Sharpener:
    def __init__(self, conjecture: Conjecture, plan: Plan) -> None:
        inequality = conjecture.statement
        assert isinstance(inequality, Compare)
        self.inequality, self.plan, self.conjecture, self.domain = inequality, plan, conjecture, conjecture.domain
        self.objective = Constant(inequality, self.domain, f"{plan.seed} {to_text(inequality)}")

    @any_digits()
    def run(self) -> Sharpening:
        objective, plan = self.objective, self.plan
        cases = islice(filter(None, draws(self.domain, objective.seed, plan.cases)), plan.cases)
        with METER.limited(plan.limit / (1 if self.domain.is_single else 8)):
            starts, others = objective.ranked(sorted(cases, key=expense))
            hopeless = next(filter(objective.fails_whatever, others), None)
        with METER.limited(plan.limit / 20):
            plain = objective.asking_most(plain_cases(self.domain, starts[0]))
        best, trends = self._extreme(starts, plain, plan.budget)
        suspicion = None
        if not hopeless and not any(map(self._runs_off, trends)):
            checked = self._checked(best)
            if missed := [judged.case for judged in checked.violations]:
                best, trends = self._extreme([*missed, best], [], plan.budget / 2)
            elif not trends:
                suspicion = checked.suspicion

        constant = self._constant(best)
        running = [trend for trend in trends if self._runs_off(trend)]
        limit = "as " + " and ".join(dict.fromkeys(trend.words for trend in running or trends)) if trends else None
        if hopeless and not running:
            limit = f"near {hopeless}, where the statement fails whatever C is"
        limit = limit or (suspicion and "beyond the cases that could be enclosed")
        unbounded = bool(running or hopeless)
        doubt = max(to_float(constant.width), *(trend.levels[-1] - trend.levels[-2] for trend in trends), 0)
        closed = None if unbounded or suspicion else _closed_form(constant, doubt, objective.sign)
        text, witness, wording = self.conjecture.text, self._witness(best, constant), Wording.of([self.conjecture])
        found = Sharpening(text, Enclosure(constant), closed, witness, objective.sign > 0, unbounded, limit, wording)
        return replace(found, proved=closed is not None and self._is_proved_with(closed))

    def _is_proved_with(self, constant: str) -> bool:
        """Whether the prover shows, in one step, that the statement holds with this C."""
        statement = substitute(self.inequality, {UNKNOWN_CONSTANT: parse_expression(constant)})
        return Conjecture(statement, self.conjecture.scope).prove().status == "proved"

    def _extreme(self, starts: list[Case], plain: list[Case], budget: float) -> tuple[Case, list[Trend]]:
        """The case found that asks the most of C, and the trends that led to it."""
        objective, domain = self.objective, self.domain
        with METER.limited(self.plan.limit / 4):
            found = maximise(objective, domain, [*starts[:1], *plain[:1], *starts[1:]], budget)
        with METER.limited(self.plan.limit / 4):
            best = max([*plain, *found, *starts[:2]], key=objective.precise)
            plainer = plainest_best(domain, best, objective.guess, objective.precise, budget / 4)
            # A plain case may not stand in for one that is known to ask more.
            best = max([plainer, objective.record()], key=objective.precise)
            trends = follow(objective, domain, best)
        return trends[-1].case if trends else best, [trend for trend in trends if not trend.has_peaked]

    def _checked(self, best: Case) -> Evidence:
        """What `check` finds against the statement with the constant so far, and a hair more."""
        value = self._constant(best) * self.objective.sign
        eased = Fraction(Decimal(rounded_up(value.low + abs(value.low) / 10**6, 10))) * self.objective.sign
        conjecture = Conjecture(_with_value(self.inequality, eased), self.conjecture.scope)
        evidence = Evidence(conjecture, self.plan.cases)
        with METER.limited(self.plan.limit / 3):
            search(evidence, f"{self.objective.seed} again", self.plan.budget, tightness=False)
        return evidence

    def _runs_off(self, trend: Trend) -> bool:
        # Where the search chose the strength, it could have chosen one that mixes sooner.
        if "lam" in self.domain.fixed.numbers and ends_before_mixing(trend, self.domain.counts):
            return False
        if trend.is_open and trend.limit == math.inf:
            return True
        # Otherwise it may run to 0, where floats may have lost it already.
        if trend.levels[-1] > 0 or not (trend.is_open or trend.levels[-1] == 0):
            return False
        # A constant that is added may well be 0 at best. One that multiplies would then leave no bound.
        slope = self.objective.slope
        if trend.levels[-1] > -1e-6 and not (free_variables(slope) or uses_population(slope)):
            return False
        logarithms = tuple(-math.log(-level) for level in trend.levels if level < 0)
        return replace(trend, levels=logarithms, ceiling=math.inf).limit == math.inf

    def _constant(self, case: Case) -> Real:
        constant = self.objective.measure(case)
        if constant is None:
            raise Unsupported(f"C cannot be enclosed at the extremal case: {self.objective.failure}")
        return constant

    def _witness(self, case: Case, constant: Real) -> Witness:
        near = fraction(constant.low) if constant.is_rational else Fraction(Decimal(rounded_up(constant.middle, 12)))
        sides, case = _with_value(self.inequality, near).children, stamped(case, self.domain.rule)
        left, right = (enclose(side, case, 1e-9, DEFAULT_WORK // 2, self.plan.limit / 4) for side in sides)
        return Witness.of(case, Reading(left, self.inequality.op, right, sides, self.domain.rule))


def _with_value(inequality: Compare, constant: Fraction) -> Node:
    return substitute(inequality, {UNKNOWN_CONSTANT: number(constant)})


def _closed_form(constant: Real, doubt: float, sign: int) -> str | None:
    """A simple closed form near the constant, unless the constant itself shows that that one does not work."""
    if not doubt and constant.exact is not None and len(str(constant)) <= _LONGEST_FORM:
        return str(constant)
    found = _recognised(constant, doubt)
    return found if found and holds("<", (evaluate(found).real - constant) * sign) is not True else None


def _recognised(constant: Real, doubt: float) -> str | None:
    """A simple closed form within `doubt` of the constant, if the constant is known well enough to suggest one."""
    import mpmath

    value = float(constant)
    tolerance = max(doubt, 1e-10 * abs(value))
    if abs(constant.middle) <= rational(min(2 * tolerance, 1e-6)):
        return "0"
    # A very large or very small number is near some simple fraction by chance.
    if tolerance > 1e-6 * abs(value) or not 1e-6 < abs(value) < 1e6:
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
