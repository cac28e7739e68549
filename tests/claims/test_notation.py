"""Notation through every command: check, eval, sharpen, derive, claim, saved counterexamples, the audit, the report."""

import json
import shlex
from fractions import Fraction

import pytest

from anchorproofs import InputError, check, claim, derive, evaluate, sharpen
from anchorproofs.claims import saved
from anchorproofs.claims.outcome import entry
from anchorproofs.claims.plan import Plan
from anchorproofs.verdicts.conjecture import conjectures

QUICKLY = {"cases": 30, "effort": 0.2}
TWO_ATOMS = "atoms(0: p, 1: 1 - p)"

# Each true statement has a false neighbour below, which differs in the part that the notation adds.
PROVED = [
    ("d^2 <= d for d in (0, 1]", "any"),
    ("k^2 >= k for k in N", "any"),
    ("lam^k <= lam for k in N, k >= 1", "any"),
    ("lam >= 1/2 for lam in [0.6, 1)", "any"),
    ("if x <= theta then b(x) >= 0", "any"),
    ("(x < y implies x < 1) and (x > y implies y < 1)", "any"),
    ("not (G(x) < 0 or G(x) > 1)", "any"),
    ("G(x) is increasing in x", "any"),
    ("x*(1 - x) is strictly concave in x", "any"),
    ("x*(1 - x) is increasing in x for x <= 1/2", "any"),
    ("lam^t is decreasing in t", "any"),
    ("Cov[U, V] == 0", "any"),
    ("E[(U - x)^2] >= E[(U - m)^2] where m = E[U]", "any"),
    ("E[U] == 1 - p for p in [0, 1]", TWO_ATOMS),
    ("theta is decreasing in p for p in [0, 1]", TWO_ATOMS),
    ("Var[U] == (q - p)^2/12 for p, q in [0, 1]", "uniform(p, q)"),
    ("under(mu, (x - theta)*b(x)) <= 0", "any"),
    ("under(uniform, distortion(0)) == pi - 2", "any"),
    ("G(y) - G(x) <= 2*(y - x) for x <= y", "bounded(2)"),
    ("P[U == x] == 0", "unimodal"),
]
REFUTED = [
    ("d^2 <= d for d in (0, 1.001]", "any"),
    ("k^2 >= k for k in [0, inf)", "any"),
    ("c <= 10^6 for c in R", "any"),
    ("d >= 1e-12 for d > 0", "any"),
    ("lam^k <= lam for k in N", "any"),
    ("if x <= median then b(x) >= 0", "any"),
    ("(x < y implies x < 1) and (x == 1/3 implies x > y)", "any"),
    ("x*(1 - x) is increasing in x for x <= 0.51", "any"),
    ("G(x) is strictly increasing in x", "any"),
    ("b(x) is convex in x", "uniform"),
    ("t*0.99^t is increasing in t", "any"),
    ("1/(t - 1) is decreasing in t", "any"),
    ("Cov[U, X(1, U)] <= lam*Var[U]", "discrete"),
    ("theta is increasing in p for p in [0, 1]", TWO_ATOMS),
    ("distortion(0) <= 1.14 for a in [1/10, 50]", "beta(a, a)"),
    ("SC(c) > SC(median) for c in [0, 1]", "beta(2, 1)"),
    ("under(mu, theta) <= under(nu, theta) + W1(mu, nu)", "any"),
    ("under(mu, x) > 0", "any"),
    ("under(beta(2, 2), E[O^2]) == E[O^2]", "uniform"),
    ("G(y) - G(x) <= 1.99*(y - x) for x <= y", "bounded(2)"),
    ("Var[U] <= 0.0833", "log_concave"),
    ("Var[U] <= 0.111", "unimodal"),
    (r"\Exp[\Qcal_{t+1}^2 \mid O_t = x] \le (x - \tfrac12)^2", "uniform"),
]


@pytest.mark.exhaustive
@pytest.mark.parametrize(("statement", "population"), PROVED)
def test_the_prover_reads_notation(statement, population):
    assert check(statement, population=population, **QUICKLY).verdict == "proved"


