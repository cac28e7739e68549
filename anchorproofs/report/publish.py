"""Write a report's files, all together or not at all."""

import json
import re
from contextlib import suppress
from pathlib import Path

from anchorproofs.report import figures, summary
from anchorproofs.report.markdown import to_markdown
from anchorproofs.report.page import to_html
from anchorproofs.report.summary import Report
from anchorproofs.report.tex import to_tex
from anchorproofs.writing import write_together

_UNFINISHED = "unfinished"
_FIGURE = re.compile(r"figures/[a-z0-9-]+\.pdf")


def publish(report: Report, out: Path) -> Path:
    """Write the report and return its folder. One with a claim that did not finish replaces no finished one."""
    folder = out if summary.is_finished(report) else out / _UNFINISHED
    drawn = figures.draw(report)
    pictures = {f"figures/{figure.stem}.pdf": figure.pdf for plots in drawn for figure in plots}
    texts = {
        "report.json": json.dumps(report | {"figures": list(pictures)}, ensure_ascii=False, indent=0) + "\n",
        "report.md": to_markdown(report),
        "tightness.tex": to_tex(report),
        "index.html": to_html(report, drawn, out),
    }
    contents = {folder / name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    outdated = _listed_figures(folder)
    if folder == out and (out / _UNFINISHED / "report.json").exists():
        outdated += [*_listed_figures(out / _UNFINISHED), *(out / _UNFINISHED / name for name in texts)]
    write_together(contents | {folder / name: pdf for name, pdf in pictures.items()}, outdated)
    with suppress(OSError):
        for emptied in ("figures", "") if folder == out else ():
            (out / _UNFINISHED / emptied).rmdir()
    return folder


def refresh_page(out: Path) -> None:
    """Draw the page of an earlier report again, so that it shows the figures of a later simulation."""
    if report := _stored(out):
        write_together({out / "index.html": to_html(report, figures.draw(report), out).encode()})


def _stored(folder: Path) -> Report | None:
    try:
        report = json.loads((folder / "report.json").read_bytes())
    except (OSError, ValueError):
        return None
    return (
        report if isinstance(report, dict) and report.get("format") == summary.FORMAT and "figures" in report else None
    )


def _listed_figures(folder: Path) -> list[Path]:
    """The figures that an earlier report wrote. Other files beside them are the user's."""
    return [folder / name for name in (_stored(folder) or {}).get("figures", ()) if _FIGURE.fullmatch(str(name))]
