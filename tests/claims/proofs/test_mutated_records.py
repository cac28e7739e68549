"""Whatever is changed in a recorded proof, no rule makes a false theorem of it.

Each mutant is replayed past the lines that are refused. Every theorem that is new, and that rests on nothing doubtful,
is then put to cases by the numerical engine, which shares no reasoning with the rules.
"""

import copy
import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.update import Rule
from anchorproofs.claims.proofs import record_lines, recorded
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real
from anchorproofs.proof.rules import logic, theorem
from anchorproofs.proof.rules.assertions import DoesNotFollow
from anchorproofs.proof.rules.logic import Hypothesis, Theorem
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.readings import NoValue, Status, finding_of

pytestmark = pytest.mark.exhaustive

NAMES = ["x", "y", "r", "s", "t", "n", "lam", "eps", "mu", "U", "V", "O", "pi", "theta", "C", "", "?0", "?1", "#_2"]
NUMBERS = ["0", "1", "2", "3", "1/2", "1/3", "-1"]
OPERATORS = {
    "Arithmetic": ["+", "-", "*", "/", "^", "neg", "<="],
    "Compare": ["<", "<=", "==", "!=", ">=", ">", "="],
    "Logic": ["and", "or", "implies"],
    "Bracket": ["E", "P", "Var", "abs"],
    "Binder": ["integral", "sum", "med"],
    "Call": ["abs", "min", "max", "med", "step", "X", "O", "G", "SC", "floor", "W1", "TV", "E"],
}
FAMILIES = ["symmetric", "continuous", "discrete", "centered", "bounded(2)", "mixed", "any", ""]
WITH_STRENGTHS = (
    "atoms(0: 3 @ 3/4, 1: 1 @ 0)",
    "atoms(0: 1 @ 0, 1/4: 1 @ 1/2, 1: 2 @ 1/4)",
    "mix(1: atoms(0: 2, 1: 1) @ 0, 1: atoms(0: 2, 1: 1) @ 1/2)",
)
POPULATIONS = ["atoms(0: 1, 1: 1)", "atoms(0: 7, 1: 3)", "atoms(1/8: 2, 1/2: 1, 1: 2)", "uniform", "histogram(1, 3)"]
# The work for one question to Z3. A mutant's hard question is refused sooner than a record's own would be.
WORK = 200_000.0


def any_line(lines, rng, *makers):
    return rng.choice([line for line in lines if line[0] in makers] or [["none", "", ""]])


def change_a_name(lines, rng):
    any_line(lines, rng, "Name")[1] = rng.choice(NAMES)


def rename_everywhere(lines, rng):
    old, new = any_line(lines, rng, "Name")[1], rng.choice(NAMES)
    for line in lines:
        line[1:] = [new if one == old else one for one in line[1:]]


def change_a_number(lines, rng):
    any_line(lines, rng, "Fraction")[1] = rng.choice(NUMBERS)


def change_an_operator(lines, rng):
    line = any_line(lines, rng, *OPERATORS)
    line[1] = rng.choice(OPERATORS[line[0]])


def change_an_arity(lines, rng):
    operands = lines[any_line(lines, rng, *OPERATORS)[2]]
    operands[1:] = rng.choice(
        [operands[2:], operands[1:-1], operands[1:] + operands[-1:], operands[1:] + operands[1:2]]
    )


def change_a_setting(lines, rng):
    setting = any_line(lines, rng, "Setting")
    if (field := rng.choice([1, 2, 3])) == 2:
        setting[2] = rng.choice([*POPULATIONS, None, "", "atoms(0: 1 @ 0, 1: 1 @ 1/2)"])
    else:
        # The empty tuple is shared with other lines, so the setting gets one of its own.
        names = [*rng.choice([[], lines[lines[setting[field]][1]][1:]]), rng.choice(FAMILIES if field == 1 else NAMES)]
        place = lines.index(setting)
        for line in lines[place:]:
            line[1:] = [one + 2 if type(one) is int and one >= place else one for one in line[1:]]
        lines[place:place] = [["tuple", *names], ["frozenset", place]]
        setting[field] = place + 1


def change_a_reference(lines, rng):
    """Mostly to another line of the same kind, since any other is refused at once."""
    places = [(i, k) for i, line in enumerate(lines) for k, one in enumerate(line) if type(one) is int]
    index, k = rng.choice(places)
    alike = [i for i in range(index) if lines[i][0] == lines[lines[index][k]][0]]
    lines[index][k] = rng.choice(alike) if rng.random() < 0.9 else rng.randrange(-len(lines), len(lines))


MUTATIONS = (change_a_name, rename_everywhere, change_a_number, change_an_operator)
MUTATIONS += (change_an_arity, change_a_setting, change_a_reference)


