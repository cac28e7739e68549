"""The words in which a reader meets an assertion of the rules: its variables, its hypotheses and its conclusion."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from anchorproofs.claims.phrasing.folding import Abbreviation, Folder, Values, expander_of, spare_name
from anchorproofs.claims.phrasing.ranges import is_evident, limit_in, ranges_of
from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Name, Node, Number
from anchorproofs.language.core.variables import POINTS, RANGES, STRENGTHS, VARIABLES
from anchorproofs.language.core.walks import conjunction, map_children, walk
from anchorproofs.language.core.written import Connective, Shape, apart
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import Sequent, parse_expression
from anchorproofs.proof.rules.assertions import NOUGHT, Assertion, Setting, in_range, needs
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.search.tactics.matching import smaller_first
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain


class Implication(NamedTuple):
    """An assertion as it is shown."""

    given: tuple[Node, ...]
    conclusion: Node

    @property
    def text(self) -> str:
        given, conclusion = self
        return to_text(Connective("implies", (conjunction(given), conclusion)) if given else conclusion)

    def has_the_conclusion_of(self, other: "Implication") -> bool:
        return _in_one_order(self.conclusion) == _in_one_order(other.conclusion)

    def gives(self, other: "Implication") -> bool:
        """Whether the other says the same, perhaps under more assumptions."""
        return {*self.given} <= {*other.given} and self.has_the_conclusion_of(other)


def _in_one_order(node: Node) -> Node:
    """The tree with the smaller side of an inequality first, and with the laws of a distance in a fixed order."""
    node = map_children(smaller_first(node), _in_one_order)
    is_symmetric = isinstance(node, Call | Compare) and node.op in ("W1", "TV", "==")
    return node.with_children(tuple(sorted(node.children, key=to_text))) if is_symmetric else node


def _fixed_values(domain: Domain) -> Values:
    """The domain's fixed values, which stand for their variables in the rules' trees."""
    fixed: Values = {}
    for name, value in {**domain.fixed.numbers, **domain.fixed.landmarks}.items():
        with suppress(InputError):
            fixed[name] = parse_expression(str(value), is_grouped=domain.is_grouped)
    return fixed


def as_written(sequent: Sequent) -> tuple[list[Node], Node]:
    """The hypotheses that the user wrote before `implies` or after `if`, and the conclusion."""
    hypotheses, conclusion = [], apart(sequent.written)[0]
    while isinstance(conclusion, Connective) and conclusion.op != "not":
        hypotheses.append(conclusion.args[0])
        conclusion = conclusion.args[1]
    return hypotheses, conclusion


def points_of_a_shape(sequent: Sequent, is_grouped: bool) -> tuple[str, ...]:
    """The variable of a conclusion such as `f is convex in x`, and then those that were added to compare its values."""
    conclusion = as_written(sequent)[1]
    if not isinstance(conclusion, Shape):
        return ()
    value, variable = expander_of(sequent, is_grouped).expand(conclusion.args[0]), to_text(conclusion.args[1])
    known = {variable, *free_variables(value), *sequent.declared.own}
    return variable, *(name for name in free_variables(sequent.tree) if name not in known)


class Phrasing:
    """The names and definitions in one proof of the `goals`. `written` is its statement, and then its given steps."""

    def __init__(self, written: Sequence[Conjecture], goals: Sequence[Assertion]) -> None:
        self._sequents = [conjecture.wording for conjecture in written if conjecture.wording]
        self._own = frozenset(name for conjecture in written for name in conjecture.domain.variables)
        self._of_the_goals = frozenset(name for goal in goals for name in goal.variables)
        self._of_the_goals |= {name for conjecture in written[:1] for name in conjecture.domain.free}
        self.goals, is_grouped = goals, any(goal.setting.strengths != "one" for goal in goals)
        if written:
            domain = written[0].domain
            self.folder = Folder(self._sequents, _fixed_values(domain), domain.is_grouped, self._own)
        else:
            self.folder = Folder((), {}, is_grouped)

    @cached_property
    def parameters(self) -> frozenset[str]:
        """The statement's variables, which the proof may fix at its start."""
        points = (name for sequent in self._sequents[:1] for name in points_of_a_shape(sequent, self.folder.is_grouped))
        return self._of_the_goals.difference(points)

    def limits(self, assertion: Assertion) -> list[Node]:
        """The comparisons of a variable with a number that are assumed, or that a chain and a strength call for."""
        called_for = [need for need in needs(assertion.conclusion) if limit_in(need)]
        wholes = assertion.setting.wholes
        return [
            *built_in_limits(assertion.variables & {*STRENGTHS, *wholes}, wholes),
            *filter(limit_in, assertion.assumptions),
            *called_for,
        ]

    def conditions(self, assertion: Assertion) -> list[Node]:
        """The other assumptions, but for those that follow from the limits."""
        ranges = ranges_of(self.limits(assertion))
        orders = (
            tree.children
            for tree in map(smaller_first, assertion.assumptions)
            if isinstance(tree, Compare) and tree.op == "<"
        )
        gaps = {Compare("!=", (Arithmetic("-", (high, low)), NOUGHT)) for low, high in orders}
        others = (tree for tree in assertion.assumptions if not limit_in(tree) and tree not in gaps)
        return [tree for tree in others if not is_evident(tree, ranges)]

    def names(self, assertion: Assertion) -> dict[str, str]:
        """The name that a reader sees for each variable. One that the search made up becomes a point, or a letter."""
        ranges, names = ranges_of(self.limits(assertion)), {name: name for name in sorted(assertion.variables)}
        taken = {*names, *self._of_the_goals, *self.folder.names, *self.folder.fixed}
        for name in names:
            is_made_up = name not in VARIABLES and (name == "s" or not name.isalpha() or name in self.folder.names)
            if is_made_up and name not in self._own | self._of_the_goals:
                is_point = ranges.get(name) == ranges_of(_range_of("x"))["x"] and name not in assertion.setting.wholes
                letters = "kmj" if name in assertion.setting.wholes else "".join(POINTS) + "wp" if is_point else "rcwp"
                names[name] = spare_name(letters, taken)
                taken.add(names[name])
        return names

    def written(self, tree: Node, assertion: Assertion, used: list[Abbreviation]) -> Node:
        """A tree of the assertion, as a reader sees it. The definitions that it uses are added to `used`."""
        names = self.names(assertion)
        renamed = substitute(tree, {old: Name(new) for old, new in names.items() if old != new})
        return self.folder.written(self._as_the_user_has_it(renamed), [*names.values()], used)

    def implication(self, assertion: Assertion) -> Implication:
        """The assertion, without what the language leaves unsaid: built-in ranges, and that its terms are defined."""
        names, implied = self.names(assertion), {need for tree in assertion.trees for need in needs(tree)}
        ranges = ranges_of(limit for old, new in names.items() if new in RANGES for limit in _range_of(new, old))
        limits = (tree for tree in assertion.assumptions if limit_in(tree) and not is_evident(tree, ranges))
        real = {*limits, *self.conditions(assertion)}
        assumed = [tree for tree in assertion.assumptions if tree in real and tree not in implied]
        # With the smaller side first, two limits on one variable read as a chain.
        given = [self.written(smaller_first(tree), assertion, []) for tree in assumed]
        return Implication(tuple(given), self.written(assertion.conclusion, assertion, []))

    def _as_the_user_has_it(self, node: Node) -> Node:
        """The tree with the user's own form of each coefficient that the rules have multiplied out."""
        if isinstance(node, Arithmetic) and _is_a_coefficient(node):
            return self._familiar.get(node) or map_children(node, self._as_the_user_has_it)
        return map_children(node, self._as_the_user_has_it)

    @cached_property
    def _familiar(self) -> dict[Node, Node]:
        """The normal forms of the coefficients that the user wrote, with what was written."""
        coefficients = dict.fromkeys(part for sequent in self._sequents for part in _coefficients(sequent.tree))
        familiar: dict[Node, Node] = {}
        for part in coefficients:
            with suppress(InputError):
                if (normal := NormalForm(Setting()).of(part)) not in coefficients:
                    familiar.setdefault(normal, part)
        return familiar


def built_in_limits(names: Iterable[str], wholes: Collection[str]) -> list[Node]:
    """The comparisons that these variables meet by their names, or as `wholes`."""
    kinds = {name: "t" if name in wholes else name for name in sorted(names)}
    return [limit for name, kind in kinds.items() if kind in RANGES for limit in _range_of(kind, name)]


def _range_of(built_in: str, name: str | None = None) -> list[Node]:
    return in_range(Name(name or built_in), RANGES[built_in])


def _is_a_coefficient(node: Node) -> bool:
    """Whether the tree is arithmetic on strengths, and on nothing else but numbers."""
    parts = [part for part in walk(node) if not isinstance(part, Number | Arithmetic)]
    return bool(parts) and all(isinstance(part, Name) and part.name in STRENGTHS for part in parts)


def _coefficients(node: Node) -> Iterator[Node]:
    """The largest coefficients that are factors, or bases of powers, in the sides of a comparison."""
    if isinstance(node, Arithmetic) and _is_a_coefficient(node):
        yield node
    elif isinstance(node, Arithmetic | Compare):
        for operand in node.args:
            yield from _coefficients(operand)
