"""What the search proves unaided, what it accepts as a step, and what it can cite."""

from contextlib import suppress
from dataclasses import replace

import pytest

from anchorproofs import claim
from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.language.core.tree import Arithmetic, Compare, Name
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import NOUGHT
from anchorproofs.search.tactics import proof_search
from anchorproofs.search.tactics.proof_search import BRIEF, Citation, Search

FOUR, MIXED, SYMMETRIC = {"people": 4}, {"population": "mixed"}, {"population": "symmetric"}
# Each is proved unaided, and is false with the one text in the place of the other.
LEMMAS = [
    ("E[O] == 1/2", SYMMETRIC, "1/2", "1/3"),
    ("P[O <= z] == P[O >= 1 - z]", SYMMETRIC | FOUR, ">=", ">"),
    ("x <= y implies P[X(t, x) <= X(t, y)] == 1", MIXED, "x) <=", "x) <"),
    ("x <= y implies P[X(t, y) <= z] <= P[X(t, x) <= z]", FOUR, "y) <=", "y) >="),
    ("SC(theta) <= (1 + sqrt(2))/2*SC(median)", {}, "sqrt(2)", "1.4"),
    ("P[O - E[O] >= eps] <= Var[O]/(Var[O] + eps^2)", {}, "+ eps", "+ 2*eps"),
]
OTHER_NAMES = {"x": "y", "y": "z", "z": "x", "t": "n", "n": "t", "mu": "nu", "nu": "mu"}


def supposed(citations):
    """A search that takes the citations for granted, which spares their proofs."""
    return Search(citations, *BRIEF, granted=frozenset(logic.Hypothesis(one.assertion) for one in citations))


def rearranged(assertion):
    """The assertion with other names, and with all its terms on one side."""
    names = assertion.variables - assertion.setting.parameters
    renamed = assertion.at({old: Name(new) for old, new in OTHER_NAMES.items() if old in names})
    stated = renamed.conclusion
    if not isinstance(stated, Compare):
        return renamed
    return replace(renamed, conclusion=stated.with_children((Arithmetic("-", stated.args), NOUGHT)))


@pytest.mark.parametrize(("lemma", "options"), [row[:2] for row in LEMMAS[:3]])
def test_symmetry_and_order_need_no_citation(goal_of, lemma, options):
    theorem = Search((), *BRIEF).prove(goal_of(lemma, **options))
    assert theorem.assertion == goal_of(lemma, **options) and not theorem.hypotheses


@pytest.mark.exhaustive
@pytest.mark.parametrize(("lemma", "options", "true", "false"), LEMMAS)
def test_a_lemma_is_proved_and_its_false_neighbour_is_not(goal_of, lemma, options, true, false):
    assert supposed(paper_citations()).prove(goal_of(lemma, **options))
    # The search would see that most of these are false, so it is blindfolded, and gets a part of its budget.
    blind = replace(supposed(paper_citations()), left=BRIEF[1] / 10, probes=False)
    with suppress(proof_search.OutOfSearch):
        assert not blind.prove(goal_of(lemma.replace(true, false), **options))


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("lemma", "options"),
    [
        ("E[max(O - x, 0)^2] <= 2*E[max(U - x, 0)^2]", {}),
        ("E[|O - x|] <= 2*SC(x)", {}),
        ("W1(O(lam1), O(lam2)) <= 8/5*|lam1 - lam2|/(1 - lam1)", FOUR),
    ],
)
def test_a_long_shot_for_a_stationary_law_is_left_to_a_thorough_search(goal_of, lemma, options):
    goal, brief = goal_of(lemma, **options), supposed(paper_citations())
    assert not brief._last_resort(goal, 3)
    assert replace(brief, is_thorough=True)._last_resort(goal, 3).assertion == goal


@pytest.mark.exhaustive
def test_every_citation_is_found_under_other_names_and_in_another_order():
    lost = []
    for citation in paper_citations():
        search, goal = supposed(paper_citations()), rearranged(citation.assertion)
        # The first question, with no fact, is the slow one, and has no part in this.
        first = next(search.fact_lists(goal).lists(rounds=1, exhaustively=False), [])
        if not (logic.entails(tuple(fact.assertion for fact in first), goal, False, BRIEF[0])[0] or search.prove(goal)):
            lost.append(citation.name)
    assert len(paper_citations()) > 300 and lost == []


@pytest.mark.parametrize(
    ("step", "options"),
    [
        ("x <= y implies P[X(1, x) <= X(1, y)] == 1", MIXED),
        ("x <= y implies P[X(1, x) <= X(1, y)] == 1", FOUR),
        ("E[X(1, x)] - x == (1 - lam)*b(x)", {}),
        ("E[O^2] == (1 + (1 - lam)/(1 + lam))/4", {"population": "atoms(0: 1, 1: 1)"}),
        ("E[b(O)] == 0", {}),
        ("E[(O - 1/2)^3] == 0", SYMMETRIC),
        pytest.param(
            "distortion - 1 <= (1 - lam)/(6*(1 + lam))", {"population": "uniform"}, marks=pytest.mark.exhaustive
        ),
        pytest.param("P[|O - theta| >= eps] <= (1 - lam)/eps^2", {}, marks=pytest.mark.exhaustive),
        pytest.param("t_mix(eps) <= t_mix(eps/2)", {}, marks=pytest.mark.exhaustive),
    ],
)
def test_what_is_proved_alone_is_a_step_that_a_proof_can_use(goal_of, step, options):
    attempted = attempt(claim("x <= 1", proof=["E[O] <= 1", step], **options).parts[0], paper_citations())
    assert not attempted.gap and goal_of(step, **options) in [theorem.assertion for theorem in attempted.steps]


def test_a_step_that_assumes_an_order_serves_for_the_other_order_too(goal_of):
    step = logic.suppose(goal_of("x <= y implies |E[exp(X(t, y))] - E[exp(X(t, x))]| <= 3*(y - x)"))
    goal = goal_of("|E[exp(X(t, y))] - E[exp(X(t, x))]| <= 3*|y - x|")
    assert Search((), *BRIEF, [step], granted=step.hypotheses).prove(goal)


def test_a_preferred_citation_is_looked_at_first(goal_of):
    texts = {"first": "E[exp(O)] <= 2.8", "second": "E[exp(O)] <= 2.9"}
    for name in texts:
        own = [Citation(key, goal_of(text), None, 1, is_preferred=key == name) for key, text in texts.items()]
        theorem = supposed([*own, *paper_citations()]).prove(goal_of("2*E[exp(O)] + 1 <= 7"))
        assert [hypothesis.assertion for hypothesis in theorem.hypotheses] == [goal_of(texts[name])]
