"""Bring checks/proofs.json up to date: the proofs of the paper's claims, and the index of what may be cited.

    python tools/record_proofs.py [--afresh]

Run it after changing a checks file, or a rule. Until then every run reads the claims and searches for the proofs that
changed, which is slower. A record that the rules still accept is kept, unless all are to be searched for `--afresh`.
"""

import inspect
import json
import sys
from dataclasses import fields, is_dataclass
from fractions import Fraction
from functools import partial, wraps

from anchorproofs.claims import library, recorded
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.proof.child import WORK
from anchorproofs.proof.rules import axioms, logic
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.verdicts.goals import goals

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
        if value in cited or value in axioms.definitions(value.assertion.setting):
            return ["cite" if value in cited else "definition", value.assertion]
        if value.rule == "hypothesis":
            return ["suppose", value.assertion, *value.held]
        return MADE_BY[value]
    if is_dataclass(value):
        return [type(value).__name__, *(getattr(value, field.name) for field in fields(value) if field.compare)]
    if isinstance(value, Fraction | int):
        return [type(value).__name__, str(value)]
    if isinstance(value, frozenset):
        return ["frozenset", sorted(value)]
    return ["dict", [*value.items()]] if isinstance(value, dict) else ["tuple", *value]


def written(things, cited):
    """The lines that make these things, and the place of each thing among them."""
    lines, places = [], {}

    def place(value):
        if value is None or isinstance(value, str | bool | float):
            return value
        if not (isinstance(value, Theorem) and value in places):
            maker, *arguments = making(value, cited)
            line = [maker, *map(place, arguments)]
            # Equal trees share a line. Each theorem keeps its own, so that the outline is the one that was found.
            value = value if isinstance(value, Theorem) else json.dumps(line)
            if value not in places:
                places[value] = len(lines)
                lines.append(line)
        return places[value]

    return lines, list(map(place, things))


def record(name, attempted):
    lines, places = written([*attempted.theorems, *attempted.steps], attempted.cited)
    count = len(attempted.theorems)
    return {"of": name, "theorems": places[:count], "steps": places[count:], "lines": lines}


def index(homes):
    """The citations that can be proved, each with the record and the line that do it if algebra alone does not."""
    citations = [citation for citation in library.stated_citations() if citation.prove()]
    lines, places = written([citation.assertion for citation in citations], {})
    rows = [[c.name, at, c.length, *homes.get(c.assertion, ())] for c, at in zip(citations, places, strict=True)]
    return {"of": recorded.fingerprint(), "citations": rows, "lines": lines}


def needs_a_record(part):
    """Whether the part takes more than one step, either to be proved or to be cited."""
    if part.has_written_proof or part.conjecture.prove().status == "unknown":
        return True
    return not all(logic.entails((), goal, True, WORK)[0] for goal in goals(part.conjecture))


def main():
    for rule in recorded.RULES:
        setattr(sys.modules[rule.__module__], rule.__name__, watched(rule))
    old, proofs, homes, accepted = recorded._records(), {}, {}, set()

    def replayed(part, citations):
        attempted = None if "--afresh" in sys.argv else recorded.replayed(part, citations)
        if attempted:
            accepted.add(recorded.digest(part))
        return attempted

    library.replayed = replayed
    for claim in paper_claims():
        for number, part in enumerate(claim.parts if claim.expect == "holds" else ()):
            if needs_a_record(part):
                attempted, key = library.attempt_part(claim, number), recorded.digest(part)
                if attempted.theorems and not attempted.gap:
                    name = f"{claim.name}, part {number + 1}"
                    proof = proofs[key] = old[key] | {"of": name} if key in accepted else record(name, attempted)
                    theorems, places = attempted.theorems + attempted.steps, proof["theorems"] + proof["steps"]
                    for theorem, place in zip(theorems, places, strict=True):
                        homes.setdefault(theorem.assertion, (key, place))
                    print(f"{name}: {len(proof['lines'])} lines", flush=True)
    compact = partial(json.dumps, separators=(",", ":"))
    body = ",\n".join(f'"{key}": {compact(proof)}' for key, proof in proofs.items())
    text = f'{{"format": {recorded.FORMAT}, "proofs": {{\n{body}\n}},\n"index": {compact(index(homes))}}}\n'
    recorded.FILE.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
