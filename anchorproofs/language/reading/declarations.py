"""The names that a text brings in: definitions after `where`, and variables with their ranges after `for`.

Besides its own definitions, a text may use shared ones and the paper's notation.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Call, Name, Node, Number, number
from anchorproofs.language.core.variables import LAWS, RANGES, UNKNOWN_CONSTANT, VARIABLES
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.language.core.written import Connective, Definition, Indexed, Use, Within, apart, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced, pointing
from anchorproofs.language.reading.notation import bounds
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.tokens import Vocabulary

Definitions = str | Iterable[str] | Mapping[str, str]

# A user's variable or definition of the same name comes first. expansion.py reads the kernel K and the law delta_x.
_PAPER = """
    O_0 = U, O_t = X(t, O_0), O_inf = O, Q_t = abs(O_t - 1/2), pi_{lam, G} = O(lam), pi_lam = O(lam),
    Utilde_x = stance(U, x), Vtilde_x = stance(V, x), F_x(z) = P[Utilde_x <= z], k_x(z) = density(X(1, x), z),
    g(z) = density(U, z), Pi_G(z) = P[O(0) <= z], log_c(r) = log(r)/log(c), e = exp(1)
"""
# The names that a user cannot take. b can be taken, for the sake of beta(a, b), but not for a function.
_RESERVED = {*BUILTINS, *VARIABLES, UNKNOWN_CONSTANT, "Cov", "inf"} - {"b"}
# The grammar takes definitions only after a statement.
_BEFORE = "0 where "


@cache
def _paper_notation() -> tuple[Definition, ...]:
    return apart(parse_tree(_BEFORE + _PAPER))[2]


def vocabulary(
    definitions: Iterable[Definition], variables: Iterable[str] = (), has_many_thetas: bool = False
) -> Vocabulary:
    """What the parser must know of these names, and of the paper's."""
    known = Vocabulary(others=frozenset({"K", "K_", "delta_"}), has_many_thetas=has_many_thetas)
    for group in (_paper_notation(), definitions):
        functions, others = set[str](), set[str]()
        for use in (definition.use for definition in group):
            spellings = (use.name, f"{use.stem}_" if use.subscripts else None)
            (functions if use.arguments else others).update(filter(None, spellings))
        known |= Vocabulary(frozenset(functions), frozenset(others))
    return known | Vocabulary(others=frozenset(variables))


def definition_of(use: Use, subscripts: Sequence[Node], own: Sequence[Definition]) -> Definition | None:
    """The definition that fits a name with these subscripts most closely. The user's `own` come before the paper's.

    So O_inf comes before O_t, even where t stands for inf.
    """
    for group in (own, _paper_notation()):
        ranks = {
            definition: (definition.use.parameters.count(None), definition.use.name == use.name is not None)
            for definition in group
            if definition.use.stem == use.stem and _fits(definition.use, subscripts)
        }
        fitting = sorted(ranks, key=ranks.__getitem__, reverse=True)
        if not fitting or ((use.stem, *subscripts) == ("O", Name("inf")) and fitting[0].use.name != "O_inf"):
            continue
        if len(fitting) > 1 and ranks[fitting[0]] == ranks[fitting[1]]:
            raise Ambiguous(fitting[0], fitting[1], subscripts[0].at)
        return fitting[0]
    return None


def _fits(head: Use, subscripts: Sequence[Node]) -> bool:
    """Whether the head has a parameter, or the same label, for each of the subscripts."""
    places = zip(head.subscript_parameters, head.subscripts, subscripts, strict=True)
    return len(head.subscripts) == len(subscripts) and all(name or label == given for name, label, given in places)


