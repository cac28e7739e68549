"""From text to a population, and to the exact numbers written in it."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache

from flint import fmpq, fmpq_poly

from anchorproofs.chains import populations, trees
from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.language.core import limits
from anchorproofs.language.core.tree import Arithmetic, Call, Form, Name, Node, Number, Pair, TreeForm
from anchorproofs.language.core.variables import FAMILIES, GROUPED, TREES
from anchorproofs.language.core.walks import free_names, map_children, walk
from anchorproofs.language.reading.messages import Misplaced, OnATree, pointing, suggestion
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.numbers import elementary
from anchorproofs.numbers.algebraic import exact_real_roots
from anchorproofs.numbers.real import Real, fraction, rational

FORMS = {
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
# What each name in a population stands for: a number, or a law.
_Values = Mapping[str, Real | Population]
_ROOT_USAGE = (
    "write CRootOf(2*x^3 - 1, 0): a polynomial in x with rational coefficients, and a real root's place from 0"
)


@lru_cache(maxsize=32)
def parse_population(text: str) -> Population:
    """A population such as `beta(2, 5)`.

    >>> print(parse_population("atoms(1: 3, 0: 1)"))
    atoms(0: 1/4, 1: 3/4)
    """
    with pointing(text):
        tree = population_tree(text)
        if has_groups(text) and "lam" in free_names(with_strengths(tree)) - free_names(tree):
            raise InputError("some groups have a strength and some have none: here, give each one with @")
        return population_at(tree, {})


@lru_cache(maxsize=1)
def population_tree(text: str) -> Node:
    """The tree of a population, whose text may be far longer than a statement's."""
    return parse_tree(text, limits.POPULATION_LENGTH)


def has_variables(text: str) -> bool:
    """Whether the text is a population such as `beta(a, a)`. `lam` counts, if only some groups have a strength."""
    with pointing(text):
        tree = population_tree(text)
        if isinstance(tree, TreeForm):
            return bool(free_names(tree))
        return isinstance(tree, Call) and tree.op in FORMS and not free_names(with_strengths(tree)) <= {"uniform"}


def has_groups(source: str | Population | Node | None) -> bool:
    """Whether people have strengths of their own in this family, population, or population with variables."""
    if isinstance(source, Node):
        return any(isinstance(node, Pair) and len(node.args) == 3 for node in walk(source))
    return (source in GROUPED or "@" in source) if isinstance(source, str) else isinstance(source, Grouped)


def is_a_tree(source: str | Population | Node | None) -> bool:
    """Whether this is the family of trees, one tree, or a tree with variables."""
    if isinstance(source, str):
        return source.strip() == TREES or ("tree" in source and isinstance(population_tree(source), TreeForm))
    return isinstance(source, trees.Tree | TreeForm)


def with_strengths(tree: Node) -> Node:
    """The population with `@ lam` after each group that has no strength, if any group has one."""
    if not has_groups(tree):
        return tree

    def completed(entry: Node) -> Node:
        if not isinstance(entry, Pair):
            return entry
        if not has_groups(entry.args[1]):
            return entry if len(entry.args) == 3 else entry.with_children((*entry.args, Name("lam", at=entry.at)))
        if len(entry.args) == 3:
            raise Misplaced("there is a strength inside this group too: give each person one", entry.args[2].at)
        return entry.with_children((entry.args[0], with_strengths(entry.args[1])))

    return map_children(tree, completed)


def family_named(text: str) -> str | None:
    """The family's name as it is printed, if the text names one."""
    if text.strip() in (*FAMILIES, TREES):
        return text.strip()
    if not text.strip().startswith("bounded"):
        return None
    with pointing(text):
        tree = population_tree(text)
        is_call = isinstance(tree, Call) and tree.op == "bounded" and len(tree.args) == 1
        height = _number(tree.children[0], {}) if is_call else None
        if height is None or not height.is_rational or height.low < 1:
            raise Misplaced("write bounded(2), with a rational bound of at least 1: no density stays below 1", tree.at)
    return f"bounded({height})"


