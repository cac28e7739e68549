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
from anchorproofs.claims.declarations import warn_of_one_point
from anchorproofs.claims.options import Options, takes
from anchorproofs.claims.plan import DEFAULT_CASES, Plan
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
from anchorproofs.search.worst.optimiser import maximise
from anchorproofs.search.worst.simplify import plainest_best
from anchorproofs.search.worst.trends import Trend, ends_before_mixing, follow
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
    """What was found of a bound's best constant. `constant` encloses the C that makes it an equality at `witness`.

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
            if not str(self.limit).startswith("as"):
                return f"no constant seems to work: the ratio appears to be unbounded {self.limit}"
            runs_to_zero = (self.constant.low >= 0) != self.at_least
            subject = "no constant other than 0" if runs_to_zero else "no constant"
            return f"{subject} seems to work: the ratio appears to be unbounded {self.limit} (extrapolated)"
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
        """The end of the enclosure that is certified to be needed. The other end may be far from it."""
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
        """Draw cases, find the one that asks the most of C, check that C, and try to name it and prove it."""
        starts, plain, hopeless = self._first_cases()
        best, trends = self._extreme(starts, plain, self.plan.budget)
        likely_violation = None
        if not hopeless and not any(map(self._runs_off, trends)):
            checked = self._checked(best)
            if missed := [judged.case for judged in checked.violations]:
                best, trends = self._extreme([*missed, best], [], self.plan.budget / 2)
            elif not trends:
                likely_violation = checked.likely_violation

        constant = self._constant(best)
        running = [trend for trend in trends if self._runs_off(trend)]
        unbounded = bool(running or hopeless)
        doubt = max(to_float(constant.width), *(trend.levels[-1] - trend.levels[-2] for trend in trends), 0)
        closed_form = None if unbounded or likely_violation else _closed_form(constant, doubt, self.objective.sign)
        return Sharpening(
            statement=self.conjecture.text,
            constant=Enclosure(constant),
            closed_form=closed_form,
            witness=self._witness(best, constant),
            at_least=self.objective.sign > 0,
            unbounded=unbounded,
            limit=_limit_words(running, hopeless, trends, likely_violation),
            wording=Wording.of([self.conjecture]),
            proved=closed_form is not None and self._with(parse_expression(closed_form)).prove().status == "proved",
        )

    def _with(self, constant: Node) -> Conjecture:
        """The statement with this value for C."""
        return self.conjecture.restated(substitute(self.inequality, {UNKNOWN_CONSTANT: constant}))

    def _first_cases(self) -> tuple[list[Case], list[Case], Case | None]:
        """The random and the plain cases that ask the most of C, and any case that fails whatever C is."""
        objective, plan = self.objective, self.plan
        cases = islice(filter(None, draws(self.domain, objective.seed, plan.cases)), plan.cases)
        with METER.limited(plan.limit / (1 if self.domain.is_single else 8)):
            starts, others = objective.ranked(sorted(cases, key=expense))
            hopeless = next(filter(objective.fails_whatever, others), None)
        with METER.limited(plan.limit / 20):
            return starts, objective.asking_most(plain_cases(self.domain, starts[0])), hopeless

    def _extreme(self, starts: list[Case], plain: list[Case], budget: float) -> tuple[Case, list[Trend]]:
        """The case found that asks the most of C, and the trends that led to it."""
        objective, domain = self.objective, self.domain
        with METER.limited(self.plan.limit / 4):
            maxima = maximise(objective, domain, [*starts[:1], *plain[:1], *starts[1:]], budget)
        with METER.limited(self.plan.limit / 4):
            best = max([*plain, *maxima, *starts[:2]], key=objective.precise)
            plainer = plainest_best(domain, best, objective.guess, objective.precise, budget / 4)
            # A plain case may not stand in for one that is known to ask more.
            best = max([plainer, objective.record()], key=objective.precise)
            trends = follow(objective, domain, best)
        return trends[-1].case if trends else best, [trend for trend in trends if not trend.has_peaked]

    def _checked(self, best: Case) -> Evidence:
        """What `check` finds against the statement with the constant so far, and a hair more."""
        value = self._constant(best) * self.objective.sign
        eased = Fraction(Decimal(rounded_up(value.low + abs(value.low) / 10**6, 10))) * self.objective.sign
        evidence = Evidence(self._with(number(eased)), self.plan.cases)
        with METER.limited(self.plan.limit / 3):
            search(evidence, f"{self.objective.seed} again", self.plan.budget, tightness=False)
        return evidence

    def _runs_off(self, trend: Trend) -> bool:
        """Whether the C that is needed seems to go to infinity along this trend, or to a 0 that leaves no bound."""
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
        sides = substitute(self.inequality, {UNKNOWN_CONSTANT: number(near)}).children
        case = stamped(case, self.domain.rule)
        left, right = (enclose(side, case, 1e-9, DEFAULT_WORK // 2, self.plan.limit / 4) for side in sides)
        return Witness.of(case, Reading(left, self.inequality.op, right, sides, self.domain.rule))


def _limit_words(
    running: list[Trend], hopeless: Case | None, trends: list[Trend], likely_violation: str | None
) -> str | None:
    """Where the extreme seems to lie, if that is at no case."""
    if hopeless and not running:
        return f"near {hopeless}, where the statement fails whatever C is"
    if trends:
        return "as " + " and ".join(dict.fromkeys(trend.words for trend in running or trends))
    return "beyond the cases that could be enclosed" if likely_violation else None


def _closed_form(constant: Real, doubt: float, sign: int) -> str | None:
    """A simple closed form near the constant, unless the constant itself shows that that one does not work."""
    if not doubt and constant.exact is not None and len(str(constant)) <= _LONGEST_FORM:
        return str(constant)
    form = _recognised(constant, doubt)
    return form if form and holds("<", (evaluate(form).real - constant) * sign) is not True else None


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
                return _sum_text(whole, share, name)
    return None


def _sum_text(whole: Fraction, share: Fraction, name: str) -> str:
    """The text of whole + share*name, as one would write it."""
    term = name if abs(share.numerator) == 1 else f"{abs(share.numerator)}*{name}"
    if share.denominator > 1:
        term += f"/{share.denominator}"
    if share < 0:
        return f"{whole} - {term}" if whole else f"-{term}"
    if whole < 0:
        return f"{term} - {-whole}"
    return f"{whole} + {term}" if whole else term
