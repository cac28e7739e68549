"""The files that a manuscript names: where LaTeX looks for them, and what well-known classes and packages declare.

What they declare is written as the LaTeX that would declare it.
"""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from anchorproofs.manuscripts.macros import Macro, Scopes
from anchorproofs.manuscripts.source import Cursor

_FILE_NAME = re.compile(r"[{\[]([\w./ -]{1,200})[}\]]|input\s+([\w./-]+)")
# \BODY marks an environment whose text may be typeset somewhere else, and \unknown a number that is not followed.
PRELUDE = r"""
\newcounter{section} \newcounter{subsection} \newcounter{subsubsection} \newcounter{equation} \def\@thmcountersep{.}
\numberwithin{subsection}{section} \numberwithin{subsubsection}{subsection} \def\tag{\addtocounter{equation}{\unknown}}
\newcounter{secnumdepth} \setcounter{secnumdepth}{3} \newif\if@mainmatter \@mainmattertrue \def\AtBeginDocument#1{#1}
\def\appendix{\setcounter{section}{0} \setcounter{subsection}{0} \gdef\thesection{\Alph{section}}} \let\notag\tag
\newenvironment{appendices}{\appendix}{\gdef\thesection{\unknown} \gdef\appendix{}} \let\nonumber\tag
\def\excludecomment#1{\newenvironment{#1}{\comment}{}} \def\includecomment#1{\newenvironment{#1}{}{}}
\let\excludeversion\excludecomment \let\includeversion\includecomment
\def\newlist#1#2#3{\newenvironment{#1}{\begin{#2}}{}}
\newenvironment{restatable}[3][]{\begin{#2}[#1]}{} \newenvironment{restatable*}[3][]{\BODY\begin{#2}[#1]}{}
\newenvironment{theoremEnd}[2][]{\BODY\begin{#2}}{} \newenvironment{theoremEndRestateBefore}[1]{\BODY\begin{#1}}{}
\newcommand\newEndThm[3][]{\newenvironment{#2}{\BODY\begin{#3}}{}} \newEndThm{thmE}{thm} \newEndThm{theoremE}{theorem}
\newEndThm{lemmaE}{lemma} \newEndThm{corollaryE}{corollary} \newEndThm{propositionE}{proposition}
\newEndThm{propertyE}{proposition} \newEndThm{factE}{proposition}
"""
# A copy of one of these beside the manuscript is not read, since what it does is known.
_PLAIN_PACKAGES = "amsmath ntheorem thmtools thm-restate tcolorbox mdframed proof-at-the-end hyperref cleveref comment"
PACKAGES = dict.fromkeys(_PLAIN_PACKAGES.split(), "")
PACKAGES |= {"amsthm": r"\def\@thmcountersep{.}", "apxproof": r"\usepackage{amsthm} \newenvironment{proof}{\BODY}{}"}
# Such a class may print sections in any way, and may declare theorems.
UNSEEN_CLASS = r"""\def\thesection{\unknown} \def\appendix{} \let\theequation\thesection \let\thetheorem\thesection
\let\thelemma\thesection \let\theproposition\thesection \let\thecorollary\thesection"""
_BOOK = r"""\newcounter{chapter} \numberwithin{section}{chapter} \numberwithin{equation}{chapter}
\def\appendix{\setcounter{chapter}{0} \setcounter{section}{0} \gdef\thechapter{\Alph{chapter}}}
\def\frontmatter{\@mainmatterfalse} \def\mainmatter{\@mainmattertrue} \let\backmatter\frontmatter"""
_SECTIONS = {
    r"(ext)?article|ams(art|proc)|scrartcl|proc|paper|subfiles|standalone|IEEEconf|cas-[sd]c": "",
    r"(ao|ij)mart|smfart|aastex6\d*|mnras|nature": "",
    r"(ext)?(book|report)|scr(book|reprt)": _BOOK + r"\setcounter{secnumdepth}{2}",
    "memoir": _BOOK + r"\setcounter{secnumdepth}{1}",
    "amsbook": _BOOK + r"\def\thesection{\arabic{section}} \def\theequation{\unknown} \def\frontmatter{}",
    "elsarticle": r"\def\appendix{\gdef\thesection{\unknown}}",
    r"revtex4(-\d)?": r"\def\thesection{\Roman{section}} \def\thesubsection{\unknown} \def\theequation{\unknown}",
    # Without amsthm, a theorem there prints its section in another way than the heading does.
    "IEEEtran": r"""\def\thesection{\Roman{section}} \def\thesubsection{\thesection-\Alph{subsection}}
    \let\appendices\appendix \def\appendix{\gdef\thesection{\unknown}} \def\@thmcountersep{\unknown}""",
}
_SPRINGER = "corollary definition example exercise lemma note problem property proposition question solution"
# For each class: the environments that share the counter of `theorem`, and whether sections reset it.
_SHARED = {
    "acmart": ("conjecture proposition lemma corollary example definition", True),
    r"siam(art|ltex|online)?\d*": ("lemma corollary proposition definition", True),
    r"lipics(-v\d+)?": (
        "lemma corollary proposition exercise definition conjecture observation example note remark claim",
        False,
    ),
    r"jmlr|colt\d*": ("lemma proposition remark corollary definition conjecture axiom", False),
}


