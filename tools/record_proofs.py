"""Bring checks/proofs.json up to date: the proofs of the paper's claims, and the index of what may be cited.

    python tools/record_proofs.py [--afresh]

Run it after changing a checks file, or a rule. Until then every run reads the claims and searches for the proofs that
changed, which is slower. A record that the rules still accept is kept, unless all are to be searched for `--afresh`.
"""

import json
import sys
from functools import partial

from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.proofs import library, recorded
from anchorproofs.claims.proofs.record_lines import written
from anchorproofs.proof.child import WORK
from anchorproofs.proof.rules import logic
from anchorproofs.verdicts.goals import goals
from anchorproofs.writing import write_together


def record(name, attempted):
    lines, places = written([*attempted.theorems, *attempted.steps], dict.fromkeys(attempted.cited, "cite"))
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
    if "--afresh" in sys.argv:
        recorded._records().clear()
    proofs, homes = {}, {}
    for claim in paper_claims():
        for number, part in enumerate(claim.parts if claim.expect == "holds" else ()):
            if needs_a_record(part):
                attempted, key = library.attempt_part(claim, number), recorded.digest(part)
                if attempted.theorems and not attempted.gap:
                    name = f"{claim.name}, part {number + 1}"
                    proof = proofs[key] = record(name, attempted)
                    theorems, places = attempted.theorems + attempted.steps, proof["theorems"] + proof["steps"]
                    for theorem, place in zip(theorems, places, strict=True):
                        homes.setdefault(theorem.assertion, (key, place))
                    print(f"{name}: {len(proof['lines'])} lines", flush=True)
    compact = partial(json.dumps, separators=(",", ":"))
    body = ",\n".join(f'"{key}": {compact(proof)}' for key, proof in proofs.items())
    text = f'{{"format": {recorded.FORMAT}, "proofs": {{\n{body}\n}},\n"index": {compact(index(homes))}}}\n'
    write_together({recorded.FILE: text.encode()})


if __name__ == "__main__":
    main()
