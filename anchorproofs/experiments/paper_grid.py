"""The paper's simulation: power iteration on equal bins, in floats. Nothing here is certified.

From the midpoint x of a bin, the next outcome has the CDF B(H(z)) below x and 1 − B(1 − H(z)) from x on,
where H(z) = G((z − λx)/(1 − λ)) is the CDF of an anchored stance, and B(q) = q² for the paper's two people. The
numbers are those of the full transition matrix, which is never built:

- a row is zero outside a band of (1 − λ)·bins columns, so rows are held in tiles that cover the band;
- for λ = p/q, moving x by q bins and z by p bins leaves H as it was. When q is small, every tile reads
  the same table of H, and one step is two small matrix products.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from anchorproofs.chains.update import RULE
from anchorproofs.errors import InputError
from anchorproofs.numbers.ranges import Floats

Cdf = Callable[[Floats], Floats]
Step = Callable[[Floats], Floats]

MAX_BINS = 30_000
_MAX_ENTRIES = 60_000_000  # floats in the tiles: 480 MB
_MAX_STORED = 20_000_000  # floats in a trajectory that is kept, not run again: 160 MB
_MAX_WORK = 100_000_000_000  # entries read over all steps: about a minute
_STEP_OVERHEAD = 50_000  # what a step costs however small the grid, in entries
_SHARED_ROWS = 100  # the largest denominator of λ for which tiles share a table
_BAND_ROWS = 16


@dataclass(frozen=True, eq=False)
class GridRun:
    """The stationary approximation: `weights` on `midpoints`, and the first round within 1/bins of it."""

    midpoints: Floats
    weights: Floats
    mixing_time: int

    @property
    def median(self) -> float:
        """The first midpoint at which the weights add up to a half."""
        # A symmetric law reaches a half exactly, and rounding must not choose between two bins.
        return float(self.midpoints[np.searchsorted(np.cumsum(self.weights), 0.5 - 1e-12)])

    @property
    def mean(self) -> float:
        return float(self.weights @ self.midpoints)

    def spread(self, fixed_point: float) -> float:
        """E[(O − θ)²] on the grid."""
        return float(self.weights @ (self.midpoints - fixed_point) ** 2)


def run_grid(cdf: Cdf, lam: Fraction, bins: int) -> GridRun:
    """Iterate from equal weights for as many rounds as Theorem 2.1 allows at ε = 1/bins.

    `cdf` is the population's right-continuous CDF; it is given flat arrays of points of [0, 1]. An outcome
    on the edge between two bins counts in the lower one. Raises `InputError` as `check_grid` does.
    """
    check_grid(lam, bins)
    step = _shared_step(cdf, lam, bins) if lam.denominator <= _SHARED_ROWS else _band_step(cdf, lam, bins)
    rounds = mixing_upper_bound(lam, bins)

    trajectory: Iterable[Floats]
    if rounds * bins <= _MAX_STORED:
        trajectory = stored = list(_trajectory(step, bins, rounds))
        weights = stored[-1]
    else:
        for law in _trajectory(step, bins, rounds):
            weights = law
        trajectory = _trajectory(step, bins, rounds)

    # W1 is this sum over bins, and the tolerance is 1/bins.
    mixing_time = next(t for t, law in enumerate(trajectory) if np.abs(np.cumsum(law - weights)).sum() <= 1)
    return GridRun((np.arange(bins, dtype=np.float64) + 0.5) / bins, weights, mixing_time)


def check_grid(lam: Fraction, bins: int) -> None:
    """Raise `InputError` unless a run is defined, and fits in about a minute and under 1 GB."""
    if not 0 <= lam < 1:
        raise InputError(f"lam = {lam} is outside [0, 1): choose a strength from 0 up to, but not including, 1")
    if not 2 <= bins <= MAX_BINS:
        raise InputError(f"cannot simulate on {bins} bins: give --bins a number from 2 to {MAX_BINS}")
    entries = bins * _band_width(lam, bins)
    if lam.denominator > _SHARED_ROWS and entries > _MAX_ENTRIES:
        raise InputError(
            f"lam = {lam} on {bins} bins needs too much memory: round lam to two decimals, or lower --bins"
        )
    if (1 - lam) * _MAX_WORK < 1 or mixing_upper_bound(lam, bins) * (entries + _STEP_OVERHEAD) > _MAX_WORK:
        raise InputError(
            f"lam = {lam} on {bins} bins needs too many rounds of power iteration: lower lam or --bins, "
            "or get the certified value from `anchorproofs eval`"
        )


def mixing_upper_bound(lam: Fraction, bins: int) -> int:
    """Theorem 2.1's upper bound on the mixing time at ε = 1/bins."""
    return math.ceil(math.log(bins) / math.log(2 / (1 + lam)))


