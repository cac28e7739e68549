"""Per-person anchoring: each person has their own strength. docs/anchoring.md has the proofs in words."""

from anchorproofs import claim, part

NOTATION = [
    "ratio = (1 - lam_min)/(1 - lam_max)",
    "worst(r) = (1 + sqrt(1 + r))/2",
    # The share of the way to its nearer member that every pair goes, at the least.
    "M = 1 - max(lam_U, lam_V)",
    "c = (1 + E[max(lam_U, lam_V)])/2",
    "B(r) = E[X(1, r)] - r",
    "s(r) = E[(X(1, r) - r)^2]",
    "spread = E[(O - theta)^2]",
]
FAIR_COIN = "mix(w: atoms(0: 1, 1: 1) @ lam1, 1 - w: atoms(0: 1, 1: 1) @ lam2)"
BLISS = "atoms(0: 3/4, 1/8: 1/5, 1: 1/20)"
INDEPENDENT_WITNESS = f"mix(1: {BLISS} @ 0, 3: {BLISS} @ 9/10)"
OWN = {"define": NOTATION, "beyond": True}

# From the bounds on two hinges of an outcome, whose CDF is p, to its cost. The weight is 0 past the median.
HINGES = [
    "D(g) = (1 - g)^2 + ratio*g^2, weight(g) = med(0, (1 - 2*g)/D(g), 1)",
    "left(r) = p(r)*D(G(r)) - ratio*G(r)^2, right(r) = (1 - p(r))*D(1 - G(r)) - ratio*(1 - G(r))^2",
    "cost(r) = G(r)*(1 - p(r)) + (1 - G(r))*p(r), least(r) = min(G(r), 1 - G(r))",
    "from_x(r) = G(r)*P[x > r] + (1 - G(r))*P[x <= r]",
]
FROM_HINGES = [
    "x <= y implies weight(G(y)) <= weight(G(x))",
    "integral(weight(G(r))*left(r), r, 0, 1) <= 0",
    "x <= y implies weight(1 - G(x)) <= weight(1 - G(y))",
    "integral(weight(1 - G(r))*right(r), r, 0, 1) <= 0",
    "integral(cost(r), r, 0, 1) <= worst(ratio)*integral(least(r), r, 0, 1)"
    " + integral(weight(G(r))*left(r), r, 0, 1) + integral(weight(1 - G(r))*right(r), r, 0, 1)",
    "SC(x) = integral(from_x(r), r, 0, 1)",
    "integral(least(r), r, 0, 1) <= integral(from_x(r), r, 0, 1)",
    "integral(least(r), r, 0, 1) <= SC(median)",
    "worst(ratio)*integral(least(r), r, 0, 1) <= worst(ratio)*SC(median)",
]
# A pair's step from r, and the strength of the one whose stance it adopts.
ADOPTED = [
    "shift(r) = med(0, (1 - lam_U)*(U - r), (1 - lam_V)*(V - r))",
    "adopted(r) = lam_V + (lam_U - lam_V)*indicator((1 - lam_U)*|U - r| <= (1 - lam_V)*|V - r|)",
    "gamma(r) = E[shift(r)*adopted(r)], growth(r) = E[(X(1, x) - r)^2] - (x - r)^2",
]

