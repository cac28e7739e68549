"""Notation and LaTeX: what each text is read as, and what is refused."""

import pytest

from anchorproofs import AssumptionWarning, InputError
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import Lemma
from anchorproofs.language.reading.syntax import parse_tree

pytestmark = pytest.mark.filterwarnings("ignore::anchorproofs.AssumptionWarning")


def read(text, **options):
    return "; ".join(to_text(one.as_read) for one in Lemma(text, **options).sequents(singly=False)[1])


NOTATION = {
    "E[(O - m)^2] <= Var[U] where m = E[U]": "E[(O - E[U])^2] <= Var[U]",
    "E[f(D)] <= 1 where f(r) = (r - m)^2, m = E[U], D = O - theta": "E[(O - theta - E[U])^2] <= 1",
    "m(1 - m)^2 >= 0 where m = E[U]": "E[U]*(1 - E[U])^2 >= 0",
    "f(x) >= 0 where f(r) = r(1 - r)^2": "x*(1 - x)^2 >= 0",
    "P[A | not B] <= 1 where A = (U < x), B = (V < x)": "P[U < x | V >= x] <= 1",
    "D(lam1) <= D(0) where D(lam) = distortion + E[O_1]": (
        "distortion(lam1) + E[X(1, U, lam1)] <= distortion(0) + E[X(1, U, 0)]"
    ),
    "E[Z_{t+1}] <= E[Z_0] where Z_t = |X(t, x) - X(t, y)|": (
        "E[abs(X(t + 1, x) - X(t + 1, y))] <= E[abs(X(0, x) - X(0, y))]"
    ),
    "m_1 <= m_2 where m_1 = x^2, m_2 = x": "x^2 <= x",
    "S(O) <= S(U) where S(A) = E[(A - E[A])^2]": "E[(O - E[O])^2] <= E[(U - E[U])^2]",
    "Cov[O, U | U > x] == 0": "E[O*U | U > x] - E[O | U > x]*E[U | U > x] == 0",
    "x <= y implies G(x) <= G(y)": "x <= y implies G(x) <= G(y)",
    "If x <= theta, then b_G(x) >= 0.": "x <= theta implies b(x) >= 0",
    "if x < y then if y < z then x < z": "x < y < z implies x < z",
    "(x < y implies x < 1) and (y < x implies y < 1)": "x < y implies x < 1; y < x implies y < 1",
    "not (x < 0 or x > 1)": "x >= 0 and x <= 1",
    "P[U < x implies V < x] <= 1": "P[U >= x or V < x] <= 1",
    "P[U in (x, y], V < x] <= 1": "P[x < U and U <= y and V < x] <= 1",
    "E[O] is decreasing in lam": "lam <= lam1 implies E[O] >= E[O(lam1)]",
    "G(x) is strictly increasing in x": "x < y implies G(x) < G(y)",
    "d_mix(t) is non-increasing in t": "d_mix(t) >= d_mix(t + 1 + n)",
    "t_mix(eps) is decreasing in eps": "eps <= eps_2 and eps_2 > 0 and eps_2 < 1 implies t_mix(eps) >= t_mix(eps_2)",
    "SC(x) is convex in x": "x <= y <= z implies (z - x)*SC(y) <= (z - y)*SC(x) + (y - x)*SC(z)",
    "x < theta implies x^2 is increasing in x": "x < theta and x <= y and y < theta implies x^2 <= y^2",
    "E[O_t + O_0 + O_{t+1} + O_inf] <= theta_G + m_G": "E[X(t, U) + U + X(t + 1, U) + O] <= theta + median",
    "distortion(X(t, U)) >= distortion(0)": "E[SC(X(t, U))]/SC(median) >= distortion(0)",
    "E[Q_{t+1}^2 | O_t = x] <= 1": "E[abs(X(1, x) - 1/2)^2] <= 1",
    "E[O_t | O_0 = x] <= 1": "E[X(t, x)] <= 1",
    "E[O_t | O_{t+1} = x] <= 1": "E[X(t, U) | X(t + 1, U) == x] <= 1",
    "E[O_1*V | O_0 = x] <= 1": "E[X(1, U)*V | U == x] <= 1",
    "W_1(delta_x K^t, G) <= W1(mu K_{lam1} K, pi_{0, G})": "W1(X(t, x), U) <= W1(X(1, X(1, mu, lam1)), O(0))",
    "e^x >= e*x": "exp(x) >= exp(1)*x",
    "e*K*g >= 0 for e, K, g in [0, 2]": "e*K*g >= 0",
    "for all δ ∈ (0, 1]: δ(1 − δ) ≤ 1": "delta*(1 - delta) <= 1",
    "under(beta(2, 5), m) <= under(mu, m) where m = theta": "under(beta(2, 5), theta) <= under(mu, theta)",
    "P[U in {0, 1/2}] <= 1": "P[U == 0 or U == 1/2] <= 1",
    "E[Q_t + Q_inf] <= 1 where O_0 = 1": "E[abs(X(t, 1) - 1/2) + abs(O - 1/2)] <= 1",
    "E[Q_0 + O_inf] <= 1 where O_t = X(t, x)": "E[abs(X(0, x) - 1/2) + O] <= 1",
    "E[O_{t+n} | O_t = x] <= 1": "E[X(n, x)] <= 1",
    "If x <= theta, b(x) >= 0 when x > 0 with lam < 1/2": "x <= theta implies b(x) >= 0",
    "E[(O - x)^+] <= sigma_max where sigma_max = 1": "E[max(O - x, 0)] <= 1",
    # No variable is captured.
    "integral(m*x, x, 0, 1) >= 0 where m = x": "integral(x*x_2, x_2, 0, 1) >= 0",
    "f(x) >= 0 where f(r) = integral(r*x, x, 0, 1)": "integral(x*x_2, x_2, 0, 1) >= 0",
    "f(y, x) >= 0 where f(x, y) = x - y + m, m = x": "y - x + x >= 0",
    "sum(f(i), i, 0, 2) >= 0 where f(r) = sum(i*r, i, 0, 1)": "sum(sum(i_2*i, i_2, 0, 1), i, 0, 2) >= 0",
    "integral(x*y, y, 0, 1) is increasing in x": "x <= y implies integral(x*y, y, 0, 1) <= integral(y*y_2, y_2, 0, 1)",
}
LATEX = {
    r"\Exp[(O-\theta_G)^2] \le 1-\lambda": "E[(O - theta)^2] <= 1 - lam",
    r"$\mathbb{E}\!\left[(O-\theta_G)^2\right] \leq \frac{1-\lambda}{4}$.": "E[(O - theta)^2] <= (1 - lam)/4",
    r"W_1(\mu K, \nu K) \le \frac{1+\lambda}{2} W_1(\mu, \nu)": "W1(X(1, mu), X(1, nu)) <= (1 + lam)/2*W1(mu, nu)",
    "\\[\n 1 + \\frac{1-\\lambda}{9+7\\lambda} % below\n \\leq \\frac{\\Exp[\\SCost(O_\\infty)]}{\\SCost(1/2)};\n\\]": (
        "1 + (1 - lam)/(9 + 7*lam) <= E[SC(O)]/SC(1/2)"
    ),
    r"x(1-x) \le \frac14": "x*(1 - x) <= 1/4",
    r"\frac12 x \le \frac1x + \tfrac{x}2y": "1/2*x <= 1/x + x/2*y",
    r"x^2y \le x^{2y} + x^ty + 2^{-t} + x^\lambda": "x^2*y <= x^(2*y) + x^t*y + 2^(-t) + x^lam",
    r"\Exp[O_t^G(x) + \Qcal^2_t] \le \lambda_1^2": "E[X(t, U)^G(x) + abs(X(t, U) - 1/2)^2] <= lam1^2",
    r"-x^2 \le \lambda_1x": "-x^2 <= lam1*x",
    r"\left|x - \left|y\right| z\right| \ge \bigl||x| - |y|\bigr|": "abs(x - abs(y)*z) >= abs(abs(x) - abs(y))",
    r"|x - 2|y|| \ge \lvert x\rvert - 2|y|": "abs(x - 2*abs(y)) >= abs(x) - 2*abs(y)",
    r"\Exp\abs{O - \theta} \le \sqrt{\Var(U)} + \sqrt2 x + \sqrt[3]{y}": (
        "E[abs(O - theta)] <= sqrt(Var[U]) + sqrt(2)*x + y^(1/3)"
    ),
    r"t^{\mathrm{TV}}_{\mathrm{mix}}(\varepsilon) \ge t_{mix}^{(W_1)}(\epsilon)": "t_mix_tv(eps) >= t_mix(eps)",
    r"\left\lceil \frac{1}{x}\log\frac{1}{\varepsilon} \right\rceil \ge \log_2 t": (
        "ceil(1/x*log(1/eps)) >= log(t)/log(2)"
    ),
    r"\|\mu K - \nu K\|_{\mathrm{TV}} \le \left\|\mu-\nu\right\|_{TV}": "TV(X(1, mu), X(1, nu)) <= TV(mu, nu)",
    r"\int_0^1 \min\{G(r), 1 - G(r)\} d\,r \le \int_x^{y}\int_0^r rs\,ds\,dr": (
        "integral(min(G(r), 1 - G(r)), r, 0, 1) <= integral(integral(r*s, s, 0, r), r, x, y)"
    ),
    r"1 + 2\sum_{i=0}^{n-1} i\lambda^i \ge 0": "1 + 2*sum(i*lam^i, i, 0, n - 1) >= 0",
    r"\begin{equation}\label{eq:a}\begin{aligned} x^2 &\le x \\[2mm] &\le (1-x)^2 4 \end{aligned}\end{equation}": (
        "x^2 <= x <= (1 - x)^2*4"
    ),
    r"\Pr(O_t \le z \mid O_{t-1}=x) = \begin{cases} 0, & z < x,\\ 1, & \text{otherwise}. \end{cases}": (
        "z < x implies P[X(1, x) <= z] == 0; z >= x implies P[X(1, x) <= z] == 1"
    ),
    r"For every $0\le\lambda<1$, $\beta(\lambda) \le 1$, where $\beta(\lambda) \coloneqq 1 - \lambda$.": "1 - lam <= 1",
    r"\delta \le 1 \quad \text{for all } \delta \in \left(0, 1\right]": "delta <= 1",
    r"\forall x \in \{0, 1\},\ \forall t \ge 1,\ \Exp[(O_t - x)_+] \le 1": "E[max(X(t, U) - x, 0)] <= 1",
    r"\Median\bigl(\{u, v, x\}\bigr) \le \max(\{u, \Medianp\{u, v, x\}\})": "med(u, v, x) <= max(u, med(u, v, x))",
    r"\min(\{x + y\}/2, \{x\}) \le 1": "min((x + y)/2, x) <= 1",
    r"\Pr\{\Utilde_x \le z\} \le \operatorname{Cov}(U, V)": "P[stance(U, x) <= z] <= E[U*V] - E[U]*E[V]",
}


