"""Hypothesis strategies for tests of your own. `check` draws from the same ones, rich in ties and extremes."""

from fractions import Fraction

from hypothesis.strategies import SearchStrategy

from anchorproofs.chains.populations import Population
from anchorproofs.chains.trees import Tree
from anchorproofs.errors import InputError
from anchorproofs.language.core.variables import FAMILIES
from anchorproofs.language.reading.messages import suggestion
from anchorproofs.language.reading.population_text import family_named, parse_population
from anchorproofs.numbers.real import fraction
from anchorproofs.search.cases.strategies import ANCHORING_STRENGTHS, cases, members
from anchorproofs.search.cases.trees import point_at

__all__ = ["populations", "strengths", "tree_points", "trees"]


def populations(family: str = "any") -> SearchStrategy[Population]:
    """Members of a family, to pass as `population=`. They shrink toward few atoms at plain places, or the uniform.

    In `mixed` and `independent`, people have strengths of their own. An unknown family raises `InputError`.
    """
    if not isinstance(family, str) or not (name := family_named(family)):
        hint = suggestion(str(family), FAMILIES) or f"; the families are {', '.join(FAMILIES)} and bounded(c)"
        raise InputError(f"{family!r} is not a family of populations{hint}")
    return members(name)


def trees() -> SearchStrategy[Population]:
    """Trees with people at their vertices, to pass as `population=`. They shrink toward one edge of length 1."""
    return members("trees")


def tree_points(tree: Population | str) -> SearchStrategy[str]:
    """Points of a tree, to pass as the value of `x`: vertices, points inside edges, `theta` and `median`."""
    population = parse_population(tree) if isinstance(tree, str) else tree
    if not isinstance(population, Tree):
        raise InputError(f'tree_points takes a tree, such as "tree(a-b: 1; a: 2, b: 1)", not {tree!r}')
    drawn = cases(None, ("x",), edges=len(population.edges))
    return drawn.map(lambda case: case.landmarks.get("x") or str(point_at(population, case.numbers["x"].low)))


def strengths() -> SearchStrategy[Fraction]:
    """Anchoring strengths in [0, 1), to pass as the value of `lam`. They shrink toward 0, and then plain fractions."""
    return ANCHORING_STRENGTHS.map(fraction)
