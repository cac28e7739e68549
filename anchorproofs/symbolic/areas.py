"""A term in areas from 0, gathered into one integral for each stretch between their ends."""

from dataclasses import dataclass
from itertools import pairwise

from anchorproofs.proof.reduction.antiderivatives import of_polynomial
from anchorproofs.proof.reduction.paths import Path, Symbol
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, total

POINT, LEVEL = Symbol("point"), Symbol("level")
"""r and G(r) inside an integrand."""


@dataclass(frozen=True)
class Stretch:
    low: Term
    high: Term
    integrand: Term


def gathered(path: Path, term: Term) -> tuple[Term, list[Stretch]]:
    """A remainder and integrals that add up to the term. There are none unless it is linear in the areas."""
    explorer = path.explorer
    areas = [(inner, symbol) for inner, symbol in explorer.inside(term) if symbol.kind == "area"]
    weights = [term.derivative(inner) for inner, _ in areas]
    if not areas or any(s.kind == "area" for weight in weights for _, s in explorer.inside(weight)):
        return term, []
    ends = list(dict.fromkeys(symbol.args[0] for _, symbol in areas))
    ends = [ZERO, *sorted(ends, key=lambda end: sum(path.implies(other - end, "<=") for other in ends))]
    point, level = explorer.term(POINT), explorer.term(LEVEL)
    rest = term - total(weight * inner for weight, (inner, _) in zip(weights, areas, strict=True))
    stretches = []
    for index, (low, high) in enumerate(pairwise(ends)):
        integrand = total(
            weight * point ** int(symbol.tag[0]) * level ** int(symbol.tag[1])
            for weight, (_, symbol) in zip(weights, areas, strict=True)
            if symbol.args[0] in ends[index + 1 :]
        )
        if high == ONE:
            # An upper tail reads best in powers of 1 - G.
            shift = integrand.at(level, ONE)
            integrand, rest = integrand - shift, rest + plain_integral(path, Stretch(low, high, shift))
        if not integrand.is_zero:
            stretches.append(Stretch(low, high, integrand))
    return rest, stretches


def plain_integral(path: Path, stretch: Stretch) -> Term:
    """The value of a stretch whose integrand is free of G."""
    return of_polynomial(stretch.integrand.coefficients(path.explorer.term(POINT)), stretch.low, stretch.high)
