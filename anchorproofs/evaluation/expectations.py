"""E[tree], by the first route that applies. A tree that reads a person's strength is first split by their group.

1. Enumeration, if every source is discrete and the cases are few.
2. Integration over the participants, if no run is longer than one round.
3. A function of one source, averaged by that source's engine.
4. Linearity, after the order of coupled chains has resolved what it can.
5. Boxes, which always apply to a few draws and are wide.

The first two, and the last, start from the update rule. The others rest on the chain's kernel and its coupling, and
`Engine.chain` refuses them under any other rule. A rule of one's own has its own means of one source, and keeps
order only where its slopes show it.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial, reduce

from flint import fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.forward import law_after
from anchorproofs.bounds.integrated import mean_slopes
from anchorproofs.bounds.observable import Observable, majorant
from anchorproofs.bounds.scheduled_laws import cdf_of_a_run
from anchorproofs.chains.laws import Law
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.chains.schedule import Schedule
from anchorproofs.errors import Undefined, UnknownNode, Unsupported
from anchorproofs.evaluation.cells import Integration, NotPolynomial
from anchorproofs.evaluation.curves import may_jump, observable
from anchorproofs.evaluation.engine import ON_REQUEST, THOROUGH, Engine
from anchorproofs.evaluation.enumeration import enumerated
from anchorproofs.evaluation.lowered import (
    Draw,
    Foreign,
    Free,
    Known,
    Mapped,
    Outcome,
    Points,
    Run,
    Source,
    Stationary,
    Strength,
    digest,
    key,
    origins,
    plainest,
    replaced,
    runs,
    sources,
    squared_distance,
)
from anchorproofs.evaluation.people import as_a_run, by_group, by_middle_pair, one_round_expanded
from anchorproofs.evaluation.schedules import restarted
from anchorproofs.evaluation.under import carried, renamed, taken_inside
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Node
from anchorproofs.language.core.variables import POINT_RANGE
from anchorproofs.language.core.walks import map_children
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import UNIT, Real, holds, hull, rational, to_float, total

_MOST_VARIABLES, _WORK_OF_A_RAMP = 4, 2_000
_ROUGH = Effort(1e-2, 1_500)
_STEEP_WIDTH, _ROUGH_WIDTH = fmpq(1, 10**5), fmpq(1, 500)


def mean(tree: Node, engine: Engine) -> Real:
    name = digest(key(tree))
    if name not in engine.means:
        METER.add(0.15)
        engine.means[name] = _mean(tree, engine).named(name)
    return engine.means[name]


def _mean(tree: Node, engine: Engine) -> Real:
    variables = list(sources(tree).values())
    if not variables:
        return Points(engine, {}).fold(tree)
    if inside := taken_inside((tree,), engine):
        (moved,), inner = inside
        return carried(mean(moved, inner), inner, engine)
    if branches := by_group(tree):
        if with_a_run := as_a_run(tree, engine.rule):
            return mean(with_a_run, engine)
        return total(mean(branch, engine) * weight for branch, weight in branches)
    if (square := _recentred(tree, engine)) is not None:
        return square
    only = variables[0] if len(variables) == 1 else None
    if only and plainest(only) is not only:
        return mean(replaced(tree, {only.key: plainest(only)}), engine)
    if sum(isinstance(source, Stationary) for source in origins(tree).values()) > 1:
        return _by_linearity(tree, engine, "stationary outcomes at two strengths have no joint law")
    is_long_run = isinstance(only, Run) and only.t > 1 and not may_jump(tree, engine)
    if law := enumerated(tree, engine, engine.effort.work // (8 if is_long_run else 1)):
        return total(value * chance for value, chance in law)
    with defined_throughout():
        return _over_the_interval(tree, only, engine)


def _recentred(tree: Node, engine: Engine) -> Real | None:
    """E(A - m)^2 for a roughly enclosed m. Expanded around its middle, the doubt is multiplied by E A - m alone."""
    match tree:
        case Arithmetic("^", (Arithmetic("-", (body, Known(m))), Known(power))) if power == Real.of(2):
            if m.width * 100 > rational(engine.effort.tolerance) and m.exact is None:
                middle = Real.of(m.middle)
                square = mean(squared_distance(body, middle), engine)
                return square - 2 * (m - middle) * (mean(body, engine) - middle) + (m - middle) ** 2
    return None


@contextmanager
def defined_throughout() -> Iterator[None]:
    """Some routes read all of [0, 1], with or without mass. A mean may exist despite a gap there, so it is refused."""
    try:
        yield
    except Undefined as error:
        raise Unsupported(f"a random quantity has no value on a part of [0, 1]: {error}") from None


def _over_the_interval(tree: Node, only: Source | None, engine: Engine) -> Real:
    """E[tree] by the routes that read the tree on all of [0, 1]. `only` is its source, if it has just one."""
    # A run beside its own start, as in a covariance. One round of two people from a draw is left to the update rule.
    is_long = any(run.t > 1 or isinstance(run.start, Stationary) or engine.rule.people > 2 for run in runs(tree))
    if is_long and not only and engine.rule.is_median:
        for past in _pasts(tree):
            with suppress(NotPolynomial):
                return mean(given_the_starts(tree, engine, past), engine)
    # Integrating over a random start as well is slow, and only a function with jumps gains by it.
    if not (isinstance(only, Run) and sources(only.start) and not may_jump(tree, engine)):
        with suppress(NotPolynomial):
            return _integrated(tree, engine, rough=False)
    if only:
        return _of_source(observable(tree, only, engine), _name_of_function(tree, only), only, engine)
    ordered = _ordered(tree, engine)
    if key(ordered) != key(tree):
        return mean(ordered, engine)
    refusal = "a nonlinear function of these chains cannot be enclosed for this population"
    if not is_linear(tree):
        if branches := by_middle_pair(tree, engine):
            return total(mean(branch, engine) * weight for branch, weight in branches)
        with suppress(NotPolynomial):
            return _integrated(tree, engine, rough=True)
    if engine.rule.people > 2:
        refusal += f" with {engine.rule.people} people"
    result = _by_linearity(tree, engine, refusal)
    return result if result.exact is not None else _with_slopes(result, tree, engine)


def _pasts(tree: Node) -> Iterator[int]:
    """The rounds that are worth conditioning on: none, if there is one start, and those of all but the longest runs."""
    if len(origins(tree)) == 1:
        yield 0
    times = sorted({run.t for run in runs(tree)})
    if len(times) > 1 and not is_linear(tree) and not any(runs(run.start) for run in runs(tree)):
        yield times[-2]


def given_the_starts(node: Node, engine: Engine, past: int = 0) -> Node:
    """The mean of a tree, given the starts and the `past` rounds: f(X(past + t, A)) becomes K^t f(X(past, A)).

    The tree must be linear in functions of single longer chains. The participants of their later rounds are independent
    of those before, of the starts, and of every source that is not a chain.
    """

    def goes_on(part: Node) -> bool:
        return any(run.t > past for run in runs(part))

    if not goes_on(node):
        return node
    if len(sources(node)) == 1 and not may_jump(node, engine):
        (run,) = runs(node)
        rest = restarted(run, past) if past else run
        return _iterated(observable(node, run, engine).curve, _name_of_function(node, run), rest, engine)
    if not isinstance(node, Arithmetic) or node.op == "^":
        raise NotPolynomial
    if (node.op == "*" and all(map(goes_on, node.args))) or (node.op == "/" and goes_on(node.args[1])):
        raise NotPolynomial
    return map_children(node, lambda arg: given_the_starts(arg, engine, past))


def _name_of_function(tree: Node, source: Source) -> str:
    """A key for the tree as a function of that source."""
    return key(replaced(tree, {source.key: Free()}))


def _with_slopes(result: Real, tree: Node, engine: Engine) -> Real:
    """The gap between two coupled chains soon falls below what a difference of means can see. Slopes see it."""
    match tree:
        case Arithmetic("-", (Run(t, Known(y), lam), Run(s, Known(x), other))) if (t, lam) == (s, other):
            if not isinstance(lam, OwnRule):
                return engine.narrowed(result, lambda: engine.slopes(lam).between(t, x, y))
            if lam.keeps_order:
                # Each round multiplies the gap by a mean of its slopes between the two chains.
                return engine.narrowed(result, lambda: mean_slopes(lam) ** t * (y - x))
    return result


def _integrated(tree: Node, engine: Engine, rough: bool) -> Real:
    """Integrate the draws out. One other source may remain, if it is independent of them."""
    had_runs, tree = {run.key for run in runs(tree)}, one_round_expanded(tree, engine)
    variables = sources(tree)
    if any(isinstance(source, Strength) for source in variables.values()):
        # The kernel is quicker than one integral for every two groups, so this is the last resort.
        if not rough or runs(tree):
            raise NotPolynomial
        return mean(tree, engine)
    draws = [source for source in variables.values() if isinstance(source, Draw)]
    others = [source for source in variables.values() if not isinstance(source, Draw)]
    if not draws or len(others) > 1 or len(variables) > _MOST_VARIABLES:
        raise NotPolynomial
    if not others:
        return Integration(tree, draws, None, engine, rough).mean()
    (outer,) = others
    if isinstance(outer, Run) and (origins(outer).keys() & variables.keys() or had_runs != {outer.key}):
        raise NotPolynomial
    curve = Integration(tree, draws, outer, engine, rough).curve()

    def at_point(x: fmpq) -> Real:
        return mean(replaced(tree, {outer.key: Known(Real.of(x))}), engine)

    function = Observable(curve, at_point if may_jump(tree, engine) or rough else None)
    return _of_source(function, _name_of_function(tree, outer), outer, engine)


def _of_source(function: Observable, name: str, source: Source, engine: Engine) -> Real:
    """The mean of a function of one source. `name` is a key for the function."""
    if isinstance(source, Draw):
        return function.mean(source.law)
    if isinstance(source, Foreign):
        result = _of_foreign(function, renamed(name, engine), source)
        # It may hold names of both populations, so it keeps none.
        return Real(result.low, result.high, result.irrational)
    if isinstance(source, Outcome) and isinstance(source.lam, OwnRule):
        return _under_a_rule(function, name, source, source.lam, engine)
    if function.at_point is None and engine.effort.work >= THOROUGH and not function.curve.is_rational:
        fixed, errors = function.curve.centred()
        most = max(errors)
        # Doubt that is mostly where the chain seldom goes counts by its mean, and not by its greatest value.
        if 4 * most > rational(engine.effort.tolerance) and most > 8 * min(errors):
            shape = Observable(majorant(fixed.breaks, [error / most for error in errors]))
            doubt = most * _of_source(shape, f"doubt in {name}", source, engine.at(_ROUGH)).high
            return _of_source(Observable(fixed), f"centre of {name}", source, engine).widened(doubt)
    if isinstance(source, Stationary):
        if function.is_a_step_function and engine.effort.work >= THOROUGH:
            return _of_steps(function, source, engine)
        return engine.stationary_mean(function, source.lam)
    if not isinstance(source, Run):
        raise UnknownNode(source)
    if function.at_point is None:
        return _after(function.curve, name, source, engine)
    start = start_law(source.start)
    law = start and law_after(start, source.t, engine.chain(source.lam), engine.effort)
    if law:
        return function.mean(law)
    # Each strength of a schedule moves a steep ramp to new places. A mesh follows it slowly, and only among densities.
    may_follow = engine.functionals.population.is_continuous and source.t * _WORK_OF_A_RAMP <= engine.effort.work
    if start and function.is_a_step_function and isinstance(source.lam, Schedule) and not may_follow:
        cdf = cdf_of_a_run(start.cdf, source.t, engine.chain(source.lam), engine.effort)
        return function.mean_by_parts(cdf.curve(), _reach(engine))
    below, above = function.envelopes(_reach(engine))
    low, high = _after(below, f"under {name}", source, engine), _after(above, f"over {name}", source, engine)
    enclosure = engine.squeezed(low, high)
    if start and function.is_a_step_function and enclosure.width > _STEEP_WIDTH:
        cdf = cdf_of_a_run(start.cdf, source.t, engine.chain(source.lam), engine.effort)
        # A mesh may fail to follow a steep ramp. Chains on a grid are never far off.
        return engine.narrowed(function.mean_by_parts(cdf.curve(), _reach(engine)), lambda: enclosure)
    return enclosure


def _under_a_rule(function: Observable, name: str, outcome: Outcome, rule: OwnRule, engine: Engine) -> Real:
    means = engine.under_rule(rule)
    if isinstance(outcome, Stationary):
        return means.stationary_mean(function)
    if function.at_point is None:
        return _after(function.curve, name, outcome, engine)
    if (start := start_law(outcome.start)) and (after := means.after(function, outcome.t)):
        return Observable(after).mean(start)
    below, above = function.envelopes(means.reach)
    low, high = _after(below, f"under {name}", outcome, engine), _after(above, f"over {name}", outcome, engine)
    return engine.squeezed(low, high)


def _of_foreign(function: Observable, name: str, source: Foreign) -> Real:
    """The mean of a function of this population, such as SC, at a variable under another."""
    tree, engine = source.tree, source.engine
    if isinstance(tree, Outcome):
        return _of_source(function, name, tree, engine)
    if law := source.law():
        return function.mean(law)
    sides = enumerate(function.envelopes(_reach(engine)))
    return engine.squeezed(*(mean(Mapped(f"envelope {k} of {name}", (tree,), curve), engine) for k, curve in sides))


def _of_steps(steps: Observable, source: Stationary, engine: Engine) -> Real:
    """The stationary mean of a step function. Where a quick certificate fails at its jumps, so will a slow one."""
    quick = engine.at(replace(_ROUGH, tolerance=1e-4)).stationary_mean(steps, source.lam)
    has_failed = quick.width > _ROUGH_WIDTH
    enclosure = engine.narrowed(quick, partial(_by_a_near_law, steps, source, engine)) if has_failed else quick
    if enclosure.width <= rational(engine.effort.tolerance) or (has_failed and engine.effort.work < ON_REQUEST):
        return enclosure
    return engine.stationary_mean(steps, source.lam).meet(enclosure)


def _by_a_near_law(steps: Observable, source: Stationary, engine: Engine) -> Real:
    """The stationary mean of a step function, between ramps of a few lengths. Any length gives a bound."""
    near = engine.near_stationary(source.lam)
    reaches = (rational(max(to_float(near.error) ** 0.5, 2.0**-30) * factor) for factor in (64, 4, 1, 1 / 4, 1 / 16))
    METER.add(0.3 * len(near.cdf.pieces))
    return reduce(Real.meet, (steps.mean_by_parts(near.cdf, reach, near.error) for reach in reaches))


def _reach(engine: Engine) -> fmpq:
    return rational(max(engine.effort.tolerance / 16, 2.0**-30))


def start_law(start: Node) -> Law | None:
    """The law of a rational point of [0, 1], of a draw, or of a variable under another population."""
    if isinstance(start, Known) and start.value.is_rational and POINT_RANGE.holds(start.value):
        return Law.point(start.value.low)
    if isinstance(start, Foreign):
        return start.law()
    return start.law if isinstance(start, Draw) else None


def _after(curve: Piecewise, name: str, run: Run, engine: Engine) -> Real:
    return mean(_iterated(curve, name, run, engine), engine)


def _iterated(curve: Piecewise, name: str, run: Run, engine: Engine) -> Node:
    name = digest(f"{name} at {run.lam}")
    (low, high), start = engine.functionals.population.support, span_of(run.start, engine)
    # One K^t f serves every point, such as those of a sum.
    if (
        low <= start.low
        and start.high <= high
        and not isinstance(run.start, Known)
        and not isinstance(run.lam, OwnRule)
    ):
        after = engine.iterate_on_the_support(name, curve, run.lam, run.t)
        return Mapped(f"{name} after {run.t} on the support", (run.start,), after)
    return Mapped(f"{name} after {run.t}", (run.start,), engine.iterate(name, curve, run.lam, run.t))


def span_of(start: Node, engine: Engine) -> Real:
    """An interval that holds every value of a chain's start. A median ends between its start and its people."""
    if isinstance(start, Outcome) and isinstance(start.lam, OwnRule):
        return UNIT
    if isinstance(start, Known):
        return start.value
    if isinstance(start, Draw):
        return Real(*start.functionals.population.support)
    if isinstance(start, Foreign):
        return span_of(start.tree, start.engine) if isinstance(start.tree, Source) else UNIT
    people = Real(*engine.functionals.population.support)
    if isinstance(start, Run):
        return hull([span_of(start.start, engine), people])
    return people if isinstance(start, Stationary) else UNIT


