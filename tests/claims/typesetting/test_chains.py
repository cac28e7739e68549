"""A passage states the chain that its statement is about."""

import pytest

from anchorproofs.claims.options import Options
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.typesetting import passages
from anchorproofs.claims.typesetting.rendering import html_of, latex_of
from anchorproofs.claims.typesetting.statements import Statement
from anchorproofs.claims.wording import Wording

TRIPOD = "tree(a-c: 1, b-c: 1, d_1-c: 1/2; a: 4, b: 1, d_1: 1)"
NOISY = "(D*x + (1 - D)*U1 + draw(uniform))/2 where D = draw(atoms(0: 1, 1/2: 1))"


@pytest.mark.parametrize(
    ("text", "options", "said", "unsaid"),
    [
        (
            "E[O] <= theta",
            {"rule": "lam*x + (1 - lam)*(U + V)/2"},
            [r"\lambda\,x + \frac{(1 - \lambda)\,(U + V)}{2}", r"$U, V \sim G$", "rule's expected"],
            ["anchored chain", r"\theta_G"],
        ),
        (
            "W1(X(t, x), O) <= 1",
            {"rule": NOISY},
            [r"$U_{1} \sim G$", r"(1 - \xi)", r"$\xi_{2} \sim \operatorname{Unif}[0, 1]$"],
            [r"\pi", "K", r"\lambda"],
        ),
        (
            "E[O_t] <= 1",
            {"schedule": "t/(t + 2)"},
            [r"the round from $t$ to $t + 1$ has the anchoring strength $\frac{t}{t + 2}$"],
            [r"\lambda"],
        ),
        (
            "E[O(rule((x + draw(uniform))/2))] <= E[X(t, x, schedule(1/(t + 2)))] + theta(rule(U))",
            {},
            [
                "Where no other chain is named",
                "whose next outcome from $x$ is $F$",
                "has the strength $s$",
                r"independent draw from $H$",
            ],
            ["semicolon is the strength", r"\theta_G"],
        ),
        (
            "SC(x) <= dist(x, y) + diameter",
            {"population": "trees"},
            ["vertices of a finite tree", "be any points of the tree", "along the path", "greatest distance"],
            ["[0, 1]", r"\lvert"],
        ),
        (
            "E[dist(X(1, x), y)] <= 2",
            {"population": TRIPOD, "values": {"x": "a-c: 1/3", "y": "d_1"}},
            [r"\operatorname{Tree}", r"\text{d\_1}", r"\text{c}; \tfrac{1}{3}", "edges with their lengths"],
            ["[0, 1]"],
        ),
        (
            "W1(O, under(mix(1 - eps: G, eps: mu), O)) <= 4*eps",
            {},
            [r"_{G = (1 - \varepsilon)\,G + \varepsilon\,\mu}", "when the population is $H$"],
            [],
        ),
    ],
)
def test_the_statement_names_its_own_chain(text, options, said, unsaid):
    parts = Options(**options).conjectures(text)[1]
    passage = passages.lemma(Statement(text, Wording.of(parts), parts[0].domain), [ProofStep(text, "algebra")])
    latex = " ".join(latex_of(passage).split())
    assert [words for words in said if words not in latex] == []
    assert [words for words in unsaid if words in latex] == []
    assert "<math" in html_of(passage)
