"""The CDF of X(t, start) under a schedule, between two tables on a grid. No round needs a matrix.

With M = med(z, U, V), a round ends at or below z just if it starts at or below z + r*(z - M), for r = (1 - lam)/lam. So

    F(z) becomes the mean of F(z + r*(z - M)),

and the same holds for more people. The outcome rises with each bliss point. So bliss points that are rounded down, with
F read at the next point of the grid, give an upper table. Rounded up, with F read at the last point, they give a lower.
"""

import numpy as np

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.rounded_chains import CdfBounds, cdf_after, tabulated
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.schedule import Schedule
from anchorproofs.chains.update import Rule
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import ULP, Floats

# The cells of the result, and the most that the work is done on.
_CELLS, _FINEST = 2**12, 2**18
# Each r is a multiple of 1/_UNITS, so that its products are exact wherever they land on the grid.
_UNITS = 2**32


def cdf_of_a_run(start: Piecewise, t: int, chain: Chain, effort: Effort) -> CdfBounds:
    """The law t rounds after the CDF `start`, with or without a schedule."""
    if not isinstance(chain.lam, Schedule):
        return cdf_after(start, t, chain, effort)
    strengths = np.maximum([float(lam) for lam in chain.lam.near], 1 / _UNITS)
    ratios = np.round((1 - strengths) / strengths * _UNITS) / _UNITS
    # The chain remembers the rounding of about so many rounds, and its grid is finer than the people's by as much.
    memory = 2 ** int(np.log2(1 + np.cumprod(strengths[::-1]).sum()))
    for coarse in (_CELLS >> halvings for halvings in range(9)):
        below, above = tabulated(chain.functionals.law.cdf, coarse)
        cells = min(coarse * memory, _FINEST)
        cost = t * np.count_nonzero(np.diff(below, prepend=0)) * (cells + 1_000)
        if cost <= 8_000 * effort.work:
            break
    METER.add(cost * 1e-5 + _CELLS * 0.02)
    shown = min(cells, _CELLS)
    first = CdfBounds.around(start, shown)
    lower, upper = (np.append(np.repeat(side, cells // shown), 1) for side in (first.lower, first.upper))
    lower = _advanced(lower, below, ratios, chain.rule, is_upper=False)[:: cells // shown]
    upper = _advanced(upper, np.append(above[1:], 1), ratios, chain.rule, is_upper=True)[:: cells // shown]
    # Rounding the strengths moves the outcome by far less than the one cell that is given up here.
    assert 2 * chain.doubt * _CELLS < 1 and 4 * t * _CELLS < _UNITS
    return CdfBounds(np.append(0, lower[:-2]), np.append(upper[2:], 1))


def _advanced(table: Floats, levels: Floats, ratios: Floats, rule: Rule, is_upper: bool) -> Floats:
    """The table after a round at each of the ratios r, among people on a coarser grid whose CDF there is `levels`."""
    cells, before = len(table) - 1, np.append(0, levels[:-1])
    atoms = np.flatnonzero(levels > before)
    # The chance that M is a given atom, for a z above it and for a z below it.
    down, up = rule.passing(levels) - rule.passing(before), rule.passing(1 - before) - rule.passing(1 - levels)
    places, offsets = np.arange(1, cells + 2), np.arange(-cells, cells + 1)
    for ratio in ratios:
        reach = (np.ceil if is_upper else np.floor)((ratio * offsets).clip(-2 * cells, 2 * cells)).astype(np.intp)
        padded, following = np.concatenate([[0], table, [1]]), table.copy()
        for atom in atoms:
            place = atom * cells // (len(levels) - 1)
            change = padded.take(places + reach[cells - place : 2 * cells + 1 - place], mode="clip") - table
            following[place:] += down[atom] * change[place:]
            following[:place] += up[atom] * change[:place]
        table = following
    # A round is a mean of the table's values, so the roundings of the rounds add.
    error = len(ratios) * (len(atoms) + 1) * 40 * rule.people * ULP
    return np.clip(table + (error if is_upper else -error), 0, 1)
