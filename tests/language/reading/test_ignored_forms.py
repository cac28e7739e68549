"""All that the reader drops: rows, spaces, fonts, sizes and the shapes of brackets. None may change a statement."""

import warnings
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorproofs import AssumptionWarning, InputError, evaluate
from anchorproofs.language.core import limits
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import Lemma
from anchorproofs.language.reading.scanner import GAPS, Space
from anchorproofs.language.reading.typography import FONTS


def read(text, **options):
    return "; ".join(to_text(one.as_read) for one in Lemma(text, **options).sequents(singly=False)[1])


def read_or_refused(text):
    try:
        return read(text)
    except InputError:
        return None


# Each is true for every x, y and λ, or false for some. They start and end in every way that an operand can.
TRUE = [r"-1 \le x", r"-x \le \lambda", r"+x \ge 0", r"x \le 1", r"|x - y| \le 1", r"(1 - x) \ge 0", r"0 \le \Exp[U]"]
FALSE = [r"x \ge \tfrac12", r"\frac{x}{2} > y", r"-\lambda \ge |y|", r"2x \le (1 - y)", r"[x + y] \le 1.", r"y \le x^2"]
SIDE_BY_SIDE = [
    *(f"A {gap} B" for gap, kind in GAPS.items() if kind not in (Space.NONE, Space.THIN, Space.END)),
    *(rf"\begin{{{name}}} A \\ B \end{{{name}}}" for name in ("gather", "align*", "eqnarray", "split")),
    *(rf"A \\{option} B" for option in ("*", "[2mm]", "[-1ex]", "*[0.5em]", " &", r" \quad", r" \displaystyle")),
    *(rf"A \{label} \\ B" for label in ("label{a}", "tag{1}", "tag*{2}", "nonumber")),
    r"\begin{aligned}[t] A \\ B \end{aligned}",
    r"\begin{equation} A \end{equation} \begin{equation} B \end{equation}",
    *(r"\[ A \] \[ B \]", r"\(A\) \(B\)", "$A$ $B$", "$$A$$\n$$B$$", r"\text{$A$} B"),
    *("A\n B", "A\tB", "A    B", "A\u2003B", "A % first\n B", r"A \,\, B", r"A \text{ } B", r"A \mbox{\quad} B"),
]


@pytest.mark.parametrize("layout", SIDE_BY_SIDE)
def test_two_statements_side_by_side_are_never_joined_into_one(layout):
    # After a mere space or an indent, a plus goes on with a sum: no statement is written to start with one.
    may_add = not any(mark in layout for mark in ("gather", "align*", "eqnarray", "$", r"\]"))
    for first, second in [*product(TRUE, FALSE), *product(FALSE, TRUE)]:
        if not (may_add and second[0] == "+"):
            text = layout.replace("A", first).replace("B", second)
            assert read_or_refused(text) in (None, read(rf"{first.rstrip('.')} \land {second}")), text


@pytest.mark.parametrize("gap", ["\n", "\r\n", "\n    ", "\t", "    "])
@pytest.mark.parametrize("second", ["-1 <= x", "y <= 1", "(1 - x) >= 0", "|y| <= 1"])
def test_nor_are_two_lines_of_plain_text(gap, second):
    with pytest.raises(InputError, match="two statements"):
        read(f"x >= z{gap}{second}")


# Statements as the words between which TeX allows a space.
WORDS = [
    r"0 \le x ( 1 - x ) \le \frac14",
    r"-1 \le x - y + \lambda z \le 2",
    r"\Exp [ ( O - \theta )^2 ] \le 1 - \lambda",
    r"\max \{ 1 , 200 , x \} \ge 2 | x - y |",
    r"\int_0^1 r dr - x \ge \lfloor y \rfloor - \lceil z \rceil",
    r"x \le y \Rightarrow G ( x ) \le G ( y ) \text{for} y \in ( 0 , 1 ]",
    r"\Pr ( U \le x \mid V > y ) \le 1 \land x \ge 0 \lor y < 0",
]
UNSEEN = [*GAPS, r"\label{a}", r"\tag{3}", "\n ", "% a remark\n "]


@settings(max_examples=300)
@given(st.sampled_from(WORDS), st.lists(st.tuples(st.integers(0, 30), st.sampled_from(UNSEEN)), max_size=4))
def test_a_gap_inside_one_statement_leaves_its_tree_or_is_refused(statement, gaps):
    words = statement.split()
    for place, gap in gaps:
        words.insert(place, gap)
    assert read_or_refused(" ".join(words)) in (None, read(statement))


