"""Try to prove every mutant of the audit. It exits 1 if one is proved.

python benchmarks/false_lemmas.py [NAME ...]

A mutant is a statement of the paper made just false. The rules get the true statement and each step of its proof.
"""

import sys
from contextlib import suppress
from unittest.mock import patch

from anchorproofs.claims.audit import false_versions, wider_versions
from anchorproofs.claims.catalog import checks_files, load
from anchorproofs.claims.check import Plan, examine
from anchorproofs.claims.guard import one_thread
from anchorproofs.claims.library import attempt_part
from anchorproofs.errors import InputError
from anchorproofs.proof.child import Stopped
from anchorproofs.search.tactics import proof_search
from anchorproofs.verdicts.goals import goals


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
    for mutant in () if checked.evidence.violations else wider_versions(part.conjecture):
        with suppress(InputError):
            if examine(mutant.conjecture, Plan(30, 0, 100, False, rules=False)).result.verdict == "refuted":
                yield mutant


def main(names):
    tried = proved = 0
    for claim in load(checks_files([])):
        for index, part in enumerate(claim.parts if claim.name in (names or [claim.name]) else ()):
            found = attempt_part(claim, index)
            for mutant in mutants_of(part):
                tried, known = tried + 1, [*found.steps, *found.theorems]
                if mutant.conjecture.prove().status == "proved" or follows(mutant.conjecture, known):
                    proved += 1
                    print(f"PROVED: {claim.name}, {mutant.change}: {mutant.conjecture.text}", flush=True)
    print(f"{proved} of {tried} mutants were proved")
    return int(proved > 0)


if __name__ == "__main__":
    with one_thread():
        sys.exit(main(sys.argv[1:]))