def greatest_density(family: str) -> Fraction | None:
    """The c of `bounded(c)`."""
    return fraction(parse_number(family[len("bounded(") : -1]).low) if family.startswith("bounded(") else None


def parse_number(text: str) -> Real:
    """An exact number: arithmetic on decimals, with square roots."""
    with pointing(text):
        return _number(parse_tree(text, limits.POPULATION_LENGTH), {})


def parse_point(text: str) -> trees.Point:
    """A vertex such as `a`, or a point on an edge such as `a-c: 1/3`."""
    match = re.fullmatch(rf"({trees.VERTEX})(?:\s*-\s*({trees.VERTEX})\s*:(.+))?", text.strip())
    if not match:
        raise InputError(
            f"{text} is no point of a tree: write a vertex, as a, or a distance along an edge, as a-c: 1/3"
        )
    if not match[2]:
        return trees.Point(match[1])
    offset = trees.plain(parse_number(match[3]), "a distance along an edge")
    if offset < 0:
        raise InputError(f"a distance along an edge must be 0 or more, not {offset}")
    return trees.Point(match[1], match[2], offset)


def given_number(value: object) -> Real:
    """A user's value for a variable. A float means the decimal that it prints as."""
    if isinstance(value, Real | Fraction | int) and not isinstance(value, bool):
        return Real.of(value)
    return parse_number(str(value))


def form_name(node: Node) -> str:
    """The name that a node is or that it calls, as a population does. It is empty for any other node."""
    if isinstance(node, Name):
        return node.name
    return node.op if isinstance(node, Call | Form) else ""


def check_entries(node: Node) -> str:
    """The name of the population's form, if its entries are of the right kind and number."""
    form = form_name(node)
    if isinstance(node, TreeForm):
        return form
    if inside := next((part for part in walk(node) if isinstance(part, TreeForm)), None):
        raise Misplaced("a tree cannot be a part of another population", inside.at)
    if form == "tree":
        raise Misplaced(trees.USAGE, node.at)
    if form in (*FAMILIES, TREES, "bounded"):
        raise Misplaced(f"{form} is a family, and one population is needed here, such as beta(2, 5)", node.at)
    if form not in FORMS:
        hint = suggestion(form, (*FORMS, *FAMILIES, TREES, "bounded")) or f"; the forms are {', '.join(FORMS.values())}"
        raise Misplaced(f"unknown population {form}".rstrip() + hint, node.at)
    args = node.children
    counts = {"uniform": (0, 2), "beta": (2,)}.get(form)
    paired = all(isinstance(arg, Pair) == (form in ("atoms", "mix")) for arg in args)
    if not paired or not (len(args) in counts if counts else args):
        raise Misplaced(f"write {FORMS[form]}", node.at)
    return form


def population_at(node: Node, values: _Values) -> Population:
    """The population that a tree describes, where its variables have these values."""
    if isinstance(node, Name) and isinstance(law := values.get(node.name), Population):
        return law
    form, args = check_entries(node), node.children
    pairs = [arg.children for arg in args]
    try:
        if form in ("atoms", "mix") and has_groups(node):
            entries = with_strengths(node).children
            return populations.grouped(group for entry in entries for group in _groups(form, entry, values))
        if form == "atoms":
            return populations.atoms([(_number(x, values), _weight(weight, values)) for x, weight in pairs])
        if form == "mix":
            return populations.mixture([(population_at(part, values), _weight(share, values)) for share, part in pairs])
        if form == "histogram":
            return populations.histogram([_weight(arg, values) for arg in args])
        numbers = [_number(arg, values) for arg in args]
        if isinstance(node, TreeForm):
            edges = [(*ends, length) for ends, length in zip(node.edges, numbers, strict=False)]
            return trees.tree(edges, zip(node.inhabited, numbers[len(edges) :], strict=True))
        if form == "uniform":
            return populations.uniform(*numbers)
        if form == "beta":
            return populations.beta(*numbers)
        raise UnknownNode(node)
    except Misplaced:
        raise
    except InputError as error:
        raise (OnATree if form == "tree" else Misplaced)(str(error), node.at) from None


