"""Lemmas that the paper does not state and that a probabilist would expect, each with the steps of its proof.

One text serves several chains, through the terms in braces, which standard_lemmas.py defines. A lemma may use those
before it.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Lemma:
    """A statement, which is offered for quantities that have all the words of `about`.

    It is for the chains of `chains`, which `standard_lemmas.setting_for` names. If it `is_by_induction`, that is on t.
    """

    about: str
    statement: str
    steps: tuple[str, ...]
    chains: str = "any"
    is_by_induction: bool = False

    @property
    def length(self) -> int:
        """About how many steps its proof takes, with those of the variance bound if it leans on that."""
        return 8 + len(self.steps) + 30 * ("(1 + lam" in self.statement and "theta" in self.statement)


def _lemma(about: str, statement: str, *steps: str, chains: str = "any", is_by_induction: bool = False) -> Lemma:
    return Lemma(about, statement, steps, chains, is_by_induction)


_GAP, _GAP_T = "E[|X(1, y) - X(1, x)|]", "E[|X(t, y) - X(t, x)|]"
_SPREAD = "E[(X(1, x) - theta)^2] <= (2*{rate} - 1)*(x - theta)^2 + {square}"
_SHARP_SPREAD = "E[(X(1, x) - theta)^2] <= (1 + lam^2)/2*(x - theta)^2 + (1 - lam)^2*Var[U]/2"
_EXCESS = "(2*E[(med(theta, U, V) - theta)^2] - (theta - theta)^2)"


def _covariance(bound: str) -> Lemma:
    """A bound on the covariance of a chain with its start, from that on how far two chains stay apart."""

    def tilted(start: str, centre: str) -> str:
        return f"E[({start} - {centre})*(X(t, {start}) - E[X(t, {centre})])] {bound}^t*E[({start} - {centre})^2]"

    steps = (tilted("x", "y"), tilted("mu", "y"), "0 <= E[mu] <= 1", tilted("mu", "E[mu]"))
    return _lemma("X joint", f"Cov[mu, X(t, mu)] {bound}^t*Var[mu]", *steps)


def _total_variance(about: str, noise: str, chains: str) -> Lemma:
    """The law of total variance over the last round, if a round from a point has a variance of at most `noise`."""
    return _lemma(
        about,
        f"Var[X(t + 1, x)] <= {{rate}}^2*Var[X(t, x)] + {noise}",
        f"Var[X(1, x)] <= {noise}",
        "|E[X(1, x)] - E[X(1, y)]| <= {rate}*|x - y|",
        f"E[(X(1, x) - E[X(1, y)])^2] <= {{rate}}^2*(x - y)^2 + {noise}",
        f"E[(X(t + 1, x) - E[X(1, y)])^2] <= {{rate}}^2*E[(X(t, x) - y)^2] + {noise}",
        "0 <= E[X(t, x)] <= 1",
        f"E[(X(t + 1, x) - E[X(1, E[X(t, x)])])^2] <= {{rate}}^2*E[(X(t, x) - E[X(t, x)])^2] + {noise}",
        chains=chains,
    )


LEMMAS = (
    # People's own strengths.
    _lemma("lam_U", "E[lam_U] <= E[max(lam_U, lam_V)]", chains="own"),
    _lemma(
        "lam_U",
        "E[min(lam_U, lam_V)] + E[max(lam_U, lam_V)] == 2*E[lam_U]",
        "E[min(lam_U, lam_V) + max(lam_U, lam_V)] == E[lam_U + lam_V]",
        chains="own",
    ),
    _lemma("lam_U", "{square} <= (1 - lam_min)*(1 - {most})", chains="own"),
    # The bliss points.
    _lemma("SC", "(x - E[U])^2 <= SC(x)^2", "|x - E[U]| <= SC(x)", "SC(x) >= 0"),
    _lemma("SC", "SC(x)^2 <= E[(x - U)^2]", "E[|x - U|]^2 <= E[(x - U)^2]", "SC(x) == E[|x - U|]"),
    _lemma(
        "SC U",
        "SC(median)^2 <= Var[U]",
        "0 <= SC(median) <= SC(x)",
        "SC(x)^2 <= E[(x - U)^2]",
        "SC(median)^2 <= E[(x - U)^2]",
        "0 <= E[U] <= 1",
        "SC(median)^2 <= E[(E[U] - U)^2]",
    ),
    _lemma("median U", "(median - E[U])^2 <= SC(median)^2"),
    _lemma("abs U", "E[|U - V|] <= 2*SC(median)", "E[|U - V|] <= 2*SC(x)", "0 <= median <= 1"),
    _lemma("abs U", "E[|U - V|] <= 1/2"),
    _lemma("SC median", "SC(median) <= 1/2", "SC(median) <= SC(1/2)", "SC(1/2) <= 1/2"),
    _lemma("SC outcome", "SC(E[mu]) <= E[SC(mu)]"),
    _lemma("abs SC outcome", "E[|mu - y|] <= E[SC(mu)] + SC(y)", "|x - y| <= SC(x) + SC(y)"),
    _lemma("abs U outcome", "E[|mu - U|] == E[SC(mu)]"),
    _lemma("W1 O", "W1(O, theta)^2 <= E[(O - theta)^2]"),
    # Contraction and mixing, which the paper's claims give for two people.
    _lemma(
        "X",
        f"{_GAP} <= {{rate}}*|y - x|",
        f"x <= y implies {_GAP} <= E[X(1, y)] - E[X(1, x)]",
        "x <= y implies E[X(1, y)] - E[X(1, x)] == lam*(y - x) + integral((1 - lam)*{staying}, r, x, y)",
        "x <= y implies integral((1 - lam)*{staying}, r, x, y) <= ({rate} - lam)*(y - x)",
        f"x <= y implies {_GAP} <= {{rate}}*(y - x)",
        chains="many",
    ),
    _lemma(
        "X", f"{_GAP_T} <= {{rate}}^t*|y - x|", f"{_GAP} <= {{rate}}*|y - x|", is_by_induction=True, chains="others"
    ),
    _lemma(
        "W1",
        "W1(X(t, mu), X(t, nu)) <= {rate}^t*W1(mu, nu)",
        "W1(X(t, x), X(t, y)) <= {rate}^t*|x - y|",
        chains="others",
    ),
    _lemma("W1 X O", "W1(X(t, mu), O) <= {rate}^t", chains="others"),
    _lemma("X", "x <= y implies E[X(t, y)] - E[X(t, x)] >= {least}^t*(y - x)", chains="others"),
    _lemma(
        "d_mix",
        "d_mix(t) >= {least}^t/2",
        "|E[X(t, x)] - E[O]| <= d_mix(t)",
        "E[X(t, 1)] - E[X(t, 0)] >= {least}^t",
        chains="others",
    ),
    _lemma(
        "t_mix",
        "lam > 0 implies t_mix(eps) >= log(1/(2*eps))/log(1/lam)",
        "d_mix(t) >= lam^t/2",
        chains="many",
    ),
    _lemma("d_mix", "d_mix(t) <= {rate}^t", "W1(X(t, x), O) <= {rate}^t", chains="others"),
    _lemma(
        "t_mix",
        "t_mix(eps) <= ceil(log(1/eps)/log(1/{rate}))",
        "d_mix(t) <= {rate}^t",
        "d_mix(ceil(log(1/eps)/log(1/{rate}))) <= eps",
        chains="many",
    ),
    _lemma(
        "t_mix",
        "t_mix(eps) <= 1 + log(1/eps)/(1 - {rate})",
        "0 < {rate} < 1",
        "t_mix(eps) <= ceil(log(1/eps)/log(1/{rate}))",
        chains="others",
    ),
    _lemma(
        "t_mix",
        "t_mix(eps) <= 1 + 2*log(1/eps)/(1 - lam_max)",
        "0 <= {most} <= lam_max",
        "t_mix(eps) <= 1 + log(1/eps)/(1 - {rate})",
        chains="own",
    ),
    _lemma(
        "d_mix",
        "{rate}^n*d_mix(t) >= d_mix(t + n)",
        "W1(X(n, X(t, x)), X(n, O)) <= {rate}^n*W1(X(t, x), O)",
        "W1(X(t + n, x), O) <= {rate}^n*d_mix(t)",
    ),
    _lemma(
        "d_mix",
        "d_mix(t) <= {rate}^t*max(E[O], 1 - E[O])",
        "E[|x - O|] <= x*(1 - E[O]) + (1 - x)*E[O]",
        "W1(x, O) <= max(E[O], 1 - E[O])",
        "W1(X(t, x), O) <= {rate}^t*max(E[O], 1 - E[O])",
    ),
    _lemma(
        "TV X",
        "TV(X(t, mu), X(t, nu)) <= TV(mu, nu)",
        "x == y implies P[X(t, x) != X(t, y)] <= 0",
        "TV(X(t, x), X(t, y)) <= P[x != y]",
    ),
    # The size of a move.
    _lemma("X abs", "E[|X(1, x) - x|] <= (1 - {least})*max(x, 1 - x)"),
    _lemma(
        "X abs",
        "E[|X(1, x) - x|] <= (1 - {least})*SC(x)",
        "E[|X(1, x) - x|] <= (1 - {least})*E[(|x - U| + |x - V|)/2]",
        "E[|x - U|] == SC(x)",
        chains="two",
    ),
    _lemma("X", "|E[X(t, x)] - x| <= 1 - {least}^t", "E[|X(t, x) - x|] <= 1 - {least}^t"),
    _lemma(
        "X W1",
        "W1(X(t + 1, x), X(t, x)) <= {rate}^t*E[|X(1, x) - x|]",
        "W1(X(t, X(1, x)), X(t, x)) <= {rate}^t*W1(X(1, x), x)",
    ),
    _lemma(
        "X W1",
        "W1(X(t + n, x), X(t, x)) <= {rate}^t",
        "W1(X(t, X(n, x)), X(t, x)) <= {rate}^t*W1(X(n, x), x)",
    ),
    _lemma(
        "X U product",
        "Var[X(1, x)] <= 2*(1 - lam)^2*Var[U]",
        "E[(X(1, x) - lam*x - (1 - lam)*y)^2] <= 2*(1 - lam)^2*E[(U - y)^2]",
        "0 <= E[U] <= 1",
        "E[(X(1, x) - lam*x - (1 - lam)*E[U])^2] <= 2*(1 - lam)^2*E[(U - E[U])^2]",
        chains="paper",
    ),
    _lemma(
        "W1 O",
        "(1 - lam1)*W1(O(lam1), O(lam2)) <= 2*|lam1 - lam2|",
        "E[|X(1, x, lam1) - X(1, x, lam2)|] <= |lam1 - lam2|",
        "E[|X(1, O(lam2), lam1) - X(1, O(lam2), lam2)|] <= |lam1 - lam2|",
        "W1(X(1, O(lam2), lam1), X(1, O(lam2), lam2)) <= E[|X(1, O(lam2), lam1) - X(1, O(lam2), lam2)|]",
        "W1(X(1, O(lam2), lam1), X(1, O(lam1), lam1)) <= (1 + lam1)/2*W1(O(lam2), O(lam1))",
        chains="paper",
    ),
    _lemma(
        "sum X",
        "(1 - {rate})*|sum(E[X(i, x)], i, 0, t - 1) - t*E[O]| <= 1 - {rate}^t",
        "0 <= {rate} <= 1",
        "|E[X(t, x)] - E[O]| <= {rate}^t",
        is_by_induction=True,
    ),
    _lemma(
        "O P",
        "P[O(0) <= z]*(1 - {staying_at_z}) == {passing}",
        "P[X(1, x, 0) <= z] == {passing} + {staying_at_z}*P[x <= z]",
        chains="many",
    ),
    # What the order of coupled chains gives.
    _lemma("X", f"x <= y implies {_GAP_T} <= E[X(t, y)] - E[X(t, x)]"),
    _lemma(
        "d_mix X",
        "d_mix(t) <= E[X(t, 1)] - E[X(t, 0)]",
        "x <= y implies E[X(t, x)] <= E[X(t, y)]",
        f"x <= y implies {_GAP_T} <= E[X(t, y)] - E[X(t, x)]",
        "x <= y implies E[X(t, y)] - E[X(t, x)] <= E[X(t, 1)] - E[X(t, 0)]",
        f"x <= y implies {_GAP_T} <= E[X(t, 1)] - E[X(t, 0)]",
        f"{_GAP_T} <= E[X(t, 1)] - E[X(t, 0)]",
        "E[|X(t, O) - X(t, x)|] <= E[X(t, 1)] - E[X(t, 0)]",
        "W1(X(t, x), O) <= E[X(t, 1)] - E[X(t, 0)]",
    ),
    _lemma("X product", "E[(X(t, x) - {least}^t*x)*(1 - {least}^t*(1 - x) - X(t, x))] >= 0"),
    _lemma("X joint", f"E[(X(t, y) - X(t, x))^2] <= |y - x|*{_GAP_T}"),
    _lemma(
        "X joint",
        "E[(X(t, y) - X(t, x))^2] <= ((1 + lam^2)/2)^t*(y - x)^2",
        f"E[(X(1, y) - X(1, x))^2] <= (1 + lam)*|y - x|*{_GAP} - lam*(y - x)^2",
        f"{_GAP} <= (1 + lam)/2*|y - x|",
        "E[(X(1, y) - X(1, x))^2] <= (1 + lam^2)/2*(y - x)^2",
        is_by_induction=True,
        chains="paper",
    ),
    _covariance("<= {rate}"),
    _covariance(">= {least}"),
    # The pull toward θ.
    _lemma(
        "X theta",
        "(x - theta)*(E[X(1, x)] - x) <= -(1 - {rate})*(x - theta)^2",
        "E[X(1, theta)] == theta",
        "|E[X(1, x)] - E[X(1, y)]| <= {rate}*|x - y|",
        "|E[X(1, x)] - E[X(1, theta)]| <= {rate}*|x - theta|",
    ),
    _lemma("b outcome", "E[|b(mu)|] <= E[|mu - theta|]", "|b(x)| <= |x - theta|", chains="paper"),
    _lemma(
        "b outcome",
        "E[b(mu)^2] <= E[(mu - theta)^2]",
        "|b(x)| <= |x - theta|",
        "b(x)^2 <= (x - theta)^2",
        chains="paper",
    ),
    _lemma(
        "b O",
        "2*E[(theta - O)*b(O)] == (1 - lam)*E[(med(O, U, V) - O)^2]",
        "E[med(x, U, V)] - x == b(x)",
        "(step(x, u, v) - z)^2 == (x - z + (1 - lam)*(med(x, u, v) - x))^2",
        "E[(X(1, x) - z)^2] - (x - z)^2 == (1 - lam)*(2*(x - z)*b(x) + (1 - lam)*E[(med(x, U, V) - x)^2])",
        chains="paper",
    ),
    _lemma("X theta", "E[X(1, theta)] == theta"),
    _lemma(
        "X theta",
        _SPREAD,
        "(x - theta)*(E[X(1, x)] - x) <= -(1 - {rate})*(x - theta)^2",
        "E[(X(1, x) - x)^2] <= {square}",
    ),
    _lemma("O", "2*(1 - {rate})*E[(O - theta)^2] <= {square}", _SPREAD, chains="many"),
    _lemma("O", "E[(O - theta)^2] <= 1 - lam", "2*(1 - {rate})*E[(O - theta)^2] <= {square}", chains="many"),
    _lemma(
        "O",
        "E[(O - theta)^2] <= 1 - lam_min",
        "E[(O - theta)^2] <= {square}/E[1 - max(lam_U, lam_V)]",
        "{square} <= (1 - lam_min)*(1 - {most})",
        "{most} <= lam_max",
        chains="own",
    ),
    _lemma(
        "O abs",
        "E[|O - theta|] <= sqrt(1 - {least})",
        "E[(O - theta)^2] <= 1 - {least}",
        "E[|O - theta|]^2 <= E[(O - theta)^2]",
    ),
    _lemma(
        "X product",
        "(1 - {most})*(E[(X(t, x) - theta)^2] - {most}^t*(x - theta)^2) <= (1 - {most}^t)*{square}",
        "0 <= {most} <= 1",
        "E[(X(1, x) - theta)^2] <= {most}*(x - theta)^2 + {square}",
        is_by_induction=True,
    ),
    _lemma(
        "X product",
        _SHARP_SPREAD,
        f"(1 + lam)*(x - theta)^2 + 2*(E[(X(1, x) - theta)^2] - (x - theta)^2)/(1 - lam) <= (1 - lam)*{_EXCESS}",
        "2*E[(med(theta, U, V) - theta)^2] <= Var[U]",
        chains="paper",
    ),
    _lemma(
        "X product",
        "E[(X(t, x) - theta)^2] <= ((1 + lam^2)/2)^t*(x - theta)^2"
        " + (1 - ((1 + lam^2)/2)^t)*(1 - lam)/(1 + lam)*Var[U]",
        _SHARP_SPREAD,
        is_by_induction=True,
        chains="paper",
    ),
    _lemma(
        "X product",
        "E[(X(t, x) - theta)^2] <= ((1 + lam^2)/2)^t + (1 - lam)/(4*(1 + lam))",
        "0 <= Var[U] <= 1/4",
        "(1 - ((1 + lam^2)/2)^t)*(1 - lam)/(1 + lam)*Var[U] <= (1 - lam)/(4*(1 + lam))",
        chains="paper",
    ),
    _lemma(
        "O U",
        "(E[O] - theta)^2 <= (1 - lam)/(1 + lam)*Var[U]",
        "Var[O] >= 0",
        "E[(O - theta)^2] <= (1 - lam)/(1 + lam)*Var[U]",
        chains="paper",
    ),
    _lemma(
        "O abs U",
        "E[|O - theta|]^2 <= (1 - lam)/(1 + lam)*Var[U]",
        "E[(O - theta)^2] <= (1 - lam)/(1 + lam)*Var[U]",
        "E[|O - theta|]^2 <= E[(O - theta)^2]",
        chains="paper",
    ),
    _lemma(
        "O abs",
        "E[|O - theta|] <= sqrt((1 - lam)/(1 + lam))/2",
        "E[(O - theta)^2] <= (1 - lam)/(4*(1 + lam))",
        "E[|O - theta|]^2 <= E[(O - theta)^2]",
        chains="paper",
    ),
    _lemma(
        "X abs theta",
        "E[|X(t, x) - theta|] <= {rate}^t*|x - theta| + sqrt(1 - lam)",
        "E[(X(t, theta) - theta)^2] <= 1 - lam",
        "E[|X(t, theta) - theta|]^2 <= E[(X(t, theta) - theta)^2]",
        "E[|X(t, x) - theta|] <= E[|X(t, x) - X(t, theta)|] + E[|X(t, theta) - theta|]",
        "E[|X(t, x) - X(t, theta)|] <= {rate}^t*|x - theta|",
        chains="one",
    ),
    # The variance is that of the last round, and what is left of the earlier ones'.
    _total_variance("X Var", "(1 - {least})^2/4", "any"),
    _total_variance("X Var U", "2*(1 - lam)^2*Var[U]", "paper"),
    _lemma(
        "X Var",
        "(1 - {rate}^2)*Var[X(t, x)] <= (1 - {least})^2/4",
        "0 <= {rate} <= 1",
        "Var[X(t + 1, x)] <= {rate}^2*Var[X(t, x)] + (1 - {least})^2/4",
        is_by_induction=True,
    ),
    # The outcome's mean lies between those of the lower and the higher of two people.
    *(
        _lemma(
            f"U {word}",
            f"|{mean} - E[U]| <= E[|U - V|]/2",
            "E[min(U, V)] <= E[med(x, U, V)]",
            "E[med(x, U, V)] <= E[max(U, V)]",
            "E[max(U, V)] - E[U] == E[|U - V|]/2",
            "E[U] - E[min(U, V)] == E[|U - V|]/2",
            f"E[med({point}, U, V)] == {mean}",
            chains="paper",
        )
        for word, mean, point in (("theta", "theta", "theta"), ("O", "E[O]", "O"))
    ),
    # Cantelli's inequality.
    *(
        _lemma(
            "P Var",
            f"w > 0 implies P[{tail}]*(Var[mu] + w^2) <= Var[mu]".replace("y", "E[mu]"),
            f"w > 0 implies (w^2 + z)^2*P[{tail}] <= E[(w*({gap}) + z)^2]",
            "0 <= E[mu] <= 1 and 0 <= Var[mu] <= 1",
            f"w > 0 implies (w^2 + Var[mu])^2*P[{tail}] <= E[(w*({gap}) + Var[mu])^2]".replace("y", "E[mu]"),
        )
        for tail, gap in (("mu >= y + w", "mu - y"), ("mu <= y - w", "y - mu"))
    ),
    # The social cost.
    _lemma(
        "SC theta",
        "SC(theta) <= E[SC(O)]",
        "|E[SC(O)] - SC(theta)| <= E[|O - theta|]",
        "E[|O - theta|] <= sqrt(1 - lam)",
        "|E[SC(O)] - SC(theta)| <= sqrt(1 - lam)",
        "lam <= lam1 implies E[SC(O(lam1))] <= E[SC(O)]",
        chains="paper",
    ),
    _lemma(
        "SC O",
        "E[SC(O)] <= E[|U - V|]",
        "E[SC(O(0))] == integral(G(r)*P[O(0) > r] + (1 - G(r))*P[O(0) <= r], r, 0, 1)",
        "integral(G(r)*P[O(0) > r] + (1 - G(r))*P[O(0) <= r], r, 0, 1) <= integral(2*G(r)*(1 - G(r)), r, 0, 1)",
        "E[|U - V|] == integral(2*G(r)*(1 - G(r)), r, 0, 1)",
        "E[SC(O)] <= E[SC(O(0))]",
        chains="paper",
    ),
    _lemma("SC O", "E[SC(O)] <= (1 + sqrt(2))/2*SC(median)", "E[SC(O)] <= E[SC(O(0))]", chains="paper"),
    _lemma(
        "SC O theta",
        "E[SC(O)] - SC(theta) <= sqrt((1 - lam)/(1 + lam)*Var[U])",
        "E[SC(O)] - SC(theta) <= E[|O - theta|]",
        "E[|O - theta|]^2 <= (1 - lam)/(1 + lam)*Var[U]",
        chains="paper",
    ),
    # A round contracts the distance to the stationary law, and that to any point up to one step.
    _lemma(
        "W1 X O",
        "W1(X(t, x), O) <= {rate}^t*E[|O - x|]",
        "0 <= {rate}",
        "W1(X(t, x), X(t, O)) <= {rate}^t*W1(x, O)",
        "W1(x, O) <= E[|O - x|]",
    ),
    _lemma("abs outcome", "E[|mu - x|] <= max(x, 1 - x)"),
    _lemma(
        "X abs",
        "E[|X(1, y) - x|] <= {rate}*|y - x| + E[|X(1, x) - x|]",
        f"E[|X(1, y) - x|] <= {_GAP} + E[|X(1, x) - x|]",
        f"{_GAP} <= {{rate}}*|y - x|",
    ),
    # A symmetric population.
    _lemma("X", "E[X(t, 1/2)] == 1/2", chains="symmetric"),
    _lemma("X", "|E[X(t, x)] - 1/2| <= {rate}^t*|x - 1/2|", "E[X(t, 1/2)] == 1/2", chains="symmetric"),
    _lemma(
        "X",
        "(x - 1/2)*(E[X(t, x)] - 1/2) >= lam^t*(x - 1/2)^2",
        "E[X(t, 1/2)] == 1/2",
        "x <= y implies E[X(t, y)] - E[X(t, x)] >= lam^t*(y - x)",
        chains="symmetric",
    ),
)