def _ordered(node: Node, engine: Engine) -> Node:
    """Resolve abs, min and max between coupled chains. The coupling keeps the order of their starts (Lemma 2.3)."""
    node = map_children(node, lambda child: _ordered(child, engine))
    if not isinstance(node, Call | Compare) or node.op not in ("abs", "min", "max", "<=", ">=", "<", ">"):
        return node
    inner = node.args[0]
    is_gap = node.op == "abs" and isinstance(inner, Arithmetic) and inner.op == "-"
    operands = inner.children if is_gap else node.args
    chains = [chain for chain in operands if isinstance(chain, Run) and isinstance(chain.start, Known)]
    if len(operands) != 2 or len(chains) != 2 or (chains[0].t, chains[0].lam) != (chains[1].t, chains[1].lam):
        return node
    if not engine.keeps_order(chains[0].lam) or (isinstance(node, Compare) and isinstance(chains[0].lam, OwnRule)):
        return node
    first, second = (chain.start.value for chain in chains if isinstance(chain.start, Known))
    if isinstance(node, Compare):
        # If anyone has lam = 0, two chains may meet. Otherwise their gap stays positive.
        answer = holds(node.op, first - second)
        weakest = min(one.groups[0].lam for one in engine.chain(chains[0].lam).rounds())
        settled = answer is not None and (weakest > 0 or answer == (node.op in ("<=", ">=")))
        return Known(Real.of(int(bool(answer)))) if settled else node
    sign = (first - second).sign()
    if sign is None:
        return node
    low, high = chains if sign <= 0 else chains[::-1]
    if is_gap:
        return Arithmetic("-", (high, low))
    return low if node.op == "min" else high


def is_linear(node: Node) -> bool:
    if not isinstance(node, Arithmetic):
        return False
    scaled = isinstance(node.args[-1], Known) or (node.op == "*" and isinstance(node.args[0], Known))
    return node.op in ("+", "-", "neg") or (node.op in ("*", "/") and scaled)


def _by_linearity(tree: Node, engine: Engine, refusal: str) -> Real:
    if not is_linear(tree):
        raise Unsupported(refusal)
    return Points(engine, {}).fold(map_children(tree, lambda term: Known(mean(term, engine))))
