"""Search afresh for the worst cases of the paper's claims, and write them to checks/cases.json.

    python tools/record_cases.py [NAME...]

Run it after changing a claim. Until then that claim gets the whole search in every run, which is slower. Given the
names of claims, it keeps the records of the others.
"""

import json
import sys

from anchorproofs.claims import outcome, remembered
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.plan import Plan
from anchorproofs.search.worst.record import Record


def stored(checked, effort):
    """The stored form of what the search and the audit of one statement found. It is None for a Python function."""
    stages = {}
    for stage, cases in checked.record.found.items():
        stages[stage] = [
            remembered.PastCase(case.population.text if case.population else None, case.values)._asdict()
            for case in cases
        ]
    digest = remembered.digest(checked.evidence.conjecture, effort, stages)
    return digest and {"digest": digest, "stages": stages}


def searched(claim, plan):
    """The records of a claim by their places. It must come out as it expects."""
    result = outcome.run_claim(claim, plan)
    if result.exit_status:
        sys.exit(f"{claim.name} did not come out as expected, so nothing was written")
    outcome.entry_of(result, plan, audited=True)
    records = (stored(checked, claim.effort) for checked in result.parts + result.steps)
    return {place: record for place, record in zip(outcome.places(claim), records, strict=True) if record}


def write(records):
    rows = (f"{json.dumps(place)}: {json.dumps(record, separators=(',', ':'))}" for place, record in records.items())
    body = ",\n".join(rows)
    text = f'{{"format": {remembered.RECORD_FORMAT}, "records": {{\n{body}\n}}}}\n'
    remembered.RECORD_FILE.write_text(text, encoding="utf-8")


def main(names):
    if unknown := set(names) - {claim.name for claim in paper_claims()}:
        sys.exit(f"there is no claim {min(unknown)}")
    earlier, records = remembered._records(), {}
    outcome.record_of = lambda *_: Record()
    for claim in paper_claims():
        if names and claim.name not in names:
            records |= {place: earlier[place] for place in outcome.places(claim) if place in earlier}
        else:
            records |= searched(claim, Plan.for_a_report(None, 0, curve=True))
            print(claim.name, flush=True)
    write(records)


if __name__ == "__main__":
    main(sys.argv[1:])
