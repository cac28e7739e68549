"""Follow a case toward the edge of its domain, where a bound may be approached and never reached."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.search.parameters import Kind, Parameter, Parameters
from anchorproofs.verdicts.domain import Domain

_STEPS = 4
_CLOSE = Fraction(1, 20)
_MOST_ROUNDS = 1_000


@dataclass(frozen=True)
class Approach:
    """Scores along one way to the edge: one step back from the start, the start, and each step that helped."""

    words: str
    scores: tuple[float, ...]
    case: Case

    def converges_to(self, goal: float) -> bool:
        """Whether each of the last steps closed most of the distance to `goal`, and little is left."""
        gaps = [goal - score for score in self.scores[-3:]]
        return len(gaps) > 1 and gaps[-1] < 5e-3 and all(2 * after < before for before, after in pairwise(gaps))

    @property
    def diverges(self) -> bool:
        """Whether the last steps each gained about as much as the one before, or more."""
        gains = [after - before for before, after in pairwise(self.scores[-4:])]
        return len(gains) == 3 and all(after > 0.8 * before > 0 for before, after in pairwise(gains))


def approaches(domain: Domain, case: Case, score: Callable[[Case], float], goal: float | None = None) -> list[Approach]:
    """Each way to the edge along which the score rises, one after another, until one converges to `goal`."""
    found: list[Approach] = []
    reached, index = score(case), 0
    while index < len((parameters := Parameters(domain, case, tied=True)).free):
        for words, place in _ways(parameters.free[index], parameters.free):
            scores, end = [reached], case
            for step in range(1, _STEPS + 1):
                moved = parameters.with_value(index, place(step))
                if moved is None or (value := score(moved)) <= scores[-1] + _worthwhile(scores[-1], goal):
                    break
                scores.append(value)
                end = moved
            back = parameters.with_value(index, place(-1))
            if len(scores) < 4 and back and -1e200 < (value := score(back)) < reached:
                scores.insert(0, value)
            if len(scores) > 1:
                found.append(Approach(words, tuple(scores), end))
                if found[-1].diverges if goal is None else found[-1].converges_to(goal):
                    return found
            if end is not case:
                case, reached = end, scores[-1]
                break
        index += 1
    return found


def _worthwhile(score: float, goal: float | None) -> float:
    """The least gain for which a step is taken."""
    return 1e-9 * abs(score) if goal is None else 1e-4 * abs(goal - score)


def _ways(parameter: Parameter, others: list[Parameter]) -> Iterator[tuple[str, Callable[[int], Real]]]:
    """Each limit that a number may be heading for, and its value so many steps along the way."""
    value = fraction(parameter.value.middle)
    if parameter.kind is Kind.COUNT:
        if value >= 8:
            yield (f"{parameter.name} → ∞", lambda step: Real.of(min(int(value * Fraction(4) ** step), _MOST_ROUNDS)))
        return
    if parameter.kind is Kind.SHAPE:
        if not Fraction(1, 10) < value < 50:
            rate = Fraction(3) if value > 1 else Fraction(1, 2)
            yield f"{parameter.name} → {'∞' if value > 1 else 0}", lambda step: Real.of(value * rate ** min(step, 1))
        return
    if parameter.kind is Kind.TOLERANCE and Fraction(1, 10**12) < value < _CLOSE:
        # Mixing times grow like log(1/eps), so it is the digits that must multiply.
        digits = len(str(int(1 / value))) - 1
        yield "eps → 0", lambda step: Real.of(Fraction(1, 10 ** max(int(digits * 4.0 ** min(step, 2)), 1)))
        return
    simple = value.limit_denominator(4)
    targets = [(str(simple), simple)]
    if parameter.kind in (Kind.POSITION, Kind.STRENGTH):
        peers = (other for other in others if other.kind is parameter.kind)
        targets += [(peer.name, fraction(peer.value.middle)) for peer in peers]
    for name, target in targets:
        if 0 < abs(value - target) <= _CLOSE:
            meeting = name.replace("an atom", "two atoms").replace("an end", "two ends of a block") + " meet"
            yield meeting if name == parameter.name else f"{parameter.name} → {name}", _toward(value, target)


def _toward(value: Fraction, target: Fraction) -> Callable[[int], Real]:
    return lambda step: Real.of(target + (value - target) / Fraction(10) ** step)
