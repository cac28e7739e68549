"""The one table of built-ins: how each is written, what it takes and what it means.

The parser, the validator and the printers read nothing else about a built-in. The evaluator and the prover read its
arguments and their ranges here, and each has a branch that computes it. tests/language/core/test_builtins.py holds
both to the meaning, and names every engine that has no branch for a row.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    FixedPoint,
    Form,
    Logic,
    Name,
    Node,
    Number,
    OnTree,
    Own,
    Pair,
    Round,
    Slot,
    TreeForm,
    remembered,
)
from anchorproofs.language.core.variables import (
    COUNT_RANGE,
    LAWS,
    POINT_RANGE,
    STRENGTH_OF,
    STRENGTH_RANGE,
    UNKNOWN_CONSTANT,
    VARIABLES,
    Range,
)
from anchorproofs.language.core.walks import free_names, walk


@dataclass(frozen=True)
class Argument:
    """What may stand in one place. Where a value is outside `range`, the built-in is undefined.

    value      a number, or inside a bracket a random variable: the result is then random too
    number     a number that is never random
    law        a random variable of which only the law is read
    event      a condition on random variables
    population mu, nu, U for the population in force, or a population as it is written
    """

    takes: Literal["value", "number", "law", "event", "population"]
    words: str = ""
    range: Range | None = None

    @property
    def requirement(self) -> str:
        return f"{self.words} must be {self.range.words}" if self.range else ""


VALUE, NUMBER, LAW, EVENT = Argument("value"), Argument("number"), Argument("law"), Argument("event")
POPULATION = Argument("population")
STRENGTH = Argument("number", "an anchoring strength", STRENGTH_RANGE)
TIME = Argument("number", "the number of rounds", COUNT_RANGE)
START = Argument("value", "the start of a chain", POINT_RANGE)
CHANCE = Argument("number", "a quantile's level", POINT_RANGE)
DISTANCE = Argument("number", "the distance in a mixing time", Range("positive", ((">", 0),)))
INDEX = Argument("number", "a limit of a sum", Range("a whole number", (), is_whole=True))


@dataclass(frozen=True)
class Builtin:
    """One row of the table.

    The `optional` argument may come last: a strength, which is `lam` if left out, or a condition.
    A row that `is_variadic` takes any further arguments, and one that `takes_pairs` takes them two at a time.
    In `latex`, #1 stands for the first argument and #v for the bound variable. The arguments that it does not place
    follow in parentheses. An empty `latex` prints the name.
    """

    usage: str
    meaning: str
    arguments: tuple[Argument, ...] = ()
    optional: Argument | None = None
    latex: str = ""
    kind: type[Node] = Call
    is_variadic: bool = False
    takes_pairs: bool = False
    is_random: bool = False
    reads_population: bool = True

    @property
    def stands_alone(self) -> bool:
        """Whether it can be written as a bare name, as `pi` and `O` can."""
        return not self.arguments

    @property
    def is_pointwise(self) -> bool:
        """Whether it is a plain function of numbers, which acts on a random variable value by value."""
        return self.arguments[:1] == (VALUE,)


_plain = partial(Builtin, reads_population=False)
_ONE, _TWO, _THREE = ((VALUE,) * count for count in (1, 2, 3))
BUILTINS = {
    "U": Builtin("U", "a draw from the population", kind=Name, is_random=True),
    "V": Builtin("V", "another, independent of U", kind=Name, is_random=True),
    "O": Builtin("O or O(lam1)", "a draw from the stationary law", (), STRENGTH, is_random=True),
    "X": Builtin("X(t, x)", "the outcome t rounds after x", (TIME, START), STRENGTH, "X_{#1}", is_random=True),
    "E": _plain("E[U]", "the mean, given the condition if there is one", (LAW,), EVENT, r"\mathbb{E}", Bracket),
    "Var": _plain("Var[U]", "the variance, likewise", (LAW,), EVENT, "", Bracket),
    "P": _plain("P[U <= x]", "the probability, likewise", (EVENT,), EVENT, r"\Pr", Bracket),
    "theta": Builtin("theta", "the point of no drift; for two people, the root of b", latex=r"\theta", kind=Name),
    "median": Builtin("median", "the midpoint of the population's medians", latex="m_G", kind=Name),
    "G": Builtin("G(x)", "P[U <= x], for any real x", _ONE),
    "b": Builtin("b(x)", "E[med(x, U, V)] - x, for any real x", _ONE, latex="b_G"),
    "SC": Builtin("SC(x)", "E[|x - U|], for any real x", _ONE),
    "distortion": Builtin("distortion or distortion(lam1)", "E[SC(O)]/SC(median)", (), STRENGTH),
    "stance": _plain("stance(u, x)", "where bliss point u stands, once anchored to x", _TWO, STRENGTH),
    "step": _plain("step(x, u, v)", "one round from x, with bliss points u and v", _THREE, STRENGTH),
    "quantile": _plain("quantile(O, 1/2)", "the least z with P[A <= z] >= p; at p = 0, its limit", (LAW, CHANCE)),
    "density": _plain("density(U, z)", "the slope of the CDF on both sides; at 0 and 1, from inside", (LAW, NUMBER)),
    "W1": _plain("W1(X(t, x), O)", "the area between two CDFs", (LAW, LAW), latex="W_1"),
    "TV": _plain("TV(X(t, x), O)", "the greatest gap between the chances of one event", (LAW, LAW)),
    "d_mix": Builtin("d_mix(t)", "the supremum over x of W1(X(t, x), O)", (TIME,), STRENGTH, r"d_{\mathrm{mix}}"),
    "t_mix": Builtin("t_mix(eps)", "the least t with d_mix(t) <= eps", (DISTANCE,), STRENGTH, r"t_{\mathrm{mix}}"),
    "t_mix_tv": Builtin("t_mix_tv(eps)", "the same in TV", (DISTANCE,), STRENGTH, r"t_{\mathrm{mix}}^{\mathrm{TV}}"),
    "under": _plain("under(mu, theta)", "the number or the law, for that population", (POPULATION, VALUE)),
    "integral": _plain(
        "integral(r, r, 0, x)", "signed", (NUMBER,) * 3, None, r"\int_{#2}^{#3} #1\,\mathrm{d}#v", Binder
    ),
    "sum": _plain("sum(i, i, 1, 3)", "0 if empty", (NUMBER, INDEX, INDEX), None, r"\sum_{#v=#2}^{#3} #1", Binder),
    "med": _plain("med(x, y, z)", "the middle one of an odd number, from three", _THREE, takes_pairs=True),
    "min": _plain("min(x, y)", "the least", _TWO, latex=r"\min", is_variadic=True),
    "max": _plain("max(x, y)", "the greatest", _TWO, latex=r"\max", is_variadic=True),
    "abs": _plain("abs(x)", "max(x, -x)", _ONE, latex=r"\left|#1\right|"),
    "sqrt": _plain("sqrt(x)", "the root that is not negative, for x >= 0", _ONE, latex=r"\sqrt{#1}"),
    "log": _plain("log(x)", "the natural logarithm, for x > 0", _ONE, latex=r"\log"),
    "exp": _plain("exp(x)", "e to the power x", _ONE, latex=r"\exp"),
    "floor": _plain("floor(x)", "the greatest integer up to x", _ONE, latex=r"\left\lfloor #1\right\rfloor "),
    "ceil": _plain("ceil(x)", "-floor(-x)", _ONE, latex=r"\left\lceil #1\right\rceil "),
    "pi": _plain("pi", "3.14159...", latex=r"\pi", kind=Name),
}


# What does not reduce to real arithmetic, so that the prover need not be started for it.
NEVER_REDUCED = ("W1", "TV", "quantile", "d_mix", "t_mix", "t_mix_tv")


def written_as(kind: type[Node]) -> list[str]:
    return [name for name, row in BUILTINS.items() if row.kind is kind]


def builtin_name(node: Node) -> str | None:
    """The built-in that the node is, or None for a number, a variable or an operator."""
    if type(node) is Arithmetic:
        return None
    if isinstance(node, Name):
        return node.name if node.name in BUILTINS and BUILTINS[node.name].stands_alone else None
    if isinstance(node, (Call, Bracket, Binder)) and node.op in BUILTINS:
        return node.op
    if isinstance(node, (Arithmetic, Number, Compare, Logic, Form, Pair, Own, Round, Slot, FixedPoint, OnTree)):
        return None
    raise UnknownNode(node)


@remembered
def arguments(node: Node) -> tuple[tuple[Argument, Node], ...]:
    """A built-in's operands, each with what its place takes. A strength that is left out is written in."""
    row, operands = BUILTINS[builtin_name(node) or ""], node.children
    if row.optional is STRENGTH and len(operands) == len(row.arguments):
        operands = (*operands, Name("lam"))
    spare = (row.optional or VALUE,) * (len(operands) - len(row.arguments))
    return tuple(zip((*row.arguments, *spare), operands, strict=True))


