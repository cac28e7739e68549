"""Hypothesis strategies for populations and cases, rich in the coincidences where violations hide.

Every integer that is drawn lies between -100 and 100. Hypothesis mixes the larger constants of whatever
modules are loaded into its draws, which would make a report depend on which worker ran a claim.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import count

from flint import fmpq
from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
from hypothesis import strategies as st

from anchorproofs.checking.families import SYMMETRIC, WITH_ATOMS, WITH_DENSITY, symmetrised
from anchorproofs.evaluation.case import Case
from anchorproofs.language.vocabulary import COUNTS, LAWS, POINTS, STRENGTHS
from anchorproofs.model import populations as forms
from anchorproofs.model.populations import Population
from anchorproofs.model.real import Real
from anchorproofs.model.update import RULE

_BATCH = 110
_SIMPLE = sorted({fmpq(k, d) for d in (1, 2, 3, 4, 5, 6, 8, 10) for k in range(d + 1)}, key=lambda x: (x.q, x))
_SHAPES = [fmpq(k, 10) for k in (20, 10, 5, 50, 7, 3, 25, 120)]


def _weighted(*options: tuple[int, st.SearchStrategy[fmpq]]) -> st.SearchStrategy[fmpq]:
    return st.sampled_from([strategy for share, strategy in options for _ in range(share)]).flatmap(lambda s: s)


_digits = st.integers(0, 99)
_simple = st.sampled_from(_SIMPLE)
_decimals = st.builds(lambda a, b: fmpq(100 * a + b, 10_000), _digits, _digits)
_tiny = st.sampled_from([fmpq(m, 10**k) for k in (2, 3, 4, 6, 9) for m in (1, 3)])
_near_ends = st.builds(lambda gap, top: 1 - gap if top else gap, _tiny, st.booleans())
positions = _weighted((3, _simple), (4, _decimals), (1, _near_ends), (1, st.sampled_from(_SIMPLE[:2])))
weights = _weighted((4, st.integers(1, 9).map(fmpq)), (3, _digits.map(lambda k: fmpq(k + 1, 10))), (1, _tiny))
strengths = _weighted(
    (1, st.just(fmpq(0))),
    (2, st.sampled_from([x for x in _SIMPLE if x < 1])),
    (6, _decimals),
    (2, _digits.map(lambda k: fmpq(900 + k, 1000))),
    (1, st.sampled_from([fmpq(99, 100), fmpq(999, 1000), fmpq(9999, 10_000), fmpq(1, 1000), fmpq(1, 10**6)])),
)
counts = _weighted(
    (6, st.integers(0, 4).map(fmpq)),
    (3, st.integers(5, 12).map(fmpq)),
    (1, st.sampled_from([fmpq(k) for k in (15, 20, 30, 50, 100, 300)])),
)
tolerances = _weighted((2, st.sampled_from(_SIMPLE[2:])), (3, _decimals.map(lambda x: x or fmpq(1, 2))), (2, _near_ends))
shapes = _weighted((9, st.sampled_from(_SHAPES)), (1, _digits.map(lambda k: fmpq((k + 3) ** 2, 100))))


@st.composite
def _atoms(draw: st.DrawFn) -> Population:
    size = draw(st.sampled_from([2, 2, 3, 3, 3, 4, 4, 5, 6, 1]))
    places = [draw(positions) for _ in range(size)]
    match draw(st.sampled_from(["", "", "", "twin", "clusters"])):
        case "twin":
            places.append(_beside(places[0], draw))
        case "clusters":
            places = [x / 20 if index % 2 else 1 - x / 20 for index, x in enumerate(places)]
    return forms.atoms((x, draw(weights)) for x in places)


@st.composite
def _uniforms(draw: st.DrawFn) -> Population:
    low, high = sorted((draw(positions), draw(positions)))
    return forms.uniform(low, high) if low < high else forms.uniform()


@st.composite
def _histograms(draw: st.DrawFn) -> Population:
    """Some bins are empty, which gives gaps and U-shapes."""
    heights = [draw(weights) * draw(st.sampled_from([1, 1, 0])) for _ in range(draw(st.integers(2, 6)))]
    return forms.histogram(heights if any(heights) else [1, *heights, 1])


_betas = st.builds(forms.beta, shapes, shapes)


def _beside(point: fmpq, draw: st.DrawFn) -> fmpq:
    gap = draw(_tiny)
    return point - gap if point + gap >= 1 or (point >= gap and draw(st.booleans())) else point + gap


@cache
def populations(family: str) -> st.SearchStrategy[Population]:
    smooth = [_histograms(), _uniforms(), _betas] if family in WITH_DENSITY else []
    kinds = [_atoms()] * (4 if family in WITH_ATOMS else 0) + smooth
    plain = st.sampled_from(kinds).flatmap(lambda kind: kind)
    if smooth:
        mixtures = st.builds(lambda a, b, w: forms.mixture([(a, 1), (b, w)]), st.one_of(smooth), plain, weights)
        plain = st.sampled_from([*kinds, mixtures]).flatmap(lambda kind: kind)
    return plain.map(symmetrised) if family in SYMMETRIC else plain


def _landmarks(laws: Sequence[Population]) -> list[fmpq]:
    """The atoms, and the points where a density jumps."""
    return [x for law in laws for part in (*law.parts.atoms, *law.parts.blocks) for x in part[:-1]]  # type: ignore[misc]


@st.composite
def cases(draw: st.DrawFn, source: str | Population | None, variables: Sequence[str]) -> Case:
    population = draw(populations(source)) if isinstance(source, str) else source
    laws = {name: draw(populations("any")) for name in variables if name in LAWS}
    landmarks = _landmarks([*([population] if population else []), *laws.values()])
    numbers: dict[str, fmpq] = {}
    for name in variables:
        kind = next((kind for kind in (STRENGTHS, POINTS, COUNTS) if name in kind), None)
        if kind is None:
            numbers |= {name: draw(tolerances)} if name == "eps" else {}
            continue
        earlier = [numbers[other] for other in kind if other in numbers]
        marks = earlier + (landmarks if kind is POINTS else [])
        way = draw(st.sampled_from(["fresh"] * 6 + ["on", "on", "beside", "stance"])) if marks else "fresh"
        if way == "fresh" or kind is COUNTS:
            numbers[name] = draw({STRENGTHS: strengths, POINTS: positions, COUNTS: counts}[kind])
            continue
        mark = marks[(draw(_digits) * 100 + draw(_digits) if len(marks) > 99 else draw(_digits)) % len(marks)]
        if way == "stance" and kind is POINTS and earlier and "lam" in numbers:
            mark = RULE.stance(mark, earlier[0], numbers["lam"])
        numbers[name] = _beside(mark, draw) if way == "beside" else mark
    return Case(population, {name: Real.of(value) for name, value in numbers.items()}, laws)


def drawn(strategy: st.SearchStrategy[Case], start: str) -> Iterator[Case]:
    """Endless draws that depend on `start` alone. Judging stays outside Hypothesis, so it hides no crash."""
    for batch in count():
        found: list[Case] = []
        _collector(strategy, f"{start} {batch}", found.append)()
        yield from found


def _collector(strategy: st.SearchStrategy[Case], start: str, keep: Callable[[Case], None]) -> Callable[[], None]:
    @seed(start)
    @settings(
        settings.get_profile("default"),
        max_examples=_BATCH,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy)
    def collect(case: Case) -> None:
        keep(case)

    return collect
