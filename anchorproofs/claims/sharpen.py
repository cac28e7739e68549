"""The best constant in a bound: the extreme, over all cases, of the C at which the bound is an equality."""

import html
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.check import DEFAULT_CASES, Plan
from anchorproofs.claims.declarations import warn_of_one_point
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording, table
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.api import DEFAULT_WORK, enclose, evaluate
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.inputs import PopulationLike, family_or_population
from anchorproofs.language.builtins import free_variables, uses_population
from anchorproofs.language.definitions import Definitions
from anchorproofs.language.printer import to_text
from anchorproofs.language.rewriting import substitute
from anchorproofs.language.tree import Compare, Node, number
from anchorproofs.language.variables import UNKNOWN_CONSTANT
from anchorproofs.numbers.real import Real, fraction, holds
from anchorproofs.proof.prover import Proof
from anchorproofs.search.constant import Constant
from anchorproofs.search.draws import draws, expense
from anchorproofs.search.optimiser import maximise
from anchorproofs.search.simplify import plainest_best
from anchorproofs.search.trends import Trend, follow
from anchorproofs.search.worst_case import search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.critical import with_constant
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Reading
from anchorproofs.verdicts.statements import conjectures

_MULTIPLES = ("pi", "sqrt(2)", "sqrt(3)", "sqrt(5)", "log(2)")


@dataclass(frozen=True, eq=False)
class Sharpening:
    """`constant` encloses the C that makes the bound an equality at `witness`.

    If `at_least`, no smaller C works, and otherwise no larger one. That much is certified; that this C works
    for every case is a conjecture. `limit` names the edge of the domain that the extreme lies on, if any. The result is
    `unbounded` if the C that is needed runs off there to infinity, or to a 0 that would leave no bound.
    """

    statement: str
    constant: Enclosure
    closed_form: str | None
    witness: Witness
    at_least: bool
    unbounded: bool
    limit: str | None
    wording: Wording

    def to_json(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name != "wording"} | self.wording.to_json()
        return fields | {"constant": self.constant.to_json(), "witness": self.witness.to_json()}

    def __str__(self) -> str:
        # Only one end of the enclosure is certified to be needed, and it may be far from the other.
        value = f"{float(Enclosure(self.constant.low if self.at_least else self.constant.high)):.7g}"
        rows = [("certified", f"no {'smaller' if self.at_least else 'larger'} C than {self.constant} works")]
        if self.unbounded:
            vanishes = str(self.limit).startswith("as") and (self.constant.low >= 0) != self.at_least
            but = " other than 0" * vanishes
            heading = f"no constant{but} seems to work: the ratio appears to be unbounded {self.limit}"
        else:
            heading = f"C = {value}" + (f" = {self.closed_form}" if self.closed_form not in (None, value) else "")
            heading = "C = 0" if self.closed_form == "0" else heading
            heading += f", approached {self.limit}" if self.limit else ""
            if self.limit and not self.closed_form:
                rows.append(("conjecture", "the best C is the limit, which lies a little beyond this one"))
            else:
                rows.append(("conjecture", "this C works in every case: the search found none that needs more"))
        rows = [("statement", self.statement), *self.wording.rows, *rows, ("extremal", self.witness.setting)]
        return f"{heading}\n{table(rows)}"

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
    effort: float = 1,
    define: Definitions = (),
) -> Sharpening:
    """The best value of the constant `C` in an upper or a lower bound. The options are those of `check`.

    >>> sharpen("E[(O - theta)^2] <= C*(1 - lam)").closed_form
    '1/4'
    """
    plan = Plan(cases, seed).harder(effort)
    source = family_or_population(population)
    conjecture = with_constant(
        conjectures(statement, source, assume, values, define, singly=True, has_constant=True)[1]
    )
    warn_of_one_point([conjecture], stacklevel=2)
    return Sharpener(conjecture, plan).run()


