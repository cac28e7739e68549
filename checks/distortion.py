"""The stationary distortion bound (section 3)."""

from anchorproofs import claim, part

PHI = "phi(A) = (1 - lam)*sum(E[SC(X(i, A))], i, 0, n - 1)"

claim(
    part(
        "E[SC(O(lam1))] <= E[SC(O(lam2))]",
        name="the cost falls",
        # Lemma 3.6's function at the lower strength, and the share of that chain's move which the other makes.
        define=["phi(A) = (1 - lam2)*sum(E[SC(X(i, A, lam2))], i, 0, n - 1)", "w = (1 - lam1)/(1 - lam2)"],
        proof=[
            "step(x, u, v, lam1) = (1 - w)*x + w*step(x, u, v, lam2)",
            "phi((1 - w)*x + w*step(x, u, v, lam2)) <= (1 - w)*phi(x) + w*phi(step(x, u, v, lam2))",
            "phi(step(x, u, v, lam1)) <= (1 - w)*phi(x) + w*phi(step(x, u, v, lam2))",
            "phi(O(lam1)) <= phi(X(1, O(lam1), lam2))",
            "E[SC(O(lam1))] <= E[SC(X(n, O(lam1), lam2))]",
            "E[SC(X(n, O(lam1), lam2))] - E[SC(O(lam2))] <= ((1 + lam2)/2)^n",
            "E[SC(O(lam1))] <= E[SC(O(lam2))] + ((1 + lam2)/2)^n",
        ],
    ),
    part(
        "E[SC(O(lam1))] = E[SC(O(lam2))]",
        name="an equality for two atoms",
        population="discrete",
        assume="P[U = quantile(U, 0) or U = quantile(U, 1)] = 1",
        # Between the two atoms, the drift and the cost are linear. The chain stays there.
        define=[
            "low = quantile(U, 0), high = quantile(U, 1), p = G(low)",
            "stairs(r) = p*P[r >= low] + (1 - p)*P[r >= high], short(r) = max(low - r, 0), past(r) = max(r - high, 0)",
            "drift(r) = (1 - p)^2*(high - r) - p^2*(r - low) + 2*p*(1 - p)*(short(r) - past(r))",
            "cost(r) = (1 - p)*(high - r) + p*(r - low) + 2*p*short(r) + 2*(1 - p)*past(r)",
        ],
        proof=[
            "P[U < low] = 0 and G(high) = 1",
            "0 <= low <= high <= 1",
            "G(z) = stairs(z)",
            part(
                "b(x) = drift(x)",
                proof=[
                    "b(x) = integral((1 - G(r))^2, r, x, 1) - integral(G(r)^2, r, 0, x)",
                    "integral(G(r)^2, r, 0, x) = integral(stairs(r)^2, r, 0, x)",
                    "integral((1 - G(r))^2, r, x, 1) = integral((1 - stairs(r))^2, r, x, 1)",
                    "integral((1 - stairs(r))^2, r, x, 1) - integral(stairs(r)^2, r, 0, x) = drift(x)",
                ],
            ),
            part(
                "SC(x) = cost(x)",
                proof=[
                    "SC(x) = integral(G(r), r, 0, x) + integral(1 - G(r), r, x, 1)",
                    "integral(G(r), r, 0, x) = integral(stairs(r), r, 0, x)",
                    "integral(G(r), r, x, 1) = integral(stairs(r), r, x, 1)",
                    "integral(stairs(r), r, 0, x) + integral(1 - stairs(r), r, x, 1) = cost(x)",
                ],
            ),
            part(
                "E[short(O)] = 0",
                proof=["E[short(U)] = 0", "short(step(x, u, v)) <= lam*short(x) + short(u) + short(v)"],
            ),
            part("E[past(O)] = 0", proof=["E[past(U)] = 0", "past(step(x, u, v)) <= lam*past(x) + past(u) + past(v)"]),
            "E[b(O)] = 0",
            "E[b(O)] = E[drift(O)] and E[SC(O)] = E[cost(O)]",
            "E[SC(O)] = p*(1 - p)/(p^2 + (1 - p)^2)*(high - low)",
        ],
    ),
    name="Theorem 3.1",
    label="thm:anchored-worst-case",
    assume="lam2 <= lam1",
    steps=[
        part(
            "step(x, u, v, lam1) = (1 - (1 - lam1)/(1 - lam2))*x + (1 - lam1)/(1 - lam2)*step(x, u, v, lam2)",
            name="the convex combination",
        ),
        part("0 <= (1 - lam1)/(1 - lam2) <= 1", name="its weight"),
    ],
    uses=["Lemma 3.6", "Telescoping identity", "Corollary 2.4"],
    rests_on=["Jensen's inequality", "stationarity"],
)