def class_preamble(document_class: str, options: Collection[str]) -> str | None:
    """What a class declares, or None if it is not known."""
    if re.fullmatch(r"llncs|svjour\d*", document_class):
        names = [*_SPRINGER.split(), "conjecture", "remark"]
        theorems = _theorems(names, shared="envcountsame" in options, in_sections="envcountsect" in options)
        if "envcountreset" in options:
            theorems += "".join(rf"\@addtoreset{{{name}}}{{section}}" for name in ("theorem", *names))
        separator = "." if "envcountsect" in options else r"\unknown"
        return theorems + rf"\newtheorem*{{claim}}{{Claim}} \def\@thmcountersep{{{separator}}}"
    if document_class == "IEEEtran" and ("compsoc" in options or "romanappendices" in options):
        return None if "romanappendices" in options else ""
    for pattern, (shared, in_sections) in _SHARED.items():
        if re.fullmatch(pattern, document_class):
            return _theorems(shared.split(), shared=True, in_sections=in_sections or "numberwithinsect" in options)
    return next((text for pattern, text in _SECTIONS.items() if re.fullmatch(pattern, document_class)), None)


def _theorems(names: list[str], *, shared: bool, in_sections: bool) -> str:
    within = "[section]" if in_sections else ""
    before, after = ("[theorem]", "") if shared else ("", within)
    others = "".join(rf"\newtheorem{{{name}}}{before}{{{name.capitalize()}}}{after}" for name in names)
    return rf"\newtheorem{{theorem}}{{Theorem}}{within}{others}"


class SearchPath:
    def __init__(self, folder: Path, scopes: Scopes) -> None:
        self.folder, self._scopes = folder, scopes
        self._imports: list[Path] = []  # the folders of the open \import commands, innermost first

    def find(self, name: str, source: Cursor) -> Path | None:
        """The file of this name. Unlike LaTeX, it looks last beside the file that names it, for a part read alone."""
        name = self._scopes.written_out(name).strip('"')
        listed = re.findall(r"\{([^{}]*)\}", self._scopes.written_out(self._scopes.body_of("input@path")))
        # The import package puts the whole search path before the main folder.
        order = [*self._imports, *listed, ""] if self._imports else ["", *listed]
        folders = [*(self.folder / folder for folder in order), source.file.parent]
        places = (folder / file for folder in folders for file in (f"{name}.tex", name))
        return next(filter(os.path.isfile, places), None)

    def extend(self, folders: str) -> None:
        self._scopes.define("input@path", Macro(self._scopes.body_of("input@path") + folders), is_global=True)

    @contextmanager
    def importing(self, folder: str, *, is_relative: bool) -> Iterator[Path]:
        """Look in `folder` first, and give its path from the main folder. A relative one continues the open import."""
        outer = self._imports[0] if is_relative and self._imports else Path()
        self._imports.insert(0, outer / self._scopes.written_out(folder).strip('"'))
        try:
            yield self._imports[0]
        finally:
            del self._imports[0]

    def named_in(self, source: Cursor, read: Collection[Path]) -> list[Path]:
        """The .tex files that a text names in the argument of any command, known or not, other than those `read`."""
        names = dict.fromkeys(braced or bare for braced, bare in _FILE_NAME.findall(source.uncommented()))
        unread = []
        for name in names:
            path = self.find(name, source)
            if path and path.suffix == ".tex":
                # Under an import, the name may have led to a file in another folder.
                as_named = str(Path(name).parent / path.name)
                if not any(file.samefile(path) or file.match(as_named) for file in read):
                    unread.append(path)
        return unread
