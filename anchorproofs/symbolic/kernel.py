"""The law of one round from x, its drift and its second moment, which SymPy derives from the update rule alone.

The square of bliss points (u, v) is split into the six orders of u, v and x. In each, the rule gives the next outcome
as x itself, or as a rising function y of one person's bliss point with y(x) = x. The levels G(U) and G(V) may be taken
uniform and independent, atoms or not, so the chance of a region is an integral of 1. A mean then follows by parts:

    E f(O′) = f(x) + ∫ₓ¹ (f∘y)′(r) P[O′ > y(r)] dr − ∫₀ˣ (f∘y)′(r) P[O′ ≤ y(r)] dr.

Let h(x) = E[(O′ − 1/2)² | O = x]. If h(x) ≤ constant + rate·(x − 1/2)² for every x, then m = E[(O_t − 1/2)²] is at most
constant + rate·m one round later, and likewise from below. Each such line is read off h, and SymPy must show the signs
that it needs.

Nothing here reads the paper's formulas, or shares code with `derive`. No verdict on a statement rests on it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations

import sympy

from anchorproofs.chains.update import RULE, Rule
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
    lam,
    m,
    r,
    slope,
    t,
    under,
    x,
    z,
)

_U, _V, _LEVEL = sympy.symbols("u v p", cls=sympy.Dummy)
# λ runs over [0, 1) as its odds run over the numbers from 0.
_LAM_ODDS = sympy.Dummy("odds", nonnegative=True)
_ODDS, _OTHER_ODDS = sympy.symbols("odds other", cls=sympy.Dummy, nonnegative=True)
# These two run over [0, 1/2) as their symbols run over the numbers from 0.
_UP_TO_HALF, _ALSO_UP_TO_HALF = (odds / (2 * (1 + odds)) for odds in (_ODDS, _OTHER_ODDS))
VARIANCE = sympy.Function("Var")(sympy.Symbol("U"))


@dataclass(frozen=True)
class Move:
    """All the regions in which the outcome moves to one side of x.

    It moves to `outcome`, where r is the bliss point of the person who decides. `chance` is the chance that it moves
    so far or further.
    """

    outcome: Expression
    chance: Expression

    def chance_of_passing(self, point: Expression) -> Expression:
        return self.chance.subs(r, _bliss_point(self.outcome, point))


def _is_never_negative(expression: Expression) -> bool:
    """Whether SymPy can show that the expression is at least 0, for every λ in [0, 1) and all values of its symbols."""
    top, bottom = sympy.fraction(sympy.cancel(sympy.together(expression.subs(lam, _LAM_ODDS / (1 + _LAM_ODDS)))))
    return bool((sympy.expand(top) / bottom).is_nonnegative or sympy.factor(top / bottom).is_nonnegative)


@cache
def moves(rule: Rule = RULE) -> tuple[Move, Move]:
    """The move down from x, and the move up."""
    if rule.people != 2:
        raise Unsupported(f"these formulas are for two people, not {rule.people}: `derive` takes more")
    outcomes: dict[bool, set[Expression]] = {False: set(), True: set()}
    chances: dict[bool, Expression] = {False: 0, True: 0}
    for order in permutations((_U, _V, x)):
        outcome = _outcome(rule, order)
        deciders = list(outcome.free_symbols & {_U, _V})
        is_a_move = len(deciders) == 1 and _is_never_negative(outcome.diff(deciders[0]))
        if not rule.independent or sympy.expand(outcome.subs({_U: x, _V: x})) != x or (deciders and not is_a_move):
            raise Unsupported("this rule does not move the outcome toward one of two independent people")
        for decider in deciders:
            is_up = order.index(decider) > order.index(x)
            outcomes[is_up].add(outcome.subs(decider, r))
            chances[is_up] += _chance_beyond(order, decider)
    if any(len(side) != 1 for side in outcomes.values()):
        raise Unsupported("this rule does not move the outcome both ways, and alike for the two people")
    down, up = (Move(outcomes[is_up].pop(), _in_terms_of_g(chances[is_up], is_up)) for is_up in (False, True))
    return down, up


def _outcome(rule: Rule, order: tuple[sympy.Symbol, ...]) -> Expression:
    """The next outcome where u, v and x stand in this order. SymPy must show each median for the whole region."""
    first, second = sympy.symbols("first second", cls=sympy.Dummy, nonnegative=True)
    in_order = {order[1]: order[0] + first, order[2]: order[0] + first + second}

    def median(*three: Expression) -> Expression:
        for ranked in permutations(three):
            if all(_is_never_negative((high - low).xreplace(in_order)) for low, high in pairwise(ranked)):
                return ranked[1]
        raise Unsupported("the order of the bliss points does not settle this rule's median")

    return sympy.sympify(rule.step(x, [(_U, lam), (_V, lam)], median), strict=True)


def _chance_beyond(order: tuple[sympy.Symbol, ...], decider: sympy.Symbol) -> Expression:
    """The chance of this order with the decider further from x than the level p. Here u and v stand for levels."""
    levels = [0, *(G(x) if point == x else point for point in order), 1]
    other = _V if decider == _U else _U
    place = levels.index(other)
    beyond = (_LEVEL, 1) if order.index(decider) > order.index(x) else (0, _LEVEL)
    return sympy.integrate(1, (other, levels[place - 1], levels[place + 1]), (decider, *beyond))


def _in_terms_of_g(chance: Expression, is_up: bool) -> Expression:
    """The chance as a polynomial in the mass of the people beyond r."""
    mass = sympy.Dummy("mass")
    polynomial = sympy.expand(chance.subs(_LEVEL, 1 - mass if is_up else mass))
    return polynomial.subs(mass, 1 - G(r) if is_up else G(r))


def _bliss_point(function_of_r: Expression, point: Expression) -> Expression:
    """The r at which an affine function takes this value."""
    return (point - function_of_r.subs(r, 0)) / function_of_r.diff(r)


def mean_after_one_round(function: Callable[[Expression], Expression], rule: Rule = RULE) -> Expression:
    """E[f(O′) | O = x], for an unknown G."""

    def by_parts(move: Move, low: Expression, high: Expression) -> Expression:
        constant, varying = sympy.factor_terms(function(move.outcome).diff(r)).as_independent(r, as_Add=False)
        return sympy.Mul(*constant.as_content_primitive(), sympy.Integral(varying * move.chance, (r, low, high)))

    down, up = moves(rule)
    return function(x) + by_parts(up, x, 1) - by_parts(down, 0, x)


def stance_cdf(population: PopulationOrDensity = None) -> Expression:
    """The chance that a participant's stance is at most z, when the outcome is x."""
    stance = RULE.stance(r, x, lam)
    within = under(density_of(population), G(_bliss_point(stance, z)))
    return sympy.Piecewise((0, z < stance.subs(r, 0)), (within, z <= stance.subs(r, 1)), (1, True))