claim(
    part(
        "distortion <= worst(ratio)",
        name="the bound",
        # Bounds on the flow down and on the flow up across the level r, from the outcome A.
        define=[
            *HINGES,
            "p(r) = P[O <= r], down(A, r) = P[A > r]*G(r)^2, up(A, r) = P[A <= r]*(1 - G(r))^2",
            "most = 1 - lam_min, fewest = 1 - lam_max",
        ],
        proof=[
            part(
                "integral(left(r), r, 0, z) <= 0",
                proof=[
                    "E[max(z - X(1, x), 0)] - max(z - x, 0)"
                    " <= most*E[max(min(x, z) - max(U, V), 0)] - fewest*E[max(min(U, V, z) - x, 0)]",
                    "E[max(min(x, z) - max(U, V), 0)] = integral(down(x, r), r, 0, z)",
                    "E[max(min(U, V, z) - x, 0)] = integral(up(x, r), r, 0, z)",
                    "E[max(z - X(1, x), 0)] - max(z - x, 0) <= integral(most*down(x, r) - fewest*up(x, r), r, 0, z)",
                    "0 <= integral(most*down(O, r) - fewest*up(O, r), r, 0, z)",
                ],
            ),
            part(
                "integral(right(r), r, z, 1) <= 0",
                proof=[
                    "E[max(X(1, x) - z, 0)] - max(x - z, 0)"
                    " <= most*E[max(min(U, V) - max(x, z), 0)] - fewest*E[max(x - max(U, V, z), 0)]",
                    "E[max(min(U, V) - max(x, z), 0)] = integral(up(x, r), r, z, 1)",
                    "E[max(x - max(U, V, z), 0)] = integral(down(x, r), r, z, 1)",
                    "E[max(X(1, x) - z, 0)] - max(x - z, 0) <= integral(most*up(x, r) - fewest*down(x, r), r, z, 1)",
                    "0 <= integral(most*up(O, r) - fewest*down(O, r), r, z, 1)",
                ],
            ),
            *FROM_HINGES,
            "E[SC(O)] = integral(cost(r), r, 0, 1)",
            "E[SC(O)] <= worst(ratio)*SC(median)",
        ],
    ),
    part("distortion <= worst(rho) for rho in [1, 100]", name="at each ρ", assume="1 - lam_min <= rho*(1 - lam_max)"),
    part(
        "distortion = worst(ratio)",
        name="two atoms attain it",
        population="atoms(0: 1 + sqrt(1 + (1 - lam2)/(1 - lam1)) @ lam1, 1: 1 @ lam2)",
        assume="lam1 >= lam2",
    ),
    name="Distortion, own strengths",
    population="mixed",
    steps=[
        part(
            "E[max(z - X(1, x), 0)] - max(z - x, 0) <= (1 - lam_min)*integral(G(r)^2, r, 0, min(x, z))"
            " - (1 - lam_max)*integral((1 - G(r))^2, r, min(x, z), z)",
            name="one round of a hinge",
        ),
        part(
            "x <= y <= 1/2 implies phi(y) <= phi(x) for r >= 1 where phi(g) = (1 - 2*g)/((1 - g)^2 + r*g^2)",
            name="the weight falls",
        ),
        part("(1 + r*z)/(1 + r*z^2) <= worst(r) for r >= 1", name="the greatest ratio"),
    ],
    rests_on=["stationarity", "Hardy's lemma"],
    remark="ρ = 1 is the paper's (1+√2)/2. The bound grows like √ρ/2, so unequal anchoring has no constant bound.",
    **OWN,
)

