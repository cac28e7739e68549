"""Two populations: how far the chain moves when G gives way to mu. The proofs are in docs/two-populations.md."""

from anchorproofs import claim, part

# Where G is z, a round moves the outcome with the chance moves(z).
MOVES = ["moves(r) = r^2 + (1 - r)^2", "c = 1 + sqrt(2)"]
# A distance between two stationary laws is dear to enclose, so a claim with one gets a short search. With much less
# than this, the cases that test the floats are cut off, and then none can be screened.
_EFFORT = 0.2
_WRITTEN = "The manual has a written proof, which is model-written and has had no human review."

claim(
    part("W1(X(1, x), under(mu, X(1, x))) <= 2*(1 - lam)*W1(G, mu)", name="one round"),
    part("W1(O, under(mu, O)) <= 4*W1(G, mu)", name="at stationarity"),
    name="Robustness for two populations",
    beyond=True,
    steps=[
        part("|y^2 - z^2| <= 2*|y - z|", name="the kernel is Lipschitz in the CDF"),
        part("x <= (1 + lam)/2*x + 2*(1 - lam)*y implies x <= 4*y", name="solving for the distance"),
    ],
    uses=["Proposition B.2", "Corollary 2.4"],
    rests_on="the triangle inequality for W1",
    effort=_EFFORT,
    remark=_WRITTEN,
)

claim(
    "|theta - under(mu, theta)| <= c*W1(G, mu)",
    define=MOVES,
    name="The shift of θ for two populations",
    beyond=True,
    steps=[
        part("2*z <= c*moves(z)", name="the constant"),
        part(
            "max(y + z, 2 - y - z) <= c*(y^2 + (1 - z)^2 + max(y + z, 2 - y - z)*|y - z|)",
            name="between the two fixed points",
        ),
    ],
    uses="Lemma 4.1",
    remark=f"{_WRITTEN} It shows that 1 + √2 is the best constant.",
)

claim(
    part("W1(O, under(mu, O)) <= c*W1(G, mu)", name="at stationarity"),
    part("W1(O(0), under(mu, O(0))) <= 2*W1(G, mu)", name="without anchoring"),
    define=MOVES,
    name="Sharp robustness for two populations",
    beyond=True,
    steps=[
        part("2*z <= c*moves(z)", name="the constant"),
        part("|y^2/moves(y) - z^2/moves(z)| <= 2*|y - z|", name="the unanchored CDF is Lipschitz in G"),
        part(
            "1/2 <= z <= y implies moves(z) <= moves(y) and 1 <= moves(x)/moves(z) + (2*z - 1)^2/(2*moves(z))",
            name="splitting the slope at u",
        ),
        part(
            "x <= 1/2 implies 2*(lam + (1 - lam)*moves(x))*y - (1 - lam) <= 2*(lam + (1 - lam)/2)*y",
            name="within a factor 2 of a decreasing function",
        ),
        part(
            "z >= 1/2 implies 2*(z - (2*z - 1)*y)/moves(z) + (2*z - 1)^2/(2*moves(z))*4*y/z <= 2*z/moves(z)",
            name="adding the two parts",
        ),
    ],
    uses=["Lemma 2.3", "Robustness for two populations"],
    rests_on=["stationarity", "Kantorovich–Rubinstein duality", "Banach's fixed-point theorem"],
    effort=_EFFORT,
    remark=f"{_WRITTEN} It shows that 1 + √2 is the best constant at every λ > 0, and 2 at λ = 0.",
)
