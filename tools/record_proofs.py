"""Search afresh for the proofs of the paper's claims, and write them to checks/proofs.json.

    python tools/record_proofs.py

Run it after changing a claim's proof, or a rule. Until then such a proof is searched for in every run, which is slower.
"""

import inspect
import json
import sys
from dataclasses import fields, is_dataclass
from fractions import Fraction
from functools import wraps

from anchorproofs.claims import library, recorded
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.proof.child import WORK
from anchorproofs.proof.rules import axioms
from anchorproofs.proof.rules.logic import Theorem

# For each theorem, the rule that made it and the arguments that it was given.
MADE_BY = {}


def watched(rule):
    signature = inspect.signature(rule)

    @wraps(rule)
    def watching(*args, **named):
        theorem, given = rule(*args, **named), signature.bind(*args, **named)
        given.apply_defaults()
        # The search gives Z3 little more work than it needed. Another release of Z3 may need more.
        if "work" in given.arguments:
            given.arguments["work"] = float(max(given.arguments["work"], WORK))
        # The search may go on changing a list that it has passed.
        copies = [type(arg)(arg) if isinstance(arg, list | dict) else arg for arg in given.arguments.values()]
        MADE_BY[theorem] = [rule.__name__, *copies]
        return theorem

    return watching


def making(value, cited):
    """The name of what makes the value, and the arguments for it."""
    if isinstance(value, Theorem):
        if value in cited or value in axioms.definitions():
            return ["cite" if value in cited else "definition", value.assertion]
        if value.rule == "hypothesis":
            return ["suppose", value.assertion, *value.held]
        return MADE_BY[value]
    if is_dataclass(value):
        return [type(value).__name__, *(getattr(value, field.name) for field in fields(value) if field.compare)]
    if isinstance(value, Fraction):
        return ["Fraction", str(value)]
    if isinstance(value, frozenset):
        return ["frozenset", sorted(value)]
    return ["dict", [*value.items()]] if isinstance(value, dict) else ["tuple", *value]


def record(name, attempted):
    lines, places = [], {}

    def place(value):
        if value is None or isinstance(value, str | bool | float):
            return value
        if not (isinstance(value, Theorem) and value in places):
            maker, *arguments = making(value, attempted.cited)
            line = [maker, *map(place, arguments)]
            # Equal trees share a line. Each theorem keeps its own, so that the outline is the one that was found.
            value = value if isinstance(value, Theorem) else json.dumps(line)
            if value not in places:
                places[value] = len(lines)
                lines.append(line)
        return places[value]

    theorems, steps = list(map(place, attempted.theorems)), list(map(place, attempted.steps))
    return {"of": name, "theorems": theorems, "steps": steps, "lines": lines}


def main():
    for rule in recorded.RULES:
        setattr(sys.modules[rule.__module__], rule.__name__, watched(rule))
    library.replayed = lambda *_: None
    rows = []
    for claim in paper_claims():
        for index, part in enumerate(claim.parts if claim.expect == "holds" else ()):
            if part.has_written_proof or part.conjecture.prove().status == "unknown":
                attempted = library.attempt_part(claim, index)
                if attempted.theorems and not attempted.gap:
                    proof = record(f"{claim.name}, part {index + 1}", attempted)
                    rows.append(f'"{recorded.digest(part)}": {json.dumps(proof, separators=(",", ":"))}')
                    print(f"{proof['of']}: {len(proof['lines'])} lines", flush=True)
    body = ",\n".join(rows)
    recorded.FILE.write_text(f'{{"format": {recorded.FORMAT}, "proofs": {{\n{body}\n}}}}\n', encoding="utf-8")


if __name__ == "__main__":
    main()