claim(
    part(
        "distortion <= (1 + sqrt(2))/2",
        name="the bound",
        # Each point is multiplied by e, so e = -1 gives the mirror image. `at` is a stance from A toward B, of
        # strength L. The chances are that two such stances both cross the level r. y is any point, such as a median.
        define=[
            "at(A, B, L) = (1 - L)*(e*B) + L*(e*A), a = sqrt(2) - 1",
            "up(A, B1, B2, r) = P[e*A <= r and at(A, B1, lam_U) > r and at(A, B2, lam_V) > r]",
            "down(A, B1, B2, B3) = P[e*A > r and e*B1 <= r and e*B3 <= r"
            " and at(A, B1, lam_U) <= r and at(A, B2, lam_V) <= r]",
            "slack(A, w) = w^2*up(A, y, y, r) + P[e*U <= r]*down(A, U, U, U) - 2*w*up(A, U, y, r)",
            "drift = P[e*X(1, x) <= r] - P[e*x <= r]",
            "away(r) = P[max(e*U, at(O, U, lam_U), at(O, U, lam_V)) <= r < e*O]",
            "home(r) = P[max(e*U, e*O) <= r < min(at(O, y, lam_U), at(O, y, lam_V))]",
            "both(r) = P[e*O <= r < min(at(O, U, lam_U), at(O, y, lam_V))]",
            "side(A, e) = a^2*max(min(e*A, e*y) - e*U, 0) + max(e*y - max(e*U, e*A), 0)"
            " - 2*a*max(min(e*U, e*y) - e*A, 0)",
            "first = max(e*u, at(x, u, lam1), at(x, u, lam2))",
        ],
        proof=[
            part(
                "a^2*away(r) + home(r) >= 2*a*both(r) for e, r in R",
                proof=[
                    "drift = down(x, U, V, V) - up(x, U, V, r) for e, r in R",
                    "2*down(x, u, v, v) <= down(x, u, u, v) + down(x, v, v, u) for e, r in R",
                    "down(x, U, V, V) <= P[e*U <= r]*down(x, U, U, U) for e, r in R",
                    "drift <= slack(x, w) for e, r, w in R",
                    "slack(O, w) >= 0 for e, r, w in R",
                    "slack(O, P[e*U <= r]/a) >= 0 for e, r in R",
                    "slack(O, up(O, U, y, r)) >= 0 for e, r in R",
                    "P[e*U <= r] >= 0 and away(r) >= 0 and up(O, y, y, r) <= 1 for e, r in R",
                    "away(r) = down(O, U, U, U) and both(r) = up(O, U, y, r) for e, r in R",
                    "home(r) = P[e*U <= r and e*O <= r and at(O, y, lam_U) > r and at(O, y, lam_V) > r] for e, r in R",
                ],
            ),
            part(
                "E[M*side(O, e)] >= 0 for e in [-1, 1]",
                proof=[
                    "integral(a^2*away(r) + home(r), r, -1, e*y) >= integral(2*a*both(r), r, -1, e*y) for e in [-1, 1]",
                    "integral(P[p <= r < q], r, -1, w) = max(min(q, w) - p, 0) for p in [-1, 1], q, w in R",
                    "integral(P[first <= r < e*x], r, -1, e*y) = max(min(e*x, e*y) - first, 0) for e in [-1, 1]",
                    "integral(away(r), r, -1, e*y) <= E[M*max(min(e*O, e*y) - e*U, 0)] for e in [-1, 1]",
                    "integral(home(r), r, -1, e*y) <= E[M*max(e*y - max(e*U, e*O), 0)] for e in [-1, 1]",
                    "integral(both(r), r, -1, e*y) >= E[M*max(min(e*U, e*y) - e*O, 0)] for e in [-1, 1]",
                ],
            ),
            "E[M*side(O, 1)] >= 0 and E[M*side(O, -1)] >= 0 and E[M] >= 1 - lam_max",
            "E[side(x, 1) + side(x, -1)] = SC(y) - 2*a*SC(x)",
            "E[side(O, 1) + side(O, -1)] = SC(y) - 2*a*E[SC(O)]",
            "2*a*E[SC(O)] <= SC(y)",
            "E[SC(O)] <= (1 + sqrt(2))/2*SC(median)",
        ],
    ),
    part(
        "distortion = (1 + sqrt(2))/2 for w in (0, 1)",
        name="the paper's two atoms attain it",
        population="mix(w: atoms(0: 1 + sqrt(2), 1: 1) @ lam1, 1 - w: atoms(0: 1 + sqrt(2), 1: 1) @ lam2)",
    ),
    name="Distortion, independent strengths",
    population="independent",
    steps=[
        part("max(z*(x + y) - x, 0) <= z*y", name="a move covers no more than its share of a final stretch"),
        part("z + sqrt(z*(1 - z)) <= (1 + sqrt(2))/2", name="the greatest ratio"),
    ],
    rests_on=["stationarity", "the Cauchy–Schwarz and Minkowski inequalities"],
    **OWN,
)

