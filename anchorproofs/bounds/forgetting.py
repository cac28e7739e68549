"""TV(X(t, x), O) for every start at once, from above and from below, to within a share of its own size.

A round K dominates a kernel on the cells of a grid, which lacks a small mass l(x) from x. Give that mass the law q,
and call the result M. Then K - M has mass 0 and TV at most l(x). With v_s = (delta_x - q) M^s,

    delta_x K^t - pi = v_t + sum over s < t of v_s (K - M) K^(t-1-s) + (q - pi) K^t.

Every term has mass 0, and s rounds shrink such a measure by the factor d(s), the greatest TV between two chains after
s rounds. The same identity bounds d(t) by the earlier d(s). So each error fades as fast as the distance does.
"""

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.minorants import least_round
from anchorproofs.chains.chain import Chain
from anchorproofs.numbers.ranges import ULP, Floats
from anchorproofs.numbers.real import Real, between, rational

_STARTS, _SETTLING = 256, 60
MOST_ROUNDS = 64


class Forgetting:
    """Starts are taken in blocks of cells. A chain that is still at its start moves by what its block shares."""

    def __init__(self, chain: Chain, cells: int) -> None:
        self.moves, self.stay = least_round(chain, cells)
        self.lacking, self.blocks = 1 - self.stay - self.moves.sum(axis=1), min(cells, _STARTS)
        METER.add(cells**2 * _SETTLING * 1e-6)
        self.q = np.full(cells, 1 / cells)
        for _ in range(_SETTLING):
            self.q = self._round(self.q)
        self.q = np.maximum(self.q, 0) / np.maximum(self.q, 0).sum()
        self.first_moves = self.moves.reshape(self.blocks, -1, cells).min(axis=1)
        self.first_stay = self.stay.reshape(self.blocks, -1).min(axis=1)
        self.first_lacking = 1 - self.first_stay - self.first_moves.sum(axis=1)
        # A bound on TV(q, qK), and on all that floats lose in a round.
        self.doubt = 16 * (cells + 256) * ULP
        self.unsettled = float(self.q @ self.lacking + np.abs(self._round(self.q) - self.q).sum() / 2) + self.doubt
        # For each block, v_t is `atom` at the start and `spread` over the cells.
        self.atom, self.spread = np.ones(self.blocks), np.tile(-self.q, (self.blocks, 1))
        self.sizes, self.errors, self.leaks, self.factors = [self.atom], [0 * self.atom], list[Floats](), [1.0]

    def _round(self, masses: Floats) -> Floats:
        following: Floats = masses @ self.moves + masses * self.stay + np.multiply.outer(masses @ self.lacking, self.q)
        return following

    def _advance(self, t: int) -> None:
        for done in range(len(self.leaks), t):
            METER.add(self.blocks * len(self.q) ** 2 * 6e-8 + 1)
            self.leaks.append(self.atom * self.first_lacking + np.abs(self.spread) @ self.lacking)
            leaving = self.first_moves + self.first_lacking[:, None] * self.q
            self.spread = self._round(self.spread) + self.atom[:, None] * leaving
            self.atom = self.atom * self.first_stay
            self.sizes.append((self.atom + np.abs(self.spread).sum(axis=1)) / 2)
            self.errors.append(np.array(self.factors[::-1]) @ np.array(self.leaks) + (done + 2) * self.doubt)
            products = (self.factors[s] * self.factors[done + 1 - s] + self.doubt for s in range(1, done + 1))
            self.factors.append(min(1.0, 2 * float((self.sizes[-1] + self.errors[-1]).max()), *products))

    def memory(self) -> float:
        """A bound on the sum of d(s) over all s, which is submultiplicative. It is infinite if no d(s) is below 1."""
        while self.factors[-1] > 0.25 and len(self.leaks) < MOST_ROUNDS:
            self._advance(len(self.leaks) + 1)
        last = next((s for s, factor in enumerate(self.factors) if factor <= 0.25), MOST_ROUNDS)
        left = 1 - self.factors[last] - self.doubt
        return sum(self.factors[:last]) / left * (1 + self.doubt) if left > 0 else np.inf

    def distance(self, t: int, start: fmpq | None = None) -> Real:
        """TV(X(t, start), O), or with no start its supremum."""
        known = min(t, MOST_ROUNDS)
        self._advance(known)
        error = self.errors[known] + self.factors[known] * min(self.unsettled * self.memory(), 1) + self.doubt
        rows = slice(None) if start is None else [min(int((start * self.blocks).floor()), self.blocks - 1)]
        low, high = (float((self.sizes[known] + sign * error)[rows].max()) for sign in (-1, 1))
        if t == known:
            return between(max(low, 0), min(high, 1))
        return Real(fmpq(0), (Real.of(self.factors[known]) ** (t // known - 1) * rational(min(high, 1))).high)
