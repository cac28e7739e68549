"""The kernel, the drift and the second-moment recursions: SymPy derives each, and it is proved equal to the paper's.

Where the paper gives only a bound, SymPy's formula is proved to lie within it. The paper's formulas are listed in
anchorproofs/report/derivations.py, since the report shows them too.
"""

import pytest

from anchorproofs.report.derivations import FORMULAS, compared

STATED = [
    pytest.param(claim, formula, id=f"{claim}, formula {place}")
    for topic in FORMULAS.values()
    for (claim, _), formulas in topic.items()
    for place, formula in enumerate(formulas, 1)
]


@pytest.mark.parametrize(("claim", "formula"), STATED)
def test_sympy_rederives(claim, formula):
    comparison = compared(formula, claim)
    assert comparison["verdict"] == "agrees", comparison
