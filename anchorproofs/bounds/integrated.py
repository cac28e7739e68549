"""Kh for a rule of one's own, exactly, by integrating over the people and the draws.

Write I for taking an antiderivative. On a region F is affine, with some slope c in a seat u. For a polynomial w,

    the integral of w h(F) du = (w I/c - w' I^2/c^2 + w'' I^3/c^3 - ...) h at F,

read between the facets at which u enters and leaves. Each facet is a polytope in the other variables, so the next seat
goes the same way. What is left is a sum of terms w(x) (I^m h)(a + b x), each on an interval of x.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import pairwise
from operator import add
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.own_rule import Meeting, OwnRule
from anchorproofs.chains.polytopes import Polytope, slope_of
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise, merged
from anchorproofs.numbers.polynomials import height
from anchorproofs.numbers.ranges import ranges
from anchorproofs.numbers.real import Real, hull, rational

# A polytope, F on it, and a weight: a polynomial in the variables, the last of which is I.
_Face = tuple[Polytope, fmpq_mpoly, fmpq_mpoly]
# A value that is to be added between two points.
_Stretch = tuple[fmpq, fmpq, Any]
_CELLS, _MOST_ROUNDS = 128, 64


class Integrated:
    """The operator h -> E[factor(F) h(F)], where the factor is constant on each region. With none, it is K."""

    def __init__(self, rule: OwnRule, factor: Callable[[fmpq_mpoly], fmpq] = lambda _: fmpq(1)) -> None:
        by_line: dict[str, tuple[fmpq_poly, list[_Stretch]]] = {}
        for meeting in rule.meetings:
            for edge, form, weight in _edges(meeting, factor):
                line = _by_order(form).get(0, fmpq_poly())
                by_line.setdefault(str(line), (line, []))[1].append((*edge.span, weight))
        sums = ((line, stretch) for line, stretches in by_line.values() for stretch in _summed(stretches))
        self.terms = [(low, high, line, _by_order(weight)) for line, (low, high, weight) in sums if weight]
        self.order = max((order for *_, weights in self.terms for order in weights), default=0)

    def __call__(self, h: Piecewise) -> Piecewise:
        """The image of a rational h. It is continuous if h is and there is no factor, since F is."""
        integrals, stretches = [h], [(*UNIT_INTERVAL, fmpq_poly())]
        for _ in range(self.order):
            integrals.append(integrals[-1].antiderivative())
        cost = 0.01 * (1 + (h.degree + self.order) * max(map(height, integrals[-1].pieces)) / 10_000)
        METER.add(cost * len(h.pieces) * len(integrals))
        for low, high, line, weights in self.terms:
            first, last = sorted((line(low), line(high)))
            cuts = sorted([low, high, *((y - line[0]) / line[1] for y in h.breaks if first < y < last)])
            METER.add(cost * (len(cuts) - 1) * (len(weights) + 3))
            for start, end in pairwise(cuts):
                index = h.index(line((start + end) / 2))
                local = line - h.breaks[index]
                stretches.append(
                    (start, end, reduce(add, (w * integrals[m].pieces[index](local) for m, w in weights.items())))
                )
        cells = list(_summed(stretches))
        return Piecewise([*(low for low, _, _ in cells), fmpq(1)], [p(fmpq_poly([low, 1])) for low, _, p in cells])


def _edges(meeting: Meeting, factor: Callable[[fmpq_mpoly], fmpq]) -> Iterable[_Face]:
    """What is left of a meeting's regions when every seat is integrated out."""
    faces = [(region, form, form * 0 + factor(form) * meeting.ways) for region, form in meeting.regions]
    for seat, part in enumerate(meeting.parts, start=1):
        # Neighbours share a facet, on which F is one form.
        following: dict[str, _Face] = {}
        for region, form, weight in faces:
            variables = form.context().gens()
            weight *= reduce(lambda p, term: p * variables[seat] + term, part.density.coeffs()[::-1], form * 0)
            if part.low == part.high:
                following[str(len(following))] = region, form, weight
                continue
            primitive = _primitive(weight, seat, slope_of(form, seat), variables[-1])
            for sign, onto, facet in region.ends(seat):
                METER.add(0.05 + 0.01 * len(region.forms) + 0.002 * len(primitive))
                on_it = form.compose(*onto)
                name = str((sorted(corner.point for corner in facet.corners), on_it))
                following[name] = facet, on_it, primitive.compose(*onto) * sign + following.get(name, (0, 0, 0))[2]
        faces = [face for face in following.values() if face[2]]
    return faces


