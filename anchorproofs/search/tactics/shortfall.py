"""What a failed search knows: the facts that it tried, and why they were not enough. None of it is evidence."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name, in_order
from anchorproofs.language.core.tree import Name, Node
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.guidance import values_against
from anchorproofs.search.tactics.matching import is_hard, quantities
from anchorproofs.search.tactics.proof_search import Citation, Search, citation_of

_MOST_NEAREST = 3
# The work of the one question to Z3.
_WORK = 1_000_000


@dataclass(frozen=True)
class Fact:
    """A case of a theorem that was offered for a goal. `name` says where the theorem comes from."""

    name: str
    assertion: Assertion


@dataclass(frozen=True)
class Shortfall:
    """Why a goal was not reached.

    `tried` are the facts, with those about the goal's own quantities first. `unknown` are the goal's quantities of
    which none speaks. At `values` of its variables and quantities, the facts hold and the goal fails. No chain need
    have those values, so they are a hint and no counterexample. `nearest` are the citations most like the goal.
    """

    tried: tuple[Fact, ...] = ()
    unknown: tuple[Node, ...] = ()
    values: tuple[tuple[Node, Fraction], ...] = ()
    nearest: tuple[Citation, ...] = ()


def shortfall(goal: Assertion, steps: Sequence[Theorem], citations: Sequence[Citation]) -> Shortfall:
    """What is missing between the goal and the `steps` and `citations` that a search had for it."""
    with suppress(Unsupported):
        asked = quantities(replace(goal, assumptions=()))
        *_, facts = (
            list[Theorem](),
            *Search(citations, 0, math.inf, list(steps)).fact_lists(goal).lists(rounds=3, exhaustively=False),
        )
        facts = sorted(facts, key=lambda fact: {*asked}.isdisjoint(quantities(fact.assertion)))
        spoken = {quantity for fact in facts for quantity in quantities(fact.assertion)}
        return Shortfall(
            tuple(Fact(_source(fact, steps, citations), fact.assertion) for fact in facts),
            tuple(quantity for quantity in [*filter(is_hard, asked)] or asked if quantity not in spoken),
            _values(goal, [fact.assertion for fact in facts]),
            _nearest(goal, citations),
        )
    return Shortfall()


def _source(fact: Theorem, steps: Sequence[Theorem], citations: Sequence[Citation]) -> str:
    """The name of the theorem of which the fact is a case."""
    while fact not in steps and fact.premises:
        fact = fact.premises[0]
    if fact.rule == "hypothesis" and fact.held:
        return "the induction hypothesis"
    if fact in steps:
        return "an earlier step"
    if citation := citation_of(fact.assertion, citations):
        return citation.name
    return "a standard fact" if fact.rule == "hypothesis" else fact.rule


def _values(goal: Assertion, facts: Sequence[Assertion]) -> tuple[tuple[Node, Fraction], ...]:
    """Values of the goal's variables and quantities that meet the facts and break the goal, if Z3 finds some."""
    points = (part for tree in goal.trees for part in walk(tree) if builtin_name(part) in ("theta", "median"))
    wanted = [*map(Name, in_order(goal.variables - {*LAWS})), *dict.fromkeys(points), *quantities(goal)]
    return tuple(values_against(facts, goal, wanted, _WORK).items())


def _nearest(goal: Assertion, citations: Sequence[Citation]) -> tuple[Citation, ...]:
    """The citations whose conclusions have the greatest share of their built-ins in common with the goal's."""

    def built_ins(assertion: Assertion) -> set[str]:
        return set(filter(None, map(builtin_name, walk(assertion.conclusion)))) - {"E"}

    own = built_ins(goal)

    def likeness(citation: Citation) -> float:
        other = built_ins(citation.assertion)
        return len(own & other) / (len(own | other) or 1)

    covering = (citation for citation in citations if citation.assertion.covers(goal.setting))
    return tuple(islice(sorted(filter(likeness, covering), key=likeness, reverse=True), _MOST_NEAREST))
