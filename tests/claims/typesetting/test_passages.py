"""What a passage says. The proofs here are made by hand from the rules, so that no solver is needed."""

import json
import pickle
import re
from fractions import Fraction

import pytest

from anchorproofs import prove
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.options import Options
from anchorproofs.claims.proofs.outline import ProofStep, outline
from anchorproofs.claims.typesetting import passages
from anchorproofs.claims.typesetting.rendering import html_of, latex_of
from anchorproofs.claims.typesetting.statements import Statement
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.language.core.tree import Name
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.proof.rules import averaging, logic
from anchorproofs.proof.rules.assertions import Assertion, Setting
from anchorproofs.proof.rules.theorem import made
from anchorproofs.verdicts.evidence import Counts
from anchorproofs.verdicts.goals import goals


def statement(text, steps=(), **options):
    parts = Options(**options).conjectures(text)[1]
    return Statement(text, Wording.of(parts), parts[0].domain, steps)


def flat(passage):
    return " ".join(latex_of(passage).split())


def stated(text, **options):
    return flat(passages.lemma(statement(text, **options), [ProofStep(text, "algebra")]))


def fact(text, *assumed, extra=()):
    *assumptions, conclusion = (parse_statement(tree, extra=extra) for tree in (*assumed, text))
    return made(Assertion.of(Setting(), assumptions, conclusion), "algebra")


def proved(text, *premises, rule="algebra", cited=None, proof=(), **options):
    """The outline and the LaTeX of a proof whose last step gives the statement from the premises."""
    conjecture, *written = (Options(**options).conjectures(each)[1][0] for each in (text, *proof))
    clause = Clause(None, conjecture, tuple(Clause(None, step) for step in written))
    steps = outline([made(goals(conjecture)[0], rule, *premises)], cited or {}, clause)
    return steps, flat(passages.lemma(statement(text, steps, **options), steps))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("E[O] <= 1", {}, [r"any population distribution on $[0, 1]$", r"$\lambda \in [0, 1)$", "two participants"]),
        ("E[O] <= 1", {"people": 4, "values": {"lam": "1/3"}}, ["four participants", r"$\lambda = \tfrac{1}{3}$"]),
        ("distortion <= 9", {"population": "symmetric"}, ["symmetric about", "not a point mass"]),
        ("E[O] <= 1", {"population": "independent"}, ["of their own, which is independent of $U$"]),
        ("E[U] <= 1", {"population": "bounded(2.5)"}, [r"a density of at most $\tfrac{5}{2}$"]),
        ("E[O] <= 1", {"population": "atoms(0: 1 @ 0, 1: 1 @ 1/2)"}, [r"\delta_{1} \otimes \delta_{1/2}"]),
        ("E[U] <= 1 for p in (0, 1)", {"population": "atoms(0: 1, 1: p)"}, [r"G = \frac{1}{1 + p}\,(\delta_{0} + p"]),
        ("x <= d for d in [1, 2], x < 1/2", {"assume": "y < x"}, [r"d \in [1, 2]", r"$x < \tfrac{1}{2}$ and $y < x$"]),
        ("x < y implies m <= 1 where m = E[U]*x", {}, [r"Write $m = \mathbb{E}[U]\,x$. If $x < y$, then \[ m \le 1."]),
        ("x/lam >= 0", {}, ["whenever every term is defined"]),
        ("G(x) is increasing in x", {}, [r"Let $x \in [0, 1]$. Then $G(x)$ is weakly increasing in $x$"]),
        ("(x < y implies x < 1) and y <= 1", {}, ["(a) If $x < y$, then", r"(b) We have \[ y \le 1"]),
        ("W1(X(t, x), O) <= 1", {}, [r"W_1(\delta_{x} K^{t}, \pi_{\lambda, G})"]),
        ("step(x, u, v) <= T for T >= 1", {}, [r"\operatorname{step}(x, u, v) \le T"]),
    ],
)
def test_a_lemma_says_what_it_is_about(text, options, expected):
    latex = stated(text, **options)
    assert [part for part in expected if part not in latex] == []


def test_a_lemma_that_is_defined_everywhere_and_reads_no_population_says_neither():
    assert not re.search("population|is defined|chain", stated("x/(1 + lam) <= 1"))


