"""What every form of the report says of the room in a bound. Older files have only its supremum."""

from collections.abc import Iterator
from dataclasses import dataclass

from anchorproofs.claims.sharpness import limit_clause, ratio_words
from anchorproofs.report import summary
from anchorproofs.report.summary import Entry

HEADING = "How much room each bound may leave"
CAVEAT = (
    "Each ratio is certified in a case that was found, so a bound leaves at most the room given here, and may leave "
    "none. Room is a fact only where it is marked as proved. Each limit is extrapolated from certified ratios."
)
_GROUPS = {
    "everywhere": "No tight case was found",
    "in a limit": "Reached somewhere, and perhaps loose in a limit",
    "degenerate": "Reached in a degenerate case, and perhaps nowhere else",
    "sharp": "Sharp: reached to within 0.1%, or in a limit that is extrapolated",
}


@dataclass(frozen=True)
class Room:
    """`name` is that of one part, or of the claim if `words` hold for all its bounds."""

    claim: Entry
    name: str
    words: str


def findings(claims: list[Entry]) -> list[tuple[str, list[Room]]]:
    """The bounds by the room that they may leave. The sharp ones are only named."""
    groups: dict[str, list[Room]] = {kind: [] for kind in _GROUPS}
    for claim in claims:
        bounds = ((k, part["bound"]) for k, part in enumerate(claim["parts"]) if part["verdict"] in ("proved", "holds"))
        rooms = [(k, bound["room"]) for k, bound in bounds if bound and "room" in bound]
        if {room["kind"] for _, room in rooms} == {"sharp"}:
            groups["sharp"].append(Room(claim, claim["name"], ""))
            continue
        for index, room in rooms:
            words = "" if room["kind"] == "sharp" else room["words"]
            groups[room["kind"]].append(Room(claim, summary.part_name(claim, index), words))
    return [(_GROUPS[kind], members) for kind, members in groups.items() if members]


def facts(part: Entry) -> Iterator[tuple[str, str, str]]:
    """Beside the supremum: a label, what was found, and the case or the figures behind it."""
    bound = part["bound"] or {}
    if apart := bound.get("apart"):
        found = ", ".join(filter(None, [summary.ratio(apart["tightness"]), apart["words"]]))
        yield "Not degenerate", found, f"at {summary.setting(apart['case'])}"
    for limit in bound.get("limits", ()):
        held = f"with {' and '.join(limit['conditions'])}, " * bool(limit["conditions"])
        yield f"As {limit['limit']}", held + limit_clause(limit["value"], limit["words"]), _certified(limit)
    if part.get("typical") is not None:
        yield "Typical", summary.typical(part), "the median over the random cases"
    if named := bound.get("populations"):
        settings = [summary.setting(one["case"] | {"population": None}) * bool(one["case"]["values"]) for one in named]
        is_shared = len(set(settings)) == 1
        ratios = (
            f"{one['case']['population']}{f' at {setting}' * (not is_shared)}: {ratio_words(*one['ratio'])}"
            for one, setting in zip(named, settings, strict=True)
        )
        yield "The paper's populations", "; ".join(ratios), f"at {settings[0]}" if is_shared and settings[0] else ""


def _certified(limit: Entry) -> str:
    if not limit["case"]:
        return "the enclosures were too wide on the way"
    name = limit["limit"].partition(" ")[0]
    ratios = ", ".join(ratio_words(*ends) for ends in limit["ratios"][-4:])
    values = {key: value for key, value in limit["case"]["values"].items() if key != name}
    others = limit["case"] | {"values": values}
    where = f"; the last for {summary.setting(others)}" if values or others["population"] else ""
    return f"certified: {ratios} at {name} = {', '.join(limit['at'][-4:])}{where}"