claim(
    part("phi(x) - phi(X(1, x)) = (1 - lam)*(E[SC(X(0, x))] - E[SC(X(n, x))])", name="n terms, from any start"),
    part("|SC(x) - SC(y)| <= |x - y|", name="the last term converges as its law does"),
    define=PHI,
    name="Telescoping identity",
    uses="Corollary 2.4",
)

claim(
    "distortion(0) <= (1 + sqrt(2))/2",
    name="Lemma 3.2",
    label="lem:unanchored-line-benchmark",
    define="cost(r) = G(r)*P[O(0) > r] + (1 - G(r))*P[O(0) <= r], least(r) = min(G(r), 1 - G(r))",
    proof=[
        "E[SC(O(0))] = integral(cost(r), r, 0, 1)",
        "integral(cost(r), r, 0, 1) <= (1 + sqrt(2))/2*integral(least(r), r, 0, 1)",
        "E[SC(O(0))] <= (1 + sqrt(2))/2*SC(x)",
    ],
    steps=[
        part(
            "z*(1 - z^2/(z^2 + (1 - z)^2)) + (1 - z)*z^2/(z^2 + (1 - z)^2) = z*(1 - z)/(z^2 + (1 - z)^2)",
            name="the cost of a threshold where G is z",
        ),
        part("z*(1 - z)/(z^2 + (1 - z)^2) <= (1 + sqrt(2))/2*min(z, 1 - z)", name="the threshold inequality"),
    ],
    uses=["Lemma 3.4", "Lemma 3.5"],
    remark="Distortion is 0/0 for a population at a single point. Such cases are skipped and counted.",
)

claim(
    "distortion = (1 + sqrt(2))/2",
    name="Lemma 3.3",
    label="lemma:worst-case-tightness",
    population="atoms(0: sqrt(2)/2, 1: 1 - sqrt(2)/2)",
)

claim(
    part("E[|mu - U|] = integral(G(r)*P[mu > r] + (1 - G(r))*P[mu <= r], r, 0, 1)", name="any random outcome"),
    part("E[|V - U|] = integral(G(r)*P[V > r] + (1 - G(r))*P[V <= r], r, 0, 1)", name="the first outcome"),
    part("E[|x - U|] = integral(G(r), r, 0, x) + integral(1 - G(r), r, x, 1)", name="a fixed outcome"),
    part("E[|x - U|] = SC(x)", name="SC is that cost"),
    part(
        "E[|m - U|] = integral(min(G(r), 1 - G(r)), r, 0, 1)",
        name="any median",
        proof=[
            "0 <= lowest <= highest <= 1 and P[U < highest] <= 1/2 <= P[U <= lowest]",
            "lowest <= x <= highest implies P[U < x] <= 1/2 <= G(x)",
            "P[U < x] <= 1/2 <= G(x) implies integral(threshold(r), r, 0, 1) = integral(min(G(r), 1 - G(r)), r, 0, 1)",
            "lowest <= x <= highest implies E[|x - U|] = integral(min(G(r), 1 - G(r)), r, 0, 1)",
        ],
    ),
    part(
        "E[|x - U|] >= integral(min(G(r), 1 - G(r)), r, 0, 1)",
        name="nothing costs less",
        proof="integral(threshold(r), r, 0, 1) >= integral(min(G(r), 1 - G(r)), r, 0, 1)",
    ),
    # The lowest median is quantile(U, 1/2), and as z varies m runs from it to the highest.
    define=[
        "m = quantile(U, 1/2) + 2*z*(median - quantile(U, 1/2))",
        "lowest = quantile(U, 1/2), highest = 2*median - quantile(U, 1/2)",
        "threshold(r) = G(r)*P[x > r] + (1 - G(r))*P[x <= r]",
    ],
    name="Lemma 3.4",
    label="lem:social-cost-alternative",
    steps=[
        part("|x - y| = max(x - y, 0) + max(y - x, 0)", name="the thresholds between two points"),
        part("z*(1 - y) + (1 - z)*y >= min(z, 1 - z)", name="the least cost of a threshold where G is z"),
    ],
    rests_on="Fubini's theorem",
)