SHAPES = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", "|": "|"}
SHAPES |= {rf"\l{name} ": rf"\r{name} " for name in ("floor", "ceil", "vert")}


@pytest.mark.parametrize("size", [("", ""), (r"\left", r"\right"), (r"\bigl", r"\bigr"), (r"\Big", r"\Big")])
def test_a_bracket_is_closed_only_by_its_own_kind(size):
    for opener, closer in product(SHAPES, SHAPES.values()):
        text = rf"{size[0]}{opener} x - 0.3 {size[1]}{closer} \le 1"
        are_bars = {opener, closer} <= {"|", r"\lvert ", r"\rvert "}
        if SHAPES[opener] == closer:
            assert read(text) == read(rf"{opener} x - 0.3 {closer} \le 1")
        else:
            assert read_or_refused(text) in (None, "abs(x - 0.3) <= 1" * are_bars), text


@pytest.mark.parametrize("font", [*(font for font in FONTS if font != r"\mathit"), r"\text"])
def test_a_font_is_dropped_only_from_a_letter_that_has_no_other(font):
    for text in (r"\Exp[U \cdot #{V}(U + 1)] \ge 0.1", r"W_1(O, #{U}) \le 1", r"\Exp[#{O}] \le 1", r"#{x} \le x"):
        assert read_or_refused(text.replace("#", font)) is None
    assert read_or_refused(rf"{font}{{D}} \le D \text{{ where }} D = 1") is None
    assert read(rf"{font}{{D}} \le 1 \text{{ where }} {font}{{D}} = x") == "x <= 1"
    assert read(rf"{font}{{SC}}(x) \le {font}{{Var}}[U]") == "SC(x) <= Var[U]"


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        (r"\begin{gather} x \ge \tfrac12 \\ -1 \le x \end{gather}", "two statements", "for one"),
        (r"\begin{gather} x \le y \\ -z \\ \le 1 \end{gather}", "two statements", "for one"),
        (r"x \le 1. z \le 1", "two statements", "a product"),
        (r"x \le \begin{cases} 1 & x > y \quad z > 0 \\ 0 & \text{else} \end{cases}", "two statements", "a product"),
        (r"$x \le 1$. For $y > 0$, $x \le y$.", "two ranges", "two sentences"),
        (r"x \le 1 \quad \forall y > 0, \\ x \le y", "a condition", "two statements"),
        (r"$G(x) \le 1$ for all $x < 1$, and $\Var(O) \le \lambda$.", "a condition", "two statements"),
        (r"\[ G(x) \le 1 \quad \forall x \in [0,1], \] \[ G(x) \le x \]", "a condition", "two statements"),
        (r"For all $x < 1$, $G(x) \le x$, and for all $y < 1$, $G(y) \le 1$.", "a condition", "two statements"),
        ("E[O] <= m where m = 1, and Var[O] <= lam", "a condition", "two statements"),
        (r"\Exp{U^2} - \Exp{U}^2 \ge 0", "E[U^2]", "E[U]^2"),
        ("Var[O] ≤ (1 − λ)² (12)", "numbers it", "a product"),
        (r"\Var(O) \le \frac{1-\lambda}{4} \text{ (3)}", "numbers it", "a product"),
        ("2. Var[O] <= 1/4", "numbers it", "a product"),
        ("(3) Var[O] <= 1/4", "numbers it", "a product"),
        ("- E[O] <= 1\n- Var[O] <= 1/4", "two statements", "for one"),
        (r"x \ge \tfrac12 \qquad -\, 1 \le x", "two statements", "for one"),
        (r"\Exp[O_t(1/2)] \le 1", "a product", "a start"),
        ("e^-2t <= 1", "e^(-2)*t", "e^(-2*t)"),
        (r"x \le \begin{cases} 1 & t = 0, t = 1 \\ 0 & \text{else} \end{cases}", "0 and t", "0 or t"),
        (r"t \le [\log(1/\epsilon)] + 1", "only group", "integer part"),
        (r"x \le 1/2 \tag{for $x < y$}", "a condition", "a remark"),
        ("x < 0 or x >= 0, and y < 0", "(A or B) and C", "A or (B and C)"),
        (r"$x < 0 \Rightarrow y < 1$ and $y < 0$", "(A implies B) and C", "A implies (B and C)"),
        (r"y < 0 \quad\text{and}\quad x < 0 \Rightarrow y < 1", "(A and B) implies C", "A and (B implies C)"),
        (r"\frac{1}{2e-1} \ge 1", r"2\,e - 1", "10^{-1}"),
        (r"x \le 0.5e+1", r"0.5\,e + 1", "10^{+1}"),
        (r"\Exp[U \cdot \mathbb{V}(U)] \ge 0.1", "V in no font", "variance"),
        (r"\mathcal{P}(U \le x) \le 1", "P in no font", "another symbol"),
        (r"\lfloor 0.7 \rceil = 0", "nearest", "floor(a)"),
        (r"\max\{1,\!000, 5\} = 5", "1000", "1, 0"),
        ("max(2,048, 5) == 48", "2048", "2, 48"),
        ("min(1,500, 2) == 1", "one number", "for two"),
        (r"\max(0,5; 0,7) = 7", "one number", "for two"),
        (r"\int_0^1 r\,dr^2 = \frac14", "power of the integral", "against r^2"),
        (r"\int_0^1 r\,\mathrm{d}r^{2} = \frac14", "power of the integral", "against r^2"),
        (r"\int_1^2 x\,dx/x \ge 1", "/x", "x/x"),
        (r"(x - y)^- - 1 \le 0", "a power", "negative part"),
        (r"(x - y)^- z \le 1", "a power", "negative part"),
        (r"x{-1} \le 0", "x*-1", "no braces"),
        (r"1{2} \le 3", "1*2", "no braces"),
        (r"2{\frac12} \le 1", "2*(1/2)", "2 + 1/2"),
        (r"\{2x\} = 2x", "only group", "fractional part"),
        (r"t \le 2[t/2]", "only group", "integer part"),
        (r"$3!=6$", r"\ne", "factorial"),
        (r"\sum_{i=1}^n pi \ge 0 \text{ for } p > 0", r"\pi", r"p \cdot i"),
        ("W1(pi(lam1), pi(lam2)) <= 1", "a product", "O(lam1)"),
        ("W1(pi(1 - eps), O) <= 1", "stationary law", "3.14"),
        ("W1(mu*K, pi) <= 1", "stationary law", "the number"),
        (r"\|\mu K - \pi^{\lambda}\|_{TV} \le 1", "stationary law", "the number"),
        (r"\Var(\pi) = 0", "stationary law", "the number"),
        ("E[O(t)] <= 1/2", "rounds", "lam = t"),
        (r"W_1(\pi_{t+1}, O) \le 1", "rounds", "lam = t + 1"),
        ("E[O (1 - lam)] <= 1", "a product", "a strength"),
        (r"\Distortion\,(1 - \lambda) \le 1", "a product", "a strength"),
        (r"\Exp[\lambda(U)] \le 1", "a product", "a function"),
    ],
)
def test_a_text_with_two_readings_is_refused_with_both(text, first, second):
    with pytest.raises(InputError, match="two ways") as caught:
        read(text)
    lines = str(caught.value).splitlines()
    assert first in lines[1] and second in lines[2]


