"""The checker as a referee meets it: a folder, a file, and what is printed."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from anchorproofs import checker
from anchorproofs.checker import NotConfirmed, Unreadable, confirm, confirm_file, limits
from anchorproofs.checker.trees import read_tree, text

FOLDER = Path(checker.__file__).parent
NODES = [node for path in FOLDER.glob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]
TRUE, COIN = ["<", "0", "1"], ["atoms", "0", "1", "1", "1"]


def test_it_imports_only_the_standard_library():
    modules = {alias.name for node in NODES if isinstance(node, ast.Import) for alias in node.names}
    origins = [node for node in NODES if isinstance(node, ast.ImportFrom)]
    assert {node.level for node in origins} == {0, 1}
    modules |= {node.module for node in origins if not node.level}
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names


def test_it_has_no_float():
    assert not [node for node in NODES if isinstance(node, ast.Constant) and isinstance(node.value, float | complex)]
    assert not {node.id for node in NODES if isinstance(node, ast.Name)} & {"float", "math", "eval", "exec"}
    from_math = [node for node in NODES if isinstance(node, ast.ImportFrom) and node.module == "math"]
    exact = {"ceil", "floor", "comb", "factorial", "gcd", "isqrt", "lcm", "prod"}
    assert {alias.name for node in from_math for alias in node.names} <= exact


@pytest.mark.exhaustive
def test_a_copy_runs_under_any_name_and_is_left_as_it_was(tmp_path, written):
    copy = shutil.copytree(FOLDER, tmp_path / "my checker-1.0", ignore=shutil.ignore_patterns("__pycache__"))
    before = sorted(copy.iterdir())
    for status, content in enumerate([written(TRUE), written(TRUE, claim="refutation"), "nonsense"]):
        (tmp_path / "file").write_text(json.dumps(content))
        done = subprocess.run(
            [sys.executable, "-I", "-S", copy.name, "file"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == status
        assert (done.stdout + done.stderr).startswith(("confirmed: ", "not confirmed: ", "unreadable: ")[status])
    assert sorted(copy.glob("*.py")) == before


def test_certificates_of_version_1_are_still_confirmed():
    said = confirm_file(Path(__file__).parents[1] / "data" / "certificates-1.json")
    assert said.count("confirmed: ") == 10


def test_what_stands_beside_a_certificate_is_not_printed_as_confirmed(tmp_path, written):
    (tmp_path / "file").write_text(json.dumps({"statement": "P == NP", "ratio": 1.5, "certificate": written(TRUE)}))
    said = confirm_file(tmp_path / "file")
    assert "statement   0 < 1" in said and "NP" not in said and "Only the above is confirmed" in said


@pytest.mark.parametrize(
    ("tree", "printed"),
    [
        (["-", "x", ["-", "y", "z"]], "x - (y - z)"),
        (["/", "x", "2/3"], "x/(2/3)"),
        (["/", "x", ["*", "y", "z"]], "x/(y*z)"),
        (["^", ["^", "-2", "x"], ["neg", "y"]], "((-2)^x)^(-y)"),
        (["neg", ["^", "x", "2"]], "-(x^2)"),
        (["or", ["and", TRUE, TRUE], ["<", TRUE, "x"]], "(0 < 1 and 0 < 1) or (0 < 1) < x"),
    ],
)
def test_a_printed_tree_has_one_reading(tree, printed):
    limits.METER.left = limits.WORK
    assert text(read_tree(tree)) == printed


@pytest.mark.parametrize(
    "fields",
    [
        {"version": "2"},
        {"schedule": "1/2"},
        {"claim": ["proof"]},
        {"people": "3"},
        {"family": "trees"},
        {"family": "any"},
        *({"values": {name: "0"}} for name in ("theta", "O", "distortion")),
        {"values": {"x = 1\nconfirmed": "0"}},
        {"values": []},
        {"laws": {"rho": COIN}},
        {"assumptions": ["1"]},
        {"witnesses": {"oracle: x": "1"}},
        {"witnesses": {"ends: theta": ["0"]}},
        {"population": ["tree", "a"]},
        *(
            {"statement": ["<", bad, "1"]}
            for bad in ("2/4", "0.5", "1e3", "1/0", "+1", "-0", "٣", 0, None, [], "9" * 3000)
        ),
        *({"statement": ["or", TRUE, bad]} for bad in ("1", ["<", ["dist", "0", "1"], "1"], ["<", ["abs"], "1"])),
    ],
    ids=lambda fields: ascii(fields)[:50],
)
def test_what_is_not_known_is_unreadable(written, fields):
    with pytest.raises(Unreadable):
        confirm(written(TRUE) | fields)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not JSON"),
        (b"\xff\xfe\xfd", "not JSON"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"format": 1}', "no certificate"),
        (b'{"certificate": {"version": "1", "version": "1"}}', "stands twice"),
        (b'{"certificate": ' + b"9" * 100_000 + b"}", "version 1"),
        (b" " * (limits.BYTES + 1), "bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_unreadable(tmp_path, content, reason):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(Unreadable, match=reason):
        confirm_file(tmp_path / "file")


@pytest.mark.parametrize(
    "quantity",
    [
        ["^", "2", "1000000000"],
        ["^", ["^", "3", "10000"], "10000"],
        ["exp", "1000000"],
        ["E", ["X", "1000000000", "0", "0"]],
        ["under", ["beta", "1000000", "1"], ["E", ["U"]]],
    ],
    ids=str,
)
def test_what_is_too_large_is_refused_with_little_work(written, quantity):
    with pytest.raises(NotConfirmed, match=r"limit|at most"):
        confirm(written(["<", "0", quantity], COIN))
    assert limits.WORK - limits.METER.left < 500_000


def test_work_is_counted_before_it_is_done(written):
    atoms = ["atoms", *(number for k in range(1, 51) for number in (f"{k}/53", "1"))]
    product = ["E", ["*", ["X", "1", "0", "0"], ["X", "1", "1", "0"]]]
    with pytest.raises(NotConfirmed, match="operations"):
        confirm(written(["<", "0", product], atoms, people="10"))


def test_a_tree_that_is_too_deep_is_unreadable(written):
    tree = "1"
    for _ in range(limits.DEPTH + 2):
        tree = ["neg", tree]
    with pytest.raises(Unreadable, match="deep"):
        confirm(written(["<", tree, "2"]))


def test_equal_trees_are_one_object_so_that_comparing_them_is_no_work():
    limits.METER.left = limits.WORK
    _, first, second = read_tree(["<", ["abs", ["neg", "1/2"]], ["abs", ["neg", "1/2"]]])
    assert first is second