@pytest.mark.exhaustive
@pytest.mark.parametrize(("statement", "population"), REFUTED)
def test_a_counterexample_saves_verifies_and_reproduces(statement, population, tmp_path):
    result = check(statement, population=population, effort=0.5)
    assert result.verdict == "refuted"
    saved.save(result, tmp_path / "case.json")
    assert saved.verify(tmp_path / "case.json").outcome == "confirmed"
    witness = result.counterexample
    for line, side in zip(witness.commands, (witness.lhs, witness.rhs), strict=True):
        _, _, text, *flags = shlex.split(line)
        pairs = list(zip(flags[::2], flags[1::2], strict=True))
        values = dict(value.split("=", 1) for flag, value in pairs if flag == "--set")
        again = evaluate(text, population=dict(pairs).get("--population"), values=values)
        assert again.low <= side.high and side.low <= again.high


@pytest.mark.parametrize(
    ("statement", "population", "values", "drawn"),
    [
        ("k != 1/2 for k in N", "any", {"k": "1/2"}, None),
        ("d <= 1 for d in [0, 1]", "any", {"d": "2"}, None),
        ("x < 1/2 implies x < 3/4", "any", {"x": "1"}, None),
        ("E[U] == 1/2 for a > 0", "beta(a, a)", {"a": "2"}, "beta(2, 3)"),
        ("Var[U] <= 1/9", "unimodal", {}, "histogram(1, 0, 1)"),
        ("Var[U] <= 1/12", "log_concave", {}, "beta(0.5, 0.5)"),
        ("G(1/4) <= 1/2", "bounded(2)", {}, "uniform(0, 0.49)"),
    ],
)
def test_a_saved_case_outside_the_domain_is_rejected(statement, population, values, drawn, tmp_path):
    case = {"population": drawn, "values": values}
    text = json.dumps({"format": 1, "statement": statement, "population": population, "counterexample": case})
    (tmp_path / "case.json").write_text(text)
    assert saved.verify(tmp_path / "case.json").outcome == "rejected"


@pytest.mark.exhaustive
def test_a_case_that_misses_the_hypothesis_is_no_evidence():
    assert check("x > 1 implies x > 2", **QUICKLY).verdict == "undecided"
    result = check("x <= 1 and (x > 1 implies x > 2)", **QUICKLY)
    assert result.verdict == "undecided" and "x > 1 implies x > 2" in result.reason


@pytest.mark.exhaustive
def test_an_answer_shows_the_reading_and_every_range():
    result = check("x*f(d) <= k + 1 for d in (0, 1], k in N, lam in [0.6, 1] where f(r) = lam*r", **QUICKLY)
    assert result.to_json()["read_as"] == "x*(lam*d) <= k + 1"
    ranges = {"lam": "[0.6, 1] and in [0, 1)", "x": "[0, 1]", "d": "(0, 1]", "k": "{0, 1, 2, ...}"}
    assert result.to_json()["ranges"] == ranges
    assert all(f"{name} in {text}" in str(result) for name, text in ranges.items())


def test_the_line_to_keep_stands_alone():
    result = check("s <= 1", population=TWO_ATOMS.replace("p", "x"), assume="m < 1/2", define=["m = E[U]", "s = m^2"])
    (kept,) = eval(result.claim_line, {"claim": claim}).parts
    assert (kept.conjecture.text, kept.conjecture.domain) == (result.statement, result.domain)


@pytest.mark.parametrize(
    ("expression", "population", "values", "exact"),
    [
        ("f(d) for d in (0, 1] where f(r) = r^2", None, {"d": "1/3"}, "1/9"),
        ("theta", TWO_ATOMS, {"p": "2/3"}, "1/5"),
        ("Cov[O, X(3, O)]/Var[O]", "atoms(0: 1, 1: 1)", {"lam": "1/2"}, "27/64"),
        ("distortion(O_0)", "uniform", {"lam": 0}, "4/3"),
        (r"\int_0^1 \Pr(O_1 > r \mid O_0 = 0)\,dr", "uniform", {"lam": 0}, "1/3"),
        ("under(mu, G(x))", "atoms(0: 2, 1: 1)", {"mu": "uniform", "x": "theta"}, "1/5"),
    ],
)
def test_eval(expression, population, values, exact):
    found = evaluate(expression, population=population, values=values)
    assert Fraction(exact) in found and found.width < 1e-9


