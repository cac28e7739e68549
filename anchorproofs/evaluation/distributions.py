"""What is read from the law of one random variable: its CDF, its quantiles and its density."""

from dataclasses import replace
from functools import cached_property, reduce
from operator import add

from flint import arb, fmpq, fmpq_poly

from anchorproofs.bounds import taylor
from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.forward import NearLaw, law_after
from anchorproofs.bounds.rounded_chains import cdf_after
from anchorproofs.bounds.scheduled_laws import cdf_of_a_run
from anchorproofs.bounds.stationary import unanchored_slope
from anchorproofs.chains import laws
from anchorproofs.chains.chain import Anchoring
from anchorproofs.chains.functionals import passing_of
from anchorproofs.chains.laws import Law
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.chains.schedule import Schedule
from anchorproofs.errors import Imprecise, Undefined, Unsupported
from anchorproofs.estimates.cdfs import close_in
from anchorproofs.evaluation.curves import Curves, may_jump
from anchorproofs.evaluation.engine import ON_REQUEST, THOROUGH, Engine
from anchorproofs.evaluation.enumeration import enumerated
from anchorproofs.evaluation.expectations import defined_throughout, mean, start_law
from anchorproofs.evaluation.lowered import (
    Draw,
    Foreign,
    Free,
    Known,
    Outcome,
    Run,
    Source,
    Stationary,
    digest,
    key,
    origins,
    plainest,
    sources,
)
from anchorproofs.evaluation.people import as_a_run, by_group
from anchorproofs.language.core.tree import Arithmetic, Compare, Node
from anchorproofs.language.core.walks import map_children
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, holds, rational
from anchorproofs.numbers.signs import crossing, root_cost

_HALF = fmpq(1, 2)


