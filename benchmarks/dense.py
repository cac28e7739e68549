"""The paper's simulation written out as its appendix describes it: the baseline for speed and agreement.

It shares no code with the package.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import betainc, betaincinv

Floats = NDArray[np.float64]


class Dense(NamedTuple):
    distortion: float
    mean: float
    spread: float
    median: float
    mixing_time: int


def dense(a: float, b: float, lam: float, bins: int = 5000) -> Dense:
    """Simulate Beta(a, b) at strength `lam` with a full transition matrix and power iteration."""
    lam = float(lam)
    edges = np.linspace(0, 1, bins + 1)
    nodes = (edges[:-1] + edges[1:]) / 2

    matrix = np.empty((bins, bins))
    for i, x in enumerate(nodes):
        stance = betainc(a, b, np.clip((edges - lam * x) / (1 - lam), 0, 1))
        matrix[i] = np.diff(np.where(edges < x, stance**2, 1 - (1 - stance) ** 2))

    trajectory = [np.full(bins, 1 / bins)]
    for _ in range(math.ceil(math.log(bins) / math.log(2 / (1 + lam)))):
        trajectory.append(trajectory[-1] @ matrix)
    law = trajectory[-1]
    distances = (np.abs(np.cumsum(step - law)[:-1]).sum() / bins for step in trajectory)

    return Dense(
        distortion=float(law @ _social_cost(a, b, nodes) / _social_cost(a, b, float(betaincinv(a, b, 0.5)))),
        mean=float(law @ nodes),
        spread=float(law @ (nodes - _fixed_point(a, b)) ** 2),
        median=float(nodes[np.searchsorted(np.cumsum(law), 0.5 - 1e-12)]),
        mixing_time=next(t for t, distance in enumerate(distances) if distance <= 1 / bins),
    )


def _social_cost(a: float, b: float, x: Floats | float) -> Floats:
    """E|U − x|, from the partial mean of a Beta law."""
    mean = a / (a + b)
    return np.asarray(x * (2 * betainc(a, b, x) - 1) + mean * (1 - 2 * betainc(a + 1, b, x)))


def _fixed_point(a: float, b: float) -> float:
    """The zero of the drift ∫ₓ¹ (1 − G)² − ∫₀ˣ G²."""

    def drift(x: float) -> float:
        up = quad(lambda r: (1 - betainc(a, b, r)) ** 2, x, 1, epsabs=1e-13, epsrel=1e-13)[0]
        down = quad(lambda r: betainc(a, b, r) ** 2, 0, x, epsabs=1e-13, epsrel=1e-13)[0]
        return float(up - down)

    return float(brentq(drift, 0, 1, xtol=1e-14))