def test_a_made_up_point_is_introduced_and_a_definition_stays_folded():
    pointwise = fact("(s - theta)^2 <= 1", "s >= 0", "s <= 1", extra="s")
    mean = averaging.average(pointwise, {"s": Name("O")})
    steps, latex = proved("E[D^2] <= 2 where D = O - theta", mean)
    assert [step.statement for step in steps] == ["(x - theta)^2 <= 1", "E[D^2] <= 1", "E[D^2] <= 2"]
    assert r"for every $x \in [0, 1]$" in latex and r"at $x = O_{\infty}$" in latex and "Z3" in latex


def test_a_step_keeps_a_hypothesis_that_the_lemma_does_not_have():
    _, latex = proved("x*lam <= 1", fact("x/lam >= x", "x < 1/2"), assume="lam < 1/3")
    assert r"whenever $\lambda \ne 0$ and $x < \tfrac{1}{2}$" in latex and latex.count(r"\tfrac{1}{3}") == 1


def test_a_step_that_is_used_at_other_points_keeps_the_hypothesis_of_the_lemma():
    order = fact("G(x) <= G(y)", "x <= y")
    _, as_it_stands = proved("x <= y implies G(x) <= 2*G(y)", order)
    _, elsewhere = proved(
        "x <= y implies G(x/2) <= G(y)", logic.instance(order, {"x": parse_expression("x/2")}, Setting())
    )
    assert as_it_stands.count(r"x \le y") == 1 and r"for every $x \in [0, 1]$ with $x \le y$" in elsewhere


def test_a_definition_is_not_folded_where_it_would_mean_something_else():
    captured, averaged = fact("integral(x^2 + 1, x, 0, 1) >= 0"), fact("E[|O - U|] >= 0")
    steps, _ = proved("m + f(y) >= 0 where m = x^2 + 1, f(r) = E[|r - U|]", captured, averaged)
    assert [step.statement for step in steps[:2]] == ["integral(x^2 + 1, x, 0, 1) >= 0", "E[abs(O - U)] >= 0"]


def test_two_meanings_of_one_name_are_kept_apart():
    written = ["q <= 1 where q = G(theta)", "q <= 1 where q = P[U > theta]"]
    steps, latex = proved("E[U] <= 2", fact("G(theta) <= 1"), fact("P[U > theta] <= 1"), proof=written)
    assert [step.statement for step in steps[:2]] == ["q <= 1", "q' <= 1"]
    assert r"Write $q = G(\theta_G)$" in latex and r"Write ${q'} = \Pr(U > \theta_G)$" in latex


def test_an_induction_has_its_claim_its_base_and_its_step():
    goal = Assertion.of(Setting(), [], parse_statement("lam^t <= 1"))
    step = made(goal.at_next("t"), "algebra", logic.suppose(goal, "t"))
    induction = logic.induction(goal, "t", made(goal.at({"t": parse_expression("0")}), "algebra"), step)
    _, latex = proved("lam^t <= 2", induction)
    order = [
        "by induction on $t$ that",
        "Base case,",
        "Inductive step.",
        "the induction hypothesis",
        "completes the ind",
    ]
    assert re.search(".*".join(map(re.escape, order)), latex)


def test_a_citation_and_an_unknown_rule_are_named_as_text():
    cited = {fact("E[U] <= 1"): "Theorem 4.2 (upper bound)", fact("E[V] <= 1"): r"50% of $\bad{x}_1"}
    steps, latex = proved("E[U] <= 2", *cited, rule="Smith's trick", cited=cited)
    assert (
        "By Theorem~4.2," in latex and r"50\% of \$\textbackslash{}bad\{x\}\_1" in latex and "by Smith's trick" in latex
    )
    page = html_of(
        passages.lemma(statement("E[U] <= 2"), proved("E[U] <= 2", *cited, cited=dict.fromkeys(cited, "<b>"))[0])
    )
    assert "&lt;b&gt;" in page and "<math" in page and not re.search("<script|src=|href=", page)
    assert pickle.loads(pickle.dumps(steps)) == steps


