"""Beyond the paper: a sharper theorem, the best forms of its loose bounds, and what its prose suggests."""

from anchorproofs import claim, part

# A and B are how far a draw lies above and below theta. A2 and B2 are the same for the nearer of two draws.
# Each side's inequality is an integral over pairs of thresholds (r, s), and a row is the integral over r.
UPPER = [
    "A2 = max(min(U, V) - theta, 0), tail(r) = P[U > r], q = G(theta)",
    "pair(r, s) = q*(P[U > r and U > s] - 2*P[min(U, V) > r and min(U, V) > s] - tail(r)*tail(s))"
    " + tail(r)*tail(s)*(tail(r) + tail(s))/2",
    "row(s) = q*(E[max(U - s, 0) - 2*max(min(U, V) - s, 0)] + (s - theta)*tail(s)*(1 - 2*tail(s)) - E[A]*tail(s))"
    " + tail(s)*(E[A2] + E[A]*tail(s))/2",
]
UPPER_PROOF = [
    "z >= theta implies integral(pair(r, z), r, theta, 1) >= 0",
    "z >= theta implies integral(pair(r, z), r, theta, 1) = row(z)",
    "integral(row(s), s, theta, 1) >= 0",
    "2*integral(E[max(U - s, 0)], s, theta, 1) = E[A^2]",
    "2*integral(E[max(min(U, V) - s, 0)], s, theta, 1) = E[A2^2]",
    "q*(Var[A] - 2*E[A2^2]) + E[A]*E[A2] >= 0",
    "integral(G(r)^2, r, 0, theta) <= q*integral(G(r), r, 0, theta)",
    "E[A2] <= q*E[B] and E[A2^2] <= E[A2]",
]
LOWER = [
    "B2 = max(theta - max(U, V), 0), tail(r) = P[U < r], q = P[U >= theta]",
    "pair(r, s) = q*(P[U < r and U < s] - 2*P[max(U, V) < r and max(U, V) < s] - tail(r)*tail(s))"
    " + tail(r)*tail(s)*(tail(r) + tail(s))/2",
    "row(s) = q*(E[max(s - U, 0) - 2*max(s - max(U, V), 0)] + (theta - s)*tail(s)*(1 - 2*tail(s)) - E[B]*tail(s))"
    " + tail(s)*(E[B2] + E[B]*tail(s))/2",
]
LOWER_PROOF = [
    "z <= theta implies integral(pair(r, z), r, 0, theta) >= 0",
    "z <= theta implies integral(pair(r, z), r, 0, theta) = row(z)",
    "integral(row(s), s, 0, theta) >= 0",
    "2*integral(E[max(s - U, 0)], s, 0, theta) = E[B^2]",
    "2*integral(E[max(s - max(U, V), 0)], s, 0, theta) = E[B2^2]",
    "q*(Var[B] - 2*E[B2^2]) + E[B]*E[B2] >= 0",
    "integral((1 - G(r))^2, r, theta, 1) <= q*integral(1 - G(r), r, theta, 1)",
    "E[B2] <= q*E[A] and E[B2^2] <= E[B2]",
]