class Distribution:
    """The law of one lowered tree. Unless it is a constant, a tree that may leave [0, 1] is refused."""

    def __init__(self, tree: Node, engine: Engine) -> None:
        tree = plainest(_by_symmetry(as_a_run(tree, engine.rule) or tree, engine))
        if any(isinstance(source, Free) for source in origins(tree).values()):
            raise Unsupported("a law cannot depend on the variable of an integral")
        self.tree, self.engine = tree, engine

    @property
    def follows_a_rule(self) -> bool:
        """Whether the tree reads an outcome under a rule of one's own."""
        return any(
            isinstance(source, Outcome) and isinstance(source.lam, OwnRule)
            for source in sources(self.at_home.tree).values()
        )

    def is_same_as(self, other: "Distribution") -> bool:
        """Whether the trees show one law. A tree with a single draw has the same law whichever draw that is."""
        ours, theirs = (key(_anonymous(t) if len(origins(t)) == 1 else t) for t in (self.tree, other.tree))
        if ours == theirs and not isinstance(self.tree, Source):
            mean(self.tree, self.engine)  # refuses a tree that may be undefined, and so have no law
        return ours == theirs

    @property
    def at_home(self) -> "Distribution":
        """The same law, with the engine of the population that it is under."""
        return self._abroad or self

    @cached_property
    def _abroad(self) -> "Distribution | None":
        # To cache `self` here would make a cycle, which keeps the engine's arrays until a collection.
        return Distribution(self.tree.tree, self.tree.engine).at_home if isinstance(self.tree, Foreign) else None

    @cached_property
    def law(self) -> Law | None:
        """The law piece by piece, if the effort allows it."""
        tree, engine = self.tree, self.engine
        if isinstance(tree, Foreign):
            return tree.law()
        if direct := start_law(tree):
            return direct
        if self._by_group:
            parts = [part.law.scaled(weight) for part, weight in self._by_group if part.law]
            return Law.mixed(parts) if len(parts) == len(self._by_group) else None
        if isinstance(tree, Stationary):
            return engine.exact_law(tree.lam)
        listed = enumerated(tree, engine, engine.effort.work)
        if listed and all(value.is_rational and 0 <= value.low <= 1 for value, _ in listed):
            return Law(laws.gathered((value.low, chance) for value, chance in listed))
        if isinstance(tree, Run):
            start = None if isinstance(tree.lam, OwnRule) else Distribution(tree.start, engine).law
            return start and law_after(start, tree.t, engine.chain(tree.lam), engine.effort)
        source, shift, scale = self._affine
        inner = Distribution(source, engine).law
        return inner and inner.image(shift, scale)

    @cached_property
    def _by_group(self) -> list[tuple["Distribution", Real]]:
        return [(Distribution(branch, self.engine), weight) for branch, weight in by_group(self.tree)]

    @cached_property
    def _affine(self) -> tuple[Source, fmpq, fmpq]:
        """The source, the shift and the scale of a tree that is shift + scale * source."""
        variables = list(sources(self.tree).values())
        # A curve ignores single points, so a tree with jumps may look affine and yet differ at an atom.
        if len(variables) == 1 and not may_jump(self.tree, self.engine):
            with defined_throughout():
                curve = Curves(self.engine, UNIT_INTERVAL).fold(self.tree).simplified()
            line = curve.pieces[0]
            is_line = len(curve.pieces) == 1 and isinstance(line, fmpq_poly) and line.degree() == 1
            if is_line and min(line[0], line(1)) >= 0 and max(line[0], line(1)) <= 1:
                return variables[0], line[0], line[1]
        forms = "a constant, U, mu, O, X(t, x), or an affine image of one of these within [0, 1]"
        raise Unsupported(f"quantile, density, W1 and TV take {forms}")

    @cached_property
    def cdf(self) -> Piecewise:
        tree, engine = self.tree, self.engine
        if self.law:
            return self.law.cdf
        if isinstance(tree, Foreign):
            return self.at_home.cdf
        if self._by_group:
            return reduce(add, (part.cdf * weight for part, weight in self._by_group))
        if isinstance(tree, Run):
            start = Distribution(tree.start, engine).cdf
            return cdf_of_a_run(start, tree.t, engine.chain(tree.lam), engine.effort).curve()
        if not isinstance(tree, Stationary):
            source, shift, scale = self._affine
            return _image(Distribution(source, engine).cdf, shift, scale)
        if tree.lam:
            return cdf_after(None, None, engine.chain(tree.lam), engine.effort).curve()
        # As in `unanchored_cdf`.
        level = engine.chain(tree.lam).functionals.law.cdf
        down = passing_of(level, engine.rule)
        moving = down + passing_of(1 - level, engine.rule)
        return down * taylor.apply(taylor.power(arb(-1)), ONE.__truediv__, moving, engine.effort.tolerance / 16)

    @cached_property
    def near(self) -> NearLaw:
        """An enclosure of a CDF, with its distance in W1 from this law. For O it is far closer than `cdf`."""
        tree = self.tree
        if isinstance(tree, Foreign):
            return self.at_home.near
        if isinstance(tree, Stationary) and tree.lam and not self.law:
            return self.engine.near_stationary(tree.lam)
        if self.law or self._by_group or isinstance(tree, Source):
            return NearLaw(self.cdf, fmpq(0))
        source, shift, scale = self._affine
        inner = Distribution(source, self.engine).near
        return NearLaw(_image(inner.cdf, shift, scale), inner.error * abs(scale))

    def quantile(self, level: Real) -> Real:
        """The least z with P[A <= z] >= level. At level 0, the bottom of the support."""
        if isinstance(self.tree, Known):
            return self.tree.value
        if self.follows_a_rule and not self.law:
            if not 0 < level.low <= level.high < 1:
                raise Unsupported("under a rule of one's own, the level of a quantile must be strictly between 0 and 1")
            return self._narrowed(UNIT, level)
        if level.low == 0 < level.high:
            # The level may be 0 or just above, and either way the quantile is at least the bottom of the support.
            return Real(crossing(self.cdf, ZERO, strict=True).low, crossing(self.cdf, Real.of(level.high)).high)
        METER.add(root_cost(self.cdf))
        rough = crossing(self.cdf, level, strict=level.sign() == 0)
        if isinstance(self.tree, Stationary) and level.high <= _HALF and self.engine.chain(self.tree.lam).is_symmetric:
            rough = Real(rough.low, _HALF) if rough.high > _HALF and rough.exact is None else rough
        if self.law or self.engine.effort.work < THOROUGH or not 0 < level.low <= level.high < 1:
            return rough
        # Under a schedule, each probability would carry the same CDF through all the rounds again.
        is_scheduled = isinstance(self.at_home.tree, Run) and isinstance(self.at_home.tree.lam, Schedule)
        return rough if is_scheduled else self._narrowed(rough, level)

    def _narrowed(self, rough: Real, level: Real) -> Real:
        """The quantile is at most a point where the CDF has surely reached the level, and above one short of it."""
        low, high, effort = rough.low, rough.high, self.engine.effort
        is_asked = effort.work >= ON_REQUEST
        goal = max(effort.tolerance, 1e-10 if is_asked else 1e-5)
        finer = self.engine.at(replace(effort, tolerance=goal / 2, work=12_000 if is_asked else 3_000))

        def excess(z: fmpq) -> Real:
            nonlocal low, high
            difference = mean(Compare("<=", (self.tree, Known(Real.of(z)))), finer) - level
            if holds(">=", difference):
                high = min(z, high)
            elif holds("<", difference):
                low = max(z, low)
            return difference

        if rough.width > rational(goal):
            close_in(excess, lambda: (low, high), rational(goal))
        return Real(low, high)

    def density(self, z: Real) -> Real:
        """The slope of the CDF, if it is the same on both sides. A jump of the CDF itself does not count."""
        if isinstance(self.tree, Known):
            return ZERO
        if not z.is_rational:
            raise Unsupported("a density is taken at a rational point")
        left, right = self._density_beside(z.low)
        is_continuous = left is right or holds("==", left - right)
        if is_continuous is None:
            raise Imprecise(f"the density may jump at {z}")
        if not is_continuous:
            raise Undefined(f"the density jumps at {z}")
        return left

    def _density_beside(self, z: fmpq) -> tuple[Real, Real]:
        if self.law:
            return self.law.density_beside(z)
        if isinstance(self.tree, Stationary) and not self.tree.lam:
            known, rule = self.engine.functionals, self.engine.rule
            left, right = known.law.density_beside(z)
            before, after = known.cdf(Real.of(z), left=z > 0), known.cdf(Real.of(z), left=z == 1)
            below = left * unanchored_slope(before, rule)
            is_smooth = left is right and (z in (0, 1) or known.law.atom(z).sign() == 0)
            return below, below if is_smooth else right * unanchored_slope(after, rule)
        if isinstance(self.tree, Run) and self.engine.functionals.is_exact:
            raise Imprecise("the law after this many rounds has too many pieces for its density to be known")
        raise Unsupported("this density cannot be enclosed: P[a < A <= b]/(b - a) gives its mean over an interval")


