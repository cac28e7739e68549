"""What all figures share: one style, and files that depend on their content alone."""

import io
import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#333333")
_STYLE: dict[str, Any] = {
    "figure.figsize": (4.4, 3.2),
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.parse_math": False,  # a name with dollar signs is text
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "pdf.compression": 9,
}
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
KINDS = tuple(_METADATA)


@contextmanager
def styled(stem: str) -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE | {"svg.hashsalt": stem}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def saved(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind, metadata=_METADATA[kind])
    return image.getvalue()


def simulated_figures(folder: Path) -> list[dict[str, Any]]:
    """What the index of an earlier simulation lists. An entry that `simulate` would not write is left out."""
    index = folder / "index.json"
    try:
        return list(filter(_is_figure, json.loads(index.read_bytes())["figures"])) if index.is_file() else []
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return []


def _is_figure(entry: Any) -> bool:
    match entry:
        case {"file": str(name)} if isinstance(entry.get("population"), str | None):
            return bool(re.fullmatch(r"[a-z0-9-]+\.svg", name))
    return False
