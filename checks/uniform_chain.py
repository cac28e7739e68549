"""The uniform population: its kernel, its coupling and its minorization (appendix C)."""

from anchorproofs import claim, part

TOP = "lam*x + 1 - lam"
BETA = "((1 - 2*lam)^2/(2*(1 - lam)^2))"
GAP = "step(y, U, V) - step(x, U, V)"
SAME_SIDE = "max(U, V) < x or min(U, V) > y"
ONE_INSIDE = "(min(U, V) < x and x <= max(U, V) <= y) or (x <= min(U, V) <= y and max(U, V) > y)"
BOTH_INSIDE = "x <= min(U, V) and max(U, V) <= y"
OPPOSITE_SIDES = "min(U, V) < x and max(U, V) > y"

claim(
    part("P[X(1, x) <= z] == 0", assume="z < lam*x"),
    part("P[X(1, x) <= z] == ((z - lam*x)/(1 - lam))^2", assume="lam*x <= z < x"),
    part("P[X(1, x) <= z] == 1 - (1 - (z - lam*x)/(1 - lam))^2", assume=f"x <= z < {TOP}"),
    part("P[X(1, x) <= z] == 1", assume=f"z >= {TOP}"),
    name="Uniform transition CDF",
    label="eq:cdf",
    population="uniform",
    uses="Proposition B.2",
)

claim(
    part("density(X(1, x), z) == 2*(z - lam*x)/(1 - lam)^2", assume="lam*x < z < x"),
    part(f"density(X(1, x), z) == 2*({TOP} - z)/(1 - lam)^2", assume=f"x < z < {TOP}"),
    part("density(X(1, x), z) == 0", assume=f"z < lam*x or z > {TOP}"),
    part("P[X(1, x) == x] == 2*x*(1 - x)", name="the atom"),
    name="Uniform transition density",
    label="eq:density",
    population="uniform",
    uses="Uniform transition CDF",
)

claim(
    part("0 <= step(y, u, v) - step(x, u, v) <= y - x", name="the gap never grows"),
    part(f"P[{SAME_SIDE}] >= (1 - (y - x))^2/2", name="case 1, chance"),
    part(f"E[{GAP} | {SAME_SIDE}] == lam*(y - x)", name="case 1, gap"),
    part(f"P[{ONE_INSIDE}] == 2*(y - x)*(1 - (y - x))", name="case 2, chance"),
    part(f"E[{GAP} | {ONE_INSIDE}] == (1 + lam)/2*(y - x)", name="case 2, gap"),
    part(f"P[{BOTH_INSIDE}] == (y - x)^2", name="case 3, chance"),
    part(f"E[{GAP} | {BOTH_INSIDE}] == (1 + 2*lam)/3*(y - x)", name="case 3, gap"),
    part(f"P[{OPPOSITE_SIDES}] <= (1 - (y - x))^2/2", name="case 4, chance"),
    part(f"E[{GAP} | {OPPOSITE_SIDES}] == y - x", name="case 4, gap"),
    name="Lemma C.1",
    label="lem:coupling-concentration",
    population="uniform",
    assume="x <= y",
    uses="Overlap identity",
)

claim(
    part("E[|X(1, y) - X(1, x)|] <= (1 + lam)/2*|y - x|", name="one step"),
    part("E[|X(t, y) - X(t, x)|] <= ((1 + lam)/2)^t*|y - x|", name="t steps"),
    name="Corollary C.2",
    label="cor:coupling-concentration-expectation",
    population="uniform",
    steps=[
        part(
            "(1 - z)^2/2*(lam*z + z) + 2*z*(1 - z)*(1 + lam)/2*z + z^2*(1 + 2*lam)/3*z"
            " == (1 + lam)/2*z + (lam - 1)/6*z^3",
            name="the sum of the four cases",
        ),
        part("(1 + lam)/2*z + (lam - 1)/6*z^3 <= (1 + lam)/2*z", name="dropping the cube"),
    ],
    uses="Lemma C.1",
    rests_on="induction on t",
)

claim(
    part(
        "density(X(1, x), z) >= 2*min(z - lam, 1 - lam - z)/(1 - lam)^2",
        name="the minorization",
        assume="lam <= z <= 1 - lam",
    ),
    part(f"integral(2*min(r - lam, 1 - lam - r)/(1 - lam)^2, r, lam, 1 - lam) == {BETA}", name="its mass"),
    part(f"TV(X(1, mu), X(1, nu)) <= (1 - {BETA})*TV(mu, nu)", name="contraction"),
    name="Lemma C.3",
    label="lem:uniform-minorization",
    population="uniform",
    assume="lam < 1/2",
    steps=[part(f"0 < {BETA} < 1", name="the mass is a share")],
    uses="Uniform transition density",
    rests_on="a Markov kernel never increases TV",
)

claim(
    f"t_mix_tv(eps) <= ceil(log(1/eps)/{BETA})",
    name="Corollary C.4",
    label="cor:uniform-tv-mixing",
    population="uniform",
    assume="lam < 1/2",
    steps=[
        part("1 - z <= exp(-z)", name="from powers to exponentials"),
        part(f"exp(-{BETA}*ceil(log(1/eps)/{BETA})) <= eps", name="solving for t"),
    ],
    uses="Lemma C.3",
    rests_on="stationarity",
    remark="The chain is still at its start x after t rounds with chance (2x(1 − x))^t. That atom counts in TV.",
)
