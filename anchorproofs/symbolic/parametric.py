"""A population with variables, such as `atoms(0: p, 1: 1 - p)`, as something to integrate against."""

from collections.abc import Callable
from dataclasses import replace
from math import comb

from anchorproofs.errors import Undefined, UnknownNode, Unsupported
from anchorproofs.language.population_text import has_groups
from anchorproofs.language.tree import Form, Node
from anchorproofs.symbolic.measures import Block, Explicit
from anchorproofs.symbolic.problems import MOST_PARTS, MOST_SHAPE
from anchorproofs.symbolic.regions import Region
from anchorproofs.symbolic.terms import ONE, ZERO, Term, total


def written_out(region: Region, form: Node, fold: Callable[[Node], Term]) -> Explicit:
    """Raises `Undefined` on a path where the numbers describe no population."""
    if not isinstance(form, Form):
        raise Unsupported("an arbitrary law does not reduce to real arithmetic")
    if len(form.args) > MOST_PARTS:
        raise Unsupported(f"the population is past the limit of {MOST_PARTS} atoms and bins")

    if has_groups(form):
        raise Unsupported("people's own strengths are not reduced")

    def number(node: Node) -> Term:
        if region.explorer.depth(value := fold(node)) >= 0:
            raise Unsupported("a population cannot depend on a variable of integration")
        return value

    def position(node: Node) -> Term:
        if not (region.holds(value := number(node), ">=") and region.holds(value - 1, "<=")):
            raise Undefined("positions must be in [0, 1], and weights 0 or more")
        return value

    def flat(low: Term, high: Term) -> Explicit:
        if region.holds(high - low, "<="):
            raise Undefined("the first end of a uniform population must be below the second")
        return Explicit(region, [], [Block(low, high, ONE / (high - low))])

    pairs, bins = [entry.children for entry in form.args], len(form.args)
    match form.op:
        case "uniform":
            return flat(*([position(end) for end in form.args] or [ZERO, ONE]))
        case "beta":
            a, b = ((number(shape).whole or 0) - 1 for shape in form.args)
            if not (0 <= a < MOST_SHAPE and 0 <= b < MOST_SHAPE):
                raise Unsupported(f"a Beta parameter must be a whole number up to {MOST_SHAPE}")
            return Explicit(region, [], [Block(ZERO, ONE, Term.of((a + b + 1) * comb(a + b, a)), a, b)])
        case "atoms":
            parts = [(Explicit(region, [(position(x), ONE)], []), number(weight)) for x, weight in pairs]
        case "histogram":
            parts = [(flat(Term.of(i) / bins, Term.of(i + 1) / bins), number(h)) for i, h in enumerate(form.args)]
        case "mix":
            parts = [(written_out(region, part, fold), number(weight)) for weight, part in pairs]
        case _:
            raise UnknownNode(form)
    return _mixture(region, parts)


def _mixture(region: Region, parts: list[tuple[Explicit, Term]]) -> Explicit:
    if not all(region.holds(weight, ">=") for _, weight in parts):
        raise Undefined("positions must be in [0, 1], and weights 0 or more")
    mass = total(weight for _, weight in parts)
    shares = [(part, region.divide(weight, mass)) for part, weight in parts]
    atoms = [(x, weight * share) for part, share in shares for x, weight in part.atoms]
    # A block of no mass would make G flat where a root of it is taken to be isolated.
    blocks = [
        replace(one, scale=one.scale * share)
        for part, share in shares
        for one in part.blocks
        if region.holds(share, ">")
    ]
    return Explicit(region, atoms, blocks)
