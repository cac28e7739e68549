"""What `for` says: which variables are the user's own, and the range of every variable."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Call, Name, Node, number
from anchorproofs.language.core.variables import LAWS, RANGES, VARIABLES
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.language.core.written import Indexed, Within
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.definitions import Use, is_built_in, paper_notation
from anchorproofs.language.reading.expansion import Expander, bounds
from anchorproofs.language.reading.messages import Misplaced


@dataclass(frozen=True)
class Declared:
    """`own` are the user's variables, of which the `wholes` are in N. `written` is the list after `for`."""

    own: tuple[str, ...] = ()
    wholes: tuple[str, ...] = ()
    written: tuple[Node, ...] = ()

    def conditions(self, expander: Expander) -> Iterator[Node]:
        """The ranges as conditions of the core. That a variable is whole is not among them."""
        for item in self.written:
            if isinstance(item, Within):
                subject, *ends = map(expander.expand, item.args)
                for pair in [(end, end) for end in ends] if item.op == "{}" else [ends]:
                    _check_interval(item, pair)
                if item.op == "{}":
                    yield expander.expand(item)
                    continue
                known = _limits(to_text(subject))
                yield from (one for one in bounds(item.op, subject, ends) if one not in known)
            elif not isinstance(item, Name):
                yield from conjuncts(expander.expand(item))

    def range_of(self, name: str) -> str:
        """In words. Conditions such as `d > 0` are shown apart."""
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
    """`d in ...` declares a name. So does a comparison such as `d > 0`, or a `given` value, if the `rest` uses it."""
    used = {name for tree in rest for name in _names(tree)}
    own = []
    for item in written:
        if isinstance(item, Within | Name):
            name = to_text(item.children[0] if item.children else item)
            if name in defined or name.startswith("O_") or not (name in VARIABLES or _is_free(name)):
                raise Misplaced(f"{name} has a meaning already: take another name for the variable", item.at)
            if isinstance(item, Name) and name not in VARIABLES:
                raise Misplaced(
                    f"give {name} a range, as in `{name} in (0, 1]`, `{name} in N` or `{name} in R`", item.at
                )
            own.append(name)
        else:
            sides = {side.name: None for link in conjuncts(item) for side in link.children if isinstance(side, Name)}
            own += [name for name in sides if name in used and not (len(sides) > 1 and _is_the_papers(name))]
    own += [name for name in given if name in used or any(name in _names(item) for item in written)]
    names = tuple(name for name in dict.fromkeys(own) if _is_free(name) and name not in defined)
    for link in (link for item in written if not isinstance(item, Within | Name) for link in conjuncts(item)):
        if not any(isinstance(side, Name) and side.name in (*VARIABLES, *names) for side in link.children):
            raise Misplaced("this limits no variable of the statement. To assume it, write `A implies B`", link.at)
    wholes = (to_text(item.args[0]) for item in written if isinstance(item, Within) and item.op == "N")
    return Declared(names, tuple(name for name in wholes if name in names), tuple(written))


def _limits(name: str) -> list[Node]:
    """The comparisons that a built-in variable meets anyway."""
    allowed = RANGES.get(name)
    if not allowed or allowed.is_whole:
        return []
    ends = number(0), number(1)
    return [*bounds("[]", Name(name), ends), *bounds(allowed.interval, Name(name), ends)]


def _is_free(name: str) -> bool:
    """b may be a variable, for the sake of beta(a, b)."""
    return name == "b" or not is_built_in(name)


def _is_the_papers(name: str) -> bool:
    return any(Use.of(one.head).name == name for one in paper_notation())


def _names(tree: Node) -> set[str]:
    uses = [Use.of(node) for node in walk(tree) if isinstance(node, Name | Call | Indexed)]
    return {
        node.name for node in (*walk(tree), *(one for use in uses for one in use.subscripts)) if isinstance(node, Name)
    }


def _ends(ends: Sequence[Node]) -> list[Fraction | float | None]:
    infinite = {"inf": math.inf, "-inf": -math.inf}
    return [infinite.get(to_text(end)) or constant_value(end) for end in ends]


def _check_interval(item: Within, ends: Sequence[Node]) -> None:
    """An interval is not empty, and does not seem to widen the range of a built-in variable."""
    name, (low, high) = to_text(item.args[0]), _ends(ends) or (0 if item.op == "N" else -math.inf, math.inf)
    if low is not None and high is not None and (low > high or (low == high and item.op not in ("[]", "{}"))):
        raise Misplaced("this interval is empty", item.at)
    if name in LAWS:
        raise Misplaced(f"{name} is a law on [0, 1], and has no range", item.at)
    if name in RANGES and (
        (low is not None and low < 0) or (not RANGES[name].is_whole and high is not None and high > 1)
    ):
        raise Misplaced(
            f"{name} is {RANGES[name].words}, and `for` only narrows that: take a name of your own", item.at
        )


def _is_inside(item: Within) -> bool:
    """Whether the interval plainly leaves out all that the variable's own range does."""
    (low, high), whole = (
        _ends(item.args[1:] * (item.op != "{}")) or (None, None),
        RANGES[to_text(item.args[0])].interval,
    )
    if low is None or high is None:
        return False
    return (low > 0 or item.op[0] in ("(", whole[0])) and (high < 1 or item.op[1] in (")", whole[-1]))
