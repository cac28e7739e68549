"""A proof as a reader sees it: each step, its rule, and what it follows from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.phrasing.folding import Values
from anchorproofs.claims.phrasing.implications import Implication, Phrasing
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Name, Node
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import source

_HYPOTHESIS = "the induction hypothesis"


class Premise(NamedTuple):
    """A fact that a step uses: as it was proved, and as it is used here, after each of the `changes` of its variables.

    It is the step so many places `back`, or is cited by `name`, or `is_supposed` by an induction.
    """

    general: Assertion
    special: Assertion
    changes: tuple[Values, ...]
    back: int = 0
    name: str = ""
    is_supposed: bool = False

    @property
    def values(self) -> Values:
        """The variables that take other values where the fact is used, with those values."""
        values: Values = {name: Name(name) for name in self.general.variables}
        for change in self.changes:
            values = {name: substitute(value, change) for name, value in values.items()}
        return {name: value for name, value in values.items() if value != Name(name)}


@dataclass(frozen=True)
class Origin:
    """What a step was made from. Only the typeset proof reads it, and only when that is asked for.

    `outcomes` are the random variables that its rule puts in the place of points.
    `supposed` are the inductions whose hypothesis the step rests on: each variable, and what is claimed of it.
    """

    assertion: Assertion
    rule: str
    premises: tuple[Premise, ...]
    outcomes: Values
    supposed: tuple[tuple[str, Assertion], ...]
    is_goal: bool
    phrasing: Phrasing

    @property
    def induction(self) -> str:
        """The variable of the induction that this step concludes, if it does. The first premise is then the base."""
        return self.rule.removeprefix("induction on ") if self.rule.startswith("induction on ") else ""


@dataclass(frozen=True)
class ProofStep:
    """A step of an outline. It `follows` from earlier steps, numbered from 1, and `cites` theorems by name.

    A step that the prover took alone has no `origin`, and may name its `method`.
    """

    statement: str
    rule: str
    follows: tuple[int, ...] = ()
    cites: tuple[str, ...] = ()
    origin: Origin | None = field(default=None, compare=False, repr=False, kw_only=True)
    method: str | None = field(default=None, compare=False, repr=False, kw_only=True)

    @property
    def reason(self) -> str:
        sources = [*map(str, self.follows), *self.cites]
        return f"{self.rule}, from {'; '.join(sources)}" if sources else self.rule

    def to_json(self) -> dict[str, Any]:
        return {"statement": self.statement, "rule": self.rule, "follows": [*self.follows], "cites": [*self.cites]}


def outline(
    theorems: Sequence[Theorem], cited: Mapping[Theorem, str], clause: Clause | None = None
) -> tuple[ProofStep, ...]:
    """The steps that lead to the theorems. They keep the names and the definitions of the `clause` that these prove."""
    if not theorems:
        return ()
    written = [clause, *(step for _, step in clause.numbered())] if clause else []
    phrasing = Phrasing([stated.conjecture for stated in written], [theorem.assertion for theorem in theorems])
    return _Outliner(_Sources(cited), phrasing, theorems).outline()


def as_text(steps: Sequence[ProofStep]) -> str:
    """The numbered steps, each above its reason."""
    return "\n".join(
        f"{k}. {step.statement}\n{' ' * len(str(k))}    by {step.reason}" for k, step in enumerate(steps, 1)
    )


def require_no_circle(theorems: Sequence[Theorem], cited: Mapping[Theorem, str]) -> None:
    """Raise an error if the proof has no outline, as when a hypothesis discharges itself. The rules allow that."""
    sources, seen = _Sources(cited), set[Theorem]()

    def visit(theorem: Theorem) -> None:
        if (source := sources.of(theorem)[-1]) not in seen and source not in cited:
            for premise in source.premises:
                visit(premise)
            seen.add(source)

    for theorem in theorems:
        visit(theorem)


class _Sources:
    def __init__(self, cited: Mapping[Theorem, str]) -> None:
        self.cited, self._proofs = cited, dict[Assertion, Theorem]()

    def of(self, theorem: Theorem) -> list[Theorem]:
        """The theorem, then the one of which it is only a case or which it restates, and so on."""
        if theorem in self.cited or theorem.rule not in ("discharge", "instance", "hypothesis"):
            return [theorem]
        if theorem.rule == "hypothesis":
            return [theorem] if theorem.held else [theorem, *self.of(self._proofs[theorem.assertion])]
        if theorem.rule == "discharge":
            self._proofs[theorem.premises[1].assertion] = theorem.premises[1]
        return [theorem, *self.of(theorem.premises[0])]

    def borrowed(self, theorem: Theorem) -> list[Theorem]:
        """The facts that the step of an induction uses, and that do not rest on its hypothesis."""
        waiting, seen = [self.of(theorem)[-1]], dict[Theorem, None]()
        while waiting:
            if (fact := waiting.pop()) not in seen:
                seen[fact] = None
                waiting += [self.of(premise)[-1] for premise in fact.premises[::-1] if fact.held]
        return [fact for fact in list(seen)[1:] if not fact.held]


class _Outliner:
    def __init__(self, sources: _Sources, phrasing: Phrasing, goals: Sequence[Theorem]) -> None:
        self.sources, self.phrasing, self.goals = sources, phrasing, goals
        self.steps: list[ProofStep] = []
        self.sentences: list[Implication] = []
        self.numbers: dict[Theorem, int] = {}

    def outline(self) -> tuple[ProofStep, ...]:
        for goal in self.goals:
            number = self._place(goal)
            if isinstance(number, str) or self.sentences[number - 1] != self.phrasing.implication(goal.assertion):
                number = self._added(goal, "instance", [goal])
            if origin := self.steps[number - 1].origin:
                self.steps[number - 1] = replace(self.steps[number - 1], origin=replace(origin, is_goal=True))
        return tuple(self.steps)

    def _place(self, theorem: Theorem) -> int | str:
        """The number of the step that gives the theorem, or the name under which it is cited."""
        theorem = self.sources.of(theorem)[-1]
        if theorem in self.sources.cited or theorem.rule == "hypothesis":
            return self.sources.cited.get(theorem, _HYPOTHESIS)
        if theorem not in self.numbers:
            self.numbers[theorem] = self._added(theorem, theorem.rule, theorem.premises)
        return self.numbers[theorem]

    def _added(self, theorem: Theorem, rule: str, premises: Sequence[Theorem]) -> int:
        """The number of the theorem's step, after those of its premises. One that says nothing new is left out."""
        for borrowed in self.sources.borrowed(premises[-1]) if rule.startswith("induction") else ():
            self._place(borrowed)
        places = {fact: self._place(fact) for fact in premises}
        before = list(dict.fromkeys(places.values()))
        follows, names = sorted(n for n in before if isinstance(n, int)), [n for n in before if isinstance(n, str)]
        said = self.phrasing.implication(theorem.assertion)
        if len(before) == len(follows) == 1:
            earlier = self.sentences[follows[0] - 1]
            may_differ = rule == "algebra" and theorem.assertion not in self.phrasing.goals
            if earlier == said or (may_differ and earlier.gives(said)):
                return follows[0]
        step = ProofStep(said.text, _rule(theorem, rule), tuple(follows), tuple(names))
        if step not in self.steps:
            uses = tuple(_premise(self.sources.of(fact), at, len(self.steps) + 1) for fact, at in places.items())
            supposed = sorted(((h.count, h.assertion) for h in theorem.hypotheses if h.count), key=lambda h: h[0])
            outcomes = {} if rule == "instance" else _put_in(theorem)
            origin = Origin(theorem.assertion, rule, uses, outcomes, tuple(supposed), False, self.phrasing)
            self.steps.append(replace(step, origin=origin))
            self.sentences.append(said)
        return self.steps.index(step) + 1


