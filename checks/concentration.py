"""The fixed point, and concentration around it (section 4)."""

from anchorproofs import claim, part

# The paper's Q_t starts from U. This one starts from any point, and keeps its sign, since only its square is read.
OFF_CENTRE = "Q_t = X(t, x) - 1/2, Q_inf = O - 1/2"


claim(
    part("E[med(theta, U, V)] = theta", name="existence"),
    part("(x - theta)*b(x) <= -(x - theta)^2/2", name="uniqueness"),
    part("E[med(x, U, V)] - x = integral((1 - G(r))^2, r, x, 1) - integral(G(r)^2, r, 0, x)", name="the integral"),
    part("E[med(x, U, V)] - x = b(x)", name="b is that drift"),
    part("x < y implies b(y) - b(x) <= -(y - x)/2", name="the slope bound"),
    name="Lemma 4.1",
    label="lem:deliberative-fixed-point",
    steps=[
        part("med(x, u, v) - x = max(min(u, v) - x, 0) - max(x - max(u, v), 0)", name="who moves the chain"),
        part("z^2 + (1 - z)^2 >= 1/2", name="the slope where G is z"),
        part("med(0, u, v) >= 0 and med(1, u, v) <= 1", name="the drift changes sign"),
    ],
    rests_on=["Fubini's theorem", "the intermediate value theorem"],
)

claim(
    "E[(O - theta)^2] <= 1 - lam",
    define="move = med(x, u, v) - x",
    name="Theorem 4.2",
    label="thm:general-stationary-concentration",
    proof="E[(X(1, x) - theta)^2] <= lam*(x - theta)^2 + (1 - lam)^2",
    steps=[
        part(
            "(step(x, u, v) - z)^2 = (x - z)^2 + 2*(1 - lam)*(x - z)*move + (1 - lam)^2*move^2",
            name="expanding the square around z",
        ),
        part("move^2 <= 1", name="the size of a move"),
        part("y <= lam*y + (1 - lam)^2 implies y <= 1 - lam", name="solving for the second moment y"),
    ],
    uses=["Lemma 4.1", "Simplified update"],
    rests_on="stationarity",
)

claim(
    part("theta = 1/2", population="centered"),
    part("theta = 1/2", population="symmetric"),
    name="Lemma 4.3",
    label="lem:centered-fixed-point",
    steps=[part("med(1/2, 1 - u, 1 - v) - 1/2 = 1/2 - med(1/2, u, v)", name="mirrored pairs cancel")],
    uses="Lemma 4.1",
    remark='With a right-continuous CDF, the paper\'s "centered" rules out every population with an atom, '
    "including the symmetric one of Lemma 2.2. The lemma holds for the wider symmetric family too.",
)

claim(
    part("distortion - 1 >= (1 - lam)/(9 + 7*lam)", name="lower bound"),
    part("distortion - 1 <= (1 - lam)/(6*(1 + lam))", name="upper bound"),
    part("distortion(0) = pi - 2", name="with no anchoring"),
    name="Theorem 4.4",
    label="thm:distortion-uniform",
    population="uniform",
    steps=[
        part("distortion = 1 + 4*E[(O - 1/2)^2]", name="distortion is a second moment"),
        part("integral(r*(1 - r)/(r^2 + (1 - r)^2), r, 0, 1) = (pi - 2)/4", name="the integral at λ = 0"),
    ],
    uses=["Lemma 4.5", "Corollary 4.7", "Lemma 3.4", "Lemma 3.5"],
)

claim(
    part("E[SC(X(t, x))]/SC(1/2) = 1 + 4*E[Q_t^2]", name="from any start"),
    part("E[|x - U|] = 1/4 + (x - 1/2)^2", name="the cost of a point"),
    define=OFF_CENTRE,
    name="Lemma 4.5",
    label="lem:social-cost-uniform",
    population="uniform",
)

claim(
    "E[(O_{t+1} - 1/2)^2 | O_t = x] = (1 - lam)^2/48 + (1 + lam^2)/2*q^2 - (1 - lam)*(3 + lam)/3*q^4",
    define="q = x - 1/2",
    name="Lemma 4.6",
    label="lem:centered-second-moment",
    population="uniform",
    uses="Uniform transition density",
)

