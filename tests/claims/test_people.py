"""More than two people, through all that states, shows or stores a result.

From 0, with half of the people at each end, the outcome moves 1 - lam with chance B(1/2). That is 1/4 for two people
and 5/16 for four, so at lam = 1/2 its mean is 1/8 or 5/32, and 1/7 lies between.
"""

import json
import shlex
from dataclasses import replace

import pytest

from anchorproofs import InputError, check, claim, evaluate, part, sharpen
from anchorproofs.chains.update import Rule
from anchorproofs.claims import audit, saved
from anchorproofs.claims.examination import examine
from anchorproofs.claims.outcome import entry, run_claim
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.remembered import recalled, to_store
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.verdicts.conjecture import Conjecture, conjectures
from anchorproofs.verdicts.evidence import Evidence

BETWEEN = "E[X(1, 0)] <= 1/7"
HALVES = {"population": "atoms(0: 1, 1: 1)", "values": {"lam": "1/2"}}
# Its theta is B(1/3)/(B(1/3) + B(2/3)): 1/5 for two people, and 3/19 for four.
LOPSIDED = "atoms(0: 2, 1: 1)"
PLAN = Plan(cases=5, budget=20, tightness=False)


def test_a_bound_for_two_people_is_refuted_for_four_and_says_so():
    two, four = check(BETWEEN, **HALVES), check(BETWEEN, people=4, **HALVES)
    assert (two.verdict, four.verdict, four.counterexample.lhs.exact) == ("proved", "refuted", "5/32")
    assert (two.to_json()["people"], four.to_json()["people"]) == (2, 4)
    assert "4 people in each round" in str(four) and "people" not in str(two)
    assert "--people 4" in shlex.join(four.flags)
    assert run_claim(eval(four.claim_line, {"claim": claim}), PLAN).verdict == "refuted"


def test_sharpen_finds_the_constant_of_the_chain():
    result = sharpen("E[X(1, 0)] <= C*(1 - lam)", population=HALVES["population"], people=4, cases=5, effort=0.1)
    assert (result.closed_form, result.proved, result.to_json()["people"]) == ("5/16", True, 4)
    assert all("--people 4" in command for command in result.witness.commands)
    assert result.witness.lhs == result.witness.rhs


@pytest.mark.exhaustive
def test_the_commands_of_a_witness_give_its_sides_again(anchorproofs):
    command = check(BETWEEN, people=4, **HALVES).counterexample.commands[0]
    done = anchorproofs(*shlex.split(command)[1:])
    assert done.stdout == "5/32\n" and "4 people in each round" in done.stderr
    derived = json.loads(anchorproofs("derive", *shlex.split(command)[2:], "--json").stdout)
    assert (derived["expression"], derived["people"]) == ("5/32", 4)
    refused = anchorproofs("check", "x <= 1", "--people", "3")
    assert refused.returncode == 2 and "even number from 2 to 10" in refused.stderr


def test_a_point_at_theta_stands_at_the_theta_of_the_chain():
    result = check("x >= 1/5", population=LOPSIDED, values={"x": "theta"}, people=4)
    assert result.counterexample.values == {"x": "3/19"} and result.domain.fixed.people == 4


def test_a_case_from_elsewhere_is_judged_and_shown_in_the_chain_of_the_statement():
    (conjecture,) = conjectures("x + 0*E[U] >= 1/5", rule=Rule(4))[1]
    case = Case.of(parse_population(LOPSIDED), {"x": "theta"})
    assert case.values == {"x": "1/5"}
    evidence = Evidence(conjecture, 1)
    evidence.judge(case)
    assert [judged.case.values for judged in evidence.violations] == [{"x": "3/19"}]
    assert conjecture.domain.completed(case).values == {"x": "3/19"}


