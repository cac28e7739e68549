"""From text to a population, and to the exact numbers written in it."""

from collections.abc import Callable
from functools import lru_cache

from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.language import limits
from anchorproofs.language.parser import parse_tree, pointing
from anchorproofs.language.tokens import Misplaced
from anchorproofs.language.tree import Arithmetic, Call, Name, Node, Number, Pair
from anchorproofs.language.validation import suggestion
from anchorproofs.language.variables import FAMILIES
from anchorproofs.model import populations
from anchorproofs.model.populations import Population
from anchorproofs.numbers import elementary
from anchorproofs.numbers.real import Real

_USAGE = {
    "uniform": "uniform or uniform(0.2, 0.6)",
    "beta": "beta(0.5, 0.7)",
    "atoms": "atoms(0: 1/2, 1: 1/2)",
    "histogram": "histogram(1, 3, 2)",
    "mix": "mix(1/4: atoms(3/4: 1), 3/4: beta(2, 8))",
}
_OPERATIONS: dict[str, Callable[..., Real]] = {
    "+": Real.__add__,
    "-": Real.__sub__,
    "*": Real.__mul__,
    "/": Real.__truediv__,
    "^": elementary.power,
    "neg": Real.__neg__,
    "sqrt": elementary.sqrt,
}


@lru_cache(maxsize=32)
def parse_population(text: str) -> Population:
    """A population such as `beta(2, 5)`.

    >>> print(parse_population("atoms(1: 3, 0: 1)"))
    atoms(0: 1/4, 1: 3/4)
    """
    with pointing(text):
        return _population(parse_tree(text, limits.POPULATION_LENGTH))


def parse_number(text: str) -> Real:
    """An exact number: arithmetic on decimals, with square roots."""
    with pointing(text):
        return _number(parse_tree(text))


def _population(node: Node) -> Population:
    form = node.name if isinstance(node, Name) else node.op if isinstance(node, Call) else ""
    if form in FAMILIES:
        raise Misplaced(f"{form} is a family, and one population is needed here, such as beta(2, 5)", node.at)
    if form not in _USAGE:
        hint = suggestion(form, (*_USAGE, *FAMILIES)) or f"; the forms are {', '.join(_USAGE.values())}"
        raise Misplaced(f"unknown population {form}".rstrip() + hint, node.at)
    args = node.children
    counts = {"uniform": (0, 2), "beta": (2,)}.get(form)
    paired = all(isinstance(arg, Pair) == (form in ("atoms", "mix")) for arg in args)
    if not paired or not (len(args) in counts if counts else args):
        raise Misplaced(f"write {_USAGE[form]}", node.at)
    try:
        if form == "atoms":
            return populations.atoms([(_number(arg.children[0]), _weight(arg.children[1])) for arg in args])
        if form == "mix":
            return populations.mixture([(_population(arg.children[1]), _weight(arg.children[0])) for arg in args])
        if form == "histogram":
            return populations.histogram([_weight(arg) for arg in args])
        numbers = [_number(arg) for arg in args]
        if form == "uniform":
            return populations.uniform(*numbers)
        if form == "beta":
            return populations.beta(*numbers)
        raise UnknownNode(node)
    except Misplaced:
        raise
    except InputError as error:
        raise Misplaced(str(error), node.at) from None


def _weight(node: Node) -> Real:
    weight = _number(node)
    if weight.sign() == -1:
        raise Misplaced(f"the weight {weight} is negative: weights must be 0 or more", node.at)
    return weight


def _number(node: Node) -> Real:
    if isinstance(node, Number):
        return Real.of(node.value)
    is_root = isinstance(node, Call) and node.op == "sqrt" and len(node.args) == 1
    if not isinstance(node, Arithmetic | Call) or not (is_root or isinstance(node, Arithmetic)):
        raise Misplaced("expected an exact number, such as 0.25, 1/3 or sqrt(2)/2", node.at)
    operands = [_number(arg) for arg in node.args]
    try:
        if node.op == "^":
            limits.constant_value(node)
        value = _OPERATIONS[node.op](*operands)
    except (InputError, ArithmeticError) as error:
        raise Misplaced(str(error), node.at) from None
    if value.exact is None:
        raise Misplaced("this number cannot be held exactly: use rationals and a few square roots", node.at)
    return value
