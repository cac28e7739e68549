"""Files are written through links and pipes, keep their modes, and leave no draft behind."""

import os
import signal
import stat
import subprocess
import sys

import pytest

from anchorproofs import InputError
from anchorproofs.writing import check_file_writable, check_writable, write_together


def save(path):
    check_file_writable(path)
    write_together({path: b"new"})


def names(folder):
    return sorted(path.name for path in folder.rglob("*"))


@pytest.mark.parametrize("exists", [True, False])
def test_a_symbolic_link_is_written_through(tmp_path, exists):
    (tmp_path / "link").symlink_to("case.json")
    if exists:
        (tmp_path / "case.json").write_text("earlier")
    save(tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "case.json").read_text() == "new"
    assert names(tmp_path) == ["case.json", "link"]


def test_both_names_of_a_file_get_the_new_text(tmp_path):
    (tmp_path / "one").write_text("earlier")
    (tmp_path / "other").hardlink_to(tmp_path / "one")
    save(tmp_path / "one")
    assert (tmp_path / "other").read_text() == "new"


def test_a_fifo_is_written_through(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    # With no reader yet, a check that opened it would never return.
    check_file_writable(fifo)
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_together({fifo: b"new"})
        assert reader.read() == b"new" and fifo.is_fifo()


def test_the_file_behind_standard_output_keeps_what_was_printed(tmp_path):
    script = """
from pathlib import Path
from anchorproofs.writing import write_together
print("verdict", flush=True)
write_together({Path("log"): b"case"})
"""
    with (tmp_path / "log").open("w") as log:
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "verdict\ncase"


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_file_keeps_its_mode(tmp_path, mode):
    (file := tmp_path / "case.json").touch()
    file.chmod(mode)
    save(file)
    assert (stat.S_IMODE(file.stat().st_mode), file.read_text()) == (mode, "new")


def test_the_longest_name_that_the_disk_allows_is_written(tmp_path):
    save(file := tmp_path / "new" / ("n" * os.pathconf(tmp_path, "PC_NAME_MAX")))
    assert file.read_text() == "new"


@pytest.mark.parametrize("name", ["n" * 300, "new/" + "n" * 300, "n" * 300 + "/more", "file/more", "loop", "loop/more"])
@pytest.mark.parametrize("attempt", [check_writable, check_file_writable])
def test_a_path_that_cannot_be_written_is_refused_and_nothing_is_made(tmp_path, attempt, name):
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="cannot write to"):
        attempt(tmp_path / name)
    assert names(tmp_path) == ["file", "loop"]


@pytest.mark.parametrize("name", [".", "..", "new/.."])
@pytest.mark.parametrize("attempt", [check_file_writable, lambda path: write_together({path: b"new"})])
def test_a_folder_is_no_file(tmp_path, monkeypatch, attempt, name):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="it is a folder"):
        attempt(type(tmp_path)(name))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(("step", "left"), [("chmod", "earlier"), ("replace", "new")])
def test_a_signal_ends_the_writer_with_no_draft_and_no_mixture_of_old_and_new(tmp_path, number, step, left):
    script = f"""
import signal
from pathlib import Path
from anchorproofs.writing import write_together
signal.signal({number}, signal.SIG_DFL)
usual = Path.{step}
Path.{step} = lambda *given: (usual(*given), signal.raise_signal({number}))
write_together({{Path("a"): b"new", Path("b"): b"new"}})
"""
    for name in "ab":
        (tmp_path / name).write_text("earlier")
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -number
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": left, "b": left}
