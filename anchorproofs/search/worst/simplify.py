"""The plainest case that still has a property: few atoms, and small fractions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import SYMMETRIC
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers import elementary
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.search.cases.parameters import Kind, Parameter, Parameters, decimal
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.cases.regrouping import extremes, pieces, with_bliss, with_strength
from anchorproofs.search.cases.symmetry import symmetrised
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs

_PLAINEST = ("atoms(0: 1)", "atoms(0: 1, 1: 1)", "atoms(0: 2, 1: 1)", "uniform", "atoms(0: 1, 1/2: 1, 1: 1)")
_FEWEST_TRIES, _MOST_TRIES = 50, 1_000
_DENOMINATORS = (1, 2, 3, 4, 5, 10, 20, 50, 100, 1_000, 10_000, 10**6)


def complexity(case: Case) -> tuple[int, int]:
    """The number of atoms and other pieces, and then the length of the text."""
    laws = [pieces(law) for law in (case.population, *case.laws.values()) if law]
    return sum(len(p.atoms) + 3 * len(p.blocks) + 4 * len(p.betas) for p in laws), len(str(case))


def simplified(domain: Domain, case: Case, keeps: Callable[[Case], bool], budget: float) -> Case:
    """Take every simpler neighbour that `keeps` accepts, for as long as the budget lasts."""
    tried, until = {str(case)}, METER.spent + budget

    def is_spent() -> bool:
        return METER.left < 1 or len(tried) > _MOST_TRIES or (len(tried) > _FEWEST_TRIES and METER.spent > until)

    def accepted(candidates: Iterator[Case | None]) -> Case | None:
        for candidate in candidates:
            if is_spent():
                break
            if candidate and str(candidate) not in tried:
                tried.add(str(candidate))
                if keeps(candidate):
                    return candidate
        return None

    for _ in range(3):
        start = case
        case = accepted(with_fewer_digits(domain, case)) or case
        while smaller := accepted(c for c in fewer_pieces(domain, case) if c and complexity(c) < complexity(case)):
            case = smaller
        case = accepted(with_fewer_digits(domain, case)) or case
        for tied in (True, False):
            index = 0
            while index < len((parameters := Parameters(domain, case, tied=tied)).free):
                moves = (parameters.with_value(index, value) for value in _plainer(parameters.free[index]))
                case = accepted(move for move in moves if move and _is_no_harder(move, case)) or case
                index += 1
        if case is start:
            break
    return case


def plainest_best(
    domain: Domain, case: Case, guess: Callable[[Case], float], score: Callable[[Case], float], budget: float
) -> Case:
    """The plainest case that scores as well as this one. It is often exactly extremal."""
    level = guess(case)

    def keeps(candidate: Case) -> bool:
        nonlocal level
        found = guess(candidate)
        level = max(level, found)
        return found >= level - 1e-12 - 1e-7 * abs(level)

    with METER.limited(4 * budget):
        plain = simplified(domain, case, keeps, budget)
    best = plain if score(plain) >= score(case) - 1e-12 - 1e-6 * abs(score(case)) else case
    roots = (root for root in _with_square_roots(domain, plain) if guess(root) >= level - 1e-12)
    return max([*roots, best], key=score)


def _with_square_roots(domain: Domain, case: Case) -> Iterator[Case]:
    """The case with one number replaced by a quadratic irrational close to it, where an optimum may be exact."""
    parameters = Parameters(domain, case)
    long = [(i, one) for i, one in enumerate(parameters.free) if one.value.is_rational and one.value.low.q >= 50]
    # One exact number is of no use among others that are only near their best.
    for index, parameter in long if len(long) == 1 and complexity(case)[0] <= 4 else ():
        import mpmath

        value = float(parameter.value)
        tolerance = 2e-3 if parameter.value.low.q < 10**4 else 1e-4
        found = mpmath.findpoly(value, 2, maxcoeff=12, tol=tolerance) if value > tolerance else None
        if found and len(found) == 3 and (discriminant := found[1] ** 2 - 4 * found[0] * found[2]) > 0:
            roots = [(elementary.sqrt(Real.of(discriminant)) * sign - found[1]) / (2 * found[0]) for sign in (1, -1)]
            if moved := parameters.with_value(index, min(roots, key=lambda root: abs(float(root) - value))):
                yield moved


def with_fewer_digits(domain: Domain, case: Case) -> Iterator[Case]:
    """The case with all its numbers rounded at once, most roughly first."""
    parameters = Parameters(domain, case)
    rounded = [[_rounded(one, scale) for one in parameters.free] for scale in _DENOMINATORS[:6]]
    rounded += [[_shortened(one, digits) for one in parameters.free] for digits in range(1, 8)]
    return (one for one in map(parameters.with_values, rounded) if one and complexity(one) < complexity(case))


def _rounded(parameter: Parameter, scale: int) -> Real:
    return Real.of(Fraction(round(fraction(parameter.value.middle) * scale), scale))


def _shortened(parameter: Parameter, digits: int) -> Real:
    """The value with so many digits of its distance from 0, 1/2 or 1, so that what is tiny or narrow stays so."""
    near = Real.of(fraction(parameter.value.middle).limit_denominator(2))
    return near + decimal(float(parameter.value - near), digits)


def _is_no_harder(candidate: Case, case: Case) -> bool:
    """A plainer value may make an assumption push another variable to a long one."""
    return len(str(candidate.values)) <= len(str(case.values)) + 2


def _plainer(parameter: Parameter) -> Iterator[Real]:
    value = fraction(parameter.value.middle)
    if parameter.kind is Kind.COUNT:
        fewer = {0, 1, 2, *(int(value) - max(int(value) >> k, 1) for k in range(1, 8))}
        yield from (Real.of(t) for t in sorted(fewer) if 0 <= t < value)
        return
    if parameter.kind is Kind.REAL and abs(value) > 1:
        size = int(abs(value))
        smaller = {0, 1, 2, 3, 5, *(size // 10**k * 10**k for k in range(len(str(size))))}
        yield from (Real.of(k if value > 0 else -k) for k in sorted(smaller) if k < abs(value))
    options = [Fraction(0), Fraction(1), Fraction(1, 2)][: value.denominator - 1 + (value > 0)]
    options += [value.limit_denominator(most) for most in _DENOMINATORS if most < value.denominator]
    # Just beside a simple number, the nearest plain fraction is that number, and a power of ten serves better.
    near = value.limit_denominator(4)
    side = 1 if value > near else -1
    options += [near + Fraction(side, 10**k) for k in range(1, 10) if abs(value - near) * 10**k < 3 and near != value]
    options += [Fraction(1, round(1 / value))] if 0 < value < Fraction(1, 1_000) else []
    plain = {option for option in options if option.denominator < value.denominator or option == 0 != value}
    yield from map(Real.of, sorted(plain, key=lambda option: (option.denominator, option)))


def fewer_pieces(domain: Domain, case: Case) -> Iterator[Case | None]:
    if case.population and domain.family:
        found = case.population
        for population in _regrouped(found) if isinstance(found, Grouped) else _replacements(found):
            population = symmetrised(population) if domain.family in SYMMETRIC else population
            if belongs(population, domain.family):
                yield settled(domain, replace(case, population=population), nearest=True)
    for name in (name for name in case.laws if name in domain.free):
        for law in _replacements(case.laws[name]):
            yield settled(domain, replace(case, laws={**case.laws, name: law}), nearest=True)
    parameters = Parameters(domain, case)
    lightest = sorted(range(len(parameters.free)), key=lambda index: parameters.free[index].value.middle)
    yield from (parameters.with_value(i, Real.of(0)) for i in lightest if parameters.free[i].kind is Kind.WEIGHT)


def _regrouped(population: Grouped) -> Iterator[Population]:
    """Fewer strengths, plainer bliss points for everyone or for one group, and the whole at its full stretch."""
    groups, least = population.groups, extremes(population)[0]
    for lam in (fmpq(0), *(group.lam for group in groups)):
        yield populations.grouped([(population.marginal, 1, lam)])
    for law in _replacements(population.marginal):
        yield populations.grouped((law, group.weight, group.lam) for group in groups)
    # Two neighbouring strengths become the heavier one.
    for pair in pairwise(groups):
        heavier = max(pair, key=lambda group: group.weight.middle).lam
        yield populations.grouped((one.bliss, one.weight, heavier if one in pair else one.lam) for one in groups)
    for group in groups:
        for law in _replacements(group.bliss):
            yield populations.grouped((law if one is group else one.bliss, one.weight, one.lam) for one in groups)
    # Scaling every 1 - lam by one factor keeps theta, and the ratio of any two.
    yield with_strength(population, lambda lam: 1 - (1 - lam) / (1 - least))
    if population.is_discrete and len(population.parts.atoms) > 1:
        yield with_bliss(population, partial(_stretched, *population.support))


def _stretched(low: fmpq, high: fmpq, population: Population) -> Population:
    return populations.atoms(((x - low) / (high - low), w) for x, w in population.parts.atoms)


def _replacements(population: Population) -> Iterator[Population]:
    yield from map(parse_population, _PLAINEST)
    parts = population.parts
    points = sorted([*parts.atoms, *(((low + high) / 2, w) for low, high, w in parts.blocks)], key=lambda p: p[0])
    if parts.blocks and not parts.betas:
        yield populations.atoms(points)
    if population.is_discrete:
        # Two neighbours become one, the closest first.
        for i in sorted(range(len(points) - 1), key=lambda i: points[i + 1][0] - points[i][0])[:2]:
            heavier = max(points[i : i + 2], key=lambda point: point[1].middle)[0]
            yield populations.atoms((heavier if j in (i, i + 1) else x, w) for j, (x, w) in enumerate(points))
        low, high = population.support
        if low < high:
            yield _stretched(low, high, population)
    elif parts.betas:
        yield parse_population("atoms(1: 1)")
        yield populations.histogram([2, 1])