claim(
    part("x <= y implies P[X(1, x) <= X(1, y)] = 1", name="the order is kept"),
    part(
        "E[|X(1, y) - X(1, x)|] <= c*|y - x|",
        name="contraction",
        # Both people lie on one side of w, and have a strength below r. Between them, the gap does not close.
        define=[
            "together(r, w) = P[lam_U < r and U <= w]^2 + P[lam_U < r and U > w]^2",
            "between = |med(x, U, y) - med(x, V, y)|",
        ],
        proof=[
            part(
                "E[M*|U - V|] <= E[M]/2",
                proof=[
                    "integral(P[lam_U < r]^2, r, 0, 1) = E[M]",
                    "2*integral(together(r, z), r, 0, 1) >= integral(P[lam_U < r]^2, r, 0, 1)",
                    "integral(integral(together(r, w), r, 0, 1), w, 0, 1) >= E[M]/2",
                    "integral(integral(together(r, w), r, 0, 1), w, 0, 1) = E[M*(1 - |U - V|)]",
                ],
            ),
            part(
                "x <= y implies E[M*between] <= E[M]/2*(y - x)",
                define="scaled(A) = (med(x, A, y) - x)/(y - x)",
                proof=[
                    "x < y implies E[M*|scaled(U) - scaled(V)|] <= E[M]/2",
                    "x < y implies E[M*between] = (y - x)*E[M*|scaled(U) - scaled(V)|]",
                    "x = y implies E[M*between] = 0",
                ],
            ),
            "x <= y implies E[|X(1, y) - X(1, x)|] <= y - x - E[M*(y - x - between)]",
            "x <= y implies E[|X(1, y) - X(1, x)|] <= c*(y - x)",
            "y <= x implies E[|X(1, x) - X(1, y)|] <= c*(x - y)",
        ],
    ),
    part(
        "E[|X(1, y) - X(1, x)|] = c*|y - x| for w in (0, 1)",
        name="a fair coin attains it",
        population=FAIR_COIN,
    ),
    name="Contraction, own strengths",
    population="mixed",
    steps=[
        part("x <= y implies E[X(1, y)] - E[X(1, x)] >= E[min(lam_U, lam_V)]*(y - x)", name="the gap keeps a share"),
        part("integral(P[1 - lam_U > r]^2, r, 0, 1) = E[M]", name="E M, layer by layer"),
        part("x^2 + y^2 >= (x + y)^2/2", name="in each layer, half of the pairs are on one side"),
    ],
    rests_on="Fubini's theorem",
    **OWN,
)

claim(
    part(
        "d_mix(t) <= c^t",
        name="distance",
        proof=[
            "1/2 <= c < 1",
            "E[|X(t + 1, y) - X(t + 1, x)|] <= c*E[|X(t, y) - X(t, x)|]",
            part("E[|X(t, y) - X(t, x)|] <= c^t*|y - x|", proof="induction on t"),
            "W1(X(t, x), X(t, y)) <= c^t*|x - y|",
            "W1(X(t, mu), X(t, nu)) <= c^t*W1(mu, nu)",
            "W1(X(t, x), O) <= c^t*W1(x, O)",
            "W1(x, O) <= 1 and c^t >= 0",
            "W1(X(t, x), O) <= c^t",
        ],
    ),
    part(
        "t_mix(eps) <= ceil(log(1/eps)/log(1/c))",
        name="upper bound",
        proof=["1/2 <= c < 1", "d_mix(ceil(log(1/eps)/log(1/c))) <= eps"],
    ),
    part(
        "t_mix(eps) >= log(1/(2*eps))/log(1/E[min(lam_U, lam_V)]) for eps in (0, 1/2)",
        name="lower bound",
        assume="lam_max > 0",
        # How far the chain from x is ahead of that from y. Its mean is the whole gap, as the order is kept.
        define="m = E[min(lam_U, lam_V)], ahead(k) = E[max(X(k, x) - X(k, y), 0)]",
        proof=[
            "0 <= m < 1",
            "ahead(1) >= m*max(x - y, 0)",
            "ahead(t + 1) >= m*ahead(t)",
            part("ahead(t) >= m^t*max(x - y, 0)", proof="induction on t"),
            "ahead(1) <= max(x - y, 0)",
            "ahead(t + 1) <= ahead(t)",
            part("ahead(t) <= max(x - y, 0)", proof="induction on t"),
            "E[X(t, x) - X(t, y)] = ahead(t) - E[max(X(t, y) - X(t, x), 0)]",
            "E[max(X(t, y) - X(t, x), 0)] <= max(y - x, 0)",
            "E[X(t, x) - X(t, y)] >= m^t*max(x - y, 0) - max(y - x, 0)",
            "E[X(t, 1) - X(t, 0)] >= m^t",
            "|E[X(t, x)] - E[O]| <= d_mix(t)",
            "E[X(t, 1) - X(t, 0)] <= 2*d_mix(t)",
            "d_mix(t) >= m^t/2",
            "m^t_mix(eps) <= 2*eps",
        ],
    ),
    part(
        "d_mix(t) >= c^t/2 for w in (0, 1)",
        name="a fair coin attains the rate",
        population=FAIR_COIN,
        proof=[
            part("|E[X(t, x)] - E[O]| <= d_mix(t)", population="mixed"),
            part("E[X(t, 1) - X(t, 0)] <= 2*d_mix(t)", population="mixed"),
            "E[X(t, 1) - X(t, 0)] = c^t for w in (0, 1)",
        ],
    ),
    name="Mixing, own strengths",
    population="mixed",
    steps=[part("d_mix(t) >= E[min(lam_U, lam_V)]^t/2", name="one end is far from stationarity")],
    uses=["Contraction, own strengths", "Corollary A.3"],
    rests_on="Banach's fixed-point theorem",
    **OWN,
)

