"""The cases that a statement speaks of: its populations, its variables and its assumptions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from anchorproofs.bounds.effort import Effort
from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.case import Case, out_of_range
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.builtins import free_variables, in_order, uses_population
from anchorproofs.language.core.tree import Form, Node
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, TREES, VARIABLES
from anchorproofs.language.reading.population_text import has_groups, is_a_tree
from anchorproofs.numbers.real import Real
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.readings import NoValue, Status, finding_of

# Among what a statement needs, this stands for the population. No variable can have the name.
POPULATION = "the population"
# The efforts at which a case is read, each only if the last left it undecided. The first settles most inequalities.
EFFORTS = (Effort(1e-4, 1_500), Effort(1e-7, 6_000), Effort(1e-10, 12_000), Effort(2e-13, 12_000))


def stamped(case: Case, rule: Rule) -> Case:
    """The case in a chain with this rule. A point at theta moves to the theta of that chain."""
    return case if case.people == rule.people else replace(case, people=rule.people)


@dataclass(frozen=True)
class Domain:
    """The cases that a statement speaks of, and the rule of their chain.

    `source` is a family's name, one population, or one with variables. `needs` is what the statement itself reads.
    The user's own variables are real numbers that only the assumptions limit, or whole ones if they are among `wholes`.
    If the statement `has_own_rule`, the landmark theta is not its theta.
    """

    source: str | Population | Form = "any"
    assumptions: tuple[Node, ...] = ()
    fixed: Case = field(default_factory=Case)
    needs: frozenset[str] = frozenset()
    rule: Rule = RULE
    wholes: tuple[str, ...] = ()
    has_own_rule: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "fixed", stamped(self.fixed, self.rule))

    def assuming(self, *more: Node) -> Domain:
        return replace(self, assumptions=(*self.assumptions, *more))

    def fixing(self, /, **numbers: Real) -> Domain:
        return replace(self, fixed=self.fixed.changed(**numbers))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return in_order(self._read | {*free_variables(*self.assumptions)})

    @cached_property
    def _read(self) -> frozenset[str]:
        """The variables that the statement reads, itself or through its population."""
        in_the_population = free_variables(self.form) if self.form else ()
        return (self.needs - {POPULATION}) | {*in_the_population}

    @cached_property
    def own(self) -> tuple[str, ...]:
        """The user's own variables that are free and real."""
        return tuple(name for name in self.free if name not in (*VARIABLES, *self.wholes))

    @cached_property
    def counts(self) -> tuple[str, ...]:
        """The variables that are whole numbers."""
        return tuple(name for name in self.variables if name in (*COUNTS, *self.wholes))

    @property
    def form(self) -> Form | None:
        """The population with variables, if there is one and it is read."""
        return self.source if isinstance(self.source, Form) and self.has_population else None

    @cached_property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.variables if name not in self.fixed.values)

    @cached_property
    def has_population(self) -> bool:
        is_placed = any(name in self.fixed.landmarks for name in (*self.needs, *free_variables(*self.assumptions)))
        return POPULATION in self.needs or uses_population(*self.assumptions) or is_placed

    @property
    def only_assumed(self) -> tuple[str, ...]:
        """The free variables that stand in an assumption and not in the statement."""
        return tuple(name for name in self.free if name not in self._read)

    @property
    def family(self) -> str | None:
        """The family, if the population is drawn."""
        return self.source if isinstance(self.source, str) and self.has_population else None

    @cached_property
    def is_grouped(self) -> bool:
        """Whether people have strengths of their own."""
        return has_groups(self.source)

    @cached_property
    def is_on_a_tree(self) -> bool:
        """Whether the population is a tree: any, one, or one with variables."""
        return is_a_tree(self.source)

    @cached_property
    def points(self) -> tuple[str, ...]:
        """The variables that are points of a tree."""
        return tuple(name for name in self.variables if name in POINTS and self.is_on_a_tree)

    @property
    def is_single(self) -> bool:
        """Whether the domain has only one case."""
        return not (self.free or self.family)

    def completed(self, case: Case) -> Case:
        """The case with what is fixed put in, and with what is not read left out."""
        population = self.source if isinstance(self.source, Population) else case.population
        numbers, laws = {**case.numbers, **self.fixed.numbers}, {**case.laws, **self.fixed.laws}
        drawn = {name: at for name, at in case.landmarks.items() if name in self.free and self.has_population}
        landmarks = {name: at for name, at in {**drawn, **self.fixed.landmarks}.items() if name in self.variables}
        points = {**case.points, **self.fixed.points}
        return Case(
            population if self.has_population else None,
            {name: numbers[name] for name in self.variables if name not in (*LAWS, *landmarks, *self.points)},
            {name: laws[name] for name in self.variables if name in LAWS},
            landmarks,
            self.form,
            self.rule.people,
            {name: points[name] for name in self.points if name not in landmarks},
        )

    def evaluator(self, case: Case, effort: Effort) -> Evaluator:
        return Evaluator(stamped(case, self.rule), effort, self.rule)

    def membership(self, case: Case) -> tuple[bool | None, str]:
        """Whether the case is one of this domain's, or None if enclosures cannot tell. With it comes why it is not."""
        if case.population and is_a_tree(case.population) != self.is_on_a_tree:
            return False, f"its population is {'no tree' if self.is_on_a_tree else 'a tree'}"
        if missing := [name for name in self.variables if name not in {**case.numbers, **case.laws, **case.points}]:
            return False, f"it gives no value for {', '.join(missing)}"
        if outside := [name for name, value in case.numbers.items() if not self._is_in_range(name, value)]:
            return False, f"{outside[0]} is out of its range"
        if self.has_population and case.population is None:
            return False, "it gives no population"
        if case.points and case.fault:
            return False, case.fault
        needs = {*self.variables, POPULATION} if self.has_population else self.variables
        unfixed = Domain(TREES if self.is_on_a_tree else "any", needs=frozenset(needs), rule=self.rule)
        if str(self.completed(case)) != str(unfixed.completed(case)):
            return False, "it differs from the population or the values that the statement fixes"
        inside = belongs(case.population, self.family) if case.population and self.family else True
        if not inside:
            return inside, f"its population {'may not be' if inside is None else 'is not'} in the family {self.family}"
        met = self.meets(case)
        if met == Status.VIOLATED:
            return False, "it does not meet the assumptions"
        return (True, "") if met == Status.DECIDED else (None, "an assumption cannot be decided")

    def _is_in_range(self, name: str, value: Real) -> bool:
        return not out_of_range(name, value) and (name not in self.wholes or value.is_whole)

    def admits(self, case: Case) -> bool:
        """Whether the case is known to meet the assumptions."""
        return self.meets(case) == Status.DECIDED

    def meets(self, case: Case, assumptions: Sequence[Node] | None = None, efforts: int = 3) -> Status:
        """The status of the assumptions, judged as a statement is. One that is undefined counts as violated."""
        least = Status.DECIDED
        for assumption in self.assumptions if assumptions is None else assumptions:
            for effort in EFFORTS[:efforts]:
                finding = finding_of(assumption, self.evaluator(case, effort))
                if finding.status != Status.UNDECIDED:
                    break
                if isinstance(finding, NoValue) and finding.final:
                    raise Unsupported(finding.reason)
            if finding.status in (Status.VIOLATED, Status.SKIPPED):
                return Status.VIOLATED
            least = min(least, finding.status)
        return least
