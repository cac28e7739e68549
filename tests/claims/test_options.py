import inspect

import pytest

from anchorproofs import AssumptionWarning, check, claim, part, sharpen
from anchorproofs.claims.options import OPTIONS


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
