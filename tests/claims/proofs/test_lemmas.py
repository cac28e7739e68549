"""What can be cited, how it is found and named, and what a failed proof says."""

import json
from fractions import Fraction

import pytest

from anchorproofs import InputError, claim, prove
from anchorproofs.claims.proofs import library
from anchorproofs.claims.proofs.lemmas import lemmas
from anchorproofs.claims.proofs.library import Sources
from anchorproofs.claims.proofs.missing import Missing
from anchorproofs.claims.proofs.proving import Attempt, attempt

OWN = """from anchorproofs import claim, part
claim("E[O^3] <= E[O]", name="Mine, proved", people=4, proof=part("E[O^2] <= E[O]", name="the square"))
claim("E[exp(U)] <= 2", name="Mine, open", population="uniform", effort=0.05)
claim("E[O] <= 0", name="Mine, false", expect="refuted")
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "lemmas.py").write_text(OWN)
    return tmp_path / "lemmas.py"


def names(word):
    return [lemma.name for lemma in lemmas(word, ()).lemmas]


def test_a_word_finds_names_quantities_and_steps():
    assert "Variance bound (the bound)" in set(names("variance")) & set(names("Var[ U ]"))
    assert "Theorem 4.2" in names("O") and "Lemma 2.3 (contraction)" not in names("O")
    (found,) = lemmas("E[(med(theta,U,V)-theta)^2]", ()).to_json()["lemmas"]
    assert "2*E[(med(theta, U, V) - theta)^2] <= Var[U]" in [step["statement"] for step in found["steps"]]
    assert names("The spread falls") == names("Mixing slows") == names("(((") == []


def test_of_a_users_claims_only_the_proved_are_listed(file):
    found = lemmas("mine", Sources.read((), file).claims)
    (listed,) = json.loads(json.dumps(found.to_json()))["lemmas"]
    assert (listed["name"], listed["people"], listed["steps"][0]["name"]) == ("Mine, proved", 4, "the square")
    assert "4 people" in str(found) and found.left_out == ["Mine, open has no proof by the rules"]


@pytest.mark.parametrize(
    ("uses", "cause"),
    [("Varience bound", 'nearest: "Variance bound"'), ("mine", '"Mine, open"'), ("Mine, false", "is refuted")],
)
def test_a_name_that_cannot_be_used_is_refused(file, uses, cause):
    with pytest.raises(InputError, match=cause):
        Sources.read(uses, file)


@pytest.mark.parametrize(("claims", "cause"), [("nowhere.py", "no file"), (3, "checks files"), ("", "checks files")])
def test_bad_claims_are_refused(claims, cause):
    with pytest.raises(InputError, match=cause):
        prove("x <= 1", claims=claims)


def test_a_step_that_the_rules_cannot_read_follows_if_the_prover_proves_it():
    found = attempt(claim("x <= 1", proof="under(uniform, E[U]) == 1/2").parts[0], ())
    assert found.theorems and not found.gap


def test_a_failed_step_gives_its_facts_and_values_that_they_allow():
    steps = ["E[O^2] <= E[O]", "E[O^2] <= E[O] - Var[exp(O)]/100"]
    found = attempt(claim("x <= 1", proof=steps).parts[0], (), 0.02)
    missing = Missing.of(found.gap, found.stuck, found.unproved)
    assert (missing.step, missing.goal) == ("2", steps[1]) and f"an earlier step: {steps[0]}" in str(missing)
    assert Fraction(missing.hint["E[O^2]"]) <= Fraction(missing.hint["E[O]"]) and "no counterexample" in str(missing)


@pytest.mark.exhaustive
def test_a_step_of_the_papers_proofs_is_cited():
    result = prove("2*E[(med(theta, U, V) - theta)^2] <= Var[U] + lam", uses="Variance bound (the bound)")
    assert result.verdict == "proved" and "the proof of Variance bound" in result.outline[-1].cites
    assert 'uses=["Variance bound"]' in result.claim_line and "<div" in result._repr_html_()


@pytest.mark.exhaustive
def test_a_claim_with_no_proof_is_not_cited_and_the_result_says_so(file):
    result = prove("E[exp(U)] <= 21/10", population="uniform", claims=file, effort=0.05)
    assert (result.verdict, result.missing.unproved) == ("undecided", ("Mine, open",))


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["x <= 1/2"], 1), (["E[exp(U)] <= 2", "--granted", "E[exp(U)] <= 7/4"], 3)],
)
def test_prove_exits_0_only_for_a_proof(anchorproofs, tmp_path, arguments, status):
    done = anchorproofs("prove", *arguments, "--population", "uniform", "--effort", "0.05")
    assert (done.returncode, list(tmp_path.iterdir())) == (status, [])


@pytest.mark.exhaustive
def test_the_line_to_keep_has_the_effort_that_a_proof_took(monkeypatch):
    def only_at_2(clause, citations, effort, **options):
        return attempt(clause, citations, effort, **options) if effort >= 2 else Attempt()

    monkeypatch.setattr(library, "attempt", only_at_2)
    result = prove("E[O^2] <= E[O]")
    assert result.verdict == "proved" and result.claim_line == 'claim("E[O^2] <= E[O]", effort=2)'
