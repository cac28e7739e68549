"""Other ways to write a name or a sign, in Unicode and in LaTeX. Each table gives the plain spelling."""

_LETTERS = "α alpha β beta γ gamma δ delta ζ zeta η eta κ kappa ξ xi ρ rho σ sigma τ tau φ varphi ϕ phi χ chi ψ psi"
_LETTERS += " ω omega Γ Gamma Δ Delta Λ Lambda Π Pi Φ Phi Ψ Psi θ theta π pi μ mu ν nu λ lambda ϵ epsilon"
GREEK = dict(zip(_LETTERS.split()[::2], _LETTERS.split()[1::2], strict=True))
INDICATOR = "𝟙"

ALIASES = {
    **GREEK,
    **dict.fromkeys(("lambda", "λ"), "lam"),
    **{stem + index: "lam1" for stem in ("lam", "lambda", "λ") for index in ("1", "_1", "₁")},
    **{stem + index: "lam2" for stem in ("lam", "lambda", "λ") for index in ("2", "_2", "₂")},
    **dict.fromkeys(("ε", "ϵ", "epsilon"), "eps"),
    **{"µ": "mu", "√": "sqrt", "ln": "log", "W₁": "W1", "∞": "inf", "ℕ": "N", "ℝ": "R"},
    **{"Pr": "P", "𝔼": "E", "ℙ": "P", "Beta": "beta", "Uniform": "uniform"},
    **{"=": "==", ":=": "==", "≔": "==", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", ";": ","},
    **{"**": "^", "−": "-", "–": "-", "·": "*", "×": "*", "⋅": "*"},
    **{"=>": "implies", "==>": "implies", "⇒": "implies", "⟹": "implies", "¬": "not", "∈": "in", "∀": "for"},
    **{"≰": ">", "≱": "<", "≮": ">=", "≯": "<=", "ℓ": "ell", "ℤ": "Z"},
}
# These and the keywords give way to a variable of the same name that a sum or an integral binds.
SOFT_ALIASES = {
    **{"theta_G": "theta", "b_G": "b", "m_G": "median", "W_1": "W1", "d_TV": "TV", "Distortion": "distortion"},
    **{"Med": "med", "infinity": "inf", "For": "for", "forall": "for", "If": "if"},
    **{"when": "for", "whenever": "for", "with": "where"},
}
KEYWORDS = ("and", "or", "given", "not", "implies", "if", "then", "for", "where", "in", "is")
AFTER_FOR = ("all", "every", "each", "any")
SHAPES = ("increasing", "decreasing", "convex", "concave")

_COMMANDS = {
    "<=": "le leq leqslant ngtr",
    ">=": "ge geq geqslant nless",
    "<": "lt ngeq ngeqslant",
    ">": "gt nleq nleqslant",
    "!=": "ne neq",
    "==": "coloneqq coloneq triangleq",
    "*": "cdot times ast",
    ":": "colon",
    "|": "vert",
    r"\{": "{ lbrace",
    r"\}": "} rbrace",
    "[": "lbrack",
    "]": "rbrack",
    "and": "land",
    "or": "lor",
    "not": "neg lnot",
    "implies": "implies Rightarrow Longrightarrow",
    "for": "forall",
    "in": "in",
    "∉": "notin",
    "∼": "sim",
    "ell": "ell",
    "given": "mid",
    "inf": "infty",
    "eps": "varepsilon",
    "theta": "vartheta",
    r"\frac": "dfrac tfrac nicefrac",
    r"\binom": "binom dbinom tbinom",
    r"\|": "Vert lVert rVert",
    # The paper's own macros.
    "E": "Exp E",
    INDICATOR: "ind",
    "R": "Real",
    "Q": "Qcal",
    "SC": "SCost",
    "med": "Median Medianp",
    "Utilde": "Util",
    "Vtilde": "Vtil",
}
_SAME = "log ln exp min max Pr Var Cov med Distortion Utilde Vtilde"
COMMANDS = {"\\" + name: plain for plain, names in _COMMANDS.items() for name in names.split()}
COMMANDS |= {"\\" + name: name for name in (*GREEK.values(), *_SAME.split())}
