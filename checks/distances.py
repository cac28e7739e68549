"""The Wasserstein distance (appendix A)."""

from anchorproofs import claim, part
from anchorproofs.evaluation.transport import best_lipschitz_gain, monotone_coupling_cost


@claim(
    name="Theorem A.2",
    label="thm:kantorovich-rubinstein",
    remark="No coupling costs less than any 1-Lipschitz function gains. So one coupling and one function "
    "that agree give both the infimum and the supremum.",
)
def duality(mu, nu, width):
    """The cost of the monotone coupling of μ and ν equals the gain of the best 1-Lipschitz function."""
    return monotone_coupling_cost(mu, nu, width) == best_lipschitz_gain(mu, nu, width)


claim(
    "W1(mu, nu) >= |E[mu] - E[nu]|",
    name="Corollary A.3",
    label="cor:wasserstein-dominates-mean-difference",
    steps=[part("max(x - y, y - x) <= |x - y|", name="x and -x are 1-Lipschitz")],
    uses="Theorem A.2",
)
