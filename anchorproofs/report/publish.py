"""Write a report's files, all together or not at all."""

import json
import re
import warnings
from contextlib import suppress
from pathlib import Path

from anchorproofs.report import figures, summary
from anchorproofs.report.markdown import to_markdown
from anchorproofs.report.page import to_html
from anchorproofs.report.summary import Report
from anchorproofs.report.tex import to_tex
from anchorproofs.writing import check_file_writable, check_writable, write_together

_UNFINISHED = "unfinished"
_FIGURE = re.compile(r"figures/[a-z0-9-]+\.pdf")
_PLOT = re.compile(r"^!\[.*\]\((plots/[a-z0-9-]+\.svg)\)$", re.M)


def publish(report: Report, out: Path) -> Path:
    """Write the report and return its folder. One with a claim that did not finish replaces no finished one."""
    folder = out if summary.is_finished(report) else out / _UNFINISHED
    drawn = figures.draw(report)
    pictures = {f"figures/{figure.stem}.pdf": figure.pdf for plots in drawn for figure in plots}
    texts = {
        "report.json": json.dumps(report | {"figures": list(pictures)}, ensure_ascii=False, indent=0) + "\n",
        "report.md": to_markdown(report, drawn),
        "tightness.tex": to_tex(report),
        "index.html": to_html(report, drawn, out),
    }
    plots = {f"plots/{figure.stem}.svg": figure.svg_file for plots in drawn for figure in plots}
    contents = {folder / name: text.encode(errors="backslashreplace") for name, text in (texts | plots).items()}
    outdated = _listed_figures(folder)
    if folder == out and (out / _UNFINISHED / "report.json").exists():
        outdated += [*_listed_figures(out / _UNFINISHED), *(out / _UNFINISHED / name for name in texts)]
    write_together(contents | {folder / name: pdf for name, pdf in pictures.items()}, outdated)
    for emptied in ("figures", "plots", "") if folder == out else ():
        with suppress(OSError):
            (out / _UNFINISHED / emptied).rmdir()
    return folder


def check_publishable(out: Path) -> None:
    """Raise `InputError` before the work if the report could not be written to this folder."""
    for folder in (out, out / "figures", out / "plots"):
        check_writable(folder)
    for name in ("report.json", "report.md", "tightness.tex", "index.html"):
        check_file_writable(out / name)


def refresh_page(out: Path) -> None:
    """Draw the page of an earlier report again, so that it shows the figures of a later simulation."""
    if not (out / "report.json").is_file():
        return
    report = _stored(out)
    try:
        for claim in report["claims"]:
            # Format 1 may hold this name for the same standing.
            if claim["standing"] == "machine-checked in steps":
                claim["standing"] = "tested steps"
        page = to_html(report, figures.draw(report), out)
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


def _listed_figures(folder: Path) -> list[Path]:
    """The figures that an earlier report.json or report.md lists. Other files beside them are the user's."""
    listed = _stored(folder).get("figures")
    names = [name for name in listed if _FIGURE.fullmatch(str(name))] if isinstance(listed, list) else []
    return [folder / name for name in names + _PLOT.findall(_text_of(folder / "report.md"))]


def _text_of(path: Path) -> str:
    """The text of an earlier file, or none if it cannot be read. A FIFO or a device might never end."""
    with suppress(OSError):
        if path.is_file():
            return path.read_text("utf-8", errors="replace")
    return ""