@pytest.mark.parametrize(("text", "meant"), (NOTATION | LATEX).items())
def test_what_a_text_is_read_as(text, meant):
    assert read(text) == meant


@pytest.mark.parametrize("text", NOTATION | LATEX)
def test_what_was_written_prints_as_text_and_as_latex_that_read_the_same(text):
    written, _ = Lemma(text).sequents(singly=False)
    for printed in (to_text(written), to_latex(written)):
        assert Lemma(printed).sequents(singly=False)[0] == written


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("1/2 x y <= 1", "1/(2*x*y)", "1/2*x*y"),
        (r"x^23 \le 1", "^{23}", r"^{2} \cdot 3"),
        (r"x^0.5 \le 1", "^{0.5}", r"^{0} \cdot .5"),
        (r"\frac123 \le 1", "{23}", r"{2} \cdot 3"),
        (r"2\frac12 \le 3", "2*(1/2)", "2 + 1/2"),
        (r"\frac{x}{y}^2 \le 1", "(x/y)^2", "x^2/y"),
        (r"\log 2x \le 1", "log(2)*x", "log(2*x)"),
        (r"y\log x/2 \le 1", "log(x)/2", "log(x/2)"),
        (r"\log(x)^2 \le 1", "log(x)^2", "log(x^2)"),
        (r"\Exp(O - \theta)^2 \le 1", "E[O - theta]^2", "E[(O - theta)^2]"),
        (r"\Exp(O - x)(U - x) \le 1", "E[O - x]*(U - x)", "E[(O - x)*(U - x)]"),
        (r"\sum_{i=1}^n i + x \ge 0", "sum(i, i, 1, n) + x", "sum(i + x, i, 1, n)"),
        (r"2{x + y} \le 4", "2*(x + y)", "2*x + y"),
        (r"{2x}^2 \le 4", "(2*x)^2", "2*x^2"),
        (r"|x|y|z| \le 1", "abs(x)*y*abs(z)", "abs(x*abs(y)*z)"),
        ("x < y implies y < z implies x < z", "A implies (B implies C)", "(A implies B) and (B implies C)"),
        ("p*q <= 1 for 0 < p, q < 1", "0 < p < 1, 0 < q < 1", "0 < p and q < 1"),
        (r"x \le y \quad z \le 1", "two statements", "a product"),
        (r"W_1(\mu K, \pi) \le 1", "stationary law", "the number"),
        (r"\Exp[O_{\lambda_1}] \le 1", "O(lam1)", "X(lam1, U)"),
        (r"\Exp[O_\infty(\lambda_1)] \le 1", "a product", "a strength"),
        (r"\theta_G(\lambda) \le 1", "a product", "a strength"),
        (r"\Exp[O_t^{(x)}] \le 1", "O_t^x", "a start"),
        (r"W_1(\frac12\mu + \frac12\nu, \mu) \le 1", "a mixture", "a sum of draws"),
        ("b(1 - b) <= 1 for b in [0, 1]", "your b", "the drift"),
    ],
)
def test_an_ambiguous_text_is_refused_with_both_readings(text, first, second):
    with pytest.raises(InputError, match="two ways") as caught:
        read(text)
    lines = str(caught.value).splitlines()
    assert first in lines[1] and second in lines[2]


