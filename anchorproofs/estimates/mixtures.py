"""A population as it is written under `under`, in many cases at once."""

from collections.abc import Callable

import numpy as np

from anchorproofs.estimates.blocks import Blocks
from anchorproofs.language.core.tree import Form, Node
from anchorproofs.numbers.ranges import Floats

# The edges of the histogram that stands for a Beta.
_EDGES = np.sin(np.linspace(0, np.pi / 2, 25))[:, None] ** 2
# The low ends, the high ends and the masses of blocks that may overlap.
_Rows = tuple[Floats, Floats, Floats]
_Number = Callable[[Node], Floats]
_Named = Callable[[Node], Blocks]


def blocks_of(form: Node, number: _Number, named: _Named, size: int) -> tuple[Blocks, Floats]:
    """The population in each of so many cases, and a factor that is NaN where its numbers describe none, and else 1."""
    low, high, mass = _rows(form, number, named, np.ones((1, size)))
    is_valid = ((low >= 0) & (low <= high) & (high <= 1) & (mass >= 0)).all(axis=0)
    low, high, mass = (np.where(is_valid, part, 1 / len(mass)) for part in (low, high, mass))
    return Blocks(low, high, mass).disjoint(), np.where(is_valid, 1, np.nan)


def _rows(form: Node, number: _Number, named: _Named, ones: Floats) -> _Rows:
    if not isinstance(form, Form):
        law = named(form)
        return law.low * ones, law.high * ones, law.mass * ones
    if form.op == "uniform":
        low, high = map(number, form.args) if form.args else (0 * ones, ones)
        return low * ones, high * ones, ones
    if form.op == "beta":
        from scipy.special import betainc

        a, b = map(number, form.args)
        return _EDGES[:-1] * ones, _EDGES[1:] * ones, np.diff(betainc(a, b, _EDGES), axis=0)
    if form.op == "histogram":
        bins = len(form.args)
        entries = [((k / bins * ones, (k + 1) / bins * ones, ones), number(arg)) for k, arg in enumerate(form.args)]
    elif form.op == "atoms":
        points = [(number(pair.children[0]) * ones, number(pair.children[1])) for pair in form.args]
        entries = [((x, x, ones), weight) for x, weight in points]
    else:
        entries = [(_rows(pair.children[1], number, named, ones), number(pair.children[0])) for pair in form.args]
    low, high, mass = map(np.concatenate, zip(*((a, b, share * w) for (a, b, share), w in entries), strict=True))
    return low, high, mass / np.abs(mass).sum(axis=0)
