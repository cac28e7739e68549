"""What `lint-imports` cannot see of the layout."""

import re
from pathlib import Path

import grimp

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "anchorproofs"
FILES = [path for path in sorted(PACKAGE.rglob("*.py")) if not path.name.startswith("__")]
TRUSTED = ("numbers", "chains", "language", "bounds", "evaluation", "proof", "verdicts")
# What reads a statement and judges it, what the prover's process runs, and the rules that a search may call.
MAKERS_OF_VERDICTS = ("verdicts.conjecture", "verdicts.decision", "proof.validity", "proof.rules.contradiction")
MAKERS_OF_VERDICTS += ("proof.rules.averaging", "proof.rules.axioms", "proof.rules.inequalities", "proof.rules.people")
MAKERS_OF_VERDICTS += ("proof.rules.middle_two", "proof.rules.symmetry")


def layer(path):
    return path.relative_to(PACKAGE).parts[0]


def test_arbs_precision_is_set_in_one_place():
    assert [path.name for path in FILES if re.search(r"\bctx\.", path.read_text("utf-8"))] == ["precision.py"]


def test_the_manual_lists_the_files_that_a_verdict_imports_and_those_that_it_does_not():
    graph = grimp.build_graph("anchorproofs", cache_dir=None)
    starts = {f"anchorproofs.{name}" for name in MAKERS_OF_VERDICTS}
    modules = starts.union(*map(graph.find_upstream_modules, starts))
    imported = {path for path in FILES if ".".join(path.relative_to(ROOT).with_suffix("").parts) in modules}
    order = (ROOT / "docs" / "soundness.md").read_text("utf-8").partition("## The order to read in")[2]
    read, _, unread = order.partition("\n## ")[0].partition("### Files that no verdict reads")
    read, unread = (set(re.findall(r"`(?:\w+/)*(\w+\.py)`", text)) for text in (read, unread))
    trusted = {path for path in FILES if layer(path) in TRUSTED}
    assert read == {path.name for path in trusted & imported} | {"decoding.py"}
    assert unread == {path.name for path in trusted - imported} | {"test_layout.py"}
    assert {layer(path) for path in imported - trusted if path.parent != PACKAGE} == {
        "estimates",
        "manuscripts",
        "surveys",
    }


def test_the_manual_lists_every_trusted_file_that_computes_with_numpy():
    section = (ROOT / "docs" / "soundness.md").read_text("utf-8").partition("## Floats")[2].partition("\n## ")[0]
    using = [path for path in FILES if layer(path) in TRUSTED and "import numpy" in path.read_text("utf-8")]
    assert using and [path.name for path in using if path.name not in section] == []
