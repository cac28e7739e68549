"""The report's section on trees: its headline follows the verdicts, and its drawing the witness."""

import json
from itertools import combinations
from pathlib import Path

import pytest

from anchorproofs.claims import catalog
from anchorproofs.claims.outcome import entry
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.library import stated_citations
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.report import trees
from anchorproofs.report.publish import publish
from anchorproofs.report.summary import audit_of
from anchorproofs.report.terminal import audit_table, claims_table
from anchorproofs.report.view import View

STORED = json.loads((Path(__file__).parents[1] / "data" / "report-1.json").read_text(encoding="utf-8"))
TRIPOD = "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)"
HURTS = "anchoring can hurt: on some trees, distortion rises with λ."


def claims(*verdicts, **changes):
    """Stored claims that give these verdicts to the two statements of the headline."""
    part = {"population": "trees", "departures": ["trees"], "assume": [], "values": {}, **changes}
    pairs = zip((trees.BOUND, trees.HELPS), verdicts, strict=True)
    return [{"parts": [part | {"statement": text, "verdict": verdict}]} for text, verdict in pairs if verdict]


@pytest.mark.parametrize(
    ("bound", "helps", "words"),
    [
        ("holds", "refuted", f"The bound (1+√2)/2 survives on every tree that was tried, but {HURTS}"),
        ("refuted", "refuted", f"The bound (1+√2)/2 fails on a tree; {HURTS}"),
        ("undecided", "holds", "The bound (1+√2)/2 is undecided on trees; no tree was found on which anchoring hurts."),
        ("holds", None, "The bound (1+√2)/2 survives on every tree that was tried."),
        (None, None, None),
    ],
)
def test_the_headline_says_only_what_the_verdicts_do(bound, helps, words):
    assert trees.headline(claims(bound, helps)) == words


@pytest.mark.parametrize(
    "narrower", [{"population": TRIPOD}, {"people": 4}, {"values": {"lam": "0"}}, {"assume": ["0"]}]
)
def test_a_narrower_statement_makes_no_headline(narrower):
    assert trees.headline(claims("holds", "refuted", **narrower)) is None


@pytest.mark.exhaustive
def test_the_shipped_claims_state_the_headline_and_none_can_be_cited():
    stated = {part.conjecture.text for claim in catalog.paper_claims() for part in claim.parts}
    assert {trees.BOUND, trees.HELPS} <= stated
    assert not [
        citation.name for citation in stated_citations() if "tree" in citation.name or "tripod" in citation.name
    ]


def test_no_two_vertices_are_drawn_together_or_outside_the_frame():
    tree = parse_population("tree(a-b: 1, a-c: 1/1000, a-d: 1, d-e: 1/2, d-f: 2, f-g: 1; b: 3, c: 1, d: 2, g: 1)")
    places = trees._places(tree).values()
    assert all(0 < at.real < 400 and 0 < at.imag < 230 for at in places)
    assert min(abs(one - other) for one, other in combinations(places, 2)) > 25


@pytest.mark.exhaustive
def test_each_form_has_the_headline_and_the_witness(tmp_path):
    (hurts,) = (claim for claim in catalog.paper_claims() if claim.parts[0].conjecture.text == trees.HELPS)
    checked = entry(hurts, Plan(cases=5, budget=20, curve=True), audited=True) | {"error": None}
    report = STORED | {"claims": [checked]}
    publish(report, tmp_path)
    for name in ("index.html", "report.md", "tightness.tex"):
        text = (tmp_path / name).read_text("utf-8")
        assert "Anchoring can hurt" in text and "on-trees-part-1-tree." in text
    assert "Anchoring can hurt" in claims_table(report) and "(1+√2)/2" not in claims_table(report)
    assert list(View(report).sections) == ["The claims beyond the paper, on trees"]
    assert not audit_of(report).survivors and "not tried on trees" in audit_table(report, audit_of(report))
