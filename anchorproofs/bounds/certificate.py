"""Stationary expectations, with a certificate.

For any bounded h, Kh - h has mean zero under the stationary law. So with r = f + (Kh - h)/(1 - lam_min),

    min r <= E f(O) <= max r.

Floats propose an h that makes r nearly constant. Here r is computed in balls, piece by piece, and its range is
bounded. The bound does not weaken as lam nears 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from flint import fmpq

from anchorproofs.bounds.interpolation import Partition
from anchorproofs.bounds.rounds import Round
from anchorproofs.bounds.transfer import transfer
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import rational_form
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats, ranges
from anchorproofs.numbers.real import PRECISION, Real, between


@dataclass(frozen=True)
class Residual:
    """What one proposal gave, for the search to improve on.

    `curve` is (1 - lam_min)(r - level), and `sizes` bounds each of its pieces. `width` is that of the enclosure, of
    which no proposal can remove `unavoidable`.
    """

    curve: Piecewise
    sizes: Floats
    width: fmpq
    unavoidable: fmpq


class Certificate:
    """An enclosure of E f(O) that each proposal narrows. At a break, f must lie between its two limits."""

    def __init__(self, function: Piecewise, chain: Round) -> None:
        fixed, errors = function.centred()
        self.function, self.chain = fixed.map(rational_form), chain
        self.function_error, self._found = max(errors), list[Real]()

    @property
    def enclosure(self) -> Real:
        """With no proposal, h = 0 gives the range of f."""
        return reduce(Real.meet, self._found or [self.function.range().widened(self.function_error)])

    def submit(self, partition: Partition, vectors: Sequence[Floats], level: fmpq) -> Residual:
        """Bound r for the h that interpolates the sum of `vectors`. `level` is any number near the mean."""
        h, scale = partition.interpolant(*vectors), self.chain.gap
        with precision(PRECISION):
            curve = transfer(h, self.chain, (self.function - level) * scale)
        low, high = ranges(curve.pieces, curve.widths)
        unavoidable = self.chain.error(h) + self.function_error
        self._found.append((between(float(low.min()), float(high.max())) / scale + level).widened(unavoidable))
        return Residual(curve, np.maximum(-low, high), self._found[-1].width, unavoidable)
