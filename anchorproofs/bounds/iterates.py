"""x -> E f(X(t, x)), which is K^t f: the kernel applied to f again and again.

While the pieces are few this is exact. After that, floats propose h_0, h_1, ... on a partition. K never increases a
sup norm, so

    |K^t f - h_t| <= |f - h_0| + sum over s < t of |K h_s - h_(s+1)|.

The h_s lie close to a space of few dimensions. K is bounded in balls on a basis of that space alone, and the bound
for each step follows by linearity, so a thousand rounds cost little more than twenty.
"""

from dataclasses import dataclass

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.interpolation import Partition, lebesgue_constant
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.transfer import exact_transfer, is_too_long, transfer
from anchorproofs.errors import Imprecise
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import TINY, ULP, Floats

_ROUNDS_AT_ONCE = 256


class ExactIterates:
    """K^t f in rationals, for as long as `work` lasts."""

    def __init__(self, function: Piecewise, kernel: Kernel, work: int) -> None:
        self.kernel, self.known = kernel, [function]
        self.spare = work if function.is_rational and kernel.is_exact else 0

    def after(self, t: int) -> Piecewise | None:
        while len(self.known) <= t:
            last, kernel = self.known[-1], self.kernel
            height = max(piece.denom().bit_length() for piece in last.pieces) if self.spare else 0
            bits = (last.degree + 2 * kernel.degree) * (kernel.degree + 1) * (64 + height)
            cost = kernel.size(len(last.pieces)) * (1 + bits // 12_000)
            if cost * (t + 1 - len(self.known)) > self.spare or is_too_long(last, kernel):
                return None
            METER.add(cost * 0.03)
            self.spare -= cost
            self.known.append(exact_transfer(last, kernel))
        return self.known[t]


@dataclass(frozen=True)
class Proposal:
    """Functions on a partition, one to a row: `values[s]` is near K^s f, and `images[i]` near K `basis[i]`."""

    partition: Partition
    values: Floats
    basis: Floats
    images: Floats


def iteration_errors(function: Piecewise, kernel: Kernel, proposal: Proposal) -> Floats:
    """For each t, a bound on the distance of K^t f from the interpolant of `values[t]`."""
    partition, values, basis, images = proposal.partition, proposal.values, proposal.basis, proposal.images
    lebesgue = lebesgue_constant(partition.degree)
    METER.add(values.size * (2e-5 + 3e-7 * len(basis)))

    def miss(vector: Floats, image: Floats) -> float:
        """A bound on |K v - y|, for the interpolants v and y."""
        v = partition.interpolant(vector)
        difference = transfer(v, kernel, partition.interpolant(vector, -image))
        return float(difference.range().magnitude + kernel.gap * kernel.error(v))

    misses = np.array([miss(vector, image) for vector, image in zip(basis, images, strict=True)])
    # From here on, h_s means weights[s] @ basis in exact arithmetic, and `rounding` bounds what floats lose of it.
    weights = values @ basis.T
    rounding = (len(basis) + 2) * ULP * (np.abs(weights) @ (np.abs(basis) + np.abs(images)).max(axis=1))
    defects, from_values = rounding[:-1] + rounding[1:], rounding.copy()
    # A few rounds are taken at a time, since all together may fill much of the memory.
    for first in range(0, len(values), _ROUNDS_AT_ONCE):
        some = slice(first, first + _ROUNDS_AT_ONCE)
        defects[some] += np.abs(weights[:-1][some] @ images - weights[1:][some] @ basis).max(axis=1)
        from_values[some] += np.abs(weights[some] @ basis - values[some]).max(axis=1)
    from_values *= lebesgue
    start = float((function - partition.interpolant(values[0])).range().magnitude) + from_values[0]
    steps = np.abs(weights[:-1]) @ misses + defects * lebesgue
    # Every term is positive, so the rounding of these sums is far inside the last factor.
    errors: Floats = (start + np.append(0, np.cumsum(steps)) + from_values + TINY) * (1 + 1e-9)
    if not np.isfinite(errors).all():
        raise Imprecise("the iterates overflow")
    return errors
