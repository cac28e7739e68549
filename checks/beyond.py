"""Beyond the paper: a sharper theorem, the best forms of its loose bounds, and what its prose suggests."""

from anchorproofs import claim, part

# A and B are how far a draw lies above and below theta. A2 and B2 are the same for the nearer of two draws.
SIDES = [
    "A = max(U - theta, 0), A2 = max(min(U, V) - theta, 0), above(r) = P[U > r]",
    "B = max(theta - U, 0), B2 = max(theta - max(U, V), 0), below(r) = P[U < r]",
]

claim(
    part(
        "2*E[(med(theta, U, V) - theta)^2] <= Var[U]",
        name="one round from θ",
        proof=[
            "E[A^2 - 2*A2^2] = integral(integral(both_above(r, s), r, theta, 1), s, theta, 1)",
            "integral(integral(G(theta)*(both_above(r, s) - above(r)*above(s)) + above(r)*above(s)*(above(r) + above(s))/2, r, theta, 1), s, theta, 1) >= 0",
            "G(theta)*(Var[A] - 2*E[A2^2]) + E[A]*E[A2] >= 0",
            "E[A2] = E[B2] and E[B2] <= G(theta)*E[B] and E[A2^2] <= E[A2]",
            "Var[A] + E[A]*E[B] >= 2*E[A2^2]",
            "E[B^2 - 2*B2^2] = integral(integral(both_below(r, s), r, 0, theta), s, 0, theta)",
            "integral(integral(P[U >= theta]*(both_below(r, s) - below(r)*below(s)) + below(r)*below(s)*(below(r) + below(s))/2, r, 0, theta), s, 0, theta) >= 0",
            "P[U >= theta]*(Var[B] - 2*E[B2^2]) + E[B]*E[B2] >= 0",
            "E[A2] <= P[U >= theta]*E[A] and E[B2^2] <= E[B2]",
            "Var[B] + E[A]*E[B] >= 2*E[B2^2]",
        ],
    ),
    part(
        "E[(O - theta)^2] <= (1 - lam)/(1 + lam)*Var[U]",
        name="the bound",
        proof=[
            "excess(x) <= excess(theta)",
            "(1 + lam)*(x - theta)^2 + 2*(E[(X(1, x) - theta)^2] - (x - theta)^2)/(1 - lam) <= (1 - lam)*excess(theta)",
            "(1 + lam)*E[(O - theta)^2] <= (1 - lam)*excess(theta)",
        ],
    ),
    part(
        "E[(O - theta)^2] = (1 - lam)/(1 + lam)*Var[U]",
        name="two equal atoms",
        population="atoms(0: 1, 1: 1)",
    ),
    define=[
        *SIDES,
        "both_above(r, s) = P[U > r and U > s] - 2*P[min(U, V) > r and min(U, V) > s]",
        "both_below(r, s) = P[U < r and U < s] - 2*P[max(U, V) < r and max(U, V) < s]",
        "excess(r) = 2*E[(med(r, U, V) - theta)^2] - (r - theta)^2",
    ],
    name="Variance bound",
    beyond=True,
    uses="Lemma 4.1",
    remark="At least 4(1 + λ) times tighter than Theorem 4.2. It halves the stationary bound of Theorem 4.8, "
    "and needs no symmetry.",
)

claim(
    "E[(O - theta)^2] <= (1 - lam)/(4*(1 + lam))",
    name="Sharp concentration",
    beyond=True,
    proof="Var[U] <= 1/4",
    uses="Variance bound",
    remark="The best form of Theorem 4.2: two equal atoms at 0 and 1 attain it at every λ.",
)

claim(
    part("E[(X(1, x) - 1/2)^2] <= (1 - lam)^2*Var[U]/2 + (1 + lam^2)/2*(x - 1/2)^2", name="one step"),
    part("E[(O - 1/2)^2] <= (1 - lam)/(1 + lam)*Var[U]", name="at stationarity"),
    name="Sharp symmetric bound",
    beyond=True,
    population="centered",
    remark="The best form of Theorem 4.8, with half its noise term.",
)

claim(
    part("distortion - 1 >= lower", name="lower bound"),
    part("distortion - 1 <= upper", name="upper bound"),
    part("lower > (1 - lam)/(9 + 7*lam)", name="strictly above Theorem 4.4's lower bound"),
    part("upper < (1 - lam)/(6*(1 + lam))", name="strictly below its upper bound"),
    define=[
        "lower = 2*(1 - lam)*(7*lam^3 + 7*lam^2 + 10*lam + 6)/(15*(5*lam^4 + 10*lam^3 + 15*lam^2 + 12*lam + 6))",
        "upper = (1 - lam)*(15*lam^3 + 17*lam^2 + 26*lam + 22)/(3*(27*lam^4 + 58*lam^3 + 93*lam^2 + 92*lam + 50))",
        # The stationary fourth and sixth moments that the two recursions give, if the second is y.
        "m_4 = 3*((1 - lam)/48 - (1 + lam)/2*y)/(3 + lam)",
        "m_6 = 15*((1 - lam)^3/480 + lam^2*(1 - lam)/8*y - (1 + lam)*(1 + lam^2)/2*m_4)"
        "/(2*(lam^3 + 3*lam^2 + 6*lam + 10))",
    ],
    name="Fourth-moment bounds",
    beyond=True,
    population="uniform",
    steps=[
        part(
            "E[(X(1, x) - 1/2)^4] = (1 - lam)^4/480 + lam^2*(1 - lam)^2/8*(x - 1/2)^2 + (1 + lam^4)/2*(x - 1/2)^4"
            " - 2*(1 - lam)*(lam^3 + 3*lam^2 + 6*lam + 10)/15*(x - 1/2)^6",
            name="the fourth-moment recursion",
        ),
        part("0 <= (x - 1/2)^6 <= (x - 1/2)^4/4", name="the sixth moment"),
        part("0 <= m_6 <= m_4/4 implies lower <= 4*y <= upper", name="solving for the second moment y"),
    ],
    uses=["Lemma 4.5", "Lemma 4.6"],
    rests_on="stationarity",
    remark="The best forms found of Theorem 4.4 and of the limits in Corollary 4.7, which are a quarter of them.",
)

claim(
    "E[(O - theta)^2] is decreasing in lam",
    name="The spread falls",
    beyond=True,
)

# The next two are false. Each is kept on a plain population that shows it, against no anchoring.
claim(
    "t_mix(eps, lam2) <= t_mix(eps, lam1) for eps in [3/5, 2/3]",
    name="Mixing slows",
    beyond=True,
    population="atoms(0: 1, 1/2: 2, 1: 2)",
    values={"lam2": 0},
    expect="refuted",
    remark="Anchoring can pull the stationary mean toward 1/2, and so nearer to the worst start.",
)

claim(
    "|quantile(O(lam1), 1/2) - theta| <= |quantile(O(lam2), 1/2) - theta|",
    name="The median moves toward θ",
    beyond=True,
    population="atoms(0: 3, 1/3: 3, 1: 2)",
    values={"lam2": 0},
    expect="refuted",
    remark="The median can start close to θ, and cross it.",
)
