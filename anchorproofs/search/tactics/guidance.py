"""The search's own questions to Z3, which guide it. Only the rule of algebra makes a theorem of an answer."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.rewriting import negated
from anchorproofs.language.core.tree import Node
from anchorproofs.proof import child
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.linearity import normalised
from anchorproofs.proof.rules.logic import added_by

_MODELS = "anchorproofs.search.tactics.models"
# The last guard on a question that runs on without counting.
_SECONDS = 20


@lru_cache(maxsize=5_000)
def facts_that_matter(
    facts: tuple[Assertion, ...], cheap: int, goal: Assertion, work: float
) -> tuple[list[int] | None, float]:
    """The indices of a few facts that seem to give the goal or None, and the work that it took.

    The first `cheap` facts are preferred to the rest.
    """
    with suppress(Unsupported):
        question = (goal.setting, *_conditions(facts, goal), cheap)
        chosen, left = child.call(_MODELS, "facts_that_matter", *question, work=work, seconds=_SECONDS)
        return chosen, work - left
    return None, work


def values_against(
    facts: Sequence[Assertion], goal: Assertion, wanted: Sequence[Node], work: float
) -> dict[Node, Fraction]:
    """Values of the `wanted` variables and quantities that meet the facts and break the goal, if Z3 finds some."""
    with suppress(Unsupported, child.Stopped):
        denial, given = _conditions(facts, goal)
        found = child.call(
            _MODELS, "values_that_meet", goal.setting, denial + given, wanted, work=work, seconds=_SECONDS
        )
        return {wanted[index]: value for index, value in found.items()}
    return {}


def _conditions(facts: Sequence[Assertion], goal: Assertion) -> tuple[list[Node], list[Node]]:
    """The denial of the goal, and what each fact adds to its assumptions."""
    added = [added_by(fact, goal) for fact in facts]
    denial = [*goal.assumptions, negated(goal.conclusion)]
    return [normalised(tree, goal.setting) for tree in denial], [normalised(tree, goal.setting) for tree in added]
