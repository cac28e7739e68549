"""The one-step transition law (appendix B). Each left side is integrated over the pair (U, V)."""

from anchorproofs import claim, part

# The bliss point whose stance is r, the highest stance, and the kernel's density on each side of x.
KERNEL = [
    "bliss(r) = (r - lam*x)/(1 - lam)",
    "top = lam*x + 1 - lam",
    "below(r) = 2/(1 - lam)*G(bliss(r))*g(bliss(r))",
    "above(r) = 2/(1 - lam)*(1 - G(bliss(r)))*g(bliss(r))",
]

claim(
    part("z < lam*x implies F_x(z) = 0", name="below the range"),
    part("lam*x <= z <= top implies F_x(z) = G(bliss(z))", name="in the range"),
    part("z > top implies F_x(z) = 1", name="above the range"),
    define=KERNEL,
    name="Proposition B.1",
    label="prop:general-stance-law",
    steps=[
        part("lam*x <= stance(u, x) <= top", name="the range of a stance"),
        part("stance(u, x) - z = (1 - lam)*(u - bliss(z))", name="solving for the bliss point"),
    ],
)

claim(
    part("z < x implies P[X(1, x) <= z] = G(bliss(z))^2", name="below x"),
    part("z >= x implies P[X(1, x) <= z] = 1 - (1 - G(bliss(z)))^2", name="from x up"),
    part("P[X(1, x) <= x] = 1 - (1 - G(x))^2", name="at x"),
    part("P[U = x] = 0 implies P[X(1, x) = x] = 2*G(x)*(1 - G(x))", name="the atom"),
    define=KERNEL,
    name="Proposition B.2",
    label="prop:general-transition-cdf",
    steps=[
        part("z < x and med(u, v, x) <= z implies max(u, v) <= z", name="below x, both stances are low"),
        part("z >= x and med(u, v, x) > z implies min(u, v) > z", name="from x up, both are high"),
        part("1 - (1 - z)^2 - z^2 = 2*z*(1 - z)", name="the jump"),
    ],
    uses="Proposition B.1",
    rests_on="the independence of U and V",
)

claim(
    part("lam*x <= z <= x implies P[X(1, x) < z] = integral(below(r), r, lam*x, z)", name="below x"),
    part("x <= z <= top implies P[X(1, x) > z] = integral(above(r), r, z, top)", name="above x"),
    part("P[X(1, x) = x] = 2*G(x)*(1 - G(x))", name="the atom"),
    part("integral(below(r), r, lam*x, x) + P[X(1, x) = x] + integral(above(r), r, x, top) = 1", name="total mass"),
    part(
        "P[X(1, x) <= z and X(1, x) != x] = integral(k_x(r), r, 0, z)",
        name="density(X(1, x), z) is that density",
        proof="integral(k_x(r), r, 0, z) = P[0 < X(1, x) <= z and X(1, x) != x]",
    ),
    define=KERNEL,
    name="Proposition B.3",
    label="prop:general-transition-density",
    population="continuous",
    steps=[
        part("integral(2*r, r, 0, z) = z^2", name="the lower branch, in z = F"),
        part("integral(2*(1 - r), r, 0, z) = 1 - (1 - z)^2", name="the upper branch, in z = F"),
    ],
    uses="Proposition B.2",
    rests_on="the chain rule",
)