def mixing_lower_bound(lam: Fraction, bins: int) -> int:
    """Theorem 2.1's lower bound at ε = 1/bins, which the paper takes to be 0 at λ = 0."""
    if lam == 0:
        return 0
    return math.ceil(math.log(bins / 2) / (math.log(lam.denominator) - math.log(lam.numerator)))


def _trajectory(step: Step, bins: int, rounds: int) -> Iterator[Floats]:
    """The law after each number of rounds, from equal weights."""
    law = np.full(bins, 1 / bins)
    yield law
    for _ in range(rounds):
        law = step(law)
        # Far tails decay into subnormal numbers, on which arithmetic can be many times slower.
        law[law < 1e-200] = 0
        yield law


def _shared_step(cdf: Cdf, lam: Fraction, bins: int) -> Step:
    """One round, for tiles that start `shift` bins apart and share one table of H."""
    p, q = lam.numerator, lam.denominator
    rows = _SHARED_ROWS // q * q
    shift = rows // q * p
    tiles = -(-bins // rows)
    width = (rows - shift) * tiles + shift + 1

    # H for node i and edge j depends only on q·j − p·i.
    lattice = np.arange(-p * (rows - 1), q * width + 1)
    table = _extended(cdf, (2 * lattice - p) / (2 * bins * (q - p)))
    stance = sliding_window_view(table, q * width + 1)[:, ::q][p * np.arange(rows)[::-1]]
    stance[:, 0] = 0  # the first bin includes its left edge
    down, up = np.diff(RULE.passing(stance)), -np.diff(RULE.passing(1 - stance))

    # Only the square of a tile that meets the diagonal holds moves in both directions.
    corners = (rows - shift) * np.arange(tiles)[:, None]
    squares = np.stack([_moves(stance[:, c : c + rows + 1], 0) for c in corners.ravel()])
    square_columns = corners + np.arange(rows)
    is_down = np.arange(width) < corners
    targets = (shift * np.arange(tiles)[:, None] + np.arange(width)).ravel()

    def step(law: Floats) -> Floats:
        sources = _in_tiles(law, tiles, rows)
        arrivals = sources @ up
        np.copyto(arrivals, sources @ down, where=is_down)
        np.put_along_axis(arrivals, square_columns, (sources[:, None] @ squares)[:, 0], axis=1)
        return _gathered(targets, arrivals, bins)

    return step


def _band_step(cdf: Cdf, lam: Fraction, bins: int) -> Step:
    """One round, for any λ, from tiles that are each written out."""
    rows, width = _BAND_ROWS, _band_width(lam, bins)
    tiles = -(-bins // rows)
    starts = np.array([math.floor(lam * rows * tile) for tile in range(tiles)])
    # Whole numbers keep an argument that falls on an atom exactly on it, as long as floats can hold them.
    p, q = (lam.numerator, lam.denominator) if lam.denominator * bins < 2**50 else (float(lam), 1)

    matrices = np.empty((tiles, rows, width))
    for tile, start in enumerate(starts):
        nodes = tile * rows + np.arange(rows)[:, None]
        edges = start + np.arange(width + 1)
        stance = _extended(cdf, (2 * q * edges - p * (2 * nodes + 1)) / (2 * bins * (q - p)))
        stance[:, 0] = 0
        matrices[tile] = _moves(stance, tile * rows - start)
    targets = (starts[:, None] + np.arange(width)).ravel()

    def step(law: Floats) -> Floats:
        return _gathered(targets, _in_tiles(law, tiles, rows)[:, None] @ matrices, bins)

    return step


def _band_width(lam: Fraction, bins: int) -> int:
    return math.ceil((1 - lam) * bins + lam * _BAND_ROWS) + 2


def _moves(stance: Floats, offset: int) -> Floats:
    """Transition probabilities from H at the edges, where row i starts from bin `offset` + i."""
    rows, edges = stance.shape
    below = np.arange(edges) <= offset + np.arange(rows)[:, None]
    cdf: Floats = np.where(below, RULE.passing(stance), 1 - RULE.passing(1 - stance))
    return np.diff(cdf)


def _extended(cdf: Cdf, points: Floats) -> Floats:
    """The CDF on the whole line."""
    values = (points >= 1).astype(np.float64)
    inside = (points >= 0) & (points < 1)
    values[inside] = cdf(points[inside])
    if not np.isfinite(values).all():
        raise InputError("the population's CDF cannot be computed in floats: use less extreme parameters")
    return values


def _in_tiles(law: Floats, tiles: int, rows: int) -> Floats:
    padded = np.zeros(tiles * rows)
    padded[: law.size] = law
    return padded.reshape(tiles, rows)


def _gathered(targets: NDArray[np.int64], arrivals: Floats, bins: int) -> Floats:
    """The mass that arrives in each bin, from all tiles together."""
    return np.asarray(np.bincount(targets, arrivals.ravel(), minlength=bins)[:bins], dtype=np.float64)