def _primitive(weight: fmpq_mpoly, seat: int, slope: fmpq, integrate: fmpq_mpoly) -> fmpq_mpoly:
    """The weight of an antiderivative, in one seat, of this weight times h(F)."""
    if not slope:
        return weight.integral(seat)
    return (
        (weight - _primitive(weight.derivative(seat), seat, slope, integrate)) * integrate / slope if weight else weight
    )


def _by_order(weight: fmpq_mpoly) -> dict[int, fmpq_poly]:
    """The polynomial in x that goes with each power of I."""
    orders: dict[int, fmpq_poly] = {}
    for (power, *_, order), coefficient in weight.terms():
        orders[int(order)] = fmpq_poly([coefficient]).left_shift(int(power)) + orders.get(int(order), 0)
    return orders


def _summed(stretches: Iterable[_Stretch]) -> Iterator[_Stretch]:
    """The sum of the values on each interval between two of the ends."""
    changes = [change for low, high, value in stretches for change in ((low, value), (high, -value))]
    changes.sort(key=lambda change: change[0])
    running = 0
    for (low, value), (high, _) in pairwise(changes):
        running = value + running
        if low < high:
            yield low, high, running


def contracts(rule: OwnRule) -> bool:
    """Whether the mean absolute slope of some number of rounds is shown to be below 1 at every x.

    Those rounds then contract W1, so there is one stationary law. The slope of n rounds is at most S^n 1, where
    Sg = E[|dF/dx| g(F)].
    """
    if contracts_at_once(rule):
        return True
    if rule.doubt or rule.bend:
        return False
    step, bound = Integrated(rule, lambda form: abs(slope_of(form, 0))), Piecewise.constant(1)
    grid = [fmpq(k, _CELLS) for k in range(_CELLS + 1)]
    for _ in range(_MOST_ROUNDS):
        exact = step(bound).simplified()
        if (exact - 1).range().high < 0:
            return True
        # S keeps order, so once it has lowered nothing it never will.
        if (exact - bound).range().low >= -fmpq(1, 10**9):
            break
        bound = _above(exact, grid)
    return False


def _above(function: Piecewise, grid: list[fmpq]) -> Piecewise:
    """A step function on the grid that is nowhere below this one."""
    fine = function.cut(merged([*function.breaks, *grid]))
    METER.add(0.05 * len(fine.pieces))
    tops = [fmpq(0)] * _CELLS
    for left, top in zip(fine.breaks, ranges(fine.pieces, fine.widths)[1].tolist(), strict=False):
        cell = int((left * _CELLS).floor())
        tops[cell] = max(tops[cell], rational(top))
    return Piecewise(grid, [fmpq_poly([top]) for top in tops]).simplified()


def contracts_at_once(rule: OwnRule) -> bool:
    """Whether one round contracts, by the steepest region of each meeting or by `mean_slopes`, for the true laws."""
    losses = []
    for meeting in rule.meetings:
        chance, slopes = meeting.chance, [(*region.span, abs(slope_of(form, 0))) for region, form in meeting.regions]
        for low, high in pairwise(merged(end for slope in slopes for end in slope[:2])):
            losses.append((low, high, (chance * (1 - max(s for a, b, s in slopes if a <= low < b))).low))
    return all(loss > 0 for *_, loss in _summed(losses)) or (rule.bend > 0 and mean_slopes(rule).high < 1)


def mean_slopes(rule: OwnRule) -> Real:
    """An enclosure of E|dF/dx| at almost every x, for the true laws. With a bend, its lower end needs `keeps_order`."""
    every = hull(Real.of(abs(slope_of(form, 0))) for meeting in rule.meetings for _, form in meeting.regions)
    if every.is_rational or rule.doubt:
        return every
    return Integrated(rule, lambda form: abs(slope_of(form, 0)))(Piecewise.constant(1)).simplified().range()
