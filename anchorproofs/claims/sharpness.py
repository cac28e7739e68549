"""How tight a bound is and how much room it may leave, as values, as JSON and in words.

A case that was found bounds the greatest ratio from below. So a ratio is rounded down, and the room that it leaves is
"at most", and is rounded up. Only a proof makes room a fact, and whatever is said of a limit is extrapolated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from flint import fmpq

from anchorproofs.claims.witnesses import Witness
from anchorproofs.evaluation.enclosure import Enclosure, rounded_down, rounded_up, shared_digits
from anchorproofs.numbers.real import ZERO, Real, to_float
from anchorproofs.search.tightness.asymptotics import Course
from anchorproofs.search.tightness.extrapolation import Tendency
from anchorproofs.search.tightness.limits import Ladder
from anchorproofs.search.tightness.profile import Peak, Profile
from anchorproofs.search.tightness.ratios import is_attained, ratio_of, ratio_range
from anchorproofs.verdicts.readings import Reading

# A ratio above this leaves no room worth speaking of. A limit is known less well.
_SHARP, _SHARP_IN_A_LIMIT = 0.999, 0.99
# A bound that is sharp elsewhere is listed by a limit only if the ratio there is below this.
_ROOMY = 0.8
# An enclosure that is wider than this share of itself supports no figure for the room.
_WIDEST = fmpq(1, 20)


@dataclass(frozen=True)
class Limit:
    """The ratio in one limit, for the worst case found at each step, under the `conditions`.

    `ratios` are certified, at the values `at` of the variable. `value` is extrapolated from them, and is None if they
    do not determine it. `rate` is the factor by which the ratio falls in a round, if it does so geometrically.
    """

    limit: str
    words: str
    value: float | None
    rate: float | None
    conditions: list[str]
    degenerate: tuple[str, ...]
    at: list[str]
    ratios: list[tuple[float, float]]
    witness: Witness | None

    @staticmethod
    def of(course: Course, degenerate: tuple[str, ...]) -> Limit:
        ladder, found = course.ladder, course.tendency
        witness = Witness.of(*course.seen[-1]) if course.seen else None
        words = _tendency_words(ladder, found) + " (extrapolated)" if found else "is not determined"
        words += f", in a degenerate case ({' and '.join(degenerate)})" * bool(degenerate and found and found.value)
        value = float(found.fraction or found.value) if found else None
        rate = found.rate if found and ladder.end == "∞" else None
        at = [f"{float(ladder.values[k]):.10g}" for k in course.rungs]
        return Limit(ladder.words, words, value, rate, ladder.conditions, degenerate, at, course.ratios, witness)

    @property
    def room(self) -> str | None:
        """The room that the limit may leave."""
        if self.value is None or self.value > _SHARP_IN_A_LIMIT:
            return None
        if not self.value:
            return f"{self._sentence}, so the rate may leave room, and at most that much"
        # The float of a fraction such as 1/3 is a hair off, which must not be rounded up.
        factor = rounded_up(Decimal(f"{1 / self.value:.12g}"), 3)
        return f"{self._sentence}, so the room there is a factor of at most {factor}"

    @property
    def _sentence(self) -> str:
        held = f" with {' and '.join(self.conditions)}" * bool(self.conditions)
        return f"as {self.limit}{held}, {limit_clause(self.value, self.words)}"

    def to_json(self) -> dict[str, Any]:
        found = {name: getattr(self, name) for name in ("limit", "words", "value", "rate", "conditions", "at")}
        case = self.witness and self.witness.to_json()
        return found | {"degenerate": list(self.degenerate), "ratios": list(map(list, self.ratios)), "case": case}

    def __str__(self) -> str:
        last = f"\n  certified: {ratio_words(*self.ratios[-1])} at {self.witness.setting}" if self.witness else ""
        return self._sentence + last


@dataclass(frozen=True)
class Tightness:
    """`kind` is `attained`, `limit` or `loose`, and `words` says so in full.

    If the witness is `degenerate`, that says why, and `apart` is the tightest case found that is not. `populations`
    holds those of the paper's six that the statement speaks of, each with the ends of its ratio.
    The bound leaves at most `room_at_most`, which is a factor or a gap in words, and exactly that if `is_proved`. Of a
    statement with several comparisons, `comparison` is the one that is described.
    """

    kind: str
    words: str
    ratio: float | None
    gap: Enclosure
    witness: Witness
    degenerate: tuple[str, ...] = ()
    apart: Tightness | None = None
    limits: tuple[Limit, ...] = ()
    populations: tuple[tuple[Witness, tuple[float, float]], ...] = ()
    # The places that the plots keep clear of.
    avoided: tuple[str, ...] = ()
    room_at_most: str | None = None
    is_proved: bool = False
    comparison: str | None = None

    @staticmethod
    def of(profile: Profile) -> Tightness:
        return replace(
            _at(profile.supremum, profile.is_proved),
            apart=_at(profile.apart) if profile.apart else None,
            limits=tuple(Limit.of(*limit) for limit in profile.limits),
            populations=tuple((Witness.of(*seen), ends) for seen in profile.named if (ends := ratio_range(seen[1]))),
            avoided=tuple(profile.avoided),
            comparison=profile.comparison,
        )

    @property
    def _is_reached(self) -> bool:
        return self.kind != "loose" or (self.ratio or 0) > _SHARP

    @property
    def room(self) -> tuple[str, str]:
        """Where the bound may leave room, `everywhere`, `in a limit`, `degenerate` or `sharp`, and that in words."""
        kind, findings = self._findings
        return kind, "; ".join(findings)

    @property
    def _findings(self) -> tuple[str, list[str]]:
        """The kind of room, and in words what was found of the supremum and of each limit that may leave more."""
        gains = [room for limit in self.limits if (room := limit.room)]
        earnest = self.apart if self.degenerate else self
        if not self._is_reached:
            kind, words = "everywhere", self._room_everywhere
            larger = (limit for limit in self.limits if (limit.value or 0) < 0.99 * (self.ratio or 0))
            gains = [room for limit in larger if (room := limit.room)]
        elif earnest and (earnest is self or earnest.kind != "loose"):
            kind = "in a limit" if any(one.value is not None and one.value < _ROOMY for one in self.limits) else "sharp"
            words = {"attained": f"sharp, {earnest.words}", "limit": f"seems sharp, {earnest.words}"}.get(
                earnest.kind, "sharp to within 0.1%"
            )
        else:
            kind = "in a limit" if gains else "degenerate"
            reached = {"attained": "attained", "limit": "seems to be approached"}.get(
                self.kind, "reached to within 0.1%"
            )
            words = f"{reached} in a degenerate case ({' and '.join(self.degenerate)})"
            if earnest and earnest.ratio:
                words += f", and elsewhere the greatest ratio is {_at_least(earnest.ratio, 4)}"
        return kind, [f"in {self.comparison}: " * bool(self.comparison) + words, *gains]

    @property
    def _room_everywhere(self) -> str:
        if not self.room_at_most:
            return "the enclosures are too wide to say whether there is room"
        if self.is_proved:
            return f"can be improved by {self.room_at_most}, and no more (proved)"
        return f"the room to improve is {self.room_at_most}"

    def to_json(self) -> dict[str, Any]:
        found = {"kind": self.kind, "words": self.words, "gap": self.gap.to_json()}
        if self.kind == "violated":
            return found
        apart = self.apart
        return found | {
            "room": dict(zip(("kind", "words"), self.room, strict=True)),
            "degenerate": list(self.degenerate),
            "apart": apart
            and {"tightness": apart.ratio, "kind": apart.kind, "words": apart.words, "case": apart.witness.to_json()},
            "limits": [limit.to_json() for limit in self.limits],
            "avoided": list(self.avoided),
            "proved": self.is_proved,
            "comparison": self.comparison,
            "populations": [{"ratio": list(ends), "case": one.to_json()} for one, ends in self.populations],
        }

    def rows(self, typical: float | None) -> list[tuple[str, str]]:
        """For a terminal."""
        rows = [("tightness", self._headline), ("tightest", str(self.witness))]
        rows += [("elsewhere", f"{self.apart._headline}\nat {self.apart.witness.setting}")] if self.apart else []
        rows += [("limits", "\n".join(map(str, self.limits)))] if self.limits else []
        medians = [f"{typical:.4g}, the median of the random cases"] if typical is not None else []
        named = [f"{ratio_words(*ends)} at {one.setting}" for one, ends in self.populations]
        rows += [("typical", "\n".join(medians + named))] if medians or named else []
        return [*rows, ("in short", "\n".join(self._findings[1]))]

    @property
    def _headline(self) -> str:
        if not self.ratio:
            return self.words
        if self.is_proved or self.gap.real == ZERO:
            return f"{self.ratio:.7g}: {self.words}"
        return f"{_at_least(self.ratio)}: {self.words}"


def limit_clause(value: float | None, words: str) -> str:
    """The `words` of a limit, with their subject."""
    return f"the {'limit of the ratio' if value is None else 'worst ratio found'} {words}"


def ratio_words(low: float, high: float) -> str:
    """An enclosure of a ratio: to the digits that its ends share, or else with its ends rounded outward."""
    if rounded_down(low, 4) == rounded_up(high, 4):
        return rounded_down(low, 4)
    shared = shared_digits(low, high, 4)
    return f"≈ {shared}" if shared else f"{rounded_down(low, 3)} to {rounded_up(high, 3)}"


def _at_least(ratio: float, digits: int = 7) -> str:
    """A ratio that was found, as a bound on the greatest. One that is near 1 gets the digits to show how near."""
    # The float 1 may stand for a ratio just below it.
    ratio = min(ratio, 1 - 1e-15)
    return f"at least {rounded_down(Decimal(str(ratio)), max(digits, _nines(ratio) + 2))}"


def _nines(ratio: float) -> int:
    return int(-math.log10(max(1 - ratio, 1e-16)))


def _at(peak: Peak, is_proved: bool = False) -> Tightness:
    reading, room = peak.reading, None
    if is_attained(reading) and not peak.limit:
        kind, words = "attained", "attained" if reading.gap == ZERO else "attained, to nine digits"
    elif peak.limit:
        kind, words = "limit", f"approached as {peak.limit} (extrapolated)"
    elif reading.gap.low <= 0:
        kind, words = "loose", "perhaps attained: the enclosures of the two sides overlap"
    elif is_proved and (ratio := ratio_of(reading)):
        room = f"a factor of {1 / ratio.low}"
        kind, words = "loose", f"loose by {room} (proved)"
    else:
        room = _room_at(reading)
        kind, words = "loose", f"loose by {room}" if room else "the enclosures are too wide to say how loose"
    words += f", in a degenerate case: {' and '.join(peak.degenerate)}" * bool(peak.degenerate)
    gap, witness = Enclosure(reading.gap), Witness.of(peak.case, reading)
    return Tightness(kind, words, reading.ratio, gap, witness, peak.degenerate, room_at_most=room, is_proved=is_proved)


def _room_at(reading: Reading) -> str | None:
    """The most room that a case leaves: a factor, or a gap if its sides have no ratio. A wide enclosure gives none."""

    def is_narrow(value: Real) -> bool:
        return value.width <= _WIDEST * value.high

    if (ratio := ratio_of(reading)) is None or ratio.high == 0:
        return f"a gap of at most {rounded_up(reading.gap.high, 3)}" if is_narrow(reading.gap) else None
    digits = _nines(to_float(ratio.low)) + 3
    return f"a factor of at most {rounded_up(1 / ratio.low, digits)}" if is_narrow(ratio) else None


def _tendency_words(ladder: Ladder, found: Tendency) -> str:
    if found.value:
        digits = min(max(int(math.log10(found.value / max(found.error, 1e-9))) + 1, 2), 4)
        return f"tends to {'at least ' * found.is_lower_bound}{found.fraction or f'about {found.value:.{digits}g}'}"
    name = ladder.variable
    if found.power:
        small = {"∞": f"1/{name}", "0": f"1/log(1/{name})"}.get(ladder.end, f"{ladder.end} - {name}")
        return f"tends to 0 like {small if abs(found.power - 1) < 0.1 else f'({small})^{found.power:.2g}'}"
    if found.rate and ladder.end == "∞":
        return (
            f"tends to 0 by a factor of about {found.rate:.{max(2, 1 - int(math.log10(1 - found.rate)) + 1)}g} a round"
        )
    return f"tends to 0 like {name}^{-math.log10(found.rate):.2g}" if found.rate and ladder.end == "0" else "tends to 0"
