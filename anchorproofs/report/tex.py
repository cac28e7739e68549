"""The tightness table, as LaTeX that compiles alone or under \\input in a paper that loads booktabs."""

import unicodedata

from anchorproofs.report import summary
from anchorproofs.report.summary import Report

_ROWS_A_PAGE = 22
_GREEK = {"α": "alpha", "β": "beta", "δ": "delta", "ε": "varepsilon", "θ": "theta", "λ": "lambda", "μ": "mu"}
_SYMBOLS = _GREEK | {"ν": "nu", "π": "pi", "φ": "varphi", "→": "to", "∞": "infty", "≤": "le", "≥": "ge", "≠": "ne"}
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
  \def\endofanchorproofs{}
\else
  \documentclass{article}
  \usepackage{booktabs}
  \def\endofanchorproofs{\end{document}}
  \begin{document}
\fi
"""
_HEAD = r"""\begin{center}\small
\begin{tabular}{@{}p{0.36\linewidth}lrp{0.31\linewidth}@{}}
\toprule
Bound & Verdict & Tightness & \\
\midrule
"""
_FOOT = "\\bottomrule\n\\end{tabular}\n\\end{center}\n"


def to_tex(report: Report) -> str:
    rows = []
    for claim in report["claims"]:
        bounds = [part for part in claim["parts"] if part["bound"]]
        for part in bounds:
            name = claim["name"] + (f", {part['name'] or part['statement']}" if len(claim["parts"]) > 1 else "")
            rows.append(_row(name, part["verdict"], summary.ratio(part["tightness"]), part["bound"]["words"]))
        if not bounds or claim["verdict"] not in ("proved", "holds", "refuted"):
            rows.append(_row(claim["name"], claim["verdict"], "", summary.claim_words(claim)))
    pages = (rows[start : start + _ROWS_A_PAGE] for start in range(0, len(rows), _ROWS_A_PAGE))
    return _OPENING + "".join(_HEAD + "".join(page) + _FOOT for page in pages) + "\\endofanchorproofs\n"


def _row(name: str, verdict: str, ratio: str, words: str) -> str:
    first, last = (f"\\raggedright {_text(summary.shortened(text))}" for text in (name, words))
    return f"{first} & {verdict} & {ratio} & {last} \\tabularnewline\n"


def _text(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(mark: str) -> str:
    """A character that pdfLaTeX has no glyph for is written as its code point."""
    if mark in _ESCAPES or (mark.isascii() and mark.isprintable()):
        return _ESCAPES.get(mark, mark)
    base, *accents = list(unicodedata.normalize("NFD", mark))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(mark):04X}{{]}}"
