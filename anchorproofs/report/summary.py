"""What every form of the report says, read from the JSON that all of them are made from."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from anchorproofs.claims.mutants import MODELS
from anchorproofs.claims.outline import ProofStep
from anchorproofs.claims.witnesses import with_powers
from anchorproofs.evaluation.enclosure import rounded_down, rounded_up, shared_digits
from anchorproofs.language.reading.population_text import family_named
from anchorproofs.report.paper_formulas import FORMULAS

FORMAT = 1
BAD_INPUT, CRASHED = 2, 4
Entry = dict[str, Any]
Report = dict[str, Any]
VERDICTS = ("proved", "holds", "refuted", "undecided", "error")
DERIVATIONS = (
    "SymPy derived each formula in this run from the update rule, and it was then compared with the paper's. "
    "It agrees only if the comparison is proved for every value, and disagrees only if a case refutes it."
)
_LONGEST = 160
_FAMILY_WORDS = {
    "any": "every population",
    "mixed": "every joint law of bliss point and strength",
    "independent": "every population whose strengths are independent of its bliss points",
}


def exit_status(report: Report) -> int:
    """A claim that did not finish outweighs a refuted one, and that an undecided one."""
    statuses = {claim["exit_status"] for claim in report["claims"]}
    return next((status for status in (CRASHED, BAD_INPUT, 1, 3) if status in statuses), 0)


def is_finished(report: Report) -> bool:
    return all(claim["verdict"] != "error" for claim in report["claims"])


def sections(report: Report) -> list[tuple[str, list[Entry]]]:
    found: dict[str, list[Entry]] = {"The claims": [], "Beyond the paper": [], "Per-person anchoring": []}
    for claim in report["claims"]:
        found[list(found)[2 if claim.get("own_strengths") else claim["beyond"]]].append(claim)
    return [section for section in found.items() if section[1]]


def provenance(report: Report) -> str:
    """The libraries' versions stay in report.json, so that the same results give the same page on every machine."""
    run = f"Seed {report['seed']}, up to {report['cases']} random cases a part"
    return f"{run}, by anchorproofs {report['versions']['anchorproofs']}. report.json names the libraries' versions."


def source_words(population: str) -> str:
    if not family_named(population):
        return shortened(population)
    return _FAMILY_WORDS.get(population, f"every {population} population")


def conditions(part: Entry) -> list[str]:
    return [*part["assume"], *(f"{name} = {value}" for name, value in part["values"].items())]


def ranges(part: Entry) -> str:
    """Those of the variables that are not fixed. Older files have none."""
    return ", ".join(f"{name} in {text}" for name, text in part.get("ranges", {}).items() if name not in part["values"])


def verdict_words(claim: Entry) -> str:
    if claim["expect"] == "refuted" and claim["verdict"] != "error":
        return "refuted, as expected" if claim["verdict"] == "refuted" else f"{claim['verdict']}, not refuted"
    failed = [step["verdict"] for step in claim["steps"] if step["verdict"] in ("refuted", "undecided")]
    is_broken = any(part.get("proof_fault") for part in claim["parts"]) and claim["verdict"] in ("proved", "holds")
    proof = f", a step {failed[0]}" if failed else ", a gap in its proof" * is_broken
    derived = sorted({one["verdict"] for one in claim.get("derivations", ())} - {"agrees"})
    return str(claim["verdict"]) + proof + (f", a derivation {derived[0]}" if derived else "")


def derivations(claims: list[Entry]) -> list[tuple[str, list[tuple[Entry, Entry]]]]:
    """By topic, each with its claim. Older files have none."""
    found: dict[str, list[tuple[Entry, Entry]]] = {topic: [] for topic in FORMULAS}
    for claim in claims:
        for one in claim.get("derivations", ()):
            found.setdefault(one["topic"], []).append((claim, one))
    return [topic for topic in found.items() if topic[1]]


def agreement_words(derivation: Entry) -> str:
    if case := derivation["counterexample"]:
        return f"at {setting(case)}: derived {side(case['lhs'])}, the paper's {side(case['rhs'])}"
    if derivation["verdict"] != "agrees":
        return str(derivation["reason"])
    relation = "equal to the paper's" if derivation["relation"] == "=" else "at most the paper's bound"
    return f"proved {relation}, by {derivation['reason']}"


def part_name(claim: Entry, index: int) -> str:
    """With the claim's name, which alone will do if it has one part."""
    own = claim["parts"][index]["name"] or f"part {index + 1}"
    return f"{claim['name']}, {own}" if len(claim["parts"]) > 1 else str(claim["name"])


def outline(part: Entry) -> list[tuple[str, str]]:
    """Each step of the part's proof, with its reason. Older files have none."""
    return [(step["statement"], ProofStep(**step).reason) for step in part.get("outline", ())]


