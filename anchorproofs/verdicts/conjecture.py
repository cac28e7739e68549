"""A statement with its domain, and how one case is judged."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Imprecise, InputError, Undefined, Unsupported
from anchorproofs.evaluation.api import WidthWarning
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Comparison
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.builtins import COUNTS, VARIABLES, free_variables, uses_population
from anchorproofs.language.printer import to_text
from anchorproofs.language.tree import Call, Compare, Logic, Name, Node, Number, conjuncts, walk
from anchorproofs.model.update import RULE, Rule
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.proof.prover import prove
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.readings import Finding, NoValue, Reading, Status

ClaimFunction = Callable[..., Comparison | Iterable[Comparison]]

# Most inequalities are settled at the first effort. An identity needs nine digits, so it starts there.
LADDER = (Effort(1e-4, 1_500), Effort(1e-7, 6_000), Effort(1e-10, 12_000), Effort(2e-13, 12_000))
IDENTITY_LADDER = (Effort(2e-11, 6_000), Effort(2e-13, 12_000))
PROVER_SECONDS = 5
_PARAMETERS = ("population", *VARIABLES, "width")
# What a quantity costs, roughly, in evaluations of plain arithmetic.
_COSTS = {"O": 4, "distortion": 4, "X": 2, "t_mix": 12, "t_mix_tv": 40, "quantile": 20, "W1": 8, "TV": 8}


@dataclass(frozen=True)
class Conjecture:
    """`statement` is a tree, or a Python function of the variables that returns comparisons."""

    statement: Node | ClaimFunction
    scope: Domain
    rule: Rule = RULE

    @cached_property
    def domain(self) -> Domain:
        """The scope, told what the statement reads."""
        if isinstance(self.statement, Node):
            needs = {*free_variables(self.statement), *["population"] * uses_population(self.statement)}
        else:
            needs = set(self._parameters) - {"width"}
        return replace(self.scope, needs=frozenset(needs))

    @cached_property
    def _parameters(self) -> tuple[str, ...]:
        assert not isinstance(self.statement, Node)
        names = tuple(inspect.signature(self.statement).parameters)
        if unknown := [name for name in names if name not in _PARAMETERS]:
            raise InputError(f"a claim's function cannot take {unknown[0]}: it may take {', '.join(_PARAMETERS)}")
        return names

    @property
    def text(self) -> str:
        if isinstance(self.statement, Node):
            return to_text(self.statement)
        return (inspect.getdoc(self.statement) or self.statement.__name__).partition("\n\n")[0]

    @cached_property
    def ladder(self) -> Sequence[Effort]:
        """Dear quantities start low even in an identity, since they may cancel exactly."""
        is_identity = isinstance(self.statement, Compare) and self.statement.op == "=="
        return (*LADDER[: self._cost >= 4], *IDENTITY_LADDER) if is_identity else LADDER

    @cached_property
    def _cost(self) -> int:
        if not isinstance(self.statement, Node):
            return 8
        parts = {part for part in walk(self.statement) if isinstance(part, Name | Call)}
        long = [p for p in parts if isinstance(p, Call) and p.op == "X" and not isinstance(p.args[0], Number)]
        return 1 + 2 * len(long) + sum(_COSTS.get(p.name if isinstance(p, Name) else p.op, 0) for p in parts)

    def cost(self, case: Case) -> float:
        """An estimate of the work in one reading. Searches count this and not time, so that they repeat."""
        rounds = max((float(case.numbers[name]) for name in COUNTS if name in case.numbers), default=0)
        cost = self._cost * (1 + rounds / 16)
        laws = [law.parts for law in (case.population, *case.laws.values()) if law]
        if all(len(law.atoms) <= 2 and not (law.blocks or law.betas) for law in laws):
            return 0.3 + cost * (0.25 if self._cost < 12 else 0.5)
        modelled = sum(not (a.is_whole and b.is_whole) for law in laws for a, b, _ in law.betas)
        return cost * (1 + min(sum(len(law.atoms) + len(law.blocks) for law in laws) / 16, 6) + modelled) + 8 * modelled

    def read(self, case: Case, effort: Effort) -> list[Finding]:
        """One finding for each clause that `and` joins, or for each comparison that the function returns."""
        if isinstance(self.statement, Node):
            evaluator = Evaluator(case, effort, self.rule)
            return [_finding(clause, evaluator) for clause in conjuncts(self.statement)]
        try:
            return list(self._call(case, effort))
        except (Undefined, Unsupported, Imprecise) as error:
            return [_blank(error)]

    def _call(self, case: Case, effort: Effort) -> Iterable[Reading]:
        assert not isinstance(self.statement, Node)
        given: dict[str, Any] = {"population": case.population, "width": effort.tolerance, **case.laws}
        given |= {name: _plain(name, value) for name, value in case.numbers.items()}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WidthWarning)
            comparisons = compared(self.statement(**{name: given[name] for name in self._parameters}))
        return (Reading(found.lhs.real, found.relation, found.rhs.real) for found in comparisons)

    def judge(self, case: Case, rungs: int = len(LADDER)) -> list[Finding]:
        """The findings at the least effort that settles them, or at the last one that still narrows them."""
        findings: list[Finding] = []
        for effort in self.ladder[:rungs]:
            earlier, findings = findings, self.read(case, effort)
            if status_of(findings) != Status.UNDECIDED or _has_stalled(earlier, findings, effort):
                break
        return findings

    def with_exact_verdict(self, case: Case, findings: list[Finding]) -> list[Finding]:
        """The findings, once the prover has worked out from closed forms those whose enclosures overlap."""

        def asked(finding: Finding) -> Finding:
            if not isinstance(finding, Reading) or finding.status not in (Status.TIGHT, Status.UNDECIDED):
                return finding
            comparison, population = Compare(finding.relation, finding.trees), str(case.population or "any")
            proof = prove(comparison, population=population, values=case.numbers, seconds=PROVER_SECONDS)
            return replace(finding, is_refuted_exactly=proof.status == "refuted")

        # One false operand does not make an `or` false.
        is_plain = isinstance(self.statement, Node) and all(isinstance(c, Compare) for c in conjuncts(self.statement))
        return list(map(asked, findings)) if is_plain and not case.laws else findings

    def refined(self, case: Case, findings: list[Finding], digits: int = 7) -> list[Finding]:
        """The findings, after a moderate effort to know the sides to so many digits and their gap to two."""
        readings = [found for found in findings if isinstance(found, Reading)]
        goals = [(r, min(r.size / 10**digits, abs(r.gap).low / 100 or r.size)) for r in readings]
        wide = [float(goal) for r, goal in goals if r.lhs.width + r.rhs.width > goal]
        if not wide or status_of(findings) in (Status.UNDECIDED, Status.TIGHT):
            return findings
        finer = self.read(case, Effort(min(max(min(wide) / 2, LADDER[-1].tolerance), 1e-6), 4_000))
        pairs = zip(findings, finer, strict=True) if len(finer) == len(findings) else ()
        return [_narrower(*pair) for pair in pairs] or findings


def compared(returned: object) -> list[Comparison]:
    """What a claim's function returned, as a list of comparisons."""
    found: list[Any] = list(returned) if isinstance(returned, Iterable) else [returned]
    if not found or not all(isinstance(item, Comparison) for item in found):
        raise InputError(
            f"a claim's function must return comparisons of enclosures, such as evaluate(...) <= 1, not {found!r}"
        )
    return found


