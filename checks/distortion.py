"""The stationary distortion bound (section 3)."""

from anchorproofs import claim, part


def phi(start: str) -> str:
    return f"(1 - lam)*sum(E[SC(X(i, {start}))], i, 0, n - 1)"


UNANCHORED = "G(z)^2/(G(z)^2 + (1 - G(z))^2)"
# The lowest median is quantile(U, 1/2), and z runs from it to the highest.
ANY_MEDIAN = "quantile(U, 1/2) + 2*z*(median - quantile(U, 1/2))"

claim(
    part("E[SC(O(lam1))] <= E[SC(O(lam2))]", name="the cost falls"),
    part(
        "E[SC(O(lam1))] == E[SC(O(lam2))]",
        name="an equality for two atoms",
        population="discrete",
        assume="P[U == quantile(U, 0) or U == quantile(U, 1)] == 1",
    ),
    name="Theorem 3.1",
    label="thm:anchored-worst-case",
    assume="lam2 <= lam1",
    steps=[
        part(
            "step(x, u, v, lam1) == (1 - (1 - lam1)/(1 - lam2))*x + (1 - lam1)/(1 - lam2)*step(x, u, v, lam2)",
            name="the convex combination",
        ),
        part("0 <= (1 - lam1)/(1 - lam2) <= 1", name="its weight"),
    ],
    uses=["Lemma 3.6", "Telescoping identity"],
    rests_on=["Jensen's inequality", "stationarity"],
)

claim(
    part(
        f"{phi('x')} - {phi('X(1, x)')} == (1 - lam)*(E[SC(X(0, x))] - E[SC(X(n, x))])",
        name="n terms, from any start",
    ),
    part("|SC(x) - SC(y)| <= |x - y|", name="the last term converges as its law does"),
    name="Telescoping identity",
    uses="Corollary 2.4",
)

claim(
    "distortion(0) <= (1 + sqrt(2))/2",
    name="Lemma 3.2",
    label="lem:unanchored-line-benchmark",
    steps=[
        part(
            "z*(1 - z^2/(z^2 + (1 - z)^2)) + (1 - z)*z^2/(z^2 + (1 - z)^2) == z*(1 - z)/(z^2 + (1 - z)^2)",
            name="the cost of a threshold where G is z",
        ),
        part("z*(1 - z)/(z^2 + (1 - z)^2) <= (1 + sqrt(2))/2*min(z, 1 - z)", name="the threshold inequality"),
    ],
    uses=["Lemma 3.4", "Lemma 3.5"],
    remark="Distortion is 0/0 for a population at a single point. Such cases are skipped and counted.",
)

claim(
    "distortion == (1 + sqrt(2))/2",
    name="Lemma 3.3",
    label="lemma:worst-case-tightness",
    population="atoms(0: sqrt(2)/2, 1: 1 - sqrt(2)/2)",
)

claim(
    part("E[|mu - U|] == integral(G(r)*P[mu > r] + (1 - G(r))*P[mu <= r], r, 0, 1)", name="any random outcome"),
    part("E[|V - U|] == integral(G(r)*P[V > r] + (1 - G(r))*P[V <= r], r, 0, 1)", name="the first outcome"),
    part("E[|x - U|] == integral(G(r), r, 0, x) + integral(1 - G(r), r, x, 1)", name="a fixed outcome"),
    part("E[|x - U|] == SC(x)", name="SC is that cost"),
    part(f"E[|{ANY_MEDIAN} - U|] == integral(min(G(r), 1 - G(r)), r, 0, 1)", name="any median"),
    part("E[|x - U|] >= integral(min(G(r), 1 - G(r)), r, 0, 1)", name="nothing costs less"),
    name="Lemma 3.4",
    label="lem:social-cost-alternative",
    steps=[
        part("|x - y| == max(x - y, 0) + max(y - x, 0)", name="the thresholds between two points"),
        part("z*(1 - y) + (1 - z)*y >= min(z, 1 - z)", name="the least cost of a threshold where G is z"),
    ],
    rests_on="Fubini's theorem",
)

claim(
    part(
        f"{UNANCHORED}*P[X(1, x, 0) <= z] + (1 - {UNANCHORED})*P[X(1, y, 0) <= z] == {UNANCHORED}",
        name="the law is invariant, wherever its mass lies on each side of z",
        assume="x <= z < y",
    ),
    part(f"P[O(0) <= z] == {UNANCHORED}", name="O has that law"),
    name="Lemma 3.5",
    label="lem:fain-general-law",
    steps=[
        part("y*(1 - (1 - z)^2) + (1 - y)*z^2 == z^2 + 2*z*(1 - z)*y", name="one round, where G is z"),
        part("z^2/(1 - 2*z*(1 - z)) == z^2/(z^2 + (1 - z)^2)", name="its fixed point"),
    ],
    uses=["Proposition B.2", "Corollary 2.4"],
)

# In the steps, 2*u - 1 and 2*v - 1 are slopes of phi, which lie in [-1, 1].
claim(
    part(f"{phi('(x + y)/2')} <= ({phi('x')} + {phi('y')})/2", name="convex"),
    part(f"|{phi('x')} - {phi('y')}| <= |x - y|", name="1-Lipschitz"),
    name="Lemma 3.6",
    steps=[
        part("|-(1 - lam) + lam*(2*u - 1)| <= 1", name="the slope left of L"),
        part("|(1 - lam) + lam*(2*u - 1)| <= 1", name="the slope right of R"),
        part("-(1 - lam) + lam*(2*u - 1) <= 2*v - 1", name="the slope rises at L", assume="u <= v"),
        part("2*u - 1 <= (1 - lam) + lam*(2*v - 1)", name="the slope rises at R", assume="u <= v"),
        part("|x - u| + |x - v| == |x - min(u, v)| + |x - max(u, v)|", name="the cost of a pair"),
    ],
    uses="Simplified update",
    rests_on=["induction on n", "a mean of convex functions is convex"],
    remark="Convexity is checked at midpoints, which for a continuous function is the same thing.",
)
