"""A statement with its domain: how it is read from what a user gives, and how one case of it is judged."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Imprecise, InputError, Undefined, Unsupported
from anchorproofs.evaluation.api import MOST_WORK, WidthWarning, fixed_values
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.enclosure import Comparison
from anchorproofs.evaluation.inputs import with_variables
from anchorproofs.language.core.builtins import (
    builtin_name,
    free_variables,
    rounds_in,
    speaks_of_a_tree,
    uses_population,
)
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.rounds import is_a_rule
from anchorproofs.language.core.tree import Compare, Form, Node, Number
from anchorproofs.language.core.variables import COUNTS, VARIABLES
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.language.core.written import Shape
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import Definitions
from anchorproofs.language.reading.parser import Lemma, Sequent, parse_expression
from anchorproofs.language.reading.population_text import has_groups, is_a_tree
from anchorproofs.language.reading.variants import Variant, chain_options
from anchorproofs.numbers.real import Real, fraction, to_float
from anchorproofs.proof.prover import Proof, prove
from anchorproofs.verdicts.domain import EFFORTS, POPULATION, Domain
from anchorproofs.verdicts.readings import (
    Finding,
    NoValue,
    Reading,
    Status,
    finding_of,
    no_value,
    readings_in,
    status_of,
)

ClaimFunction = Callable[..., Comparison | Iterable[Comparison]]

# An identity needs nine digits, so it starts there.
_IDENTITY_EFFORTS = (Effort(2e-11, 6_000), Effort(2e-13, 12_000))
# Most random cases pass an inequality by far more than this width.
_GLANCE = Effort(1e-2, 300)
_LEAST_TOLERANCE = 1e-100
_PARAMETERS = ("population", *VARIABLES, "width")
# What a quantity costs, roughly, in evaluations of plain arithmetic.
_COSTS = {"O": 4, "distortion": 4, "X": 2, "d_mix": 2, "t_mix": 12, "t_mix_tv": 40, "quantile": 20, "W1": 8, "TV": 8}
# From this cost on, a statement is worth a rough reading first.
_COSTLY = 4


@dataclass(frozen=True)
class Conjecture:
    """A statement about every case of a domain.

    The statement is a tree, or a Python function of the variables that returns comparisons.
    `wording` is how it was written, for printing alone. Whatever changes the statement or its scope drops that.
    """

    statement: Node | ClaimFunction
    scope: Domain
    wording: Sequent | None = None

    @cached_property
    def domain(self) -> Domain:
        """The scope, told what the statement reads."""
        if isinstance(self.statement, Node):
            needs = set(free_variables(self.statement))
            if uses_population(self.statement):
                needs.add(POPULATION)
        else:
            needs = {POPULATION if name == "population" else name for name in self._parameters} - {"width"}
        read = (tree for tree in (self.statement, *self.scope.assumptions) if isinstance(tree, Node))
        return replace(self.scope, needs=frozenset(needs), has_own_rule=any(map(is_a_rule, rounds_in(*read))))

    @cached_property
    def is_about_a_tree(self) -> bool:
        """Whether its population, or one under `under`, is a tree. The laws of the line then do not apply to it."""
        stated = [self.statement] if isinstance(self.statement, Node) else []
        return self.scope.is_on_a_tree or speaks_of_a_tree(*stated, *self.scope.assumptions)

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
        """The efforts at which a case is read. A costly identity starts low too, since its sides may cancel exactly."""
        if not (isinstance(self.statement, Compare) and self.statement.op == "=="):
            return EFFORTS
        return (EFFORTS[0], *_IDENTITY_EFFORTS) if self.cost >= _COSTLY else _IDENTITY_EFFORTS

    @cached_property
    def cost(self) -> int:
        """A rough measure of the work of reading one case, where plain arithmetic costs 1."""
        if not isinstance(self.statement, Node):
            return 8
        parts = set(walk(self.statement))
        long = [part for part in parts if builtin_name(part) == "X" and not isinstance(part.children[0], Number)]
        return 1 + 2 * len(long) + sum(_COSTS.get(builtin_name(part) or "", 0) for part in parts)

    def restated(self, statement: Node | ClaimFunction) -> "Conjecture":
        """Another statement about the same cases."""
        return Conjecture(statement, self.scope)

    def prove(self, *, must_be_defined: bool = False) -> Proof:
        """The prover's answer, in one step. If the statement `must_be_defined`, a proof leaves out no case."""
        domain = self.domain
        if not isinstance(self.statement, Node):
            return Proof("unknown", "a Python function is not a statement for the prover")
        if self.is_about_a_tree:
            return Proof("unknown", "the prover and the rules have not been carried over to trees")
        trees = (self.statement, *domain.assumptions)
        placed = {
            name: parse_expression(at, is_grouped=domain.is_grouped) for name, at in domain.fixed.landmarks.items()
        }
        if placed and (domain.form or any(builtin_name(node) == "under" for tree in trees for node in walk(tree))):
            return Proof("unknown", "a point of one population is not followed into another")
        # A variable at a landmark is written as that landmark.
        statement, *assumptions = (substitute(tree, placed) for tree in trees)
        given: dict[str, Any] = {"values": domain.fixed.numbers, "laws": domain.fixed.laws, "wholes": domain.wholes}
        given |= {"population": domain.source, "assumptions": assumptions, "rule": domain.rule}
        return prove(statement, must_be_defined=must_be_defined, **given)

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
        given |= {name: _plain(name, value) for name, value in case.numbers.items()} | dict(case.points)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WidthWarning)
            comparisons = compared(self.statement(**{name: given[name] for name in self._parameters}))
        return (Reading(comparison.lhs.real, comparison.relation, comparison.rhs.real) for comparison in comparisons)

    def judge(self, case: Case, efforts: int = len(EFFORTS)) -> list[Finding]:
        """The findings at the first of so many efforts that settles them, or at the last that still narrows them.

        An effort that runs out of budget does not count. If the first does, there are no findings.
        """
        return self.judged_at(case, efforts)[0]

    def judged_at(self, case: Case, efforts: int) -> tuple[list[Finding], bool]:
        """What `judge` finds, and whether the budget cut an effort off."""
        findings: list[Finding] = []
        for effort in self.efforts[:efforts]:
            earlier, refusals = findings, METER.refusals
            findings = self.read(case, effort)
            if status_of(findings) == Status.UNDECIDED and METER.refusals > refusals:
                return earlier, True
            if status_of(findings) != Status.UNDECIDED or _has_stalled(earlier, findings, effort):
                break
        return findings, False

    def passed_at_a_glance(self, case: Case) -> list[Finding]:
        """The findings, if the statement is costly and rough enclosures already show that the case passes."""
        findings = self.read(case, _GLANCE) if self.cost >= _COSTLY and self.efforts is EFFORTS else []
        return findings if findings and status_of(findings) == Status.DECIDED else []

    def pressed(self, case: Case, findings: list[Finding]) -> list[Finding]:
        """The findings, after far more work than any usual effort if they are undecided. It is what laws need."""
        widths = [reading.gap.width for reading in readings_in(findings) if not reading.is_equality]
        if status_of(findings) != Status.UNDECIDED or not widths:
            return findings
        tolerance = min(max(to_float(max(widths)) / 1000, 1e-13), 1e-5)
        return self._narrowed(case, findings, Effort(tolerance, MOST_WORK))

    def magnified(self, case: Case, findings: list[Finding]) -> list[Finding]:
        """The findings, with sides that are below the floor read again to a width that suits their size."""
        sizes = [reading.size for reading in readings_in(findings) if reading.is_below_the_floor]
        tolerance = to_float(min(sizes, default=0)) / 10_000
        if status_of(findings) != Status.TIGHT or tolerance < _LEAST_TOLERANCE:
            return findings
        finer = self.read(case, Effort(tolerance, EFFORTS[0].work))
        return finer if status_of(finer) in (Status.VIOLATED, Status.DECIDED) else findings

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
        return list(map(asked, findings)) if is_plain and not (case.laws or self.is_about_a_tree) else findings

    def refined(self, case: Case, findings: list[Finding], digits: float = 7) -> list[Finding]:
        """The findings, after a moderate effort to know the sides to so many digits and their gap to two."""
        missed_widths = []
        for reading in readings_in(findings):
            wanted = min(reading.size / round(10**digits), abs(reading.gap).low / 100 or reading.size)
            if reading.lhs.width + reading.rhs.width > wanted:
                missed_widths.append(to_float(wanted))
        if not missed_widths or status_of(findings) in (Status.UNDECIDED, Status.TIGHT):
            return findings
        tolerance = min(max(min(missed_widths) / 2, EFFORTS[-1].tolerance), 3e-5)
        return self._narrowed(case, findings, Effort(tolerance, 4_000))

    def _narrowed(self, case: Case, findings: list[Finding], effort: Effort) -> list[Finding]:
        finer = self.read(case, effort)
        return list(map(_narrower, findings, finer)) if len(finer) == len(findings) else findings


