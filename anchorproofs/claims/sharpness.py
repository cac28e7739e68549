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

from anchorproofs.claims.symbols import in_symbols
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Row, json_of
from anchorproofs.evaluation.enclosure import Enclosure, rounded_down, rounded_up, shared_digits
from anchorproofs.numbers.real import ZERO, Real, to_float
from anchorproofs.search.tightness.asymptotics import RatioSequence
from anchorproofs.search.tightness.limits import Approach, Tendency
from anchorproofs.search.tightness.profile import Peak, Profile
from anchorproofs.search.tightness.ratios import is_attained, ratio_of, ratio_range
from anchorproofs.verdicts.readings import Reading

# A ratio above this leaves no room worth speaking of. A limit is known less well.
SHARP, SHARP_IN_A_LIMIT = 0.999, 0.99
# A bound that is sharp elsewhere is listed by a limit only if the ratio there is below this.
_ROOMY = 0.8
# An enclosure that is wider than this share of itself supports no figure for the room.
_WIDEST = fmpq(1, 20)
# How a supremum of each kind is reached, where that is only in a degenerate case.
_REACHED = {"attained": "attained", "limit": "seems to be approached", "loose": "reached to within 0.1%"}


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
    def of(sequence: RatioSequence, degenerate: tuple[str, ...]) -> Limit:
        approach, tendency = sequence.approach, sequence.tendency
        witness = Witness.of(*sequence.measurements[-1]) if sequence.measurements else None
        words, value, rate = "is not determined", None, None
        if tendency:
            words, value = (
                f"{_tendency_words(approach, tendency)} (extrapolated)",
                float(tendency.fraction or tendency.value),
            )
            if degenerate and tendency.value:
                words += f", in a degenerate case ({' and '.join(degenerate)})"
            if approach.end == "∞":
                rate = tendency.rate
        at = [f"{float(approach.values[k]):.10g}" for k in sequence.steps]
        return Limit(approach.words, words, value, rate, approach.conditions, degenerate, at, sequence.ratios, witness)

    @property
    def room(self) -> str | None:
        """The room that the limit may leave."""
        if self.value is None or self.value > SHARP_IN_A_LIMIT:
            return None
        if not self.value:
            return "the rate may leave room, and at most that much"
        # The float of a fraction such as 1/3 is a hair off, which must not be rounded up.
        return f"the room there is a factor of at most {rounded_up(Decimal(f'{1 / self.value:.12g}'), 3)}"

    @property
    def approach(self) -> str:
        return f"as {self.limit}" + (f" with {' and '.join(self.conditions)}" if self.conditions else "")

    def to_json(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("limit", "words", "value", "rate", "conditions", "at")}
        ratios = list(map(list, self.ratios))
        return fields | {"degenerate": list(self.degenerate), "ratios": ratios, "case": json_of(self.witness)}

    def __str__(self) -> str:
        """The limit, and under it one fact on each line."""
        facts = [self.approach, limit_clause(self.value, without_degeneracy(self.words)), self.room]
        if self.degenerate and self.value:
            facts.append(f"the case is degenerate: {' and '.join(self.degenerate)}")
        if self.witness:
            facts.append(f"certified: {ratio_words(*self.ratios[-1])} at {self.witness.setting}")
        return in_symbols("\n  ".join(filter(None, facts)))


