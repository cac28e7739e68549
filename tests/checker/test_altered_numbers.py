"""Alter each number of real certificates. The engine judges whatever the checker still confirms."""

import copy
import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from anchorproofs import evaluate
from anchorproofs.checker import NotConfirmed, Unreadable, confirm
from anchorproofs.checker.claims import Claim
from anchorproofs.checker.intervals import Interval
from anchorproofs.checker.limits import METER, WORK
from anchorproofs.checker.trees import text
from anchorproofs.checker.witnesses import Witnesses

CERTIFICATES = json.loads((Path(__file__).parents[1] / "data" / "certificates-1.json").read_text())["certificate"]
pytestmark = [pytest.mark.exhaustive, pytest.mark.filterwarnings("ignore")]
every_certificate = pytest.mark.parametrize("certificate", CERTIFICATES, ids=range(len(CERTIFICATES)))


def places(data, path=()):
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from places(data[key], (*path, key))
    elif isinstance(data, str) and re.fullmatch(r"-?\d+(/\d+)?", data):
        yield path


def altered(certificate, in_the_witnesses):
    """Copies in which one number is a little greater, or much smaller."""
    for *path, last in places(certificate):
        for change in (
            lambda x: x * Fraction(33, 32) + Fraction(1, 64),
            lambda x: x // 2 if x > 1 else x / 2 - (not x),
        ):
            if ("witnesses" in path) == in_the_witnesses:
                whole = inner = copy.deepcopy(certificate)
                for key in path:
                    inner = inner[key]
                inner[last] = str(change(Fraction(inner[last])))
                yield whole


def by_the_engine(claim, tree, lam=None):
    """The engine's enclosure of what the checker prints."""
    printed = text(tree)
    if "own" in printed:
        printed = re.sub(r"\(own\)|, own(?=\))", "", re.sub(r"theta(?!\()", "theta(0)", printed))
    values = {name: text(value) for name, value in claim.values.items()} | ({} if lam is None else {"lam": lam})
    return evaluate(
        printed, population=text(claim.population), values=values, people=claim.people, width=1e-4, effort=0.01
    )


def strengths_in(box):
    low, high = Fraction(box["low"]), Fraction(box["high"])
    return low, min(high, max(low, Fraction(99, 100)))


@every_certificate
def test_no_altered_claim_is_confirmed_if_it_is_false(certificate):
    refused = 0
    for other in altered(certificate, in_the_witnesses=False):
        try:
            confirm(other)
        except (NotConfirmed, Unreadable):
            refused += 1
            continue
        claim = Claim(other)
        if claim.kind == "enclosure":
            found = by_the_engine(claim, claim.statement)
            assert claim.bounds[0] <= found.high and found.low <= claim.bounds[1], other
            continue
        truths = [(lam, box["is_true"]) for box in other.get("boxes", ()) for lam in strengths_in(box)]
        for lam, is_true in truths or [(None, claim.kind == "proof")]:
            relation, left, right = claim.statement
            gap = by_the_engine(claim, ("-", left, right), lam)
            assert is_true in Interval(gap.low, gap.high).indicator(relation).ends, other
    assert refused


@every_certificate
def test_an_altered_witness_gives_a_true_enclosure_or_none(certificate):
    METER.left = WORK
    claim, first = Claim(certificate), certificate.get("boxes", [None])[0]
    tree = claim.statement if claim.kind == "enclosure" else ("-", *claim.statement[1:])
    truths = [by_the_engine(claim, tree, lam) for lam in (strengths_in(first) if first else [None])]
    box, outcomes = first and Interval(Fraction(first["low"]), Fraction(first["high"])), set()
    for other in altered({"witnesses": (first or certificate)["witnesses"]}, in_the_witnesses=True):
        METER.left = WORK
        try:
            found = claim.case(Witnesses(other["witnesses"]), box).value(tree)
        except NotConfirmed:
            found = None
        outcomes.add(found)
        assert not found or all(found.low <= truth.high and truth.low <= found.high for truth in truths), other
    assert outcomes or not (first or certificate)["witnesses"]
