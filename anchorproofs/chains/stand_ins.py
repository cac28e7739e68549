"""A law as a few rational parts, for a rule of one's own: its own parts, or those of a law that is near it."""

from itertools import accumulate, pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.laws import Law, gathered, staircase, wasserstein
from anchorproofs.chains.own_rule import Part
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.piecewise import merged
from anchorproofs.numbers.real import ONE, ZERO, Real, rational, total

_FEW_ATOMS = 8


def exact_parts(known: Functionals, degree: int) -> list[Part]:
    """The law's own parts, or none unless they are rational and have at most this degree."""
    if not known.is_exact or not (known.law.cdf.is_rational and known.law.cdf.degree <= degree + 1):
        return []
    parts = [Part(x, x, fmpq_poly([mass.low]), mass) for x, mass in known.law.atoms]
    for low, width, piece in known.law.density.cells() if known.law.density else ():
        if piece:
            parts.append(Part(low, low + width, piece(fmpq_poly([-low, 1])), Real.of(piece.integral()(width))))
    return parts


def stand_in(known: Functionals, bins: int) -> tuple[list[Part], fmpq]:
    """A histogram of about so many bins, beside the atoms if they are few, and its distance in W1 from the law."""
    cdf, atoms = known.coarse_cdf, known.population.parts.atoms
    METER.add(0.5 * bins + 0.3 * len(cdf.pieces))

    def misfit(low: fmpq, high: fmpq) -> tuple[float, fmpq]:
        """About how much a bin adds to the distance, and its middle."""
        a, b, c = (float(cdf.at(x, left=x == high)) for x in (low, (low + high) / 2, high))
        return float(high - low) * (abs(a + c - 2 * b) + (c - a) * float(high - low) / 4), (low + high) / 2

    knots = merged([*known.population.support, *(x for x, _ in (atoms if len(atoms) <= _FEW_ATOMS else ()))])
    while 1 < len(knots) <= bins:
        knots = merged([*knots, max(misfit(*cell) for cell in pairwise(knots))[1]])
    sides = [(Real.of(x), left) for x in knots for left in (True, False)]
    levels = [known.cdf(x, left=left) for x, left in sides]
    cells = [
        (a.low, b.low, after - before)
        for ((a, _), (b, _)), (before, after) in zip(pairwise(sides), pairwise(levels), strict=True)
    ]
    points = [x for x, _ in atoms]
    is_empty = known.population.is_discrete and len(atoms) <= _FEW_ATOMS
    cells = [(a, b, mass) for a, b, mass in cells if (a in points if a == b else mass.sign() != 0 and not is_empty)]
    weights = [rational(max(float(mass), 1e-30)) for _, _, mass in cells]
    heights = [weight / sum(weights) / (b - a or 1) for (a, b, _), weight in zip(cells, weights, strict=True)]
    parts = [Part(a, b, fmpq_poly([h]), mass) for (a, b, mass), h in zip(cells, heights, strict=True)]
    steps = (
        (x, Real.of(sign * p.density[0])) for p in parts if p.low < p.high for x, sign in ((p.low, 1), (p.high, -1))
    )
    near = Law(tuple((p.low, Real.of(p.density[0])) for p in parts if p.low == p.high), staircase(gathered(steps)))
    # It is never 0, which would say that the parts are the law's own.
    return parts, max(wasserstein(cdf, near.cdf).high, fmpq(1, 10**30))


def on_knots(known: Functionals, cells: int) -> tuple[list[Part], fmpq, fmpq]:
    """The law on even knots, its bend, and the error in W1 of rounding its masses.

    A point's mass goes to the two knots beside it, and keeps its mean. So E g becomes the mean of g's chords, which
    are within width/4 times the variation of g' on their cell. The bend is width/4 times the greatest mass of a cell.
    """
    (low, high), cdf = known.population.support, known.law.cdf
    METER.add(0.5 * cells + 0.3 * len(cdf.pieces))
    width, area = (high - low) / cells, cdf.antiderivative()
    knots = [low + width * k for k in range(cells + 1)]
    # Between two knots, the new CDF is the mean of the old.
    levels = [ZERO, *((area.at(b) - area.at(a)) / width for a, b in pairwise(knots)), ONE]
    masses = [after - before for before, after in pairwise(levels)]
    weights = [max(mass.middle, fmpq(0)) for mass in masses]
    whole, heaviest = sum(weights), max((cdf.at(b, left=True) - cdf.at(a)).high for a, b in pairwise(knots))
    parts = [Part(x, x, fmpq_poly([w / whole]), mass) for x, w, mass in zip(knots, weights, masses, strict=True)]
    steps = zip(levels[1:], accumulate(weights), strict=True)
    return parts, width * heaviest / 4, width * total(abs(a - b / whole) for a, b in steps).high