def status_of(findings: Sequence[Finding]) -> Status:
    return min(finding.status for finding in findings)


def _plain(name: str, value: Real) -> Any:
    if not value.is_rational:
        raise Unsupported("a claim's function takes rational values only")
    return int(value.low) if name in COUNTS else fraction(value.low)


def _blank(error: Exception) -> NoValue:
    status = Status.SKIPPED if isinstance(error, Undefined) else Status.UNDECIDED
    return NoValue(status, str(error), final=not isinstance(error, Imprecise))


def _finding(node: Node, evaluator: Evaluator) -> Finding:
    if isinstance(node, Logic):
        findings = [_finding(arg, evaluator) for arg in node.args]
        if node.op == "and":
            return min(findings, key=lambda f: (f.status, -f.score if isinstance(f, Reading) else 0))
        # An operand that may yet hold counts for more than one that is undefined.
        pending = [f for f in findings if f.status == Status.UNDECIDED]
        best = max(findings, key=lambda f: (f.status, -f.score if isinstance(f, Reading) else 0))
        return pending[0] if pending and best.status == Status.SKIPPED else best
    assert isinstance(node, Compare)
    try:
        return Reading(evaluator.value(node.args[0]), node.op, evaluator.value(node.args[1]), node.args)
    except (Undefined, Unsupported, Imprecise) as error:
        return _blank(error)


def _narrower(first: Finding, second: Finding) -> Finding:
    is_better = isinstance(first, Reading) and isinstance(second, Reading) and second.gap.width <= first.gap.width
    return second if is_better and second.status in (first.status, Status.VIOLATED) else first


def _has_stalled(earlier: Sequence[Finding], findings: Sequence[Finding], effort: Effort) -> bool:
    """Whether each undecided finding missed the tolerance by far and barely narrowed, so that work is its limit."""

    def stuck(index: int, finding: Finding) -> bool:
        if isinstance(finding, NoValue):
            return finding.final
        before = earlier[index] if len(earlier) == len(findings) else None
        width = finding.gap.width
        return isinstance(before, Reading) and width * 200 >= before.gap.width and float(width) > 8 * effort.tolerance

    return all(stuck(i, finding) for i, finding in enumerate(findings) if finding.status == Status.UNDECIDED)