DOUBLING = ", ".join(f"a{i + 1} = a{i}*a{i}" for i in range(60))
TOWER = ", ".join(f"f{i + 1}(r) = f{i}(f{i}(r))" for i in range(60))


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("delta <= 1", r"for delta in \(0, 1\]"),
        ("sprad <= 1 where spread = Var[O]", "did you mean spread"),
        (r"\Exp[\Util] \le 1", "write Utilde_x"),
        ("xy <= 1", r"write x\*y"),
        ("phi(x) <= 1", r"where phi\(r\) ="),
        ("d <= 1 for d < lamda", "unknown name lamda"),
        ("b(x) >= 0 for x <= theta, and theta <= 1/4", "limits no variable"),
        ("y is decreasing in x for y = x^2", "ties x to a variable"),
        ("f(y) is decreasing in x where f(x) = x^2", "does not depend on x"),
        ("E[O_2] <= 1 where O_1 = 0", "define its start"),
        ("E[O_2] <= 1 where O_{t+1} = step(O_t, U, V)", "recursion"),
        ("E[O_2] <= 1 for O_0 in [0, 1]", "has a meaning"),
        ("E[U_²] <= 1", "a number or a name"),
        (r"\lamda \le 1", r"did you mean \\lambda"),
        ("d/dlam distortion <= 0", "derivative.*is increasing in"),
        ("b'(x) <= -1/2", "derivative"),
        (r"\frac{\partial}{\partial \lambda} \Exp[O] \le 0", "derivative"),
        (r"\frac{d}{d\lambda} \Exp[O] \le 0", "derivative"),
        ("diff(distortion, lam) <= 0", "derivative"),
        (r"\lim_{t \to \infty} \Exp[O_t] = \theta", "limit.*stationary"),
        ("limit(E[X(t, x)], t, inf) == theta", "limit.*stationary"),
        (r"\sup_{x\in[0,1]}W_1(\delta_xK^t,\pi_{\lambda,G}) \le 1", "supremum.*d_mix"),
        ("sup_x |b(x)| <= 1", "supremum"),
        (r"\SCost(x) \ge \min_a \SCost(a)", r"SC\(median\)"),
        ("E[tau] <= 10", "hitting time"),
        ("E[hitting_time(x, z)] <= 10", "hitting time"),
        (r"\Exp[\inf\{t : O_t \ge z\}] \le 10", "hitting time"),
        ("exists x: b(x) == 0", "there exists"),
        ("x <= theta iff b(x) >= 0", "two implications"),
        (r"\int_0^1 x\,d\mu(x) \le 1", "write a mean"),
        (r"\Exp[X_t] \le 1", "needs its start"),
        (r"\Exp[\Qcal_{t+1}^2 \mid \Qcal_t] \le 1", "condition on an event"),
        ("b(x) >= 0 if x <= theta", "if A then B"),
        ("\theta \\le 1", "raw string"),
        ("\\Exp[\nu] \\le 1", "raw string"),
        (r"x \le 5% y", "5/100"),
        (r"\input{secret} \le 1", "nothing is included"),
        (r"\int_0^1 2 d x\,dx \le 1 for d > 0", "mathrm"),
        (r"W_1(\frac12\delta_0 + \frac12\delta_1, O) \le 1", "delta_x is a law"),
        (r"W_1(\frac12\mu K, O) \le 1", "K acts on a law"),
        ("x <= 2 for x in [0, 2]", "only narrows"),
        ("d <= 2 for d in (1, 1]", "empty"),
        ("x <= 1 for theta in [0, 1]", "has a meaning"),
        ("x <= 1 for x < 1/2 and G(x) <= 1", "A implies B"),
        ("x <= 1 for x < 1/2 and x >= 0 for x > 1/2", "one `for`"),
        ("x <= 1 where theta = 1", "has a meaning"),
        ("x <= 1 where x = 1", "--set"),
        ("m <= 1 where m = 1, m = 2", "twice"),
        ("f(x, y) <= 1 where f(r) = r", r"write f\(r\)"),
        ("not G(x) is increasing in x", "must be a conclusion"),
        ("G(theta) is increasing in theta", "must be a variable"),
        ("under(mu, O) <= 1", "is a random variable"),
        ("E[f(O)] <= 1 where f(r) = E[|r - U|]", "stands for a number"),
        ("E[f(U)] <= 1 where f(r) = h(r), h(A) = E[A*U]", "stands for a number"),
        ("f(theta) <= 1 where f(r) = under(mu, b(r))", "another population"),
        ("m <= 1 where m = m + 1", "recursion"),
        ("x <= 1 where f(r) = h(r), h(r) = f(r - 1)", "recursion"),
        (f"a60 <= 1 where a0 = x, {DOUBLING}", "past the limit"),
        (f"f60(x) <= 1 where f0(r) = r, {TOWER}", "past the limit"),
        ("f(" * 40 + "x" + ")" * 40 + " <= 1 where f(r) = r*r", "past the limit"),
        ("Cov[U, " * 40 + "U" + "]" * 40 + " <= 1", "past the limit"),
        ("x" + "^{)" * 900 + "}" * 900, "nesting"),
    ],
    ids=lambda value: value[:40],
)
def test_an_error_teaches(text, hint):
    with pytest.raises(InputError, match=hint) as caught:
        read(text)
    assert str(caught.value).endswith("^")


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("Var[O] <= 1/100 where lamda = 0.99", "lamda is defined, and never used"),
        ("integral(h, x, 0, 1) == h where h = x^2", "h reads the statement's own x"),
        ("D(0) >= 0 where m = E[O], D(lam) = E[(O - m)^2]", "m reads the statement's own lam"),
    ],
)
def test_a_definition_that_may_not_do_what_was_meant_draws_a_warning(text, hint):
    with pytest.warns(AssumptionWarning, match=hint):
        read(text)


