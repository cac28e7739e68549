"""The numbers that LaTeX wrote to a manuscript's .aux file."""

import re
from pathlib import Path

from anchorproofs.decoding import decode, read_bytes
from anchorproofs.manuscripts.tex_source import Cursor, plain_number

# apxproof wraps a number in a link, and memoir pairs it with a title.
_WRAPPED = re.compile(r"\\axp@forward@link\s*\{[^{}]*\}|\\M@TitleReference\s*(\{[^{}]*\}).*")


def read_aux(path: Path) -> dict[str, tuple[str | None, str]]:
    """What each label prints, if that is plain, and the counter behind it, which only hyperref and cleveref record."""
    references: dict[str, tuple[str | None, str]] = {}
    files = [path]  # and those of included chapters
    for file in files:
        source = Cursor(decode(read_bytes(file), file)[0], file)
        while (name := source.command()) is not None:
            if name == "@input" and (other := path.parent / source.argument()).is_file() and other not in files:
                files.append(other)
            elif name == "newlabel":
                label, fields = source.argument(), Cursor(source.argument(), file, source.line)
                number, _, _, anchor = (fields.argument() for _ in range(4))
                printed, counter = plain_number(_WRAPPED.sub(r"\1", number)), anchor.partition(".")[0]
                if label.endswith("@cref"):  # as in [lemma][2][1]1.2, straight after the label itself
                    label, counter = label.removesuffix("@cref"), number[1:].partition("]")[0]
                    printed = references.get(label, (None,))[0]
                elif label in references and references[label][0] != printed:  # one label on two things
                    printed = None
                references[label] = printed, counter
    return references
