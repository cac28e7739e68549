"""A proof as a reader sees it: each step, its rule, and what it follows from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.typesetting.steps import Implication, Origin, Phrasing, Premise
from anchorproofs.claims.typesetting.steps import ProofStep as ProofStep
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import source

_HYPOTHESIS = "the induction hypothesis"


def outline(
    theorems: Sequence[Theorem], cited: Mapping[Theorem, str], clause: Clause | None = None
) -> tuple[ProofStep, ...]:
    """The steps that lead to the theorems. They keep the names and the definitions of the `clause` that these prove."""
    if not theorems:
        return ()
    written = [clause, *(step for _, step in clause.numbered())] if clause else []
    phrasing = Phrasing([stated.conjecture for stated in written], [theorem.assertion for theorem in theorems])
    return _Outliner(_Sources(cited), phrasing, theorems).outline()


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
