"""What a user may give as a population: a family's name, a population, or a data file."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from anchorproofs.chains import populations
from anchorproofs.chains.laws import Atom
from anchorproofs.chains.populations import Atoms, Grouped, Population
from anchorproofs.chains.trees import Tree
from anchorproofs.errors import InputError
from anchorproofs.language.core.variables import FAMILIES, TREES
from anchorproofs.language.reading.population_text import family_named, has_variables, parse_population
from anchorproofs.surveys.scale import listed, scale_option
from anchorproofs.surveys.survey import MOST_ATOMS, read_survey

# A check reads many cases, so it takes about a minute with far fewer atoms than one evaluation can have.
MOST_CHECKED_ATOMS = 50_000

PopulationLike = str | os.PathLike[str] | Population
_FILE_NAME = re.compile(r"[^()]*[./\\][^()]*|.*\.[A-Za-z]\w{1,4}")


@dataclass(frozen=True, eq=False)
class FromFile(Population):
    """A population read from a file, with how many rows were used and dropped, and the options that read them."""

    used: int = field(compare=False)
    dropped: int = field(compare=False)
    summary: str = field(compare=False)
    path: str = field(compare=False)
    options: dict[str, str] = field(compare=False)


@dataclass(frozen=True)
class SurveyPopulation(FromFile, Atoms):
    """A file's answers."""


@dataclass(frozen=True)
class GroupedSurvey(FromFile, Grouped):
    """A file's answers, each with its strength."""

    @property
    def points(self) -> tuple[Atom, ...]:
        """The atoms of the bliss points alone."""
        return self.parts.atoms


def read_population(
    path: str | os.PathLike[str],
    *,
    column: str | None = None,
    scale: str | Sequence[object] | None = None,
    weights: str | None = None,
    missing: str | Sequence[str] = (),
    anchoring: str | None = None,
    sheet: str | None = None,
) -> SurveyPopulation | GroupedSurvey:
    """A column of a data file as exact atoms, to pass as `population=`.

    `scale="1:7"` maps that range to [0, 1], and `scale="No,Maybe,Yes"` those words. `weights` names a column of
    counts, and `missing="77,88"` the codes to drop. `anchoring` names a column that gives each row its own strength.
    `sheet` names a sheet of a workbook. A value off the scale, or a strength outside [0, 1), is an `InputError` that
    names its row. The result's `summary` names every row that was left out or read in doubt.
    """
    codes = missing if isinstance(missing, str) else listed(missing)
    points = None if scale is None else scale_option(scale)
    sheet = None if sheet is None else str(sheet)
    survey = read_survey(
        Path(path), column=column, scale=scale, weights=weights, missing=missing, anchoring=anchoring, sheet=sheet
    )
    given = {"column": column, "scale": points, "weights": weights, "missing": codes or None, "anchoring": anchoring}
    options = {name: value for name, value in (given | {"sheet": sheet}).items() if value is not None}
    origin = survey.used, survey.dropped, survey.summary(), os.fspath(path), options
    if anchoring is None:
        return SurveyPopulation(populations.atoms(survey.atoms).points, *origin)
    people = ((populations.atoms(atoms), sum(weight for _, weight in atoms), lam) for lam, atoms in survey.groups)
    return GroupedSurvey(populations.grouped(people).groups, *origin)


def is_keyword(given: str) -> bool:
    return given.strip() in (*FAMILIES, TREES, "uniform")


def names_file(given: str) -> bool:
    return not is_keyword(given) and len(given) < 4096 and bool(_FILE_NAME.fullmatch(given) or os.path.isfile(given))


def family_or_population(given: PopulationLike, *, for_one_case: bool = False) -> str | Population:
    """One population, or text: the name of a family, or a population with variables."""
    if not isinstance(given, str | os.PathLike | Population):
        raise InputError(f"population must be text, a path or a population, not {given!r}")
    if isinstance(given, str) and not names_file(given):
        _check_size(given.count(",") + 1, for_one_case)  # before the text is parsed, which takes far longer
        return described(given)
    population = given if isinstance(given, Population) else read_population(given)
    if isinstance(population, Tree):
        return population
    laws = [group.bliss for group in population.groups] if isinstance(population, Grouped) else [population]
    _check_size(sum(len(law.parts.atoms) + len(law.parts.blocks) for law in laws), for_one_case)
    return population


def _check_size(entries: int, for_one_case: bool) -> None:
    if entries > (MOST_ATOMS if for_one_case else MOST_CHECKED_ATOMS):
        raise InputError(
            f"the population has {entries:,} atoms or bins, and the limit is {MOST_CHECKED_ATOMS:,}, or {MOST_ATOMS:,} "
            "for eval: round them to fewer distinct values, for example to steps of 1/10,000 of the scale"
        )


def described(text: str) -> str | Population:
    """What `family_or_population` gives for text that is not the name of a file."""
    return family_named(text) or (text if has_variables(text) else parse_population(text))


def with_variables(source: str | Population | None) -> str | None:
    return source if isinstance(source, str) and not family_named(source) else None


def one_population(given: PopulationLike | None) -> Population | None:
    return only_population(None if given is None else family_or_population(given))


def only_population(source: str | Population | None) -> Population | None:
    if isinstance(source, str) and family_named(source):
        example = "tree(a-c: 1, b-c: 2; a: 3, b: 1)" if source == TREES else "beta(2, 5)"
        raise InputError(f'{source} is a family, and one population is needed here, such as "{example}"')
    return parse_population(source) if isinstance(source, str) else source
