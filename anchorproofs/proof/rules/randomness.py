"""The parts of a random expression: what it draws, and which of its parts are plain numbers.

From those follow whether it is bounded, and when another random variable may be put into it.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from anchorproofs.language.core.builtins import BUILTINS, arguments, builtin_name, is_random
from anchorproofs.language.core.rewriting import substitute, unused
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Compare, Name, Node, Number, Own, shared
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, LAWS, STRENGTH_OF, STRENGTH_RANGE
from anchorproofs.language.core.walks import conjunction, map_children
from anchorproofs.proof.rules.assertions import (
    UNIT,
    DoesNotFollow,
    Setting,
    in_range,
    is_a_number,
    point_ranges,
    require,
    variables_of,
)

U, V = map(Name, STRENGTH_OF)
LAM_U, LAM_V, LAM_MIN, LAM_MAX = (Own(name, ()) for name in (*STRENGTH_OF.values(), *EXTREME_STRENGTHS))
_PERSON_OF: dict[Node, str] = {LAM_U: "U", LAM_V: "V"}
_ANY = Setting()


def pointwise_parts(*nodes: Node) -> Iterator[Node]:
    """The nodes and all that enters them value by value, as a chain's start does and a bracket's body does not."""
    for node in nodes:
        yield node
        yield from pointwise_parts(*_operands(node)[0])


def _operands(node: Node) -> tuple[list[Node], list[Node]]:
    """The operands that enter value by value, and the rest."""
    if builtin_name(node) is None:
        return list(node.children), []
    places = arguments(node)
    return [a for place, a in places if place.takes == "value"], [a for place, a in places if place.takes != "value"]


def is_pointwise(node: Node, names: Collection[str]) -> bool:
    """Whether these variables enter only value by value, so that random variables can take their place."""
    return variables_of(*(arg for part in pointwise_parts(node) for arg in _operands(part)[1])).isdisjoint(names)


def source(node: Node) -> str | None:
    """What the node draws: U, V, O, mu, nu, or X for the participants of all chains. These six are independent.

    U is a whole person, so it is the source of lam_U too.
    """
    if isinstance(node, Own):
        return _PERSON_OF.get(node)
    if isinstance(node, Name) and node.name in LAWS:
        return node.name
    name = builtin_name(node)
    return name if name and BUILTINS[name].is_random else None


@lru_cache(maxsize=50_000)
def sources(*nodes: Node) -> frozenset[str]:
    return frozenset(filter(None, map(source, pointwise_parts(*nodes))))


def sources_in(setting: Setting, *nodes: Node) -> frozenset[str]:
    """The independent sources of the nodes. Where strengths are independent of bliss points, each is one by itself."""
    if setting.strengths != "independent":
        return sources(*nodes)
    drawn = filter(source, pointwise_parts(*nodes))
    return frozenset(part.op if isinstance(part, Own) else str(source(part)) for part in drawn)


def origin(node: Node) -> Node:
    """The start of a chain's first round, or the node itself if it is no chain."""
    return origin(node.children[1]) if source(node) == "X" else node


def replaced(node: Node, changes: Mapping[Node, Node]) -> Node:
    """A random expression with some of its parts changed. Inner brackets have their own draws, and are left alone."""
    if node in changes:
        return changes[node]
    return map_children(node, lambda child: replaced(child, changes)) if is_random(node) else node


def in_unit_interval(outcome: Node) -> list[Node]:
    """The conditions under which a draw, a chain or a number surely lies in [0, 1]."""
    start = origin(outcome)
    if source(start):
        return []
    require(not is_random(start), "the random variable must be a draw, or a chain from one or from a point")
    return in_range(start)


def surely_in_unit_interval(outcome: Node) -> list[Node]:
    """The conditions under which any random variable lies in [0, 1]. For a function of draws, that is a chance of 1."""
    if source(origin(outcome)) or not is_random(origin(outcome)):
        return in_unit_interval(outcome)
    return [Compare("==", (Bracket("P", (conjunction(in_range(outcome)),)), UNIT))]


def ranges_of(outcomes: Mapping[str, Node]) -> list[Node]:
    """What may be assumed of variables that stand for outcomes: each is in [0, 1], and a strength in its range."""
    limits = point_ranges(outcomes)
    for lam in (Name(name) for name, outcome in outcomes.items() if outcome in _PERSON_OF):
        limits += [*in_range(lam, STRENGTH_RANGE), Compare("<=", (LAM_MIN, lam)), Compare("<=", (lam, LAM_MAX))]
    return limits


