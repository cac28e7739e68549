"""x -> E f(X(t, x)), by applying the kernel to f again and again.

While the pieces are few this is exact. After that, floats propose h_0, h_1, ... on a mesh. K never
increases a sup norm, so

    |K^t f - h_t| <= |f - h_0| + sum over s < t of |K h_s - h_(s+1)|.

The h_s lie close to a space of few dimensions. K is bounded in balls on a basis of that space alone, and
the bound for each step follows by linearity, so a thousand rounds cost little more than twenty.
"""

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.pairs import pair_law_for
from anchorproofs.bounds.transfer import exact_transfer, size, transfer
from anchorproofs.estimates.first_mesh import first_mesh, most_cells
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.model.functionals import Functionals
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.ranges import TINY, ULP, Floats
from anchorproofs.numbers.real import rational

_PASSES = 12
_MOST_VALUES = 20_000_000


class Iterates:
    """The iterates of one continuous function under one kernel."""

    def __init__(self, function: Piecewise, functionals: Functionals, lam: fmpq, effort: Effort) -> None:
        self.lam, self.effort = lam, effort
        self.pair = pair_law_for(function, functionals, effort, *UNIT_INTERVAL)
        self.exact = [function.simplified()]
        rational_moves = self.pair.below.is_rational and not (self.pair.area or self.pair.ripple)
        self.spare = effort.work if function.is_rational and rational_moves else 0
        self.projected: _Projection | None = None

    def exactly(self, t: int) -> Piecewise | None:
        """K^t f, if exact arithmetic reaches it within the effort."""
        while len(self.exact) <= t:
            last = self.exact[-1]
            height = max(piece.denom().bit_length() for piece in last.pieces) if self.spare else 0
            degree = last.degree + 2 * self.pair.below.degree
            cost = size(len(last.pieces), self.pair) * (
                1 + degree * (self.pair.below.degree + 1) * (64 + height) // 12_000
            )
            if cost * (t + 1 - len(self.exact)) > self.spare:
                return None
            self.spare -= cost
            self.exact.append(exact_transfer(last, self.pair, self.lam))
        return self.exact[t]

    def after(self, t: int) -> Piecewise:
        """K^t f. Ask for the greatest t first: the work for it serves every smaller one."""
        if exact := self.exactly(t):
            return exact
        if self.projected is None or self.projected.horizon < t:
            self.projected = _Projection(self, t)
        return self.projected.after(t)


class _Projection:
    def __init__(self, evolution: Iterates, horizon: int) -> None:
        self.horizon, self.pair, self.lam = horizon, evolution.pair, evolution.lam
        self._built: dict[int, Piecewise] = {}
        effort, function = evolution.effort, evolution.exact[0]
        target = FloatPiecewise(function.centred()[0])
        most = most_cells(self.pair, max(effort.work // min(horizon + 1, 8), 1))
        self.mesh = first_mesh(target, self.pair, float(self.lam), effort.tolerance, most)
        most = min(most, max(8, _MOST_VALUES // (horizon + 1) // self.mesh.degree))
        for remaining in reversed(range(2 if effort.guess else _PASSES)):
            self._iterate(target)
            misses = self._misses(target)
            noise = 8 * ULP * (horizon + 1) * float(np.abs(self.values[0]).max())
            finer = self.mesh.refined(misses, max(effort.tolerance / 6, noise), most)
            if finer.cells == self.mesh.cells or not remaining:
                break
            self.mesh = finer
        guessed = np.full(horizon + 1, misses.max() / 4 + noise)
        self.errors = guessed if effort.guess else self._certify(function, effort.tolerance)

    def after(self, t: int) -> Piecewise:
        if t not in self._built:
            self._built[t] = self.mesh.function(self.values[t]).blurred(rational(float(self.errors[t])))
        return self._built[t]

    def _iterate(self, target: FloatPiecewise) -> None:
        """Row s of `values` is h_s."""
        lam, points = float(self.lam), self.mesh.points
        self.change = self.mesh.generator(self.pair, min(lam, 1 - ULP), points) * (1 - lam)
        self.values = np.empty((self.horizon + 1, len(points)))
        self.values[0] = target(points)
        # The true iterates keep within the range of f. Holding these near it keeps a poor mesh from overflowing.
        limit = 2 * np.abs(self.values[0]).max()
        for s in range(self.horizon):
            np.clip(self.values[s] + self.change @ self.values[s], -limit, limit, out=self.values[s + 1])

    def _misses(self, target: FloatPiecewise) -> Floats:
        """In each cell, what floats can see of the error that the rounds add up to."""
        mesh, lam, probes = self.mesh, float(self.lam), self.mesh.probes
        read = mesh.interpolation(probes)
        miss = mesh.generator(self.pair, min(lam, 1 - ULP), probes) * (1 - lam) - read @ self.change
        stride = 1 + self.horizon // 200
        errors = stride * np.abs(miss @ self.values[:-1:stride].T).sum(axis=1)
        errors += np.abs(read @ self.values[0] - target(probes))
        worst: Floats = errors.reshape(mesh.cells, -1).max(axis=1)
        return worst

    def _certify(self, function: Piecewise, tolerance: float) -> Floats:
        """A bound on |K^t f - the function of row t|, for each t."""
        mesh, values = self.mesh, self.values
        sample = np.unique(np.geomspace(1, self.horizon + 1, 200).round().astype(int)) - 1
        _, strengths, directions = np.linalg.svd(values[sample], full_matrices=False)
        floor = max(tolerance / (20 * self.horizon * mesh.degree), ULP * strengths[0])
        basis = directions[: max(1, int((strengths > floor).sum()))]
        images = basis + (self.change @ basis.T).T
        misses = np.array([self._miss(vector, image) for vector, image in zip(basis, images, strict=True)])

        # From here on, h_s means weights[s] @ basis in exact arithmetic.
        weights = values @ basis.T
        slack = (len(basis) + 2) * ULP * (np.abs(weights) @ (np.abs(basis) + np.abs(images)).max(axis=1))
        rebuilt = weights @ basis
        defects = np.abs(weights[:-1] @ images - rebuilt[1:]).max(axis=1) + slack[:-1] + slack[1:]
        stored = (np.abs(rebuilt - values).max(axis=1) + slack) * mesh.lebesgue
        start = float((function - mesh.function(values[0])).range().magnitude) + stored[0]
        steps = np.abs(weights[:-1]) @ misses + defects * mesh.lebesgue
        # Every term is positive, so the rounding of these sums is far inside the last factor.
        bounds: Floats = (start + np.append(0, np.cumsum(steps)) + stored + TINY) * (1 + 1e-9)
        return bounds

    def _miss(self, vector: Floats, image: Floats) -> float:
        """A bound on |K v - y| for the functions with these values."""
        function = self.mesh.function(vector)
        difference = transfer(function, self.pair, self.lam, self.mesh.function(vector, -image))
        return float(difference.range().magnitude + (1 - self.lam) * self.pair.error(function))
