"""Where two CDFs seem to cross. A bound on W1 holds for any such points, and is the better the nearer they are."""

from itertools import groupby

from flint import fmpq

from anchorproofs.numbers.piecewise import Piecewise

_MOST = 16


def crossings(gap: Piecewise) -> list[fmpq]:
    """The breaks inside (0, 1) at which the middle of the enclosure has changed its sign. Too many are only noise."""
    values = ((x, gap.at(x)) for x in gap.breaks[:-1])
    signs = [(x, value.middle > 0) for x, value in values if abs(value.middle) * 8 > value.width]
    turns = [next(run)[0] for _, run in groupby(signs, key=lambda pair: pair[1])][1:]
    return turns if len(turns) <= _MOST else []
