"""The derivations of a report, and their check against the paper's formulas."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from anchorproofs import formulas
from anchorproofs.claims import catalog
from anchorproofs.report import summary, terminal
from anchorproofs.report.derivations import FORMULAS, PaperFormula, compared, with_derivations
from anchorproofs.report.publish import publish

PAPERS = [(claim, formula) for topic in FORMULAS.values() for claim, formulas in topic.items() for formula in formulas]
STORED = Path(__file__).parents[1] / "data" / "report-1.json"


def test_each_formula_belongs_to_one_of_the_papers_claims():
    known = {(claim.name, claim.label) for claim in catalog.load(catalog.checks_files([]))}
    assert {claim for claim, _ in PAPERS} <= known


@pytest.mark.exhaustive
@pytest.mark.parametrize(("claim", "formula"), PAPERS, ids=[claim[0] for claim, _ in PAPERS])
def test_a_wrong_formula_disagrees(claim, formula):
    wrong = compared(replace(formula, formula=f"({formula.formula})/20"), claim[0])
    assert wrong["verdict"] == "disagrees" and wrong["counterexample"]
    assert wrong["derived"]["expression"] == str(formula.by_sympy()[0])


def test_a_right_formula_disagrees_outside_its_own_piece():
    stated = PaperFormula(
        "P[X(1, x) <= z]", formulas.kernel_cdf, "((z - lam*x)/(1 - lam))^2", "uniform", ("lam*x <= z <= x",), piece=1
    )
    assert compared(stated, "Lemma 1")["verdict"] == "disagrees"


def test_a_comparison_that_is_only_tested_is_undecided():
    found = compared(
        PaperFormula("P[X(1, x) = x]", formulas.kernel_atom, "2*x*(1 - x) + W1(U, 1 - V)", "uniform"), "Lemma 1"
    )
    assert found["verdict"] == "undecided" and "no proof" in found["reason"]


@pytest.mark.parametrize(
    ("formula", "verdict", "status"),
    [
        (PaperFormula("P[X(1, x) = x]", formulas.kernel_atom, "2*x*(1 - x) + 1/10^15", "uniform"), "disagrees", 1),
        (
            PaperFormula("E[(O - 1/2)^2]", formulas.second_moment_bounds, "1", "any", bound="upper limit"),
            "undecided",
            3,
        ),
    ],
)
def test_a_derivation_that_does_not_agree_is_a_fault_in_every_form(monkeypatch, tmp_path, formula, verdict, status):
    report = json.loads(STORED.read_text(encoding="utf-8"))
    claim = report["claims"][0]
    monkeypatch.setitem(FORMULAS["The kernel"], (claim["name"], claim["label"]), [formula])
    assert with_derivations(claim | {"label": "another paper's"})["derivations"] == []
    report["claims"] = [with_derivations(claim)]
    assert (claim["exit_status"], summary.exit_status(report)) == (0, status)
    assert f"{verdict}: the derivation of {formula.quantity}" in terminal.claims_table(report)
    publish(report, tmp_path)
    for name, mark in {"index.html": ">{}</span>", "report.md": "**{}**", "tightness.tex": r"\textbf{{{}}}"}.items():
        assert mark.format(verdict) in (tmp_path / name).read_text(encoding="utf-8")
