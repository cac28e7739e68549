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


def refresh_page(out: Path) -> None:
    """Draw the page of an earlier report again, so that it shows the figures of a later simulation."""
    if report := _stored(out):
        write_together({out / "index.html": to_html(report, figures.draw(report), out).encode()})


def _stored(folder: Path) -> Report | None:
    try:
        report = json.loads((folder / "report.json").read_bytes())
    except (OSError, ValueError):
        return None
    if not (isinstance(report, dict) and report.get("format") == summary.FORMAT and "figures" in report):
        return None
    for claim in report["claims"]:
        # Format 1 may hold this name for the same standing.
        claim["standing"] = "tested steps" if claim["standing"] == "machine-checked in steps" else claim["standing"]
    return report


def _listed_figures(folder: Path) -> list[Path]:
    """The figures that an earlier report.json or report.md lists. Other files beside them are the user's."""
    names = [name for name in (_stored(folder) or {}).get("figures", ()) if _FIGURE.fullmatch(str(name))]
    with suppress(OSError, ValueError):
        names += _PLOT.findall((folder / "report.md").read_text("utf-8"))
    return [folder / name for name in names]
