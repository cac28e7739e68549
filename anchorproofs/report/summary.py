"""What a report comes to: the verdict on each claim, the audit and the exit status, read from its JSON."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from anchorproofs.chains.update import RULE
from anchorproofs.claims.audit import MODELS
from anchorproofs.claims.departures import DEPARTURES
from anchorproofs.claims.symbols import in_symbols
from anchorproofs.claims.witnesses import with_powers
from anchorproofs.evaluation.enclosure import rounded_down, rounded_up, shared_digits

FORMAT = 1
_LONGEST_TEXT = 160
BAD_INPUT, CRASHED = 2, 4
Entry = dict[str, Any]
Report = dict[str, Any]
VERDICTS = ("proved", "holds", "refuted", "undecided", "error")
# Those of the derivations, in the order in which they are shown.
TOPICS = ("The kernel", "The drift b_G", "The second-moment recursions")


def exit_status(report: Report) -> int:
    """The gravest status of any claim: one that did not finish outweighs a refuted one, and that an undecided one."""
    statuses = {claim["exit_status"] for claim in report["claims"]}
    return next((status for status in (CRASHED, BAD_INPUT, 1, 3) if status in statuses), 0)


def is_finished(report: Report) -> bool:
    return all(claim["verdict"] != "error" for claim in report["claims"])


def other_chain(entry: Entry, *, in_full: bool = True) -> str:
    """The chain of a claim or a part in words, or "" for the paper's. `in_full`, a part's formula is given too."""
    formulas = {option: entry[option] for option in ("schedule", "rule") if in_full and entry.get(option)}
    words = DEPARTURES | {option: f"with the {option} {shortened(text)}" for option, text in formulas.items()}
    # An older file knows only the paper's chain.
    phrases, people = [words[departure] for departure in entry.get("departures", ())], entry.get("people", RULE.people)
    if people != RULE.people:
        phrases.append(f"with {people} people in each round")
    return ", ".join(phrases)


def with_chain(text: str, entry: Entry, *, in_full: bool = True) -> str:
    """A statement or a name, followed by its chain unless that is the paper's or the text names it already."""
    chain = other_chain(entry, in_full=in_full)
    return text if chain in text else f"{text}, {chain}"


def verdict_words(claim: Entry) -> str:
    """The claim's verdict, with any fault in its steps, its proof or its derivations."""
    words: str = claim["verdict"]
    if claim["expect"] == "refuted" and words != "error":
        return "refuted, as expected" if words == "refuted" else f"{words}, not refuted"
    if failed := [step["verdict"] for step in claim["steps"] if step["verdict"] in ("refuted", "undecided")]:
        words += f", a step {failed[0]}"
    elif words in ("proved", "holds") and any(part.get("proof_fault") for part in claim["parts"]):
        words += ", a gap in its proof"
    if faults := {derivation["verdict"] for derivation in claim.get("derivations", ())} - {"agrees"}:
        words += f", a derivation {min(faults)}"
    return words


def tally(claims: list[Entry]) -> str:
    """How many claims have each verdict, as in "3 claims: 1 proved; 2 hold"."""
    return f"{counted(len(claims), 'claim')}: {verdict_counts([verdict_words(claim) for claim in claims])}"


def verdict_counts(verdicts: list[str]) -> str:
    ordered = sorted(set(verdicts), key=lambda words: (VERDICTS.index(words.partition(",")[0]), words))
    counts = [f"{verdicts.count(words)} {words}" for words in ordered]
    return "; ".join(text if text.startswith("1 ") else text.replace("holds", "hold") for text in counts)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def ratio(value: float | None) -> str:
    """A ratio that was found, as text. It is a lower bound on the greatest, so it is rounded down."""
    return "" if value is None else rounded_down(Decimal(str(value)), 7 if abs(value - 1) < 1e-3 else 4)


def side(enclosure: Entry) -> str:
    """An enclosure in a few characters: exactly, to the digits that its ends share, or rounded outward."""
    if enclosure["exact"] and len(enclosure["exact"]) <= 24:
        return str(enclosure["exact"])
    low, high = Decimal(enclosure["low"]), Decimal(enclosure["high"])
    shared = shared_digits(low, high, 12)
    return f"≈ {shared}" if shared else f"between {rounded_down(low, 4)} and {rounded_up(high, 4)}"


def setting(population: str | None, values: dict[str, str]) -> str:
    """A case's population and values as text."""
    items = [population, *(f"{name} = {with_powers(value)}" for name, value in values.items())]
    return in_symbols(", ".join(shortened(item) for item in items if item)) or "the only case"


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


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
        for model in MODELS:
            caught[model] = [claim["name"] for claim in claims if model in claim["audit"]["models_caught"]]
    survivors += [f"no claim catches the model with {model}" for model, names in caught.items() if not names]
    return Audit(sum(map(mutants_refuted, claims)), survivors, caught)


def mutants_refuted(claim: Entry) -> int:
    return sum(mutant["outcome"] == "refuted" for part in claim["parts"] for mutant in part.get("mutants", ()))


def audit_faults(claim: Entry) -> list[str]:
    faults = []
    for part in claim["parts"]:
        statement = with_chain(part["statement"], part)
        survivors = [mutant["change"] for mutant in part["mutants"] if mutant["outcome"] == "survived"]
        faults += [f"{statement} survived with {change}" for change in survivors]
        if all(mutant["outcome"] == "not false" for mutant in part["mutants"]):
            faults.append(f"{statement} has no mutant that is known to be false")
    if claim["audit"]["foundation"] and not claim["audit"]["models_caught"]:
        faults.append("the engine rests on it, and no wrong model makes it fail")
    return faults