def tally(claims: list[Entry]) -> str:
    verdicts = [verdict_words(claim) for claim in claims]
    ordered = sorted(set(verdicts), key=lambda words: (VERDICTS.index(words.partition(",")[0]), words))
    counted = [f"{verdicts.count(words)} {words}" for words in ordered]
    listed = "; ".join(text if text.startswith("1 ") else text.replace("holds", "hold") for text in counted)
    return f"{len(claims)} claim{'s' * (len(claims) != 1)}: {listed}"


def loosest(claim: Entry) -> Entry | None:
    """The part that may have the most room: a claim is known to be only as tight as that."""
    bounds = [part for part in claim["parts"] if part["tightness"] is not None]
    if claim["verdict"] == "refuted":
        return max(bounds, key=lambda part: part["tightness"], default=None)

    def order(part: Entry) -> tuple[bool, float, float]:
        bound = part["bound"]
        apart = (bound.get("apart") or {}).get("tightness") or (0 if bound.get("degenerate") else part["tightness"])
        return bound["kind"] != "loose", round(part["tightness"], 3), apart

    return min(bounds, key=order, default=None)


def bound_words(part: Entry) -> str:
    if not (bound := part["bound"]):
        return "an identity" if part["identity"] else part["reason"] or ""
    if not (apart := bound.get("apart")):
        return str(bound["words"])
    is_loose = apart["kind"] == "loose" and apart["tightness"]
    elsewhere = f"at least {ratio(apart['tightness'])}" if is_loose else apart["words"]
    return f"{bound['words']}; elsewhere {elsewhere}"


def claim_words(claim: Entry) -> str:
    part = loosest(claim) or next(iter(claim["parts"]), None)
    return str(claim["error"] or (bound_words(part) if part else ""))


def ratio(value: float | None) -> str:
    """A ratio that was found is a lower bound on the greatest, so it is rounded down."""
    return "" if value is None else rounded_down(Decimal(str(value)), 7 if abs(value - 1) < 1e-3 else 4)


def typical(part: Entry | None) -> str:
    """Older files have none."""
    return "" if not part or part.get("typical") is None else f"{part['typical']:.3g}"


def setting(case: Entry) -> str:
    items = [case["population"], *(f"{name} = {with_powers(value)}" for name, value in case["values"].items())]
    return ", ".join(shortened(item) for item in items if item) or "the only case"


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def side(enclosure: Entry) -> str:
    """An enclosure in a few characters: exactly, to the digits that its ends share, or rounded outward."""
    if enclosure["exact"] and len(enclosure["exact"]) <= 24:
        return str(enclosure["exact"])
    low, high = Decimal(enclosure["low"]), Decimal(enclosure["high"])
    shared = shared_digits(low, high, 12)
    return f"≈ {shared}" if shared else f"between {rounded_down(low, 4)} and {rounded_up(high, 4)}"


def counts(part: Entry) -> str:
    return ", ".join(f"{count} {name}" for name, count in part["cases"].items())


@dataclass(frozen=True)
class Audit:
    """The audit of a whole report. `caught` lists, for each wrong model, the claims that fail under it."""

    refuted: int
    survivors: list[str]
    caught: dict[str, list[str]]

    def to_json(self) -> dict[str, Any]:
        return {"refuted": self.refuted, "survivors": self.survivors, "models": self.caught}


def audit_of(report: Report) -> Audit | None:
    claims = [claim for claim in report["claims"] if claim["audit"]]
    if not claims:
        return None
    survivors = [f"{claim['name']}: {fault}" for claim in claims for fault in audit_faults(claim)]
    caught = {}
    # Claims that never read the update rule cannot be asked to catch a wrong one.
    if any(claim["audit"]["reads_the_rule"] for claim in claims):
        caught = {model: [c["name"] for c in claims if model in c["audit"]["models_caught"]] for model in MODELS}
    survivors += [f"no claim catches the model with {model}" for model, names in caught.items() if not names]
    return Audit(sum(map(mutants_refuted, claims)), survivors, caught)


def mutants_refuted(claim: Entry) -> int:
    return sum(mutant["outcome"] == "refuted" for part in claim["parts"] for mutant in part.get("mutants", ()))


def audit_faults(claim: Entry) -> list[str]:
    faults = []
    for part in claim["parts"]:
        survivors = [mutant["change"] for mutant in part["mutants"] if mutant["outcome"] == "survived"]
        faults += [f"{part['statement']} survived with {change}" for change in survivors]
        if all(mutant["outcome"] == "not false" for mutant in part["mutants"]):
            faults.append(f"{part['statement']} has no mutant that is known to be false")
    if claim["audit"]["foundation"] and not claim["audit"]["models_caught"]:
        faults.append("the engine rests on it, and no wrong model makes it fail")
    return faults
