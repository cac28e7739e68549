"""The global search: differential evolution (Storn and Price, 1997) over each layout's cube, on the float model.

It asks only which of two cases is the better, so it follows a narrow ridge, and a step or a kink does not stop it.
"""

import random
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import OverBudget
from anchorproofs.estimates.float_model import FloatModel, Unmodelled
from anchorproofs.estimates.tree_model import model_of
from anchorproofs.language.core.tree import Compare
from anchorproofs.numbers.ranges import Floats
from anchorproofs.search.worst.layouts import Cube, layouts, rounds_to_mix
from anchorproofs.search.worst.nearby import compared_laws
from anchorproofs.search.worst.objective import NO_SCORE, Objective, Scored, nearness
from anchorproofs.search.worst.tree_layouts import tree_cubes
from anchorproofs.verdicts.domain import Domain

# Generations in one run, as a multiple of the dimension. A layout with more budget than that starts afresh.
_GENERATIONS = 8
# The share of the budget that goes to carrying on the best runs, so many generations at a turn.
_LAST_STAGE, _TURN = 0.35, 15
# A run that gains a smaller share than this has come to rest.
_STILL = 1e-7
# A run has converged once its members' losses differ by this share.
_ALIKE = 1e-9
# Two runs agree if their losses differ by this share.
_AGREEING = 1e-4
# What one case is taken to cost at the least, so that a cheap statement is quickly done, and at the most.
_LEAST_COST, _MOST_COST = 0.2, 0.8
_FINEST = 24
_INFEASIBLE = 1e30
# No run can hit an equality, so it pays for missing one, at this rate. The case is moved onto it afterward.
_PENALTY = 5
# A small cube is exhausted by so many runs.
_MOST_RUNS = 8
_MORE_SEARCHES, _MOST_ATOMS = 2, 7
# Runs leave a narrow dip unseen. Where there is no population to lay out, this share of the budget goes to a scan.
_SCAN, _SCANNED_AT_ONCE = 0.15, 200


@dataclass
class _Run:
    """One evolving set of points, and the best that it has seen."""

    cube: Cube
    members: Floats
    best: Floats = field(default_factory=lambda: np.zeros(0))
    # The least loss so far, after each generation.
    losses: list[float] = field(default_factory=list)
    # How much worse the best point is by the finest model, or by enclosures.
    correction: float = 0
    has_converged: bool = False
    fineness: int = 10

    @property
    def loss(self) -> float:
        return self.losses[-1] + self.correction if self.losses else np.inf

    @property
    def gain(self) -> float:
        """What the last two turns have gained."""
        return 0 if self.has_converged or not self.losses else self.losses[-2 * _TURN :][0] - self.losses[-1]


def _challengers(members: Floats, best: Floats, random: np.random.Generator) -> Floats:
    """For each member, a point made of three others: one moved toward the best, and by the difference of two more."""
    size, dimension = members.shape
    others = np.argsort(random.random((size, size)) + np.eye(size), axis=1)[:, :3]
    start, first, second = members[others.T]
    moved = start + random.uniform(0.3, 0.85) * (best - start + first - second)
    # About a tenth of the coordinates stay the member's own, but never all. One that leaves the cube is drawn afresh.
    stays = random.random(members.shape) < 0.1
    stays[np.arange(size), random.integers(dimension, size=size)] = False
    points = np.where(stays, members, moved)
    return np.where((points < 0) | (points > 1), random.random(members.shape), points)