def conjectures(
    statement: str | ClaimFunction,
    source: str | Population = "any",
    assume: str | Iterable[str] = (),
    values: Mapping[str, Given] | None = None,
    define: Definitions = (),
    *,
    rule: Rule = RULE,
    variant: Variant | None = None,
    singly: bool = False,
    has_constant: bool = False,
) -> tuple[Node, list[Conjecture]]:
    """The statement as it was read, and a conjecture for each hypothesis, or for each conclusion if `singly`."""
    if callable(statement):
        for option, value in chain_options(rule, variant).items():
            raise Unsupported(
                f"a claim that is a Python function cannot have {option}={value!r}, since each evaluate(...) in it "
                "chooses its own chain: write the claim as text"
            )
        # A function has no text, so a trivial one carries its assumptions.
        whole, carriers = conjectures("0 == 0", source, assume, values, define, singly=singly)
        return whole, [carrier.restated(statement) for carrier in carriers]
    lemma = Lemma(
        statement,
        assume=assume,
        define=define,
        population=with_variables(source),
        given=values or (),
        has_constant=has_constant,
        is_grouped=has_groups(source),
        variant=variant,
        is_on_a_tree=is_a_tree(source),
    )
    fixed = fixed_values(lemma.declared, values, lemma.form or source)
    whole, sequents = lemma.sequents(singly=singly)
    if lemma.form:
        _check_values_in_a_form(fixed, lemma.form, whole)
    scope = Domain(lemma.form or source, fixed=fixed, rule=rule)
    return whole, [
        Conjecture(
            sequent.tree, replace(scope, assumptions=sequent.assumptions, wholes=sequent.declared.wholes), sequent
        )
        for sequent in sequents
    ]


def _check_values_in_a_form(fixed: Case, form: Form, statement: Node) -> None:
    """Refuse fixed values that do not suit a population with variables."""
    if fixed.landmarks and any(isinstance(node, Shape) for node in walk(statement)):
        name, at = next(iter(fixed.landmarks.items()))
        raise InputError(f"{name} would stay at one population's {at} while the population changes: write {at} for it")
    if fixed.numbers.keys() >= {*free_variables(form)}:
        fault = replace(fixed, form=form).fault
        if fault:
            raise InputError(fault)


def compared(returned: object) -> list[Comparison]:
    """What a claim's function returned, as a list of comparisons."""
    items: list[Any] = list(returned) if isinstance(returned, Iterable) else [returned]
    if not items or not all(isinstance(item, Comparison) for item in items):
        raise InputError(f"a claim's function returns comparisons of enclosures, as evaluate(...) <= 1, not {items!r}")
    return items


def _plain(name: str, value: Real) -> Any:
    if not value.is_rational:
        raise Unsupported("a claim's function takes rational values only")
    return int(value.low) if name in COUNTS else fraction(value.low)


def _narrower(first: Finding, second: Finding) -> Finding:
    """The second finding, if it is no wider and loses nothing that the first had settled."""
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
