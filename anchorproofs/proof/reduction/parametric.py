"""A population with variables, such as `atoms(0: p, 1: 1 - p)`, as something to integrate against."""

from collections.abc import Callable
from math import comb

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


def written_out(region: Region, form: Node, fold: Callable[[Node], Term]) -> tuple[Explicit, Groups | None]:
    """The law of U, and the groups if people have their own strengths.

    Raises `Undefined` on a path where the numbers describe no population.
    """

    def pooled(laws: list[Explicit]) -> Explicit:
        return Explicit(region, [x for law in laws for x in law.atoms], [x for law in laws for x in law.blocks])

    parts = _parts(region, form, fold)
    bliss = pooled([law for law, _ in parts])
    if all(lam is None for _, lam in parts):
        return bliss, None
    laws: dict[Term, list[Explicit]] = {}
    for law, lam in parts:
        assert lam is not None
        # Where two strengths are equal they make one group, which spares Z3 formulas in both.
        laws.setdefault(next((other for other in laws if region.holds(other - lam, "==")), lam), []).append(law)
    return bliss, Groups({lam: pooled(its) for lam, its in laws.items()})


def _parts(region: Region, form: Node, fold: Callable[[Node], Term]) -> list[_Part]:
    if not isinstance(form, Form):
        raise Unsupported("an arbitrary law does not reduce to real arithmetic")
    if len(form.args) > MOST_PARTS:
        raise Unsupported(f"the population is past the limit of {MOST_PARTS} atoms and bins")

    def number(node: Node) -> Term:
        if region.explorer.depth(value := fold(node)) >= 0:
            raise Unsupported("a population cannot depend on a variable of integration")
        return value

    def position(node: Node) -> Term:
        if not (region.holds(value := number(node), ">=") and region.holds(value - 1, "<=")):
            raise Undefined("positions must be in [0, 1], and weights 0 or more")
        return value

    def flat(low: Term, high: Term) -> list[_Part]:
        if region.holds(high - low, "<="):
            raise Undefined("the first end of a uniform population must be below the second")
        return [(Explicit(region, [], [Block(low, high, ONE / (high - low))]), None)]

    def anchored(parts: list[_Part], written: tuple[Node, ...]) -> list[_Part]:
        if not written:
            return parts
        if not (region.holds(lam := number(written[0]), ">=") and region.holds(lam - 1, "<")):
            raise Undefined(STRENGTH.requirement)
        return [(law, lam) for law, _ in parts]

    pairs, bins = [(entry.children[:2], entry.children[2:]) for entry in form.args], len(form.args)
    match form.op:
        case "uniform":
            return flat(*([position(end) for end in form.args] or [ZERO, ONE]))
        case "beta":
            a, b = ((number(shape).whole or 0) - 1 for shape in form.args)
            if not (0 <= a < MOST_SHAPE and 0 <= b < MOST_SHAPE):
                raise Unsupported(f"a Beta parameter must be a whole number up to {MOST_SHAPE}")
            return [(Explicit(region, [], [Block(ZERO, ONE, Term.of((a + b + 1) * comb(a + b, a)), a, b)]), None)]
        case "atoms":
            entries = [
                (anchored([(Explicit(region, [(position(x), ONE)], []), None)], lam), number(weight))
                for (x, weight), lam in pairs
            ]
        case "histogram":
            entries = [(flat(Term.of(i) / bins, Term.of(i + 1) / bins), number(h)) for i, h in enumerate(form.args)]
        case "mix":
            entries = [(anchored(_parts(region, law, fold), lam), number(weight)) for (weight, law), lam in pairs]
        case _:
            raise UnknownNode(form)
    return _mixture(region, entries)


def _mixture(region: Region, entries: list[tuple[list[_Part], Term]]) -> list[_Part]:
    if not all(region.holds(weight, ">=") for _, weight in entries):
        raise Undefined("positions must be in [0, 1], and weights 0 or more")
    mass = total(weight for _, weight in entries)
    shares = [(parts, region.divide(weight, mass)) for parts, weight in entries]
    return [(law.scaled(share), lam) for parts, share in shares for law, lam in parts]
