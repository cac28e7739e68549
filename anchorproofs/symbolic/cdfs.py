"""The population in SymPy's derivations: an unknown CDF G, or one whose density is a polynomial on [0, 1].

Every formula is first derived for the unknown G. A polynomial is put in its place last, and SymPy then integrates.
"""

from typing import Any

import sympy

from anchorproofs.chains.populations import Population
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.reading.population_text import family_named, has_groups, parse_population
from anchorproofs.numbers.real import Real, fraction

Expression = Any
PopulationOrDensity = str | Population | Expression | None

x, z, r, lam, m, t = sympy.symbols("x z r lam m t")
G, g = sympy.Function("G"), sympy.Function("g")
HALF = sympy.S.Half
MOST_DEGREE = 60
_NO_POLYNOMIAL = "has no density that is one polynomial on [0, 1] with rational coefficients: `derive` takes more"


def slope(expression: Expression, variable: sympy.Symbol) -> Expression:
    """The derivative, with the density g for that of G."""
    return expression.replace(G, _DifferentiableCdf).diff(variable).replace(_DifferentiableCdf, G)


class _DifferentiableCdf(sympy.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expression:
        return g(self.args[0])


def factored(expression: Expression) -> Expression:
    """The expression as a product of factors that are each positive at 0, as 1 - lam is."""
    factors = []
    for factor in sympy.Mul.make_args(sympy.factor(expression)):
        base, power = factor.as_base_exp()
        is_turned = base.is_Add and base.as_coeff_Add()[0] < 0
        factors += [(-base) ** power, (-1) ** power] if is_turned else [factor]
    number = sympy.Mul(*(factor for factor in factors if factor.is_Number))
    rest = sympy.Mul(*(factor for factor in factors if not factor.is_Number))
    # SymPy would multiply a number into a lone sum.
    return sympy.Mul(number, rest, evaluate=False) if rest.is_Add and number != 1 else number * rest


def density_of(population: PopulationOrDensity) -> sympy.Poly | None:
    """The density as a polynomial in r, or None for a family, whose G stays unknown."""
    if population is None:
        return None
    if isinstance(population, str | Population) and has_groups(population):
        raise Unsupported("these formulas are for one λ: `derive` takes people's own strengths")
    if isinstance(population, str):
        return None if family_named(population) else _of_a_population(parse_population(population))
    if isinstance(population, Population):
        return _of_a_population(population)
    if isinstance(population, sympy.Expr | sympy.Poly | int):
        return _of_an_expression(sympy.sympify(population, strict=True).as_expr())
    raise InputError(
        f'give a population such as "beta(2, 5)", or its density as a SymPy polynomial, not {population!r}'
    )


def under(density: sympy.Poly | None, expression: Expression) -> Expression:
    """The expression with this density and its CDF for g and G, and with its integrals worked out."""
    if density is None:
        return expression
    cdf = density.integrate().as_expr()
    known = expression.replace(G, sympy.Lambda(r, cdf)).replace(g, sympy.Lambda(r, density.as_expr()))
    return known.replace(sympy.Integral, _integrated)


def _integrated(integrand: Expression, limits: Expression) -> Expression:
    variable, low, high = limits
    primitive = sympy.Poly(integrand, variable).integrate().as_expr()
    return primitive.subs(variable, high) - primitive.subs(variable, low)


def _of_a_population(population: Population) -> sympy.Poly:
    parts = population.parts
    shapes = [shape for a, b, _ in parts.betas for shape in (a, b)]
    weights = [weight for *_, weight in (*parts.blocks, *parts.betas)]
    is_one_piece = not parts.atoms and all(high - low == 1 for low, high, _ in parts.blocks)
    if not (is_one_piece and all(shape.is_whole for shape in shapes) and all(w.is_rational for w in weights)):
        raise Unsupported(f"{population} {_NO_POLYNOMIAL}")
    density = sum(_rational(weight) for _, _, weight in parts.blocks)
    for first, second, weight in parts.betas:
        a, b = _rational(first), _rational(second)
        _check_degree(a + b - 2)
        density += _rational(weight) * _normalised(sympy.Poly(r ** (a - 1) * (1 - r) ** (b - 1), r)).as_expr()
    return sympy.Poly(density, r)


def _of_an_expression(written: Expression) -> sympy.Poly:
    """The density that a polynomial gives. Its variable is its only symbol, or else r or x."""
    symbols = written.free_symbols
    variables = [symbol for symbol in symbols if len(symbols) == 1 or symbol.name in ("r", "x")]
    taken = {symbol.name for symbol in symbols - set(variables)} & {"z", "lam", "m", "t"}
    if symbols and (len(variables) != 1 or taken):
        raise InputError(f"write the density {written} in r or in x, with parameters other than z, lam, m and t")
    exact = written.xreplace({number: sympy.Rational(str(number)) for number in written.atoms(sympy.Float)})
    exact = exact.xreplace(dict.fromkeys(variables, r))
    if not exact.is_polynomial(r):
        raise Unsupported(f"the density {written} is no polynomial: `derive` takes histograms, atoms and mixtures")
    for power in exact.atoms(sympy.Pow):
        if power.base.has(r):
            _check_degree(power.exp)
    density = sympy.Poly(exact, r)
    _check_degree(density.degree())
    if density.is_zero or (not density.free_symbols_in_domain and _is_negative_somewhere(density)):
        raise InputError(f"{written} is no density: it is 0 throughout, or negative somewhere in [0, 1]")
    return _normalised(density)


def _is_negative_somewhere(density: sympy.Poly) -> bool:
    """Whether a polynomial is negative somewhere in (0, 1). It changes sign only at a root of odd multiplicity."""
    for factor, multiplicity in sympy.Poly(density, r, extension=True).sqf_list()[1]:
        at_the_ends = sum(factor.eval(end) == 0 for end in (0, 1))
        if multiplicity % 2 and factor.count_roots(0, 1) > at_the_ends:
            return True
    return bool(density.integrate().eval(1) < 0)


def _normalised(density: sympy.Poly) -> sympy.Poly:
    mass = density.integrate().eval(1)
    if mass == 0:
        raise InputError(f"{density.as_expr()} is no density: its integral over [0, 1] is 0")
    return sympy.Poly(density.as_expr() / mass, r)


def _check_degree(degree: int) -> None:
    if degree > MOST_DEGREE:
        raise InputError(f"a density of degree {degree} is past the limit of {MOST_DEGREE}")


def _rational(value: Real) -> sympy.Rational:
    return sympy.Rational(fraction(value.low))
