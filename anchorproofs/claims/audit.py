"""Show that a check can fail: put nearby false statements, and wrong models of a round, to the cases that it passed."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_UP, Context
from fractions import Fraction
from typing import Any

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.update import Median, Person, Rule
from anchorproofs.claims.departures import DEPARTURES, departures
from anchorproofs.claims.examination import Checked
from anchorproofs.claims.plan import Plan
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Comparison
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.rewriting import NEGATED, negated
from anchorproofs.language.core.tree import Arithmetic, Compare, Logic, Node, Number
from anchorproofs.language.core.variables import TREES
from anchorproofs.language.core.walks import walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.real import ZERO, fraction
from anchorproofs.search.cases.draws import Draws, expense
from anchorproofs.search.worst.record import Record
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.worst_case import explore, search
from anchorproofs.verdicts.conjecture import Conjecture, compared
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.readings import Reading, Status, readings_in, status_of

# The statements whose formulas the engine computes with. Each must be caught by a wrong model, which shows
# that it is checked against the update rule and not against itself.
FOUNDATIONS = {
    *("prop:general-stance-law", "prop:general-transition-cdf", "prop:general-transition-density"),
    *("lem:nonuniform-coupling", "lem:social-cost-alternative", "lem:fain-general-law", "lem:deliberative-fixed-point"),
}
# A wrong model is put to so many cases of each statement, and to more until they have taken so many units of work.
_MODEL_CASES, _MODEL_WORK = 16, 200
_WIDER = Plan(cases=30, budget=120)
# A wider version or a wrong model that an earlier search did not catch gets only so many cases.
_CASES_IF_SEARCHED = 3
_STRICTLY = "reversed, strictly"
_REVERSED = {"<=": ">=", "<": ">", ">=": "<=", ">": "<"}


class MeanForMedian(Rule):
    def bargain(self, stances: Sequence[Any], outcome: Any, med: Median) -> Any:
        return sum(stances, outcome) / (len(stances) + 1)


class SwappedWeights(Rule):
    def stance(self, bliss: Any, outcome: Any, lam: Any) -> Any:
        return lam * bliss + (1 - lam) * outcome


class OneUnanchored(Rule):
    def step(self, outcome: Any, people: Sequence[Person], med: Median) -> Any:
        *anchored, (unanchored, _) = people
        return self.bargain([*(self.stance(bliss, outcome, lam) for bliss, lam in anchored), unanchored], outcome, med)


class SameParticipant(Rule):
    independent = False


MODELS: dict[str, Rule] = {
    "the mean for the median": MeanForMedian(),
    "λ and 1 − λ swapped": SwappedWeights(),
    "one participant not anchored": OneUnanchored(),
    "U = V": SameParticipant(),
}


def wrong_models(passed: Sequence[Checked]) -> dict[str, bool]:
    """For each wrong model under which some case could be judged, whether one of those fails."""
    readers = [part for part in passed if _reads_the_rule(part.evidence.conjecture)]
    tried: dict[str, bool] = {}
    for name, rule in MODELS.items():
        for part, judged in _trials(name, rule, readers):
            # A recorded or screened case has yet to be shown to pass under the true rule.
            true = part.evidence.conjecture
            tried[name] = judged.status == Status.VIOLATED and status_of(true.judge(judged.case)) >= Status.TIGHT
            if tried[name]:
                part.record.note(name, [judged.case])
                break
    return tried


def _trials(name: str, rule: Rule, parts: Sequence[Checked]) -> Iterator[tuple[Checked, Judged]]:
    """Cases under a wrong rule: any that is recorded to fail, and then the first few that each part passed."""
    for part in parts:
        recalled = part.record.recall(name, part.evidence.domain) or ()
        yield from ((part, judged) for judged in _under(rule, part.evidence.conjecture, recalled))
    for part in parts:
        # Where cases are quick it gets more, since a wrong model may show in only one case of ten.
        fewest, work = (_CASES_IF_SEARCHED, 0) if part.record.is_known else (_MODEL_CASES, _MODEL_WORK)
        end = METER.spent + work
        for number, judged in enumerate(_under(rule, part.evidence.conjecture, _passed_cases(part.evidence)), 1):
            yield part, judged
            if number >= fewest and METER.spent >= end:
                break


def models_skipped(conjectures: Iterable[Conjecture]) -> str | None:
    """Why the wrong models are not put to some of these statements. Each is a change to the median on the line."""
    words = [DEPARTURES[departure] for departure in departures(conjectures) if departure in (TREES, "rule")]
    return f"the wrong models are not tried {' or '.join(words)}" if words else None


def _reads_the_rule(conjecture: Conjecture) -> bool:
    if models_skipped([conjecture]):
        return False
    nodes = walk(conjecture.statement) if isinstance(conjecture.statement, Node) else ()
    return any(builtin_name(node) in ("V", "X", "step", "stance") for node in nodes)


def _passed_cases(evidence: Evidence) -> list[Case]:
    """The cases that passed, evenly spread. Those of finitely many atoms are preferred, whose paths are enumerated."""
    cases = [judged.case for judged in evidence.judged.values() if judged.status >= Status.TIGHT]
    cases += evidence.screened.values()
    cases = [case for case in cases if case.population and case.population.is_discrete] or cases
    stride = max(1, len(cases) // _MODEL_CASES)
    return [case for start in range(stride) for case in cases[start::stride]]


def _under(rule: Rule, conjecture: Conjecture, cases: Sequence[Case]) -> Iterator[Judged]:
    """The cases, judged under a wrong rule for as many people. Any that need a kernel are left out."""
    scope = conjecture.scope
    wrong = replace(conjecture, scope=replace(scope, rule=replace(rule, people=scope.rule.people)))
    for case in cases:
        with suppress(Unsupported):
            findings = wrong.judge(case, 1)
            if readings_in(findings) and wrong.domain.admits(case):
                yield Judged(case, findings)


@dataclass(frozen=True)
class Mutant:
    """A changed statement. `near` is a case of the original at which the mutant should fail."""

    change: str
    conjecture: Conjecture
    near: Case | None = None


@dataclass(frozen=True)
class _Edit:
    """A new relation, with one side multiplied by `factor` and then moved by `shift`."""

    relation: str
    side: int = 0
    factor: Fraction = Fraction(1)
    shift: Fraction = Fraction(0)

    def on_tree(self, node: Node) -> Node:
        sides = list(node.children)
        if self.factor != 1:
            sides[self.side] = Arithmetic("*", (Number(self.factor), sides[self.side]))
        if self.shift:
            sides[self.side] = Arithmetic("+" if self.shift > 0 else "-", (sides[self.side], Number(abs(self.shift))))
        return Compare(self.relation, tuple(sides))

    def on_comparison(self, comparison: Comparison) -> Comparison:
        sides = [comparison.lhs, comparison.rhs]
        sides[self.side] = sides[self.side] * self.factor + self.shift
        return Comparison(sides[0], self.relation, sides[1])


def statement_mutants(checked: Checked, plan: Plan) -> list[dict[str, Any]]:
    """Each mutant with its outcome: `refuted`, `survived`, or `not false` for a wider version that still held."""
    original, tightest = checked.evidence, checked.result.tightest
    for case in checked.record.recall(_STRICTLY, original.domain) or ():
        original.judge(case)
    mutants = list(false_versions(original, tightest.case if tightest else None))
    # An exact equality may be a chance find of the whole search.
    if equalities := [mutant.near for mutant in mutants if mutant.near and mutant.change.endswith(_STRICTLY)]:
        checked.record.note(_STRICTLY, equalities)
    outcomes = [_outcome(mutant, _searched_fully(mutant, checked.seed, plan), "survived") for mutant in mutants]
    if not original.violations:
        outcomes += [
            _outcome(mutant, _tried_briefly(mutant, checked.seed, plan.limit / 10, checked.record), "not false")
            for mutant in wider_versions(original.conjecture)
        ]
    return outcomes


def _searched_fully(mutant: Mutant, seed: str, plan: Plan) -> Evidence:
    evidence = Evidence(mutant.conjecture, plan.cases)
    if mutant.near and evidence.judge(mutant.near).status != Status.VIOLATED:
        evidence.measure(mutant.near)
    if not evidence.violations:
        with METER.limited(plan.limit):
            search(evidence, seed, plan.budget, tightness=True)
    return evidence


def _tried_briefly(mutant: Mutant, seed: str, limit: float, record: Record) -> Evidence:
    """Put a wider version to its recorded counterexample, and search only if that does not refute it."""
    evidence = Evidence(mutant.conjecture, _WIDER.cases)
    # Without its assumption, a statement may run past a limit of the language.
    with suppress(InputError), METER.limited(limit):
        recalled = record.recall(mutant.change, evidence.domain)
        for case in recalled or ():
            evidence.judge(case)
        if recalled == []:
            evidence.wanted = _CASES_IF_SEARCHED
            with METER.limited(_WIDER.budget):
                Draws(evidence, seed, roughly=True).finish(_WIDER.budget / 4)
        elif not evidence.violations:
            _search_briefly(evidence, seed, limit)
    record.note(mutant.change, (judged.case for judged in evidence.violations[:1]))
    return evidence


def _search_briefly(evidence: Evidence, seed: str, limit: float) -> None:
    draws = Draws(evidence, seed, roughly=True)
    draws.begin(limit / 6)
    if not evidence.violations:
        for clause in range(evidence.clauses):
            explore(Target(evidence, clause, seed), _WIDER.budget / evidence.clauses)
    # One that fails only at a coincidence escapes the optimiser. Where cases are quick, it gets more of them.
    evidence.wanted = 3 * _WIDER.cases
    with METER.limited(2 * _WIDER.budget):
        draws.finish(_WIDER.budget)


def _outcome(mutant: Mutant, evidence: Evidence, otherwise: str) -> dict[str, Any]:
    return {
        "change": mutant.change,
        "statement": mutant.conjecture.text,
        "outcome": "refuted" if evidence.violations else otherwise,
        "case": str(evidence.violations[0].case) if evidence.violations else None,
    }


def false_versions(evidence: Evidence, tightest: Case | None) -> Iterator[Mutant]:
    """Mutants that the cases judged so far show to be false."""
    conjecture = evidence.conjecture
    if isinstance(conjecture.statement, Logic):
        yield Mutant("negated", conjecture.restated(negated(conjecture.statement)))
        return
    for clause in range(evidence.clauses):
        pairs = ((judged, judged.reading(clause)) for judged in evidence.judged.values())
        read = [(judged, reading) for judged, reading in pairs if reading]
        if not read:
            continue
        for change, edit, judged in _edits(evidence, clause, read, tightest):
            prefix = f"comparison {clause + 1}: " if evidence.clauses > 1 else ""
            yield Mutant(prefix + change, _edited(conjecture, clause, edit), judged.case)


def wider_versions(conjecture: Conjecture) -> Iterator[Mutant]:
    """The statement with an assumption, or its family, dropped. These may well be true."""
    statement, scope = conjecture.statement, conjecture.scope
    for dropped in scope.assumptions:
        rest = tuple(tree for tree in scope.assumptions if tree is not dropped)
        yield Mutant(f"without {to_text(dropped)}", Conjecture(statement, replace(scope, assumptions=rest)))
    # A statement on people's own strengths has no meaning where they have none.
    widest, words = ("mixed", "any mixed population") if scope.is_grouped else ("any", "any population")
    if scope.is_on_a_tree:
        widest, words = TREES, "any tree"
    if scope.source != widest and conjecture.domain.has_population:
        yield Mutant(f"for {words}", Conjecture(statement, replace(scope, source=widest)))


def _edits(
    evidence: Evidence, clause: int, read: list[tuple[Judged, Reading]], tightest: Case | None
) -> Iterator[tuple[str, _Edit, Judged]]:
    relation = read[0][1].relation
    largest, reading = max(read, key=lambda pair: min(abs(pair[1].lhs).low, abs(pair[1].rhs).low))
    if relation == "!=":
        yield "negated", _Edit("=="), largest
    elif relation == "==":
        millionth = Fraction(1, 10**6)
        edit = _Edit("==", 1, 1 + millionth) if reading.rhs.sign() in (-1, 1) else _Edit("==", 1, shift=millionth)
        yield "one side changed by one part in a million", edit, largest
    else:
        if unequal := [judged for judged, reading in read if reading.gap.low > 0]:
            yield "reversed", _Edit(_REVERSED[relation]), min(unequal, key=lambda judged: expense(judged.case))
        elif exact := [judged for judged, reading in read if reading.gap == ZERO and reading.status == Status.DECIDED]:
            # The two sides are always equal, so the reverse is false only if it is strict.
            yield _STRICTLY, _Edit(NEGATED[relation]), exact[0]
        highest, reading = max(read, key=lambda pair: pair[1].score)
        best = evidence.measure(tightest) if tightest and evidence.clauses == 1 else highest
        yield "the bound moved 1% past the tightest case", _past(best.reading(clause) or reading), best


def _past(reading: Reading) -> _Edit:
    """The edit that moves the bound 1% past this reading: by a factor if the sides have a ratio, else by a shift."""
    small, large = reading.sides
    larger = 1 if reading.relation[0] == "<" else 0
    if reading.ratio and reading.size and (small.low > 0 or large.high < 0):
        factor = _short(Fraction(min(reading.ratio, 1)) * Fraction(99, 100), ROUND_DOWN)
        return _Edit(reading.relation, larger if small.low > 0 else 1 - larger, factor)
    gap = max(fraction(reading.gap.high), Fraction(0))
    return _Edit(reading.relation, larger, shift=-_short(gap * Fraction(101, 100) or Fraction(1, 100), ROUND_UP))


def _short(value: Fraction, rounding: str) -> Fraction:
    return Fraction(Context(prec=4, rounding=rounding).divide(value.numerator, value.denominator))


def _edited(conjecture: Conjecture, clause: int, edit: _Edit) -> Conjecture:
    original = conjecture.statement
    if isinstance(original, Node):
        return conjecture.restated(edit.on_tree(original))

    @functools.wraps(original)
    def changed(**values: Any) -> list[Comparison]:
        comparisons = enumerate(compared(original(**values)))
        return [edit.on_comparison(comparison) if index == clause else comparison for index, comparison in comparisons]

    return conjecture.restated(changed)
