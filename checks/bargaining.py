"""One round of deliberation: the steps that carry no theorem number (sections 1.2 and 2)."""

from anchorproofs import claim, part

# u and v are the two stances, x is the disagreement point, and z is any outcome that both accept.
GAINS_AT_Z = "(|x - u| - |z - u|)*(|x - v| - |z - v|)"
GAINS_AT_MEDIAN = "(|x - u| - |med(u, v, x) - u|)*(|x - v| - |med(u, v, x) - v|)"
ACCEPTED = ["|z - u| <= |x - u|", "|z - v| <= |x - v|"]

claim(
    part("|med(u, v, x) - u| <= |x - u|", name="each participant accepts the median"),
    part(f"{GAINS_AT_Z} <= {GAINS_AT_MEDIAN}", name="the median maximises the Nash product", assume=ACCEPTED),
    part(
        "z == med(u, v, x)",
        name="nothing else does",
        assume=[*ACCEPTED, f"{GAINS_AT_Z} >= {GAINS_AT_MEDIAN}"],
    ),
    name="Nash bargaining",
    label="eq:bargain-step-outcome",
)

claim(
    "step(x, u, v) == (1 - lam)*med(u, v, x) + lam*x",
    name="Simplified update",
    label="eq:transition",
    uses="Nash bargaining",
)

claim(
    "step(y, u, v) - step(x, u, v) == (1 - lam)*max(0, min(y, max(u, v)) - max(x, min(u, v))) + lam*(y - x)",
    name="Overlap identity",
    label="eq:general-contractionrule",
    assume="x <= y",
    uses="Simplified update",
)
