"""What a statement ranges over: its variables with their ranges, and the families of populations."""

from dataclasses import dataclass

from anchorproofs.numbers.real import Real, all_hold, holds


@dataclass(frozen=True)
class Range:
    """The values that meet each of `limits`, such as (">=", 0), and are whole numbers if `is_whole`."""

    words: str
    limits: tuple[tuple[str, int], ...]
    is_whole: bool = False

    @property
    def interval(self) -> str:
        """The text of a range with two limits, such as [0, 1)."""
        (above, low), (below, high) = self.limits
        return f"{'[' if above == '>=' else '('}{low}, {high}{']' if below == '<=' else ')'}"

    def holds(self, value: Real) -> bool | None:
        """Whether the value is in the range, or None if its enclosure does not tell."""
        answers = [holds(relation, value - limit) for relation, limit in self.limits]
        if self.is_whole:
            may_be_whole = value.exact is None and value.low.ceil() <= value.high
            answers.append(None if may_be_whole else value.is_whole)
        return all_hold(answers)


STRENGTH_RANGE = Range("at least 0 and below 1", ((">=", 0), ("<", 1)))
POINT_RANGE = Range("in [0, 1]", ((">=", 0), ("<=", 1)))
COUNT_RANGE = Range("a whole number from 0", ((">=", 0),), is_whole=True)

STRENGTHS = ("lam", "lam1", "lam2")
POINTS = ("x", "y", "z", "u", "v")
COUNTS = ("t", "n")
RANGES = {
    **dict.fromkeys(STRENGTHS, STRENGTH_RANGE),
    **dict.fromkeys(POINTS, POINT_RANGE),
    **dict.fromkeys(COUNTS, COUNT_RANGE),
    "eps": Range("above 0 and below 1", ((">", 0), ("<", 1))),
}
LAWS = ("mu", "nu")
VARIABLES = (*RANGES, *LAWS)
UNKNOWN_CONSTANT = "C"
# The strength of each draw, and the population's least and greatest. A user's own name of this spelling comes first.
STRENGTH_OF = {"U": "lam_U", "V": "lam_V"}
EXTREME_STRENGTHS = ("lam_min", "lam_max")

# The families of a density's shape. `bounded(c)` is another, and has a name for each c.
SHAPED = ("unimodal", "log_concave")
# In these families everyone has a strength of their own. In the others, all have `lam`.
GROUPED = ("mixed", "independent")
FAMILIES = ("any", "discrete", "continuous", "symmetric", "centered", *SHAPED, *GROUPED)
# The family of all trees. It is not among the `FAMILIES`, which are of populations on [0, 1].
TREES = "trees"
# The numbers of a tree that have a name there, unless the user has taken it.
OF_A_TREE = ("diameter", "variance")
WITH_ATOMS = ("any", "discrete", "symmetric", *GROUPED)
SYMMETRIC = ("symmetric", "centered")
