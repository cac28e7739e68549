"""The bounds for a list of maps, against exact arithmetic on a tripod."""

import random
from itertools import islice, pairwise

import numpy as np
import pytest
from flint import fmpq, fmpq_poly

from anchorproofs.bounds.maps import Mesh, Table, certified, enveloped, iterated
from anchorproofs.bounds.observable import Observable
from anchorproofs.chains.maps import LINE, Edge, Maps, Piece
from anchorproofs.estimates.maps import first_mesh, proposal
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import ONE, Real, rational

ZERO, HALF, END = fmpq(0), fmpq(1, 2), fmpq(1)
EDGES = [Edge("centre", leaf, fmpq(1)) for leaf in "abc"]
# The square of the distance from the centre, times 1, 2 or 3.
SQUARES = [Observable(Piecewise(UNIT_INTERVAL, [fmpq_poly([0, 0, edge + 1])])) for edge in range(3)]


def toward(leaf):
    """The map that goes a third of the way to a leaf."""
    for edge in range(3):
        if edge == leaf:
            yield Piece(edge, ZERO, END, leaf, fmpq(1, 3), END)
        else:
            yield Piece(edge, ZERO, HALF, leaf, fmpq(1, 3), ZERO)
            yield Piece(edge, HALF, END, edge, ZERO, fmpq(1, 3))


TRIPOD = Maps(EDGES, [(ONE * weight / 7, list(toward(leaf))) for leaf, weight in enumerate((4, 2, 1))])


def after(function, edge, share, rounds):
    """K^t f at one place, exactly."""
    if not rounds:
        return function(edge, share)
    mean = 0
    for leaf, weight in enumerate((4, 2, 1)):
        moved = 2 * (share if edge == leaf else -share) / 3 + fmpq(1, 3)
        mean += after(function, leaf if moved >= 0 else edge, abs(moved), rounds - 1) * fmpq(weight, 7)
    return mean


def square(edge, share):
    return (edge + 1) * share**2


def broken_line(mesh, h):
    knots, values = list(map(rational, mesh.knots)), list(map(rational, h))

    def at(edge, share):
        x = 2 * edge + 1 + share
        k = next(k for k, (a, b) in enumerate(pairwise(knots)) if a <= x <= b)
        return values[k] + (values[k + 1] - values[k]) * (x - knots[k]) / (knots[k + 1] - knots[k])

    return at


def places(count):
    generator = random.Random(1)
    return [(generator.randrange(3), fmpq(generator.randrange(998), 997)) for _ in range(count)]


@pytest.mark.parametrize("noise", [0, 0.01, 10])
def test_the_certificate_holds_the_residual_between_the_points_for_any_proposal(noise):
    mesh = first_mesh(Table(TRIPOD, SQUARES), 18)
    h = proposal(mesh, 0 * mesh.knots, 1e-6) + noise * np.random.default_rng(1).normal(size=len(mesh.knots))
    enclosure, line = certified(mesh, h)[0], broken_line(mesh, h)
    for place in places(150):
        assert enclosure.low <= square(*place) + after(line, *place, 1) - line(*place) <= enclosure.high
    assert (enclosure.width < HALF) == (noise < 1)


def test_an_iterate_is_within_its_error():
    mesh = first_mesh(Table(TRIPOD, SQUARES), 60)
    h, error, _ = iterated(mesh, 3, 0)
    line = broken_line(mesh, h)
    assert error / 50 < float(max(abs(line(*place) - after(square, *place, 3)) for place in places(40))) <= error


def test_step_functions_hold_a_function_with_a_jump_at_one_point():
    def spike(edge, share):
        return int(edge == 0 and share == fmpq(5, 9))

    flat = Piecewise.constant(0).cut([ZERO, fmpq(5, 9), END])
    function = [Observable(flat, lambda share, edge=edge: Real.of(spike(edge, share))) for edge in range(3)]
    mesh = first_mesh(Table(TRIPOD, function), 200)
    above = next(islice(enveloped(mesh), 2, None))
    assert -above[0, 0] <= 0 < float(after(spike, 0, ZERO, 2)) <= above[1, 0] < 1


def test_the_contraction_counts_the_lengths_of_the_edges():
    assert TRIPOD.contraction == fmpq(2, 3)
    fold = [Piece(0, ZERO, END, 1, ZERO, HALF), Piece(1, ZERO, END, 1, ZERO, HALF)]
    assert Maps([Edge("c", "a", fmpq(1)), Edge("c", "b", fmpq(5))], [(ONE, fold)]).contraction == fmpq(5, 2)


@pytest.mark.parametrize(
    ("edges", "chance", "pieces"),
    [
        (LINE, HALF, [Piece(0, ZERO, END, 0, ZERO, END)]),
        (LINE, END, [Piece(0, ZERO, HALF, 0, ZERO, END)]),
        (LINE, END, [Piece(0, ZERO, END, 0, ZERO, 2 * END)]),
        (LINE, END, [Piece(0, ZERO, HALF, 0, ZERO, HALF), Piece(0, HALF, END, 0, END, END)]),
        (EDGES, END, [Piece(edge, ZERO, END, edge, HALF, END) for edge in range(3)]),
    ],
    ids=["chances", "cover", "range", "a jump", "a jump at a vertex"],
)
def test_a_list_that_is_no_round_is_refused(edges, chance, pieces):
    with pytest.raises(AssertionError):
        Maps(edges, [(Real.of(chance), pieces)])


def test_a_mesh_that_leaves_out_a_stretch_is_refused():
    mesh = first_mesh(Table(TRIPOD, SQUARES), 30)
    with pytest.raises(AssertionError):
        Mesh(mesh.table, mesh.column[1:], mesh.t[1:])
