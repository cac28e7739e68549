"""Classical inequalities: Cauchy–Schwarz, Jensen's and Hardy's lemma. None of them speaks of how the chain moves."""

from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Compare, Name, Node, number
from anchorproofs.language.core.walks import conjunction
from anchorproofs.proof.rules.assertions import (
    NOUGHT,
    UNIT,
    Assertion,
    DoesNotFollow,
    Setting,
    point_ranges,
    require,
    variables_of,
)
from anchorproofs.proof.rules.randomness import is_bounded, is_pointwise, mean_of, surely_in_unit_interval
from anchorproofs.proof.rules.theorem import Theorem, derived, for_all, inference, made


@inference
def cauchy_schwarz(setting: Setting, total: Node) -> Theorem:
    """E[A*B]^2 <= E[A^2]*E[B^2] for bounded A and B, and the same for an integral or a sum of a product.

    Where the limits of an integral are reversed, all three change sign. Where those of a sum are not whole, all are 0.
    """
    match total:
        case Bracket("E", (Arithmetic("*", factors),)):
            varying = frozenset[str]()
        case Binder(_, (Arithmetic("*", factors), _, _), variable):
            varying = frozenset([variable])
        case _:
            raise DoesNotFollow("Cauchy–Schwarz is about the mean, the integral or the sum of a product")
    require(all(is_bounded(factor, varying) for factor in factors), "both factors must be bounded")
    squares = tuple(total.with_children((_squared(factor), *total.children[1:])) for factor in factors)
    conclusion = Compare("<=", (_squared(total), Arithmetic("*", squares)))
    return made(Assertion(setting, (), conclusion), "the Cauchy–Schwarz inequality")


def _squared(node: Node) -> Node:
    return Arithmetic("^", (node, number(2)))


def chord(function: Node, relation: str, x: str, y: str, z: str) -> Node:
    """The function of x at y against its chord from x to z, as the language reads `is convex` and `is concave`."""

    def weighted(high: str, low: str, point: str) -> Node:
        return Arithmetic("*", (Arithmetic("-", (Name(high), Name(low))), substitute(function, {x: Name(point)})))

    return Compare(relation, (weighted(z, x, y), Arithmetic("+", (weighted(z, y, x), weighted(y, x, z)))))


@inference
def jensen(theorem: Theorem, outcome: Node) -> Theorem:
    """From f being convex on [0, 1], to f(E[A]) <= E[f(A)] for a random A in [0, 1]. For a concave f it is reversed.

    The premise is that f(y) lies below the chord from x to z, for all x <= y <= z. Such an f is bounded. But if it
    holds a mean or an integral, the mean over A passes through its parts, and those must be bounded too.

    If E[A] is inside [0, 1], some line through f(E[A]) lies below f, and its mean at A is f(E[A]). If not, A is fixed.
    """
    match theorem.assertion.conclusion:
        case Compare(
            "<=" | ">=" as relation,
            (
                Arithmetic("*", (Arithmetic("-", (Name(z), Name(x))), _)),
                Arithmetic("+", (Arithmetic("*", (Arithmetic("-", (_, Name(y))), function)), _)),
            ),
        ):
            require(theorem.assertion.conclusion == chord(function, relation, x, y, z), "it must be about a chord")
        case _:
            raise DoesNotFollow("Jensen's inequality needs a function that is convex or concave")
    require(len({x, y, z}) == 3 and variables_of(function).isdisjoint({y, z}), "the function must be of one point")
    is_plain = is_pointwise(function, [x]) or is_bounded(function, frozenset([x]))
    require(is_plain and is_bounded(outcome), "what is averaged must be bounded")
    in_order = [Compare("<=", (Name(x), Name(y))), Compare("<=", (Name(y), Name(z)))]
    assumed = for_all(theorem, [x, y, z], [*point_ranges([x, y, z]), *in_order]) + surely_in_unit_interval(outcome)
    at_the_mean = substitute(function, {x: Bracket("E", (outcome,))})
    mean = mean_of(function, {x: outcome}, theorem.assertion.setting)
    return derived(theorem, "Jensen's inequality", assumed, Compare(relation, (at_the_mean, mean)))


def premise_of_hardy(integral: Node, x: str, y: str, from_the_left: bool) -> Node:
    """For the integral of w*f over [0, 1]: 0 <= w(y) <= w(x), and the integral of f from 0 to x is at most 0.

    From the right it is the mirror image: 0 <= w(x) <= w(y), and the integral of f from x to 1 is at most 0.
    """
    match integral:
        case Binder("integral", (Arithmetic("*", (weight, body)), low, high), name) if (low, high) == (NOUGHT, UNIT):
            lesser, greater = (substitute(weight, {name: Name(at)}) for at in ((y, x) if from_the_left else (x, y)))
        case _:
            raise DoesNotFollow("Hardy's lemma is about the integral of a product from 0 to 1")
    part = integral.with_children((body, low, Name(x)) if from_the_left else (body, Name(x), high))
    return conjunction([Compare("<=", sides) for sides in ((NOUGHT, lesser), (lesser, greater), (part, NOUGHT))])


@inference
def hardy(theorem: Theorem, integral: Node, x: str, y: str) -> Theorem:
    """From `premise_of_hardy` for all x <= y in [0, 1], to the integral of w*f being at most 0.

    For each height, the set where w is above it is an interval from 0, over which the integral of f is at most 0.
    The integral of w*f is the integral of those over all heights, by Fubini's theorem.
    """
    require(x != y and variables_of(integral).isdisjoint({x, y}), "the two points must be new variables")
    assumed = for_all(theorem, [x, y], [*point_ranges([x, y]), Compare("<=", (Name(x), Name(y)))])
    premises = [premise_of_hardy(integral, x, y, side) for side in (True, False)]
    require(theorem.assertion.conclusion in premises, "the weight must fall away from the end where the parts start")
    assert isinstance(integral, Binder)
    require(is_bounded(integral.args[0], frozenset([integral.variable])), "what is integrated must be bounded")
    return derived(theorem, "Hardy's lemma", assumed, Compare("<=", (integral, NOUGHT)))