@dataclass(frozen=True)
class Tightness:
    """How tight a bound is. `kind` is `attained`, `limit` or `loose`, and `words` says so in full.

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
        named = ((Witness.of(case, reading), ratio_range(reading)) for case, reading in profile.named)
        return replace(
            _at(profile.supremum, profile.is_proved),
            apart=_at(profile.apart) if profile.apart else None,
            limits=tuple(Limit.of(*limit) for limit in profile.limits),
            populations=tuple((witness, ends) for witness, ends in named if ends),
            avoided=tuple(profile.avoided),
            comparison=profile.comparison,
        )

    @property
    def room(self) -> tuple[str, str]:
        """Where the bound may leave room, `everywhere`, `in a limit`, `degenerate` or `sharp`, and that in words."""
        limits = [limit for limit in self.limits if limit.room]
        earnest = self.apart if self.degenerate else self
        if self.kind == "loose" and (self.ratio or 0) <= SHARP:
            kind, words = "everywhere", self._room_everywhere
            limits = [limit for limit in limits if (limit.value or 0) < 0.99 * (self.ratio or 0)]
        elif earnest and (earnest is self or earnest.kind != "loose"):
            kind = "in a limit" if any((limit.value or 0) < _ROOMY for limit in limits) else "sharp"
            words = earnest._sharp_words
        else:
            kind = "in a limit" if limits else "degenerate"
            words = f"{_REACHED[self.kind]} in a degenerate case ({' and '.join(self.degenerate)})"
            if earnest and earnest.ratio:
                words += f", and elsewhere the greatest ratio is {_at_least(earnest.ratio, 4)}"
        if self.comparison:
            words = f"in {self.comparison}: {words}"
        rooms = (f"{limit.approach}, {limit_clause(limit.value, limit.words)}, so {limit.room}" for limit in limits)
        return kind, "; ".join([words, *rooms])

    @property
    def _sharp_words(self) -> str:
        if self.kind == "attained":
            return f"sharp, {self.words}"
        return f"seems sharp, {self.words}" if self.kind == "limit" else "sharp to within 0.1%"

    @property
    def _room_everywhere(self) -> str:
        if not self.room_at_most:
            return "the enclosures are too wide to say whether there is room"
        if self.is_proved:
            return f"can be improved by {self.room_at_most}, and no more (proved)"
        return f"the room to improve is {self.room_at_most}"

    def to_json(self) -> dict[str, Any]:
        fields = {"kind": self.kind, "words": self.words, "gap": self.gap.to_json()}
        if self.kind == "violated":
            return fields
        return fields | {
            "room": dict(zip(("kind", "words"), self.room, strict=True)),
            "degenerate": list(self.degenerate),
            "apart": self.apart._brief_json() if self.apart else None,
            "limits": [limit.to_json() for limit in self.limits],
            "avoided": list(self.avoided),
            "proved": self.is_proved,
            "comparison": self.comparison,
            "populations": [{"ratio": list(ends), "case": witness.to_json()} for witness, ends in self.populations],
        }

    def _brief_json(self) -> dict[str, Any]:
        return {"tightness": self.ratio, "kind": self.kind, "words": self.words, "case": self.witness.to_json()}

    def rows(self, typical: float | None) -> list[Row]:
        """The rows for a terminal, with the `typical` ratio of the random cases."""
        ratios = [] if typical is None else [f"{typical:.4g}, the median of the random cases"]
        ratios += [f"{ratio_words(*ends)} at {witness.setting}" for witness, ends in self.populations]
        elsewhere = f"{self.apart._headline}\nat {self.apart.witness.setting}" if self.apart else None
        rows = [
            ("describes", self.comparison),
            ("tightness", self._headline),
            ("degenerate", "\n".join(self.degenerate)),
            ("tightest", str(self.witness)),
            ("elsewhere", elsewhere),
            ("limits", "\n".join(map(str, self.limits))),
            ("typical", "\n".join(ratios)),
        ]
        return [(label, in_symbols(text)) for label, text in rows if text]

    @property
    def _headline(self) -> str:
        words = without_degeneracy(self.words) + " in a degenerate case" * bool(self.degenerate)
        if not self.ratio:
            return words
        if self.is_proved or self.gap.real == ZERO:
            return f"{self.ratio:.7g}: {words}"
        return f"{_at_least(self.ratio)}: {words}"


def without_degeneracy(words: str) -> str:
    """The `words` of a supremum or a limit, without the clause that calls its case degenerate."""
    return words.partition(", in a degenerate case")[0]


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
    """The tightness at one case, or in the limit that it stands for."""
    reading, room = peak.reading, None
    ratio = ratio_of(reading) if is_proved else None
    if is_attained(reading) and not peak.limit:
        kind, words = "attained", "attained" if reading.gap == ZERO else "attained, to nine digits"
    elif peak.limit:
        kind, words = "limit", f"approached as {peak.limit} (extrapolated)"
    elif reading.gap.low <= 0:
        kind, words = "loose", "perhaps attained: the enclosures of the two sides overlap"
    elif ratio:
        room = f"a factor of {1 / ratio.low}"
        kind, words = "loose", f"loose by {room} (proved)"
    else:
        room = _room_at(reading)
        kind, words = "loose", f"loose by {room}" if room else "the enclosures are too wide to say how loose"
    if peak.degenerate:
        words += f", in a degenerate case: {' and '.join(peak.degenerate)}"
    gap, witness = Enclosure(reading.gap), Witness.of(peak.case, reading)
    return Tightness(kind, words, reading.ratio, gap, witness, peak.degenerate, room_at_most=room, is_proved=is_proved)


def _room_at(reading: Reading) -> str | None:
    """The most room that a case leaves: a factor, or a gap if its sides have no ratio. A wide enclosure gives none."""

    def is_narrow(value: Real) -> bool:
        return value.width <= _WIDEST * value.high

    ratio = ratio_of(reading)
    if ratio is None or ratio.high == 0:
        return f"a gap of at most {rounded_up(reading.gap.high, 3)}" if is_narrow(reading.gap) else None
    digits = _nines(to_float(ratio.low)) + 3
    return f"a factor of at most {rounded_up(1 / ratio.low, digits)}" if is_narrow(ratio) else None


def _tendency_words(approach: Approach, tendency: Tendency) -> str:
    name, power, rate = approach.variable, tendency.power, tendency.rate
    if tendency.value:
        digits = min(max(int(math.log10(tendency.value / max(tendency.error, 1e-9))) + 1, 2), 4)
        value = tendency.fraction or f"about {tendency.value:.{digits}g}"
        return f"tends to at least {value}" if tendency.is_lower_bound else f"tends to {value}"
    if power:
        small = {"∞": f"1/{name}", "0": f"1/log(1/{name})"}.get(approach.end, f"{approach.end} - {name}")
        return f"tends to 0 like {small}" if abs(power - 1) < 0.1 else f"tends to 0 like ({small})^{power:.2g}"
    if rate and approach.end == "∞":
        digits = max(2, 2 - int(math.log10(1 - rate)))
        return f"tends to 0 by a factor of about {rate:.{digits}g} a round"
    return f"tends to 0 like {name}^{-math.log10(rate):.2g}" if rate and approach.end == "0" else "tends to 0"
