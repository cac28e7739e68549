"""What rests on a granted statement is never proved, and a grant serves only its own cases."""

import pytest

from anchorproofs import InputError, claim, part, prove
from anchorproofs.claims import catalog
from anchorproofs.claims.outcome import entry, run_claim
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.granted import to_suppose
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.proof.rules.assertions import DoesNotFollow
from anchorproofs.proof.rules.logic import suppose
from anchorproofs.proof.rules.people import other_bliss_points

# The rules know too little of exp to prove either.
GRANT, LEMMA = "E[exp(X(1, 0))] <= 7/4", "E[exp(X(1, 0))] <= 2"
BRIEFLY = {"population": "atoms(0: 1, 1: 1)", "effort": 0.05}
PLAN = Plan(cases=5, budget=40, tightness=False)


def attempted(statement, **options):
    return attempt(claim(statement, **BRIEFLY | options).parts[0], (), 0.05)


def test_only_the_grants_that_a_proof_used_are_listed():
    assert attempted(LEMMA, granted=["E[exp(U)] <= 2", GRANT]).follows_from == (GRANT,)


def test_a_grant_that_is_not_needed_leaves_a_proof_whole():
    found = attempted("E[O^2] <= E[O]", granted="E[O^2] <= E[O]")
    assert found.theorems and not found.follows_from and not found.theorems[0].hypotheses


@pytest.mark.parametrize("other", [{"population": "atoms(0: 2, 1: 1)"}, {"people": 4}])
def test_a_grant_for_other_cases_is_not_applied(other):
    assert not attempted(LEMMA, granted=part(GRANT, **other)).theorems


@pytest.mark.parametrize(
    ("statement", "options", "is_usable"),
    [
        ("E[O] <= 1/2", {"population": "beta(1/2, 1/2)"}, True),
        ("E[O] <= p", {"population": "atoms(0: 1 - p, 1: p)", "statement": "E[O] <= p for p in [0, 1]"}, False),
        ("E[mu] <= 1/2", {"values": {"mu": "uniform"}}, False),
    ],
)
def test_a_grant_is_never_read_as_one_about_more_cases(statement, options, is_usable):
    options = dict(options)
    granted = claim(options.pop("statement", statement), **options).parts[0].conjecture
    assert bool(to_suppose(granted, granted)) == is_usable
    assert not to_suppose(granted, claim("E[O] <= 1/2", population="beta(1/3, 1/3)").parts[0].conjecture)


def test_a_grant_for_one_population_does_not_survive_a_change_of_population():
    """The rules keep no shape of this population. Its mean is 5/24, so E[1 - U] <= 1/4 is false."""
    granted = claim("E[U] <= 1/4", population="mix(1: atoms(0: 1), 1: beta(1/2, 7/10))").parts[0].conjecture
    (supposed,) = map(suppose, to_suppose(granted, granted))
    with pytest.raises(DoesNotFollow, match="every population"):
        other_bliss_points(supposed, parse_expression("E[1 - U]").args[0])


@pytest.mark.parametrize("granted", [3, part("x <= 1", proof="x <= 1"), "x <="])
def test_a_bad_grant_is_refused(granted):
    with pytest.raises(InputError):
        claim("x <= 1", granted=granted)


@pytest.mark.exhaustive
def test_a_lemma_that_needs_a_grant_holds_and_so_does_its_line_to_keep():
    result = prove(LEMMA, proof="E[exp(X(1, 0))] <= 9/5", granted=GRANT, **BRIEFLY)
    assert (result.verdict, result.to_json()["follows_from"], result.proof_fault) == ("holds", [GRANT], None)
    assert f"from granted: {GRANT}" in str(result)
    kept = entry(eval(result.claim_line.removesuffix(")") + ", effort=0.05)", {"claim": claim}), PLAN, audited=False)
    assert (kept["verdict"], kept["exit_status"], kept["parts"][0]["follows_from"]) == ("holds", 0, [GRANT])


@pytest.mark.exhaustive
def test_a_grant_that_holds_wherever_it_is_defined_is_not_called_false():
    result = prove("P[U == 0] == 0", granted="P[U == 0] <= 0*E[1/U]")
    assert result.verdict == "refuted" and not result.granted[0].counterexample
    assert "so some of that is false or undefined" in str(result)


@pytest.mark.exhaustive
def test_a_false_grant_is_named_and_not_used_and_fails_its_claim():
    false = "E[exp(X(1, 0))] <= 1"
    result = prove(LEMMA, granted=false, **BRIEFLY)
    assert (result.verdict, result.follows_from) == ("undecided", ()) and result.granted[0].counterexample
    assert f"a granted statement is false, and was not used: {false}" in str(result)
    assert run_claim(claim("x <= 1", granted=false, **BRIEFLY), PLAN).exit_status == 1


@pytest.mark.exhaustive
def test_what_cites_a_claim_that_needs_a_grant_needs_it_too(tmp_path):
    text = f"from anchorproofs import claim\nclaim({LEMMA!r}, name='A', granted={GRANT!r}, **{BRIEFLY})\n"
    (file := tmp_path / "lemmas.py").write_text(text)
    result = prove("E[exp(X(1, 0))] <= 21/10", claims=file, uses="A", **BRIEFLY)
    assert (result.verdict, result.follows_from, result.outline[-1].cites) == ("holds", (GRANT,), ("A",))
    # The line to keep works in the very file that it names.
    file.write_text(text + result.claim_line.removesuffix(")") + ", effort=0.05)")
    known = tuple(catalog.load(catalog.checks_files([file])))
    kept = run_claim(known[1], PLAN, known)
    assert (kept.verdict, kept.parts[0].result.follows_from) == ("holds", (GRANT,))
