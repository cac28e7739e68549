"""One round of deliberation: the steps that carry no theorem number (sections 1.2 and 2)."""

from anchorproofs import claim, part

# u and v are the two stances, x is the disagreement point, and z is any outcome that both accept.
claim(
    part("|m - u| <= |x - u|", name="each participant accepts the median"),
    part("accepted implies gains(z) <= gains(m)", name="the median maximises the Nash product"),
    part("accepted and gains(z) >= gains(m) implies z = m", name="nothing else does"),
    define=[
        "m = med(u, v, x)",
        "gains(r) = (|x - u| - |r - u|)*(|x - v| - |r - v|)",
        "accepted = (|z - u| <= |x - u| and |z - v| <= |x - v|)",
    ],
    name="Nash bargaining",
    label="eq:bargain-step-outcome",
)

claim(
    "step(x, u, v) = (1 - lam)*med(u, v, x) + lam*x",
    name="Simplified update",
    label="eq:transition",
    uses="Nash bargaining",
)

claim(
    "x <= y implies step(y, u, v) - step(x, u, v) = (1 - lam)*overlap + lam*(y - x)",
    define="overlap = max(0, min(y, max(u, v)) - max(x, min(u, v)))",
    name="Overlap identity",
    label="eq:general-contractionrule",
    uses="Simplified update",
)
