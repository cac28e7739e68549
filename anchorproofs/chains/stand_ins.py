"""A law as a few rational parts, for a rule of one's own: its own parts, or those of a histogram near it in W1."""

from itertools import pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.laws import Law, gathered, staircase, wasserstein
from anchorproofs.chains.own_rule import Part
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.piecewise import merged
from anchorproofs.numbers.real import Real, rational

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
