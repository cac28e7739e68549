"""Keeping results and sparing FLINT change no answer, and no count of work."""

from math import prod

from hypothesis import given, settings
from hypothesis import strategies as st

from anchorproofs.proof.child import BUDGET
from anchorproofs.proof.reduction import terms
from anchorproofs.proof.reduction.terms import ONE, Term, factored, total

X, Y, Z = map(Term.symbol, range(3))
monomials = st.builds(
    lambda k, powers: prod(powers, start=ONE) * k / 2,
    st.integers(-3, 3),
    st.lists(st.sampled_from([X, Y, Z]), max_size=2),
)
polynomials = st.lists(monomials, min_size=1, max_size=3).map(total)


@settings(deadline=None)
@given(st.lists(polynomials, min_size=1, max_size=3))
def test_the_factors_are_flints(parts):
    term = prod(parts, start=ONE)
    constant, factors = factored(term)
    expected, pairs = term.top.factor()
    assert (constant, dict(factors)) == (expected, {Term(poly): power for poly, power in pairs})


def test_equal_terms_are_one_object():
    assert (X**2 - Y**2) / (2 * X - 2 * Y) is (Y + X) / 2
    assert X / Y is not Y / X


def test_a_result_costs_the_same_when_it_is_recalled_and_once_it_is_forgotten(monkeypatch):
    def cost():
        before = BUDGET.spent
        factored(((X + 10**700 * Y) ** 3).at(Y, Z - 123))
        return BUDGET.spent - before

    first, again = cost(), cost()
    monkeypatch.setattr(terms._Results, "MOST_MONOMIALS", 0)
    assert (X + 987_654_321).degree == 1
    assert first == again == cost() > 0
