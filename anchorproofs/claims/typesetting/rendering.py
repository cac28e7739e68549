"""A passage as LaTeX that needs amsmath, amssymb and amsthm, and as HTML that needs nothing."""

import hashlib
import html
import json
import re
import textwrap
import unicodedata
from collections.abc import Iterator

from anchorproofs.claims.typesetting.lines import lines, pieces
from anchorproofs.claims.typesetting.prose import Paragraph, Passage
from anchorproofs.language.core.spellings import GREEK

_SYMBOLS = GREEK | {"ε": "varepsilon", "→": "to", "∞": "infty"}
_SYMBOLS |= {"≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "√": "surd"}
_ESCAPES = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{mark: f"$\\{name}$" for mark, name in _SYMBOLS.items()},
    **{mark: f"${mark}$" for mark in "<>|*"},
    **{mark: f"{{{mark}}}" for mark in "[]"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "`": r"\`{}", '"': "''", "“": "``", "”": "''"},
    **{"−": "$-$", "–": "--", "—": "---", "…": r"\ldots{}", "’": "'", "²": "$^2$", "ß": r"\ss{}"},
    **{"₁": "$_1$", "₂": "$_2$", "†": r"$^\dagger$", "\N{NO-BREAK SPACE}": "~"},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
_STYLES = {"lemma": "plain", "conjecture": "plain", "question": "definition", "counterexample": "definition"}
# With this, TeX would rather leave a line loose than let a formula stick out of it. It ends with its environment.
_NEVER_OVERFULL = r"\sloppy\emergencystretch=7em"
_LONGEST_WORD, _LINES_KEPT_TOGETHER = 20, 4


def latex_of(passage: Passage) -> str:
    """The passage for a paper. It declares its environment if the paper has not, and its labels are its own."""
    kind = passage["kind"] if passage["kind"] in _STYLES else "question"
    key = hashlib.sha256(json.dumps(passage, sort_keys=True).encode()).hexdigest()[:8]
    statement, argument = (
        "\n\n".join("".join(_latex(paragraph, key)).strip() for paragraph in paragraphs)
        for paragraphs in (passage["statement"], passage["argument"])
    )
    declaration = (
        rf"\ifdefined\{kind}\else{{\theoremstyle{{{_STYLES[kind]}}}\newtheorem{{{kind}}}{{{kind.title()}}}}}\fi"
    )
    blocks = [declaration, rf"\begin{{{kind}}}\label{{{kind}:{key}}}{_NEVER_OVERFULL}", statement, rf"\end{{{kind}}}"]
    if argument and kind == "lemma":
        blocks += [rf"\begin{{proof}}{_NEVER_OVERFULL}", argument, r"\end{proof}"]
    elif argument:
        blocks += [rf"{{{_NEVER_OVERFULL}\noindent\emph{{{escaped(passage['heading'])}.}}", argument, r"\par\medskip}"]
    return "\n".join(blocks)


def _latex(paragraph: Paragraph, key: str) -> Iterator[str]:
    run = ""
    for kind, content, number in paragraph:
        if kind == "display":
            yield _filled(run) + _displayed(content, rf"\label{{eq:{key}:{number:d}}}" if number else "")
            run = ""
        elif kind == "math":
            run += f"${content}$"
        elif kind == "reference":
            run = re.sub(" $", "~", run) + rf"\eqref{{eq:{key}:{number:d}}}"
        else:
            run += rf"\emph{{{escaped(content)}}}" if kind == "emphasis" else escaped(content)
    yield _filled(run)


def _filled(run: str) -> str:
    wrapped = textwrap.wrap(run.strip(), 100, break_long_words=False, break_on_hyphens=False)
    return "".join(line + "\n" for line in wrapped)


def _displayed(latex: str, label: str) -> str:
    first, *others = (line.strip() for line in lines(latex))
    # A line that ends in a backslash has lost the space of that command.
    rows = [row.removesuffix("\\") for row in (first, *others)]
    star = "" if label else "*"
    if not others:
        return f"\\begin{{equation}}{label}\n  {first}\n\\end{{equation}}\n" if label else f"\\[\n  {first}\n\\]\n"
    ending = r" \notag" * bool(label) + r" \displaybreak[1]" * (len(rows) > _LINES_KEPT_TOGETHER)
    body = f"{ending} \\\\\n  &\\quad ".join(rows)
    return f"\\begin{{align{star}}}\n  &{body}{label}\n\\end{{align{star}}}\n"


def escaped(text: str) -> str:
    """The LaTeX that prints this text. A word that is too long for a line may break."""
    words = re.split(r"[^\S\N{NO-BREAK SPACE}]+", unicodedata.normalize("NFC", text))
    return " ".join(map(_word, words))


def _word(word: str) -> str:
    marks = [_character(mark) + "{}" * word.startswith("--", place) for place, mark in enumerate(word)]
    size = len(marks) if len(marks) <= _LONGEST_WORD else _LONGEST_WORD // 4
    return r"\allowbreak{}".join("".join(marks[start : start + size]) for start in range(0, len(marks), size or 1))


def _character(mark: str) -> str:
    """The LaTeX for one character, or its code point if pdfLaTeX has no glyph for it."""
    if mark in _ESCAPES or (mark.isascii() and mark.isprintable()):
        return _ESCAPES.get(mark, mark)
    base, *accents = list(unicodedata.normalize("NFD", mark))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"\\allowbreak{{[}}U+{ord(mark):04X}{{]}}"


def html_of(passage: Passage) -> str:
    """The passage with its formulas in MathML. It takes its colours and its type from the page."""
    blocks = []
    openings = (f"<b>{html.escape(passage['kind'].title())}.</b> ", f"<i>{html.escape(passage['heading'])}.</i> ")
    for opening, paragraphs in zip(openings, (passage["statement"], passage["argument"]), strict=True):
        blocks += [opening * (place == 0) + "".join(_html(paragraph)) for place, paragraph in enumerate(paragraphs)]
    if passage["kind"] == "lemma":
        blocks[-1] += "&nbsp;∎"
    paragraphs_html = "".join(f'<div style="margin: .6em 0">{block}</div>' for block in blocks)
    return f'<div class="typeset" style="max-width: 52em; overflow-wrap: anywhere">{paragraphs_html}</div>'


def _html(paragraph: Paragraph) -> Iterator[str]:
    for kind, content, number in paragraph:
        if kind == "display":
            style = "flex: 1; min-width: 0; overflow: auto hidden; padding: .4em 0; text-align: center"
            formula = f'<div style="{style}">{mathml(content)}</div>'
            tag = f'<span style="white-space: nowrap">({number:d})</span>' if number else ""
            yield f'<div style="display: flex; align-items: center; gap: 1em">{formula}{tag}</div>'
        elif kind == "math":
            yield mathml(content, is_displayed=False)
        elif kind == "reference":
            yield f"({number:d})"
        else:
            text = html.escape(content).replace("†", "<sup>†</sup>")
            yield f"<i>{text}</i>" if kind == "emphasis" else text


def mathml(latex: str, is_displayed: bool = True) -> str:
    """The formula in pieces, since browsers break none. After an empty group, a leading sign is still an operator."""
    from latex2mathml.converter import convert

    # Browsers have no sans-serif or bold mathematics, and space a bar or a slash as if it were a sum's sign.
    plain = re.sub(r"\\(?:mathsf|operatorname)\b", r"\\mathrm", latex).replace(r"\mathbf{1}", "𝟙")
    first, *others = pieces(plain)
    converted = "<wbr>".join(map(convert, [first, *("{}" + piece for piece in others)]))
    converted = re.sub(r"<mo(?=[^>]*>&#x000(?:7C|2F);)", '<mo lspace="0" rspace="0"', converted)
    return re.sub(r"<math[^>]*>", '<math displaystyle="true">' if is_displayed else "<math>", converted)
