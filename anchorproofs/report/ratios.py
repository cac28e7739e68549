"""What was found of one bound's ratio: the cells of its row in the table, and the facts under its claim."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from anchorproofs.claims.sharpness import SHARP, SHARP_IN_A_LIMIT, limit_clause, ratio_words, without_degeneracy
from anchorproofs.claims.symbols import in_symbols
from anchorproofs.evaluation.enclosure import rounded_down
from anchorproofs.report import summary
from anchorproofs.report.summary import Entry, setting


class Fact(NamedTuple):
    """One fact about a bound. Its `note` says where it was found, or what stands behind it."""

    label: str
    text: str
    note: str = ""

    @property
    def words(self) -> str:
        return f"{self.text} ({self.note})" if self.note else self.text


# The columns of the table, each with the gloss under its heading and its meaning.
COLUMNS = (
    Fact("Best ratio", "The greatest found outside degenerate cases. The worst case is at least this.", "at least"),
    Fact("Typical", "The median over random cases.", "median"),
    Fact("Limit", "The lowest value that the worst ratio found seems to tend to. It is extrapolated.", "extrapolated"),
    Fact("Equality", "Whether a case with equal sides was found, or seems to be approached.", "found?"),
    Fact("Degenerate", "The ratio in a degenerate case, such as t = 0. A tie there is not sharpness.", "not sharpness"),
)


class Ratios:
    """The ratios of a part's smaller side to its larger. Each is None if it was not found.

    `best` leaves out degenerate cases, and `degenerate` is the greatest among those if that is greater still.
    """

    def __init__(self, part: Entry) -> None:
        self._part, self._bound = part, part["bound"] or {}
        self._reasons = in_symbols(" and ".join(self._bound.get("degenerate", ())))
        self._earnest = (
            (self._bound.get("apart") or {}) if self._reasons else self._bound | {"tightness": part["tightness"]}
        )
        self.best: float | None = self._earnest.get("tightness")
        self.degenerate: float | None = part["tightness"] if self._reasons and (self.best or 0) <= SHARP else None
        self.typical: float | None = part.get("typical")
        # A tie in a degenerate case is no sharpness in a limit either.
        limits = self._bound.get("limits", ())
        limits = [
            limit for limit in limits if not (limit.get("degenerate") and (limit["value"] or 0) > SHARP_IN_A_LIMIT)
        ]
        self._lowest = min(limits, key=lambda limit: (limit["value"] is None, limit["value"]), default=None)
        self.limit: float | None = self._lowest["value"] if self._lowest else None
        typical = "" if self.typical is None else f"{self.typical:.3g}"
        degenerate = _four_digits(self.degenerate), self._reasons if self.degenerate else ""
        texts = [(_four_digits(self.best), ""), (typical, ""), self._limit_cell, (self._equality, ""), degenerate]
        self.cells = [Fact(column.label, *text) for column, text in zip(COLUMNS, texts, strict=True)]

    @property
    def sharpness(self) -> tuple[float, ...]:
        """A key that puts the loosest bound first, and one with no ratio last."""
        ratios = float(self.cells[0].text or 2), self.limit, self.typical
        return tuple(1 if ratio is None else ratio for ratio in ratios)

    @property
    def in_words(self) -> str:
        if self.degenerate:
            return f"reaches {self.cells[-1].text} in a degenerate case"
        return in_symbols(self._earnest.get("words") or self._bound["words"])

    @property
    def proved_room(self) -> str | None:
        """The factor by which the bound is proved to be loose."""
        room = re.search(r"a factor of \S+", self._bound["words"]) if self._bound.get("proved") else None
        return room[0] if room else None

    @property
    def _equality(self) -> str:
        kind = self._earnest.get("kind")
        if kind in ("attained", "limit", "violated"):
            return {"attained": "attained", "limit": "approached", "violated": ""}[kind]
        if (self.best or 0) > SHARP:
            return "within 0.1%"
        if self._reasons and (self._bound["kind"] != "loose" or (self.degenerate or 0) > SHARP):
            return "degenerate only"
        return "perhaps" if self._bound.get("words", "").startswith("perhaps") else "no"

    @property
    def _limit_cell(self) -> tuple[str, str]:
        if not self._lowest:
            return "", ""
        stated = re.match(r"tends to (about |at least )*([\d./e+-]+)", self._lowest["words"])
        text = "unknown" if self.limit is None else f"≈ {self.limit:.3g}"
        if stated:
            text = ("≥ " if "at least" in stated[0] else "≈ " if stated[1] else "") + stated[2]
        return text, _approach(self._lowest)

    @property
    def facts(self) -> Iterator[Fact]:
        """All that was found. An older file has only the first two."""
        bound = self._bound
        if not bound:
            return
        words = in_symbols(without_degeneracy(bound["words"]))
        yield Fact("Greatest ratio found", summary.ratio(self._part["tightness"]) or "none", words)
        yield Fact("Gap there", summary.side(bound["gap"]), in_symbols(bound.get("comparison") or ""))
        if self._reasons:
            yield Fact("Degenerate", self._reasons)
        if apart := bound.get("apart"):
            place = setting(apart["case"]["population"], apart["case"]["values"])
            yield Fact("Elsewhere", summary.ratio(apart["tightness"]) or "no ratio", in_symbols(apart["words"]))
            yield Fact("Found at", place)
        yield from map(_in_the_limit, bound.get("limits", ()))
        if self.typical is not None:
            yield self.cells[1]._replace(note="the median over the random cases")
        if populations := bound.get("populations"):
            yield _in_the_papers_populations(populations)


def _four_digits(ratio: float | None) -> str:
    """A ratio that was found, rounded down. One above 1 keeps the digits that show it."""
    if ratio is None or ratio > 1:
        return summary.ratio(ratio)
    return rounded_down(Decimal(str(ratio)), 4)


def _approach(limit: Entry) -> str:
    """The limit and its conditions. No line breaks inside one of them."""
    words = in_symbols(" with ".join(filter(None, [limit["limit"], " and ".join(limit["conditions"])])))
    return re.sub(" ([→≤=]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", words)


def _in_the_limit(limit: Entry) -> Fact:
    label, words = f"As {_approach(limit)}", in_symbols(limit_clause(limit["value"], limit["words"]))
    if not limit["case"]:
        return Fact(label, words, "the enclosures were too wide on the way")
    variable, population = limit["limit"].partition(" ")[0], limit["case"]["population"]
    ratios = ", ".join(ratio_words(*ends) for ends in limit["ratios"][-4:])
    evidence = f"certified: {ratios} at {variable} = {', '.join(limit['at'][-4:])}"
    other_values = {name: value for name, value in limit["case"]["values"].items() if name != variable}
    if population or other_values:
        evidence += f"; the last for {setting(population, other_values)}"
    return Fact(label, words, in_symbols(evidence))


def _in_the_papers_populations(populations: list[Entry]) -> Fact:
    """The ratio for each population. Values that all of them share are given once."""
    cases = [population["case"] for population in populations]
    places = [f"at {setting(None, case['values'])}" if case["values"] else "" for case in cases]
    is_shared = len(set(places)) == 1
    ratios = []
    for population, case, place in zip(populations, cases, places, strict=True):
        name = case["population"] if is_shared else f"{case['population']} {place}"
        ratios.append(f"{name}: {ratio_words(*population['ratio'])}")
    return Fact("The paper's populations", "; ".join(ratios), places[0] if is_shared else "")
