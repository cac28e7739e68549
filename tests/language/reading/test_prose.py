"""Lemmas as a draft words them: each is read rightly, or refused for its real cause."""

import re
import shlex
from contextlib import suppress
from math import comb
from pathlib import Path

import pytest

from anchorproofs import AssumptionWarning, InputError, check, claim, evaluate
from anchorproofs.claims.options import Options
from anchorproofs.claims.wording import source_text
from anchorproofs.language.core.walks import conjunction
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import Lemma

pytestmark = pytest.mark.filterwarnings("ignore::anchorproofs.AssumptionWarning")

LEMMAS = re.findall(
    r"\n\n(.+?)\n([=!]) ([^\n]*)", (Path(__file__).parents[2] / "data" / "lemmas.txt").read_text(), re.S
)


def read(text, **options):
    """The population, and each conclusion under all that it assumes."""
    parts = Options(**options).conjectures(text)[1]
    assumed = [f"{to_text(conjunction(p.scope.assumptions))} implies " if p.scope.assumptions else "" for p in parts]
    population = f"{source_text(parts[0].scope.source)}: ".removeprefix("any: ")
    return population + "; ".join(given + to_text(part.statement) for given, part in zip(assumed, parts, strict=True))


@pytest.mark.parametrize(("text", "kind", "meant"), LEMMAS, ids=[text[:60] for text, _, _ in LEMMAS])
def test_a_lemma_is_read_rightly_or_refused_for_its_cause(text, kind, meant):
    if kind == "!":
        with pytest.raises(InputError, match=meant):
            read(text)
    else:
        assert read(text) == meant


@pytest.mark.exhaustive
@pytest.mark.parametrize("text", [text for text, kind, _ in LEMMAS if kind == "="], ids=lambda text: text[:60])
def test_what_is_printed_of_a_lemma_reads_the_same(text):
    whole, (first, *_) = Options().conjectures(text)
    assert read(to_text(whole), population=source_text(first.scope.source)) == read(text)


@pytest.mark.exhaustive
@pytest.mark.parametrize("word", ["not", "some", "only", "never", "unless", "almost"])
def test_a_word_that_changes_the_meaning_is_never_dropped(word):
    for text, _, meant in [lemma for lemma in LEMMAS[:60] if lemma[1] == "=" and "$" in lemma[0][:30]]:
        for blank in re.finditer(" ", text):
            is_in_prose = not text.count("$", 0, blank.start()) % 2 and "\\begin" not in text
            if is_in_prose:
                with suppress(InputError):
                    assert read(f"{text[: blank.start()]} {word}{text[blank.start() :]}") != meant, (text, blank)


@pytest.mark.parametrize(
    ("said", "given", "meant"),
    [
        ("uniform on $[0, 1]$", "uniform", "uniform"),
        ("uniform", "symmetric", "uniform"),
        ("symmetric", "beta(2, 2)", "beta(2, 2)"),
        ("continuous", "symmetric", "centered"),
        ("unimodal", "log_concave", "log_concave"),
        ("uniform", "beta(2, 5)", None),
        ("symmetric", "beta(2, 5)", None),
        ("continuous", "discrete", None),
        ("uniform", "mixed", None),
    ],
)
def test_the_words_and_the_option_give_one_population_or_clash(said, given, meant):
    text = f"When $G$ is {said}, $b(x) \\le 1$."
    if meant:
        assert read(text, population=given) == f"{meant}: b(x) <= 1"
    else:
        with pytest.raises(InputError, match=r"the lemma says that G is .* --population is"):
            read(text, population=given)


def test_a_lemma_about_another_model_is_read_once_the_option_gives_it():
    assert read(r"With four people in each round, $\Var(O) \le 1$.", people=4) == "Var[O] <= 1"
    own = r"Suppose each person has their own strength. Then $\Exp[\lambda_U] \le 1$."
    assert read(own, population="mixed") == "mixed: E[lam_U] <= 1"
    with pytest.raises(InputError, match="give --people 2"):
        read(r"With two people in each round, $\Var(O) \le 1$.", people=4)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("binom(x, y) <= 1 where binom(r, s) = r*s", "x*y <= 1"),
        ("indicator(1 - x) <= 1 for indicator in [0, 1]", "0 <= indicator <= 1 implies indicator*(1 - x) <= 1"),
        ("E_G(x) <= 1 where E_G(r) = r^2", "x^2 <= 1"),
        ("I(x) <= Median where I(r) = r, Median = 1", "x <= 1"),
    ],
)
def test_a_name_of_the_writers_own_comes_before_a_shorthand(text, meant):
    assert read(text) == meant


def test_a_step_is_about_the_population_that_its_lemma_names():
    (clause,) = claim(r"When $G$ is symmetric, $\theta \le 1/2$.", proof="theta == 1/2").parts
    assert clause.proof[0].conjecture.scope.source == "symmetric"


def test_a_step_that_misses_the_start_of_its_lemma_draws_a_warning():
    with pytest.warns(AssumptionWarning, match="does not take the lemma's start"):
        claim(r"If $O_0 = 1$, then $\Exp[O_1] \ge \lambda$.", proof="E[O_1] >= lam")


def test_a_title_that_looks_like_a_hypothesis_draws_a_warning():
    with pytest.warns(AssumptionWarning, match="only a name"):
        read(r"\begin{lemma}[Uniform case] $\theta = 1/2$. \end{lemma}")


def test_a_t_that_counts_nothing_draws_a_warning():
    with pytest.warns(AssumptionWarning, match="t is a whole number"):
        read("P[O >= t] <= 1/t for t > 0")


def test_a_binomial_coefficient_has_its_value_in_each_of_its_forms():
    for n, k in ((5, 2), (40, 17), (3, 4), (0, 0)):
        for text in (rf"\binom{{{n}}}{{t}}", rf"\binom{{n}}{{{k}}}", r"\binom{n}{t}", rf"\binom{{{n}}}{{{k}}}"):
            assert evaluate(text, values={"n": n, "t": k}).exact == str(comb(n, k))
    assert evaluate(r"\sum_{k=-1}^{1} \binom{n}{k}", values={"n": 3}).exact == "4"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("true", "false"),
    [
        (r"When $G$ is uniform, $\theta = 1/2$.", r"When $G$ is continuous, $\theta = 1/2$."),
        (r"$x \le 1/2$ if $x \le 1/4$.", r"$x \le 1/2$ only if $x \le 1/4$."),
        (r"\Exp[U \ind\{U \le x\}] \le x G(x)", r"\Exp[U \ind\{U \not\le x\}] \le x G(x)"),
        (r"\Exp[\ind_{[0, x]}(U) \ind_{\{V \le x\}}] = G(x)^2", r"\Exp[\ind_{[0, x)}(U) \ind_{\{V \le x\}}] = G(x)^2"),
        (r"If $O_0 = 1$, then $\Exp[O_1] \ge \lambda$.", r"If $O_0 \sim G$, then $\Exp[O_1] \ge \lambda$."),
        (r"\sum_{k=0}^3 \binom{3}{k} x^k = (1 + x)^3", r"\sum_{k=1}^3 \binom{3}{k} x^k = (1 + x)^3"),
    ],
)
def test_a_lemma_stands_and_its_false_twin_is_refuted(true, false):
    assert check(true, cases=5).verdict in ("proved", "holds")
    result = check(false, cases=20)
    assert result.verdict == "refuted"
    for side in result.counterexample.commands:
        Lemma(shlex.split(side)[2]).expression()
