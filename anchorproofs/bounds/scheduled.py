"""The bounds of iterates.py and slopes.py for a run whose rounds differ. Both take the last round first:

    E f(X(t, x)) = K_0 K_1 ... K_(t-1) f (x).

Floats propose h_0 near f, and h_(s+1) near the next K applied to h_s. No K increases a sup norm, so the misses add. Nor
does one widen a range, so once some h_s is nearly constant, the earlier rounds need not be read.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.interpolation import Partition
from anchorproofs.bounds.iterates import ExactIterates
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.slopes import Slopes
from anchorproofs.bounds.transfer import transfer
from anchorproofs.chains.chain import Chain
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import ONE, Real

_SHORT, _ROUNDS_TO_TELL = 4_000, 8


def exactly_in_turn(function: Piecewise, kernels: Sequence[Kernel], work: int) -> Piecewise | None:
    """The function after each kernel in turn, in rationals, or None if that takes more than `work`."""
    most_bits, first_bits = _SHORT + work // 2, _bits(function)
    for done, kernel in enumerate(kernels):
        # Each round lengthens the numbers by about as much, so a run whose numbers will be too long is given up early.
        share, bits = work // (len(kernels) - done), _bits(function)
        if done >= _ROUNDS_TO_TELL and (bits - first_bits) * len(kernels) > most_bits * done:
            return None
        METER.add(0.1 + kernel.size(len(function.pieces)) * (bits / 10_000) ** 1.5)
        iterates = ExactIterates(function, kernel, share)
        if (following := iterates.after(1)) is None:
            return None
        function, work = following, work - share + iterates.spare
    return function


def _bits(function: Piecewise) -> int:
    return max(int(piece.denom()).bit_length() for piece in function.pieces) if function.is_rational else 0


def error_in_turn(function: Piecewise, kernels: Sequence[Kernel], cells: Partition, values: Sequence[Floats]) -> fmpq:
    """How far the interpolant of the last of `values` is from the function after each kernel in turn."""
    h = cells.interpolant(values[0])
    error: fmpq = (function - h).range().magnitude
    for kernel, vector in zip(kernels, values[1:], strict=True):
        following = cells.interpolant(vector)
        error += transfer(h, kernel, h - following).range().magnitude + kernel.gap * kernel.error(h)
        h = following
    return error


class ScheduledSlopes(Slopes):
    """Step functions above and below the slope of x -> E X(t, x), for the one t of a schedule's whole run."""

    def __init__(self, chain: Chain, effort: Effort) -> None:
        rounds = chain.rounds()
        self.t, effort = len(rounds), Effort(effort.tolerance, effort.work // len(rounds))
        self.cells = Slopes(rounds[0], effort).cells
        # A slope may jump as a strength changes, so rounded strengths show only that it is in [0, 1].
        self.bounds = {upper: (np.full(self.cells, float(upper or not chain.doubt)), ONE) for upper in (False, True)}
        for one in () if chain.doubt else reversed(rounds):
            step = Slopes(one, effort)._step
            for upper, (slopes, factor) in self.bounds.items():
                earlier = step(slopes, upper)
                shift = int(np.frexp(earlier.max())[1])
                self.bounds[upper] = np.ldexp(earlier, -shift), factor * fmpq(2) ** shift

    def bound(self, t: int, upper: bool) -> tuple[Floats, Real]:
        assert t == self.t
        return self.bounds[upper]
