"""Hypothesis strategies for populations and cases, rich in the coincidences where violations hide.

In each list of options the plainest comes first, since Hypothesis shrinks toward the first.

Hypothesis draws evenly from a short range of whole numbers, and favours small ones in a long range. So no range here
holds more than 100, and a decimal is drawn two digits at a time.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from flint import fmpq
from hypothesis.strategies import DrawFn, SearchStrategy, composite, integers, sampled_from

from anchorproofs.chains import populations as forms
from anchorproofs.chains.populations import Grouped, Population, pooled
from anchorproofs.chains.trees import TREE_LANDMARKS, Tree
from anchorproofs.chains.update import RULE
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import GROUPED, LAWS, POINTS, SHAPED, STRENGTHS, SYMMETRIC, TREES, WITH_ATOMS
from anchorproofs.language.reading.population_text import greatest_density
from anchorproofs.numbers.real import Real, fraction, rational
from anchorproofs.search.cases.reshaping import NO_MARKS, Marks, symmetrised
from anchorproofs.search.cases.trees import address_along, grown

if TYPE_CHECKING:
    from anchorproofs.search.cases.scales import VariableScale

Item = TypeVar("Item")
_SIMPLE = sorted({fmpq(k, d) for d in (1, 2, 3, 4, 5, 6, 8, 10) for k in range(d + 1)}, key=lambda x: (x.q, x))
_TINY = [fmpq(m, 10**k) for k in (2, 3, 4, 6, 9) for m in (1, 3)]
_PLAIN = [sign * x for x in (*_SIMPLE, *map(fmpq, (2, 3, 5, 10))) for sign in (1, -1)]
_TWO_DIGITS = integers(0, 99)


def _by_share(*options: tuple[int, SearchStrategy[Item]]) -> SearchStrategy[Item]:
    """A strategy that draws from one of the options, each chosen in proportion to its share."""
    repeated = [strategy for share, strategy in options for _ in range(share)]
    indices = integers(0, len(repeated) - 1)

    @composite
    def chosen(draw: DrawFn) -> Item:
        return draw(repeated[draw(indices)])

    return chosen()


def _pick(draw: DrawFn, options: Sequence[Item]) -> Item:
    """One of a list that is made anew for each case, for which `sampled_from` would be slow. It may be long."""
    if len(options) > 100:
        return options[int((draw(_DECIMALS) * len(options)).floor())]
    return options[draw(_indices(len(options)))]


@cache
def _indices(size: int) -> SearchStrategy[int]:
    return integers(0, size - 1)


def _beside(draw: DrawFn, point: fmpq) -> fmpq:
    gap = _pick(draw, _TINY)
    return _pick(draw, [x for x in (point + gap, point - gap) if 0 <= x < 1])


# Numbers


@composite
def _decimals(draw: DrawFn) -> fmpq:
    return fmpq(100 * draw(_TWO_DIGITS) + draw(_TWO_DIGITS), 10_000)


_DECIMALS = _decimals()
_INNER_FRACTIONS = sampled_from(_SIMPLE[2:])
_NEAR_AN_END = sampled_from([x for gap in _TINY for x in (gap, 1 - gap)])
_POSITIONS = _by_share((3, sampled_from(_SIMPLE)), (1, sampled_from(_SIMPLE[:2])), (5, _DECIMALS), (1, _NEAR_AN_END))
_WEIGHTS = _by_share(
    (4, sampled_from([fmpq(k) for k in range(1, 10)])),
    (4, sampled_from([fmpq(k, 10) for k in range(1, 101)])),
    (1, sampled_from(_TINY)),
)
_LENGTHS = _by_share(
    (12, sampled_from(_SIMPLE[1:])),
    (12, sampled_from([fmpq(k, 100) for k in range(1, 101)])),
    (2, sampled_from(_TINY)),
    (1, sampled_from([fmpq(2), fmpq(3), fmpq(10), fmpq(100)])),
)
ANCHORING_STRENGTHS = _by_share(
    (1, sampled_from([fmpq(0)])),
    (2, _INNER_FRACTIONS),
    (6, _DECIMALS),
    (2, sampled_from([fmpq(k, 1000) for k in range(900, 1000)])),
    (1, sampled_from([fmpq(99, 100), fmpq(999, 1000), fmpq(9999, 10_000), fmpq(1, 1000), fmpq(1, 10**6)])),
)
# Beyond this, enclosures on a tree are costly and wide. Evolution and trends go further.
_STRONGEST_ON_A_TREE = fmpq(19, 20)
_ROUNDS = _by_share((12, integers(0, 4)), (5, integers(5, 12)), (1, sampled_from([15, 20, 25, 30, 40, 60, 100, 200])))
_TOLERANCES = _by_share((2, _INNER_FRACTIONS), (3, _DECIMALS.map(lambda x: x or _TINY[0])), (2, _NEAR_AN_END))
# Most Betas take their parameters from a short list, since the model of each is costly and is kept.
_BETA_PARAMETERS = _by_share(
    (12, sampled_from([fmpq(k, 10) for k in (20, 10, 5, 50, 7, 3, 25, 120)])),
    (1, sampled_from([fmpq(k * k, 100) for k in range(3, 103)])),
)


# Populations


@composite
def _atoms(draw: DrawFn) -> Population:
    size = _pick(draw, [2, 2, 3, 3, 3, 4, 4, 5, 6, 1])
    places = [draw(_POSITIONS) for _ in range(size)]
    match _pick(draw, ["scattered"] * 4 + ["twin", "clusters"]):
        case "twin":
            places.append(_beside(draw, places[0]))
        case "clusters":
            places = [x / 20 if index % 2 else 1 - x / 20 for index, x in enumerate(places)]
    return forms.atoms((x, draw(_WEIGHTS)) for x in places)


@composite
def _uniforms(draw: DrawFn) -> Population:
    low, high = sorted((draw(_POSITIONS), draw(_POSITIONS)))
    return forms.uniform(low, high) if low < high else forms.uniform()


@composite
def _histograms(draw: DrawFn) -> Population:
    """A histogram with a third of its bins empty, which gives gaps and U-shapes."""
    bins = _pick(draw, range(2, 7))
    heights = [draw(_WEIGHTS) if _pick(draw, [True, True, False]) else fmpq(0) for _ in range(bins)]
    return forms.histogram(heights if any(heights) else [1, *heights, 1])


@composite
def _betas(draw: DrawFn) -> Population:
    return forms.beta(draw(_BETA_PARAMETERS), draw(_BETA_PARAMETERS))


_ATOMS = _atoms()
_DENSITIES = [_uniforms(), _histograms(), _betas()]


@composite
def _mixtures(draw: DrawFn, others: Sequence[SearchStrategy[Population]]) -> Population:
    """A density, mixed with a draw from one of the `others`."""
    density, other = draw(_pick(draw, _DENSITIES)), draw(_pick(draw, others))
    return forms.mixture([(density, 1), (other, draw(_WEIGHTS))])


@composite
def _with_limited_density(draw: DrawFn, family: str) -> Population:
    """A plain population that happens to be in the family, or else blocks that are moved into it."""
    # These load NumPy and the evaluator, which the process that draws needs for no other family.
    from anchorproofs.search.cases.densities import member_near
    from anchorproofs.verdicts.families import belongs

    uniforms, histograms, betas = _DENSITIES
    for _ in range(8 if family == "log_concave" else 1):
        population = draw(_pick(draw, [uniforms, histograms, betas, betas]))
        if belongs(population, family):
            return population
    size = 2 if family == "log_concave" else _pick(draw, [3, 4, 5])
    ends = sorted(float(draw(_POSITIONS)) for _ in range(size))
    highs = ends[1:] if family in SHAPED else ends[:-1]
    return member_near(family, ends[:-1], highs, [float(draw(_WEIGHTS)) for _ in highs])


@composite
def _with_own_strengths(draw: DrawFn, family: str) -> Population:
    """Groups of people, now and then one alone or two nearly alike. In `independent`, all share their bliss points."""
    strengths = [draw(ANCHORING_STRENGTHS) for _ in range(_pick(draw, [2, 2, 2, 2, 3, 3, 4, 1]))]
    if _pick(draw, [False] * 11 + [True]):
        strengths.append(_beside(draw, strengths[0]))
    match _pick(draw, ["people"] * 5 + ["alike", "groups", "groups"]) if family == "mixed" else "alike":
        case "people":
            # Everyone is at a point, and some share one.
            places = [x for x, _ in draw(_ATOMS).parts.atoms]
            places += [_pick(draw, places) for _ in range(_pick(draw, [0, 0, 1, 2]))]
            strengths += [_pick(draw, strengths) for _ in places]
            laws: list[Population] = [forms.atoms([(x, 1)]) for x in places]
        case "groups":
            laws = [draw(members("any")) for _ in strengths[:3]]
        case _:
            laws = [draw(members("any"))] * len(strengths)
    return forms.grouped((law, draw(_WEIGHTS), lam) for law, lam in zip(laws, strengths, strict=False))


@composite
def _trees(draw: DrawFn) -> Tree:
    """A path, a star or any other shape. There is someone at the first vertex, and at most of the other leaves."""
    size = _pick(draw, [1, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7])
    shape = _pick(draw, ["any", "any", "any", "star", "path"])
    parents = [{"star": min(k, 1), "path": k}[shape] if shape != "any" else draw(_indices(k + 1)) for k in range(size)]
    # Numbers that are then replaced are drawn all the same, so that each choice shrinks by itself.
    lengths, masses = [draw(_LENGTHS) for _ in parents], [draw(_WEIGHTS) for _ in range(size + 1)]
    if _pick(draw, [False, False, True]):
        lengths = [fmpq(1)] * size
    for vertex in range(1, size + 1):
        masses[vertex] *= _pick(draw, [0, 1] if vertex in parents else [1] * 9 + [0])
    return grown(parents, lengths, masses)


@cache
def members(family: str) -> SearchStrategy[Population]:
    """The populations of a family."""
    if family == TREES:
        return _trees()
    if family in GROUPED:
        return _with_own_strengths(family)
    if family in SHAPED or greatest_density(family):
        return _with_limited_density(family)
    if family == "discrete":
        return _ATOMS
    unmixed = [_ATOMS] * 4 + _DENSITIES if family in WITH_ATOMS else _DENSITIES
    populations = _by_share(*((1, form) for form in (*unmixed, _mixtures(unmixed))))
    return populations.map(symmetrised) if family in SYMMETRIC else populations


# Cases


@composite
def cases(
    draw: DrawFn,
    family: str | None,
    variables: Sequence[str],
    scales: Sequence[tuple[str, "VariableScale"]] = (),
    marks: Marks = NO_MARKS,
    edges: int = 0,
) -> Case:
    """A member of the family, with a value for each variable. One of the user's own is whole unless it has a scale.

    With no family the case has no population, and `marks` may be those of a population that is fixed. If that is a
    tree, it has so many `edges`. A point of a tree is drawn as an address, or else stands at a landmark.
    """
    population = draw(members(family)) if family else None
    laws = {name: draw(members("any")) for name in variables if name in LAWS}
    for earlier, name in zip([population, *laws.values()], laws, strict=False):
        if earlier and not isinstance(earlier, Grouped | Tree) and _pick(draw, _WAYS) != "fresh":
            share = _pick(draw, _CONTAMINATIONS)
            laws[name] = pooled([(earlier, Real.of(1 - share)), (laws[name], Real.of(share))])
    for law in filter(None, [population, *laws.values()]):
        marks = marks.including(law)
    scale_of = dict(scales)
    edges = len(population.edges) if isinstance(population, Tree) else edges
    numbers: dict[str, fmpq] = {}
    landmarks: dict[str, str] = {}
    for name in variables:
        if name in scale_of:
            numbers[name] = _own_variable(draw, scale_of[name], [*marks.points, *numbers.values()])
        elif name in POINTS and edges:
            if landmark := _pick(draw, [None] * 10 + list(TREE_LANDMARKS)):
                landmarks[name] = landmark
            else:
                numbers[name] = _address(draw, numbers, edges)
        elif name in POINTS:
            numbers[name] = _point(draw, numbers, marks)
        elif name in STRENGTHS:
            numbers[name] = min(_strength(draw, numbers, marks), _STRONGEST_ON_A_TREE if edges else fmpq(1))
        elif name == "eps":
            numbers[name] = draw(_TOLERANCES)
        elif name not in LAWS:
            numbers[name] = fmpq(draw(_ROUNDS))
    return Case(population, {name: Real.of(value) for name, value in numbers.items()}, laws, landmarks)


_WAYS = ["fresh"] * 15 + ["on"] * 3 + ["beside"]
# A law that is not fresh is the one before it, with this share of a fresh one.
_CONTAMINATIONS = (fmpq(1, 10), fmpq(1, 4), fmpq(1, 100), fmpq(0))


def _strength(draw: DrawFn, numbers: dict[str, fmpq], marks: Marks) -> fmpq:
    """A fresh strength, or one on or beside an earlier one or a group's."""
    others = [*(numbers[name] for name in STRENGTHS if name in numbers), *marks.strengths]
    way = _pick(draw, _WAYS) if others else "fresh"
    return draw(ANCHORING_STRENGTHS) if way == "fresh" else _at_one_of(draw, others, way)


