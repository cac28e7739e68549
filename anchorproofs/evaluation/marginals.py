"""What reads only the laws of lowered trees, and how a tree under another population comes to be one of those."""

from contextlib import suppress
from functools import cache

from anchorproofs.chains.laws import Law
from anchorproofs.errors import UnknownNode, Unsupported
from anchorproofs.evaluation.distances import wasserstein
from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.expectations import defined_throughout
from anchorproofs.evaluation.lowered import Draw, Foreign, Known, Points, key, runs, sources
from anchorproofs.evaluation.total_variation import total_variation
from anchorproofs.evaluation.under import carried, renamed, taken_inside
from anchorproofs.language.core.tree import Arithmetic, Node
from anchorproofs.numbers.real import UNIT, Real


def of_laws(name: str, args: tuple[Node, ...], engine: Engine) -> Real:
    """`quantile`, `density`, `W1` or `TV` of these lowered operands."""
    if inside := taken_inside(args, engine):
        return carried(of_laws(name, *inside), inside[1], engine)
    numbers = [arg.value for arg in args if isinstance(arg, Known)]
    match name:
        case "quantile":
            return Distribution(args[0], engine).quantile(numbers[-1])
        case "density":
            return Distribution(args[0], engine).density(numbers[-1])
        case "W1":
            return wasserstein(*(Distribution(arg, engine) for arg in args))
        case "TV":
            return total_variation(*(Distribution(arg, engine) for arg in args))
    raise UnknownNode(name)


def as_a_source(tree: Node, inner: Engine, outer: Engine) -> Node:
    """A tree that was lowered for the `inner` population, as a tree over one source of the `outer`."""
    if inner is outer and not runs(tree):
        return tree
    name = renamed(key(tree), inner)
    if isinstance(tree, Draw):
        return Draw(name, tree.functionals)
    with defined_throughout():
        reach = Points(inner, dict.fromkeys(sources(tree), UNIT)).fold(tree)
    if reach.low < 0 or reach.high > 1:
        # A source has its values in [0, 1].
        shift, scale = Known(Real.of(int(reach.low.floor()))), Known(Real.of(int(reach.width.ceil()) + 1))
        source = _foreign(Arithmetic("/", (Arithmetic("-", (tree, shift)), scale)), inner)
        return Arithmetic("+", (shift, Arithmetic("*", (scale, source))))
    return _foreign(tree, inner)


def _foreign(tree: Node, engine: Engine) -> Foreign:
    @cache
    def law() -> Law | None:
        with suppress(Unsupported):
            return Distribution(tree, engine).law
        return None

    return Foreign(renamed(key(tree), engine), tree, engine, law)
