import inspect

import pytest

from anchorproofs import AssumptionWarning, InputError, check, claim, part, sharpen
from anchorproofs.claims.options import OPTIONS
from anchorproofs.claims.wording import Wording


@pytest.mark.parametrize("function", [check, sharpen, part])
def test_a_signature_spells_out_every_option_and_takes_no_other(function):
    parameters = inspect.signature(function).parameters
    assert {*OPTIONS} <= {*parameters} and "options" not in parameters
    with pytest.raises(TypeError, match="populaton"):
        function("x <= 1", populaton="uniform")


def test_a_warning_names_the_line_of_the_call():
    with pytest.warns(AssumptionWarning, match="never used") as caught:
        check("x <= 1 where q = 2", cases=1)
    assert {warning.filename for warning in caught} == {__file__}


def test_a_part_replaces_the_population_and_adds_to_the_rest():
    own = part("x + y + m <= top", population="discrete", assume="y <= 1/2", values={"x": "1/4"}, define="top = 3")
    shared = {"population": "uniform", "assume": "lam <= 1/3", "values": {"x": "1/2", "lam": 0}, "define": "m = E[U]"}
    inner, outer = (clause.conjecture.domain for clause in claim(own, "x + m + lam <= 3", **shared).parts)
    assert (inner.source, len(inner.assumptions), inner.fixed.values) == ("discrete", 2, {"lam": "0", "x": "1/4"})
    assert (str(outer.source), len(outer.assumptions), outer.fixed.values["x"]) == ("uniform", 1, "1/2")


RULE, SCHEDULE, FOUR = {"rule": "(x + U)/2"}, {"schedule": "1/(t + 2)"}, {"people": 4}


@pytest.mark.parametrize(
    ("shared", "own", "read"),
    [
        (SCHEDULE | FOUR, RULE, RULE),
        (RULE, SCHEDULE, SCHEDULE),
        (RULE, FOUR, FOUR),
        (RULE, {"people": 2}, RULE),
        (SCHEDULE, FOUR, SCHEDULE | FOUR),
    ],
)
def test_the_chain_of_a_part_or_a_step_replaces_what_it_cannot_go_with(shared, own, read):
    other = part("E[O_1] <= 1", **own)
    stated = claim("E[O_2] <= 1", other, steps=other, proof=other, **shared)
    clauses = (*stated.parts, *stated.steps, *stated.parts[0].proof)
    assert [Wording.of([clause.conjecture]).chain_options for clause in clauses] == [shared, read, read, read]


@pytest.mark.parametrize(("option", "role"), [("proof", "step"), ("steps", "step"), ("granted", "granted statement")])
def test_an_error_in_the_rule_names_the_step_that_read_it(option, role):
    with pytest.raises(InputError, match=rf"(?s)unknown name w.*in the {role} Var\[O\] <= 1"):
        claim("E[O] <= 1 for w in [0, 1/2]", rule="w*x + (1 - w)*U", **{option: "Var[O] <= 1"})