def test_a_word_that_the_writer_defined_draws_no_lesson():
    with pytest.raises(InputError, match="did you mean lam"):
        read("tau <= lamm where tau = t_mix(eps)")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("sum(for + in, for, 0, 1) >= 0", None),
        ("sum(if(1 - if), if, 0, 1) >= 0", "sum(if*(1 - if), if, 0, 1) >= 0"),
        ("integral(e^2 + e(1 - e), e, 0, 1) >= 0", "integral(e^2 + e*(1 - e), e, 0, 1) >= 0"),
        ("sum(O_t*m_G, O_t, 0, 1) >= 0", "sum(O_t*median, O_t, 0, 1) >= 0"),
        ("sum(m_G + x K, m_G, 0, 1) >= 0", None),
        ("sum(sum(m_G + x K, m_G, 0, 1), K, 0, 1) >= 0", "sum(sum(m_G + x*K, m_G, 0, 1), K, 0, 1) >= 0"),
        ("sum(x _ + 1, _, 0, 1) >= 0", "sum(x*_ + 1, _, 0, 1) >= 0"),
        ("sum(under + Cov + inf, under, 0, 1) >= 0", None),
        ("|x|y|z| >= log(x)^2", "abs(x)*y*abs(z) >= log(x)^2"),
        ("E[X(2, U) | X(1, U) == x] >= 0", "E[X(2, U) | X(1, U) == x] >= 0"),
        ("sum(E[med(U, O, O(0))], i, 0, 1) >= 0", "sum(E[med(U, O, O(0))], i, 0, 1) >= 0"),
    ],
)
def test_a_bound_name_and_a_plain_text_owe_nothing_to_notation(text, meant):
    if meant is None:
        with pytest.raises(InputError):
            read(text)
    else:
        assert read(text) == meant


def test_shared_definitions_are_written_into_the_statement_as_far_as_it_needs_them():
    define = {"m": "E[U]", "s": "E[(O - m)^2]", "unused": "1"}
    written, _ = Lemma("s <= m(1 - m)", define=define).sequents(singly=False)
    assert written == parse_tree("s <= m*(1 - m) where m = E[U], s = E[(O - m)^2]")


def test_every_point_of_a_shape_meets_the_assumptions_and_has_its_own_population():
    (one,) = Lemma("theta is increasing in a for a > 1", assume="E[U] < 0.9", population="beta(a, 2)").sequents(
        singly=True
    )[1]
    assert to_text(one.tree) == "theta <= under(beta(a_2, 2), theta)"
    assert [*map(to_text, one.hypotheses)] == ["a <= a_2", "a_2 > 1", "under(beta(a_2, 2), E[U]) < 0.9"]
