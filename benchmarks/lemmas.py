"""How many true lemmas are proved with no hints: python benchmarks/lemmas.py [--fresh] [--judge]

Each gets the search of `check`, and if that fails the longer one of `prove`. With --judge it is also put to cases.
A language model wrote the lemmas, as the author of a follow-up paper might. --fresh runs those of fresh_lemmas.py.
"""

import sys
import time

import fresh_lemmas

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.examination import examine
from anchorproofs.claims.options import Options
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.claims.proofs.proving import attempt

FOUR = {"people": 4}
MIXED, INDEPENDENT, SYMMETRIC = ({"population": name} for name in ("mixed", "independent", "symmetric"))
LEMMAS = [
    ("E[(X(1, x) - x)^2] <= (1 - lam)*max(x, 1 - x)*E[|X(1, x) - x|]", {}),
    ("P[X(1, x) >= x] >= 1 - G(x)^2", {}),
    ("(x - theta)*(E[X(1, x)] - theta) >= lam*(x - theta)^2", {}),
    ("E[|X(1, x) - U|] <= SC(x) + (1 - lam)*SC(x)", {}),
    ("Var[X(1, x)] <= (1 - lam)^2/2", {}),
    ("|E[X(t, x)] - E[X(t + n, x)]| <= ((1 + lam)/2)^t", {}),
    ("E[(X(t, mu) - theta)^2] <= lam^t + (1 - lam)*(1 - lam^t)", {}),
    ("x <= y implies P[X(t, x) > z] <= P[X(t, y) > z]", {}),
    ("E[|X(t, x) - X(t, y)|^3] <= ((1 + lam)/2)^t", {}),
    ("Var[X(t, 0)] <= (1 - lam)/3", {}),
    ("E[(O - median)^2] <= 2*Var[O] + 2*(E[O] - median)^2", {}),
    ("E[(O - V)^2] >= Var[U]", {}),
    ("|E[O^2] - theta^2| <= 2*sqrt(1 - lam)", {}),
    ("Cov[O, X(2, O)] <= Var[O]", {}),
    ("P[O > theta + eps] <= (1 - lam)/(1 - lam + eps^2) + 1/4", {}),
    ("P[|O - E[U]| >= eps] <= 2*Var[U]/eps^2", {}),
    ("P[SC(O) - SC(median) >= eps] <= (sqrt(2) - 1)/2*SC(median)/eps", {}),
    ("W1(O, O(0)) <= 2*lam", {}),
    ("W1(X(t, theta), theta) <= sqrt((1 - lam)*Var[U])", {}),
    ("W1(X(1, mu), mu) <= 1 - lam", {}),
    ("t_mix(eps) <= 2*log(1/eps)/(1 - lam) + 2", {}),
    ("d_mix(t) >= lam*d_mix(t - 1)/2 for t >= 1", {}),
    ("d_mix(t)^2 <= exp(-t*(1 - lam))", {}),
    ("E[SC(O)] - SC(median) <= sqrt(Var[U])/4", {}),
    ("E[SC(X(t, median))] <= 5/4*SC(median) + ((1 + lam)/2)^t", {}),
    ("distortion(1/2) <= distortion(0)", {}),
    ("Var[O] <= (1 - lam)/(1 + lam)*E[(U - 1/2)^2]", SYMMETRIC),
    ("P[O < 1/2 - eps] == P[O > 1/2 + eps]", SYMMETRIC),
    ("distortion - 1 >= (1 - lam)/16", {"population": "uniform"}),
    ("E[X(t, x)] <= 1 - lam_min^t*(1 - x)", MIXED),
    ("W1(X(t, mu), X(t, nu)) <= ((1 + lam_max)/2)^t*W1(mu, nu)", MIXED),
    ("P[O >= theta + eps] <= (1 - lam_min)/eps^2", MIXED),
    ("distortion^2 <= distortion + (1 - lam_min)/(4*(1 - lam_max))", MIXED),
    ("E[SC(X(t, x))] <= (1 + sqrt(2))/2*SC(median) + ((1 + lam_max)/2)^t", INDEPENDENT),
    ("|E[O] - theta| <= sqrt(E[(1 - lam_U)^2]/(1 - lam_max))", INDEPENDENT),
    ("|E[X(t, x)] - E[X(t, y)]| <= ((3 + 5*lam)/8)^t*|x - y|", FOUR),
    ("P[|O - theta| > eps] <= 4*(1 - lam)/(5*eps^2)", FOUR),
    ("E[X(t, x)] + E[X(t, 1 - x)] == 1", SYMMETRIC | FOUR),
    ("distortion(0) < (1 + sqrt(2))/2", FOUR),
]


def how_proved(conjecture):
    if conjecture.prove().status == "proved" or attempt(Clause(None, conjecture), paper_citations()).theorems:
        return "check"
    return "prove" if attempt(Clause(None, conjecture), paper_citations(), effort=2).theorems else "open"


def main():
    ways = []
    for statement, options in fresh_lemmas.LEMMAS if "--fresh" in sys.argv else LEMMAS:
        conjectures, start = Options(**options).conjectures(statement)[1], time.perf_counter()
        # A lemma with several conclusions counts as its hardest one does.
        ways.append(max(map(how_proved, conjectures), key=["check", "prove", "open"].index))
        seconds = time.perf_counter() - start
        judged = conjectures if "--judge" in sys.argv else ()
        verdict = " ".join(str(examine(one, Plan(40, tightness=False, rules=False)).result.verdict) for one in judged)
        print(f"{ways[-1]:8}{verdict:10}{seconds:5.1f} s  {statement}  {options or ''}", flush=True)
    print(f"of {len(ways)}, check proves {ways.count('check')}, and prove {ways.count('prove')} more")


if __name__ == "__main__":
    main()
