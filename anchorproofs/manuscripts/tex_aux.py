"""The numbers that LaTeX wrote to a manuscript's .aux file."""

import glob
import re
from dataclasses import dataclass
from pathlib import Path

from anchorproofs.decoding import decode, read_bytes
from anchorproofs.manuscripts.tex_source import Cursor, plain_number

# apxproof wraps a number in a link, and memoir pairs it with a title.
_WRAPPED = re.compile(r"\\axp@forward@link\s*\{[^{}]*\}|\\M@TitleReference\s*(\{[^{}]*\}).*")


@dataclass(frozen=True)
class Reference:
    """What a label prints, if that is plain, and the counter behind it, which only hyperref and cleveref record."""

    number: str | None
    counter: str


def find_aux(paper: Path) -> Path | None:
    """The newest beside the paper or up to two folders below it, unless another manuscript lies there."""
    name = f"{glob.escape(paper.stem)}.aux"
    below = [aux for pattern in (f"*/{name}", f"*/*/{name}") for aux in paper.parent.glob(pattern)]
    found = [paper.with_suffix(".aux"), *(aux for aux in below if not _has_other_source(aux, paper))]
    return max((aux for aux in found if aux.is_file()), key=lambda aux: aux.stat().st_mtime, default=None)


def _has_other_source(aux: Path, paper: Path) -> bool:
    return any((folder / paper.name).exists() for folder in aux.parents[:2] if folder != paper.parent)


def read_aux(path: Path) -> dict[str, Reference]:
    """Each label's reference, from this file and those of included chapters."""
    references: dict[str, Reference] = {}
    files = [path]
    for file in files:
        source = Cursor(decode(read_bytes(file), file)[0], file)
        while (name := source.command()) is not None:
            if name == "@input" and (other := path.parent / source.argument()).is_file() and other not in files:
                files.append(other)
            elif name == "newlabel":
                label, fields = source.argument(), Cursor(source.argument(), file, source.line)
                number, _, _, anchor = (fields.argument() for _ in range(4))
                found = Reference(plain_number(_WRAPPED.sub(r"\1", number)), anchor.partition(".")[0])
                if label.endswith("@cref"):  # as in [lemma][2][1]1.2, straight after the label itself
                    label = label.removesuffix("@cref")
                    found = Reference(references.get(label, found).number, number[1:].partition("]")[0])
                elif references.get(label, found).number != found.number:  # one label on two things
                    found = Reference(None, found.counter)
                references[label] = found
    return references
