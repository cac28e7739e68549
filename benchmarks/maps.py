"""The widths and times of enclosures under a rule of one's own, as docs/maps.md gives them.

python benchmarks/maps.py
"""

import time
import warnings

from anchorproofs import WidthWarning, evaluate

PAPER = "step(x, U, V)"
RULES = {
    "the paper's": PAPER,
    "four people": "lam*x + (1 - lam)*med(x, U1, U2, U3, U4)",
    "unequal power": "med(m, m + (m - x)/2, stance(U, x)) where m = step(x, U, V)",
    "three shifts": f"med(0, {PAPER} + (draw(atoms(0: 1, 1/2: 2, 1: 1)) - 1/2)/10, 1)",
    "uniform noise": f"med(0, {PAPER} + (draw(uniform) - 1/2)/10, 1)",
}
POPULATIONS = {
    "3 atoms": "atoms(0: 3, 1/3: 3, 1: 2)",
    "7 atoms": "atoms(0: 5, 1/6: 14, 1/3: 12, 1/2: 30, 2/3: 14, 5/6: 18, 1: 7)",
    "uniform": "uniform",
    "beta(2, 5)": "beta(2, 5)",
    "4 blocks": "histogram(1, 3, 4, 2)",
}
# A quantity, a population, and the width to ask for, under the paper's rule.
WIDER = (
    ("E[X(20, 0)^2]", POPULATIONS["7 atoms"], 1e-4),
    ("E[X(20, 0)^2]", "beta(2, 5)", 1e-4),
    ("P[O <= 0.4]", POPULATIONS["3 atoms"], 1e-3),
    ("P[O <= 0.4]", POPULATIONS["7 atoms"], 1e-2),
    ("P[O <= 0.3]", "beta(2, 5)", 1e-4),
    ("distortion", "beta(0.5, 0.7)", 1e-3),
)


def measured(expression: str, population: str, rule: str, width: float) -> str:
    """The width that is reached at lam = 0.9, and the processor time."""
    start = time.process_time()
    result = evaluate(expression, population=population, rule=rule, values={"lam": "0.9"}, width=width)
    return f"{float(result.width):.0e}, {time.process_time() - start:.2f} s"


def main() -> None:
    warnings.simplefilter("ignore", WidthWarning)
    # The first call imports SciPy.
    measured("distortion", POPULATIONS["3 atoms"], PAPER, 1e-4)
    print("| rule |", " | ".join(POPULATIONS), "|")
    for name, rule in RULES.items():
        print(f"| {name} |", " | ".join(measured("distortion", law, rule, 1e-4) for law in POPULATIONS.values()), "|")
    for expression, population, width in WIDER:
        print(f"| `{expression}` | {population} | {width:.0e} | {measured(expression, population, PAPER, width)} |")


if __name__ == "__main__":
    main()
