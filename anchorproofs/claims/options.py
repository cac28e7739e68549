"""The options that say which cases a statement is about. `check`, `sharpen`, `claim` and `part` take them from here.

A new option of the chain is a field of `Options` and of `Part`, and a row of the table in cli/options.py.
It then travels in the `rule`. wording.py shows it, and saved.py reads it back.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.evaluation.case import Given
from anchorproofs.evaluation.inputs import PopulationLike, family_or_population
from anchorproofs.language.core.tree import Node
from anchorproofs.language.reading.declarations import Definitions, as_texts
from anchorproofs.verdicts.conjecture import ClaimFunction, Conjecture, conjectures

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords that `check`, `sharpen` and `claim` share, with their defaults."""

    population: PopulationLike | None = "any"
    assume: str | Iterable[str] = ()
    values: Mapping[str, Given] | None = None
    define: Definitions = ()
    people: int | None = RULE.people

    def __post_init__(self) -> None:
        vars(self).update(assume=listed(self.assume), values=self.values or {}, define=as_texts(self.define))
        if self.people is not None:
            Rule(self.people)  # A bad number is refused where it is written.

    @cached_property
    def source(self) -> str | Population:
        """The population, with any data file read."""
        return family_or_population(self.population)  # type: ignore[arg-type]

    @property
    def rule(self) -> Rule:
        return Rule(self.people)  # type: ignore[arg-type]

    def within(self, outer: Options) -> Options:
        """These options inside a claim's. Assumptions, values and definitions add up, and any other one replaces."""
        own = {name: getattr(self, name) for name in OPTIONS if getattr(self, name) is not None}
        own["assume"] = (*outer.assume, *self.assume)
        own["values"] = {**(outer.values or {}), **(self.values or {})}
        own["define"] = (*outer.define, *self.define)
        if self.population is None:
            own["population"] = outer.source
        return replace(outer, **own)

    @property
    def conjectures(self) -> Callable[..., tuple[Node, list[Conjecture]]]:
        """`conjectures` under these options. A partial adds no frame, so a warning still names the user's line."""
        return partial(
            conjectures, source=self.source, assume=self.assume, values=self.values, define=self.define, rule=self.rule
        )


OPTIONS = tuple(option.name for option in fields(Options))


@dataclass(frozen=True)
class Part(Options):
    """A statement inside a claim or a proof, with options of its own. An option that is None is the claim's."""

    statement: str | ClaimFunction
    _: KW_ONLY
    name: str | None = None
    proof: tuple[str | Part, ...] = ()
    granted: tuple[str | Part, ...] = ()
    population: PopulationLike | None = None
    people: int | None = None


Steps = str | Part | Iterable[str | Part]


def takes(options: type[Options]) -> Callable[[Function], Function]:
    """A decorator that spells out a function's `**options` in its signature, as `help` and a notebook show it."""
    keywords = [inspect.signature(options).parameters[name] for name in OPTIONS]

    def spelled_out(function: Function) -> Function:
        signature = inspect.signature(function)
        statement, *others, _ = signature.parameters.values()
        vars(function)["__signature__"] = signature.replace(parameters=[statement, *keywords, *others])
        return function

    return spelled_out


def listed(given: Any) -> tuple[Any, ...]:
    """The items of an option that takes one item or several."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
