"""The one-step transition law (appendix B). Each left side is integrated over the pair (U, V)."""

from anchorproofs import claim, part


def bliss(stance: str) -> str:
    return f"({stance} - lam*x)/(1 - lam)"


TOP = "lam*x + 1 - lam"
DENSITY_BELOW = f"2/(1 - lam)*G({bliss('r')})*density(U, {bliss('r')})"
DENSITY_ABOVE = f"2/(1 - lam)*(1 - G({bliss('r')}))*density(U, {bliss('r')})"

claim(
    part("P[stance(U, x) <= z] == 0", name="below the range", assume="z < lam*x"),
    part(f"P[stance(U, x) <= z] == G({bliss('z')})", name="in the range", assume=f"lam*x <= z <= {TOP}"),
    part("P[stance(U, x) <= z] == 1", name="above the range", assume=f"z > {TOP}"),
    name="Proposition B.1",
    label="prop:general-stance-law",
    steps=[
        part(f"lam*x <= stance(u, x) <= {TOP}", name="the range of a stance"),
        part(f"stance(u, x) - z == (1 - lam)*(u - {bliss('z')})", name="solving for the bliss point"),
    ],
)

claim(
    part(f"P[X(1, x) <= z] == G({bliss('z')})^2", name="below x", assume="z < x"),
    part(f"P[X(1, x) <= z] == 1 - (1 - G({bliss('z')}))^2", name="from x up", assume="z >= x"),
    part("P[X(1, x) <= x] == 1 - (1 - G(x))^2", name="at x"),
    part("P[X(1, x) == x] == 2*G(x)*(1 - G(x))", name="the atom", assume="P[U == x] == 0"),
    name="Proposition B.2",
    label="prop:general-transition-cdf",
    steps=[
        part("max(u, v) <= z", name="below x, both stances are low", assume=["z < x", "med(u, v, x) <= z"]),
        part("min(u, v) > z", name="from x up, both are high", assume=["z >= x", "med(u, v, x) > z"]),
        part("1 - (1 - z)^2 - z^2 == 2*z*(1 - z)", name="the jump"),
    ],
    uses="Proposition B.1",
    rests_on="the independence of U and V",
)

claim(
    part(f"P[X(1, x) < z] == integral({DENSITY_BELOW}, r, lam*x, z)", name="below x", assume="lam*x <= z <= x"),
    part(f"P[X(1, x) > z] == integral({DENSITY_ABOVE}, r, z, {TOP})", name="above x", assume=f"x <= z <= {TOP}"),
    part("P[X(1, x) == x] == 2*G(x)*(1 - G(x))", name="the atom"),
    part(
        f"integral({DENSITY_BELOW}, r, lam*x, x) + P[X(1, x) == x] + integral({DENSITY_ABOVE}, r, x, {TOP}) == 1",
        name="total mass",
    ),
    part(
        "P[X(1, x) <= z and X(1, x) != x] == integral(density(X(1, x), r), r, 0, z)",
        name="density(X(1, x), z) is that density",
    ),
    name="Proposition B.3",
    label="prop:general-transition-density",
    population="continuous",
    steps=[
        part("integral(2*r, r, 0, z) == z^2", name="the lower branch, in z = F"),
        part("integral(2*(1 - r), r, 0, z) == 1 - (1 - z)^2", name="the upper branch, in z = F"),
    ],
    uses="Proposition B.2",
    rests_on="the chain rule",
)
