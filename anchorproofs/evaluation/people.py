"""The people in a lowered tree: those whose own strength it reads, and those who take part in one round."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import comb, prod

from flint import fmpq

from anchorproofs.chains.chain import OWN, Chain, own_anchoring
from anchorproofs.chains.laws import Law, gathered
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.lowered import (
    Draw,
    Free,
    Known,
    Restricted,
    Run,
    Source,
    Stationary,
    Strength,
    key,
    origins,
    replaced,
    runs,
)
from anchorproofs.evaluation.own_rules import has_a_rule, written_out
from anchorproofs.evaluation.schedules import strengths_of
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Node
from anchorproofs.language.core.variables import POINT_RANGE
from anchorproofs.language.core.walks import map_children
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import ONE, Real, total

# Trees with their chances. The mean of the tree that they stand for is the weighted sum of their means.
Branches = list[tuple[Node, Real]]


@dataclass(frozen=True, eq=False)
class _OfLaw(Draw):
    """A person who is chosen by their rank in a round, and so has a law of their own."""

    ranked: Law

    @property
    def law(self) -> Law:
        return self.ranked


def by_group(tree: Node) -> Branches:
    """The tree given the group of a person whose strength it reads, and each group's weight. Empty if it reads none."""
    read = next((source for source in origins(tree).values() if isinstance(source, Strength)), None)
    if read is None:
        return []
    branches = []
    for group in Chain(read.draw.functionals, OWN).groups:
        member = Draw(f"{read.draw.name} at {group.lam}", group.bliss)
        branches.append((_put(tree, {read.key: Known(Real.of(group.lam)), read.draw.key: member}), group.weight))
    return branches


def _put(node: Node, changes: dict[str, Node]) -> Node:
    """The tree with these sources replaced, in the starts of runs too."""
    if isinstance(node, Run):
        return replace(node, start=_put(node.start, changes))
    if isinstance(node, Source):
        return changes.get(node.key, node)
    return map_children(node, lambda child: _put(child, changes))


def as_a_run(tree: Node, rule: Rule) -> Node | None:
    """With X(1, x) for step(x, U, V), if nothing else reads U or V and there is no other run. The law is the same."""
    strengths = {source.draw.key: source for source in origins(tree).values() if isinstance(source, Strength)}
    # The step is written out by the paper's rule, and a run would follow the one that is given.
    if rule != RULE or strengths.keys() != {"U", "V"} or runs(tree):
        return None

    def stance(lam: Strength, x: Node) -> Node:
        own_part = Arithmetic("*", (Arithmetic("-", (Known(ONE), lam)), lam.draw))
        return Arithmetic("+", (own_part, Arithmetic("*", (lam, x))))

    def rewritten(node: Node) -> Node:
        match node:
            case Call("med", (first, second, x)):
                is_a_start = isinstance(x, Stationary | Free) or (isinstance(x, Known) and POINT_RANGE.holds(x.value))
                if is_a_start and {key(first), key(second)} == {key(stance(lam, x)) for lam in strengths.values()}:
                    return Run(1, x, own_anchoring(strengths["U"].draw.functionals.population))
        return map_children(node, rewritten)

    result = rewritten(tree)
    return None if origins(result).keys() & {*strengths, *(lam.key for lam in strengths.values())} else result


def one_round_expanded(tree: Node, engine: Engine) -> Node:
    """The tree with each run written out by the update rule, if each is one round of two people."""
    if has_a_rule(runs(tree)):
        return written_out(tree, engine)
    if not runs(tree) or any(run.t > 1 for run in runs(tree)) or engine.rule.people > 2:
        return tree
    first = Draw("first", engine.functionals)
    return _between(tree, first, Draw("second", engine.functionals) if engine.rule.independent else first)


def by_middle_pair(tree: Node, engine: Engine) -> Branches:
    """The tree given the middle two of more than two people, if each run is one round at one strength. Else empty.

    Such a round is that of the middle two alone. They are at a < b if a is the greatest of k people and b the least of
    the other k, and there are comb(2k, k) ways to part the people so. Otherwise they share an atom.
    """
    rule, half = engine.rule, engine.rule.people // 2
    if half == 1 or not runs(tree) or has_a_rule(runs(tree)):
        return []
    if any(run.t > 1 or run.lam is OWN or runs(run.start) for run in runs(tree)):
        return []
    known, ways = engine.chain(fmpq(0)).functionals, comb(rule.people, half)

    def at_least(u: fmpq) -> Real:
        return 1 - known.cdf(Real.of(u), left=True)

    def at_most(u: fmpq) -> Real:
        return known.cdf(Real.of(u))

    def extreme(name: str, side: Piecewise, side_at: Callable[[fmpq], Real]) -> Draw:
        """The greatest or the least of k people. All are on its side with the k-th power of that side's mass."""
        atoms = tuple((u, side_at(u) ** half - (side_at(u) - mass) ** half) for u, mass in known.law.atoms)
        spread = known.law.weighted(prod([side] * (half - 1), start=Piecewise.constant(half)))
        return _OfLaw(name, known, replace(spread, atoms=atoms))

    def both_at(u: fmpq) -> Real:
        """The chance that fewer than k people are below u, and fewer than k above it."""
        k_on_each_side = ((1 - at_least(u)) * (1 - at_most(u))) ** half * ways
        return Real.of(rule.passing(at_least(u)) + rule.passing(at_most(u)) - 1 + k_on_each_side)

    lower, upper = extreme("lower", known.law.cdf, at_most), extreme("upper", 1 - known.law.cdf, at_least)
    is_apart = Compare("<", (lower, upper))
    branches: Branches = [(Restricted("given", (is_apart, _between(tree, lower, upper))), Real.of(ways))]
    if ties := gathered((u, both_at(u)) for u, _ in known.law.atoms):
        chance = total(mass for _, mass in ties)
        tied = _OfLaw("tied", known, Law(ties).scaled(1 / chance))
        branches.append((_between(tree, tied, tied), chance))
    return branches


def _between(tree: Node, first: Draw, second: Draw) -> Node:
    """The tree with each run replaced by a round of these two people."""

    def step(run: Run) -> Node:
        strengths = [Strength(first), Strength(second)] if run.lam is OWN else [Known(strengths_of(run)[0])]
        return Call("step", (run.start, first, second, *strengths))

    return replaced(tree, {run.key: step(run) for run in runs(tree)})
