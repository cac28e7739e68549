"""The widths that enclosures reach where people have their own strengths, and what they cost."""

import random
import time
import warnings

from anchorproofs import WidthWarning, evaluate

TWO_BETAS = "mix(3: beta(2, 5) @ 0.9, 2: beta(5, 2) @ 0.2)"


def populations() -> dict[str, tuple[str, float]]:
    """Each with the width that is asked of its distortion."""
    rng = random.Random(1)

    def mix(laws: list[str]) -> str:
        rows = (f"{rng.randint(1, 9)}: {law} @ 9*{k}/(10*{len(laws) - 1})" for k, law in enumerate(laws))
        return f"mix({', '.join(rows)})"

    def answers(count: int) -> str:
        return f"atoms({', '.join(f'{k}/{count - 1}: {rng.randint(1, 9)}' for k in range(count))})"

    return {
        "2 polynomial Betas": (TWO_BETAS, 1e-9),
        "20 polynomial Betas": (mix([f"beta({rng.randint(1, 6)}, {rng.randint(1, 6)})" for _ in range(20)]), 1e-9),
        "20 blocks": (mix([f"uniform({rng.randint(0, 4)}/10, {rng.randint(5, 10)}/10)" for _ in range(20)]), 1e-9),
        "2 Betas with real parameters": (mix(["beta(0.5, 0.5)", "beta(2.5, 3.3)"]), 1e-7),
        "7 answers by 32 strengths": (mix([answers(7) for _ in range(32)]), 1e-4),
        "101 answers by 10 strengths": (mix([answers(101) for _ in range(10)]), 1e-4),
    }


def show(name: str, expression: str, population: str, width: float | None = None) -> None:
    start = time.process_time()
    found = evaluate(expression, population=population, width=width)
    print(f"{name:30} {expression:18} width {float(found.high - found.low):.0e}  {time.process_time() - start:.1f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", WidthWarning)
    for name, (population, width) in populations().items():
        show(name, "distortion", population, width)
    for expression in ("E[X(200, U)]", "P[O <= 0.55]", "quantile(O, 0.3)", "d_mix(7)", "W1(X(5, 0.4), O)"):
        show("2 polynomial Betas", expression, TWO_BETAS)