def checked(definitions: Iterable[Definition]) -> Iterator[Definition]:
    """The definitions, if each has a name that is free, and parameters that are distinct names."""
    seen = set()
    for definition in definitions:
        use, at = definition.use, definition.at
        named = [name for name in use.parameters if name]
        if use.name in LAWS:
            raise Misplaced(f"{use.name} is a law: give it one with --set, and define another name", at)
        if not all(isinstance(subscript, Name | Number) for subscript in use.subscripts):
            raise Misplaced("a subscript here is one name or number: recursion is refused", at)
        if use.stem == "O" and use.parameters[:1] == [None] and use.name not in ("O_0", "O_inf"):
            raise Misplaced("of the chain, define its start O_0, or every O_t at once", at)
        if use.name in VARIABLES:
            raise Misplaced(f"{use.name} is a variable: fix it with `for {use.name} = ...` or with --set", at)
        if use.name in _RESERVED or (use.name == "b" and use.arguments):
            raise Misplaced(f"{use.name} has a meaning already: define another name", at)
        if None in use.parameters[len(use.subscripts) :] or len(set(named)) < len(named):
            raise Misplaced("the parameters of a function are distinct names, as in f(r, s) = r*s", at)
        if taken := [name for name in named if name in _RESERVED and name not in VARIABLES]:
            raise Misplaced(f"{taken[0]} has a meaning already: take another parameter, such as r or A", at)
        key = use.name or (use.stem, use.subscripts)
        if key in seen:
            raise Misplaced(f"{use.name or use.stem} is defined twice", at)
        seen.add(key)
        yield definition


def as_texts(define: Definitions) -> tuple[str, ...]:
    if isinstance(define, Mapping):
        define = [f"{head} = {body}" for head, body in define.items()]
    texts = list(define) if isinstance(define, Iterable) and not isinstance(define, str) else [define]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'define takes text such as "m = E[U]", a list of such texts, or a mapping, not {define!r}')
    return tuple(texts)


def shared(define: Definitions, has_many_thetas: bool) -> tuple[Definition, ...]:
    """The definitions of `define=` and --define."""
    texts = as_texts(define)
    return _read_once(texts, has_many_thetas) if texts else ()


# Every part and step of a claim has the same definitions.
@lru_cache(maxsize=64)
def _read_once(texts: tuple[str, ...], has_many_thetas: bool) -> tuple[Definition, ...]:
    text = _BEFORE + ", ".join(texts)
    with pointing(text, hidden=len(_BEFORE)):
        _, ranges, definitions = apart(parse_tree(text, known=vocabulary((), (), has_many_thetas)))
        if ranges:
            raise Misplaced("expected a definition such as m = E[U]: a range belongs in the statement", ranges[0].at)
        return tuple(checked(definitions))


@dataclass(frozen=True)
class Declared:
    """The list that is `written` after `for`, with the user's `own` variables, of which the `wholes` are in N."""

    own: tuple[str, ...] = ()
    wholes: tuple[str, ...] = ()
    written: tuple[Node, ...] = ()

    def conditions(self, expand: Callable[[Node], Node]) -> Iterator[Node]:
        """The ranges as conditions of the core. That a variable is whole is not among them."""
        for item in self.written:
            if isinstance(item, Within) and item.op == "{}":
                for member in list(map(expand, item.args[1:])):
                    _check_interval(item, (member, member))
                yield expand(item)
            elif isinstance(item, Within):
                subject, *ends = map(expand, item.args)
                _check_interval(item, ends)
                implied = _implied_bounds(to_text(subject))
                yield from (bound for bound in bounds(item.op, subject, ends) if bound not in implied)
            elif not isinstance(item, Name):
                yield from conjuncts(expand(item))

    def range_of(self, name: str) -> str:
        """The range of a variable, in words. Conditions such as `d > 0` are shown apart."""
        if name in LAWS:
            return "the laws on [0, 1]"
        stated = [item for item in self.written if isinstance(item, Within) and item.args[0] == Name(name)]
        texts = [to_text(item).removeprefix(f"{name} in ") for item in stated if item.op not in "NR"]
        if name in self.wholes or (name in RANGES and RANGES[name].is_whole):
            texts.insert(0, "{0, 1, 2, ...}")
        elif name in RANGES and not any(_is_inside(item) for item in stated):
            texts.append(RANGES[name].interval)
        return " and in ".join(texts) or "R"


