"""The numbers in a population that a variable may coincide with."""

from dataclasses import dataclass

from flint import fmpq

from anchorproofs.chains.populations import Grouped, Population


@dataclass(frozen=True)
class Marks:
    """`points` are the atoms and the ends of the uniform blocks. `strengths` are those of the groups, if any."""

    points: tuple[fmpq, ...] = ()
    strengths: tuple[fmpq, ...] = ()

    @staticmethod
    def of(population: Population) -> "Marks":
        parts = population.parts
        atoms = [x for x, _ in parts.atoms]
        ends = [end for low, high, _ in parts.blocks for end in (low, high)]
        groups = population.groups if isinstance(population, Grouped) else ()
        return Marks((*atoms, *ends), tuple(group.lam for group in groups))

    def __add__(self, other: "Marks") -> "Marks":
        return Marks(self.points + other.points, self.strengths + other.strengths)


NO_MARKS = Marks()
