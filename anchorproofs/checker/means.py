"""The mean of a random tree, and the distance W1 between two laws."""

from contextlib import suppress
from fractions import Fraction

from .bands import Band, NoBand
from .case import Case, is_random
from .chain import Chain, generator_between
from .intervals import HALF, NOUGHT, ONE, ZERO, Interval
from .laws import are_independent, bracket, cells, core, grid, has_jumps, is_in_the_unit_interval, source_like, start_of
from .limits import METER, NoMethod, NotConfirmed
from .polynomials import Piecewise
from .trees import OWN, Tree, U, V, is_condition, operation, text
from .witnesses import function_with_slope


def mean(case: Case, tree: Tree) -> Interval:
    found: Interval = case.once(("mean", tree), lambda: _mean(case, tree))
    return found


def _mean(case: Case, tree: Tree) -> Interval:
    """The mean by the first method that applies. The last, a sum over cells of the sample space, applies to all."""
    METER.count(20)
    if not is_random(tree):
        return case.value(tree)
    source = core(tree)
    if is_condition(tree) and case.witnesses.has("ramp", case.scope + text(tree), case, source):
        width = case.witness("ramp", text(tree))
        if width <= 0:
            raise NotConfirmed("the width of a ramp must be positive")
        return Interval(mean(case, _ramp(tree, width, ZERO)).low, mean(case, _ramp(tree, width, ONE)).high)
    if source_like(case, source):
        with suppress(NoBand):
            return _of_one_source(case, tree, source)
    elif simpler := _by_simpler_means(case, tree):
        return simpler
    return sum((value * Interval.of(mass) for value, mass in cells(case, tree)), NOUGHT)


def _ramp(condition: Tree, width: Fraction, lift: Fraction) -> Tree:
    """A function that is at most the condition's indicator if `lift` is 0, and at least that if it is 1.

    For w > 0, med(0, d/w, 1) <= [d > 0] <= [d >= 0] <= med(0, d/w + 1, 1). And min and max rise with their operands.
    """
    name, *operands = condition
    if not is_random(condition):
        return condition
    if name in ("and", "or"):
        return ("min" if name == "and" else "max", *(_ramp(operand, width, lift) for operand in operands))
    gap = ("abs", ("-", *operands)) if name in ("==", "!=") else ("-", *operands)
    # The relation is now either d > 0 or d >= 0.
    d = ("neg", gap) if name in ("<", "<=", "==") else gap
    return ("med", ZERO, ("+", ("/", d, width), lift), ONE)


def _by_simpler_means(case: Case, tree: Tree) -> Interval | None:
    """The mean of a function of several sources, where linearity, independence or the order of two chains gives it."""
    match tree:
        case ("+" | "-" as sign, a, b):
            return mean(case, a) + mean(case, b) if sign == "+" else mean(case, a) - mean(case, b)
        case ("neg", a):
            return -mean(case, a)
        case ("/", a, b) if not is_random(b):
            return mean(case, a) / case.value(b)
        case ("*", a, b) if are_independent(a, b):
            return mean(case, a) * mean(case, b)
        case ("*", ("+" | "-" as sign, a, b), c) | ("*", c, ("+" | "-" as sign, a, b)):
            return mean(case, (sign, ("*", a, c), ("*", b, c)))
        case ("^", ("+" | "-", _, _) as a, 2):
            return mean(case, ("*", a, a))
        case ("abs", ("-", a, b)) if operation(a) == operation(b) == "X":
            return _gap_if_in_order(case, a, b)
        case ("abs", ("-", a, b)) if {a, b} & {U, V} and are_independent(a, b):
            return mean(case, ("SC", a if b in (U, V) else b))
    return None


def _gap_if_in_order(case: Case, a: Tree, b: Tree) -> Interval | None:
    """|E A - E B|, if A and B are outcomes of one chain from starts that are in order, and otherwise None.

    With the same people they stay in order, so this is E|A - B| and also W1(A, B). O is an outcome that starts from O.
    """
    runs = [tree for tree in (a, b) if operation(tree) == "X"]
    if not runs or any(operation(tree) not in ("O", "X") for tree in (a, b)) or a[-1] != b[-1]:
        return None
    if runs[0][1] != runs[-1][1] or any(is_random(run[2]) for run in runs):
        return None
    first, second = (case.value(tree[2]) if tree in runs else Interval(*case.chain(tree[1]).support) for tree in (a, b))
    if first.high > second.low and second.high > first.low:
        return None
    gap = mean(case, a) - mean(case, b)
    return gap.maximum(-gap).maximum(NOUGHT)


def _of_one_source(case: Case, tree: Tree, source: Tree) -> Interval:
    """The mean of a piecewise polynomial of one source. It raises `NoBand` where only `cells` will do."""
    band = case.band(tree, source)
    if not has_jumps(tree):
        return _of_a_continuous_function(case, band, text(_as_a_function(tree, source)), source_like(case, source))
    cdf = _exact_cdf(case, source)
    on_atoms = (case.value(tree, {source: Interval.of(x)}) * Interval.of(mass) for x, mass in cdf.jumps())
    return sum(on_atoms, _against_the_density(band, cdf))


