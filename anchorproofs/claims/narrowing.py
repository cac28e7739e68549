"""The population of a lemma that names one in words, beside the one that its options give."""

from collections.abc import Sequence

from anchorproofs.chains.populations import Population
from anchorproofs.errors import InputError
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.reading.population_text import family_named, greatest_density
from anchorproofs.verdicts.families import belongs

Source = str | Population

# The families that hold each family, besides itself and `any`.
_INSIDE = {
    "centered": ("symmetric", "continuous"),
    "unimodal": ("continuous",),
    "log_concave": ("unimodal", "continuous"),
}


def narrowed(source: Source, said: Sequence[str]) -> Source:
    """The populations that are `source` and all that is `said`. Raises `InputError` if nothing describes just those."""
    stated: Source = "any"
    for text in said:
        stated = _common(stated, described(text))
    try:
        return _common(source, stated)
    except InputError:
        raise InputError(f"the lemma says that G is {stated}, and --population is {source}: keep one of them") from None


def _common(first: Source, second: Source) -> Source:
    for inner, outer in ((first, second), (second, first)):
        if _is_inside(inner, outer):
            return inner
    if {str(first), str(second)} == {"symmetric", "continuous"}:
        return "centered"
    raise InputError(f"no family is both {first} and {second}: give one of them, or one population")


def _is_inside(inner: Source, outer: Source) -> bool:
    if outer == "any" or str(inner) == str(outer):
        return True
    if not (isinstance(outer, str) and family_named(outer)):
        return False
    if isinstance(inner, Population):
        return belongs(inner, outer) is True
    if (height := greatest_density(inner)) is not None:
        return outer == "continuous" or height <= (greatest_density(outer) or 0)
    # Of a population with variables, only its form is known.
    is_smooth = inner.startswith(("beta(", "uniform(", "histogram(")) and "@" not in inner
    return outer in _INSIDE.get(inner, ("continuous",) if is_smooth else ())
