"""The uniform population: its kernel, its coupling and its minorization (appendix C)."""

from anchorproofs import claim, part

TOP = "top = lam*x + 1 - lam"
BETA = "beta = (1 - 2*lam)^2/(2*(1 - lam)^2)"

claim(
    part("z < lam*x implies P[X(1, x) <= z] = 0"),
    part("lam*x <= z < x implies P[X(1, x) <= z] = ((z - lam*x)/(1 - lam))^2"),
    part("x <= z < top implies P[X(1, x) <= z] = 1 - (1 - (z - lam*x)/(1 - lam))^2"),
    part("z >= top implies P[X(1, x) <= z] = 1"),
    define=TOP,
    name="Uniform transition CDF",
    label="eq:cdf",
    population="uniform",
    uses="Proposition B.2",
)

claim(
    part("lam*x < z < x implies k_x(z) = 2*(z - lam*x)/(1 - lam)^2"),
    part("x < z < top implies k_x(z) = 2*(top - z)/(1 - lam)^2"),
    part("z < lam*x or z > top implies k_x(z) = 0"),
    part("P[X(1, x) = x] = 2*x*(1 - x)", name="the atom"),
    define=TOP,
    name="Uniform transition density",
    label="eq:density",
    population="uniform",
    uses="Uniform transition CDF",
)

claim(
    part("0 <= step(y, u, v) - step(x, u, v) <= y - x", name="the gap never grows"),
    part("P[same_side] >= (1 - (y - x))^2/2", name="case 1, chance"),
    part("E[Z | same_side] = lam*(y - x)", name="case 1, gap"),
    part("P[one_inside] = 2*(y - x)*(1 - (y - x))", name="case 2, chance"),
    part("E[Z | one_inside] = (1 + lam)/2*(y - x)", name="case 2, gap"),
    part("P[both_inside] = (y - x)^2", name="case 3, chance"),
    part("E[Z | both_inside] = (1 + 2*lam)/3*(y - x)", name="case 3, gap"),
    part("P[opposite_sides] <= (1 - (y - x))^2/2", name="case 4, chance"),
    part("E[Z | opposite_sides] = y - x", name="case 4, gap"),
    define=[
        "Z = step(y, U, V) - step(x, U, V), L = min(U, V), R = max(U, V)",
        "same_side = (R < x or L > y)",
        "one_inside = ((L < x and x <= R <= y) or (x <= L <= y and R > y))",
        "both_inside = (x <= L and R <= y)",
        "opposite_sides = (L < x and R > y)",
    ],
    name="Lemma C.1",
    label="lem:coupling-concentration",
    population="uniform",
    assume="x <= y",
    uses="Overlap identity",
)

claim(
    part("E[Z_1] <= (1 + lam)/2*|y - x|", name="one step"),
    part("E[Z_t] <= ((1 + lam)/2)^t*|y - x|", name="t steps"),
    define="Z_t = |X(t, y) - X(t, x)|",
    name="Corollary C.2",
    label="cor:coupling-concentration-expectation",
    population="uniform",
    steps=[
        part(
            "(1 - z)^2/2*(lam*z + z) + 2*z*(1 - z)*(1 + lam)/2*z + z^2*(1 + 2*lam)/3*z"
            " = (1 + lam)/2*z + (lam - 1)/6*z^3",
            name="the sum of the four cases",
        ),
        part("(1 + lam)/2*z + (lam - 1)/6*z^3 <= (1 + lam)/2*z", name="dropping the cube"),
    ],
    uses="Lemma C.1",
    rests_on="induction on t",
)

claim(
    part("lam <= z <= 1 - lam implies k_x(z) >= 2*min(z - lam, 1 - lam - z)/(1 - lam)^2", name="the minorization"),
    part("integral(2*min(r - lam, 1 - lam - r)/(1 - lam)^2, r, lam, 1 - lam) = beta", name="its mass"),
    part(
        "TV(mu K, nu K) <= (1 - beta)*TV(mu, nu)",
        name="contraction",
        # One round's law has an atom at x, and elsewhere a density that lies above the same tent for every x.
        define=[
            "tent(r) = max(0, 2*min(r - lam, 1 - lam - r))/(1 - lam)^2",
            "rest(r) = 2*(P[lam*x < r <= x]*(r - lam*x) + P[x < r < top]*(top - r))/(1 - lam)^2",
            TOP,
        ],
        proof=[
            part(
                "y <= z implies P[y < X(1, x) <= z] >= integral(tent(r), r, y, z)",
                proof=[
                    "y <= z implies integral(rest(r), r, 0, z) - integral(rest(r), r, 0, y)"
                    " = integral(rest(r), r, y, z)",
                    "P[X(1, x) <= z] = integral(rest(r), r, 0, z) + 2*x*(1 - x)*P[x <= z]",
                    "P[X(1, x) <= y] = integral(rest(r), r, 0, y) + 2*x*(1 - x)*P[x <= y]",
                    "y <= z implies P[y < x <= z] = P[x <= z] - P[x <= y]",
                    "y <= z implies P[y < X(1, x) <= z] = P[X(1, x) <= z] - P[X(1, x) <= y]",
                    "y <= z implies integral(rest(r), r, y, z) >= integral(tent(r), r, y, z)",
                ],
            ),
            "TV(X(1, x), X(1, y)) <= (1 - beta)*P[x != y]",
        ],
    ),
    define=BETA,
    name="Lemma C.3",
    label="lem:uniform-minorization",
    population="uniform",
    assume="lam < 1/2",
    steps=[part("0 < beta < 1", name="the mass is a share")],
    uses="Uniform transition density",
    rests_on="a Markov kernel never increases TV",
)

claim(
    "t_mix_tv(eps) <= ceil(log(1/eps)/beta)",
    define=BETA,
    name="Corollary C.4",
    label="cor:uniform-tv-mixing",
    population="uniform",
    assume="lam < 1/2",
    proof=["TV(X(t, x), O) <= (1 - beta)^t", "(1 - beta)^ceil(log(1/eps)/beta) <= eps"],
    steps=[
        part("1 - z <= exp(-z)", name="from powers to exponentials"),
        part("exp(-beta*ceil(log(1/eps)/beta)) <= eps", name="solving for t"),
    ],
    uses="Lemma C.3",
    rests_on="stationarity",
    remark="The chain is still at its start x after t rounds with chance (2x(1 − x))^t. That atom counts in TV.",
)
