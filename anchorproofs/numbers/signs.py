"""Where a piecewise polynomial is positive, and where a monotone one passes a level.

A polynomial keeps its sign between the enclosures of its roots. Inside one the sign is unknown, and what is returned
there allows for either.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby, pairwise
from operator import itemgetter

from flint import arb, arb_poly, fmpq, fmpq_poly

from anchorproofs.errors import Imprecise
from anchorproofs.numbers.algebraic import ball, real_roots, root_between
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.polynomials import (
    Poly,
    balls,
    centred,
    coefficients,
    compose,
    height,
    polynomial,
    rational_form,
    value_at,
)
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import ALGEBRAIC_BITS, PRECISION, SIGNS, UNIT, Real, difference, holds

_ROOT_BITS = 120
_BISECTIONS = 90
_LOW_DEGREE, _MOST_DEGREE, _HALVINGS = 24, 128, 200
# The ends of an open interval, and the sign of a polynomial on it, or None if that is unknown.
_Stretch = tuple[fmpq, fmpq, int | None]


def positive_part(function: Piecewise) -> Piecewise:
    """max(function, 0)."""

    def piece(poly: Poly, width: fmpq, sign: int | None) -> Poly:
        if sign is not None:
            return poly if sign > 0 else fmpq_poly()
        top = Piecewise((fmpq(0), width), (poly,)).range().high
        return arb_poly([ball(fmpq(0), max(top, fmpq(0)))])

    return _by_sign(function, piece)


def absolute(function: Piecewise) -> Piecewise:
    return positive_part(function) * 2 - function


def indicator(relation: str, function: Piecewise) -> Piecewise:
    """1 where `function relation 0`, and 0 elsewhere, save at finitely many points."""

    def piece(poly: Poly, width: fmpq, sign: int | None) -> Poly:
        return polynomial([UNIT]) if sign is None else fmpq_poly([int(sign in SIGNS[relation])])

    return _by_sign(function, piece)


def _by_sign(function: Piecewise, piece: Callable[[Poly, fmpq, int | None], Poly]) -> Piecewise:
    """The function cut where its sign may change, with each polynomial replaced by piece(polynomial, width, sign)."""
    breaks, pieces = [], []
    for left, width, poly in function.cells():
        for start, end, sign in _stretches(poly, width):
            breaks.append(left + start)
            pieces.append(piece(compose(poly, start), end - start, sign))
    return Piecewise([*breaks, function.breaks[-1]], pieces)


def _stretches(poly: Poly, width: fmpq) -> Iterator[_Stretch]:
    """Cut [0, width] into stretches, at the roots of the polynomials that bound `poly` from above and below."""
    zero = fmpq(0)
    sign = value_at(poly, Real(zero, width)).sign()
    if sign is not None or poly.degree() < 1:
        yield zero, width, sign
        return
    middle, error = centred(poly, width)
    exact = rational_form(middle)
    if error and value_at(exact, Real(zero, width)).magnitude < 16 * error:
        yield zero, width, None
        return
    if not _is_short(exact):
        yield from _halved(poly, width)
        return
    roots = [root for shift in merged((-error, error)) for root in _roots(exact + shift)]
    cuts = merged([zero, width, *(end for root in roots for end in root if 0 < end < width)])
    for start, end in pairwise(cuts):
        inside = (start + end) / 2
        near_root = any(low <= inside <= high for low, high in roots)
        yield start, end, None if near_root else Real.of(exact(inside)).widened(error).sign()


def _is_short(poly: Poly) -> bool:
    """Whether the roots can be isolated in about a second."""
    degree: int = poly.degree()
    return degree < 2 or (degree <= _MOST_DEGREE and degree * height(poly) <= ALGEBRAIC_BITS)


def _halved(poly: Poly, width: fmpq) -> Iterator[_Stretch]:
    """Cut [0, width] into stretches without finding roots: the widest of unknown sign is halved, again and again."""
    unknown = deque([(fmpq(0), width)])
    stretches: list[_Stretch] = []
    with precision(PRECISION + 3 * poly.degree()):
        enclosed = balls(poly)
        for _ in range(_HALVINGS):
            if not unknown:
                break
            METER.add(poly.degree() ** 2 / 10_000)
            start, end = unknown.popleft()
            if sign := _descartes_sign(compose(enclosed, start, end - start)):
                stretches.append((start, end, sign))
            else:
                unknown += [(start, (start + end) / 2), ((start + end) / 2, end)]
    stretches += [(start, end, None) for start, end in unknown]
    for sign, run in groupby(sorted(stretches, key=itemgetter(0)), key=itemgetter(2)):
        adjacent = list(run)
        yield adjacent[0][0], adjacent[-1][1], sign


def _descartes_sign(poly: arb_poly) -> int | None:
    """The sign on (0, 1), if the coefficients of (1 + s)^n poly(1/(1 + s)) show it, as they do for every s > 0."""
    terms = arb_poly(poly.coeffs()[::-1])(arb_poly([1, 1])).coeffs()
    for sign in (1, -1):
        if all(sign * c >= 0 for c in terms) and any(sign * c > 0 for c in terms):
            return sign
    return None


def _roots(poly: fmpq_poly) -> Iterator[tuple[fmpq, fmpq]]:
    """An interval around each real root: a single point, if the root is rational."""
    if poly.degree() < 1:
        return
    for factor, _ in poly.factor()[1]:
        if factor.degree() == 1:
            root = -factor[0] / factor[1]
            yield root, root
        else:
            yield from real_roots(factor, _ROOT_BITS)


def crossing(curve: Piecewise, level: Real, *, strict: bool = False) -> Real:
    """The least x at which a non-decreasing function reaches `level`, or passes it if `strict`.

    It is the right end of the domain if there is no such x.
    """
    if level.exact is not None and not any(isinstance(piece, arb_poly) for piece in curve.pieces):
        with suppress(Imprecise):
            return _exact_crossing(curve, level, strict)
    return _enclosed_crossing(curve, level, strict)


def root_cost(curve: Piecewise) -> float:
    """The milliseconds that an exact `crossing` takes. At a low degree they are not worth counting."""
    return curve.degree**2 / 50 if curve.degree > _LOW_DEGREE and curve.is_rational else 0


def _exact_crossing(curve: Piecewise, level: Real, strict: bool) -> Real:
    def is_reached(value: Real) -> bool:
        answer = holds(">" if strict else ">=", difference(value, level))
        if answer is None:
            raise Imprecise("a function is too close to a level to compare")
        return answer

    breaks = curve.breaks
    index = bisect_left(breaks[1:], True, key=lambda x: is_reached(curve.at(x, left=True)))
    if index == len(curve.pieces) or is_reached(curve.at(breaks[index])):
        return Real.of(breaks[index])
    excess = curve.pieces[index] - polynomial([level])
    if excess.degree() == 1 and not isinstance(excess, arb_poly):
        constant, slope = coefficients(excess)
        return breaks[index] - constant / slope
    if isinstance(excess, fmpq_poly) and _is_short(excess):
        return Real.of(root_between(excess, fmpq(0), curve.widths[index])) + breaks[index]
    return _enclosed_crossing(curve.restricted(breaks[index], breaks[index + 1]), level, strict)


def _enclosed_crossing(curve: Piecewise, level: Real, strict: bool) -> Real:
    """The crossing, between a point where the function is surely short of the level and one where it surely is not.

    Arb's comparisons are true only where they are certain.
    """
    shifted = (curve - level).map(balls)
    below = _last(shifted, lambda value: value <= 0 if strict else value < 0)[0]
    above = _last(shifted, lambda value: not (value > 0 if strict else value >= 0))[1]
    return Real(below, above)


def _last(curve: Piecewise, before: Callable[[arb], bool]) -> tuple[fmpq, fmpq]:
    """Bisect for where `before` turns false: it holds just left of the first point, and fails right of the second.

    Either may be an end of the domain instead.
    """
    pieces = curve.pieces
    index = bisect_left(range(len(pieces)), True, key=lambda i: not before(pieces[i](curve.widths[i])))
    if index == len(pieces) or not before(pieces[index][0]):
        return curve.breaks[index], curve.breaks[index]
    low, high = fmpq(0), curve.widths[index]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if before(pieces[index](middle)) else (low, middle)
    return curve.breaks[index] + low, curve.breaks[index] + high
