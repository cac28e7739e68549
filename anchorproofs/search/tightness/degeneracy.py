"""Why a tight case may say little about its bound. The tests know nothing of any one claim."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Compare, Number, number
from anchorproofs.language.core.variables import GROUPED, STRENGTHS
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.search.cases.regrouping import slowest_pace
from anchorproofs.search.worst.coincidences import APART, Coincidence, Place, coincidences
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.readings import Reading

# Between whole numbers below this, one step of rounding is over a tenth of either.
_COARSE = 10
_JUST_WITHIN = APART * Fraction(999, 1000)


class Degeneracy:
    """`trivial` are the coincidences at which the sides were equal in every case that was tried."""

    def __init__(self, target: Target, trivial: Sequence[Coincidence]) -> None:
        domain, words = target.evidence.domain, [one.words for one in trivial]
        names = {builtin_name(node) for node in walk(target.tree)} if target.tree else set()
        self.trivial = list(trivial)
        self.idle = [one for one in coincidences(domain) if one.is_degenerate and one.words not in words]
        self._is_rounded = not names.isdisjoint({"ceil", "floor", "t_mix", "t_mix_tv"})
        sides = target.tree.args if isinstance(target.tree, Compare) else ()
        rounded = [side for side in sides if builtin_name(side) in ("ceil", "floor")]
        self._small = [Place("rounding", Arithmetic("*", (side, number(APART / _COARSE)))) for side in rounded]
        self._standstill: list[Place] = []
        strengths = [name for name in STRENGTHS if name in domain.free] + ["lam_min"] * (domain.family in GROUPED)
        if strengths and not names.isdisjoint({"X", "step", "stance", "d_mix"}):
            # In t rounds the outcome moves by at most t(1 - lam).
            pace = " + ".join(f"(1 - {name})" for name in strengths)
            reach = "".join(f"*max({name}, 1)" for name in domain.counts) + f"*({pace})"
            distance = parse_expression(f"1{reach}", extra=domain.counts, is_grouped=domain.is_grouped)
            self._standstill = [Place("a chain that barely moves", distance)]

    def _places(self, case: Case, reading: Reading) -> list[Place]:
        """The degenerate places that the case is at or next to."""
        found: list[Place] = [one for one in self.trivial if one.is_at(case, _JUST_WITHIN)]
        found += [one for one in self.idle if one.is_at(case, one.margin)]
        # Sides that shrink with 1 - lam measure the move itself, however small it is.
        is_large = float(min(reading.size, fmpq(3))) > 2 * slowest_pace(case)
        return found + [one for one in self._standstill if is_large and one.is_at(case, _JUST_WITHIN)]

    @property
    def all_places(self) -> list[Place]:
        return [*self.trivial, *self.idle, *self._standstill, *self._small]

    def reasons(self, case: Case, reading: Reading) -> tuple[str, ...]:
        # A distance that the budget left unread would pass for 0.
        with METER.unlimited():
            found = [("nearly " if _is_beside(one, case) else "") + one.words for one in self._places(case, reading)]
        if not reading.size and not any(isinstance(side, Number) for side in reading.trees):
            found.append("both sides are 0")
        elif self._is_rounded and reading.lhs.is_whole and reading.rhs.is_whole and 0 < reading.size < _COARSE:
            sides = f"both sides {reading.lhs}" if reading.is_equality else f"the sides {reading.lhs} and {reading.rhs}"
            found.append(f"rounding makes {sides}")
        return tuple(found)


def _is_beside(place: Place, case: Case) -> bool:
    return isinstance(place, Coincidence) and not place.is_at(case)
