"""A power, exponential or logarithm of a piecewise polynomial, by Taylor's theorem.

Around the centre c of a piece's range, phi(y) is its Taylor polynomial of degree n - 1 plus
phi^(n)(xi)/n! (y - c)^n for some xi in that range. A piece is halved until the last term is small.
"""

from collections.abc import Callable

from flint import arb, arb_poly, fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import Imprecise
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import Poly, balls, blurred, centred, compose, economised, polynomial, value_at
from anchorproofs.numbers.real import Real

# The k-th Taylor coefficient of a function, over a ball. It is not finite where the function is not smooth.
Coefficient = Callable[[arb, int], arb]
_ORDER = 14
_DEPTH = 48
# The first few pieces are part of the price of the node.
_FEW_PIECES, _MOST_PIECES = 1_000, 4_000
# Where a function is larger than this, the tolerance is relative.
_HUGE = 1e15


def power(exponent: arb) -> Coefficient:
    if exponent.is_integer():
        whole = int(exponent.fmpz())
        return lambda y, k: exponent.bin(k) * (1 / y) ** (k - whole) if not y.contains(0) else arb.nan()
    return lambda y, k: exponent.bin(k) * ((exponent - k) * y.log()).exp()


def exponential(y: arb, k: int) -> arb:
    return y.exp() / arb.fac_ui(k)


def logarithm(y: arb, k: int) -> arb:
    return y.log() if k == 0 else 0 * y.log() - (-1 / y) ** k / k


def apply(coefficient: Coefficient, crude: Callable[[Real], Real], inner: Piecewise, tolerance: float) -> Piecewise:
    """phi(inner). `crude` is phi on an enclosure, and serves on the slivers where phi is not smooth."""
    breaks: list[fmpq] = []
    pieces: list[Poly] = []
    pending = [(left, width, piece, 0) for left, width, piece in inner.cells()][::-1]
    while pending:
        left, width, piece, depth = pending.pop()
        if len(pieces) > _FEW_PIECES:
            METER.add(0.5 * (1 + piece.degree() / 10))
        last = depth == _DEPTH or len(pieces) > _MOST_PIECES
        if piece.degree() < 1:
            result = polynomial([crude(value_at(piece, width))])
        else:
            result = _expanded(coefficient, piece, width, tolerance)
        if result is None and last:
            result = polynomial([crude(Piecewise((fmpq(0), width), (piece,)).range())])
        if result is None:
            half = width / 2
            pending += [(left + half, half, compose(piece, half), depth + 1), (left, half, piece, depth + 1)]
        else:
            breaks.append(left)
            pieces.append(result)
    return Piecewise([*breaks, inner.breaks[-1]], pieces)


def _expanded(coefficient: Coefficient, piece: Poly, width: fmpq, tolerance: float) -> Poly | None:
    scaled = balls(compose(piece, width / 2, width / 2))
    centre = scaled[0].mid()
    offset = scaled - centre
    reach = sum((abs(term) for term in offset.coeffs()), arb(0)).upper()
    remainder = abs(coefficient(arb(centre, reach), _ORDER)) * reach**_ORDER
    size = abs(coefficient(centre, 0)).lower()
    goal = tolerance * size if size > _HUGE else arb(tolerance)
    if not (remainder.is_finite() and remainder < goal):
        return None
    result = arb_poly()
    for k in reversed(range(_ORDER)):
        # An error here is multiplied by the offset k more times.
        allowed = goal / _ORDER / (reach**k).max(arb(1e-200))
        result = economised(result * offset + coefficient(centre, k), allowed)
    if not all(term.is_finite() for term in result.coeffs()):
        raise Imprecise("a function could not be expanded")
    # The radii become one error first, or moving the origin would magnify them.
    result, error = centred(result, fmpq(1))
    return blurred(compose(result, fmpq(-1), 2 / width), (remainder + error).upper())