def free_variables(*trees: Node) -> tuple[str, ...]:
    """The variables that the trees range over, `in_order`, with the `lam` that `O` or `X(t, x)` leaves unwritten."""
    names = {name for tree in trees for name in free_names(tree) if not builtin_name(Name(name))}
    if any(map(has_strength_lam, trees)):
        names.add("lam")
    return in_order(names - {UNKNOWN_CONSTANT})


@remembered
def has_strength_lam(node: Node) -> bool:
    """Whether a built-in in the tree has `lam` for its strength, written or not."""
    if builtin_name(node) and (STRENGTH, Name("lam")) in arguments(node):
        return True
    return any(map(has_strength_lam, node.children))


def in_order(names: Collection[str]) -> tuple[str, ...]:
    """The language's variables in their usual order, and then the user's own in that of the alphabet."""
    return (*(name for name in VARIABLES if name in names), *sorted({*names} - {*VARIABLES}))


def under_the_population(node: Node) -> Iterator[Node]:
    """The node and all below it, but for what `under` reads with another population."""
    yield node
    for child in node.children[:1] if builtin_name(node) == "under" else node.children:
        yield from under_the_population(child)


def uses_population(*trees: Node) -> bool:
    for tree in trees:
        for node in under_the_population(tree):
            name = builtin_name(node)
            if isinstance(node, Own | FixedPoint | OnTree | Round) or (name and BUILTINS[name].reads_population):
                return True
    return False


def reads_own_strengths(*trees: Node) -> bool:
    """Whether a tree speaks of a population in which people have their own strengths, even inside `under`."""
    return any(isinstance(node, Own) for tree in trees for node in walk(tree))


def speaks_of_a_tree(*trees: Node) -> bool:
    """Whether these show that they are about a tree. One such as `distortion` does not: its population must tell."""
    return any(isinstance(node, OnTree | TreeForm) for tree in trees for node in walk(tree))


def rounds_in(*trees: Node) -> set[Round]:
    """The schedules and the rules of the chains in these trees."""
    return {node for tree in trees for node in walk(tree) if isinstance(node, Round)}


@remembered
def is_random(node: Node) -> bool:
    """Whether the node is a random variable, as `U + 1` is and `E[U]` is not."""
    if name := builtin_name(node):
        row, values = BUILTINS[name], node.children[1:] if name == "under" else node.children
        return row.is_random or ((row.is_pointwise or name == "under") and any(map(is_random, values)))
    if isinstance(node, Own):
        return node.op in STRENGTH_OF.values()
    return node.name in LAWS if isinstance(node, Name) else any(map(is_random, node.children))