@pytest.mark.parametrize(
    "text",
    [
        r"x \le \tilde{1}",
        r"\mathbf{1} \cdot x \le 1",
        r"\lambda \le t % 2",
        r"\sqrt{x) + (y} \le 2",
        "0 < x \ne y",
        r"$(x).5 \le 1$",
    ],
)
def test_what_cannot_be_dropped_is_refused(text):
    assert read_or_refused(text) is None


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"\begin{align} x &\le 1 \\ &\quad - y \\ &\le 2 \end{align}", "x <= 1 - y <= 2"),
        (r"\begin{align} x &\le 1 \\ &\quad + y \le 2 \end{align}", "x <= 1 + y <= 2"),
        (r"\begin{multline} x \le 1 \\ - y \\ \le 2 \end{multline}", "x <= 1 - y <= 2"),
        (r"\begin{align} x &\le 1 \\ &\quad - y \le 2 \end{align}", "x <= 1 - y <= 2"),
        (r"\begin{multline} x \le 1 \\ - y \le 2 \end{multline}", "x <= 1 - y <= 2"),
        ("\\[ \\label{eq:2e-1}\n % x \\le 2\n x \\le y % t = 0\n \\] % 1/2 was wrong", "x <= y"),
        (r"x \le d \quad &\text{for } d \ge 1, \\ & t \ge 1 \tag{bound for drift}", "x <= d"),
        (
            r"For $x > 0$, $y > 0$, and $t \ge 1$, $G(x) \le m$ and $G(y) \le m$, where $m = 1$.",
            "G(x) <= 1 and G(y) <= 1",
        ),
        (r"For $x > 0$, if $G(x) \le y$, then $G(y) \le 1$.", "G(x) <= y implies G(y) <= 1"),
        (r"\frac14 \left[\frac{x}{2}\right] \le \lambda(0.5)^t", "1/4*(x/2) <= lam*0.5^t"),
        (r"\theta_{\mathrm{G}} \le \mathrm{t}_{\mathrm{mix}}(\epsilon) + t", "theta <= t_mix(eps) + t"),
        (r"x + 1 \\ - y \le 2", "x + 1 - y <= 2"),
        (r"x \le \\[-1ex] y \tag*{2}", "x <= y"),
        (r"\begin{aligned}[t] x &\le y \end{aligned}", "x <= y"),
        (r"0 \;\le\; 1 \;-\; x \;\le\; \lambda\,y \le 1", "0 <= 1 - x <= lam*y <= 1"),
        ("\\[ 0 \\le 1\n -x \\le \\lambda\n y \\le 1 \\]", "0 <= 1 - x <= lam*y <= 1"),
        ("0 \\le \\frac12\n G(x)\n \\le 1", "0 <= 1/2*G(x) <= 1"),
        ("0 <= 1\n    - x <= 1. - y <= 1", "0 <= 1 - x <= 1 - y <= 1"),
        (r"If $x \le y$, and $y \le z$, then $x \le z$, and $x \le 1$.", "x <= y <= z implies x <= z and x <= 1"),
        (r"x < 1 \land y < 1, \text{ or } x \ge 0", "x < 1 and y < 1 or x >= 0"),
        (r"x \le d \quad \forall d \in [1, 2], \\ y \in [0, 1]", "x <= d"),
        (r"x \ge 1e-3 - 2e3 - 2E-1", "x >= 0.001 - 2000 - 0.2"),
        ("x >= 2e-1", "x >= 0.2"),
        (r"\max(1,100) \ge \sum_{i=1}^{100} x^-2", "max(1, 100) >= sum(x^(-2), i, 1, 100)"),
        (r"\mathbf{E}[U] \le \mathsf{P}(U \le 1) \mathrm{e}^{x}", "E[U] <= P[U <= 1]*exp(x)"),
        (r"2\{x + y\} \le [x(1 - y)] + [\tfrac12]^t", "2*(x + y) <= x*(1 - y) + (1/2)^t"),
        ("W1(pi*lam, O(1 - 1/(t + 1))) <= 2pi(1 - x)", "W1(pi*lam, O(1 - 1/(t + 1))) <= 2*pi*(1 - x)"),
    ],
)
def test_a_text_with_one_reading_gets_it_with_no_warning(text, meant):
    with warnings.catch_warnings(action="error"):
        assert read(text) == meant


