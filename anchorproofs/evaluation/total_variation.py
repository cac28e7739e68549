"""Total variation between two laws: directly where both are known or nearly so, and from minorants where not."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import groupby, islice, pairwise
from typing import TypeGuard

from flint import fmpq

from anchorproofs.bounds.forward import NearLaw, near_after, near_stationary
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.chains import laws
from anchorproofs.chains.laws import Law
from anchorproofs.chains.schedule import Schedule
from anchorproofs.errors import Unsupported
from anchorproofs.estimates.cdfs import mesh_for, shortened
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.stationary_law import stationary_cdf
from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import ON_REQUEST, THOROUGH, Engine
from anchorproofs.evaluation.expectations import mean, start_law
from anchorproofs.evaluation.lowered import Known, Outcome, Run, Stationary
from anchorproofs.language.core.tree import Compare, Node
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, between, median, rational

_FIRST_CELLS = 8


def total_variation(first: Distribution, second: Distribution) -> Real:
    engine = first.engine
    if first.is_same_as(second):
        return ZERO
    for point, other in ((first.tree, second.tree), (second.tree, first.tree)):
        if isinstance(point, Known) and start_law(point) is None:
            return median(ZERO, mean(Compare("!=", (other, point)), engine), ONE)
    first, second = first.at_home, second.at_home
    # The law of a chain may take long to list, so the other is asked for first.
    if not (isinstance(second.tree, Stationary) and second.law is None) and first.law and second.law:
        return laws.total_variation(first.law, second.law)
    if first.follows_a_rule or second.follows_a_rule:
        raise Unsupported("under a rule of one's own, TV needs two laws that are known to be a few atoms")
    ours, theirs = first.tree, second.tree
    if not first.engine is second.engine is engine:
        return _between_populations(first, second)
    most = _from_minorants(ours, theirs, engine) if _has_minorants(ours) and _has_minorants(theirs) else None
    distance = between(max(_unmoved(ours, theirs, engine), _unmoved(theirs, ours, engine)), 1 if most is None else most)
    if most is not None and engine.effort.work < THOROUGH:
        return distance
    grids = _on_grids(ours, theirs, engine) if isinstance(ours, Run) else _on_grids(theirs, ours, engine)
    distance = distance.meet(next(grids, UNIT))
    if distance.width > _goal(engine):
        near = from_near_laws(first, second, _goal(engine))
        distance = distance.meet(_from_cdfs(first, second) if near is None else near)
    return (
        distance.meet(next(grids, UNIT)) if distance.width > max(distance.low / 20, _goal(engine) / 100) else distance
    )


def _between_populations(first: Distribution, second: Distribution) -> Real:
    """TV where the two sides may have different populations, so that nothing couples them."""
    distance = _from_cdfs(first, second)
    if _has_minorants(first.tree) and _has_minorants(second.tree):
        below = _minorant(first.tree, first.engine), _minorant(second.tree, second.engine)
        distance = distance.meet(between(0, 1 - first.engine.minorants(first.tree.lam).overlap(*below)))
    near = from_near_laws(first, second, _goal(first.engine))
    return distance if near is None else distance.meet(near)


def _goal(engine: Engine) -> fmpq:
    return rational(max(engine.effort.tolerance, 1e-9 if engine.effort.work >= ON_REQUEST else 1e-4))


def _from_cdfs(first: Distribution, second: Distribution) -> Real:
    """TV is at least the difference of the two chances of any interval, and so max(F - F') - min(F - F')."""
    gap = first.cdf - second.cdf
    values = [ZERO, *(gap.at(x) for x in gap.breaks[:-1])]
    return between(max(value.low for value in values) - min(value.high for value in values), 1)


def _has_minorants(tree: Node) -> TypeGuard[Outcome]:
    return isinstance(tree, Outcome) and not isinstance(tree.lam, Schedule)


def _from_minorants(first: Outcome, second: Outcome, engine: Engine) -> fmpq:
    """An upper bound on TV, which is at most 1 less the mass of any measure that lies below both laws."""
    minorants = engine.minorants(first.lam)
    most = 1 - minorants.overlap(_minorant(first, engine), _minorant(second, engine))
    chains = [side for side in (first, second) if isinstance(side, Run) and first.lam == second.lam]
    if chains:
        most = min(most, minorants.total_variation(min(run.t for run in chains)).high)
    if len(chains) == 2 and chains[0].t == chains[1].t:
        # TV after t rounds is at most the starts' TV, less the mass on which their unshared parts overlap by then.
        ours, theirs = (Distribution(run.start, engine).law for run in chains)
        if ours and theirs:
            edges = (fmpq(k, minorants.cells) for k in range(minorants.cells))
            ahead = [*(ours.below(x) - theirs.below(x) for x in edges), ZERO]
            shared = minorants.overlap_after(chains[0].t, [after - before for before, after in pairwise(ahead)])
            most = min(most, laws.total_variation(ours, theirs).high - shared)
    return most


def _minorant(outcome: Outcome, engine: Engine) -> Floats:
    """A measure below the law that is uniform on each cell, as its mass in each."""
    minorants = engine.minorants(outcome.lam)
    if isinstance(outcome, Stationary) or outcome.t > minorants.most:
        return minorants.shared(minorants.most)
    if not (isinstance(outcome.start, Known) and outcome.start.value.is_rational):
        return minorants.shared(outcome.t)
    cell = min(int((outcome.start.value.low * minorants.cells).floor()), minorants.cells - 1)
    row: Floats = minorants.after(outcome.t)[cell]
    return row


def _unmoved(run: Node, other: Node, engine: Engine) -> fmpq:
    """The chance that a chain is still at its start, if the other law is stationary and so has no atoms."""
    if not (isinstance(run, Run) and isinstance(run.start, Known) and isinstance(other, Stationary)):
        return fmpq(0)
    stays: Real = engine.rule.staying(engine.functionals.cdf(run.start.value)) ** run.t
    return max(stays.low, fmpq(0)) if engine.functionals.population.is_continuous else fmpq(0)


def _on_grids(run: Node, other: Node, engine: Engine) -> Iterator[Real]:
    """The distance of a chain from its own stationary law, on finer and finer grids."""
    if isinstance(run, Run) and isinstance(other, Stationary) and run.lam == other.lam:
        for grid in engine.forgetting(run.lam):
            if isinstance(run.start, Known) and run.start.value.is_rational:
                yield grid.distance(run.t, run.start.value.low)
            else:
                yield between(0, grid.distance(run.t).high)


def from_near_laws(first: Distribution, second: Distribution, goal: fmpq) -> Real | None:
    """TV from near laws on ever finer meshes, until it is narrow or the effort is spent. None if there are none."""
    engine, distance, cells = first.engine, None, _FIRST_CELLS
    chains = [side for side in (first, second) if isinstance(side.tree, Outcome)]
    if engine.effort.work < THOROUGH or not chains:
        return None
    for known in (side.engine.chain(fmpq(0)).functionals for side in chains):
        if not (known.population.is_continuous and known.is_exact and known.coarse_cdf.is_rational):
            return None
    while distance is None or distance.width > goal:
        ours = _near(first, cells)
        theirs = ours and _near(second, cells)
        if not (ours and theirs):
            break
        finer = laws.total_variation(ours[0], theirs[0]).widened(ours[1] + theirs[1])
        distance, cells = finer.meet(UNIT if distance is None else distance), 2 * cells
    return distance


def _near(side: Distribution, cells: int) -> tuple[Law, fmpq] | None:
    """A measure and its distance from the law, unless it takes more work than the effort allows."""
    if not isinstance(side.tree, Outcome):
        return (side.law, fmpq(0)) if side.law else None
    with may_fail():
        near = _near_cdf(side, cells)
        return (Law.from_cdf(near.cdf), near.error) if near else None
    return None


def _near_cdf(side: Distribution, cells: int) -> NearLaw | None:
    tree, engine = side.at_home.tree, side.at_home.engine
    if not isinstance(tree, Outcome):
        return NearLaw(side.cdf, fmpq(0)) if side.law and side.cdf.is_rational else None
    if not isinstance(tree.lam, fmpq | Schedule) or engine.chain(tree.lam).doubt:
        return None
    rounds = tree.t if isinstance(tree, Run) else 1
    stretches = [(Kernel.of(one), len(list(alike))) for one, alike in groupby(engine.chain(tree.lam).rounds(rounds))]
    kernel = stretches[-1][0]
    start = _near_cdf(Distribution(tree.start if isinstance(tree, Run) else Known(ZERO), engine), cells)
    if not start:
        return None
    mesh = mesh_for(kernel, start.cdf, cells)
    if mesh.cells * kernel.breaks * (1 + kernel.degree // 4) * max(rounds, 8) > 2 * engine.effort.work:
        return None
    if isinstance(tree, Run):
        near = start
        for kernel, count in stretches:
            near = near_after(near, count, kernel, partial(shortened, mesh_for(kernel, start.cdf, cells)))
        return near
    memories = (grid.memory() for grid in islice(engine.forgetting(tree.lam), 2))
    memory = next(filter(math.isfinite, memories), None)
    return near_stationary(stationary_cdf(mesh, kernel), kernel, memory) if memory else None
