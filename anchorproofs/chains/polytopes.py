"""Convex polytopes with rational corners, held both by their inequalities and by their corners.

An affine form is a polynomial of degree at most 1. Its sign on a polytope is read at the corners.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly


class Corner(NamedTuple):
    point: tuple[fmpq, ...]
    # The numbers of all the inequalities that are equalities here.
    tight: frozenset[int]


class Polytope(NamedTuple):
    """The points at which each of the affine `forms` is at least 0. It has an interior, in the variables that vary."""

    forms: Sequence[fmpq_mpoly]
    corners: Sequence[Corner]

    @staticmethod
    def box(variables: Sequence[fmpq_mpoly], sides: Sequence[tuple[fmpq, fmpq]]) -> "Polytope":
        """The product of these intervals. A variable whose interval is a point does not vary."""
        spans = [(v, low, high) for v, (low, high) in zip(variables, sides, strict=True) if low < high]
        forms = [form for v, low, high in spans for form in (v - low, high - v)]
        points = product(*((low, high) if low < high else (low,) for low, high in sides))
        return Polytope(forms, [Corner(p, frozenset(k for k, f in enumerate(forms) if not f(*p))) for p in points])

    def values(self, form: fmpq_mpoly) -> list[fmpq]:
        return [form(*corner.point) for corner in self.corners]

    @property
    def span(self) -> tuple[fmpq, fmpq]:
        """The least and the greatest value of the first variable."""
        firsts = [corner.point[0] for corner in self.corners]
        return min(firsts), max(firsts)

    def halves(self, form: fmpq_mpoly) -> Iterator["Polytope"]:
        """The parts on which a form that takes both signs is at least 0, and at most 0."""
        valued, new = list(zip(self.corners, self.values(form), strict=True)), {len(self.forms)}
        on_the_cut = [Corner(corner.point, corner.tight | new) for corner, value in valued if not value]
        for (a, above), (b, below) in product(valued, repeat=2):
            # Two corners span an edge if no third lies on every face that holds both.
            if above > 0 > below and sum(a.tight & b.tight <= c.tight for c in self.corners) == 2:
                point = tuple((above * q - below * p) / (above - below) for p, q in zip(a.point, b.point, strict=True))
                on_the_cut.append(Corner(point, a.tight & b.tight | new))
        for sign in (1, -1):
            yield Polytope([*self.forms, form * sign], [c for c, value in valued if sign * value > 0] + on_the_cut)

    def ends(self, index: int) -> Iterator[tuple[int, list[fmpq_mpoly], "Polytope"]]:
        """The facets at which a line along one variable leaves (1) or enters (-1), each seen along that line.

        Each comes with the substitution that puts the variable on it.
        """
        faces = [
            frozenset(c for c, corner in enumerate(self.corners) if k in corner.tight) for k in range(len(self.forms))
        ]
        proper = {face: form for face, form in zip(faces, self.forms, strict=True) if not form.is_zero()}
        for face, form in proper.items():
            if (slope := slope_of(form, index)) and not any(face < other for other in proper):
                onto = list(form.context().gens())
                onto[index] = onto[index] - form / slope
                kept = (self.corners[c] for c in sorted(face))
                corners = [Corner((*p[:index], fmpq(0), *p[index + 1 :]), tight) for p, tight in kept]
                yield -1 if slope > 0 else 1, onto, Polytope([other.compose(*onto) for other in self.forms], corners)


def slope_of(form: fmpq_mpoly, index: int) -> fmpq:
    """The coefficient of one variable in an affine form."""
    return form[tuple(int(k == index) for k in range(form.context().nvars()))]
