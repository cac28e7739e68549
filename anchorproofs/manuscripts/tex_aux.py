"""The numbers that LaTeX wrote to a manuscript's .aux file."""

import glob
import os
import re
from pathlib import Path

from anchorproofs.manuscripts.tex_source import Cursor, plain_number

# apxproof wraps a number in a link, and memoir pairs it with a title.
_WRAPPED = re.compile(r"\\axp@forward@link\s*\{[^{}]*\}|\\M@TitleReference\s*(\{[^{}]*\}).*")


def find_aux(paper: Path) -> Path | None:
    """The one beside the paper, or else the newest in a folder there that holds no other copy of the paper."""
    if (beside := paper.with_suffix(".aux")).is_file():
        return beside
    built = (aux for aux in paper.parent.glob(f"*/{glob.escape(beside.name)}") if aux.is_file())
    return max((aux for aux in built if not aux.with_name(paper.name).exists()), key=os.path.getmtime, default=None)


def read_aux(path: Path) -> tuple[dict[str, tuple[str | None, str]], list[Path]]:
    """For each label its number, if plain, and its counter, if hyperref or cleveref records it; and the files read."""
    references: dict[str, tuple[str | None, str]] = {}
    files = [path]  # and those of included chapters
    for file in files:
        source = Cursor.of(file)
        while (name := source.command()) is not None:
            if name == "@input" and (other := path.parent / source.argument()).is_file() and other not in files:
                files.append(other)
            elif name == "newlabel":
                label, fields = source.argument(), source.inserted(source.argument())
                number, _, _, anchor = (fields.argument() for _ in range(4))
                printed, counter = plain_number(_WRAPPED.sub(r"\1", number)), anchor.partition(".")[0]
                if label.endswith("@cref"):  # as in [lemma][2][1]1.2, straight after the label itself
                    label, counter = label.removesuffix("@cref"), number[1:].partition("]")[0]
                    printed = references.get(label, (None,))[0]
                elif label in references and references[label][0] != printed:  # one label on two things
                    printed = None
                references[label] = printed, counter
    return references, files