def _point(draw: DrawFn, numbers: dict[str, fmpq], marks: Marks) -> fmpq:
    """A fresh point, one on or beside an earlier one or an atom, or someone's stance when the first is the anchor."""
    earlier = [numbers[name] for name in POINTS if name in numbers]
    others = [*earlier, *marks.points]
    way = _pick(draw, _WAYS + ["stance"] * 3) if others else "fresh"
    if way == "fresh":
        return draw(_POSITIONS)
    if way == "stance" and earlier and (marks.strengths or "lam" in numbers):
        lam = _pick(draw, marks.strengths) if marks.strengths else numbers["lam"]
        bliss_point = _pick(draw, [*marks.points, draw(_POSITIONS)])
        stance: fmpq = RULE.stance(bliss_point, earlier[0], lam)
        return stance
    return _at_one_of(draw, others, way)


def _address(draw: DrawFn, numbers: dict[str, fmpq], edges: int) -> fmpq:
    """The address of a vertex, of a point inside an edge, of an earlier point, or of one on the same edge as that."""
    earlier = [numbers[name] for name in POINTS if name in numbers]
    way = _pick(draw, ["vertex"] * 4 + ["inside"] * 4 + ["on", "along"] * bool(earlier))
    if way == "on":
        return _pick(draw, earlier)
    edge = int(_pick(draw, earlier).floor()) if way == "along" else _pick(draw, range(2 * edges))
    return address_along(edge, fmpq(0) if way == "vertex" else draw(_POSITIONS))


def _at_one_of(draw: DrawFn, numbers: Sequence[fmpq], way: str) -> fmpq:
    number = _pick(draw, numbers)
    return _beside(draw, number) if way == "beside" else number


def _own_variable(draw: DrawFn, scale: "VariableScale", others: Sequence[fmpq]) -> fmpq:
    """A value anywhere on the scale, at a plain number, at an end of the scale, or on one of the `others`."""
    ends = [rational(end) for end in (scale.low, scale.high) if isinstance(end, Fraction)]
    special = _pick(draw, [_PLAIN] * 3 + [[]] * 6 + [ends, others])
    allowed = [x for x in special if scale.low <= fraction(x) <= scale.high]
    if allowed:
        return _pick(draw, allowed)
    return rational(Fraction(f"{scale.at(float(draw(_DECIMALS))):.4g}"))
