"""The law of one round from x, and the drift, which SymPy derives from the update rule alone.

The square of bliss points (u, v) is split into the six orders of u, v and x. In each, the rule gives the next outcome
as x itself, or as a rising function y of one person's bliss point with y(x) = x. The levels G(U) and G(V) may be taken
uniform and independent, atoms or not, so the chance of a region is an integral of 1. A mean then follows by parts:

    E f(O′) = f(x) + ∫ₓ¹ (f∘y)′(r) P[O′ > y(r)] dr − ∫₀ˣ (f∘y)′(r) P[O′ ≤ y(r)] dr.

Nothing here reads the paper's formulas, or shares code with `derive`. No verdict on a statement rests on it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations

import sympy

from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Unsupported
from anchorproofs.symbolic.cdfs import (
    Expression,
    G,
    PopulationOrDensity,
    density_of,
    factored,
    lam,
    r,
    slope,
    under,
    x,
    z,
)

_U, _V, _LEVEL = sympy.symbols("u v p", cls=sympy.Dummy)
_ODDS = sympy.Dummy("odds", nonnegative=True)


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


def is_never_negative(expression: Expression) -> bool:
    """Whether SymPy can show it, for every λ in [0, 1) and all that the symbols' assumptions allow."""
    top, bottom = sympy.fraction(sympy.cancel(sympy.together(expression.subs(lam, _ODDS / (1 + _ODDS)))))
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
        is_a_move = len(deciders) == 1 and is_never_negative(outcome.diff(deciders[0]))
        if not rule.independent or sympy.expand(outcome.subs({_U: x, _V: x})) != x or (deciders and not is_a_move):
            raise Unsupported("this rule does not move the outcome toward one of two independent people")
        for decider in deciders:
            is_up = order.index(decider) > order.index(x)
            outcomes[is_up].add(outcome.subs(decider, r))
            chances[is_up] += _chance_beyond(order, decider)
    if any(len(one) != 1 for one in outcomes.values()):
        raise Unsupported("this rule does not move the outcome both ways, and alike for the two people")
    down, up = (Move(outcomes[is_up].pop(), _in_terms_of_g(chances[is_up], is_up)) for is_up in (False, True))
    return down, up


def _outcome(rule: Rule, order: tuple[sympy.Symbol, ...]) -> Expression:
    """The next outcome where u, v and x stand in this order. SymPy must show each median for the whole region."""
    first, second = sympy.symbols("first second", cls=sympy.Dummy, nonnegative=True)
    in_order = {order[1]: order[0] + first, order[2]: order[0] + first + second}

    def median(*three: Expression) -> Expression:
        for ranked in permutations(three):
            if all(is_never_negative((high - low).xreplace(in_order)) for low, high in pairwise(ranked)):
                return ranked[1]
        raise Unsupported("the order of the bliss points does not settle this rule's median")

    return sympy.sympify(rule.step(x, [(_U, lam), (_V, lam)], median), strict=True)


def _chance_beyond(order: tuple[sympy.Symbol, ...], decider: sympy.Symbol) -> Expression:
    """The chance of this order with the decider further from x than the level p. Here u and v stand for levels."""
    levels = [0, *(G(x) if one == x else one for one in order), 1]
    other = _V if decider == _U else _U
    place = levels.index(other)
    beyond = (_LEVEL, 1) if order.index(decider) > order.index(x) else (0, _LEVEL)
    return sympy.integrate(1, (other, levels[place - 1], levels[place + 1]), (decider, *beyond))


def _in_terms_of_g(chance: Expression, is_up: bool) -> Expression:
    """As a polynomial in the mass of the people beyond r."""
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
