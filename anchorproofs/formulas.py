"""The paper's formulas, rederived by SymPy from the update rule alone. Each function returns SymPy expressions.

`population` is left out for an unknown CDF `G` with the density `g`. Otherwise it is "uniform", other text such as
"beta(2, 5)" whose density is a polynomial, or that density as a SymPy polynomial, which is normalised. `x` is the
present outcome, `z` a level for the next one, and `lam` the anchoring strength. A round has the paper's two people.
"""

from anchorproofs.symbolic.cdfs import G, g, lam, m, r, t, x, z
from anchorproofs.symbolic.kernel import (
    drift,
    drift_slope,
    kernel_atom,
    kernel_cdf,
    kernel_density,
    second_moment,
    second_moment_bounds,
    stance_cdf,
)

__all__ = [
    "G",
    "drift",
    "drift_slope",
    "g",
    "kernel_atom",
    "kernel_cdf",
    "kernel_density",
    "lam",
    "m",
    "r",
    "second_moment",
    "second_moment_bounds",
    "stance_cdf",
    "t",
    "x",
    "z",
]
