"""A population with variables, such as `atoms(0: p, 1: 1 - p)`, as something to integrate against."""

from collections.abc import Callable

from anchorproofs.errors import Undefined, UnknownNode, Unsupported
from anchorproofs.language.core.builtins import STRENGTH
from anchorproofs.language.core.tree import Form, Node
from anchorproofs.proof.reduction.joint_laws import Groups
from anchorproofs.proof.reduction.measures import Block, Explicit
from anchorproofs.proof.reduction.problems import MOST_PARTS, MOST_SHAPE
from anchorproofs.proof.reduction.regions import Region
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, total

# A part of the law of U, and the strength of the people in it if one is written.
_Part = tuple[Explicit, Term | None]
_OUT_OF_RANGE = "positions must be in [0, 1], and weights 0 or more"


def written_out(region: Region, form: Node, fold: Callable[[Node], Term]) -> tuple[Explicit, Groups | None]:
    """The law of U, and the groups if people have their own strengths.

    Raises `Undefined` on a path where the numbers describe no population.
    """

    def pooled(laws: list[Explicit]) -> Explicit:
        atoms = [atom for law in laws for atom in law.atoms]
        return Explicit(region, atoms, [block for law in laws for block in law.blocks])

    parts = _parts(region, form, fold)
    bliss = pooled([law for law, _ in parts])
    if all(lam is None for _, lam in parts):
        return bliss, None
    laws: dict[Term, list[Explicit]] = {}
    for law, lam in parts:
        assert lam is not None
        # Where two strengths are equal they make one group, which spares Z3 formulas in both.
        shared = next((known for known in laws if region.holds(known - lam, "==")), lam)
        laws.setdefault(shared, []).append(law)
    return bliss, Groups({lam: pooled(group) for lam, group in laws.items()})


def _parts(region: Region, form: Node, fold: Callable[[Node], Term]) -> list[_Part]:
    if not isinstance(form, Form):
        raise Unsupported("an arbitrary law does not reduce to real arithmetic")
    if len(form.args) > MOST_PARTS:
        raise Unsupported(f"the population is past the limit of {MOST_PARTS} atoms and bins")

    def number(node: Node) -> Term:
        value = fold(node)
        if region.explorer.depth(value) >= 0:
            raise Unsupported("a population cannot depend on a variable of integration")
        return value

    def position(node: Node) -> Term:
        value = number(node)
        if not (region.holds(value, ">=") and region.holds(value - 1, "<=")):
            raise Undefined(_OUT_OF_RANGE)
        return value

    def flat(low: Term, high: Term) -> list[_Part]:
        if region.holds(high - low, "<="):
            raise Undefined("the first end of a uniform population must be below the second")
        return [(Explicit(region, [], [Block(low, high, ONE / (high - low))]), None)]

    def weighted(pair: Node) -> tuple[list[_Part], Term]:
        """The parts and the weight of one entry of `atoms` or `mix`, with its strength if it has one."""
        if form.op == "atoms":
            point, weight, *strength = pair.children
            parts: list[_Part] = [(Explicit(region, [(position(point), ONE)], []), None)]
        else:
            weight, law, *strength = pair.children
            parts = _parts(region, law, fold)
        if strength:
            lam = number(strength[0])
            if not (region.holds(lam, ">=") and region.holds(lam - 1, "<")):
                raise Undefined(STRENGTH.requirement)
            parts = [(part, lam) for part, _ in parts]
        return parts, number(weight)

    match form.op:
        case "uniform":
            return flat(*map(position, form.args)) if form.args else flat(ZERO, ONE)
        case "beta":
            a, b = (number(shape).whole or 0 for shape in form.args)
            if not (1 <= a <= MOST_SHAPE and 1 <= b <= MOST_SHAPE):
                raise Unsupported(f"a Beta parameter must be a whole number up to {MOST_SHAPE}")
            return [(Explicit(region, [], [Block.beta(a, b)]), None)]
        case "histogram":
            bins = len(form.args)
            entries = [(flat(Term.of(i) / bins, Term.of(i + 1) / bins), number(h)) for i, h in enumerate(form.args)]
        case "atoms" | "mix":
            entries = [weighted(pair) for pair in form.args]
        case _:
            raise UnknownNode(form)
    return _mixture(region, entries)


def _mixture(region: Region, entries: list[tuple[list[_Part], Term]]) -> list[_Part]:
    if not all(region.holds(weight, ">=") for _, weight in entries):
        raise Undefined(_OUT_OF_RANGE)
    mass = total(weight for _, weight in entries)
    shares = [(parts, region.divide(weight, mass)) for parts, weight in entries]
    return [(law.scaled(share), lam) for parts, share in shares for law, lam in parts]
