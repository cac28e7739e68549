"""What floats suggest that a number is."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A value and its likely error, neither of them proven. It is no `Real`, so mypy keeps it from a verdict."""

    value: float
    error: float
