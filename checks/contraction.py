"""Contraction and mixing (section 2)."""

from anchorproofs import claim, part

claim(
    part("t_mix(eps) <= ceil(log(1/eps)/log(2/(1 + lam)))", name="upper bound"),
    part("t_mix(eps) >= ceil(log(1/(2*eps))/log(1/lam))", name="lower bound", assume=["lam > 0", "eps < 1/2"]),
    name="Theorem 2.1",
    label="thm:wasserstein-mixing-time",
    steps=[
        part("((1 + lam)/2)^ceil(log(1/eps)/log(2/(1 + lam))) <= eps", name="solving for t"),
        part(
            "step(y, u, v) - step(x, u, v) >= lam*(y - x)",
            name="the gap keeps lam of itself",
            assume="x <= y",
        ),
        part("|x - y| <= 2*max(|x - z|, |y - z|)", name="one end is far from stationarity"),
    ],
    uses=["Corollary 2.4", "Corollary A.3", "Overlap identity"],
    rests_on="the triangle inequality for W1",
    remark="t_mix takes its supremum over every start. That supremum is attained at 0 or at 1.",
)

claim(
    part("d_mix(t) >= 1/2*((1 + lam)/2)^t", name="distance"),
    part("t_mix(eps) >= ceil(log(1/(2*eps))/log(2/(1 + lam)))", name="mixing time", assume="eps < 1/2"),
    name="Lemma 2.2",
    label="lem:wasserstein-rate-tight",
    population="atoms(0: 1/2, 1: 1/2)",
    steps=[
        part("E[X(1, x)] == (1 + lam)/2*x + (1 - lam)/4", name="the mean recursion"),
        part("E[O] == 1/2", name="its fixed point"),
        part("E[X(t, 1)] - 1/2 == 1/2*((1 + lam)/2)^t", name="its solution"),
    ],
    uses="Corollary A.3",
)

claim(
    part("step(x, u, v) <= step(y, u, v)", name="the order is kept", assume="x <= y"),
    part(
        "E[|X(1, y) - X(1, x)|] == lam*(y - x) + (1 - lam)*integral(2*G(r)*(1 - G(r)), r, x, y)",
        name="the expected gap",
        assume="x <= y",
    ),
    part("E[|X(1, y) - X(1, x)|] <= (1 + lam)/2*|y - x|", name="contraction"),
    name="Lemma 2.3",
    label="lem:nonuniform-coupling",
    steps=[
        part("1 - (1 - z)^2 - z^2 == 2*z*(1 - z)", name="the pair straddles a point where G is z"),
        part("lam + (1 - lam)*2*z*(1 - z) <= (1 + lam)/2", name="the integrand is at most 1/2"),
    ],
    uses="Overlap identity",
    rests_on=["Fubini's theorem", "a CDF has countably many jumps"],
)

claim(
    part("W1(X(1, mu), X(1, nu)) <= (1 + lam)/2*W1(mu, nu)", name="contraction"),
    part("W1(X(t, mu), O) <= ((1 + lam)/2)^t", name="uniqueness: every start converges to O"),
    name="Corollary 2.4",
    label="cor:wasserstein-mixing",
    steps=[part("(1 + lam)/2 < 1", name="the factor is below 1")],
    uses="Lemma 2.3",
    rests_on=["Banach's fixed-point theorem", "the laws on [0, 1] are complete under W1"],
)
