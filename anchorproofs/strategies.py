"""Hypothesis strategies for tests of your own. `check` draws from the same ones, rich in ties and extremes."""

from fractions import Fraction

from hypothesis.strategies import SearchStrategy

from anchorproofs.chains.populations import Population
from anchorproofs.errors import InputError
from anchorproofs.language.core.variables import FAMILIES
from anchorproofs.language.reading.messages import suggestion
from anchorproofs.language.reading.population_text import family_named
from anchorproofs.numbers.real import fraction
from anchorproofs.search.cases.strategies import ANCHORING_STRENGTHS, members

__all__ = ["populations", "strengths"]


def populations(family: str = "any") -> SearchStrategy[Population]:
    """Members of a family, to pass as `population=`. They shrink toward few atoms at plain places, or the uniform.

    In `mixed` and `independent`, people have strengths of their own. An unknown family raises `InputError`.
    """
    if not isinstance(family, str) or not (name := family_named(family)):
        hint = suggestion(str(family), FAMILIES) or f"; the families are {', '.join(FAMILIES)} and bounded(c)"
        raise InputError(f"{family!r} is not a family of populations{hint}")
    return members(name)


def strengths() -> SearchStrategy[Fraction]:
    """Anchoring strengths in [0, 1), to pass as the value of `lam`. They shrink toward 0, and then plain fractions."""
    return ANCHORING_STRENGTHS.map(fraction)
