"""How tight a bound is and where it can be improved, as values, as JSON and in words."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from anchorproofs.claims.witnesses import Witness
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.numbers.real import ZERO
from anchorproofs.search.asymptotics import Course
from anchorproofs.search.extrapolation import Tendency
from anchorproofs.search.gauge import is_attained, ratio_range
from anchorproofs.search.ladders import Ladder
from anchorproofs.search.profile import Peak, Profile

# A ratio above this leaves no room worth speaking of. A limit is known less well.
_SHARP, _SHARP_IN_A_LIMIT = 0.999, 0.99
# A bound that is sharp elsewhere is listed by a limit only if the ratio there is below this.
_ROOMY = 0.8
_NEAR = 0.9


@dataclass(frozen=True)
class Limit:
    """The ratio in one limit, for the worst case found under the `conditions`.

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
        words = _tendency_words(ladder, found) if found else "is not determined"
        words += f", in a degenerate case ({' and '.join(degenerate)})" * bool(degenerate and found and found.value)
        value = float(found.fraction or found.value) if found else None
        rate = found.rate if found and ladder.end == "∞" else None
        at = [f"{float(ladder.values[k]):.10g}" for k in course.rungs]
        return Limit(ladder.words, words, value, rate, ladder.conditions, degenerate, at, course.ratios, witness)

    @property
    def room(self) -> str | None:
        """What the limit says can be improved."""
        if self.value is None or self.value > _SHARP_IN_A_LIMIT:
            return None
        gain = f"room for a factor of {1 / self.value:.3g}" if self.value else "the rate can be improved"
        return f"{self._sentence}: {gain}"

    @property
    def _sentence(self) -> str:
        held = f" with {' and '.join(self.conditions)}" * bool(self.conditions)
        return f"as {self.limit}{held}, the ratio {self.words}"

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

    @staticmethod
    def of(profile: Profile) -> Tightness:
        return replace(
            _at(profile.supremum),
            apart=_at(profile.apart) if profile.apart else None,
            limits=tuple(Limit.of(*limit) for limit in profile.limits),
            populations=tuple((Witness.of(*seen), ends) for seen in profile.named if (ends := ratio_range(seen[1]))),
            avoided=tuple(profile.avoided),
        )

    @property
    def _is_reached(self) -> bool:
        return self.kind != "loose" or (self.ratio or 0) > _SHARP

    @property
    def room(self) -> tuple[str, str]:
        """Where the bound can be improved, `everywhere`, `in a limit`, `degenerate` or `sharp`, and that in words."""
        gains = [room for limit in self.limits if (room := limit.room)]
        earnest = self.apart if self.degenerate else self
        if not self._is_reached:
            gain = f"by a factor of {1 / self.ratio:.3g}" if self.ratio else f"by {float(self.gap.low):.3g}"
            # So near to 1, the search may have missed a limit in which the bound is reached.
            is_near = (self.ratio or 0) > _NEAR
            kind, words = "everywhere", f"can be improved {gain}" + " at the most, if at all" * is_near
            larger = (limit for limit in self.limits if (limit.value or 0) < 0.99 * (self.ratio or 0))
            gains = [room for limit in larger if (room := limit.room)]
        elif earnest and (earnest is self or earnest.kind != "loose"):
            kind = "in a limit" if any(one.value is not None and one.value < _ROOMY for one in self.limits) else "sharp"
            words = f"sharp, {earnest.words}" if earnest.kind != "loose" else "sharp to within 0.1%"
        else:
            kind = "in a limit" if gains else "degenerate"
            words = f"sharp only in a degenerate case ({' and '.join(self.degenerate)})"
            words += _elsewhere(earnest.ratio) if earnest and earnest.ratio else ""
        return kind, "; ".join([words, *gains])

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
        return [*rows, ("in short", self.room[1])]

    @property
    def _headline(self) -> str:
        return self.words if self.ratio is None else f"{self.ratio:.7g}: {self.words}"


def ratio_words(low: float, high: float) -> str:
    """To the digits that the ends nearly share."""
    digits = next((k for k in (4, 3, 2) if high - low <= high * 10.0 ** (1 - k) / 4), None)
    return f"{(low + high) / 2:.{digits}g}" if digits else f"{low:.2g} to {high:.2g}"


def _elsewhere(ratio: float) -> str:
    """A case just short of degenerate may come very near, and its ratio must not be rounded to 1."""
    if ratio > _SHARP:
        return f", though elsewhere a ratio of {ratio:.{_digits_below_one(ratio) - 1}g} was found"
    return f", and elsewhere found to reach {ratio:.4g}"


def _digits_below_one(ratio: float) -> int:
    return len(f"{1 / max(1 - ratio, 1e-16):.0f}") + 2


def _at(peak: Peak) -> Tightness:
    reading, ratio = peak.reading, peak.reading.ratio
    if is_attained(reading) and not peak.limit:
        kind, words = "attained", "attained" if reading.gap == ZERO else "attained, to nine digits"
    elif peak.limit:
        kind, words = "limit", f"approached as {peak.limit}"
    elif ratio and reading.score > -1:
        digits = 3 if ratio < 0.99 else _digits_below_one(ratio)
        kind, words = "loose", f"loose by a factor of {'at most ' * (ratio >= 0.99)}{1 / ratio:.{digits}g}"
    else:
        kind, words = "loose", f"loose: the smallest gap found is {abs(float(reading.gap)):.3g}"
    words += f", in a degenerate case: {' and '.join(peak.degenerate)}" * bool(peak.degenerate)
    return Tightness(kind, words, ratio, Enclosure(reading.gap), Witness.of(peak.case, reading), peak.degenerate)


def _tendency_words(ladder: Ladder, found: Tendency) -> str:
    if found.value:
        digits = min(max(int(math.log10(found.value / max(found.error, 1e-9))) + 1, 2), 4)
        return f"tends to {found.fraction or f'about {found.value:.{digits}g}'}"
    name = ladder.variable
    if found.power:
        small = {"∞": f"1/{name}", "0": f"1/log(1/{name})"}.get(ladder.end, f"{ladder.end} - {name}")
        return f"tends to 0 like {small if abs(found.power - 1) < 0.1 else f'({small})^{found.power:.2g}'}"
    if found.rate and ladder.end == "∞":
        return f"tends to 0 by a factor of {found.rate:.{max(2, 1 - int(math.log10(1 - found.rate)) + 1)}g} a round"
    return f"tends to 0 like {name}^{-math.log10(found.rate):.2g}" if found.rate and ladder.end == "0" else "tends to 0"
