"""Try to prove every mutant of the audit. It exits 1 if one is proved.

python benchmarks/false_lemmas.py [--other-chains] [NAME ...]

A mutant is a statement of the paper made just false. The rules get the true statement and each step of its proof.
With `--other-chains` it is instead moved: to two or four people, and from one strength to people's own. Wherever a
case refutes it there, it is a mutant.
"""

import sys
from contextlib import suppress
from dataclasses import replace
from unittest.mock import patch

from anchorproofs.chains.update import Rule
from anchorproofs.claims.audit import Mutant, false_versions, wider_versions
from anchorproofs.claims.catalog import checks_files, load
from anchorproofs.claims.examination import examine
from anchorproofs.claims.guard import one_thread
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.library import attempt_part
from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS, builtin_name
from anchorproofs.language.core.tree import OWN_STRENGTHS, Bracket, Name, Node, Own
from anchorproofs.language.core.walks import map_children
from anchorproofs.proof.child import Stopped
from anchorproofs.proof.rules.assertions import explicit
from anchorproofs.proof.rules.randomness import LAM_MAX, LAM_MIN, LAM_U
from anchorproofs.search.tactics import proof_search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.goals import goals

# What a hasty reader might put for the one λ, where people have their own.
STAND_INS = {"E[lam_U]": Bracket("E", (LAM_U,)), "lam_min": LAM_MIN, "lam_max": LAM_MAX}


def follows(conjecture, known=(), work=1_000_000):
    """Whether the rules prove it. The search would see that most false statements are false, so it is blindfolded."""
    wanted = goals(conjecture)
    with patch.object(proof_search, "is_false", lambda _: False), suppress(proof_search.OutOfSearch, Stopped):
        return bool(wanted) and all(proof_search.Search((), work, 4 * work, list(known)).prove(one) for one in wanted)
    return False


def mutants_of(part):
    """Those that a case refutes."""
    plan = Plan(cases=30, budget=300, rules=False)
    checked = examine(part.conjecture, plan)
    tightest = checked.result.tightest
    yield from false_versions(checked.evidence, tightest and tightest.case)
    yield from refuted(() if checked.evidence.violations else wider_versions(part.conjecture))


def in_other_chains(conjecture):
    """The statement with another number of people, and with people's own strengths for the one."""
    statement, scope = conjecture.statement, conjecture.scope
    if not isinstance(statement, Node) or not conjecture.domain.has_population:
        return
    people = 4 if scope.rule.people == 2 else 2
    yield Mutant(f"with {people} people", Conjecture(statement, replace(scope, rule=Rule(people))))
    versions = {}
    for words, number in STAND_INS.items() if scope.source == "any" else ():
        trees = tuple(with_own_strengths(explicit(tree), number) for tree in (statement, *scope.assumptions))
        versions.setdefault(trees, words)
    for (own, *assumed), words in versions.items():
        for family in ("mixed", "independent") if own != explicit(statement) else ():
            moved = Conjecture(own, replace(scope, source=family, assumptions=tuple(assumed)))
            yield Mutant(f"for {family} strengths, with {words} for lam", moved)


def with_own_strengths(node, number):
    """The tree with each chain of strength lam on people's own strengths, and with the number for any other lam."""
    if node in (Name("lam"), Name("theta")):
        return number if node == Name("lam") else Own("theta", ())
    row, changed = BUILTINS.get(builtin_name(node)), map_children(node, lambda one: with_own_strengths(one, number))
    if row and row.reads_population and row.optional and node.children[-1] == Name("lam"):
        return changed.with_children((*changed.children[:-1], OWN_STRENGTHS))
    return changed


def refuted(mutants):
    for mutant in mutants:
        with suppress(InputError):
            if examine(mutant.conjecture, Plan(30, 0, 100, False, rules=False)).result.verdict == "refuted":
                yield mutant


def main(arguments):
    names, tried, proved = [word for word in arguments if word != "--other-chains"], 0, 0
    for claim in load(checks_files([])):
        for index, part in enumerate(claim.parts if claim.name in (names or [claim.name]) else ()):
            found = attempt_part(claim, index)
            moved = refuted(in_other_chains(part.conjecture) if claim.expect == "holds" else ())
            for mutant in moved if "--other-chains" in arguments else mutants_of(part):
                tried, known = tried + 1, [*found.steps, *found.theorems]
                if mutant.conjecture.prove().status == "proved" or follows(mutant.conjecture, known):
                    proved += 1
                    print(f"PROVED: {claim.name}, {mutant.change}: {mutant.conjecture.text}", flush=True)
    print(f"{proved} of {tried} mutants were proved")
    return int(proved > 0)


if __name__ == "__main__":
    with one_thread():
        sys.exit(main(sys.argv[1:]))