@lru_cache(maxsize=50_000)
def is_bounded(node: Node, names: frozenset[str] = frozenset()) -> bool:
    """Whether the node is surely bounded and measurable, as its draws vary, and these variables in a bounded set."""

    def is_fixed(part: Node) -> bool:
        return not is_random(part) and names.isdisjoint(variables_of(part))

    if is_fixed(node):
        return True
    name, (values, others) = builtin_name(node), _operands(node)
    if isinstance(node, Binder):
        body, *limits = node.args
        if name == "sum":
            return all(map(is_fixed, limits)) and is_bounded(body, names - {node.variable})
        return all(is_bounded(limit, names) for limit in limits) and is_bounded(body, names | {node.variable})
    if isinstance(node, Bracket):
        return len(node.args) == 1 and is_bounded(node.args[0], names)
    if isinstance(node, Arithmetic) and node.op in ("/", "^"):
        is_safe = is_fixed(node.args[1]) if node.op == "/" else isinstance(node.args[1], Number)
        return is_safe and is_bounded(node.args[0], names)
    if name == "med" and len(values) == 3:
        # The median lies between any two of the three, so the third need only be measurable.
        unbounded = [value for value in values if not is_bounded(value, names)]
        return len(unbounded) <= 1 and all(_is_measurable(value, names) for value in unbounded)
    # The rounds of a chain are known only if it starts from another chain itself, and not from a function of one.
    if name == "log" or (name == "X" and "X" in sources(origin(node))):
        return False
    return all(map(is_fixed, others)) and all(is_bounded(value, names) for value in values)


def _is_measurable(node: Node, names: frozenset[str]) -> bool:
    if isinstance(node, Arithmetic):
        return all(_is_measurable(arg, names) for arg in node.args)
    return is_bounded(node, names)


def require_independent(bodies: Sequence[Node], outcomes: Mapping[str, Node], setting: Setting = _ANY) -> None:
    """The outcomes that enter one bracket must be independent of what it draws itself."""
    parts = list(pointwise_parts(*bodies))
    entering = {name: outcome for name, outcome in outcomes.items() if Name(name) in parts}
    shared = (sources_in(setting, *bodies) - ({*entering} & {*LAWS})) & sources_in(setting, *entering.values())
    require(shared <= {"X"}, "what enters a bracket must be independent of its draws")
    if shared:
        # All chains share their participants round by round. So the bracket's own are fresh only if each of its
        # chains goes on from one that enters, and those all end after the same round.
        chains = {Name(name): outcome for name, outcome in entering.items() if source(outcome) == "X"}
        go_on = all(origin(part) in chains for part in parts if source(part) == "X")
        lengths = {tuple(p.children[0] for p in pointwise_parts(end) if source(p) == "X") for end in chains.values()}
        require(go_on and len(lengths) == 1, "a chain inside a bracket must have fresh participants")


def mean_of(node: Node, outcomes: Mapping[str, Node], setting: Setting = _ANY) -> Node:
    """The mean of a bounded number, when random variables take the place of some of its variables."""

    def is_fixed(part: Node) -> bool:
        return variables_of(part).isdisjoint(outcomes)

    if is_fixed(node):
        return node
    if is_pointwise(node, outcomes):
        return Bracket("E", (substitute(node, outcomes),))
    if isinstance(node, Bracket) and node.op != "Var" and len(node.args) == 1 and is_pointwise(node.args[0], outcomes):
        require_independent(node.args, outcomes, setting)
        return substitute(node, outcomes)
    if isinstance(node, Binder) and all(map(is_fixed, node.args[1:])):
        # Fubini's theorem. The bound variable is renamed, so that it captures nothing.
        name = unused(node.variable, {*variables_of(node.args[0], *outcomes.values()), *outcomes})
        body = mean_of(substitute(node.args[0], {node.variable: Name(name)}), outcomes, setting)
        return replace(node, variable=name, args=(body, *node.args[1:]))
    if isinstance(node, Arithmetic):
        is_linear = {"*": any(map(is_fixed, node.args)), "/": is_fixed(node.args[-1]), "^": False}.get(node.op, True)
        if is_linear:
            return node.with_children(tuple(mean_of(arg, outcomes, setting) for arg in node.args))
    raise DoesNotFollow("a mean passes only through what is linear")


@lru_cache(maxsize=50_000)
def split(node: Node) -> tuple[Node, tuple[Node, ...]]:
    """The node with a numbered blank for each largest part that is a plain number, and those parts.

    E[|O(lam) - theta|] is the function E[|O(?0) - ?1|] of lam and theta.
    """
    numbers: list[Node] = []

    def inside(part: Node, bound: frozenset[str]) -> Node:
        if isinstance(part, Binder):
            body, *ends = part.args
            return part.with_children((blanked(body, bound | {part.variable}), *(blanked(end, bound) for end in ends)))
        return map_children(part, lambda child: blanked(child, bound))

    def blanked(part: Node, bound: frozenset[str]) -> Node:
        if is_random(part) or not is_a_number(part) or not bound.isdisjoint(variables_of(part)):
            return inside(part, bound)
        numbers.append(part)
        return blank(len(numbers) - 1)

    return shared(inside(node, frozenset())), tuple(numbers)


def blank(index: int) -> Name:
    """A variable with a name that none in a statement can have."""
    return Name(f"?{index}")