claim(
    part(
        "integral((1 - G(r))^2, r, theta, 1) <= ratio*integral(G(r)^2, r, 0, theta)",
        name="from below",
        proof=[
            "B(x) >= (1 - lam_max)*E[max(min(U, V) - x, 0)] - (1 - lam_min)*E[max(x - max(U, V), 0)]",
            "B(x) >= (1 - lam_max)*above(x) - (1 - lam_min)*below(x)",
            "B(theta) >= (1 - lam_max)*above(theta) - (1 - lam_min)*below(theta) and B(theta) = 0",
        ],
    ),
    part(
        "integral(G(r)^2, r, 0, theta) <= ratio*integral((1 - G(r))^2, r, theta, 1)",
        name="from above",
        proof=[
            "B(x) <= (1 - lam_min)*E[max(min(U, V) - x, 0)] - (1 - lam_max)*E[max(x - max(U, V), 0)]",
            "B(x) <= (1 - lam_min)*above(x) - (1 - lam_max)*below(x)",
            "B(theta) <= (1 - lam_min)*above(theta) - (1 - lam_max)*below(theta) and B(theta) = 0",
        ],
    ),
    part(
        "SC(theta) <= worst(ratio)*SC(median)",
        name="its social cost",
        # By the bracket, the hinges of the point θ obey the same bounds as those of O.
        define=[*HINGES, "p(r) = P[theta <= r]"],
        proof=[
            "above(z) >= 0 and below(z) >= 0",
            "above(theta) <= ratio*below(theta) and below(theta) <= ratio*above(theta)",
            "integral(left(r), r, 0, z) = above(min(theta, z)) - above(z) - ratio*below(min(theta, z))",
            "integral(left(r), r, 0, z) <= 0",
            "integral(right(r), r, z, 1) = below(max(theta, z)) - below(z) - ratio*above(max(theta, z))",
            "integral(right(r), r, z, 1) <= 0",
            *FROM_HINGES,
            "SC(theta) = integral(cost(r), r, 0, 1)",
        ],
    ),
    name="Bracket on θ, own strengths",
    population="mixed",
    steps=[
        part("E[max(X(1, x) - x, 0)] <= (1 - lam_min)*integral((1 - G(r))^2, r, x, 1)", name="a move up, at most"),
        part("E[max(X(1, x) - x, 0)] >= (1 - lam_max)*integral((1 - G(r))^2, r, x, 1)", name="and at least"),
    ],
    define=[*NOTATION, "below(x) = integral(G(r)^2, r, 0, x), above(x) = integral((1 - G(r))^2, r, x, 1)"],
    beyond=True,
    rests_on="Hardy's lemma",
)

