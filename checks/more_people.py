"""Rounds of more than two people. docs/findings.md has the proof."""

from anchorproofs import claim, part

TWO_ATOMS = "atoms(0: 1 - p, 1: p)"

claim(
    part(
        "quintic(k) >= 0 implies distortion <= k for k in [1, 2]",
        name="the bound",
        # The flows across the level r from the outcome A, with no anchoring. The weight is 0 past the median.
        define=[
            "down(A, r) = P[A > r]*B(G(r)), up(A, r) = P[A <= r]*B(1 - G(r)), weight(g) = med(0, (1 - 2*g)/T(g), 1)",
            "left(r) = up(O, r) - down(O, r), right(r) = down(O, r) - up(O, r)",
            "cost(A, r) = G(r)*P[A > r] + (1 - G(r))*P[A <= r], least(r) = min(G(r), 1 - G(r))",
            "below(A) = max(z - A, 0), above(A) = max(A - z, 0), off = E[|X(1, x) - lam*x - (1 - lam)*X(1, x, 0)|]",
            "moved(r) = P[X(1, x, 0) <= r] - P[x <= r]",
        ],
        proof=[
            "off = 0",
            "moved(z) = down(x, z) - up(x, z)",
            part(
                "integral(left(r), r, 0, z) <= 0",
                proof=[
                    "E[below(X(1, x))] <= lam*below(x) + (1 - lam)*E[below(X(1, x, 0))] + off",
                    "E[below(X(1, x, 0))] - below(x) = integral(moved(r), r, 0, z)",
                    "integral(moved(r), r, 0, z) = integral(down(x, r) - up(x, r), r, 0, z)",
                    "E[below(X(1, x))] - below(x) <= (1 - lam)*integral(down(x, r) - up(x, r), r, 0, z)",
                ],
            ),
            part(
                "integral(right(r), r, z, 1) <= 0",
                proof=[
                    "E[above(X(1, x))] <= lam*above(x) + (1 - lam)*E[above(X(1, x, 0))] + off",
                    "E[above(X(1, x, 0))] - above(x) = integral(-moved(r), r, z, 1)",
                    "integral(-moved(r), r, z, 1) = integral(up(x, r) - down(x, r), r, z, 1)",
                    "E[above(X(1, x))] - above(x) <= (1 - lam)*integral(up(x, r) - down(x, r), r, z, 1)",
                ],
            ),
            "x <= y implies weight(G(y)) <= weight(G(x))",
            "integral(weight(G(r))*left(r), r, 0, 1) <= 0",
            "x <= y implies weight(1 - G(x)) <= weight(1 - G(y))",
            "integral(weight(1 - G(r))*right(r), r, 0, 1) <= 0",
            "quintic(k) >= 0 implies integral(cost(O, r), r, 0, 1) <= k*integral(least(r), r, 0, 1)"
            " + integral(weight(G(r))*left(r), r, 0, 1) + integral(weight(1 - G(r))*right(r), r, 0, 1)"
            " for k in [1, 2]",
            "SC(x) = integral(cost(x, r), r, 0, 1)",
            "E[SC(O)] = integral(cost(O, r), r, 0, 1)",
            "integral(least(r), r, 0, 1) <= integral(cost(x, r), r, 0, 1)",
            "integral(least(r), r, 0, 1) <= SC(median)",
            "quintic(k) >= 0 implies E[SC(O)] <= k*SC(median) for k in [1, 2]",
        ],
    ),
    part("distortion <= 1.15799", name="in figures", proof="E[SC(O)] <= 1.15799*SC(median)"),
    part("distortion = worst(p) for p in (0, 1/2]", name="two atoms", population=TWO_ATOMS),
    part(
        "6*p^5 - 24*p^4 + 18*p^3 + 24*p^2 - 33*p + 8 = 0 implies quintic(worst(p)) = 0 for p in (0, 1/2]",
        name="at their peak they attain it",
    ),
    name="Distortion, four people",
    people=4,
    define=[
        # The chance that at least three of four stances lie beyond a point, where one does with chance g.
        "B(g) = 4*g^3 - 3*g^4, T(g) = B(g) + B(1 - g), worst(p) = 1 + (1 - 2*p)*B(p)/(p*T(p))",
        "quintic(k) = 6912*k^5 - 6912*k^4 - 1152*k^3 - 144*k^2 + 15*k + 1",
    ],
    beyond=True,
    rests_on=["stationarity", "Hardy's lemma"],
    remark="The worst distortion is the greatest root of the quintic, 1.157986..., at every λ. Two atoms attain it "
    "where the lighter has the mass 0.337723... For two people it is (1+√2)/2 = 1.207106...",
)
