"""The report as LaTeX. Under \\input, in a paper that loads booktabs, it gives the tightness table and no more."""

import unicodedata
from collections.abc import Iterable, Iterator

from anchorproofs.report.view import Claim, Fact, Math, Part, Phrase, View, shortened

_LINES_A_PAGE, _SOURCE_A_LINE = 32, 80
_GREEK = {"α": "alpha", "β": "beta", "δ": "delta", "ε": "varepsilon", "θ": "theta", "λ": "lambda", "μ": "mu"}
_SYMBOLS = _GREEK | {"ν": "nu", "π": "pi", "φ": "varphi", "→": "to", "∞": "infty", "≤": "le", "≥": "ge", "≠": "ne"}
_SYMBOLS |= {"≈": "approx"}
_ESCAPES = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{mark: f"$\\{name}$" for mark, name in _SYMBOLS.items()},
    **{mark: f"${mark}$" for mark in "<>|*"},
    **{mark: f"{{{mark}}}" for mark in "[]"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "`": r"\`{}", '"': "''"},
    **{"−": "$-$", "–": "--", "—": "---", "…": r"\ldots{}", "’": "'", "²": "$^2$", "ß": r"\ss{}"},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
_OPENING = r"""% Compile this file by itself, or \input it in a document that loads booktabs.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\endofanchorproofstable{\endinput}
\else
  \documentclass{article}
  \usepackage{amsmath,amssymb,booktabs}
  \usepackage[margin=1in]{geometry}
  \def\endofanchorproofstable{}
  \begin{document}
\fi
"""
_HEAD = r"""\begin{center}\small
\providecommand{\text}{\mbox}\providecommand{\mathbb}{\mathbf}
\begin{tabular}{@{}p{0.26\linewidth}lrrp{0.3\linewidth}@{}}
\toprule
Bound & Verdict & Tightness $\ge$ & Typical & \\
\midrule
"""
_FOOT = "\\bottomrule\n\\end{tabular}\n\\end{center}\n"


def to_tex(view: View) -> str:
    table = "".join(_HEAD + page + _FOOT for page in _pages(row for claim in view.claims for row in _rows(claim)))
    sections = [*_room(view), *_ratios(view), *_derivations(view), *_outlines(view)]
    rest = [r"\endofanchorproofstable", r"\raggedright", *sections, r"\end{document}"]
    return _OPENING + table + "\n".join(rest) + "\n"


def _pages(rows: Iterable[str]) -> Iterator[str]:
    """The rows of each page. A tabular cannot break across pages, so it is cut by a generous count of its lines."""
    page, lines = "", 0
    for row in rows:
        height = 2 + len(row) // _SOURCE_A_LINE
        if page and lines + height > _LINES_A_PAGE:
            yield page
            page, lines = "", 0
        page, lines = page + row, lines + height
    yield page


def _rows(claim: Claim) -> Iterator[str]:
    for part in claim.parts:
        stated = _typeset(part.stated + part.scope)
        below = rf"\multicolumn{{5}}{{@{{\quad}}p{{0.93\linewidth}}@{{}}}}{{\raggedright {stated}}}"
        yield _row(part) + below + " \\tabularnewline\\addlinespace\n"
    if not claim.parts:
        yield _row(claim)


def _row(shown: Claim | Part) -> str:
    title, words = (rf"\raggedright {_text(shortened(text))}" for text in (shown.title, shown.in_words))
    return f"{title} & {shown.verdict} & {shown.ratio} & {shown.typical_ratio} & {words} \\tabularnewline\n"


def _room(view: View) -> Iterator[str]:
    if view.room:
        yield from (rf"\section*{{{view.ROOM_TITLE}}}", _text(view.ROOM_CAVEAT))
    for heading, findings in view.room.items():
        yield rf"\subsection*{{{_text(heading)}}}\begin{{itemize}}"
        yield from (rf"\item {_text(str(finding))}" for finding in findings)
        yield r"\end{itemize}"


def _ratios(view: View) -> Iterator[str]:
    bounds = [(part, part.tightest_case) for part in view.parts if part.tightest_case]
    if bounds:
        yield r"\section*{The ratios of each bound}"
    for part, case in bounds:
        supremum = Fact("Greatest found", part.ratio or "no ratio", f"at {case.setting}")
        yield rf"\subsubsection*{{{_text(part.title)}}}\begin{{itemize}}\small"
        yield from (rf"\item {_text(str(fact))}" for fact in (supremum, *part.facts))
        yield r"\end{itemize}"


def _derivations(view: View) -> Iterator[str]:
    if view.derivations:
        yield from (r"\section*{Derivations}", _text(view.DERIVATIONS_CAVEAT))
    for topic, derivations in view.derivations.items():
        yield rf"\subsection*{{{_text(topic)}}}"
        for derivation in derivations:
            yield rf"\par\medskip {_typeset(derivation.subject)}\par\nopagebreak\smallskip"
            yield r"\begin{tabular}{@{\quad}p{0.25\linewidth}p{0.68\linewidth}@{}}"
            yield _formula_row("Derived in this run", derivation.by_sympy)
            yield _formula_row(f"The paper: {derivation.place}", derivation.in_the_paper)
            yield rf"\textbf{{{derivation.verdict}}} & {_text(derivation.in_words)} \end{{tabular}}"


def _formula_row(label: str, formula: Phrase) -> str:
    return f"\\raggedright {_text(label)} & \\raggedright {_typeset(formula)} \\tabularnewline\n\\addlinespace"


def _outlines(view: View) -> Iterator[str]:
    proved = [part for part in view.parts if part.outline]
    if proved:
        yield r"\section*{Outlines of the proofs}\small"
    for part in proved:
        yield rf"\subsubsection*{{{_text(part.title)}}}\begin{{enumerate}}"
        yield from (rf"\item \texttt{{{_text(text)}}}, by {_text(reason)}" for text, reason in part.justified_steps)
        yield r"\end{enumerate}"


def _typeset(phrase: Phrase) -> str:
    return " ".join(
        "$" + r"\allowbreak ".join(item.pieces) + "$" if isinstance(item, Math) else _text(item) for item in phrase
    )


def _text(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(mark: str) -> str:
    """The LaTeX for one character, or its code point if pdfLaTeX has no glyph for it."""
    if mark in _ESCAPES or (mark.isascii() and mark.isprintable()):
        return _ESCAPES.get(mark, mark)
    base, *accents = list(unicodedata.normalize("NFD", mark))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(mark):04X}{{]}}"
