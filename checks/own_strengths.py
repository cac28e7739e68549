"""Per-person anchoring: each person has their own strength. docs/anchoring.md has the proofs."""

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

claim(
    part("distortion <= worst(ratio)", name="the bound"),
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
    rests_on="stationarity",
    remark="ρ = 1 is the paper's (1+√2)/2. The bound grows like √ρ/2, so unequal anchoring has no constant bound.",
    **OWN,
)

claim(
    part("distortion <= (1 + sqrt(2))/2", name="the bound"),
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
    part("E[|X(1, y) - X(1, x)|] <= c*|y - x|", name="contraction"),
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
    part("d_mix(t) <= c^t", name="distance"),
    part("t_mix(eps) <= ceil(log(1/eps)/log(1/c))", name="upper bound"),
    part(
        "t_mix(eps) >= log(1/(2*eps))/log(1/E[min(lam_U, lam_V)]) for eps in (0, 1/2)",
        name="lower bound",
        assume="lam_max > 0",
    ),
    part("d_mix(t) >= c^t/2 for w in (0, 1)", name="a fair coin attains the rate", population=FAIR_COIN),
    name="Mixing, own strengths",
    population="mixed",
    steps=[part("d_mix(t) >= E[min(lam_U, lam_V)]^t/2", name="one end is far from stationarity")],
    uses="Contraction, own strengths",
    rests_on="Banach's fixed-point theorem",
    **OWN,
)

claim(
    part("integral((1 - G(r))^2, r, theta, 1) <= ratio*integral(G(r)^2, r, 0, theta)", name="from below"),
    part("integral(G(r)^2, r, 0, theta) <= ratio*integral((1 - G(r))^2, r, theta, 1)", name="from above"),
    part("SC(theta) <= worst(ratio)*SC(median)", name="its social cost"),
    name="Bracket on θ, own strengths",
    population="mixed",
    steps=[
        part("E[max(X(1, x) - x, 0)] <= (1 - lam_min)*integral((1 - G(r))^2, r, x, 1)", name="a move up, at most"),
        part("E[max(X(1, x) - x, 0)] >= (1 - lam_max)*integral((1 - G(r))^2, r, x, 1)", name="and at least"),
    ],
    uses=["Distortion, own strengths", "Concentration, own strengths"],
    rests_on="the mirror image U → 1 − U",
    **OWN,
)

claim(
    part("Var[O] <= s(E[O])/k", name="(a) the variance"),
    part("spread <= (eta + sqrt(1 + eta^2))^2*Var[stance(U, theta)]/(2*k)", name="(b) near one strength"),
    part("spread <= Var[stance(U, theta)]/((sqrt(2) - sqrt(1 - lam_min))^2*E[M])", name="(c) for any strengths"),
    part("spread <= E[M^2]/E[M]", name="(d) from the strengths alone"),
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
