"""The proofs that the search found for the paper's claims, kept so that they need only be checked.

A record is a list of lines. Each names a rule, or a kind of tree, and gives its arguments: a whole number stands for
what an earlier line made. Nothing in it is trusted, since only the rules make theorems, and they ask Z3 again.
"""

import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.discovery import paper_folder
from anchorproofs.claims.proving import Attempt
from anchorproofs.errors import Unsupported
from anchorproofs.language import tree
from anchorproofs.proof import averaging, axioms, logic
from anchorproofs.proof.assertions import Assertion, DoesNotFollow, Setting, require
from anchorproofs.proof.logic import Theorem
from anchorproofs.search.tactics.proof_search import Citation
from anchorproofs.symbolic.child import Stopped
from anchorproofs.verdicts.goals import goals

FILE, FORMAT = paper_folder() / "proofs.json", 1
RULES: tuple[Callable[..., Theorem], ...] = (
    *(logic.suppose, logic.discharge, logic.induction, logic.instance, logic.algebra),
    *(averaging.average, averaging.layers, averaging.limit, averaging.coupling, averaging.overlap),
    *(averaging.worst_start, averaging.change_of_variables, axioms.any_coupling, axioms.triangle, axioms.end_term),
)
_TREES = (tree.Number, tree.Name, tree.Arithmetic, tree.Call, tree.Bracket, tree.Compare, tree.Logic, tree.Binder)
_NAMED: tuple[Callable[..., Any], ...] = (*RULES, *_TREES, Assertion, Setting, Fraction, frozenset, dict)
_MAKERS = {maker.__name__: maker for maker in _NAMED}
_MAKERS["tuple"] = lambda *items: items
_MAKERS["definition"] = lambda stated: next((one for one in axioms.definitions() if one.assertion == stated), None)


def digest(clause: Clause) -> str:
    """What a record is filed under. It changes with the clause, and with any step of its written proof."""
    said = [
        (number, one.induction, [(sorted(g.setting.families), g.setting.population, g.trees) for g in wanted])
        for number, one in [*clause.numbered(), ("", clause)]
        for wanted in [goals(one.conjecture)]
    ]
    return hashlib.sha256(repr(said).encode()).hexdigest()[:16]


def replayed(clause: Clause, citations: Sequence[Citation]) -> Attempt | None:
    """The clause's recorded proof, if there is one, if every rule accepts it, and if it cites only what it may."""
    if not (record := _records().get(digest(clause))):
        return None
    found, values = Attempt(), list[Any]()

    def cite(assertion: Assertion) -> Theorem | None:
        citation = next((one for one in citations if one.assertion == assertion), None)
        if citation and (theorem := citation.prove()):
            found.cited[theorem] = citation.name
            return theorem
        return None

    makers = _MAKERS | {"cite": cite}
    with suppress(DoesNotFollow, Unsupported, Stopped):
        for maker, *arguments in record["lines"]:
            values.append(makers[maker](*(values[one] if type(one) is int else one for one in arguments)))
            require(values[-1] is not None, "what is cited must be proved")
        found.theorems, found.steps = ([values[line] for line in record[key]] for key in ("theorems", "steps"))
        if [one.assertion for one in found.theorems if not one.hypotheses] == goals(clause.conjecture):
            return found
    return None


@cache
def _records() -> dict[str, Any]:
    stored = json.loads(FILE.read_text(encoding="utf-8"))
    return dict(stored["proofs"]) if stored["format"] == FORMAT else {}
