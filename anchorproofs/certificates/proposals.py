"""Witnesses, proposed as the checker asks for them. Floats find most. A poor one costs width, and nothing else."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_poly

from anchorproofs.bounds.effort import METER, MINUTE, Effort
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.stationary import Certificate
from anchorproofs.certificates.brackets import bracketing_cdfs
from anchorproofs.chains.chain import OWN, Chain
from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import Rule
from anchorproofs.checker import chain as exact
from anchorproofs.checker.bands import Band
from anchorproofs.checker.case import is_random
from anchorproofs.checker.intervals import Interval
from anchorproofs.checker.limits import NotConfirmed
from anchorproofs.checker.polynomials import Piecewise as Curve
from anchorproofs.checker.polynomials import Polynomial
from anchorproofs.checker.trees import Tree, operation, text
from anchorproofs.checker.witnesses import Rows, Witnesses
from anchorproofs.estimates.collocation import Collocation
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.estimates.projection import Projection
from anchorproofs.evaluation.api import enclose
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import OWN_STRENGTHS, Call, number
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import fraction, rational

_ROOT_BITS = 100


@dataclass(frozen=True)
class Fineness:
    """The `tolerance` to aim for in a mean, the `work` that its mesh may take, and the `cells` of a rounded law.

    With `has_ramps`, a probability comes from the means of two ramps. That is far finer, unless an atom is on a ramp.
    """

    tolerance: float
    work: int
    cells: int
    has_ramps: bool = False


class Proposals(Witnesses):
    def __init__(self, fineness: Fineness) -> None:
        super().__init__({})
        self.fineness, self.effort = fineness, Effort(fineness.tolerance, fineness.work)

    def has(self, kind: str, subject: str, *about: Any) -> bool:
        """Whether to propose a ramp, the one witness that may be left out: where a density has no exact law."""
        case, source = about
        if not self.fineness.has_ramps or operation(source) not in ("O", "X") or not case.population.cdf.degree:
            return False
        return bool(source[0] == "O" or case.count(source[1]) > 1 or is_random(source[2]))

    @property
    def used_ramps(self) -> bool:
        return any(name.startswith("ramp: ") for name in self.given)

    def get(self, kind: str, subject: str, *about: Any) -> Any:
        name = f"{kind}: {subject}"
        if name not in self.given:
            try:
                # The engine's work here has its own account, so that it changes no verdict.
                with METER.apart(MINUTE), np.errstate(all="ignore"):
                    self.given[name] = getattr(self, f"_{kind}")(*about)
            except (ArithmeticError, ValueError) as error:
                raise NotConfirmed(f"floats found no witness for {subject}: {error}") from None
        return self.given[name]

    def to_json(self) -> dict[str, Any]:
        return {name: _strings(witness) for name, witness in self.given.items()}

    def _cells(self, dimensions: int) -> Fraction:
        return Fraction(max(2, round((self.fineness.cells * min(dimensions, 2) ** 2) ** (1 / dimensions))))

    def _ramp(self) -> Fraction:
        return Fraction(1, 32 * self.fineness.cells)

    def _ends(self, most: Curve, least: Curve, level: Interval) -> list[Fraction]:
        return [_around_the_crossing(most, level.low)[0], _around_the_crossing(least, level.high)[1]]

    def _times(self, chain: exact.Chain, distance: Interval) -> list[Fraction]:
        """The engine's mixing times. Unless the means are exact, they are for a little more and less distance."""
        strength = OWN_STRENGTHS if chain.lam is None else number(chain.lam)
        room = Fraction(0 if _has_two_atoms(chain) else 2 * self.fineness.tolerance).limit_denominator(10**15)
        case = Case(_population(chain), people=chain.people)
        distances = (distance.high + room, max(distance.low - room, distance.low / 2))
        early, late = (enclose(Call("t_mix", (number(eps), strength)), case, 0.5, 16_000) for eps in distances)
        return [fraction(early.low), fraction(late.high)]

    def _cdfs(self, chain: exact.Chain) -> list[Rows]:
        return bracketing_cdfs(_engines_chain(chain), min(self.fineness.cells, 2_048))

    def _slope(self, chain: exact.Chain, f: Band) -> Rows:
        spans = list(f.low.spans(*chain.support))
        if _has_two_atoms(chain) and len(spans) == 1:
            return [[Fraction(0), *_exact_potential(chain, spans[0][2]).derivative().coefficients]]
        search = Collocation(Certificate(engines_function(f), Kernel.of(_engines_chain(chain))), self.effort)
        search.certify()
        assert search.solved
        return self._rows(search.solved, search.values)

    def _iterates(self, chain: exact.Chain, f: Band, rounds: int) -> list[Rows]:
        """An empty list if the exact iterates are small, and otherwise their projections on a mesh."""
        cdf = chain.population.cdf
        pieces = (
            len(f.low.pieces) * (len(cdf.breaks) * len(chain.groups)) ** min(rounds, 30) if any(chain.groups) else 1
        )
        if (
            chain.support[1] - chain.support[0] == 1
            and len(cdf.breaks) == 2
            and len(chain.groups) == 1
            and not f.low.breaks
        ):
            pieces = 1
        degree = f.low.degree + rounds * chain.people * cdf.degree
        if pieces * (1 + degree) ** (2 if cdf.degree else 1) <= 4 * self.fineness.cells and degree <= 100:
            return []
        found = Projection(engines_function(f), Kernel.of(_engines_chain(chain)), rounds, self.effort, is_quick=False)
        return [self._rows(found.mesh, values) for values in found.values]

    def _rows(self, mesh: Mesh, values: Floats) -> Rows:
        """The slope of a function on a mesh, in binary fractions that are about as short as the tolerance allows."""
        function, rows = mesh.interpolant(values), []
        bits = 12 - math.floor(math.log2(self.fineness.tolerance))
        for start, width, piece in zip(function.breaks, function.widths, function.pieces, strict=False):
            shrinking = math.floor(math.log2(width)) + 1
            slope = enumerate(map(fraction, fmpq_poly(piece).derivative().coeffs()))
            rows.append([_binary(fraction(start), 44), *(_binary(c, bits + k * shrinking) for k, c in slope)])
        return rows