claim(
    part(
        "Var[O] <= s(E[O])/k",
        name="(a) the variance",
        # Between z and x, each point with both people on one side adds to what the square loses. For two given people,
        # p and q are the steps from z and from x, l is the adopted strength, and `near` and `far` say where they are.
        define=[
            *ADOPTED,
            "d = x - z, lost(r) = 2*lam_min*|d|*r + (1 - lam_min)*r^2, gone(A) = |med(z, A, x) - z|",
            "share(A) = lost(gone(A))/lost(|d|), near = min(gone(u), gone(v)), far = max(gone(u), gone(v))",
            "pull(r) = med(0, (1 - lam1)*(u - r), (1 - lam2)*(v - r)), p = pull(z), q = pull(x)",
            "l = lam2 + (lam1 - lam2)*P[(1 - lam1)*|u - z| <= (1 - lam2)*|v - z|]",
            "loss = lost(|d|) - lost(far) + lost(near), m = 1 - max(lam1, lam2)",
            "lost_by_all = E[M*(lost(|d|) - lost(max(gone(U), gone(V))) + lost(min(gone(U), gone(V))))]",
        ],
        proof=[
            part(
                "growth(z) <= s(z) + 2*gamma(z)*d - k*d^2",
                proof=[
                    part(
                        "2*d*q + q^2 <= p^2 + 2*d*p*l - m*loss",
                        assume="lam_min <= lam1 and lam_min <= lam2",
                        proof=[
                            "near < |d| and far > 0 implies p^2 + 2*d*p*l >= m*lost(near)",
                            "near < |d| and far > 0 implies 2*d*q + q^2 <= -m*(lost(|d|) - lost(far))",
                            "near = |d| or far = 0 implies p*(d*(1 - l) + q - p) <= 0",
                            "near = |d| or far = 0 implies (q - p + m*d)*(q - p + (1 - lam_min)*d) <= 0",
                            "(h + i*j)*(h + (1 - lam)*j) <= 0 implies 2*j*h + h^2 <= -i*(1 + lam)*j^2"
                            " for h, j in R, i in [0, 1 - lam]",
                            "near = |d| or far = 0 implies 2*d*(q - p) + (q - p)^2 <= -m*(1 + lam_min)*d^2",
                            "near = |d| or far = 0 implies m*loss = m*(1 + lam_min)*d^2",
                        ],
                    ),
                    "E[2*d*shift(x) + shift(x)^2] <= E[shift(z)^2] + 2*d*gamma(z) - lost_by_all",
                    part(
                        "lost_by_all >= k*d^2",
                        proof=[
                            "x != z implies E[M*|share(U) - share(V)|] <= E[M]/2",
                            "x != z implies m*(lost(|d|) - lost(max(i, j)) + lost(min(i, j)))"
                            " = (1 + lam_min)*d^2*(m*(1 - |lost(i)/lost(|d|) - lost(j)/lost(|d|)|)) for i, j in [0, 1]",
                            "x != z implies lost_by_all = (1 + lam_min)*d^2*E[M*(1 - |share(U) - share(V)|)]",
                            "x = z implies lost_by_all = 0",
                        ],
                    ),
                    "E[shift(x)] = B(x) and E[shift(x)^2] = s(x)",
                ],
            ),
            "k*E[(O - z)^2] <= s(z) + 2*gamma(z)*(E[O] - z)",
            "0 <= E[O] <= 1 and E[M] >= 1 - lam_max",
        ],
    ),
    part(
        "spread <= (eta + sqrt(1 + eta^2))^2*Var[stance(U, theta)]/(2*k)",
        name="(b) near one strength",
        define=[
            *ADOPTED,
            "middle = (lam_min + lam_max)/2, outcome = med(z, stance(U, z), stance(V, z))",
            "noise = Var[stance(U, theta)]",
        ],
        proof=[
            "B(theta) = 0",
            part(
                "2*s(theta) <= Var[stance(U, theta)]",
                proof=[
                    part(
                        "E[med(z, U, V)] = z implies 2*E[(med(z, U, V) - z)^2] <= Var[U]",
                        population="any",
                        proof="E[med(z, U, V)] = z implies z = theta",
                    ),
                    "E[outcome] = z implies 2*E[(outcome - z)^2] <= Var[stance(U, z)]",
                    "E[outcome] = E[X(1, z)] and E[(outcome - z)^2] = s(z)",
                    "B(z) = 0 implies 2*s(z) <= Var[stance(U, z)]",
                ],
            ),
            part(
                "4*gamma(theta)^2 <= (lam_max - lam_min)^2*s(theta)",
                proof=[
                    "E[shift(z)*(adopted(z) - middle)]^2 <= E[shift(z)^2]*E[(adopted(z) - middle)^2]",
                    "4*E[(adopted(z) - middle)^2] <= (lam_max - lam_min)^2",
                    "E[shift(z)] = B(z) and E[shift(z)^2] = s(z) and s(z) >= 0",
                    "B(z) = 0 implies 4*gamma(z)^2 <= (lam_max - lam_min)^2*s(z)",
                    "B(theta) = 0 implies 4*gamma(theta)^2 <= (lam_max - lam_min)^2*s(theta)",
                ],
            ),
            "(E[O] - theta)^2 <= spread and s(theta) >= 0 and k > 0",
            "8*gamma(theta)^2 <= (lam_max - lam_min)^2*noise",
            "8*g^2 <= d^2*p and m^2 <= q implies 2*g*m <= d*sqrt(p/2)*sqrt(q) for g, m in R, d, p, q in [0, inf)",
            "2*gamma(theta)*(E[O] - theta) <= (lam_max - lam_min)*sqrt(noise/2)*sqrt(spread)",
            "k*spread <= s(theta) + 2*gamma(theta)*(E[O] - theta)",
            "j*q <= p/2 + d*sqrt(p/2)*sqrt(q) implies q <= (h + sqrt(1 + h^2))^2*p/(2*j)"
            " for j > 0, d, p, q in [0, inf) where h = d/(2*sqrt(j))",
        ],
    ),
    part(
        "spread <= Var[stance(U, theta)]/((sqrt(2) - sqrt(1 - lam_min))^2*E[M])",
        name="(c) for any strengths",
        # The third step is Minkowski's inequality, with its best weight w.
        define=[*ADOPTED, "w = sqrt(1 - lam_min)/sqrt(2), change = E[((X(1, z) - z) - (X(1, x) - x))^2]"],
        proof=[
            "change <= (1 - lam_min)*(x - z)*(B(z) - B(x))",
            "E[(X(1, z) - z)*(X(1, x) - x)]^2 <= s(z)*s(x) and s(z) >= 0 and s(x) >= 0",
            "w*(1 - w)*s(x) <= w*s(z) + (1 - w)*change",
            "(x - z)*(B(x) - B(z)) <= -E[M]/2*(x - z)^2",
            "B(z) = 0 implies (1 - w)*growth(z) <= s(z) - (1 - w)^2*E[M]*(x - z)^2",
            "B(theta) = 0",
            "(1 - w)*growth(theta) <= s(theta) - (1 - w)^2*E[M]*(x - theta)^2",
            "(1 - w)^2*E[M]*spread <= s(theta)",
            "E[M] >= 1 - lam_max and 2*s(theta) <= Var[stance(U, theta)]",
            "2*(1 - sqrt(1 - lam)/sqrt(2))^2*m*q <= p implies q <= p/((sqrt(2) - sqrt(1 - lam))^2*m)"
            " for m > 0, p, q in R",
        ],
    ),
    part(
        "spread <= E[M^2]/E[M]",
        name="(d) from the strengths alone",
        define=ADOPTED,
        proof=[
            "s(x) <= E[M^2]",
            "(x - z)*(B(x) - B(z)) <= -E[M]/2*(x - z)^2 and B(theta) = 0",
            "(x - theta)*(B(x) - B(theta)) <= -E[M]/2*(x - theta)^2",
            "growth(theta) <= E[M^2] - E[M]*(x - theta)^2",
            "E[M]*spread <= E[M^2]",
            "E[M] >= 1 - lam_max and E[M^2] <= (1 - lam_min)*E[M]",
            "spread <= 1 - lam_min",
        ],
    ),
    name="Concentration, own strengths",
    population="mixed",
    define=[*NOTATION, "k = (1 + lam_min)*E[M]/2", "eta = (lam_max - lam_min)/(2*sqrt(k))"],
    beyond=True,
    steps=[
        part("2*s(theta) <= Var[stance(U, theta)]", name="the variance bound, for the law of a stance"),
        part("(x - theta)*B(x) <= -E[M]/2*(x - theta)^2", name="the pull toward θ"),
        part("s(x) <= E[M^2]", name="no step is longer than M"),
        part(
            "spread >= 0.95*E[M^2]/E[M]",
            name="(d) is nearly attained",
            population="atoms(0: 1 @ 1 - 1/30^6, 1/30: 1 @ 1 - 1/30^6, 1: 2/30^3 @ 1 - 1/30^2)",
        ),
        part("E[M^2] <= (1 - lam_min)*E[M]", name="so (d) is the paper's bound at the least strength"),
    ],
    uses=["Variance bound", "Contraction, own strengths"],
    rests_on=["stationarity", "Minkowski's inequality"],
    remark="With one strength, (b) is the variance bound, and (d) is Theorem 4.2. The search misses the populations "
    "that come nearest to (d): a step has one.",
)

