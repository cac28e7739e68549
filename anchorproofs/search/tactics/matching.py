"""The quantities that a statement speaks of, and the values at which one statement speaks of another's."""

from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache, partial
from itertools import count, islice

from anchorproofs.language.core.builtins import BUILTINS, NEVER_REDUCED, STRENGTH, arguments, builtin_name
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.schedules import is_schedule
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Branch,
    Call,
    Compare,
    Name,
    Node,
    Own,
    remembered,
)
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.proof.rules.assertions import UNIT, Assertion, Setting, explicit, reads_own, variables_of
from anchorproofs.proof.rules.linearity import NormalForm, normalised
from anchorproofs.proof.rules.randomness import blank, source, split

Values = dict[str, Node]
Forms = dict[Node, list[tuple[Node, ...]]]
"""Some quantities: for each form that `split` gives, the numbers at which it is taken."""
_Frozen = frozenset[tuple[str, Node]]
_MOST_MATCHES = 24


def filled(text: str, /, **parts: Node) -> Node:
    """A statement or an expression, with trees in the place of its names."""
    return substitute(_template(text, tuple(parts)), parts)


@lru_cache(maxsize=1_000)
def _template(text: str, names: tuple[str, ...]) -> Node:
    bare = text.rpartition("]")[2] + text.partition("[")[0]
    return explicit((parse_statement if set(bare) & set("<=>") else parse_expression)(text, extra=names))


def assertion_from(text: str, setting: Setting) -> Assertion:
    """What `A implies B` asserts in the setting. It may have the real variable w."""
    read = partial(parse_statement, extra="w", is_grouped=setting.has_own_strengths)
    *assumed, conclusion = map(read, text.split(" implies "))
    return Assertion.of(setting, assumed, conclusion)


def centre(goal: Assertion) -> Node:
    """The fixed point θ of the goal's chain."""
    return Own("theta", ()) if any(map(reads_own, goal.trees)) else Name("theta")


def fresh(taken: Collection[str], number: int = 1, stem: str = "s") -> list[str]:
    """The first names among s, s_1, s_2, ... that are not taken."""
    names = (f"{stem}_{k}" if k else stem for k in count())
    return list(islice((name for name in names if name not in taken), number))


def smaller_first(condition: Node) -> Node:
    """The condition, with `>` and `>=` turned round."""
    if isinstance(condition, Compare) and condition.op in (">", ">="):
        return Compare(condition.op.replace(">", "<"), condition.args[::-1])
    return condition


def is_quantity(node: Node) -> bool:
    """Whether the node is a mean, an integral, a distance or the like, which algebra may have to take as a symbol."""
    name = builtin_name(node)
    return name in ("G", "b", "SC") or bool(name and node.children and not BUILTINS[name].is_pointwise)


@lru_cache(maxsize=20_000)
def quantities(assertion: Assertion) -> tuple[Node, ...]:
    """The assertion's quantities in normal form, with those that stand inside others as plain numbers."""
    form, trees = NormalForm(assertion.setting), reversed(assertion.trees)
    nodes = (node for tree in trees for node in quantities_in(normalised(tree, assertion.setting)))
    return tuple(dict.fromkeys(form.of(node) if isinstance(node, Call) else node for node in nodes))


@remembered
def quantities_in(node: Node) -> tuple[Node, ...]:
    own, parts = ((node,), split(node)[1]) if is_quantity(node) else ((), node.children)
    return tuple(dict.fromkeys([*own, *(inner for part in parts for inner in quantities_in(part))]))


@lru_cache(maxsize=20_000)
def is_hard(quantity: Node) -> bool:
    """Whether integrating one round against an unknown G is sure not to reduce it."""
    form, numbers = split(quantity)
    ones = [blank(index) for index, value in enumerate(numbers) if value == UNIT]
    return any(
        builtin_name(part) in (*NEVER_REDUCED, "O", "sum", "density")
        or source(part) in LAWS
        or (source(part) == "X" and part.children[0] not in ones)
        for part in walk(form)
    )


def two_sided(condition: Node) -> list[Node]:
    """The bounds a <= c and -a <= c, if the condition is |a| <= c. For any other there are none."""
    match smaller_first(condition):
        case Compare("<=", (Call("abs", (inner,)), large)):
            return [Compare("<=", (side, large)) for side in (inner, Arithmetic("neg", (inner,)))]
    return []


def has_hard_mean(assertion: Assertion) -> bool:
    return any(isinstance(node, Bracket | Binder) and is_hard(node) for node in quantities(assertion))


@lru_cache(maxsize=20_000)
def topic(quantity: Node) -> frozenset[str]:
    """What a quantity does to its random variables, whichever those are."""
    names = ("<" if isinstance(part, Compare) else builtin_name(part) for part in walk(quantity) if not source(part))
    return frozenset(filter(None, names)) - {"theta", "median", "step"}


