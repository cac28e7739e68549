"""Write several files so that a failure or an interrupt leaves the earlier ones whole.

A file is drafted beside its place and then renamed, with the mode and the owner of the one that it replaces. A symbolic
link is followed. What a rename would destroy is written in place: a FIFO, a device, or a file with a second name.
"""

import errno
import os
import signal
import stat
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from anchorproofs.errors import InputError

_REQUESTS_TO_END = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_STANDARD_STREAMS = (1, 2)
_renaming = threading.Event()


def check_writable(folder: Path) -> None:
    """Raise `InputError` now, and not after minutes of work, if no file can be made in this folder."""
    with _explained(folder):
        _rehearse(_target(folder) / "file")


def check_file_writable(path: Path) -> None:
    """Raise `InputError` now, and not after minutes of work, if `write_together` could not write this file."""
    with _explained(path):
        existing = _writable_status(path)
        if existing and stat.S_ISCHR(existing.st_mode):
            _write_in_place(path, b"")
        elif not _is_written_in_place(existing):
            _rehearse(_target(path))


def write_together(contents: Mapping[Path, bytes], outdated: Iterable[Path] = ()) -> None:
    """Write these files, and then remove the `outdated` ones. None is replaced until all have been drafted."""
    drafts: dict[Path, Path] = {}
    with interruptible():
        try:
            for path, content in contents.items():
                with _explained(path):
                    existing = _writable_status(path)
                    if not _is_written_in_place(existing):
                        drafts[path] = _target(path).with_name(f".anchorproofs-{uuid.uuid4().hex}")
                        _write_draft(drafts[path], content, existing)
            for path in (path for path in contents if path not in drafts):
                with _explained(path):
                    _write_in_place(path, contents[path])
            with _uninterrupted():
                for path, draft in drafts.items():
                    with _explained(path):
                        draft.replace(_target(path))
                for path in set(outdated) - contents.keys():
                    with suppress(OSError):
                        path.unlink()
        finally:
            for draft in filter(os.path.lexists, drafts.values()):
                draft.unlink()


@contextmanager
def interruptible() -> Iterator[None]:
    """Let SIGTERM and SIGHUP unwind the block as Ctrl-C does, so that it cleans up. The signal then ends the process.

    A signal that is ignored, as under nohup, or that already has a handler, is left as it is.
    """
    unhandled = [number for number in _REQUESTS_TO_END if signal.getsignal(number) == signal.SIG_DFL]
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        # A second signal must not cut the cleaning short.
        if len(received) == 1 and not _renaming.is_set():
            raise KeyboardInterrupt

    try:
        with _handling(unhandled, interrupt):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


def _target(path: Path) -> Path:
    """The path with its symbolic links followed."""
    return Path(os.path.realpath(path))


def _writable_status(path: Path) -> os.stat_result | None:
    """The status of the file at this path, or None if there is none yet. Raises `OSError` if it may not be written."""
    if _target(path).is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    try:
        existing = path.stat()
    except FileNotFoundError:
        return None
    if _standard_stream(existing) is None:
        if stat.S_ISSOCK(existing.st_mode):
            raise OSError(errno.ENXIO, "it is a socket")
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
    return existing


def _is_written_in_place(existing: os.stat_result | None) -> bool:
    if existing is None:
        return False
    return not stat.S_ISREG(existing.st_mode) or existing.st_nlink != 1 or _standard_stream(existing) is not None


def _standard_stream(existing: os.stat_result) -> int | None:
    """The descriptor of standard output or standard error, if it leads to this file."""
    for descriptor in _STANDARD_STREAMS:
        with suppress(OSError):
            if os.path.samestat(existing, os.fstat(descriptor)):
                return descriptor
    return None


def _write_in_place(path: Path, content: bytes) -> None:
    # Opening /dev/stdout anew would empty a file to which the result has just been printed.
    descriptor = _standard_stream(path.stat())
    with open(descriptor or path, "wb", closefd=not descriptor) as file:
        # A device that is full refuses even this.
        os.write(file.fileno(), b"")
        file.write(content)


def _write_draft(draft: Path, content: bytes, existing: os.stat_result | None) -> None:
    draft.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("xb") as file:
        if existing:
            # Only root may give a file away, and not every platform or disk has owners and modes.
            for owner, group in ((-1, existing.st_gid), (existing.st_uid, -1)):
                with suppress(OSError, AttributeError):
                    os.chown(draft, owner, group)
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(existing.st_mode))
        file.write(content)


def _rehearse(file: Path) -> None:
    """Write a file of this name, under the folders that it still lacks, in a temporary folder on the same disk."""
    nearest = next(folder for folder in file.parents if os.path.lexists(folder))
    with interruptible(), tempfile.TemporaryDirectory(prefix=".anchorproofs-", dir=nearest) as scratch:
        _write_draft(Path(scratch, file.relative_to(nearest)), b"\n", None)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}. Choose another place") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C, and keep `interruptible` from unwinding."""
    with _handling([signal.SIGINT], signal.SIG_IGN):
        _renaming.set()
        try:
            yield
        finally:
            _renaming.clear()


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[[int, object], None] | signal.Handlers) -> Iterator[None]:
    """Give these signals a handler for a while. Only the main thread may, and only it is interrupted."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                stack.callback(signal.signal, number, signal.signal(number, handler))
        yield
