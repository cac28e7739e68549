"""A theorem, and the one function that makes one. Only the rules may import this module."""

from dataclasses import InitVar, dataclass

from anchorproofs.proof.assertions import Assertion, require

_SEAL = object()


@dataclass(frozen=True)
class Hypothesis:
    """An assertion that is granted for now. In an induction, it is granted at one value of the whole number `count`."""

    assertion: Assertion
    count: str | None = None


@dataclass(frozen=True, eq=False)
class Theorem:
    """The assertion holds under the paper's update rule, if the `hypotheses` do."""

    assertion: Assertion
    rule: str
    premises: tuple["Theorem", ...]
    hypotheses: frozenset[Hypothesis]
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only a rule can make a theorem")

    @property
    def held(self) -> set[str]:
        """The variables of the inductions that are still open. The theorem is known at their present values alone."""
        return {hypothesis.count for hypothesis in self.hypotheses if hypothesis.count}


def made(
    assertion: Assertion, rule: str, *premises: Theorem, hypotheses: frozenset[Hypothesis] | None = None
) -> Theorem:
    """Unless it is told otherwise, a theorem has the hypotheses of all its premises."""
    require(all(isinstance(premise, Theorem) for premise in premises), "a premise must be a theorem")
    if hypotheses is None:
        hypotheses = frozenset().union(*(premise.hypotheses for premise in premises))
    return Theorem(assertion, rule, premises, hypotheses, _SEAL)
