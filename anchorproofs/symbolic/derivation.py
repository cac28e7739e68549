"""`derive`: the closed form of an expression, integrated from the update rule."""

from __future__ import annotations

import pickle
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language import limits
from anchorproofs.language.builtins import uses_population
from anchorproofs.language.parser import parse_expression, parse_statement, parse_tree, pointing
from anchorproofs.language.population_text import parse_number, parse_population
from anchorproofs.language.tokens import ALIASES, Misplaced
from anchorproofs.language.tree import Call, Name, Node, Pair
from anchorproofs.language.validation import suggestion, validate
from anchorproofs.language.variables import COUNTS, FAMILIES, LAWS, VARIABLES
from anchorproofs.language.walks import free_names, walk
from anchorproofs.model.populations import Population
from anchorproofs.numbers.real import Real
from anchorproofs.symbolic import child
from anchorproofs.symbolic.problems import MOST_PARTS, Problem, require_polynomial

# The budget of counted work, and the seconds after which the last guard fires.
WORK, SECONDS = 150_000_000, 300
# The letters that neither the language nor a derived formula (b, g, m, r) has a use for.
_OWN_SYMBOL = re.compile(r"[acdhkpqsw][0-9]?")
_HINT = "`anchorproofs eval` encloses its value for one population and given values"


@dataclass(frozen=True)
class Derivation:
    """A closed form. `expression` is text that SymPy can read, and `sympy` the object itself.

    Bounds are the pair (lower, upper), and `parts` then names each recursion, solution and limit.
    """

    expression: str
    latex: str
    parts: Mapping[str, Derivation] = field(hash=False)
    _pickled: bytes = field(repr=False, compare=False)

    @cached_property
    def sympy(self) -> Any:
        """Unpacked on first use, so that printing a formula does not wait for SymPy to load."""
        return pickle.loads(self._pickled)

    def __str__(self) -> str:
        return "\n".join(f"{name}: {part}" for name, part in self.parts.items()) or self.expression

    def __repr__(self) -> str:
        return f"Derivation({self.expression!r})"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"

    def to_json(self) -> dict[str, Any]:
        parts = {"parts": {name: part.to_json() for name, part in self.parts.items()}} if self.parts else {}
        return {"expression": self.expression, "latex": self.latex, **parts}


def derive(
    expression: str,
    *,
    population: str | None = None,
    values: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    bounds: bool = False,
    slope: str | None = None,
) -> Derivation:
    """The closed form of an expression, wherever it is defined and the assumptions hold.

    With no `population`, or with a family, G stays unknown. `bounds` solves the recursions that bound a
    second moment, and `slope` names a variable to differentiate by. Raises `Unsupported` where there is no
    closed form, and `InputError` for bad input.

    >>> print(derive("distortion", population="uniform", values={"lam": "0"}))
    -2 + pi
    """
    given = _population("any" if population is None else population)
    own = tuple(sorted(free_names(given) - set(VARIABLES))) if isinstance(given, Node) else ()
    tree = parse_expression(expression, extra=own)
    conditions = tuple(parse_statement(c, extra=own) for c in ([assume] if isinstance(assume, str) else assume))
    problem = Problem(tree, given, conditions, _values(values or {}, own))
    if slope is not None:
        slope = _slope_variable(problem, slope, bounds)
    try:
        if isinstance(given, Population) and uses_population(tree, *conditions):
            require_polynomial(given)
        elif isinstance(given, Population):
            problem = replace(problem, population="any")
        task = ("anchorproofs.symbolic.closed_forms", "closed_form", problem, bounds, slope)
        found: Derivation = child.call(*task, work=WORK, seconds=SECONDS)
    except (Unsupported, child.Stopped) as error:
        raise Unsupported(f"no closed form was found: {error}. {_HINT}") from None
    return found


def _population(text: str) -> str | Population | Node:
    if isinstance(text, str) and text.strip() in FAMILIES:
        return text.strip()
    with pointing(text):
        tree = parse_tree(text, limits.POPULATION_LENGTH)
        if isinstance(tree, Call) and tree.op == "atoms" and free_names(tree):
            _check_symbolic_atoms(tree)
            return tree
    return parse_population(text)


def _check_symbolic_atoms(tree: Call) -> None:
    if len(tree.args) > MOST_PARTS or not all(isinstance(arg, Pair) for arg in tree.args):
        raise Misplaced(f"write atoms(0: p, 1: 1 - p), with at most {MOST_PARTS} atoms", tree.at)
    for part in walk(tree):
        if isinstance(part, Name) and not _OWN_SYMBOL.fullmatch(part.name):
            raise Misplaced(f"{part.name} cannot be a symbol here: take p, q, w, a or c", part.at)
    for side in (side for pair in tree.args for side in pair.children):
        validate(side, condition=False, extra=tuple(free_names(side)))
        if uses_population(side):
            raise Misplaced("a population cannot refer to itself", side.at)


def _values(values: Mapping[str, str], own: tuple[str, ...]) -> dict[str, Real]:
    known = [name for name in (*VARIABLES, *own) if name not in LAWS]
    found = {}
    for written, text in values.items():
        name = ALIASES.get(written, written)
        if name not in known:
            hint = suggestion(name, known) or f"; the variables are {', '.join(known)}"
            raise InputError(f"unknown variable {written}{hint}")
        found[name] = parse_number(str(text))
        if name in COUNTS and found[name].low > limits.ROUNDS:
            raise InputError(f"{name} is past the limit of {limits.ROUNDS:,}")
    return found


def _slope_variable(problem: Problem, written: str, bounds: bool) -> str:
    name = ALIASES.get(written, written)
    if bounds:
        raise InputError("bounds have no slope: ask for one or the other")
    if name not in problem.variables or name in problem.values or name in COUNTS:
        raise InputError(f"a slope is taken in a real variable that the expression leaves free, not in {written}")
    return name