class Evolution:
    """The global search of one domain. `salt` varies its seed, and `smooth` puts ramps in the place of jumps."""

    def __init__(self, objective: Objective, domain: Domain, salt: str = "", *, smooth: bool = False) -> None:
        self.objective, self.domain, self.smooth = objective, domain, smooth
        self.random = np.random.default_rng(random.Random(objective.seed + salt).getrandbits(64))
        # Whether the float model can compute the score. If not, the cases are estimated one by one.
        self.is_modelled = objective.tree is not None and not domain.form
        self._runs: list[_Run] = []
        self._left, self._refusals = 0.0, METER.refusals

    def run(self, budget: float, *, may_go_on: bool = False) -> list[Scored]:
        """The best case of each run, best first. If the search `may_go_on`, a close call gets more than the budget."""
        domain, neighbours = self.domain, self.objective.neighbours
        rounds = rounds_to_mix(domain, self.objective.tree)
        if domain.is_on_a_tree:
            cubes = tree_cubes(domain, rounds)
        else:
            cubes = [Cube(domain, layout, rounds, neighbours) for layout in layouts(domain.family)]
            if pairs := compared_laws(domain, self.objective.tree):
                cubes += [Cube(domain, cube.layout, rounds, (*neighbours, *pairs)) for cube in cubes]
        self._search(cubes, budget)
        if may_go_on and self._runs:
            self._retry_at_the_least_strength(budget)
            if self.objective.is_close(-self._leader.loss):
                self._search_further(cubes, budget)
        ranked = sorted((run for run in self._runs if run.loss < _INFEASIBLE), key=lambda run: run.loss)
        # The best of every layout comes before the second best of any.
        turns = [sum(better.cube is run.cube for better in ranked[:place]) for place, run in enumerate(ranked)]
        chosen = [ranked[place] for place in np.argsort(turns, kind="stable")[:10]]
        cases = [run.cube.case(run.best) for run in chosen]
        return [Scored(-float(run.loss), case) for run, case in zip(chosen, cases, strict=True) if case]

    @property
    def _leader(self) -> _Run:
        return min(self._runs, key=lambda run: run.loss)

    @property
    def _may_continue(self) -> bool:
        return self._left > 0 and METER.refusals == self._refusals and not self.objective.is_settled()

    @property
    def _has_a_plain_answer(self) -> bool:
        """Whether several layouts agree on the best score, and a little more would change no verdict."""
        least = min((run.loss for run in self._runs), default=np.inf)
        agreeing = {run.cube for run in self._runs if run.loss - least <= _AGREEING * abs(least)}
        return len(agreeing) >= 3 and least < _INFEASIBLE and self.objective.is_clear(-least)

    def _search(self, cubes: list[Cube], budget: float) -> None:
        """Start runs in every cube, and then carry on the best of those that are still moving."""
        self._left, shares = 0, sum(cube.layout.share for cube in cubes)
        for cube in cubes:
            self._left += budget * (1 - _LAST_STAGE) * cube.layout.share / shares
            for attempt in range(_MOST_RUNS):
                if not cube.dimension or not self._may_continue:
                    break
                size = 10 + 3 * cube.dimension if self.is_modelled else 6 + cube.dimension
                run = _Run(cube, self.random.random((size, cube.dimension)))
                self._runs.append(run)
                if attempt == 1 and self.is_modelled and not cube.layout.count:
                    self._scan(run, budget * _SCAN)
                self._evolve(run, _GENERATIONS * cube.dimension)
        self._left = budget * _LAST_STAGE
        while self._may_continue and not self._has_a_plain_answer:
            moving = [run for run in self._runs if run.gain > _STILL * abs(run.loss) + 1e-9]
            if not moving:
                break
            # A run is judged by where a few more turns like its last might take it.
            self._evolve(min(moving, key=lambda run: run.loss - 2 * run.gain), _TURN)

    def _search_further(self, cubes: list[Cube], budget: float) -> None:
        """Search again and with more atoms, for as long as that finds better. Then refine the best."""
        for _ in range(_MORE_SEARCHES):
            record = self._leader.loss
            self._search(cubes, 1.5 * budget)
            # Where many atoms beat few, one more is likely to help again, but one try in two misses its place.
            for _ in range(4 if self._leader.cube.layout.count > 3 else 2):
                self._grow(budget / 2)
            self._retry_at_the_least_strength(budget)
            if record - self._leader.loss < 1e-4 * max(abs(record), 1):
                break
        self._refine(self._leader, budget / 4)

    def _scan(self, run: _Run, budget: float) -> None:
        """Replace the members by the best of as many random points as the budget buys."""
        until, size = METER.spent + budget, len(run.members)
        with suppress(OverBudget), np.errstate(all="ignore"):
            while METER.spent < until:
                points = np.vstack([run.members, self.random.random((_SCANNED_AT_ONCE, run.cube.dimension))])
                METER.add(0.8 + 0.002 * len(points))
                run.members = points[np.argsort(self._losses(run, points.T), kind="stable")[:size]]
                self.objective.count(_SCANNED_AT_ONCE)

    def _grow(self, budget: float) -> None:
        """Give the leader one more atom. A run with many atoms seldom finds by itself what one more would add."""
        leader, self._left = self._leader, budget
        if not self._may_continue or leader.cube.layout.form != "atoms":
            return
        cube, point = leader.cube.with_close_atoms_merged(leader.best)
        if 2 <= cube.layout.count < _MOST_ATOMS:
            cube, members = cube.with_another_atom(point, self.random)
            self._runs.append(_Run(cube, members))
            self._evolve(self._runs[-1], _GENERATIONS * cube.dimension)

    def _retry_at_the_least_strength(self, budget: float) -> None:
        """Seek each unconfirmed violation again at the least lam. Enclosures are narrowest there, and exact at 0."""
        if "lam" not in self.domain.free:
            return
        for run in sorted(self._runs, key=lambda run: run.loss)[:3]:
            self._left = budget / 2
            if self._may_continue and self.objective.is_unconfirmed(-run.loss):
                # The violation may lie on a ridge of any width, so each member starts at a distance of its own.
                distances = 10 ** self.random.uniform(-5, -2, (len(run.members), 1))
                members = np.clip(run.best + distances * self.random.standard_normal(run.members.shape), 0, 1)
                members[:, run.cube.axis_of("lam")] = 0
                again = _Run(run.cube, members)
                self._evolve(again, _GENERATIONS * run.cube.dimension)
                if self.objective.is_unconfirmed(-again.loss) and (case := run.cube.case(again.best)):
                    self.objective.at_most(case, -again.loss, 1)

    def _refine(self, run: _Run, budget: float) -> None:
        """Carry on with the finest model, from around the best point, for the last digits of a close call."""
        if self.is_modelled and not self.objective.is_settled():
            run.members = np.clip(run.best + 0.01 * self.random.standard_normal(run.members.shape), 0, 1)
            run.members[0], run.fineness, self._left = run.best, _FINEST, budget
            self._evolve(run, 4 * _TURN)

    def _evolve(self, run: _Run, generations: int) -> None:
        """In each generation every member meets a challenger, and the one with the smaller loss stays."""
        with suppress(OverBudget), np.errstate(all="ignore"):
            losses = self._generation(run, run.members.T)
            for _ in range(generations):
                challengers = _challengers(run.members, run.members[losses.argmin()], self.random)
                theirs = self._generation(run, challengers.T, to_beat=losses)
                run.members = np.where((theirs <= losses)[:, None], challengers, run.members)
                losses = np.minimum(losses, theirs)
                run.has_converged = bool(losses.std() <= _ALIKE * abs(losses.mean()))
                if run.has_converged or self._left <= 0:
                    break
            if self.is_modelled:
                self._recheck(run)

    def _generation(self, run: _Run, points: Floats, to_beat: Floats | float = np.inf) -> Floats:
        """The losses of one generation. Its cost is taken from the budget, and its best point is noted in the run."""
        start = METER.spent
        METER.add(0.8 + 0.02 * points.shape[1])
        losses = self._losses(run, points, to_beat)
        cost, size = METER.spent - start, len(losses)
        self._left -= min(max(cost, _LEAST_COST * size), max(_MOST_COST * size, cost / 4))
        self.objective.count(size)
        least = run.losses[-1] if run.losses else np.inf
        if losses.min() < least:
            run.best = points[:, losses.argmin()].copy()
        run.losses.append(min(least, float(losses.min())))
        return losses

    def _recheck(self, run: _Run) -> None:
        """Correct a run's loss. It may have found where two grids agree on a wrong value, so a leader is certified."""
        (finest,) = self._losses(replace(run, fineness=_FINEST), run.best[:, None]).tolist()
        run.correction = max(finest - run.losses[-1], 0)
        is_leading = run.loss < min((other.loss for other in self._runs if other is not run), default=_INFEASIBLE)
        if not is_leading or run.loss >= _INFEASIBLE or self.smooth:
            return
        if case := run.cube.case(run.best):
            excess = -self.objective.at_most(case, -run.loss, 1) - run.loss
            if 1e-3 * abs(run.loss) + 1e-5 < excess < _INFEASIBLE:
                run.correction, run.has_converged = run.correction + excess, True

    def _losses(self, run: _Run, points: Floats, to_beat: Floats | float = np.inf) -> Floats:
        """The loss at each point. One that is above `to_beat` may be given as infinite."""
        if self.is_modelled:
            try:
                return self._modelled(run, points, to_beat)
            except Unmodelled:
                self.is_modelled = False
        cases = map(run.cube.case, points.T)
        scores = np.array([self.objective.guess(case) if case else NO_SCORE for case in cases])
        return np.where(scores > NO_SCORE, np.clip(-scores, -1e29, 1e29), 9 * _INFEASIBLE)

    def _modelled(self, run: _Run, points: Floats, to_beat: Floats | float) -> Floats:
        """The losses by the float model. The coarse score bounds a loss from below, so most need no finer one."""
        batch, losses = run.cube.batch(points), np.full(points.shape[1], np.inf)
        model = partial(model_of, fineness=run.fineness, smooth=self.smooth, rule=self.domain.rule)
        coarse = self.objective.rough(model(batch, coarse=True)) + np.zeros(batch.size)
        (hopeful,) = np.nonzero(~(np.minimum(-coarse, _INFEASIBLE / 10) > to_beat))
        if len(hopeful):
            losses[hopeful] = self._fine_losses(model(batch.chosen(hopeful)), coarse[hopeful])
        return losses

    def _fine_losses(self, model: FloatModel, coarse: Floats) -> Floats:
        """Minus the score less its error. A case that misses an assumption loses to any that meets them all."""
        # By how much each case misses the assumed inequalities, and the assumed equations.
        missed, off = np.zeros(len(coarse)), np.zeros(len(coarse))
        for assumption in self.domain.assumptions:
            if isinstance(assumption, Compare) and assumption.op == "==":
                left, right = (model.fold(side) for side in assumption.args)
                off += np.abs(left - right) / (np.abs(left) + np.abs(right) + 0.1)
            else:
                missed += np.where(model.fold(assumption) == 1, 0, np.clip(nearness(assumption, model), 1e-9, 3) / 3)
        fine = self.objective.rough(model)
        # Left to itself, the search would go where the model errs the most.
        error = np.abs(fine - coarse)
        loss = error - fine + _PENALTY * off * (1 + np.abs(fine))
        losses = np.where(missed == 0, np.clip(loss, -1e29, 1e29), _INFEASIBLE * (1 + missed))
        return np.where(np.isfinite(losses), losses, 9 * _INFEASIBLE)