class Sharpener:
    def __init__(self, conjecture: Conjecture, plan: Plan) -> None:
        inequality = conjecture.statement
        assert isinstance(inequality, Compare)
        self.inequality, self.plan, self.conjecture, self.domain = inequality, plan, conjecture, conjecture.domain
        self.objective = Constant(inequality, self.domain, f"{plan.seed} {to_text(inequality)}")

    def run(self) -> Sharpening:
        objective, plan = self.objective, self.plan
        cases = islice(filter(None, draws(self.domain, objective.seed, plan.cases)), plan.cases)
        with METER.limited(plan.limit / (1 if self.domain.is_single else 8)):
            starts, others = objective.ranked(sorted(cases, key=expense))
            hopeless = next(filter(objective.fails_whatever, others), None)
        best, trends = self._extreme(starts, plan.budget)
        suspicion = None
        if not hopeless and not any(map(self._runs_off, trends)):
            checked = self._checked(best)
            if missed := [judged.case for judged in checked.violations]:
                best, trends = self._extreme([*missed, best], plan.budget / 2)
            elif not trends:
                suspicion = checked.suspicion

        constant = self._constant(best)
        running = [trend for trend in trends if self._runs_off(trend)]
        limit = "as " + " and ".join(dict.fromkeys(trend.words for trend in running or trends)) if trends else None
        if hopeless and not running:
            limit = f"near {hopeless}, where the statement fails whatever C is"
        limit = limit or (suspicion and "beyond the cases that could be enclosed")
        unbounded = bool(running or hopeless)
        doubt = max(float(constant.width), *(trend.levels[-1] - trend.levels[-2] for trend in trends), 0)
        closed = None if unbounded or suspicion else _closed_form(constant, doubt, objective.sign)
        text, witness, wording = self.conjecture.text, self._witness(best, constant), Wording.of([self.conjecture])
        return Sharpening(text, Enclosure(constant), closed, witness, objective.sign > 0, unbounded, limit, wording)

    def _extreme(self, starts: list[Case], budget: float) -> tuple[Case, list[Trend]]:
        """The case that asks the most of C, and the trends that led to it."""
        objective, domain = self.objective, self.domain
        with METER.limited(self.plan.limit / 4):
            found = maximise(objective, domain, starts, budget)
        if not found:
            raise Unsupported("C is too large for the search, which steers in floats: rescale the statement")
        with METER.limited(self.plan.limit / 4):
            best = max([*found, *starts[:2]], key=objective.precise)
            plain = plainest_best(domain, best, objective.guess, objective.precise, budget / 4)
            # A plain case may not stand in for one that is known to ask more.
            best = max([plain, objective.record()], key=objective.precise)
            trends = follow(objective, domain, best)
        return trends[-1].case if trends else best, trends

    def _checked(self, best: Case) -> Evidence:
        """What `check` finds against the statement with the constant so far, and a hair more."""
        value = self._constant(best) * self.objective.sign
        eased = Fraction(f"{float(Real.of(value.low + abs(value.low) / 10**6)):.10g}") * self.objective.sign
        conjecture = Conjecture(_with_value(self.inequality, eased), self.conjecture.scope)
        evidence = Evidence(conjecture, self.plan.cases, Proof("unknown", "not asked"))
        with METER.limited(self.plan.limit / 3):
            search(evidence, f"{self.objective.seed} again", self.plan.budget, tightness=False)
        return evidence

    def _runs_off(self, trend: Trend) -> bool:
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
        near = Fraction(f"{float(constant):.12g}") if not constant.is_rational else fraction(constant.low)
        sides = _with_value(self.inequality, near).children
        left, right = (enclose(side, case, 1e-9, DEFAULT_WORK // 2, self.plan.limit / 4) for side in sides)
        return Witness.of(case, Reading(left, self.inequality.op, right, sides))


def _with_value(inequality: Compare, constant: Fraction) -> Node:
    return substitute(inequality, {UNKNOWN_CONSTANT: number(constant)})


def _closed_form(constant: Real, doubt: float, sign: int) -> str | None:
    """A simple closed form near the constant, unless the constant itself shows that that one does not work."""
    if not doubt and constant.exact is not None and len(str(constant)) <= 24:
        return str(constant)
    found = _recognised(constant, doubt)
    return found if found and holds("<", (evaluate(found).real - constant) * sign) is not True else None


def _recognised(constant: Real, doubt: float) -> str | None:
    """A simple closed form within `doubt` of the constant, if the constant is known well enough to suggest one."""
    import mpmath

    value = float(constant)
    tolerance = max(doubt, 1e-10 * abs(value))
    if abs(value) <= min(2 * tolerance, 1e-6):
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
