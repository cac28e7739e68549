"""Bounds on many polynomials at once, in floats with the rounding counted.

If p has degree n, and its values at the m > n zeros of the Chebyshev polynomial T_m lie within R of c,
then p lies within R/cos(n*pi/2m) of c on the whole interval (Ehlich and Zeller, 1964). With m >= 4n
that factor is below 1.083.
"""

from array import array
from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import arb, arb_poly, fmpq
from numpy.typing import NDArray

from anchorproofs.errors import Imprecise
from anchorproofs.numbers.polynomials import Poly, balls
from anchorproofs.numbers.precision import precision

Floats = NDArray[np.float64]

# Twice the unit roundoff: one conversion or one operation is off by less than this fraction.
ULP = 2.0**-52
# Above anything that underflow can lose.
TINY = 1e-300
OVERSHOOT = 1.083


def float_gap(lam: fmpq) -> float:
    """1 - lam as a divisor. At any smaller gap than this floor, a step is already far shorter than a cell of a grid."""
    return max(float(1 - lam), 1e-100)


def ranges(polys: Sequence[Poly], widths: Sequence[fmpq]) -> tuple[Floats, Floats]:
    """Lower and upper bounds on each polynomial over [0, its width]."""
    size = 4 * (max(0, *(poly.degree() for poly in polys)) // 4 + 1)
    flat, errors, padding = array("d"), array("d"), [0.0] * size
    for poly, width in zip(polys, widths, strict=True):
        scaled = balls(poly)(arb_poly([0, width]))
        flat.extend([*map(float, scaled.coeffs()), *padding][:size])
        # At t = 1 the radius is at least the sum of the radii of the coefficients.
        errors.append(float(scaled(1).rad()))
    table, radii = np.array(flat).reshape(-1, size), np.array(errors)
    with np.errstate(all="ignore"):
        values = table @ _powers(size)
        # Two conversions, a product and a sum of `size` terms in any order, with powers of at most 1.
        rounding = (size + 4) * ULP * np.abs(table).sum(axis=1) + TINY
        low, high = values.min(axis=1), values.max(axis=1)
        margin = (OVERSHOOT - 1) * (high - low) / 2 + 2 * rounding + radii * (1 + 4 * ULP)
        low, high = low - margin, high + margin
    if not (np.isfinite(low).all() and np.isfinite(high).all()):
        raise Imprecise("a polynomial is too large to bound")
    return low, high


@cache
def _powers(size: int) -> Floats:
    """Row k holds the k-th powers of 4*size Chebyshev points of [0, 1]."""
    with precision(128):
        points = [(1 + arb.cos_pi_fmpq(fmpq(2 * i + 1, 8 * size))) / 2 for i in range(4 * size)]
        return np.array([[float(point**k) for point in points] for k in range(size)])
