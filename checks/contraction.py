"""Contraction and mixing (section 2)."""

from anchorproofs import claim, part

claim(
    part(
        "t_mix(eps) <= ceil(log(1/eps)/log(2/(1 + lam)))",
        name="upper bound",
        proof=["d_mix(t) <= ((1 + lam)/2)^t", "d_mix(ceil(log(1/eps)/log(2/(1 + lam)))) <= eps"],
    ),
    part(
        "t_mix(eps) >= ceil(log(1/(2*eps))/log(1/lam)) for lam in (0, 1), eps in (0, 1/2)",
        name="lower bound",
        proof=[
            part(
                "x <= y implies E[X(t, y) - X(t, x)] >= lam^t*(y - x)",
                proof=[
                    "induction on t",
                    "x <= y implies step(y, u, v) - step(x, u, v) >= lam*(y - x)",
                    "x <= y implies E[X(t, step(y, u, v)) - X(t, step(x, u, v))] >= lam^(t + 1)*(y - x)",
                ],
            ),
            "|E[X(t, x)] - E[O]| <= d_mix(t)",
            "E[X(t, 1) - X(t, 0)] <= 2*d_mix(t)",
            "d_mix(t) >= lam^t/2",
            "lam > 0 implies t_mix(eps) >= log(1/(2*eps))/log(1/lam)",
        ],
    ),
    name="Theorem 2.1",
    label="thm:wasserstein-mixing-time",
    steps=[
        part("((1 + lam)/2)^ceil(log(1/eps)/log(2/(1 + lam))) <= eps", name="solving for t"),
        part("x <= y implies step(y, u, v) - step(x, u, v) >= lam*(y - x)", name="the gap keeps λ of itself"),
        part("|x - y| <= 2*max(|x - z|, |y - z|)", name="one end is far from stationarity"),
    ],
    uses=["Corollary 2.4", "Corollary A.3", "Overlap identity"],
    rests_on="the triangle inequality for W1",
    remark="t_mix takes its supremum over every start. That supremum is attained at 0 or at 1.",
)

claim(
    part("d_mix(t) >= 1/2*((1 + lam)/2)^t", name="distance", proof="E[X(t, 1)] - E[O] <= d_mix(t)"),
    part(
        "t_mix(eps) >= ceil(log(1/(2*eps))/log(2/(1 + lam))) for eps in (0, 1/2)",
        name="mixing time",
        proof="t_mix(eps) >= log(1/(2*eps))/log(2/(1 + lam))",
    ),
    name="Lemma 2.2",
    label="lem:wasserstein-rate-tight",
    population="atoms(0: 1/2, 1: 1/2)",
    steps=[
        part("E[X(1, x)] = (1 + lam)/2*x + (1 - lam)/4", name="the mean recursion"),
        part("E[O] = 1/2", name="its fixed point"),
        part("E[X(t, 1)] - 1/2 = 1/2*((1 + lam)/2)^t", name="its solution"),
    ],
    uses="Corollary A.3",
)

claim(
    part("x <= y implies step(x, u, v) <= step(y, u, v)", name="the order is kept"),
    part(
        "x <= y implies E[Z_1] = lam*(y - x) + (1 - lam)*integral(2*G(r)*(1 - G(r)), r, x, y)", name="the expected gap"
    ),
    part("E[Z_1] <= (1 + lam)/2*|y - x|", name="contraction"),
    define="Z_t = |X(t, y) - X(t, x)|",
    name="Lemma 2.3",
    label="lem:nonuniform-coupling",
    steps=[
        part("1 - (1 - z)^2 - z^2 = 2*z*(1 - z)", name="the pair straddles a point where G is z"),
        part("lam + (1 - lam)*2*z*(1 - z) <= (1 + lam)/2", name="the integrand is at most 1/2"),
    ],
    uses="Overlap identity",
    rests_on=["Fubini's theorem", "a CDF has countably many jumps"],
)

claim(
    part(
        "W_1(mu K, nu K) <= (1 + lam)/2*W_1(mu, nu)",
        name="contraction",
        proof="W1(X(1, x), X(1, y)) <= (1 + lam)/2*|x - y|",
    ),
    part(
        "W_1(mu K^t, O) <= ((1 + lam)/2)^t",
        name="uniqueness: every start converges to O",
        proof=[
            "E[|X(t, y) - X(t, x)|] <= ((1 + lam)/2)^t*|y - x|",
            "W1(X(t, mu), X(t, nu)) <= ((1 + lam)/2)^t*W1(mu, nu)",
        ],
    ),
    name="Corollary 2.4",
    label="cor:wasserstein-mixing",
    steps=[part("(1 + lam)/2 < 1", name="the factor is below 1")],
    uses="Lemma 2.3",
    rests_on=["Banach's fixed-point theorem", "the laws on [0, 1] are complete under W1"],
)
