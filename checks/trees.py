"""The chain on trees. docs/findings.md has the written proofs, which are model-written and have had no human review.

The rules of proof have not been carried over to trees, so a search is all that checks these.
"""

from anchorproofs import claim, part

TRIPOD = "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)"
WRITTEN = "A written proof is in the manual. It is model-written, and has had no human review."

claim(
    "E[dist(X(1, x), X(1, y))] <= (1 + lam)/2*dist(x, y)",
    name="Contraction on trees",
    steps=part(
        "dist(x, step(x, u, v)) = min((1 - lam)*min(dist(x, u), dist(x, v)), dist(x, med(x, u, v)))",
        name="the length of a move",
    ),
    population="trees",
    beyond=True,
    remark=f"So a round contracts W1 by (1+λ)/2, and the stationary law is unique. {WRITTEN}",
)

claim(
    "distortion <= (1 + sqrt(2))/2",
    name="Distortion on trees",
    steps=part("dist(x, step(x, u, v)) >= (1 - lam)*dist(x, med(x, u, v))", name="what two moves share"),
    population="trees",
    beyond=True,
    remark=f"The bound of the line, which two masses on one edge approach. {WRITTEN}",
)

claim(
    "E[dist(O, theta)^2] <= 2*(1 - lam)*diameter^2",
    name="Concentration on trees",
    steps=part(
        "(1 - lam)*(phi(y) - phi(next)) >= lam/2*(dist(x, next)^2 + dist(next, y)^2 - dist(x, y)^2)",
        name="a round is a proximal step",
        define=[
            "next = step(x, u, v), gap(A) = dist(A, med(A, u, v))",
            "phi(A) = gap(A)*min(dist(A, u), dist(A, v)) - gap(A)^2/2",
        ],
    ),
    population="trees",
    beyond=True,
    remark=WRITTEN,
)

claim(
    part("distortion(0) = 153/130", name="with no anchoring"),
    part("distortion(1/2) = 45/38", name="at λ = 1/2"),
    part("dist(theta, median) = 2/5", name="the place of θ"),
    part("SC(theta) = 6/5*SC(median)", name="the limit as λ → 1"),
    part("distortion(0) < distortion(1/2)", name="anchoring hurts"),
    name="The tripod",
    population=TRIPOD,
    beyond=True,
    remark=f"O gathers at θ as λ → 1, so the distortion tends to 6/5, which is above 153/130. {WRITTEN}",
)

claim(
    "lam1 <= lam2 implies distortion(lam2) <= distortion(lam1)",
    name="Distortion falls in λ on trees",
    population="trees",
    expect="refuted",
    counterexample={"population": TRIPOD, "values": {"lam1": "0", "lam2": "1/2"}},
    beyond=True,
    remark="On the line it does fall. On the tripod it rises from 153/130 at λ = 0 to 45/38 at λ = 1/2.",
)

claim(
    "E[dist(O, theta)^2] <= (1 - lam)/(1 + lam)*variance",
    name="Variance bound on trees",
    population="trees",
    beyond=True,
    remark="A conjecture: no proof is known. The variance is the least mean square distance from a point to a person.",
)
