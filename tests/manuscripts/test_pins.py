import pytest

from anchorproofs.manuscripts.document import Document
from anchorproofs.manuscripts.pins import Pin

DRAFT = r"""\newtheorem{lemma}{Lemma} \newtoggle{long}\toggletrue{long} \newenvironment{shown}{\[}{+ 1\]}
\begin{document}\begin{lemma}
\iftoggle{long}{Always}{Often} \begin{shown} x \le 1 \end{shown} $x y$ $\text{if a typical}$
\end{lemma}\end{document}"""


def pin(folder, text):
    (folder / "draft.tex").write_text(text)
    return Pin.of(Document(folder / "draft.tex").environments.theorems[0])


@pytest.mark.parametrize(
    ("old", "new", "is_an_edit"),
    [
        (r"\toggletrue", r"\togglefalse", True),
        ("+ 1", "+ 2", True),
        ("Always", "Al ways", True),
        ("if a typical", "if atypical", True),
        ("if a typical", "if  a~typical", False),
        ("$x y$", "$xy$", False),
        ("} x ", r"} x \iffalse \else y \fi", True),
        ("} x ", r"} x \iffalse y \fi", False),
        ("} x ", r"} x \mkern-3mu \negthinspace \hfill \hskip 2.5pt", False),
    ],
)
def test_a_pin_notices_what_changes_the_page_beyond_its_spacing(tmp_path, old, new, is_an_edit):
    assert bool(pin(tmp_path, DRAFT).edit_to(pin(tmp_path, DRAFT.replace(old, new)))) == is_an_edit