claim(
    part(
        "E[(O - theta)^2] <= (1 - lam)/(1 + lam)*Var[U]",
        name="the bound",
        proof=[
            part("Var[A] + E[A]*E[B] >= 2*E[A2^2]", define=UPPER, proof=UPPER_PROOF),
            part("Var[B] + E[A]*E[B] >= 2*E[B2^2]", define=LOWER, proof=LOWER_PROOF),
            "2*E[(med(theta, U, V) - theta)^2] <= Var[U]",
            "excess(x, theta) <= excess(theta, theta)",
            part(
                "(1 + lam)*(x - theta)^2 + 2*(E[(X(1, x) - theta)^2] - (x - theta)^2)/(1 - lam)"
                " <= (1 - lam)*excess(theta, theta)",
                proof=[
                    "(x - theta)*(E[med(x, U, V)] - x) <= -(x - theta)^2/2",
                    "(step(x, u, v) - z)^2 = (x - z + (1 - lam)*move)^2",
                ],
            ),
            "(1 + lam)*E[(O - theta)^2] <= (1 - lam)*excess(theta, theta)",
        ],
    ),
    part(
        "E[(O - theta)^2] = (1 - lam)/(1 + lam)*Var[U]",
        name="two equal atoms",
        population="atoms(0: 1, 1: 1)",
    ),
    define=[
        "move = med(x, u, v) - x",
        "excess(r, c) = 2*E[(med(r, U, V) - c)^2] - (r - c)^2",
        "A = max(U - theta, 0)",
        "B = max(theta - U, 0)",
    ],
    name="Variance bound",
    beyond=True,
    steps=[
        part(
            "(step(x, u, v) - z)^2 - (x - z)^2 = (1 - lam)*(2*(x - z)*move + (1 - lam)*move^2)",
            name="1. what stationarity averages to 0",
        ),
        part(
            "(1 + lam)*(x - z)^2 + 2*(2*(x - z)*move + (1 - lam)*move^2)"
            " = lam*(2*(x - z)^2 + 4*(x - z)*move) + (1 - lam)*(2*(med(x, u, v) - z)^2 - (x - z)^2)",
            name="2. two brackets",
        ),
        part("2*(x - theta)^2 + 4*(x - theta)*b(x) <= 0", name="3. the first is at most 0"),
        part(
            "excess(y, z) - excess(x, z) = integral(2*(r - z)*(4*G(r)*(1 - G(r)) - 1), r, x, y)",
            name="3. the slope of the second",
        ),
        part("excess(x, theta) <= 2*E[(med(theta, U, V) - theta)^2]", name="3. so it is greatest at theta"),
        part(
            "(med(z, u, v) - z)^2 = max(min(u, v) - z, 0)^2 + max(z - max(u, v), 0)^2",
            name="4. the two sides of that value",
        ),
        part("Var[U] = Var[A] + Var[B] + 2*E[A]*E[B]", name="4. and of the variance"),
        part("P[U <= theta]*E[B] >= integral((1 - G(r))^2, r, theta, 1)", name="4. from b(theta) = 0"),
        part(
            "x <= y and 0 < z <= 1 - y implies x*(1 - y) + x*y*(x + y)/(2*z) - 2*x^2 >= 0",
            name="5. the integrand is never negative",
        ),
        part("Var[A] + E[A]*E[B] >= 2*E[max(min(U, V) - theta, 0)^2]", name="5. one side"),
        part("2*E[(med(theta, U, V) - theta)^2] <= Var[U]", name="5. both sides"),
    ],
    uses=["Lemma 4.1", "Simplified update"],
    rests_on=["stationarity", "Fubini's theorem", "the mirror image U → 1 − U"],
    remark="At least 4(1 + λ) times tighter than Theorem 4.2. It halves the stationary bound of Theorem 4.8, "
    "and needs no symmetry.",
)

claim(
    "E[(O - theta)^2] <= (1 - lam)/(4*(1 + lam))",
    name="Sharp concentration",
    beyond=True,
    steps=[part("(u - 1/2)^2 <= 1/4", name="a variance on [0, 1] is at most 1/4")],
    uses="Variance bound",
    remark="The best form of Theorem 4.2: two equal atoms at 0 and 1 attain it at every λ.",
)

claim(
    part("E[(X(1, x) - 1/2)^2] <= (1 - lam)^2*Var[U]/2 + (1 + lam^2)/2*(x - 1/2)^2", name="one step"),
    part("E[(O - 1/2)^2] <= (1 - lam)/(1 + lam)*Var[U]", name="at stationarity"),
    name="Sharp symmetric bound",
    beyond=True,
    population="centered",
    steps=[part("(1 - lam)^2*s/2/(1 - (1 + lam^2)/2) = (1 - lam)/(1 + lam)*s for s in [0, 1]", name="the fixed point")],
    rests_on="stationarity",
    remark="The best form of Theorem 4.8, with half its noise term.",
)

claim(
    part("distortion - 1 >= lower", name="lower bound"),
    part("distortion - 1 <= upper", name="upper bound"),
    part("lower > (1 - lam)/(9 + 7*lam)", name="strictly above Theorem 4.4's lower bound"),
    part("upper < (1 - lam)/(6*(1 + lam))", name="strictly below its upper bound"),
    part("E[(O - 1/2)^2] >= lower/4", name="the spread from below"),
    part("E[(O - 1/2)^2] <= upper/4", name="the spread from above"),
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