@pytest.mark.parametrize(
    ("text", "meant", "hint"),
    [
        ("E[lam(U)] <= 1", "E[lam*U] <= 1", r"product lam\*U"),
        ("E[O(1 - lam)] <= 1", "E[O(1 - lam)] <= 1", r"O\*\(1 - lam\)"),
        (r"\Exp[O_1^x] \le 1", "E[X(1, U)^x] <= 1", "read as a power"),
        ("(1 - lam)^1/2 <= 1", "(1 - lam)^1/2 <= 1", "read as a quotient"),
        ("x <= 1 for x > 0, G(x) <= x", "x <= 1", "is assumed, and is not checked"),
        ("E[O(1 - x)] <= 1", "E[O(1 - x)] <= 1", r"O\*\(1 - x\)"),
        ("distortion(theta) <= 2", "distortion(theta) <= 2", r"SC\(theta\)/SC\(median\)"),
        (r"\epsilon \le \varepsilon", "eps <= eps", "one symbol"),
        ("E[lam_U] <= lam_max", "E[lam] <= lam", "lam_U and lam_max are read as lam.*--population mixed"),
    ],
)
def test_a_released_reading_that_may_surprise_is_kept_with_a_warning(text, meant, hint):
    with pytest.warns(AssumptionWarning, match=hint):
        assert read(text) == meant


def test_an_odd_root_of_a_negative_number_is_negative():
    found = evaluate(r"\sqrt[3]{x - 9}", values={"x": 1})
    assert found.low <= -2 <= found.high < found.low + 1e-12


@pytest.mark.parametrize("nest", ["(#)", "(1 + #)", "abs(#)", r"\sqrt{#}", r"\frac{1}{1 + #}", r"\left| # \right|"])
def test_brackets_nest_to_the_stated_limit_and_no_further(nest):
    text = "x + y"
    for _ in range(limits.NESTING):
        text = nest.replace("#", text)
    assert read(f"{text} >= 0")
    with pytest.raises(InputError, match="nesting is past the limit"):
        read(f"{nest.replace('#', text)} >= 0")