def declared(
    written: Sequence[Node], rest: Sequence[Node], defined: Collection[str], given: Collection[str]
) -> Declared:
    """What the list after `for` declares.

    `d in ...` declares a name. So does a comparison such as `d > 0`, or a `given` value, if the `rest` uses the name.
    """
    used = _names(rest)
    named = [name for item in written for name in _subjects(item, used, defined)]
    named += [name for name in given if name in used | _names(written)]
    own = tuple(name for name in dict.fromkeys(named) if name not in _RESERVED and name not in defined)
    for link in (link for item in written if not isinstance(item, Within | Name) for link in conjuncts(item)):
        sides = link.args[0].children if isinstance(link, Connective) else link.children
        if not any(isinstance(side, Name) and side.name in (*VARIABLES, *own) for side in sides):
            raise Misplaced("this limits no variable of the statement. To assume it, write `A implies B`", link.at)
    wholes = (to_text(item.args[0]) for item in written if isinstance(item, Within) and item.op == "N")
    return Declared(own, tuple(name for name in wholes if name in own), tuple(written))


def _subjects(item: Node, used: Collection[str], defined: Collection[str]) -> list[str]:
    """The names to which one item of the list may give a range."""
    if not isinstance(item, Within | Name):
        sides = [side.name for link in conjuncts(item) for side in link.children if isinstance(side, Name)]
        # Beside another name, the e of `d < e` is the paper's.
        papers = [definition.use.name for definition in _paper_notation()] if len(set(sides)) > 1 else []
        return [name for name in sides if name in used and name not in papers]
    name = to_text(item.args[0] if isinstance(item, Within) else item)
    if name in defined or name.startswith("O_") or (name in _RESERVED and name not in VARIABLES):
        raise Misplaced(f"{name} has a meaning already: take another name for the variable", item.at)
    if isinstance(item, Name) and name not in VARIABLES:
        raise Misplaced(f"give {name} a range, as in `{name} in (0, 1]`, `{name} in N` or `{name} in R`", item.at)
    return [name]


def _names(trees: Sequence[Node]) -> set[str]:
    """The names in the trees, with those in subscripts."""
    nodes = [node for tree in trees for node in walk(tree)]
    nodes += [below for node in nodes if isinstance(node, Name | Call | Indexed) for below in use_of(node).subscripts]
    return {node.name for node in nodes if isinstance(node, Name)}


def _implied_bounds(name: str) -> list[Node]:
    """The comparisons that a built-in variable meets anyway."""
    if name not in RANGES or RANGES[name].is_whole:
        return []
    ends = number(0), number(1)
    return [*bounds("[]", Name(name), ends), *bounds(RANGES[name].interval, Name(name), ends)]


def _value(end: Node) -> Fraction | float | None:
    return {"inf": math.inf, "-inf": -math.inf}.get(to_text(end)) or constant_value(end)


def _check_interval(item: Within, ends: Sequence[Node]) -> None:
    """Refuse an interval that is empty, or that seems to widen the range of a built-in variable."""
    name = to_text(item.args[0])
    low, high = map(_value, ends) if ends else (0 if item.op == "N" else -math.inf, math.inf)
    if low is not None and high is not None and (low > high or (low == high and item.op not in ("[]", "{}"))):
        raise Misplaced("this interval is empty", item.at)
    if name in LAWS:
        raise Misplaced(f"{name} is a law on [0, 1], and has no range", item.at)
    is_below_0, is_above_1 = low is not None and low < 0, high is not None and high > 1
    if name in RANGES and (is_below_0 or (is_above_1 and not RANGES[name].is_whole)):
        message = f"{name} is {RANGES[name].words}, and `for` only narrows that: take a name of your own"
        raise Misplaced(message, item.at)


def _is_inside(item: Within) -> bool:
    """Whether the item is an interval that plainly leaves out all that the variable's own range does."""
    if item.op in ("{}", "N", "R"):
        return False
    low, high = map(_value, item.args[1:])
    if low is None or high is None:
        return False
    whole = RANGES[to_text(item.args[0])].interval
    return (low > 0 or item.op[0] in ("(", whole[0])) and (high < 1 or item.op[1] in (")", whole[-1]))
