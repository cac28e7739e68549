"""How many true lemmas `check` proves with no hints: python benchmarks/lemmas.py [--judge]

The lemmas were written by a language model, before the search for proofs was. With --judge each is also put to cases.
"""

import sys
import time

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.examination import examine
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.evaluation.inputs import family_or_population
from anchorproofs.verdicts.conjecture import conjectures

LEMMAS = [
    ("Var[O] <= 1/4", "any"),
    ("Var[O] <= (1 - lam)/(1 + lam)*Var[U]", "any"),
    ("Var[O] <= Var[U]", "any"),
    ("E[|O - theta|] <= sqrt(1 - lam)", "any"),
    ("|E[O] - theta| <= sqrt(1 - lam)/2", "any"),
    ("E[b(O)] = 0", "any"),
    ("distortion >= 1", "any"),
    ("distortion <= distortion(0)", "any"),
    ("E[SC(O)] <= 5/4*SC(x)", "any"),
    ("E[SC(O)] <= SC(theta) + E[|O - theta|]", "any"),
    ("P[|O - theta| > 1/2] <= 1 - lam", "any"),
    ("P[O >= theta + eps] <= Var[U]/eps^2", "any"),
    ("E[(O - theta)^4] <= (1 - lam)/4", "any"),
    ("E[O^2] <= E[O]", "any"),
    ("P[O >= eps] <= E[O]/eps", "any"),
    ("x <= y implies E[X(t, x)] <= E[X(t, y)]", "any"),
    ("x <= y implies E[X(t, x)^2] <= E[X(t, y)^2]", "any"),
    ("|E[X(t, x)] - E[O]| <= ((1 + lam)/2)^t", "any"),
    ("|E[SC(X(t, x))] - E[SC(O)]| <= ((1 + lam)/2)^t", "any"),
    ("E[(X(t, y) - X(t, x))^2] <= (y - x)^2", "any"),
    ("E[X(t, x)] >= lam^t*x", "any"),
    ("E[|X(t + 1, x) - X(t, x)|] <= 1 - lam", "any"),
    ("E[(X(t, x) - theta)^2] <= lam^t + 1 - lam", "any"),
    ("W1(X(t, mu), X(t, nu)) <= W1(mu, nu)", "any"),
    ("W1(X(2, mu), X(2, nu)) <= ((1 + lam)/2)^2*W1(mu, nu)", "any"),
    ("d_mix(t) <= 1", "any"),
    ("d_mix(t + 1) <= d_mix(t)", "any"),
    ("SC(E[X(t, x)]) <= E[SC(X(t, x))]", "any"),
    ("E[O] = 1/2", "symmetric"),
    ("P[|O - 1/2| >= eps] <= (1 - lam)/(24*eps^2)", "uniform"),
]


def main() -> None:
    proved = 0
    for statement, population in LEMMAS:
        (conjecture,), start = conjectures(statement, family_or_population(population))[1], time.perf_counter()
        is_proved = (
            conjecture.prove().status == "proved" or attempt(Clause(None, conjecture), paper_citations()).theorems
        )
        seconds, proved = time.perf_counter() - start, proved + bool(is_proved)
        verdict = examine(conjecture, Plan(40, tightness=False)).result.verdict if "--judge" in sys.argv else ""
        print(
            f"{'proved' if is_proved else 'open':8}{verdict:10}{seconds:5.1f} s  {statement}  [{population}]",
            flush=True,
        )
    print(f"{proved} of {len(LEMMAS)} proved")


if __name__ == "__main__":
    main()