def kernel_cdf(population: PopulationOrDensity = None) -> Expression:
    """P[O′ ≤ z | O = x], as a `Piecewise` in z.

    >>> kernel_cdf("uniform").args[1]
    ((-lam*x + z)**2/(1 - lam)**2, x > z)
    """
    density, (down, up) = density_of(population), moves()
    below, above = under(density, down.chance_of_passing(z)), 1 - under(density, up.chance_of_passing(z))
    lowest, highest = down.outcome.subs(r, 0), up.outcome.subs(r, 1)
    return sympy.Piecewise((0, z < lowest), (below, z < x), (above, z < highest), (1, True))


def kernel_density(population: PopulationOrDensity = None) -> Expression:
    """The density at z of O′ given O = x, apart from its atom at x. An unknown G is taken to have a density g."""
    density = density_of(population)
    return sympy.Piecewise(*((under(density, slope(piece, z)), where) for piece, where in kernel_cdf().args))


def kernel_atom(population: PopulationOrDensity = None) -> Expression:
    """P[O′ = x | O = x]. An unknown G is taken to have no atom at x."""
    down, up = moves()
    stays = factored((1 - down.chance - up.chance).subs(r, x))
    return under(density_of(population), stays)


def drift(population: PopulationOrDensity = None) -> Expression:
    """The paper's b_G(x): the mean move of a round with no anchoring.

    >>> drift()
    Integral((1 - G(r))**2, (r, x, 1)) - Integral(G(r)**2, (r, 0, x))
    """
    density = density_of(population)
    move = (mean_after_one_round(lambda outcome: outcome) - x).subs(lam, 0)
    return move if density is None else factored(under(density, move))


def drift_slope(population: PopulationOrDensity = None) -> Expression:
    """The derivative of b_G at x. For an unknown G with an atom at x, it is the derivative from the right."""
    return under(density_of(population), slope(drift(), x))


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
    if not all(map(_is_never_negative, never_negative)):
        raise Unsupported("no linear recursion was found that bounds the second moment: try derive(..., bounds=True)")
