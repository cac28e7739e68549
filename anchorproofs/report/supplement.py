"""The folder `certificates` of a report: a file for each refuted part, and a copy of the checker."""

import re
from importlib.resources import files

from anchorproofs.claims.saved import encoded, with_certificate
from anchorproofs.report.figures import stems
from anchorproofs.report.summary import Entry, Report

FOLDER = "certificates"
FILE = re.compile(rf"{FOLDER}/([a-z0-9-]+\.json|README\.txt|checker/\w+\.py)")
# What `verify` reads of a part.
_SAVED = ("format", "statement", "verdict", "population", "assume", "values", "people", "schedule", "rule")
_README = """\
Certificates of counterexamples

Each JSON file holds a statement that is false, and a case that violates it. The folder "checker" confirms one with
Python alone, from version 3.11 on. It imports only the standard library, and computes in exact fractions.

In this folder, run one line for each file:

{commands}

The checker prints the statement and the case that it confirmed. Compare those with the claim.
Its exit status is 0 if the file is confirmed, 1 if it is not, and 2 if it is unreadable.
To review the checker, start at checker/__init__.py.
"""


def with_supplement(report: Report) -> tuple[Report, dict[str, bytes]]:
    """The report, whose refuted parts now name their `certificate` or say why they have none, and the files."""
    written: dict[str, bytes] = {}

    def certified(part: Entry, stem: str) -> Entry:
        if not part["counterexample"]:
            return part
        saved = _saved(part)
        if saved["no_certificate"]:
            return part | {"certificate": None, "no_certificate": saved["no_certificate"]}
        written[f"{FOLDER}/{stem}.json"] = encoded(saved)
        return part | {"certificate": f"{FOLDER}/{stem}.json", "no_certificate": None}

    claims = []
    for stem, claim in zip(stems(report), report["claims"], strict=True):
        names = [f"{stem}-part-{k}" for k, _ in enumerate(claim["parts"], 1)] if claim["parts"][1:] else [stem]
        claims.append(claim | {"parts": list(map(certified, claim["parts"], names))})
    if written:
        commands = "\n".join(f"    python -I -S checker {name.removeprefix(f'{FOLDER}/')}" for name in written)
        written[f"{FOLDER}/README.txt"] = _README.format(commands=commands).encode()
        sources = (file for file in files("anchorproofs.checker").iterdir() if file.name.endswith(".py"))
        written |= {f"{FOLDER}/checker/{file.name}": file.read_bytes() for file in sources}
    return report | {"claims": claims, "certificates": sorted(written)}, written


def _saved(part: Entry) -> Entry:
    if not part["counterexample"]["commands"]:
        return {"no_certificate": "the claim is a Python function, and the checker reads only statements"}
    return with_certificate({name: part[name] for name in (*_SAVED, "counterexample") if name in part})
