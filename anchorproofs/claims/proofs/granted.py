"""Statements that a user grants: a search for a counterexample to each, and the proofs that may rest on it.

The rules only suppose a granted statement. So each theorem that rests on one says so, and can never make a verdict.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial

from anchorproofs.bounds.effort import MINUTE
from anchorproofs.claims.declarations import Grant
from anchorproofs.claims.proofs.premises import Tried, searched
from anchorproofs.claims.wording import Wording, source_text
from anchorproofs.language.core.tree import Node
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.logic import Hypothesis, Theorem
from anchorproofs.search.tactics.proof_search import Citation
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.goals import goals

# What stands before a granted statement where it is cited.
GRANTED = "granted: "
# The length that the search takes a granted statement to have. Of two facts that would do, it drops the longer.
_LAST_RESORT = 1_000


@lru_cache(maxsize=1_000)
def put_to_the_search(grant: Grant) -> Tried:
    """The grant, searched for a counterexample. Its draws and its budget are its own, whichever proof asks first."""
    return searched(grant.conjecture, f"granted {grant.conjecture.text}", MINUTE * grant.effort / 4, grant.effort)


class Grants:
    """What a proof of the `stated` may rest on: its `own` grants, and those `inherited` from other claims."""

    def __init__(self, stated: Conjecture, own: Sequence[Grant], inherited: Iterable[Grant]) -> None:
        self._own = [grant for grant in own if not put_to_the_search(grant).counterexample]
        self._all = [*self._own, *(grant for grant in inherited if grant not in own)]
        # Of two grants that say the same, the first counts.
        self.hypotheses: Mapping[Hypothesis, Grant] = {
            Hypothesis(goal): grant for grant in reversed(self._all) for goal in to_suppose(grant.conjecture, stated)
        }

    @property
    def citations(self) -> list[Citation]:
        """The proof's own grants, as the search is offered them."""
        own = (h for h, grant in reversed([*self.hypotheses.items()]) if grant in self._own)
        return [
            Citation(self._name(h), h.assertion, partial(logic.suppose, h.assertion), _LAST_RESORT, is_preferred=True)
            for h in own
        ]

    def under(self, theorems: Iterable[Theorem]) -> list[Grant]:
        """The grants on which these theorems rest."""
        used = {self.hypotheses[h] for theorem in theorems for h in theorem.hypotheses if not h.count}
        return [grant for grant in self._all if grant in used]

    def support(self, theorem: Theorem) -> bool:
        """Whether no grant under the theorem is false. An inherited one is searched only now that it is needed."""
        return not any(put_to_the_search(grant).counterexample for grant in self.under([theorem]))

    def enter_names(self, theorem: Theorem, cited: dict[Theorem, str]) -> None:
        """Enter in `cited` each theorem under this one that only supposes a grant, so that an outline names it."""
        pending, seen = [theorem], set()
        while pending:
            one = pending.pop()
            if one.hypotheses & self.hypotheses.keys() and one not in cited and one not in seen:
                seen.add(one)
                pending += one.premises
                if not one.premises:
                    cited[one] = self._name(Hypothesis(one.assertion))

    def _name(self, hypothesis: Hypothesis) -> str:
        return GRANTED + self.hypotheses[hypothesis].conjecture.text


def why_unused(grant: Tried) -> str:
    """A grant that no proof used, with the cases that it is about, or the reason that none could."""
    if not to_suppose(grant.conjecture, grant.conjecture):
        return f"{GRANTED}{grant.statement}\n  which the rules cannot take as given"
    scope = Wording.of([grant.conjecture]).scope
    return GRANTED + grant.statement + (f"\n  for {scope}" if scope else "")


def to_suppose(granted: Conjecture, stated: Conjecture) -> list[Assertion]:
    """What a proof of the `stated` may suppose.

    The rules may read a statement as one about more cases. That is safe in what they prove, and not in what they
    suppose. They forget which law is fixed, and how a population depends on its variables. Of one population they may
    keep only its families, so a statement about one serves that one alone.
    """
    domain, wanted = granted.domain, goals(granted)
    if any(goal.variables & domain.fixed.laws.keys() for goal in wanted):
        return []
    if not domain.has_population or isinstance(domain.source, str):
        return wanted
    is_the_same = source_text(domain.source) == source_text(stated.domain.source)
    return wanted if is_the_same and not isinstance(domain.source, Node) else []