def theorems_of(lines):
    """What is cited is only supposed. A rule may refuse its arguments, but if it crashes, the test fails."""

    def algebra(goal, facts, integrates, work):
        return logic.algebra(goal, facts, integrates, WORK)

    makers, values, refused = record_lines.MAKERS | {"cite": logic.suppose, "algebra": algebra}, [], set()
    for index, line in enumerate(lines):
        values.append(None)
        if refused.isdisjoint(one for one in line if type(one) is int):
            # What only holds a rule's arguments may fail as it likes.
            faults = (TypeError, ValueError) if line[0] in ("dict", "frozenset", "Number") else ()
            with suppress(DoesNotFollow, InputError, *faults):
                values[-1] = record_lines.value_of(line, values[:index], makers)
        if values[-1] is None:
            refused.add(index)
    return [one for one in values if isinstance(one, Theorem)]


@cache
def judged(assertion):
    """One of: false, holds, or untried, if no case was found that meets the assumptions and has a value."""
    rng, setting, met = random.Random(0), assertion.setting, 0
    laws = [parse_population(text) for text in POPULATIONS]
    offered, families = laws, setting.families
    if setting.has_own_strengths:
        offered, families = map(parse_population, WITH_STRENGTHS), [setting.strengths]
    if setting.population:
        offered = [] if setting.parameters else [setting.source]
    populations = [one for one in offered if all(belongs(one, family) for family in families)]

    def value(name):
        if name in setting.wholes:
            return Real.of(rng.choice([0, 1, 2]))
        return Real.of(Fraction(rng.choice([-2, 0, 0, 1, 2, 3, 4, 4, 5, 6, 7, 8, 8, 12]), 8))

    with METER.apart(150), suppress(InputError):
        for index in range(200 if populations else 0):
            numbers = {name: value(name) for name in sorted(assertion.variables) if name not in LAWS}
            with suppress(InputError):
                case = Case(
                    populations[index % len(populations)], numbers, {name: rng.choice(laws[:3]) for name in LAWS}
                )
                reader = Evaluator(replace(case, people=setting.people), Effort(1e-3, 300), Rule(setting.people))
                if all(finding_of(one, reader).status == Status.DECIDED for one in assertion.assumptions):
                    finding = finding_of(assertion.conclusion, reader)
                    if finding.status == Status.VIOLATED:
                        return "false"
                    met += not isinstance(finding, NoValue)
            if met == 8:
                break
    return "holds" if met else "untried"


def records_that_use(rule):
    """The lines of each. The longest records are left out, for speed."""
    records = (one["lines"] for one in recorded._records().values())
    return [lines for lines in records if len(lines) < 350 and rule in (line[0] for line in lines)]


def new_theorems(count, records, mutations=MUTATIONS, seed=0):
    """The assertions that `count` mutants prove and their records do not, each with the mutation that gave it."""
    rng, seen = random.Random(seed), set()
    # A record goes on to prove all that it supposes, but for the hypothesis of an induction.
    known = [{Hypothesis(one.assertion) for one in theorems_of(lines) if not one.held} for lines in records]
    for _ in range(count):
        index, mutation = rng.randrange(len(records)), rng.choice(mutations)
        lines = copy.deepcopy(records[index])
        mutation(lines, rng)
        for one in theorems_of(lines):
            if one.hypotheses <= known[index] and Hypothesis(one.assertion) not in known[index] | seen:
                seen.add(Hypothesis(one.assertion))
                yield one.assertion, mutation


def test_no_mutant_of_a_record_proves_anything_false():
    found = dict(new_theorems(500, records_that_use("algebra")))
    assert [one for one in found if judged(one) == "false"] == []
    # Some cannot be tried: they assume what cannot be, such as pi <= 1, or the engine gives them no value.
    held = [one for one in found if judged(one) == "holds"]
    assert len(held) >= max(100, len(found) / 2)
    assert {found[one] for one in held} >= {*MUTATIONS} - {change_an_arity}


def test_mutants_prove_something_false_if_any_name_is_taken_for_a_variable(monkeypatch):
    """A coupling then averages over a constant such as pi."""
    monkeypatch.setattr(theorem, "is_numeric_variable", lambda name: True)
    found = new_theorems(1_000, records_that_use("coupling"), [rename_everywhere])
    assert any(judged(one) == "false" for one, _ in found)


def test_mutants_prove_something_false_if_z3_is_not_asked(monkeypatch):
    monkeypatch.setattr(logic, "entails", lambda *question: (True, 0))
    assert any(judged(one) == "false" for one, _ in new_theorems(100, records_that_use("algebra")))
