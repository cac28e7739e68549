"""The options that say which cases a statement is about. `check`, `sharpen`, `claim` and `part` take them from here.

A new option of the chain is a field of `Options` and of `Part`, and a row of the table in cli/options.py.
It then travels in the `update` rule or in the `variant`. wording.py shows it, and saved.py reads it back.
"""

from __future__ import annotations

import inspect
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.claims.importing import place_of
from anchorproofs.claims.narrowing import narrowed
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Given
from anchorproofs.evaluation.inputs import PopulationLike, family_or_population
from anchorproofs.language.core.tree import Node
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import Definitions, as_texts
from anchorproofs.language.reading.other_models import DOUBTFUL, refuse_another_model
from anchorproofs.language.reading.population_text import family_named, has_groups
from anchorproofs.language.reading.variants import Variant, variant_of
from anchorproofs.manuscripts.preamble import PreambleLike, read_preamble, written_out
from anchorproofs.verdicts.conjecture import ClaimFunction, Conjecture, conjectures

Function = TypeVar("Function", bound=Callable[..., Any])
# This quick test spares nearly every statement of the language a second reading.
_MAY_BE_PROSE = re.compile(
    r"[$~∼]|\\(begin|sim|text|mbox|iff|Left|Longleft|[([])|(^\s*|\. )[A-Z][a-z]+ "
    r"|\b(is|be|iff|only|let|has|population)\b"
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords that `check`, `sharpen` and `claim` share, with their defaults."""

    population: PopulationLike | None = "any"
    assume: str | Iterable[str] = ()
    values: Mapping[str, Given] | None = None
    define: Definitions = ()
    people: int | None = RULE.people
    preamble: PreambleLike | None = None
    schedule: str | None = None
    rule: str | None = None

    def __post_init__(self) -> None:
        vars(self).update(assume=listed(self.assume), values=self.values or {}, define=as_texts(self.define))
        if self.people is not None:
            Rule(self.people)  # A bad number is refused where it is written.
        variant_of(self.schedule, self.rule, self.people)
        if self.preamble is not None:
            vars(self).update(preamble=_located(self.preamble))

    @cached_property
    def source(self) -> str | Population:
        """The population, with any data file read."""
        return family_or_population(self.population)  # type: ignore[arg-type]

    @property
    def update(self) -> Rule:
        return Rule(self.people)  # type: ignore[arg-type]

    @property
    def variant(self) -> Variant | None:
        return variant_of(self.schedule, self.rule, self.people, partial(written_out, preamble=self.preamble))

    def within(self, outer: Options) -> Options:
        """These options inside a claim's. Assumptions, values and definitions add up, and any other one replaces."""
        own = {name: getattr(self, name) for name in OPTIONS if getattr(self, name) is not None}
        own["assume"] = (*outer.assume, *self.assume)
        own["values"] = {**(outer.values or {}), **(self.values or {})}
        own["define"] = (*outer.define, *self.define)
        if self.population is None:
            own["population"] = outer.source
        # A rule is a whole round. So it replaces a schedule and more people too, and either of those replaces a rule.
        if self.rule:
            own |= {"schedule": None, "people": RULE.people}
        elif self.schedule or self.people not in (None, RULE.people):
            own["rule"] = None
        return replace(outer, **own)

    def about(self, stated: Sequence[Conjecture]) -> Options:
        """These options with the population that a statement's own words have narrowed, for its steps."""
        source = stated[0].scope.source
        if source == self.source or not (isinstance(self.source, str) and family_named(self.source)):
            return self
        return replace(self, population=to_text(source) if isinstance(source, Node) else source)

    def conjectures(
        self, statement: str | ClaimFunction, *, singly: bool = False, has_constant: bool = False
    ) -> tuple[Node, list[Conjecture]]:
        """`conjectures` under these options, of a statement as a draft has it."""
        statement = written_out(statement, self.preamble)
        assume, define = written_out(self.assume, self.preamble), written_out(self.define, self.preamble)
        read = partial(conjectures, assume=assume, values=self.values, define=define, rule=self.update)
        read = partial(read, variant=self.variant, singly=singly, has_constant=has_constant)
        if not isinstance(statement, str):
            return read(statement, source=self.source)
        text, source = statement, self.source
        if _MAY_BE_PROSE.search(statement):
            # What the language reads by itself keeps that meaning.
            try:
                with warnings.catch_warnings(action="ignore"):
                    read(statement, source=source)
            except InputError as refusal:
                from anchorproofs.language.reading.prose.lemma import restated

                lemma = restated(statement, refusal, define, self.values or {}, has_groups(source), self.update.people)
                text, source = lemma.text, narrowed(source, lemma.populations)
        whole, parts = read(text, source=source)
        if DOUBTFUL.search(statement):
            cores = [part.statement for part in parts if isinstance(part.statement, Node)]
            refuse_another_model(statement, whole, cores, is_prose=text != statement)
        return whole, parts


def _located(preamble: PreambleLike) -> Path:
    """The absolute path of a preamble, which is read now so that a fault shows where it is named.

    A file that is being imported, as a checks file is, means its own folder first, and then the working folder.
    For any other caller the order is the reverse.
    """
    if isinstance(preamble, str | os.PathLike) and not os.path.isabs(preamble):
        caller = sys._getframe()
        while caller.f_back and caller.f_globals.get("__name__", "").startswith(("anchorproofs.", "dataclasses")):
            caller = caller.f_back
        place = place_of(caller)
        is_imported = place.f_code.co_name == "<module>" and place.f_globals.get("__name__") != "__main__"
        beside = os.path.join(os.path.dirname(caller.f_code.co_filename), preamble)
        if os.path.isfile(beside) and (is_imported or not os.path.exists(preamble)):
            preamble = beside
    read_preamble(preamble)
    return Path(preamble).absolute()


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