def test_quantities_under_two_laws_never_cancel():
    values = {"mu": "beta(0.5, 0.7)", "nu": "beta(0.7, 0.5)", "x": "theta"}
    for text in ("under(nu, theta) - under(mu, theta)", "under(nu, theta - x)", "-under(nu, -b(x))"):
        assert evaluate(text, population=values["mu"], values=values).low > 0.05
    assert evaluate("under(mu, theta) - under(mu, theta)", values=values).exact == "0"


@pytest.mark.parametrize(
    ("expression", "options", "hint"),
    [
        ("d for d in (0, 1]", {"values": {"d": 2}}, "d <= 1 is required"),
        ("k for k in N", {"values": {"k": 0.5}}, "whole number"),
        ("theta", {"population": "beta(a, a)"}, "for a in"),
        ("theta", {"population": "beta(a, a)", "values": {"a": -1}}, "Beta parameter"),
        ("theta", {"population": "bounded(2)"}, "is a family"),
        ("theta", {"population": "bounded(1/2)"}, "at least 1"),
        ("m", {"define": "m > 1"}, "expected a definition"),
        ("m", {"define": 3}, "define takes text"),
    ],
)
def test_bad_input_to_eval(expression, options, hint):
    with pytest.raises(InputError, match=hint):
        evaluate(expression, **options)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population", "constant"),
    [
        ("x <= 1/2 implies f(x) <= C where f(r) = r^2", "any", "1/4"),
        ("Var[U] <= C for p in [0, 1]", TWO_ATOMS, "1/4"),
        (r"d(1 - d)^2 \le C \text{ for } d \in [-1, 1]", "any", "4/27"),
    ],
)
def test_sharpen(statement, population, constant):
    assert sharpen(statement, population=population, cases=30, effort=0.5).closed_form == constant


def test_derive():
    assert str(derive(r"\Exp[(U - m)^2]", population="uniform(0, c)", define="m = E[U]")) == "c**2/12"
    assert str(derive("abs(d) for d in (-inf, 0)")) == "-d"
    assert str(derive("under(mu, E[U])", values={"mu": "beta(2, 3)"})) == "2/5"
    assert derive("E[X(k, 1)] for k in N", population="atoms(0: 1, 1: 1)").sympy.subs({"k": 1, "lam": 0}) * 4 == 3


def test_a_claim_has_one_part_for_each_conclusion_with_the_definitions_that_it_needs():
    _, parts = conjectures("x <= y implies 0 <= gap <= top", define="gap = y - x, top = y", singly=True)
    assert [part.text for part in parts] == [
        "x <= y implies 0 <= gap where gap = y - x",
        "x <= y implies gap <= top where gap = y - x, top = y",
    ]


@pytest.mark.exhaustive
def test_the_audit_and_the_report_read_notation():
    text = "p <= 1/2 implies m >= d for p in [0, 1], d in [0, 1/2]"
    stated = eval("claim(text, population=TWO_ATOMS, define='m = E[U]')", {**globals(), "text": text})
    (part,) = entry(stated, Plan(cases=20, budget=100), audited=True)["parts"]
    outcomes = {mutant["change"]: mutant["outcome"] for mutant in part["mutants"]}
    assert outcomes["reversed"] == outcomes["without p <= 1/2"] == outcomes["without d <= 1/2"] == "refuted"
    assert "survived" not in outcomes.values()
    assert r"\Rightarrow" in part["latex"] and part["read_as"] == "p <= 1/2 implies E[U] >= d"


@pytest.mark.exhaustive
def test_eval_shows_its_reading_beside_the_value(anchorproofs):
    done = anchorproofs("eval", "m*d", "--define", "m = E[U]", "--population", "uniform", "--set", "d=3")
    assert done.stdout == "3/2\n"
    assert "read as    E[U]*d" in done.stderr and "d = 3" in done.stderr


def test_a_point_cannot_stay_at_a_landmark_while_the_population_moves():
    with pytest.raises(InputError, match="write median for it"):
        check("G(y) is increasing in p for p in (0, 1)", population="histogram(1 - p, p)", values={"y": "median"})
