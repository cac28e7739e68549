"""Linear recursions that bound m = E[(X - 1/2)^2] under a symmetric population, and their solutions.

If E[(X(1, s) - 1/2)^2] lies on one side of constant + rate * (s - 1/2)^2 for every s, then m after one more
round lies on that side of constant + rate * m. A rate in [0, 1) lets the bound be iterated. Each line is
read off the one-step moment, and Z3 confirms the inequality that it needs.
"""

from dataclasses import dataclass, replace

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.tree import OWN_STRENGTHS
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.abstract import Abstract
from anchorproofs.proof.reduction.dynamics import Dynamics, Strength, law_of
from anchorproofs.proof.reduction.paths import Path, Relation, Symbol
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term, polynomial
from anchorproofs.symbolic.merging import LEVEL, POINT, Stretch, gathered, plain_integral

VARIANCE, CURRENT = Symbol("variance"), Symbol("variable", tag=("m",))
_OPPOSITE = {"lower": "upper", "upper": "lower", "sharper upper": "sharper lower"}
_SCOPE = "bounds are derived for a linear function of one moment E[(X(t, x) - 1/2)^2] or E[(O - 1/2)^2]"


@dataclass(frozen=True)
class Line:
    """The recursion m -> constant + rate * m."""

    constant: Term
    rate: Term


def bounds(dynamics: Dynamics, value: Term) -> dict[str, Term]:
    """Named bounds on `value`: the recursions in m, their solutions, and with a finite t their limits."""
    explorer, region = dynamics.region.explorer, dynamics.region
    moments = explorer.inside(value, "moment")
    if not moments:
        return {"lower": value, "upper": value}
    moment, symbol = moments[0]
    slope = value.derivative(moment)
    if len(moments) > 1 or symbol.tag[:2] != (2, "") or not slope.derivative(moment).is_zero:
        raise Unsupported(_SCOPE)
    lam, run = law_of(symbol)
    lam = dynamics.rules[str(symbol.tag[2])] if symbol.tag[2:] else lam
    if lam != OWN_STRENGTHS and not dynamics.measure.is_symmetric():
        raise Unsupported("bounds need a symmetric population, such as uniform or the family centered")
    if not dynamics.is_symmetric(lam):
        what = "the people of each strength" if lam == OWN_STRENGTHS else "the rule"
        raise Unsupported(f"bounds need {what} to be symmetric")
    lines = _lines_of_family(dynamics, lam) if isinstance(dynamics.measure, Abstract) else _lines(dynamics, lam)
    rising = region.holds(slope, ">=")
    parts = {}
    for name, line in lines.items():
        _confirm(dynamics.path, [], (line.rate, ">="), (line.rate - 1, "<"))
        side = name if rising else _OPPOSITE[name]
        limit = line.constant / (1 - line.rate)
        parts[f"{name} step"] = line.constant + line.rate * dynamics.path.symbol(CURRENT)[0]
        if run:
            start, rounds = run
            solved = limit + ((start - HALF) ** 2 - limit) * functions.power(region, line.rate, rounds)
            parts[side] = value.at(moment, solved)
        parts[f"{side} limit" if run else side] = value.at(moment, limit)
    return parts


def _lines(dynamics: Dynamics, lam: Strength) -> dict[str, Line]:
    """The lines of one population. With q = (s - 1/2)^2 the moment is constant + q*h(q), and h is extreme at an end."""
    image = [*dynamics.image(2, lam, (ZERO, ONE)), ZERO, ZERO]
    _confirm(dynamics.path, [], *((odd, "==") for odd in image[1::2]))
    low, high = dynamics.region.ordered(*(polynomial(image[2::2], end) for end in (ZERO, HALF**2)))
    square = dynamics.region.explorer.term(POINT)
    rate = polynomial(image[2::2], square)
    _confirm(dynamics.path, [(square, ">="), (square - HALF**2, "<=")], (rate - low, ">="), (rate - high, "<="))
    return {"lower": Line(image[0], low), "upper": Line(image[0], high)}


def _lines_of_family(dynamics: Dynamics, lam: Strength) -> dict[str, Line]:
    """The lines of a symmetric family. Below 1/2 its G lies in [0, 1/2], so those two levels bound the integrals.

    The moment is continuous in the start, so the starts 0, 1/2 and 1 need no case of their own.
    """
    path, explorer = dynamics.path, dynamics.region.explorer
    point, level, gap = (explorer.term(symbol) for symbol in (POINT, LEVEL, Symbol("gap")))
    path.know((gap, ">"), (gap - HALF, "<"))

    def moment(start: Term) -> Term:
        return dynamics.advanced(lambda outcome: (outcome - HALF) ** 2, start, lam)

    def one_integral(term: Term) -> tuple[Term, Stretch, list[Relation]]:
        """The term as a remainder and one integral, with the range of r and G(r) inside that."""
        rest, stretches = gathered(path, term)
        if len(stretches) != 1:
            raise Unsupported("the one-step moment is not a single integral of G")
        inside = [(point - stretches[0].low, ">="), (point - stretches[0].high, "<=")]
        return rest, stretches[0], [*inside, (level, ">="), (level - HALF, "<=")]

    # The rates, from how the moment grows as the start leaves 1/2.
    centre, below = moment(HALF), moment(HALF - gap)
    rest, growth, within = one_integral(below - centre)
    _confirm(path, [], (moment(HALF + gap) - below, "=="))
    rates = []
    for extreme, relation in ((ZERO, ">="), (HALF, "<=")):
        flat = replace(growth, integrand=growth.integrand.at(level, extreme))
        rates.append((rest + plain_integral(path, flat)) / gap**2)
        _confirm(path, within, (growth.integrand - flat.integrand, relation), (rates[-1].derivative(gap), "=="))

    # The constants, from the moment at the start 1/2 as a share of Var(U). Both must be integrals from 0 to one end.
    noise_rest, noise, within = one_integral(centre)
    spread_rest, spread, _ = one_integral(dynamics.measure.mean(lambda bliss: (bliss - HALF) ** 2))
    zeros = (noise_rest, spread_rest, noise.low, spread.low, noise.high - spread.high)
    _confirm(path, within, *((term, "==") for term in zeros))
    _confirm(path, within, (noise.integrand, ">="))
    lines = {"lower": Line(ZERO, rates[0])}
    # The first share of Var(U) uses only G <= 1, and the second G <= 1/2.
    for name, cap in (("upper", ONE), ("sharper upper", HALF)):
        share = (noise.integrand / spread.integrand).at(level, cap)
        excess = noise.integrand - share * spread.integrand
        _confirm(path, within, (share.derivative(point), "=="), (excess, "<="))
        lines[name] = Line(share * explorer.term(VARIANCE), rates[1])
    return lines


def _confirm(path: Path, given: list[Relation], *relations: Relation) -> None:
    if not all(path.implies(term, relation, given) for term, relation in relations):
        raise Unsupported("no linear recursion was found that bounds the second moment")
