"""What `lint-imports` cannot see of the layout."""

import ast
import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES = [path for path in sorted((ROOT / "anchorproofs").rglob("*.py")) if not path.name.startswith("__")]
TRUSTED = ("numbers", "model", "language", "bounds", "evaluation", "symbolic", "proof", "verdicts")


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_two_files_or_classes_share_a_name():
    assert repeated(path.name for path in FILES) == []
    nodes = (node for path in FILES for node in ast.walk(ast.parse(path.read_bytes())))
    assert repeated(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef)) == []


def test_arbs_precision_is_set_in_one_place():
    assert [path.name for path in FILES if re.search(r"\bctx\.", path.read_text("utf-8"))] == ["precision.py"]


def test_the_reading_order_names_every_trusted_file():
    manual = (ROOT / "docs" / "soundness.md").read_text("utf-8")
    assert [path.name for path in FILES if path.parent.name in TRUSTED and f"{path.name}`" not in manual] == []


def test_the_manual_lists_every_trusted_file_that_computes_with_numpy():
    section = (ROOT / "docs" / "soundness.md").read_text("utf-8").partition("## Floats")[2].partition("\n## ")[0]
    using = [path for path in FILES if path.parent.name in TRUSTED and "import numpy" in path.read_text("utf-8")]
    assert using and [path.name for path in using if path.name not in section] == []
