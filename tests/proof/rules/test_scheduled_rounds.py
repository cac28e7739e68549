"""What the rules know of a schedule. Each side condition has a false statement that it keeps out."""

import pytest

from anchorproofs import evaluate, prove
from anchorproofs.errors import InputError
from anchorproofs.language.core.schedules import ROUND
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Name, number
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.language.reading.variants import Variant
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow, Malformed, Setting
from anchorproofs.proof.rules.averaging import average
from anchorproofs.proof.rules.people import first_round
from anchorproofs.verdicts.conjecture import conjectures

S, SKEWED = "schedule((t + 1)/(t + 3))", "atoms(0: 2, 1: 1)"
SCHEDULE = parse_expression(f"E[X(1, 0, {S})]").args[0].args[2]


def asserted(text):
    return Assertion.of(Setting(), [], parse_statement(text, extra="c"))


@pytest.mark.parametrize(
    "text",
    [
        f"E[X(t + 1, x, {S})^2] == E[X(1, X(t, x, {S}), (t + 1)/(t + 3))^2]",
        f"E[X(2, x, {S})] == E[X(1, X(1, x, 1/3), 1/2)]",
        "E[X(t, x, schedule(1/2))] == E[X(t, x, 1/2)]",
    ],
)
def test_the_last_round_is_one_at_the_strength_of_its_time(text):
    assert logic.algebra(asserted(text), integrates=False)


@pytest.mark.parametrize(
    "text",
    [
        f"E[X(n, X(t, x, {S}), {S})] == E[X(n + t, x, {S})]",
        f"E[X(t + 1, x, {S})] == E[X(1, X(t, x, {S}), (t + 2)/(t + 4))]",
        f"E[X(t + 1, x, {S})] == E[X(t, X(1, x, 1/3), {S})]",
        f"E[X(t, x, {S})] == E[X(t, x, (t + 1)/(t + 3))]",
        f"E[X(t, x, {S})] == E[X(t, x, schedule((t + 1)/(t + 4)))]",
        f"E[X(t, O(1/3), {S})^2] == E[O(1/3)^2]",
    ],
)
def test_time_is_not_shifted_under_a_schedule(text):
    values = {"t": 2, "n": 1, "x": 1}
    gap = evaluate(text.replace("==", "-"), population=SKEWED, values=values, width=1e-4).real
    assert gap.sign() in (-1, 1)
    with pytest.raises(DoesNotFollow):
        logic.algebra(asserted(text))


@pytest.mark.parametrize("rounds", ["0", "t"])
def test_a_case_with_no_rounds_counts_whatever_the_strength(rounds):
    text = f"E[X({rounds}, x)^0]*c < 1 for c in [0, 2]"
    _, (conjecture,) = conjectures(text, "atoms(0: 1, 1: 1)", variant=Variant("schedule", "c"))
    assert conjecture.prove().status == "refuted"


def test_no_sum_can_capture_the_time_of_a_schedule():
    summed = SCHEDULE.with_children((Binder("sum", (ROUND, number(0), number(0)), "n"),))
    mean = Bracket("E", (Call("X", (Name("n"), Name("x"), summed)),))
    with pytest.raises(Malformed, match="no sum"):
        Assertion(Setting(), (), Compare("<=", (mean, number(1))))


def test_no_round_is_split_off_a_chain_that_may_have_none():
    # At t = 0 the right side has no rounds and then one, while the left has none at all.
    text = f"E[X(t, x, {S})] == E[X(1, X(t - 1, x, {S}), t/(t + 2))]"
    with pytest.raises(DoesNotFollow):
        logic.algebra(Assertion(Setting(), (), parse_statement(text)), integrates=False)


def test_a_theorem_about_one_strength_cannot_be_given_a_schedule():
    markov = logic.algebra(asserted("E[X(1, X(t, x))] == E[X(t + 1, x)]"), integrates=False)
    with pytest.raises(Malformed, match="schedule"):
        logic.instance(markov, {"lam": SCHEDULE}, Setting())


def test_a_variable_of_a_schedule_cannot_be_given_its_time():
    constant = logic.algebra(asserted("E[X(t, x, schedule(c))] == E[X(t, x, c)]"), integrates=False)
    with pytest.raises(Malformed, match="schedule"):
        logic.instance(constant, {"c": Arithmetic("/", (ROUND, number(9)))}, Setting())


@pytest.mark.parametrize(
    "side",
    [
        ROUND,
        SCHEDULE,
        Bracket("E", (Call("O", (SCHEDULE,)),)),
        Call("d_mix", (Name("t"), SCHEDULE)),
        Bracket("E", (Call("X", (SCHEDULE, Name("x"), Name("lam"))),)),
        parse_expression("E[X(t, x, rule(1 - x))]"),
        parse_expression("E[X(t, x, rule(U))]"),
    ],
)
def test_the_rules_read_a_schedule_only_as_the_strength_of_a_chain_and_a_rule_nowhere(side):
    with pytest.raises(InputError):
        Assertion(Setting(), (), Compare("<=", (side, number(1))))


def test_a_schedule_is_not_the_strength_of_a_step():
    with pytest.raises(Malformed, match="schedule"):
        first_round(Setting(), parse_expression(f"E[X(1, x, {S})]"))


CONTRACTION = "E[|X(t, x) - X(t, y)|] <= |x - y|/(t + 1)"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "schedule", "is_true"),
    [
        ("E[(X(t, x) - theta)^2] <= c^2/((c - 1)*(t + 1)) for c in [2, 5]", "1 - c/(t + c)", True),
        (CONTRACTION, "t/(t + 2)", True),
        (CONTRACTION, "(t + 1)/(t + 2)", False),
        ("E[(O_t - theta)^2] <= 0.6/(t + 1)", "t/(t + 2)", False),
    ],
)
def test_induction_proves_the_true_lemmas_alone(statement, schedule, is_true):
    reached = prove(statement, schedule=schedule, proof="induction on t").verdict
    assert (reached == "proved") == is_true


def test_a_round_is_cited_only_at_a_strength_that_is_shown_to_be_one():
    one_round = logic.suppose(asserted("E[X(1, x)] >= lam*x"))
    for formula, is_shown in (("t/(t + 2)", True), ("t/2", False)):
        goal = asserted(f"E[X(t + 1, x, schedule({formula}))] >= {formula}*E[X(t, x, schedule({formula}))]")
        at_t = logic.instance(one_round, {"lam": parse_expression(formula)}, Setting())
        fact = average(at_t, {"x": parse_expression(f"E[X(t, x, schedule({formula}))]").args[0]})
        assert logic.entails((fact.assertion,), goal, False, 1e6)[0] == is_shown
