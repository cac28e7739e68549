"""Recheck with cvc5 every question that Z3 called contradictory in a proof of the paper's claims.

python benchmarks/recheck.py [--seconds 10] [NAME ...]

It exits 1 if cvc5 disputes one, and 3 if it only leaves some unfinished. Those are written to --out in SMT-LIB.
"""

import argparse
import inspect
import sys
from collections import Counter
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import z3
from second_solver import second_opinion

from anchorproofs.claims.catalog import checks_files, load
from anchorproofs.claims.proofs.library import attempt_part
from anchorproofs.errors import Unsupported
from anchorproofs.proof import child
from anchorproofs.proof.child import BUDGET, OutOfWork
from anchorproofs.proof.reduction.satisfiability import Solver, smt_lib
from anchorproofs.proof.rules import logic


@contextmanager
def recorded():
    """The prover runs in this process, and each question that Z3 answers with `unsat` is kept."""
    questions, solve, solve_as_linear = {}, Solver._solve, Solver._solve_as_linear

    def kept(answer, clauses, as_linear):
        if answer == z3.unsat:
            questions[smt_lib(clauses, as_linear, set())] = None
        return answer

    def solving(self, clauses, *attempts):
        answer, solver = solve(self, clauses, *attempts)
        return kept(answer, clauses, False), solver

    def solving_as_linear(self, clauses):
        return kept(solve_as_linear(self, clauses), clauses, True)

    def call(module, function, *args, work, seconds):
        try:
            with BUDGET.of(work):
                return getattr(import_module(module), function)(*args)
        except OutOfWork:
            raise Unsupported("the budget ran out") from None

    with patch.multiple(Solver, _solve=solving, _solve_as_linear=solving_as_linear), patch.object(child, "call", call):
        yield questions


def uses_of_algebra(theorem, seen):
    if theorem not in seen:
        seen.add(theorem)
        yield from [theorem] * (theorem.rule == "algebra")
        for premise in theorem.premises:
            yield from uses_of_algebra(premise, seen)


def questions_of(claim, seen):
    """Those behind the claim's proofs and all that they cite, but for the theorems that were `seen` before."""
    found = {}
    for index, part in enumerate(claim.parts):
        with recorded() as asked:
            is_direct = not part.proof and part.conjecture.prove().status == "proved"
        found |= asked if is_direct else {}
        for whole in () if is_direct else attempt_part(claim, index).theorems:
            for theorem in uses_of_algebra(whole, seen):
                found |= _replayed(theorem)
    return list(found)


def _replayed(theorem):
    """The questions behind one use of algebra, put as the proof put them."""
    given = inspect.signature(logic.algebra).bind(*theorem.made_by.args, **theorem.made_by.keywords)
    given.apply_defaults()
    goal, facts, integrates, work = given.args
    with recorded() as asked:
        if not logic.entails.__wrapped__(tuple(fact.assertion for fact in facts), goal, integrates, work)[0]:
            raise AssertionError(f"Z3 does not find this step again: {goal}")
    return asked


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", help="claims, such as 'Theorem 4.2'; all by default")
    parser.add_argument("--seconds", type=float, default=10, help="for one question by one method")
    parser.add_argument("--out", type=Path, default=Path("reports/recheck"))
    options = parser.parse_args()
    claims = [claim for claim in load(checks_files([])) if claim.expect == "holds"]
    if unknown := {*options.names} - {claim.name for claim in claims}:
        parser.error(f"no claim is called {unknown.pop()}")
    answers, seen = {}, set()
    for claim in (claim for claim in claims if claim.name in options.names or not options.names):
        new = [question for question in questions_of(claim, seen) if question not in answers]
        for question in new:
            answers[question] = answer = second_opinion(question, options.seconds)
            if answer != "confirmed":
                options.out.mkdir(parents=True, exist_ok=True)
                (file := options.out / f"{len(answers)}.smt2").write_text(f"{question}\n(check-sat)\n")
                print(f"  {answer}: {file}")
        print(f"{claim.name}: {len(new)} new questions", flush=True)
    counts = Counter(answers.values())
    print(", ".join(f"{counts[answer]} {answer}" for answer in ("confirmed", "disputed", "unfinished")))
    return 1 if counts["disputed"] else 3 if counts["unfinished"] else 0


if __name__ == "__main__":
    sys.exit(main())