def _as_a_function(tree: Tree, source: Tree) -> Tree:
    """The tree with _ for its source, which names the witnesses for that function."""
    if tree == source or not is_random(tree):
        return "_" if tree == source else tree
    return (tree[0], *(_as_a_function(operand, source) for operand in tree[1:]))


def _exact_cdf(case: Case, source: Tree) -> Piecewise:
    below, above = bracket(case, source)
    if below is not above or not is_in_the_unit_interval((below, above)):
        raise NoBand("the law is not known exactly")
    return below


def _against_the_density(f: Band, cdf: Piecewise) -> Interval:
    return Interval.around((side * cdf.derivative()).integral() for side in (f.low, f.high))


def _of_a_continuous_function(case: Case, f: Band, subject: str, source: Tree) -> Interval:
    """E f(source). Since E f(X(t, A)) = E (K^t f)(A), the mean of a chain becomes a mean of its start."""
    if not is_random(source):
        start = case.value(source)
        if start.low < 0 or start.high > 1:
            raise NotConfirmed("the start of a chain may be outside [0, 1]")
        return f.over(start)
    if source[0] == "O" and (_is_in_a_box(case, source[1]) or not case.chain(source[1]).stationary_atoms):
        return _stationary_mean(case, f, f"{subject} of {text(source)}", source[1])
    is_one_round = source[0] == "X" and source[1] == 1 and not is_random(source[2]) and case.value(source[2]).is_exact
    if source[0] == "X" and not is_one_round:
        chain, rounds = case.chain(source[3]), case.count(source[1])
        subject = f"{subject} after {rounds} rounds at {text(source[3])}"
        later = case.once(("iterates", subject), lambda: _iterated(case, chain, f, rounds, subject))
        return _of_a_continuous_function(case, later, subject, start_of(source))
    cdf = _exact_cdf(case, source)
    on_atoms = (f.over(Interval.of(x)) * Interval.of(mass) for x, mass in cdf.jumps())
    return sum(on_atoms, _against_the_density(f, cdf))


def _is_in_a_box(case: Case, strength: Tree) -> bool:
    return strength != OWN and not case.strength(strength).is_exact


def _stationary_mean(case: Case, f: Band, subject: str, strength: Tree) -> Interval:
    """For any continuous h, Qh has the stationary mean 0. So E f(O) lies within the range of f + Qh on the support.

    If the population is symmetric, so is O, and the mean also lies within the range of (f(x) + f(1 - x))/2.
    """
    if _is_in_a_box(case, strength):
        lam = case.strength(strength)
        chain = case.chain((lam.low + lam.high) / 2)
        h = function_with_slope(case.witness("slope", subject, chain, f))
        change = Band(*generator_between(case.population, lam, case.people, h))
    else:
        chain = case.chain(strength)
        exact = chain.generator(function_with_slope(case.witness("slope", subject, chain, f)))
        change = Band(exact, exact)
    bands = [f + change]
    if case.population.is_in("symmetric"):
        bands.append(Band(*((side + side.along(ONE, -ONE)) * Piecewise.of(HALF) for side in (f.low, f.high))))
    ranges = [band.over(Interval(*chain.support)) for band in bands]
    return Interval(max(one.low for one in ranges), min(one.high for one in ranges))


def _iterated(case: Case, chain: Chain, f: Band, rounds: int, subject: str) -> Band:
    """K^t f, from any continuous g_0, ..., g_t.

    K keeps bounds by constants. So K^t f - g_t lies within the range of f - g_0 plus those of each K g_i - g_(i+1).
    """
    slopes = case.witness("iterates", subject, chain, f, rounds)
    if len(slopes) not in (0, rounds + 1):
        raise NotConfirmed("there must be one iterate more than there are rounds")
    g = function_with_slope(slopes[0]) if slopes else f.low.derivative().antiderivative()
    error = Interval((f.low - g).range().low, (f.high - g).range().high)
    for time in range(rounds):
        exact = chain.backward(g)
        g = function_with_slope(slopes[time + 1]) if slopes else exact
        error += (exact - g).range()
    return Band(g, g) + Band.of(error)


def wasserstein(case: Case, a: Tree, b: Tree) -> Interval:
    """W1 is the area where A's CDF is above B's, plus the area where it is below. Each is monotone in both CDFs."""
    if gap := _gap_if_in_order(case, a, b):
        return gap
    (most_a, least_a), (most_b, least_b) = bracket(case, a), bracket(case, b)
    if not all(map(is_in_the_unit_interval, ((most_a, least_a), (most_b, least_b)))):
        raise NoMethod("W1 is taken only of variables in [0, 1]")
    least = _positive_area(case, least_a - most_b) + _positive_area(case, least_b - most_a)
    most = _positive_area(case, most_a - least_b) + _positive_area(case, most_b - least_a)
    return Interval(least.low, most.high)


def _positive_area(case: Case, f: Piecewise) -> Interval:
    """The integral of max(f, 0) over [0, 1].

    On a cell, its mean is at least the positive part of the mean of f, and at most the mean of the positive parts of
    f's Bernstein coefficients.
    """
    area = NOUGHT
    for a, b, piece in f.cut_at_roots(grid(case, 2) if f.degree > 1 else ()):
        found = piece.bernstein(a, b)
        sums = (max(sum(found, ZERO), ZERO), sum((c for c in found if c > 0), ZERO))
        area += Interval.around(total * (b - a) / len(found) for total in sums)
    return area