claim(
    part(
        "x <= z < y implies Pi*P[X(1, x, 0) <= z] + (1 - Pi)*P[X(1, y, 0) <= z] = Pi",
        name="the law is invariant, wherever its mass lies on each side of z",
    ),
    part(
        "P[O(0) <= z] = Pi",
        name="O has that law",
        proof="P[X(1, x, 0) <= z] = G(z)^2 + 2*G(z)*(1 - G(z))*P[x <= z]",
    ),
    define="Pi = G(z)^2/(G(z)^2 + (1 - G(z))^2)",
    name="Lemma 3.5",
    label="lem:fain-general-law",
    steps=[
        part("y*(1 - (1 - z)^2) + (1 - y)*z^2 = z^2 + 2*z*(1 - z)*y", name="one round, where G is z"),
        part("z^2/(1 - 2*z*(1 - z)) = z^2/(z^2 + (1 - z)^2)", name="its fixed point"),
    ],
    uses=["Proposition B.2", "Corollary 2.4"],
)

# In the steps, p and q are slopes of phi.
claim(
    part(
        "phi(x) is convex in x",
        name="convex",
        proof=[
            "(1 - lam)*sum(E[SC(X(i, x))], i, 0, n) = (1 - lam)*E[|x - U|] + phi(X(1, x))",
            part(
                "|phi(x) - phi(y)| <= |x - y|",
                proof=[
                    "induction on n",
                    "|pair(x) - pair(y)| + |next(x) - next(y)| <= |x - y|",
                    "psi(x) - psi(y) <= |x - y|",
                    "psi(y) - psi(x) <= |x - y|",
                ],
            ),
            part(
                "phi(mean(x, y)) <= mean(phi(x), phi(y)) for w in [0, 1]",
                define="mean(p, q) = (1 - w)*p + w*q",
                proof=[
                    "induction on n",
                    "|next(mean(x, y)) - mean(next(x), next(y))| <= mean(pair(x), pair(y)) - pair(mean(x, y))"
                    " for w in [0, 1]",
                    "|phi(next(mean(x, y))) - phi(mean(next(x), next(y)))|"
                    " <= |next(mean(x, y)) - mean(next(x), next(y))| for w in [0, 1]",
                    "phi(mean(next(x), next(y))) <= mean(phi(next(x)), phi(next(y))) for w in [0, 1]",
                    "psi(mean(x, y)) <= mean(psi(x), psi(y)) for w in [0, 1]",
                ],
            ),
            "x <= y <= z and x < z implies phi((1 - w)*x + w*z) <= (1 - w)*phi(x) + w*phi(z) where w = (y - x)/(z - x)",
        ],
    ),
    part("|phi(x) - phi(y)| <= |x - y|", name="1-Lipschitz"),
    # The mean of psi, over the pair (u, v), is phi with one more term.
    define=[PHI, "next(r) = step(r, u, v), pair(r) = (1 - lam)*(|r - u| + |r - v|)/2, psi(r) = pair(r) + phi(next(r))"],
    name="Lemma 3.6",
    steps=[
        part("|-(1 - lam) + lam*p| <= 1 for p in [-1, 1]", name="the slope left of L"),
        part("|(1 - lam) + lam*p| <= 1 for p in [-1, 1]", name="the slope right of R"),
        part("-(1 - lam) + lam*p <= q for -1 <= p <= q <= 1", name="the slope rises at L"),
        part("p <= (1 - lam) + lam*q for -1 <= p <= q <= 1", name="the slope rises at R"),
        part("|x - u| + |x - v| = |x - min(u, v)| + |x - max(u, v)|", name="the cost of a pair"),
    ],
    uses="Simplified update",
    rests_on=["induction on n", "a mean of convex functions is convex"],
)
