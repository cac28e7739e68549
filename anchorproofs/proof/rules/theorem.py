"""A theorem, the one function that makes one, and the check on what a rule is given. Only the rules may import this."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import InitVar, dataclass, field
from functools import partial, wraps
from typing import Any, ParamSpec

from anchorproofs.language.core.tree import Node
from anchorproofs.proof.rules.assertions import (
    Assertion,
    Malformed,
    Setting,
    explicit,
    is_a_number,
    is_numeric_variable,
    require,
    require_tree,
    variables_of,
)

_Arguments = ParamSpec("_Arguments")
_SEAL = object()


@dataclass(frozen=True)
class Hypothesis:
    """An assertion that is granted for now. In an induction, it is granted at one value of the whole number `count`."""

    assertion: Assertion
    count: str | None = None


@dataclass(frozen=True, eq=False)
class Theorem:
    """The assertion holds for every chain of its setting, if the `hypotheses` do."""

    assertion: Assertion
    rule: str
    premises: tuple["Theorem", ...]
    hypotheses: frozenset[Hypothesis]
    seal: InitVar[object]
    # The rule with its arguments, for writing a record. No rule reads it. A definition has none.
    made_by: "partial[Theorem] | None" = field(default=None, init=False, repr=False)

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only a rule can make a theorem")

    @property
    def held(self) -> set[str]:
        """The variables of the inductions that are still open. The theorem is known at their present values alone."""
        return {hypothesis.count for hypothesis in self.hypotheses if hypothesis.count is not None}


def made(
    assertion: Assertion, rule: str, *premises: Theorem, hypotheses: frozenset[Hypothesis] | None = None
) -> Theorem:
    """A new theorem. Unless `hypotheses` are given, it has those of all its premises."""
    if hypotheses is None:
        hypotheses = frozenset().union(*(premise.hypotheses for premise in premises))
    return Theorem(assertion, rule, premises, hypotheses, _SEAL)


def derived(theorem: Theorem, rule: str, assumptions: Sequence[Node], conclusion: Node) -> Theorem:
    """What a rule gives from one theorem, in its setting."""
    return made(Assertion(theorem.assertion.setting, tuple(assumptions), conclusion), rule, theorem)


def for_all(theorem: Theorem, names: Collection[str], limits: Sequence[Node]) -> list[Node]:
    """The other assumptions, if the theorem assumes nothing of these real variables but the `limits`."""
    assumed = [given for given in theorem.assertion.assumptions if given not in limits]
    require(variables_of(*assumed).isdisjoint(names), "the premise must hold for all values of the variable")
    is_real = all(is_numeric_variable(name) and name not in theorem.assertion.setting.wholes for name in names)
    require(is_real, "the variable must be a real number")
    require(theorem.assertion.setting.parameters.isdisjoint(names), "a variable of the population keeps its value")
    return assumed


def inference(rule: Callable[_Arguments, Theorem]) -> Callable[_Arguments, Theorem]:
    """Mark a function as a rule of proof. It gets only arguments of the types that its signature states.

    Its trees are well formed and have every strength written out. A list or a dictionary is a copy of the caller's.
    """
    kinds = {name: parameter.annotation for name, parameter in inspect.signature(rule).parameters.items()}

    @wraps(rule)
    def checked(*args: _Arguments.args, **named: _Arguments.kwargs) -> Theorem:
        if len(args) > len(kinds) or not named.keys() <= kinds.keys():
            raise TypeError(f"{rule.__name__} takes only {', '.join(kinds)}")
        admitted: Any = [_admitted(value, kinds[name], name) for name, value in zip(kinds, args, strict=False)]
        keywords: Any = {name: _admitted(value, kinds[name], name) for name, value in named.items()}
        applied = partial(rule, *admitted, **keywords)
        theorem = applied()
        if theorem.made_by is None:
            object.__setattr__(theorem, "made_by", applied)
        return theorem

    return checked


# For each annotation of a rule's parameter, the classes that it admits. A subclass could skip their checks.
_CLASSES: dict[object, tuple[type, ...]] = {
    **{kind: (kind,) for kind in (Theorem, Assertion, Setting, str, bool)},
    str | None: (str, type(None)),
    float: (float, int),
    Sequence[Theorem]: (tuple, list),
    Mapping[str, Node]: (dict,),
}


def _admitted(value: Any, annotation: object, parameter: str) -> Any:
    if annotation is Node:
        require_tree(value)
        if not is_a_number(value):
            raise Malformed(f"people's own strengths are no number, nor is a schedule: neither can be `{parameter}`")
        return explicit(value)
    if type(value) not in _CLASSES[annotation]:
        raise Malformed(f"a rule cannot take a {type(value).__name__} in `{parameter}`")
    if isinstance(value, tuple | list):
        return tuple(_admitted(theorem, Theorem, parameter) for theorem in value)
    if isinstance(value, dict):
        return {_admitted(name, str, parameter): _admitted(tree, Node, parameter) for name, tree in value.items()}
    return value
