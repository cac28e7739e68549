from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.worst.checkable import plainest_for_the_checker
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.evidence import Evidence


def chosen(*populations):
    (conjecture,) = conjectures("E[U] >= 1/2")[1]
    evidence = Evidence(conjecture, 10, conjecture.prove())
    judged = [evidence.judge(Case(parse_population(text))) for text in populations]
    return plainest_for_the_checker(conjecture, judged).case.population.text


def test_a_longer_witness_that_the_checker_takes_comes_before_a_plainer_one():
    assert chosen("beta(1/2, 1)", "beta(11, 20)", "histogram(3, 2, 1)") == "beta(11, 20)"
    assert chosen("beta(1/2, 1)", "histogram(3, 2, 1)").startswith("histogram")


def test_the_plainest_witness_is_kept_if_the_checker_takes_none():
    assert chosen("beta(11/2, 20)", "beta(1/2, 1)") == "beta(0.5, 1)"