def test_a_passage_is_the_same_from_its_json_and_its_labels_are_its_own():
    first, second = (passages.lemma(statement(t), proved(t, fact("E[U] <= 1"))[0]) for t in ("E[U] <= 2", "E[U] <= 3"))
    assert latex_of(json.loads(json.dumps(first))) == latex_of(first)
    labels = re.findall(r"\\label\{(.*?)\}", latex_of(first) + latex_of(second))
    assert len({*labels}) == len(labels) == 6


def test_only_a_proved_statement_is_a_lemma_with_a_proof():
    cited = {fact("E[U] <= 1"): "granted: E[U] <= 1"}
    steps, about = proved("E[U] <= 2", *cited, cited=cited)[0], statement("E[U] <= 2")
    unproved = {
        "In 7 cases, exact or interval": passages.conjecture(about, Counts(7), None, 0.49999),
        "found. In 2 cases, it was checked in floating point alone. In 3 cases, its two sides agreed to a few digits": (
            passages.conjecture(about, Counts(screened=2, tied=3), None, None)
        ),
        "reached $0.4999$": passages.conjecture(about, Counts(7), None, 0.49999),
        "neither proved nor refuted: no proof": passages.question(about, Counts(7), None, "no proof was found"),
        "It is granted, without proof, that": passages.conditional(about, steps, ["E[U] <= 1"]),
    }
    for words, passage in unproved.items():
        assert words in flat(passage) and not re.search("lemma|{proof}|∎", latex_of(passage) + html_of(passage))


@pytest.mark.exhaustive
def test_what_the_prover_settles_alone_is_spelled_out_where_one_rule_gives_it():
    spelled, described = (prove(text) for text in ("|E[X(1, x)] - x| <= 1 - lam", "step(x, u, v) <= max(x, u, v)"))
    assert len(spelled.outline) == 1 and spelled.latex.count("Taking expectations") == 2
    assert "Split the claim into cases" in described.latex


NEAR = Fraction(1, 10**12)


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ((Fraction(2, 3),), (Fraction(1, 4),), r"= \tfrac{2}{3} = 0.66666\ldots$, whereas $x = \tfrac{1}{4} = 0.25$"),
        ((Fraction(2, 3) - NEAR, Fraction(2, 3)), (0,), r"] = 0.66666\ldots$, whereas $x = 0$"),
        ((Fraction(1, 2) - NEAR, Fraction(1, 2) + NEAR), (0,), r"] \in [0.49999, 0.50001]$"),
        (
            (Fraction(1, 4) + 2 * NEAR, Fraction(1, 4) + 3 * NEAR),
            (Fraction(1, 4),),
            r"[0.250000000002, 0.250000000003]",
        ),
        ((NEAR / 3, NEAR / 3 + NEAR**2), (0,), r"= 3.3333\ldots \cdot 10^{-13}$"),
        ((Fraction(1, 3) + NEAR**9,), (Fraction(1, 3),), r"\text{left} - \text{right} = "),
        ((0, 1), (0, 1), "shows that the left side is the larger"),
    ],
)
def test_a_counterexample_rounds_its_sides_so_that_it_stays_true(left, right, expected):
    about, case = statement("E[O] <= x"), Case.of(parse_population("beta(2, 5)"), {"lam": "1/2", "x": "1/4"})
    sides = about.sequents[0].tree.args
    witness = Witness("beta(2, 5)", case.values, Enclosure(*left), "<=", Enclosure(*right), (), case, sides)
    latex = flat(passages.counterexample(about, witness))
    assert r"Take $G = \operatorname{Beta}(2, 5)$, $\lambda = \tfrac{1}{2}$ and $x = \tfrac{1}{4}$. Then" in latex
    assert expected in latex and "is false" in latex and "lemma" not in latex


def test_a_claim_that_is_a_function_is_stated_in_its_own_words():
    def at_most_half(x):
        """A point is at most 50% of the way."""

    about = statement(at_most_half)
    about.text, case = at_most_half.__doc__, Case.of(None, {"x": "1"})
    passage = passages.counterexample(about, Witness(None, case.values, Enclosure(1), "<=", Enclosure(0), (), case))
    assert r"at most 50\% of" in flat(passage) and r"\text{left side} = 1$" in flat(passage)
    assert list(passage) == ["kind", "statement", "heading", "argument"]
