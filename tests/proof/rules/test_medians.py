"""The rules on a median of more than three numbers."""

import pytest

from anchorproofs.claims.declarations import claim
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.language.core.tree import Call, Compare, Name
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.proof.rules.assertions import UNIT, Assertion, DoesNotFollow, Malformed, Setting
from anchorproofs.proof.rules.logic import algebra


def stated(text):
    return Assertion.of(Setting(), [], parse_statement(text))


@pytest.mark.parametrize("integrates", [True, False])
@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("med(x, y, z, 0, 1) == med(x, y, z)", "med(x, y, z, 0, 0) == med(x, y, z)"),
        ("med(x, y, z, 0, 0) == min(x, y, z)", "med(x, y, z, 1, 1) == min(x, y, z)"),
        ("med(1, 1, x, y, 0, 1, 0) == max(x, y)", "med(1, 1, x, y, 0, 1, 0) == min(x, y)"),
        ("E[med(O, x, y, z, U)] == E[med(z, y, U, x, O)]", "E[med(O, x, y, z, U)] == E[med(O, x, y)]"),
    ],
)
def test_algebra_reads_every_argument(true, false, integrates):
    assert algebra(stated(true), integrates=integrates)
    with pytest.raises(DoesNotFollow):
        algebra(stated(false), integrates=integrates)


def test_a_median_of_five_is_averaged():
    assert attempt(claim("E[med(O, x, y, 0, 0)] <= E[O]").parts[0], ()).theorems


@pytest.mark.parametrize("count", [2, 4, 6])
def test_a_median_of_an_even_number_is_malformed(count):
    with pytest.raises(Malformed):
        Assertion(Setting(), (), Compare("<=", (Call("med", (Name("x"),) * count), UNIT)))
