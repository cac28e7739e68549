"""The lines of a recorded proof: how theorems are written, and how they are made again.

Each line names a rule, or a kind of tree, and gives its arguments: a whole number stands for what an earlier line made.
Nothing in a line is trusted, since only the rules make theorems. They check all that they are given, and ask Z3 again.
"""

import inspect
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from anchorproofs.language.core.limits import STATEMENT_LENGTH
from anchorproofs.language.core.tree import Node, shared
from anchorproofs.proof.child import WORK
from anchorproofs.proof.rules import axioms
from anchorproofs.proof.rules.assertions import KINDS, Assertion, Setting, require, require_tree
from anchorproofs.proof.rules.listing import RULES
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.proof_search import Citation, citation_of

Line = list[Any]
Makers = Mapping[str, Callable[..., Any]]
MOST_LINES = 5_000


def _fraction(text: str) -> Fraction:
    """The number p or p/q. `Fraction` alone would also read 1e999999999, and never finish."""
    require(re.fullmatch("[0-9]+(/[0-9]+)?", text), "a number must be written as p or p/q")
    return Fraction(text)


def _name(item: object) -> object:
    """The item, if it is a name. No other is hashed, since tuples that share their parts may take for ever."""
    require(type(item) is str, "expected a name")
    return item


_NAMED: tuple[Callable[..., Any], ...] = (*RULES, *KINDS, Assertion, Setting)
# All that a line may name, but for the theorems that a record takes from outside.
MAKERS: dict[str, Callable[..., Any]] = {maker.__name__: maker for maker in _NAMED} | {
    "Fraction": _fraction,
    "int": lambda text: int(_fraction(text)),
    "tuple": lambda *items: items,
    "frozenset": lambda names: frozenset(map(_name, names)),
    "dict": lambda pairs: {_name(name): tree for name, tree in pairs},
    "definition": lambda stated: next(
        (one for one in axioms.definitions(stated.setting) if one.assertion == stated), None
    ),
}


def written(things: Iterable[object], outside: Mapping[Theorem, str]) -> tuple[list[Line], list[int]]:
    """The lines that make these things, and the place of each thing among them.

    The proof of a theorem from `outside` is left out. Its line has the word that it maps to, and its assertion.
    """
    lines: list[Line] = []
    places: dict[Theorem | str, int] = {}
    trees: dict[Node, int] = {}

    def place(value: Any) -> Any:
        if value is None or isinstance(value, str | bool | float):
            return value
        if isinstance(value, Node) and value in trees:
            return trees[value]
        if isinstance(value, Theorem) and value in places:
            return places[value]
        maker, *arguments = _making(value, outside)
        line = [maker, *map(place, arguments)]
        # Equal trees share a line. Each theorem keeps its own, so that the outline is the one that was found.
        at = places.setdefault(value if isinstance(value, Theorem) else json.dumps(line), len(lines))
        if at == len(lines):
            lines.append(line)
        if isinstance(value, Node):
            trees[value] = at
        return at

    return lines, list(map(place, things))


def _making(value: Any, outside: Mapping[Theorem, str]) -> list[Any]:
    """The name of what makes the value, and the arguments for it."""
    if isinstance(value, Theorem):
        if value in outside or value.made_by is None:
            return [outside.get(value, "definition"), value.assertion]
        given = inspect.signature(value.made_by.func).bind(*value.made_by.args, **value.made_by.keywords)
        given.apply_defaults()
        # The search gives Z3 little more work than it needed. Another release of Z3 may need more.
        if "work" in given.arguments:
            given.arguments["work"] = float(max(given.arguments["work"], WORK))
        return [value.made_by.func.__name__, *given.arguments.values()]
    if is_dataclass(value):
        return [type(value).__name__, *(getattr(value, field.name) for field in fields(value) if field.compare)]
    if isinstance(value, Fraction | int):
        return [type(value).__name__, str(value)]
    if isinstance(value, frozenset):
        return ["frozenset", sorted(value)]
    return ["dict", [*value.items()]] if isinstance(value, dict) else ["tuple", *value]


def values_of(lines: Sequence[Line], makers: Makers) -> list[Any]:
    """What each line makes. A line that a rule refuses, or that is damaged, raises."""
    require(len(lines) <= MOST_LINES, "the record is too long")
    values: list[Any] = []
    for line in lines:
        values.append(value_of(line, values, makers))
    return values


def value_of(line: Sequence[Any], values: Sequence[Any], makers: Makers) -> Any:
    """What a line of a record makes, given the `values` of the lines before it."""
    maker, *given = line
    require(maker in makers, "a line must name a rule or a kind of tree")
    require(all(len(arg) <= STATEMENT_LENGTH for arg in given if type(arg) is str), "a text is too long")
    arguments = [arg if arg is None or type(arg) in (str, bool, float) else earlier(arg, values) for arg in given]
    value = makers[maker](*arguments)
    require(value is not None, "what is cited must be proved")
    if isinstance(value, Node):
        require_tree(value)
        return shared(value)
    return value


def earlier(place: Any, values: Sequence[Any]) -> Any:
    require(type(place) is int and 0 <= place < len(values), "a reference must be to an earlier line")
    return values[place]


def citing(citations: Sequence[Citation], cited: dict[Theorem, str]) -> Callable[[Assertion], Theorem | None]:
    """What a line `cite` does: it has the citation proved, and enters its name in `cited`."""

    def cite(assertion: Assertion) -> Theorem | None:
        citation = citation_of(assertion, citations)
        theorem = citation.prove() if citation else None
        if citation and theorem:
            cited[theorem] = citation.name
        return theorem

    return cite