# The next three are false. Each is kept on a population that shows it.
claim(
    "theta = theta(0)",
    name="θ is free of the strengths",
    population=INDEPENDENT_WITNESS,
    expect="refuted",
    steps=[part("theta = 121/6250 and theta(0) = 2/125", name="the two values")],
    remark="True for one strength. It fails even when strength is independent of bliss point.",
    **OWN,
)

claim(
    "spread <= 100*Var[U]",
    name="The spread is within a multiple of Var U",
    population="atoms(0: 9999 @ 1 - 1/10^8, 1: 1 @ 0)",
    expect="refuted",
    steps=[
        part(
            "spread >= 1/13 and Var[U] <= q for q in (0, 1/100]",
            name="so no other constant serves",
            population="atoms(0: 1 - q @ 1 - q^2, 1: q @ 0)",
        )
    ],
    remark="A rare pair that is not anchored throws the outcome far, and the anchored majority takes long to undo it.",
    **OWN,
)

claim(
    part("distortion <= distortion(0)", name="against no anchoring", population=INDEPENDENT_WITNESS),
    part(
        "distortion <= under(atoms(0: 8 @ 0.95, 0.4: 1 @ 0, 1: 1 @ 0.8), distortion)",
        name="when everyone's 1 − λ is halved",
        population="atoms(0: 8 @ 0.975, 0.4: 1 @ 0.5, 1: 1 @ 0.9)",
    ),
    name="More anchoring never hurts",
    expect="refuted",
    remark="This is the paper's Theorem 3.1, which needs one strength for everyone. Independence does not save it.",
    **OWN,
)

# The last three have no proof.
claim(
    part("spread <= 2*s(theta)/(1 - E[max(lam_U, lam_V)^2])", name="the conjecture"),
    part(
        "spread = 2*s(theta)/(1 - E[max(lam_U, lam_V)^2]) for w in (0, 1)",
        name="a fair coin attains it",
        population=FAIR_COIN,
    ),
    name="Conjecture: the sharp spread",
    population="mixed",
    **OWN,
)

claim(
    "spread <= (1 - lam_min)/(4*(1 + lam_min))",
    name="Conjecture: the least strength bounds the spread",
    population="mixed",
    **OWN,
)

claim(
    "spread <= Var[U]*E[M^2]/E[M*(2 - M)]",
    name="Conjecture: the spread with independent strengths",
    population="independent",
    **OWN,
)
