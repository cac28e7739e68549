"""Where the checks files are."""

import os
import tokenize
from collections.abc import Iterator
from pathlib import Path

from anchorproofs.claims.references import References

_SKIPPED_FOLDERS = ("__pycache__", "build", "dist", "node_modules", "site-packages", "venv")


def paper_folder() -> Path:
    """The paper's claims: inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "checks" if (package / "checks").is_dir() else package.parent / "checks"


def source_of(path: Path) -> str:
    with tokenize.open(path) as file:
        return file.read()


def claim_files(folder: Path) -> Iterator[Path]:
    states_claims = References().states_claims
    for root, folders, files in os.walk(folder):
        visible = (name for name in folders if not name.startswith(".") and name not in _SKIPPED_FOLDERS)
        folders[:] = sorted(name for name in visible if not Path(root, name, "pyvenv.cfg").exists())
        yield from (path for name in sorted(files) if states_claims(path := Path(root, name)))
