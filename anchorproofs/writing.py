"""Write several files so that a failure or an interrupt leaves the earlier ones whole."""

import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from anchorproofs.errors import InputError


def check_writable(folder: Path) -> None:
    """Fail now, and not after minutes of work. Nothing is left behind."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    with _explained(folder), tempfile.TemporaryFile(dir=existing):
        pass


def write_together(contents: Mapping[Path, bytes], outdated: Iterable[Path] = ()) -> None:
    """No file is replaced until all have been drafted. Then the `outdated` ones are removed."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in contents}
    try:
        for path, draft in drafts.items():
            with _explained(path):
                if path.is_dir():
                    raise IsADirectoryError(0, "it is a folder")
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(contents[path])
        with _uninterrupted():
            for path, draft in drafts.items():
                with _explained(path):
                    draft.replace(path)
            for path in set(outdated) - contents.keys():
                path.unlink(missing_ok=True)
    finally:
        for draft in filter(os.path.lexists, drafts.values()):
            draft.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}. Choose another place") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