claim(
    part("E[Q_{t+1}^2] >= (1 - lam)^2/48 + (7*lam^2 + 2*lam + 3)/12*E[Q_t^2]", name="one step, from below"),
    part("E[Q_{t+1}^2] <= (1 - lam)^2/48 + (1 + lam^2)/2*E[Q_t^2]", name="one step, from above"),
    part("E[Q_inf^2] >= (1 - lam)/(4*(9 + 7*lam))", name="the limit, from below"),
    part("E[Q_inf^2] <= (1 - lam)/(24*(1 + lam))", name="the limit, from above"),
    define=OFF_CENTRE,
    name="Corollary 4.7",
    label="cor:upperQ",
    population="uniform",
    steps=[
        part("(x - 1/2)^4 <= (x - 1/2)^2/4", name="the fourth moment"),
        part("(1 - lam)^2/48/(1 - (7*lam^2 + 2*lam + 3)/12) = (1 - lam)/(4*(9 + 7*lam))", name="the lower limit"),
        part("(1 - lam)^2/48/(1 - (1 + lam^2)/2) = (1 - lam)/(24*(1 + lam))", name="the upper limit"),
    ],
    uses="Lemma 4.6",
    remark="The proof refers to a stated finite-time upper bound, which the corollary does not state.",
)

claim(
    part("E[Q_t^2] <= 1/4*((1 + lam^2)/2)^t + 2*(1 - lam)/(1 + lam)*Var[U]", name="after t rounds"),
    part("E[Q_inf^2] <= 2*(1 - lam)/(1 + lam)*Var[U]", name="at stationarity"),
    define=OFF_CENTRE,
    name="Theorem 4.8",
    label="thm:centered-second-moment-general-g",
    population="centered",
    proof="E[(X(1, x) - 1/2)^2] <= (1 - lam)^2*Var[U] + (1 + lam^2)/2*(x - 1/2)^2",
    steps=[
        part("z <= 1/2 implies 4*(1/2 - u)^2*z <= 2*(1/2 - u)^2", name="G is at most 1/2 on the left"),
        part(
            "(1 - lam)^2*v + (1 + lam^2)/2*(y + 2*(1 - lam)/(1 + lam)*v) = (1 + lam^2)/2*y + 2*(1 - lam)/(1 + lam)*v",
            name="the induction step, for a variance v",
        ),
        part("(x - 1/2)^2 <= 1/4", name="the start"),
    ],
    uses="Lemma 4.9",
    rests_on="induction on t",
)

# In the steps z stands for G(1/2 + q), and u for G(1/2 + s).
claim(
    part("E[(X(1, x) - 1/2)^2] <= (1 - lam)^2*noise + (1 + lam^2)/2*(x - 1/2)^2", name="from a point"),
    part("E[(X(1, mu) - 1/2)^2] <= (1 - lam)^2*noise + (1 + lam^2)/2*E[(mu - 1/2)^2]", name="from any law"),
    define="noise = 4*integral((1/2 - r)^2*G(r)*g(r), r, 0, 1/2)",
    name="Lemma 4.9",
    label="lem:centered-second-moment-general-g",
    population="centered",
    steps=[
        part("2*z*(1 - z)*q^2 = q^2/2 - 2*q^2*(z - 1/2)^2 for q in [0, 1]", name="group A"),
        part(
            "2*lam^2*q^2*(z - 1/2 + 2*integral(r, r, 0, 1 - z)) = 2*lam^2*q^2*(z - 1/2)^2 + lam^2*q^2/2"
            " for q in [0, 1]",
            name="group B",
        ),
        part("2*s^2*(1 - 2*(1 - u)) <= 4*q^2*(u - 1/2) for 0 <= s <= q <= 1, u >= 1/2", name="group C"),
        part("4*q*s*(u - (1 - u)) <= 8*q^2*(u - 1/2) for 0 <= s <= q <= 1, u >= 1/2", name="group D"),
        part("integral(r - 1/2, r, 1/2, z) = (z - 1/2)^2/2", name="the integral in groups C and D"),
        part("-2 + 2*lam^2 + 2*(1 - lam)^2 + 4*lam*(1 - lam) = 0", name="the four groups cancel"),
    ],
    uses="Proposition B.3",
    rests_on="change of variables",
)