def outcomes(nodes: Iterable[Node]) -> list[Node]:
    """The draws and chains in the nodes, and the points that a distance is measured from."""
    drawn: list[Node] = []
    for part in (part for node in nodes for part in walk(node)):
        if builtin_name(part) in ("W1", "TV"):
            drawn += part.children
        elif source(part):
            drawn.append(part)
    return list(dict.fromkeys(drawn))


def round_before(outcome: Node, setting: Setting) -> Node | None:
    """The outcome one round earlier: X(t, x) for X(t + 1, x)."""
    form = NormalForm(setting)
    if source(outcome) != "X" or form.expanded(outcome.children[0]).get((), 0) < 1:
        return None
    return form.of(outcome.with_children((Arithmetic("-", (outcome.children[0], UNIT)), *outcome.children[1:])))


def strengths(nodes: Iterable[Node]) -> list[Node]:
    """The strengths of the chains and the steps in the nodes. A schedule is none."""
    built_in = (part for node in nodes for part in walk(node) if builtin_name(part))
    places = (pair for part in built_in for pair in arguments(part))
    return list(dict.fromkeys(operand for place, operand in places if place is STRENGTH and not is_schedule(operand)))


def as_written(pattern: Node, tree: Node, *, names: frozenset[str], values: Values) -> bool:
    """Whether the pattern is the tree, letter for letter, at some values of these names. They are added to `values`."""
    if isinstance(pattern, Name) and pattern.name in names:
        return values.setdefault(pattern.name, tree) == tree
    if not isinstance(pattern, Branch) or type(pattern) is not type(tree) or pattern.op != getattr(tree, "op", None):
        return pattern == tree
    if isinstance(pattern, Binder) and isinstance(tree, Binder) and pattern.variable != tree.variable:
        return False
    pairs = zip(pattern.children, tree.children, strict=False)
    return len(pattern.children) == len(tree.children) and all(
        as_written(*pair, names=names, values=values) for pair in pairs
    )


def by_form(pool: Iterable[Node]) -> Forms:
    forms: Forms = {}
    for form, numbers in map(split, pool):
        forms.setdefault(form, []).append(numbers)
    return forms


def matches(patterns: Iterable[Node], pool: Forms, names: frozenset[str], setting: Setting) -> list[Values]:
    """Values of the names at which some patterns become quantities of the pool. Those that match most are first."""
    matched: Counter[_Frozen] = Counter({frozenset(): 0})
    for form, numbers in map(split, patterns):
        for wanted in pool.get(form, ()):
            pairs = tuple(zip(numbers, wanted, strict=True))
            for values, so_far in matched.most_common(2 * _MOST_MATCHES):
                if (more := _solved(pairs, values, names, setting)) is not None:
                    matched[more] = max(so_far + 1, matched[more])
    return [dict(sorted(values)) for values, so_far in matched.most_common(_MOST_MATCHES) if so_far]


@lru_cache(maxsize=100_000)
def _solved(
    pairs: tuple[tuple[Node, Node], ...], known: _Frozen, names: frozenset[str], setting: Setting
) -> _Frozen | None:
    """The `known` values and those that make each pattern its number, or None if there are none.

    A pattern is solved for its one unknown. If it has several, each keeps its name.
    """
    values = dict(known)
    for pattern, wanted in sorted(pairs, key=lambda pair: len(variables_of(pair[0]))):
        unknowns = sorted(variables_of(pattern) & names - values.keys())
        value = _root(pattern, wanted, unknowns[0], values, setting) if len(unknowns) == 1 else None
        if value:
            values[unknowns[0]] = value
            continue
        values |= {name: Name(name) for name in unknowns}
        # A number of the population, such as theta, may be equal to another for a reason that algebra will find.
        mine = NormalForm(setting).of(substitute(pattern, values))
        if mine != wanted and {Name("theta"), Own("theta", ())}.isdisjoint([*walk(mine), *walk(wanted)]):
            return None
    return frozenset(values.items())


def _root(pattern: Node, wanted: Node, name: str, known: Values, setting: Setting) -> Node | None:
    """The value of the name at which the pattern is `wanted`, if it stands there once, times a plain number."""
    if pattern == Name(name):
        return wanted
    form, unknown = NormalForm(setting), Name("?")
    rest = form.expanded(Arithmetic("-", (wanted, substitute(pattern, known | {name: unknown}))))
    slope = rest.pop((unknown,), None)
    if slope is None or "?" in variables_of(form.tree(rest)):
        return None
    return form.tree({factors: -coefficient / slope for factors, coefficient in rest.items()})
