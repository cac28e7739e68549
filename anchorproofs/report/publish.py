"""Write a report's files, all together or not at all."""

import json
import re
import warnings
from contextlib import suppress
from pathlib import Path

from anchorproofs.report import summary, supplement
from anchorproofs.report.figures import draw
from anchorproofs.report.markdown import to_markdown
from anchorproofs.report.page import to_html
from anchorproofs.report.picture import picture
from anchorproofs.report.summary import Report
from anchorproofs.report.tex import to_tex
from anchorproofs.report.view import View
from anchorproofs.writing import check_file_writable, check_writable, write_together

_FORMS = ("report.json", "report.md", "tightness.tex", "index.html")
_FOLDERS = ("figures", "plots", supplement.FOLDER, f"{supplement.FOLDER}/checker")
_FIGURE = re.compile(r"figures/[a-z0-9-]+\.pdf")
_PLOT = re.compile(r"^!\[.*\]\((plots/[a-z0-9-]+\.svg)\)$", re.M)


def publish(report: Report, out: Path) -> Path:
    """Write the report and return its folder. One with a claim that did not finish replaces no finished one."""
    unfinished = out / "unfinished"
    folder = out if summary.is_finished(report) else unfinished
    outdated = _listed_files(folder)
    if folder == out and (unfinished / "report.json").exists():
        outdated += [*_listed_files(unfinished), *(unfinished / name for name in _FORMS)]
    write_together({folder / name: content for name, content in _files(report, out).items()}, outdated)
    if folder == out:
        for emptied in (*(unfinished / name for name in reversed(_FOLDERS)), unfinished):
            with suppress(OSError):
                emptied.rmdir()
    return folder


def _files(report: Report, out: Path) -> dict[str, bytes]:
    """The content of each of the report's files, by its path within the report's folder."""
    report, certificates = supplement.with_supplement(report)
    view, drawn = View(report), draw(report)
    pictures = [picture(view)] if view.bounds else []
    figures = pictures + [figure for of_a_claim in drawn for figure in of_a_claim]
    pdfs = {f"figures/{figure.stem}.pdf": figure.drawing.pdf() for figure in figures}
    texts = {
        "report.json": json.dumps(report | {"figures": list(pdfs)}, ensure_ascii=False, indent=0) + "\n",
        "report.md": to_markdown(view, pictures, drawn),
        "tightness.tex": to_tex(view, drawn),
        "index.html": to_html(view, drawn, out),
        **{f"plots/{figure.stem}.svg": figure.drawing.svg(alone=True) for figure in figures},
    }
    return {name: text.encode(errors="backslashreplace") for name, text in texts.items()} | pdfs | certificates


def check_publishable(out: Path) -> None:
    """Raise `InputError` before the work if the report could not be written to this folder."""
    for folder in (out, *(out / name for name in _FOLDERS)):
        check_writable(folder)
    for name in _FORMS:
        check_file_writable(out / name)


def refresh_page(out: Path) -> None:
    """Draw the page of an earlier report again, so that it shows the figures of a later simulation."""
    if not (out / "report.json").is_file():
        return
    report = _stored(out)
    try:
        page = to_html(View(report), draw(report), out)
    # Any field may be missing or of another type, and the page's libraries each have errors of their own.
    except Exception:
        words = "is damaged or of another format, so index.html lacks the new figures. Run anchorproofs report again"
        warnings.warn(f"{out / 'report.json'} {words}", stacklevel=2)
    else:
        write_together({out / "index.html": page.encode(errors="backslashreplace")})


def _stored(folder: Path) -> Report:
    """What an earlier report.json holds, which may be damaged. It is empty unless the file is of this format."""
    try:
        report = json.loads(_text_of(folder / "report.json"))
    except (ValueError, RecursionError):
        return {}
    return report if isinstance(report, dict) and report.get("format") == summary.FORMAT else {}


def _listed_files(folder: Path) -> list[Path]:
    """The figures and certificates that an earlier report lists. Other files beside them are the user's."""
    stored, names = _stored(folder), _PLOT.findall(_text_of(folder / "report.md"))
    for field, pattern in (("figures", _FIGURE), ("certificates", supplement.FILE)):
        listed = stored.get(field)
        names += [name for name in listed if pattern.fullmatch(str(name))] if isinstance(listed, list) else []
    return [folder / name for name in names]


def _text_of(path: Path) -> str:
    """The text of an earlier file, or none if it cannot be read. A FIFO or a device might never end."""
    with suppress(OSError):
        if path.is_file():
            return path.read_text("utf-8", errors="replace")
    return ""
