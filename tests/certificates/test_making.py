import json
from fractions import Fraction
from pathlib import Path

import pytest

from anchorproofs import certificates, checker
from anchorproofs.certificates import NoCertificate
from anchorproofs.evaluation.api import enclose, read_expression
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.language.reading.variants import variant_of
from anchorproofs.numbers.real import fraction
from anchorproofs.verdicts.conjecture import conjectures

THREE, COIN = "atoms(0: 3, 1/3: 3, 1: 2)", "atoms(0: 1, 1: 1)"
MIXED = "mix(1: histogram(1, 3, 0, 2), 1: atoms(1/4: 1))"
INDEPENDENT = "mix(1: atoms(0: 15, 1/8: 4, 1: 1) @ 0, 3: atoms(0: 15, 1/8: 4, 1: 1) @ 9/10)"
VALUES = {"lam": "1/2", "x": "1/4", "y": "2/3", "t": 2}


def conjecture(statement, source="any", **options):
    return conjectures(statement, described(source), **options)[1][0]


def case(population, **values):
    return Case.of(parse_population(population), values, values)


def test_the_public_names_are_kept():
    assert checker.__all__ == ["NotConfirmed", "Unreadable", "confirm", "confirm_file"]


@pytest.mark.parametrize(
    ("statement", "source", "counterexample"),
    [
        ("t_mix(eps, 9/10) >= t_mix(eps, 0)", "any", case("atoms(0: 1, 1/2: 2, 1: 2)", eps="31/50")),
        ("abs(quantile(O, 1/2) - theta) <= abs(quantile(O(0), 1/2) - theta)", "discrete", case(THREE, lam="1/2")),
        ("theta == theta(0)", "independent", case(INDEPENDENT)),
        ("E[(O - theta)^2] <= 100*Var[U]", "mixed", case("atoms(0: 9999 @ 0.99999999, 1: 1 @ 0)")),
        (
            "distortion <= under(atoms(0: 8 @ 0.95, 0.4: 1 @ 0, 1: 1 @ 0.8), distortion)",
            "mixed",
            case("atoms(0: 8 @ 39/40, 2/5: 1 @ 1/2, 1: 1 @ 9/10)"),
        ),
        ("Var[O] < (1 - lam)/(1 + lam)*Var[U]", "symmetric", case(COIN, lam="1/3")),
        ("E[O(lam1)] <= E[O(lam2)]", "any", case(THREE, lam1="1/2", lam2="0")),
        ("E[X(1, x)*X(2, y)] <= x*y for y > 1/2", "any", case(THREE, lam="1/2", x="0", y="3/4")),
        ("b(x) > 1/100", "unimodal", case("beta(2, 5)", x="theta")),
        ("E[U^k] > p for k in N, p in (0, 1)", "atoms(0: 1 - p, 1: p)", case(COIN, k=2, p="1/2")),
        ("W1(X(1, mu), O) <= x/2", "any", case(COIN, lam=0, x="sqrt(2)/9", mu="atoms(0: 1)")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_counterexample_gets_a_certificate(statement, source, counterexample):
    refuted = conjecture(statement, source)
    assert certificates.obstacle(refuted, counterexample) is None
    made = json.loads(json.dumps(certificates.refutation(refuted, counterexample)))
    assert checker.confirm(made).startswith("confirmed: the statement is false in this case")
    assert certificates.is_about(made, refuted, counterexample) and not certificates.is_about(made, refuted)


def test_a_certificate_is_about_one_statement_and_one_case():
    refuted, found = conjecture("distortion <= 1.1"), case("atoms(0: 2, 1: 1)", lam=0)
    made = certificates.refutation(refuted, found)
    others = [conjecture("distortion <= 1.19"), conjecture("distortion <= 1.1", "discrete")]
    others += [conjecture("distortion <= 1.1 for lam > 1/2")]
    assert not any(certificates.is_about(made, other, found) for other in others)
    assert not certificates.is_about(made, refuted, case("atoms(0: 2, 1: 1)", lam="1/9"))
    fixed = conjecture("distortion <= 1.1", "atoms(0: 2, 1: 1)")
    assert not certificates.is_about(certificates.refutation(fixed, found), fixed, case(COIN, lam=0))


def test_a_point_at_a_rational_landmark_is_the_number_that_a_file_holds():
    refuted = conjecture("b(x) != 0")
    made = certificates.refutation(refuted, case("atoms(0: 2, 1: 1)", x="theta"))
    assert certificates.is_about(made, refuted, case("atoms(0: 2, 1: 1)", x="1/5"))


@pytest.mark.parametrize(
    ("statement", "population", "options", "reason"),
    [
        ("E[O] < 0", "beta(0.5, 2)", {}, "whole parameters"),
        ("E[O] < 0", "atoms(0: sqrt(2), 1: 1)", {}, "rational weights"),
        ("t_mix_tv(1/9) < 0", "uniform", {}, "t_mix_tv"),
        ("E[X(1, 0)] < 0", COIN, {"variant": variant_of("1/(t + 2)", None, 2)}, "schedule"),
        ("E[O] < 0", COIN, {"variant": variant_of(None, "(x + U)/2", 2)}, "rule"),
        ("E[SC(O)] < 0", "tree(a-b: 1; a: 1, b: 1)", {}, r"on \[0, 1\]"),
    ],
)
def test_what_the_checker_does_not_take_has_a_reason(statement, population, options, reason):
    refuted, found = conjecture(statement, population, **options), case(population, lam=0)
    with pytest.raises(NoCertificate, match=reason) as refusal:
        certificates.refutation(refuted, found)
    assert certificates.obstacle(refuted, found) == str(refusal.value)


def test_a_case_that_is_no_counterexample_gets_no_certificate():
    with pytest.raises(NoCertificate, match="is true in this case"):
        certificates.refutation(conjecture("distortion <= 1.25"), case(THREE, lam="1/2"))


def test_a_proof_is_for_one_population():
    made = certificates.proof(conjecture("E[O^2] == 1/3", COIN, values={"lam": "1/2"}))
    assert checker.confirm(made).startswith("confirmed: the statement is true in this case")
    with pytest.raises(NoCertificate, match="one population"):
        certificates.proof(conjecture("E[O] <= 1"))


def bounds(expression, population, values, width, people=2):
    sequent, given = read_expression(expression, population, values, people=people)
    made = certificates.enclosure(sequent.tree, given, width)
    assert certificates.encloses(made, sequent.tree, given)
    return Fraction(made["bounds"]["low"]), Fraction(made["bounds"]["high"]), sequent.tree, given


def test_the_uniform_distortion_is_the_known_number():
    low, high, *_ = bounds("distortion", "uniform", {"lam": "1/2"}, 1e-9)
    assert low <= Fraction("1.05274205989405263847") <= high <= low + Fraction(1, 10**9)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "people"), [(THREE, 2), (THREE, 4), (MIXED, 2), ("mix(1: beta(2, 1) @ 1/2, 1: uniform @ 0)", 2)]
)
@pytest.mark.parametrize(
    "expression",
    [
        "Var[O] + E[|O - theta|] - distortion",
        "median + b(x) + G(x) + SC(2) + quantile(U, 1/3) + E[U | U > x] + E[|U - V|] + E[(O - U)^2]",
        "E[SC(X(t, U))] + d_mix(t) + E[|X(t, x) - X(t, y)|]",
        "P[X(1, x) <= x] - 2*P[X(1, x) < y] + E[step(x, U, V)] + E[min(U, V)] - E[med(U, x, V)^2]",
        "P[O <= 3/10]",
        "W1(X(t, x), O)",
    ],
)
def test_the_checker_agrees_with_the_engine(expression, population, people):
    low, high, tree, given = bounds(expression, population, VALUES, 0.05, people)
    engines = enclose(tree, given, 1e-3, 1_500)
    assert low <= fraction(engines.high) and fraction(engines.low) <= high <= low + Fraction(1, 20)


@pytest.mark.exhaustive
def test_a_bound_with_a_margin_is_confirmed_for_every_strength():
    true = conjecture("E[O] <= 0.3245", THREE)
    made = certificates.proof(true)
    assert "true for every lam in [0, 1)" in checker.confirm(made) and certificates.is_about(made, true)
    with pytest.raises(NoCertificate):
        certificates.proof(conjecture("E[O] <= 0.323", THREE))


@pytest.mark.exhaustive
def test_a_region_is_confirmed_only_where_it_is_right():
    """For a coin, Var O = (1 - lam)/(4 + 4 lam), which is 1/12 at lam = 1/2."""
    bound, (low, high) = conjecture("Var[O] <= 1/12", COIN), (Fraction(2, 5), Fraction(3, 5))
    said = checker.confirm(certificates.region(bound, [(Fraction(0), low, False), (high, Fraction(1), True)]))
    assert "false       for lam in [0, 2/5]" in said and "true        for lam in [3/5, 1)" in said
    with pytest.raises(NoCertificate):
        certificates.region(bound, [(low, Fraction(1), True)])


@pytest.mark.exhaustive
def test_a_slice_of_the_soak_has_no_fault(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    import checking

    outcomes = [checking.run(f"slice {seed}", is_grouped=seed % 2) for seed in range(6)]
    assert [fault for _, fault in outcomes if fault] == [] and (["the checker agrees"], "") in outcomes


@pytest.mark.parametrize(
    ("expression", "population", "cause"),
    [
        ("W1(O, under(uniform, O))", COIN, "not around a random variable"),
        ("dist(theta, median)", "tree(a-b: 1; a: 1, b: 2)", "no tree"),
        ("under(tree(a-b: 1; a: 1, b: 2), distortion)", COIN, "no tree"),
    ],
)
def test_a_chain_that_the_checker_does_not_take_is_named(expression, population, cause):
    sequent, read = read_expression(expression, population, {"lam": "0"})
    with pytest.raises(NoCertificate, match=cause):
        certificates.enclosure(sequent.tree, read)