def _premise(sources: Sequence[Theorem], place: int | str, number: int) -> Premise:
    """The first of the `sources`, as the step of this number uses it. The last of them stands at `place`."""
    *cases, general = sources
    changes = tuple(_put_in(case) for case in reversed(cases) if case.rule == "instance")
    premise = Premise(general.assertion, sources[0].assertion, changes)
    if isinstance(place, int):
        return premise._replace(back=number - place)
    return premise._replace(name=place, is_supposed=bool(general.held))


def _put_in(theorem: Theorem) -> dict[str, Node]:
    """What the theorem's rule was told to put in the place of some variables."""
    given = [*theorem.made_by.args, *theorem.made_by.keywords.values()] if theorem.made_by else []
    return next((argument for argument in given if isinstance(argument, dict)), {})


def _rule(theorem: Theorem, rule: str) -> str:
    """The name of the rule, with those that it sets up for the normal form to apply unasked."""
    if rule not in ("average", "coupling"):
        return rule
    rules, parts = [rule], list(walk(theorem.assertion.conclusion))
    starts = {source(arg) for part in parts if builtin_name(part) in ("X", "step") for arg in part.children[:2]}
    if "O" in starts:
        rules.append("stationarity")
    if "X" in starts or any(builtin_name(p) == "X" and builtin_name(p.children[1]) == "step" for p in parts):
        rules.append("the Markov property")
    return " and ".join(rules)