def _binary(x: Fraction, bits: int) -> Fraction:
    return round(x * Fraction(2) ** bits) / Fraction(2) ** bits


def _strings(witness: Any) -> Any:
    return list(map(_strings, witness)) if isinstance(witness, list) else str(witness)


def _around_the_crossing(rising: Curve, level: Fraction) -> tuple[Fraction, Fraction]:
    """Two near numbers around the least z at which the function reaches the level. A short rational is met exactly."""
    index = bisect_left(rising.breaks, level, key=rising)
    high = rising.breaks[index]
    if rising(high, left=True) <= level:
        return high, high
    low, piece = rising.breaks[index - 1], rising.pieces[index]
    if piece.degree == 1:
        constant, slope = piece.coefficients
        return ((level - constant) / slope,) * 2
    for _ in range(_ROOT_BITS):
        middle = (low + high) / 2
        low, high = (middle, high) if piece(middle) < level else (low, middle)
    guess = high.limit_denominator(2 ** (_ROOT_BITS // 3))
    return (guess, guess) if low <= guess <= high and piece(guess) == level else (low, high)


def _has_two_atoms(chain: exact.Chain) -> bool:
    return chain.population.cdf.degree == 0 and len(chain.population.cdf.breaks) == 2


def _exact_potential(chain: exact.Chain, f: Polynomial) -> Polynomial:
    """The h with f + Qh constant between two atoms. There Q keeps the degree of a polynomial, so go down the powers."""
    h, middle = Polynomial.of(), sum(chain.support) / Fraction(2)
    while f.degree > 0:
        power = [0] * f.degree + [1]
        change = chain.generator(Curve.of(*power)).piece(middle)
        factor = Polynomial.of(-f.coefficients[-1] / change.coefficients[-1])
        h, f = h + Polynomial.of(*power) * factor, f + change * factor
    return h


def _population(chain: exact.Chain) -> Population:
    """The checker's population as the engine's. With its numbers filled in, its text is in our language."""

    def filled_in(law: Tree) -> Tree:
        is_a_law = operation(law) in ("atoms", "uniform", "beta", "histogram", "mix", "@")
        return (law[0], *map(filled_in, law[1:])) if is_a_law else chain.population.number(law)

    return parse_population(text(filled_in(chain.population.tree)))


def _engines_chain(chain: exact.Chain) -> Chain:
    lam = OWN if len(chain.groups) > 1 else rational(min(chain.groups))
    return Chain.of(_population(chain), 60, lam, Rule(chain.people))


def engines_function(f: Band) -> Piecewise:
    """The middle of a band, with each piece in powers of the distance from its start."""
    spans = list(((f.low + f.high) * Curve.of(Fraction(1, 2))).spans())
    pieces = [fmpq_poly([*map(rational, piece.along(a, Fraction(1)).coefficients)]) for a, _, piece in spans]
    return Piecewise([*(rational(a) for a, _, _ in spans), rational(Fraction(1))], pieces)
