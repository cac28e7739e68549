"""A bound on the paper's six populations, with its other variables at everyday values."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from anchorproofs.chains.populations import Population, paper_populations
from anchorproofs.evaluation.case import Case
from anchorproofs.search.cases.placement import settled
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs

EVERYDAY = Case.of(
    None,
    {
        **{"lam": "1/2", "lam1": "3/4", "lam2": "1/4", "t": 4, "n": 4, "eps": Fraction(1, 100)},
        **{"x": "1/4", "y": "3/4", "z": "1/2", "u": "1/3", "v": "2/3", "mu": "atoms(0: 1)", "nu": "atoms(1: 1)"},
    },
)


def named_cases(domain: Domain, witness: Case) -> Iterator[Case]:
    """One for each of the six that the statement speaks of. The user's own variables are as in the witness.

    A value that breaks an assumption is moved well inside it: 1/2 becomes 1/4 under lam < 1/2.
    """
    values = Case(None, {**witness.numbers, **EVERYDAY.numbers}, EVERYDAY.laws)
    for population in paper_populations():
        if _is_covered(domain, population):
            case = settled(domain, replace(values, population=population), nearest=False)
            yield from [case] if case else []


def _is_covered(domain: Domain, population: Population) -> bool:
    if domain.family:
        return belongs(population, domain.family) is True
    return domain.has_population and isinstance(domain.source, Population) and domain.source.text == population.text