def test_a_part_has_the_people_of_its_claim_unless_it_names_its_own():
    stated = claim(BETWEEN, part(BETWEEN), part(BETWEEN, people=2), steps=BETWEEN, people=4, **HALVES)
    written = entry(stated, PLAN, audited=False)
    results = [(result["people"], result["verdict"]) for result in written["parts"] + written["steps"]]
    assert results == [(4, "refuted"), (4, "refuted"), (2, "proved"), (4, "refuted")]
    assert written["people"] == 4 and "--people 4" in written["parts"][0]["command"]


@pytest.mark.parametrize("people", [3, 0, 12, 4.0, 2.0, True, "4"])
@pytest.mark.parametrize("function", [check, sharpen, claim, part])
def test_a_bad_number_of_people_is_refused(function, people):
    with pytest.raises(InputError, match=f"people must be an even number from 2 to 10, not {people!r}"):
        function("x <= C", people=people)


def test_a_python_function_is_refused():
    with pytest.raises(InputError, match="Python function cannot have people=4"):
        claim(people=4)(lambda: evaluate("1") <= 2)


@pytest.mark.parametrize(("people", "version"), [(2, 1), (4, 2)])
def test_a_saved_counterexample_is_verified_with_its_own_people(tmp_path, people, version):
    result = check("E[X(1, 0)] <= 1/9", people=people, **HALVES)
    saved.save(result, tmp_path / "case.json")
    assert json.loads((tmp_path / "case.json").read_text())["format"] == version
    verified = saved.verify(tmp_path / "case.json")
    assert (verified.outcome, verified.to_json()["people"]) == ("confirmed", people)
    assert verified.witness.lhs == result.counterexample.lhs


def test_a_file_about_four_people_is_never_read_as_one_about_two(tmp_path):
    file, printed = tmp_path / "case.json", check(BETWEEN, people=4, **HALVES).to_json()
    # A release that knows only two people reads any file that has format 1, or none.
    assert printed["format"] == 2
    unnamed = {name: value for name, value in printed.items() if name != "people"}
    for stored, hint in [
        (printed | {"format": 1}, "format 1 is for two people"),
        (printed | {"people": "4"}, "even number"),
        (unnamed, "holds no counterexample"),
    ]:
        file.write_text(json.dumps(stored))
        with pytest.raises(InputError, match=hint):
            saved.verify(file)
    file.write_text(json.dumps(printed | {"people": 2}))
    assert saved.verify(file).outcome == "rejected"


def test_a_pinned_or_remembered_case_is_judged_with_the_people_of_the_claim():
    options = {"population": HALVES["population"], "assume": "lam >= 1/2"}
    past = recalled(to_store([check(BETWEEN, people=4, **HALVES)], ()))
    for people, verdict in ((4, "refuted"), (2, "proved")):
        pinned = claim(BETWEEN, people=people, counterexample={"values": {"lam": "1/2"}}, **options)
        remembering = claim(BETWEEN, people=people, **options)
        for outcome in (run_claim(pinned, PLAN), run_claim(remembering, replace(PLAN, past=past))):
            assert outcome.verdict == verdict
            assert next(iter(outcome.parts[0].evidence.judged.values())).case.people == people


def test_the_audit_keeps_the_number_of_people(monkeypatch):
    (conjecture,) = conjectures("E[X(1, 0)] == 5/16*(1 - lam)", parse_population(HALVES["population"]), rule=Rule(4))[1]
    checked, rules, judge = examine(conjecture, PLAN), set(), Conjecture.judge
    monkeypatch.setattr(Conjecture, "judge", lambda self, *given: rules.add(self.scope.rule) or judge(self, *given))
    assert {mutant["outcome"] for mutant in audit.statement_mutants(checked, PLAN)} == {"refuted"}
    # The middle of five is never the one stance that lies furthest out, so here one model does not show.
    caught = dict.fromkeys(audit.MODELS, True) | {"one participant not anchored": False}
    assert audit.wrong_models([checked]) == caught
    assert {rule.people for rule in rules} == {4} and len(rules) == 1 + len(audit.MODELS)