def _groups(form: str, entry: Node, values: _Values) -> list[tuple[Population, Real, fmpq]]:
    """The groups of one entry, each as its bliss points, its weight and its strength."""
    first, second, *written = entry.children
    if form == "atoms":
        bliss: Population = populations.atoms([(_number(first, values), 1)])
    else:
        bliss = population_at(second, values)
    weight = _weight(second if form == "atoms" else first, values)
    if isinstance(bliss, Grouped):
        return [(group.bliss, group.weight * weight, group.lam) for group in bliss.groups]
    lam = _number(written[0], values)
    try:
        return [(bliss, weight, populations.strength(lam))]
    except InputError as error:
        raise Misplaced(str(error), written[0].at) from None


def _weight(node: Node, values: _Values) -> Real:
    weight = _number(node, values)
    if weight.sign() == -1:
        raise Misplaced(f"the weight {weight} is negative: weights must be 0 or more", node.at)
    return weight


def _number(node: Node, values: _Values) -> Real:
    if isinstance(node, Number):
        return Real.of(node.value)
    if isinstance(node, Name) and isinstance(given := values.get(node.name), Real):
        return given
    if isinstance(node, Call) and node.op == "CRootOf":
        return _algebraic_number(node)
    is_root = isinstance(node, Call) and node.op == "sqrt" and len(node.args) == 1
    if not isinstance(node, Arithmetic | Call) or not (is_root or isinstance(node, Arithmetic)):
        raise Misplaced("expected an exact number, such as 0.25, 1/3 or sqrt(2)/2", node.at)
    operands = [_number(arg, values) for arg in node.args]
    try:
        if node.op == "^":
            limits.constant_value(node)
        value = _OPERATIONS[node.op](*operands)
    except (InputError, ArithmeticError) as error:
        raise Misplaced(str(error), node.at) from None
    if value.exact is None:
        raise Misplaced("this number cannot be held exactly: use rationals and a few square roots", node.at)
    return value


def _algebraic_number(node: Call) -> Real:
    """The real root that `CRootOf(p, k)` is. As in SymPy, roots count from the least, with their multiplicities."""
    place = node.args[-1]
    if len(node.args) != 2 or not isinstance(place, Number) or place.value.denominator != 1:
        raise Misplaced(_ROOT_USAGE, node.at)
    roots = exact_real_roots(_polynomial(node.args[0]))
    if place.value >= len(roots):
        raise Misplaced(f"this polynomial has {len(roots)} real roots, which are counted from 0", place.at)
    return Real.of(roots[int(place.value)])


def _polynomial(node: Node) -> fmpq_poly:
    match node:
        case Number(value):
            return fmpq_poly([rational(value)])
        case Name("x"):
            return fmpq_poly([0, 1])
        case Arithmetic("neg", (operand,)):
            return -_polynomial(operand)
        case Arithmetic("+" | "-" as sign, (left, right)):
            return _polynomial(left) + _polynomial(right) * (1 if sign == "+" else -1)
        case Arithmetic("*", (left, right)):
            return _within_limits(_polynomial(left) * _polynomial(right), 1, node)
        case Arithmetic("/", (left, Number(divisor))) if divisor:
            return _polynomial(left) / rational(divisor)
        case Arithmetic("^", (base, Number(power))) if power.denominator == 1:
            return _within_limits(_polynomial(base), int(power), node) ** int(power)
    raise Misplaced(_ROOT_USAGE, node.at)


def _within_limits(polynomial: fmpq_poly, power: int, node: Node) -> fmpq_poly:
    """The polynomial, unless this power of it would be too large to solve."""
    bits = polynomial.numer().height_bits() + polynomial.denom().bit_length()
    if polynomial.degree() * power > limits.ROOT_DEGREE or bits * power > limits.BITS:
        raise Misplaced(f"this is past the limit of degree {limits.ROOT_DEGREE:,}, or of {limits.BITS:,} bits", node.at)
    return polynomial
