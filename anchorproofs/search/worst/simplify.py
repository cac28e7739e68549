"""The plainest case that still has a property: few atoms, and small fractions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count, pairwise

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.trees import Tree
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import SYMMETRIC
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers import elementary
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.search.cases.parameters import Parameter, Parameters
from anchorproofs.search.cases.placement import all_fitted, fitted
from anchorproofs.search.cases.reshaping import piece_counts, scaled_to_lam_min, symmetrised, with_bliss
from anchorproofs.search.cases.scales import COUNT, LENGTH, WEIGHT, VariableScale, decimal
from anchorproofs.search.cases.trees import plainer_trees, with_a_point_moved
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs

_PLAINEST = ("atoms(0: 1)", "atoms(0: 1, 1: 1)", "atoms(0: 2, 1: 1)", "uniform", "atoms(0: 1, 1/2: 1, 1: 1)")
_FEWEST_TRIES, _MOST_TRIES = 50, 1_000
_DENOMINATORS = (1, 2, 3, 4, 5, 10, 20, 50, 100, 1_000, 10_000, 10**6)


def complexity(case: Case) -> tuple[int, int]:
    """The number of atoms and other pieces, and then the length of the text."""
    return sum(atoms + 3 * blocks + 4 * betas for atoms, blocks, betas in piece_counts(case)), len(str(case))


def simplified(domain: Domain, case: Case, keeps: Callable[[Case], bool], budget: float) -> Case:
    """Take every simpler neighbour that `keeps` accepts, for as long as the budget lasts."""
    tried, until = {str(case)}, METER.spent + budget

    def is_spent() -> bool:
        return METER.left < 1 or len(tried) > _MOST_TRIES or (len(tried) > _FEWEST_TRIES and METER.spent > until)

    def first_kept(candidates: Iterator[Case | None]) -> Case | None:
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
        case = first_kept(with_fewer_digits(domain, case)) or case
        while smaller := first_kept(_simpler_than(case, fewer_pieces(domain, case))):
            case = smaller
        case = first_kept(with_fewer_digits(domain, case)) or case
        for tied in (True, False):
            # A plainer value may drop an atom, so the numbers are counted afresh after each.
            for index in count():
                parameters = Parameters(domain, case, tied=tied)
                if index >= len(parameters.free):
                    break
                case = first_kept(_with_a_plainer_value(parameters, index)) or case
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
        guessed = guess(candidate)
        level = max(level, guessed)
        return guessed >= level - 1e-12 - 1e-7 * abs(level)

    with METER.limited(4 * budget):
        plain = simplified(domain, case, keeps, budget)
    best = plain if score(plain) >= score(case) - 1e-12 - 1e-6 * abs(score(case)) else case
    exact = _with_a_square_root(domain, plain)
    return max(exact, best, key=score) if exact and guess(exact) >= level - 1e-12 else best


def _with_a_square_root(domain: Domain, case: Case) -> Case | None:
    """The case with one number replaced by a quadratic irrational close to it, where an optimum may be exact."""
    parameters = Parameters(domain, case)
    long = [i for i, number in enumerate(parameters.free) if number.value.is_rational and number.value.low.q >= 50]
    # One exact number is of no use among others that are only near their best. A tree has only rational ones.
    if len(long) != 1 or complexity(case)[0] > 4 or domain.is_on_a_tree:
        return None
    root = _quadratic_near(parameters.free[long[0]].value)
    return None if root is None else parameters.with_value(long[0], root)


def _quadratic_near(number: Real) -> Real | None:
    """A root of a quadratic with small whole coefficients, if one is close to the number."""
    import mpmath

    value, tolerance = float(number), 2e-3 if number.low.q < 10**4 else 1e-4
    coefficients = mpmath.findpoly(value, 2, maxcoeff=12, tol=tolerance) if value > tolerance else None
    match coefficients:
        case [a, b, c] if b**2 > 4 * a * c:
            roots: list[Real] = [(elementary.sqrt(Real.of(b**2 - 4 * a * c)) * sign - b) / (2 * a) for sign in (1, -1)]
            return min(roots, key=lambda root: abs(float(root) - value))
    return None


def with_fewer_digits(domain: Domain, case: Case) -> Iterator[Case]:
    """The case with all its numbers rounded at once, most roughly first."""
    parameters = Parameters(domain, case)
    rounded = [[_rounded(parameter, most) for parameter in parameters.free] for most in _DENOMINATORS[:6]]
    rounded += [[_shortened(parameter, digits) for parameter in parameters.free] for digits in range(1, 8)]
    return _simpler_than(case, map(parameters.with_values, rounded))


def _simpler_than(case: Case, candidates: Iterator[Case | None]) -> Iterator[Case]:
    return (candidate for candidate in candidates if candidate and complexity(candidate) < complexity(case))


def _rounded(parameter: Parameter, denominator: int) -> Real:
    return Real.of(Fraction(round(fraction(parameter.value.middle) * denominator), denominator))


def _shortened(parameter: Parameter, digits: int) -> Real:
    """The value with so many digits of its distance from 0, 1/2 or 1, so that what is tiny or narrow stays so."""
    near = Real.of(fraction(parameter.value.middle).limit_denominator(2))
    return near + decimal(float(parameter.value - near), digits)


def _with_a_plainer_value(parameters: Parameters, index: int) -> Iterator[Case]:
    for value in _plainer_values(parameters.free[index]):
        moved = parameters.with_value(index, value)
        # A plainer value may make an assumption push another variable to a long one.
        if moved and len(str(moved.values)) <= len(str(parameters.case.values)) + 2:
            yield moved


def _plainer_values(parameter: Parameter) -> Iterator[Real]:
    """Values near a number's own that are shorter to write, plainest first."""
    value = fraction(parameter.value.middle)
    if parameter.scale is COUNT:
        fewer = {0, 1, 2, *(int(value) - max(int(value) >> k, 1) for k in range(1, 8))}
        yield from (Real.of(t) for t in sorted(fewer) if 0 <= t < value)
        return
    if (isinstance(parameter.scale, VariableScale) or parameter.scale is LENGTH) and abs(value) > 1:
        size = int(abs(value))
        smaller = {0, 1, 2, 3, 5, *(size // 10**k * 10**k for k in range(len(str(size))))}
        yield from (Real.of(k if value > 0 else -k) for k in sorted(smaller) if k < abs(value))
    options = [Fraction(0), Fraction(1), Fraction(1, 2)]
    options += [value.limit_denominator(most) for most in _DENOMINATORS if most < value.denominator]
    # Just beside a simple number, the nearest plain fraction is that number, and a power of ten serves better.
    near = value.limit_denominator(4)
    side = 1 if value > near else -1
    options += [near + Fraction(side, 10**k) for k in range(1, 10) if abs(value - near) * 10**k < 3 and near != value]
    if 0 < value < Fraction(1, 1_000):
        options.append(Fraction(1, round(1 / value)))
    plain = {option for option in options if option.denominator < value.denominator or option == 0} - {value}
    yield from map(Real.of, sorted(plain, key=lambda option: (option.denominator, option)))


def fewer_pieces(domain: Domain, case: Case) -> Iterator[Case | None]:
    """The case with one law replaced by a plainer one, or with one piece dropped. None stands for a failed try."""
    if isinstance(case.population, Tree):
        yield from all_fitted(domain, filter(None, plainer_trees(case) if domain.family else ()))
        inside = [name for name in domain.free if name in case.points and case.points[name].end]
        yield from all_fitted(domain, (moved for name in inside for moved in with_a_point_moved(case, name)))
    elif case.population and domain.family:
        old = case.population
        for population in _plainer_groups(old) if isinstance(old, Grouped) else _plainer_laws(old):
            if domain.family in SYMMETRIC:
                population = symmetrised(population)
            if belongs(population, domain.family):
                yield fitted(domain, replace(case, population=population))
    for name, old in case.laws.items():
        if name in domain.free:
            yield from (fitted(domain, replace(case, laws={**case.laws, name: law})) for law in _plainer_laws(old))
    parameters = Parameters(domain, case)
    lightest = sorted(range(len(parameters.free)), key=lambda index: parameters.free[index].value.middle)
    yield from (parameters.with_value(i, Real.of(0)) for i in lightest if parameters.free[i].scale is WEIGHT)


def _plainer_groups(population: Grouped) -> Iterator[Population]:
    """The population with fewer strengths, with plainer bliss points, with lam_min at 0, or stretched to [0, 1]."""
    groups = population.groups
    for lam in (fmpq(0), *(group.lam for group in groups)):
        yield populations.grouped([(population.marginal, 1, lam)])
    for law in _plainer_laws(population.marginal):
        yield populations.grouped((law, group.weight, group.lam) for group in groups)
    # Two neighbouring strengths become the heavier one.
    for pair in pairwise(groups):
        heavier = max(pair, key=lambda group: group.weight.middle).lam
        yield populations.grouped((g.bliss, g.weight, heavier if g in pair else g.lam) for g in groups)
    for changed in groups:
        for law in _plainer_laws(changed.bliss):
            yield populations.grouped((law if g is changed else g.bliss, g.weight, g.lam) for g in groups)
    yield scaled_to_lam_min(population, fmpq(0))
    if population.is_discrete and len(population.parts.atoms) > 1:
        yield with_bliss(population, partial(_stretched, *population.support))


def _stretched(low: fmpq, high: fmpq, population: Population) -> Population:
    return populations.atoms(((x - low) / (high - low), w) for x, w in population.parts.atoms)


def _plainer_laws(population: Population) -> Iterator[Population]:
    """The plainest laws of all, and then this one with atoms for its blocks, with two atoms merged, or stretched."""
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
