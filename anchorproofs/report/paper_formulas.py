"""The paper's formulas for the kernel, the drift and the second moment, each with the quantity that it gives.

They are from Tu and Goel, "Anchored Sequential Deliberation". SymPy is told the quantity, and never the formula.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class PaperFormula:
    """`quantity relation formula`, as the paper states it at `place`, or in the claim itself.

    `bound` names one of `second_moment_bounds`, which then stands in the quantity's place. In a step, m is the second
    moment one round earlier. With `is_slope`, the formula is of the quantity's derivative in x. Where SymPy gives
    cases, `piece` is the place of the one that holds under `assume`.
    """

    quantity: str
    formula: str
    population: str = "any"
    assume: tuple[str, ...] = ()
    relation: str = "="
    bound: str | None = None
    place: str | None = None
    piece: int | None = None
    is_slope: bool = False


_BLISS = "(z - lam*x)/(1 - lam)"
_TOP = "lam*x + 1 - lam"
_CDF, _ATOM, _DENSITY = "P[X(1, x) <= z]", "P[X(1, x) = x]", "density(X(1, x), z)"
_BELOW, _ABOVE = ("lam*x < z < x",), (f"x < z < {_TOP}",)
_DRIFT, _ITS_INTEGRALS = "E[med(x, U, V)] - x", "integral((1 - G(r))^2, r, x, 1) - integral(G(r)^2, r, 0, x)"
_ONE_ROUND, _MOMENT = "E[(X(1, x) - 1/2)^2]", "E[(X(t, x) - 1/2)^2]"
_AROUND_THETA = "E[(X(1, x) - theta)^2]"
_STANCE = "P[stance(U, x) <= z]"
_NOISE = "(1 - lam)^2*4*integral((1/2 - r)^2*G(r)*g(r), r, 0, 1/2)"
_UNIFORM_CDF, _UNIFORM_DENSITY = "Appendix C.5, eq:cdf", "Appendix C.5, eq:density"

# The function of `anchorproofs.formulas` that derives each quantity.
DERIVED_BY = {
    _STANCE: "stance_cdf",
    _CDF: "kernel_cdf",
    _ATOM: "kernel_atom",
    _DENSITY: "kernel_density",
    _DRIFT: "drift",
    _ONE_ROUND: "second_moment",
    _AROUND_THETA: "second_moment",
    _MOMENT: "second_moment_bounds",
}

# By topic, and then by the name and the label of the claim that a report must hold to show them.
FORMULAS: dict[str, dict[tuple[str, str], list[PaperFormula]]] = {
    "The kernel": {
        ("Proposition B.1", "prop:general-stance-law"): [
            PaperFormula(_STANCE, f"G({_BLISS})", assume=(f"lam*x <= z <= {_TOP}",), piece=1),
        ],
        ("Proposition B.2", "prop:general-transition-cdf"): [
            PaperFormula(_CDF, f"G({_BLISS})^2", assume=("lam*x <= z < x",), piece=1),
            PaperFormula(_CDF, f"1 - (1 - G({_BLISS}))^2", assume=(f"x <= z < {_TOP}",), piece=2),
        ],
        ("Proposition B.3", "prop:general-transition-density"): [
            PaperFormula(_ATOM, "2*G(x)*(1 - G(x))", "continuous"),
            PaperFormula(_DENSITY, f"2/(1 - lam)*G({_BLISS})*g({_BLISS})", "continuous", _BELOW, piece=1),
            PaperFormula(_DENSITY, f"2/(1 - lam)*(1 - G({_BLISS}))*g({_BLISS})", "continuous", _ABOVE, piece=2),
        ],
        ("Uniform transition CDF", "eq:cdf"): [
            PaperFormula(_CDF, f"({_BLISS})^2", "uniform", ("lam*x <= z < x",), place=_UNIFORM_CDF, piece=1),
            PaperFormula(_CDF, f"1 - (1 - {_BLISS})^2", "uniform", (f"x <= z < {_TOP}",), place=_UNIFORM_CDF, piece=2),
        ],
        ("Uniform transition density", "eq:density"): [
            PaperFormula(_ATOM, "2*x*(1 - x)", "uniform", place=_UNIFORM_DENSITY),
            PaperFormula(_DENSITY, "2*(z - lam*x)/(1 - lam)^2", "uniform", _BELOW, place=_UNIFORM_DENSITY, piece=1),
            PaperFormula(
                _DENSITY, "2*(1 - lam + lam*x - z)/(1 - lam)^2", "uniform", _ABOVE, place=_UNIFORM_DENSITY, piece=2
            ),
        ],
    },
    "The drift b_G": {
        ("Lemma 4.1", "lem:deliberative-fixed-point"): [
            PaperFormula(_DRIFT, _ITS_INTEGRALS, place="after Lemma 4.1"),
            PaperFormula(_DRIFT, _ITS_INTEGRALS, "uniform", place="after Lemma 4.1"),
            PaperFormula(_DRIFT, "-(G(x)^2 + (1 - G(x))^2)", "continuous", place="eq:monotone", is_slope=True),
        ],
    },
    "The second-moment recursions": {
        ("Theorem 4.2", "thm:general-stationary-concentration"): [
            PaperFormula(
                _AROUND_THETA,
                "(x - theta)^2 + 2*(1 - lam)*(x - theta)*b(x) + (1 - lam)^2*E[(med(x, U, V) - x)^2]",
                place="proof of Theorem 4.2",
            ),
            PaperFormula(_AROUND_THETA, "lam*(x - theta)^2 + (1 - lam)^2", relation="<=", place="proof of Theorem 4.2"),
        ],
        ("Lemma 4.6", "lem:centered-second-moment"): [
            PaperFormula(
                _ONE_ROUND,
                "(1 - lam)^2/48 + (1 + lam^2)/2*(x - 1/2)^2 - (1 - lam)*(3 + lam)/3*(x - 1/2)^4",
                "uniform",
            ),
        ],
        ("Corollary 4.7", "cor:upperQ"): [
            PaperFormula(_MOMENT, "(1 - lam)^2/48 + (7*lam^2 + 2*lam + 3)/12*m", "uniform", bound="lower step"),
            PaperFormula(_MOMENT, "(1 - lam)^2/48 + (1 + lam^2)/2*m", "uniform", bound="upper step"),
            PaperFormula(_MOMENT, "(1 - lam)/(4*(9 + 7*lam))", "uniform", bound="lower limit"),
            PaperFormula(_MOMENT, "(1 - lam)/(24*(1 + lam))", "uniform", bound="upper limit"),
        ],
        ("Theorem 4.8", "thm:centered-second-moment-general-g"): [
            PaperFormula(
                _MOMENT,
                "(1 - lam)^2*Var[U] + (1 + lam^2)/2*m",
                "centered",
                bound="upper step",
                place="after Lemma 4.9",
            ),
            PaperFormula(
                _MOMENT,
                "1/4*((1 + lam^2)/2)^t + 2*(1 - lam)/(1 + lam)*Var[U]",
                "centered",
                relation="<=",
                bound="upper",
            ),
            PaperFormula(_MOMENT, "2*(1 - lam)/(1 + lam)*Var[U]", "centered", bound="upper limit"),
        ],
        ("Lemma 4.9", "lem:centered-second-moment-general-g"): [
            PaperFormula(_ONE_ROUND, f"{_NOISE} + (1 + lam^2)/2*(x - 1/2)^2", "centered", ("x <= 1/2",), "<="),
        ],
    },
}
