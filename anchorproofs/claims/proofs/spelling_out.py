"""A proof that a reader can follow, for a statement about means that the prover settled in one step."""

from contextlib import suppress
from dataclasses import replace

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.proofs.outline import ProofStep, outline
from anchorproofs.errors import Unsupported
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.proof.child import Stopped
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem, algebra
from anchorproofs.search.tactics.backward_steps import routes
from anchorproofs.search.tactics.matching import two_sided
from anchorproofs.search.tactics.probing import is_false
from anchorproofs.search.tactics.proof_search import BRIEF
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.goals import goals


def spelled_out(conjecture: Conjecture) -> tuple[ProofStep, ...]:
    """An outline that goes through one rule, such as an average of an inequality at points, or none."""
    with suppress(DoesNotFollow, Unsupported, Stopped):
        theorems = list(map(_through_a_rule, goals(conjecture)))
        if all(theorems):
            return outline(list(filter(None, theorems)), {}, Clause(None, conjecture))
    return ()


def _through_a_rule(goal: Assertion) -> Theorem | None:
    parts = two_sided(goal.conclusion) or conjuncts(goal.conclusion)
    if len(parts) > 1:
        theorems = [_through_a_rule(replace(goal, conclusion=part)) for part in parts]
        return algebra(goal, list(filter(None, theorems))) if all(theorems) else None
    for route in routes(goal):
        with suppress(DoesNotFollow):
            if not is_false(route.premise):
                return algebra(goal, [route.rule(algebra(route.premise, work=BRIEF[0]))], work=BRIEF[0])
    return None
