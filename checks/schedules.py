"""A strength that changes with time. docs/schedules.md has the proof."""

from anchorproofs import claim

claim(
    "E[(O_t - theta)^2] <= 4/(t + 1)",
    name="Convergence with a schedule",
    schedule="t/(t + 2)",
    proof="induction on t",
    uses="Theorem 4.2",
    beyond=True,
    remark="With λ_t = t/(t + 2), the outcome tends to θ in mean square.",
)
