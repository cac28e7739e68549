"""What document classes declare, written as the LaTeX that would declare it."""

from collections.abc import Collection

_WITH_CHAPTERS = frozenset({"book", "report", "memoir", "scrbook", "scrreprt", "amsbook"})

_SPRINGER = "corollary definition example exercise lemma note problem property proposition question solution"
# For each class: the environments that share the counter of `theorem`, and whether sections reset it.
_SHARED = {
    "acmart": ("conjecture proposition lemma corollary example definition", True),
    "siam": ("lemma corollary proposition definition", True),
    "lipics": (
        "lemma corollary proposition exercise definition conjecture observation example note remark claim",
        False,
    ),
    "jmlr": ("lemma proposition remark corollary definition conjecture axiom", False),
    "colt": ("lemma proposition remark corollary definition conjecture axiom", False),
}


def has_chapters(document_class: str) -> bool:
    return document_class in _WITH_CHAPTERS


def class_preamble(document_class: str, options: Collection[str]) -> str:
    lines = [r"\numberwithin{subsection}{section} \numberwithin{subsubsection}{subsection}"]
    if has_chapters(document_class):
        lines.append(r"\numberwithin{section}{chapter}")
    if document_class == "IEEEtran":
        lines.append(r"\renewcommand{\thesection}{\Roman{section}}")
    if document_class == "llncs" or document_class.startswith("svjour"):
        names = [*_SPRINGER.split(), "conjecture", "remark"]
        lines += _theorems(names, shared="envcountsame" in options, in_sections="envcountsect" in options)
        lines.append(r"\newtheorem*{claim}{Claim}")
    for prefix, (shared, in_sections) in _SHARED.items():
        if document_class.startswith(prefix):
            in_sections = in_sections or "numberwithinsect" in options
            lines += _theorems(shared.split(), shared=True, in_sections=in_sections)
    return "\n".join(lines)


def _theorems(names: list[str], *, shared: bool, in_sections: bool) -> list[str]:
    within = "[section]" if in_sections else ""
    before, after = ("[theorem]", "") if shared else ("", within)
    others = [rf"\newtheorem{{{name}}}{before}{{{name.capitalize()}}}{after}" for name in names]
    return [rf"\newtheorem{{theorem}}{{Theorem}}{within}", *others]
