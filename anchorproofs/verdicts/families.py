"""Whether a population is in a family."""

from anchorproofs.evaluation.api import evaluate
from anchorproofs.language.variables import SYMMETRIC, WITH_ATOMS, WITH_DENSITY
from anchorproofs.model.populations import Population, mirrored
from anchorproofs.numbers.real import holds


def belongs(population: Population, family: str) -> bool | None:
    """None if enclosures cannot tell, as for two mixtures of Betas that may have one law."""
    if family not in WITH_ATOMS and not population.is_continuous:
        return False
    if family not in WITH_DENSITY and not population.is_discrete:
        return False
    if family not in SYMMETRIC or _listed(population) == _listed(mirrored(population)):
        return True
    return holds("==", evaluate("TV(U, 1 - U)", population=population).real)


def _listed(population: Population) -> list[list[str]]:
    parts = population.parts
    return [sorted(map(str, kind)) for kind in (parts.atoms, parts.blocks, parts.betas)]
