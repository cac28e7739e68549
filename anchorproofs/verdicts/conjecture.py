"""A statement with its domain, and how one case is judged."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.update import RULE
from anchorproofs.errors import Imprecise, InputError, Undefined, Unsupported
from anchorproofs.evaluation.api import MOST_WORK, WidthWarning
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Comparison
from anchorproofs.language.core.builtins import builtin_name, free_variables, uses_population
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Compare, Node, Number
from anchorproofs.language.core.variables import COUNTS, VARIABLES
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.lemmas import Sequent
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.numbers.real import Real, fraction, to_float
from anchorproofs.proof.prover import Proof, prove
from anchorproofs.verdicts.domain import EFFORTS, POPULATION, Domain
from anchorproofs.verdicts.readings import Finding, NoValue, Reading, Status, finding_of, no_value, status_of

ClaimFunction = Callable[..., Comparison | Iterable[Comparison]]

# An identity needs nine digits, so it starts there.
_IDENTITY_EFFORTS = (Effort(2e-11, 6_000), Effort(2e-13, 12_000))
# Most random cases pass an inequality by far more than this width.
_GLANCE = Effort(1e-2, 300)
_PARAMETERS = ("population", *VARIABLES, "width")
# What a quantity costs, roughly, in evaluations of plain arithmetic.
_COSTS = {"O": 4, "distortion": 4, "X": 2, "t_mix": 12, "t_mix_tv": 40, "quantile": 20, "W1": 8, "TV": 8}


@dataclass(frozen=True)
class Conjecture:
    """`statement` is a tree, or a Python function of the variables that returns comparisons.

    `wording` is how it was written, for printing alone. Whatever changes the statement or its scope drops that.
    """

    statement: Node | ClaimFunction
    scope: Domain
    wording: Sequent | None = None

    @cached_property
    def domain(self) -> Domain:
        """The scope, told what the statement reads."""
        if isinstance(self.statement, Node):
            needs = {*free_variables(self.statement), *[POPULATION] * uses_population(self.statement)}
        else:
            needs = {POPULATION if name == "population" else name for name in self._parameters} - {"width"}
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
            return to_text(self.wording.written if self.wording else self.statement)
        return (inspect.getdoc(self.statement) or self.statement.__name__).partition("\n\n")[0]

    @cached_property
    def efforts(self) -> Sequence[Effort]:
        """Costly quantities start low even in an identity, since they may cancel exactly."""
        is_identity = isinstance(self.statement, Compare) and self.statement.op == "=="
        return (*EFFORTS[: self.cost >= 4], *_IDENTITY_EFFORTS) if is_identity else EFFORTS

    @cached_property
    def cost(self) -> int:
        if not isinstance(self.statement, Node):
            return 8
        parts = set(walk(self.statement))
        long = [part for part in parts if builtin_name(part) == "X" and not isinstance(part.children[0], Number)]
        return 1 + 2 * len(long) + sum(_COSTS.get(builtin_name(part) or "", 0) for part in parts)

    def prove(self) -> Proof:
        domain = self.domain
        if not isinstance(self.statement, Node):
            return Proof("unknown", "a Python function is not a statement for the prover")
        trees = (self.statement, *domain.assumptions)
        placed = {
            name: parse_expression(at, is_grouped=domain.is_grouped) for name, at in domain.fixed.landmarks.items()
        }
        if placed and (domain.form or any(builtin_name(node) == "under" for tree in trees for node in walk(tree))):
            return Proof("unknown", "a point of one population is not followed into another")
        # A variable at a landmark is written as that landmark.
        statement, *assumptions = (substitute(tree, placed) for tree in trees)
        given: dict[str, Any] = {"values": domain.fixed.numbers, "laws": domain.fixed.laws, "wholes": domain.wholes}
        return prove(statement, population=domain.source, assumptions=assumptions, rule=domain.rule, **given)

    def read(self, case: Case, effort: Effort) -> list[Finding]:
        """One finding for each clause that `and` joins, or for each comparison that the function returns."""
        if isinstance(self.statement, Node):
            evaluator = self.scope.evaluator(case, effort)
            return [finding_of(clause, evaluator) for clause in conjuncts(self.statement)]
        try:
            return list(self._call(case, effort))
        except (Undefined, Unsupported, Imprecise) as error:
            return [no_value(error)]

    def _call(self, case: Case, effort: Effort) -> Iterable[Reading]:
        assert not isinstance(self.statement, Node)
        if self.scope.rule != RULE:
            raise Unsupported("a claim's function evaluates under the paper's update rule, and no other")
        given: dict[str, Any] = {"population": case.population, "width": effort.tolerance, **case.laws}
        given |= {name: _plain(name, value) for name, value in case.numbers.items()}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WidthWarning)
            comparisons = compared(self.statement(**{name: given[name] for name in self._parameters}))
        return (Reading(found.lhs.real, found.relation, found.rhs.real) for found in comparisons)

    def judge(self, case: Case, efforts: int = len(EFFORTS)) -> list[Finding]:
        """The findings at the first of so many efforts that settles them, or at the last that still narrows them.

        An effort that runs out of budget does not count. If the first does, there are no findings.
        """
        findings: list[Finding] = []
        for effort in self.efforts[:efforts]:
            earlier, refusals, findings = findings, METER.refusals, self.read(case, effort)
            if status_of(findings) == Status.UNDECIDED and METER.refusals > refusals:
                return earlier
            if status_of(findings) != Status.UNDECIDED or _has_stalled(earlier, findings, effort):
                break
        return findings

    def passed_at_a_glance(self, case: Case) -> list[Finding]:
        """The findings, if the statement is costly and rough enclosures already show that the case passes."""
        findings = self.read(case, _GLANCE) if self.cost >= 4 and self.efforts is EFFORTS else []
        return findings if findings and status_of(findings) == Status.DECIDED else []

    def pressed(self, case: Case, findings: list[Finding]) -> list[Finding]:
        """The findings, after far more work than any usual effort if they are undecided. It is what laws need."""
        widths = [found.gap.width for found in findings if isinstance(found, Reading) and not found.is_equality]
        if status_of(findings) != Status.UNDECIDED or not widths:
            return findings
        finer = self.read(case, Effort(min(max(to_float(max(widths)) / 1000, 1e-13), 1e-5), MOST_WORK))
        pairs = zip(findings, finer, strict=True) if len(finer) == len(findings) else ()
        return [_narrower(*pair) for pair in pairs] or findings

    def with_exact_verdict(self, case: Case, findings: list[Finding]) -> list[Finding]:
        """The findings, once the prover has worked out from closed forms those whose enclosures overlap."""

        def asked(finding: Finding) -> Finding:
            if not isinstance(finding, Reading) or finding.status not in (Status.TIGHT, Status.UNDECIDED):
                return finding
            numbers = {name: value for name, value in case.numbers.items() if name not in case.landmarks}
            fixed = Case(None, numbers, landmarks=case.landmarks)
            one_case = Domain(case.population or "any", fixed=fixed, rule=self.scope.rule)
            proof = Conjecture(Compare(finding.relation, finding.trees), one_case).prove()
            if proof.was_stopped:
                return NoValue(Status.UNDECIDED, proof.method, final=True, is_doubtful=True)
            return replace(finding, is_refuted_exactly=proof.status == "refuted")

        # One false operand does not make an `or` false.
        is_plain = isinstance(self.statement, Node) and all(isinstance(c, Compare) for c in conjuncts(self.statement))
        return list(map(asked, findings)) if is_plain and not case.laws else findings

    def refined(self, case: Case, findings: list[Finding], digits: int = 7) -> list[Finding]:
        """The findings, after a moderate effort to know the sides to so many digits and their gap to two."""
        readings = [found for found in findings if isinstance(found, Reading)]
        goals = [(r, min(r.size / 10**digits, abs(r.gap).low / 100 or r.size)) for r in readings]
        wide = [to_float(goal) for r, goal in goals if r.lhs.width + r.rhs.width > goal]
        if not wide or status_of(findings) in (Status.UNDECIDED, Status.TIGHT):
            return findings
        finer = self.read(case, Effort(min(max(min(wide) / 2, EFFORTS[-1].tolerance), 1e-6), 4_000))
        pairs = zip(findings, finer, strict=True) if len(finer) == len(findings) else ()
        return [_narrower(*pair) for pair in pairs] or findings


def compared(returned: object) -> list[Comparison]:
    """What a claim's function returned, as a list of comparisons."""
    found: list[Any] = list(returned) if isinstance(returned, Iterable) else [returned]
    if not found or not all(isinstance(item, Comparison) for item in found):
        raise InputError(f"a claim's function returns comparisons of enclosures, as evaluate(...) <= 1, not {found!r}")
    return found


def _plain(name: str, value: Real) -> Any:
    if not value.is_rational:
        raise Unsupported("a claim's function takes rational values only")
    return int(value.low) if name in COUNTS else fraction(value.low)


def _narrower(first: Finding, second: Finding) -> Finding:
    is_better = isinstance(first, Reading) and isinstance(second, Reading) and second.gap.width <= first.gap.width
    is_kept = first.status == Status.UNDECIDED or second.status in (first.status, Status.VIOLATED)
    return second if is_better and is_kept else first


def _has_stalled(earlier: Sequence[Finding], findings: Sequence[Finding], effort: Effort) -> bool:
    """Whether each undecided finding missed the tolerance by far and barely narrowed, so that no effort will do."""

    def stuck(index: int, finding: Finding) -> bool:
        if isinstance(finding, NoValue):
            return finding.final
        before = earlier[index] if len(earlier) == len(findings) else None
        width = finding.gap.width
        return (
            isinstance(before, Reading) and width * 200 >= before.gap.width and to_float(width) > 8 * effort.tolerance
        )

    return all(stuck(i, finding) for i, finding in enumerate(findings) if finding.status == Status.UNDECIDED)
