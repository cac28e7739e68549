"""Bounds with a constant C, each written twice: for anchorproofs, and as a ratio for the reference search.

Every third one is set aside: the search was not tuned on it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import sqrt

import numpy as np


@dataclass(frozen=True)
class Ratio:
    """`ranges` are the variables that the reference search moves. `value` is None where `assume` is not met."""

    statement: str
    value: Callable
    ranges: dict = field(default_factory=dict)
    population: str = "any"
    assume: tuple = ()

    @property
    def sign(self):
        """1 if C must be large, and -1 if small."""
        return 1 if "<= C" in self.statement else -1


LAM, UNIT = {"lam": (0, 0.9)}, (0, 1)
AT_MOST = ("lam <= 0.9",)


def spread(m, law, power):
    return m.mean(law, lambda o: np.abs(o - m.theta) ** power)


def slope_of_the_mean(m):
    return abs(m.mean(m.O(m.lam1)) - m.mean(m.O(m.lam2))) / (m.lam1 - m.lam2) if m.lam1 > m.lam2 + 0.02 else None


RATIOS = [
    Ratio("abs(E[O] - theta) <= C*sqrt(1 - lam)", lambda m: abs(m.mean(m.O()) - m.theta) / sqrt(1 - m.lam), LAM),
    Ratio("abs(E[O] - theta) <= C*sqrt(Var[U])", lambda m: abs(m.mean(m.O()) - m.theta) / m.sd, LAM),
    Ratio("SC(E[O]) <= C*SC(median)", lambda m: m.SC(m.mean(m.O())) / m.least, LAM),
    Ratio("abs(theta - median) <= C*SC(median)", lambda m: abs(m.theta - m.median) / m.least),
    Ratio("abs(theta - E[U]) <= C*sqrt(Var[U])", lambda m: abs(m.theta - m.mean(m.U)) / m.sd),
    Ratio("E[(U - theta)^3] <= C", lambda m: m.mean(m.U, lambda u: (u - m.theta) ** 3)),
    Ratio(
        "E[abs(O - theta)] <= C*SC(median)",
        lambda m: spread(m, m.O(), 1) / m.least,
        {"lam": (0.5, 0.9)},
        assume=("lam >= 1/2",),
    ),
    Ratio(
        "E[(O - theta)^3] <= C*(1 - lam)",
        lambda m: m.mean(m.O(), lambda o: (o - m.theta) ** 3) / (1 - m.lam),
        {"lam": (0.25, 0.9)},
        assume=("lam >= 1/4",),
    ),
    Ratio("E[(O - U)^2] <= C*Var[U]", lambda m: 1 + m.mean(m.O(), lambda o: (o - m.mean(m.U)) ** 2) / m.sd**2, LAM),
    Ratio(
        "distortion <= C",
        lambda m: m.mean(m.O(), m.SC) / m.least,
        {"lam": (0.5, 0.9)},
        "centered",
        ("lam >= 1/2",),
    ),
    Ratio(
        "abs(E[O(lam1)] - E[O(lam2)]) <= C*(lam1 - lam2)",
        slope_of_the_mean,
        {"lam1": (0, 0.8), "lam2": (0, 0.8)},
        assume=("lam2 < lam1 <= 0.8",),
    ),
    Ratio(
        "lam*E[(O - theta)^4] <= C*(1 - lam)*Var[U]",
        lambda m: m.lam * spread(m, m.O(), 4) / (1 - m.lam) / m.sd**2,
        LAM,
        "symmetric",
    ),
    Ratio(
        "abs(E[O] - theta) - abs(E[O(0)] - theta) <= C",
        lambda m: abs(m.mean(m.O()) - m.theta) - abs(m.mean(m.O(0)) - m.theta),
        LAM,
    ),
    Ratio("E[SC(X(1, x))] <= C*SC(x)", lambda m: m.mean(m.X(1, m.x), m.SC) / m.SC(m.x), {**LAM, "x": UNIT}),
    Ratio(
        "E[(X(2, x) - theta)^2] - (x - theta)^2 <= C*lam",
        lambda m: (spread(m, m.X(2, m.x), 2) - (m.x - m.theta) ** 2) / m.lam,
        {"lam": (0.2, 0.9), "x": UNIT},
        assume=("lam >= 1/5",),
    ),
    Ratio(
        "E[SC(X(t, x))] - SC(x) <= C",
        lambda m: m.mean(m.X(m.t, m.x), m.SC) - m.SC(m.x),
        {**LAM, "x": UNIT, "t": (0, 6)},
        "continuous",
        ("t <= 6",),
    ),
    Ratio(
        "lam*W1(O, U) <= C*sqrt(1 - lam)",
        lambda m: m.lam * m.W1(m.O(), m.U) / sqrt(1 - m.lam),
        {"lam": (0, 0.5)},
        assume=("lam <= 1/2",),
    ),
    Ratio(
        "t*(1 - lam)*d_mix(t) <= C", lambda m: m.t * (1 - m.lam) * m.d_mix(m.t), {**LAM, "t": (0, 30)}, "any", AT_MOST
    ),
    Ratio(
        "eps*t_mix(eps) <= C",
        lambda m: m.eps * m.t_mix(m.eps),
        {"lam": (0, 0.5), "eps": (0.01, 0.99)},
        "discrete",
        ("lam <= 1/2",),
    ),
    Ratio(
        "(z - x)*(1 - E[U])*P[X(1, x) >= z] <= C",
        lambda m: (m.z - m.x) * (1 - m.mean(m.U)) * m.mean(m.X(1, m.x), lambda o: o >= m.z),
        {**LAM, "x": UNIT, "z": UNIT},
    ),
    Ratio(
        "z*(1 - z)*(quantile(U, z) - theta) <= C*sqrt(Var[U])",
        lambda m: m.z * (1 - m.z) * (m.quantile(m.U, m.z) - m.theta) / m.sd,
        {"z": UNIT},
    ),
    Ratio(
        "Var[O] >= C*(1 - lam)*Var[U]^2",
        lambda m: (m.mean(m.O(), np.square) - m.mean(m.O()) ** 2) / (1 - m.lam) / m.sd**4,
        {"lam": (0, 0.5)},
        assume=("lam <= 1/2",),
    ),
    Ratio(
        "distortion <= C",
        lambda m: m.mean(m.O(), m.SC) / m.least if m.sd**2 >= 0.23 else None,
        LAM,
        assume=("Var[U] >= 0.23",),
    ),
    Ratio(
        "E[abs(U - V)] >= C*sqrt(Var[U])",
        lambda m: m.mean(m.U, m.SC) / m.sd if m.sd**2 >= 0.01 else None,
        assume=("Var[U] >= 1/100",),
    ),
    Ratio(
        "t^2*(1 - lam)^2*abs(E[X(t, x)] - theta) <= C",
        lambda m: (m.t * (1 - m.lam)) ** 2 * abs(m.mean(m.X(m.t, m.x)) - m.theta),
        {"lam": (0, 0.7), "x": UNIT, "t": (0, 20)},
        "beta(2, 5)",
        ("t <= 20", "lam <= 0.7"),
    ),
    Ratio(
        "lam*(distortion - 1) <= C",
        lambda m: m.lam * (m.mean(m.O(), m.SC) / m.least - 1),
        LAM,
        "beta(0.5, 0.7)",
    ),
    Ratio(
        "sum(E[SC(X(i, x))] - SC(x), i, 0, n) <= C*(n + 1)^2",
        lambda m: sum(m.mean(m.X(i, m.x), m.SC) - m.SC(m.x) for i in range(m.n + 1)) / (m.n + 1) ** 2,
        {**LAM, "x": UNIT, "n": (0, 5)},
        "discrete",
    ),
    Ratio(
        "integral(G(r)^2*(1 - G(r)), r, 0, theta) <= C*sqrt(Var[U])",
        lambda m: m.integral(lambda g: g * g * (1 - g), m.theta) / m.sd,
    ),
    Ratio(
        "G(theta)*(1 - G(theta))*(median - E[U]) <= C",
        lambda m: m.G(m.theta) * (1 - m.G(m.theta)) * (m.median - m.mean(m.U)),
        population="continuous",
    ),
    Ratio(
        "Var[X(1, x)]*abs(b(x)) <= C*Var[U]",
        lambda m: (m.mean(m.X(1, m.x), np.square) - m.mean(m.X(1, m.x)) ** 2) * abs(m.b(m.x)) / m.sd**2,
        {**LAM, "x": UNIT},
    ),
    Ratio(
        "abs(E[O] - theta) <= C*E[abs(O - theta)]",
        lambda m: abs(m.mean(m.O()) - m.theta) / spread(m, m.O(), 1),
        LAM,
    ),
    Ratio(
        "E[SC(O)] - SC(theta) <= C*sqrt(1 - lam)",
        lambda m: (m.mean(m.O(), m.SC) - m.SC(m.theta)) / sqrt(1 - m.lam),
        LAM,
    ),
    Ratio(
        "abs(E[O] - E[U]) <= C*E[abs(U - V)]^(3/4)",
        lambda m: abs(m.mean(m.O()) - m.mean(m.U)) / m.mean(m.U, m.SC) ** 0.75,
        LAM,
        "continuous",
    ),
    Ratio(
        "abs(b(x) + b(y) - 2*b((x + y)/2)) <= C*abs(x - y)^(1/2)*Var[U]^(1/4)",
        lambda m: abs(m.b(m.x) + m.b(m.y) - 2 * m.b((m.x + m.y) / 2)) / sqrt(abs(m.x - m.y) * m.sd),
        {"x": UNIT, "y": UNIT},
    ),
    Ratio(
        "E[abs(O - 1/2)] <= C*sqrt((1 - lam)*Var[U])",
        lambda m: spread(m, m.O(), 1) / sqrt(1 - m.lam) / m.sd,
        {"lam": (0.4, 0.9)},
        "symmetric",
        ("lam >= 0.4",),
    ),
    Ratio(
        "(E[O] - theta)*(theta - median) <= C*Var[U]",
        lambda m: (m.mean(m.O()) - m.theta) * (m.theta - m.median) / m.sd**2,
        LAM,
        "discrete",
    ),
]


def is_set_aside(index):
    return index % 3 == 2