def _by_symmetry(tree: Node, engine: Engine) -> Node:
    """A plainer tree with the same law. In a symmetric chain, 1 - O has that of O, and 1 - X(t, x) of X(t, 1 - x)."""

    def is_symmetric(lam: Anchoring) -> bool:
        return engine.rule.is_median and not isinstance(lam, OwnRule) and engine.chain(lam).is_symmetric

    match tree:
        case Arithmetic("-", (Known(one), Stationary(lam))) if one == ONE and is_symmetric(lam):
            return Stationary(lam)
        case Arithmetic("-", (Known(one), Run(t, Known(x), lam))) if one == ONE and is_symmetric(lam):
            return Run(t, Known(1 - x), lam)
    return tree


def _image(cdf: Piecewise, shift: fmpq, scale: fmpq) -> Piecewise:
    """The CDF of shift + scale*x, save at its jumps."""
    carried = cdf.pulled_back(-shift / scale, 1 / scale)
    return (carried if scale > 0 else 1 - carried).extended(*UNIT_INTERVAL, 0, 1)


def _anonymous(node: Node) -> Node:
    if isinstance(node, Draw):
        return replace(node, name=digest(node.functionals.population.text))
    return replace(node, start=_anonymous(node.start)) if isinstance(node, Run) else map_children(node, _anonymous)
