"""The second moment after one round, and the linear recursions that bound it, as SymPy derives them from the kernel.

Let h(x) = E[(O′ − 1/2)² | O = x]. If h(x) ≤ constant + rate·(x − 1/2)² for every x, then m = E[(O_t − 1/2)²] is at most
constant + rate·m one round later, and likewise from below. Each such line is read off h, and SymPy must show the signs
that it needs.
"""

import sympy

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.reading.population_text import family_named
from anchorproofs.symbolic.cdfs import (
    HALF,
    Expression,
    G,
    PopulationOrDensity,
    density_of,
    factored,
    g,
    m,
    r,
    slope,
    t,
    under,
    x,
)
from anchorproofs.symbolic.kernel import is_never_negative, mean_after_one_round

VARIANCE = sympy.Function("Var")(sympy.Symbol("U"))
_ODDS, _OTHER_ODDS = sympy.symbols("odds other", cls=sympy.Dummy, nonnegative=True)
# These two run over [0, 1/2) as their symbols run over the numbers from 0.
_UP_TO_HALF, _ALSO_UP_TO_HALF = (odds / (2 * (1 + odds)) for odds in (_ODDS, _OTHER_ODDS))


def second_moment(population: PopulationOrDensity = None, *, about: Expression = HALF) -> Expression:
    """E[(O′ − about)² | O = x]. `about` is a number, or a SymPy expression such as the symbol theta.

    For a polynomial density it is written in powers of x − about. Its mean over x is then the recursion of the moments.

    >>> second_moment("uniform")
    (1 - lam)**2/48 - (1 - lam)*(lam + 3)*(x - 1/2)**4/3 + (lam**2 + 1)*(x - 1/2)**2/2
    """
    density, centre = density_of(population), _centre(about)
    moment = mean_after_one_round(lambda outcome: (outcome - centre) ** 2)
    if density is None:
        return moment
    if centre.has(x):
        return factored(under(density, moment))
    distance = sympy.Dummy("distance")
    in_powers = sympy.Poly(under(density, moment).subs(x, centre + distance), distance)
    return sympy.Add(*(sympy.Mul(factored(factor), (x - centre) ** k) for (k,), factor in in_powers.terms()))


def _centre(about: object) -> Expression:
    try:
        centre = sympy.Rational(str(about)) if isinstance(about, float) else sympy.sympify(about, strict=True)
    except (TypeError, ValueError):
        centre = None
    if not isinstance(centre, sympy.Expr) or centre.has(r):
        raise InputError(f"about must be a number, or a SymPy expression with no r, not {about!r}")
    return centre


def second_moment_bounds(population: PopulationOrDensity) -> dict[str, Expression]:
    """Bounds on E[(O_t − 1/2)²] from the start x, for a symmetric polynomial density or the family "centered".

    "upper step" bounds it by m, its value one round earlier. "upper" solves that recursion, and "upper limit" bounds
    the stationary value. A polynomial density also has "lower" ones, and the family has "sharper upper" ones.

    >>> second_moment_bounds("uniform")["upper limit"]
    (1 - lam)/(24*(lam + 1))
    """
    density = density_of(population)
    if density is None and not (isinstance(population, str) and family_named(population) == "centered"):
        raise Unsupported(
            'bounds need a symmetric population with a density, such as "uniform" or the family "centered"'
        )
    bounds = {}
    for name, (constant, rate) in (_lines_of_the_family() if density is None else _lines(density)).items():
        _confirm(rate, 1 - rate)
        limit = factored(constant / (1 - rate))
        bounds[f"{name} step"] = constant + rate * m
        bounds[name] = limit + ((x - HALF) ** 2 - limit) * rate**t
        bounds[f"{name} limit"] = limit
    return bounds


def _lines(density: sympy.Poly) -> dict[str, tuple[Expression, Expression]]:
    """Each line's constant and rate. With q = x − 1/2, h = constant + q²·k(q), and k is to be extreme at 0 and 1/2."""
    if sympy.expand(density.as_expr() - density.as_expr().subs(r, 1 - r)) != 0:
        raise Unsupported("bounds need a symmetric density")
    distance = sympy.Dummy("distance")
    moment = sympy.expand(second_moment(density).subs(x, HALF + distance))
    constant = moment.subs(distance, 0)
    rate = sympy.expand((moment - constant) / distance**2)
    least, greatest, anywhere = (rate.subs(distance, place) for place in (HALF, 0, _UP_TO_HALF))
    _confirm(anywhere - least, greatest - anywhere)
    constant = factored(constant)
    return {"lower": (constant, factored(least)), "upper": (constant, factored(greatest))}


def _lines_of_the_family() -> dict[str, tuple[Expression, Expression]]:
    """Each line's constant and rate, by Taylor's theorem at 1/2 and a comparison of h(1/2) with Var(U)."""
    moment = second_moment()
    if _folded(slope(moment, x).subs(x, HALF)) != 0:
        raise Unsupported("the second moment is not stationary at 1/2")

    # h″ is greatest at 1/2, whatever the density: for a symmetric G, G(x) − 1/2 has the sign of x − 1/2.
    curvature = sympy.expand(slope(slope(moment, x), x))
    greatest = curvature.subs(G(x), HALF).subs(x, HALF)
    for side in (1, -1):
        at_a_level = curvature.subs({g(x): sympy.Dummy(nonnegative=True), G(x): HALF + side * _UP_TO_HALF})
        _confirm(greatest - at_a_level.subs(x, HALF + side * _ALSO_UP_TO_HALF))
    rate = factored(greatest / 2)

    # Var(U) by parts. Its integrand is positive, so the ratio of the two integrands bounds that of the integrals.
    square = slope((r - HALF) ** 2, r)
    variance = sympy.Integral(square * (1 - G(r)), (r, HALF, 1)) - sympy.Integral(square * G(r), (r, 0, HALF))
    share = factored(_folded(moment.subs(x, HALF)) / _folded(variance))
    lines = {}
    # The paper's bound uses only that G ≤ 1. Below the centre, G ≤ 1/2.
    for name, most in (("upper", 1), ("sharper upper", HALF)):
        _confirm(share.subs(G(r), most) - share.subs(G(r), _UP_TO_HALF))
        lines[name] = (share.subs(G(r), most) * VARIANCE, rate)
    return lines


def _folded(integrals: Expression) -> Expression:
    """The one integrand over [0, 1/2] that a sum of integrals over the two halves comes to, if G is symmetric."""

    def on_the_left(integrand: Expression, limits: Expression) -> Expression:
        is_on_the_right = limits[1] == HALF
        return integrand.subs(r, 1 - r).subs(G(1 - r), 1 - G(r)) if is_on_the_right else integrand

    return sympy.expand(integrals.replace(sympy.Integral, on_the_left).subs(G(HALF), HALF))


def _confirm(*never_negative: Expression) -> None:
    if not all(map(is_never_negative, never_negative)):
        raise Unsupported("no linear recursion was found that bounds the second moment: try derive(..., bounds=True)")
