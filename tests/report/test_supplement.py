import json
import subprocess
import sys

import pytest

from anchorproofs import check
from anchorproofs.claims import saved
from anchorproofs.report.supplement import with_supplement


@pytest.fixture(scope="module")
def supplemented():
    def claim(name, *parts):
        return {"name": name, "parts": [check(text, population=law, cases=3).to_json() for text, law in parts]}

    false = claim("θ, far/../away", ("theta <= 1/2", "uniform"), ("theta <= 0.2", "atoms(0: 1, 1: 1)"))
    return with_supplement({"claims": [false, claim("A Beta", ("E[U] >= 1/2", "beta(1/2, 1)"))]})


def test_each_refuted_part_names_its_certificate_or_says_why_it_has_none(supplemented):
    report, files = supplemented
    (true, false), (untaken,) = (claim["parts"] for claim in report["claims"])
    assert "certificate" not in true and false["certificate"] == "certificates/far-away-part-2.json"
    assert untaken["certificate"] is None and "whole parameters" in untaken["no_certificate"]
    assert report["certificates"] == sorted(files)


def test_the_folder_is_confirmed_by_the_line_in_its_readme(supplemented, tmp_path):
    for name, content in supplemented[1].items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    folder = tmp_path / "certificates"
    (line,) = [line.split() for line in (folder / "README.txt").read_text().splitlines() if "python -I" in line]
    run = subprocess.run([sys.executable, *line[1:]], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0 and "theta <= 1/5" in run.stdout
    assert saved.verify(folder / line[-1]).checked_by == "checker"
    assert json.loads((folder / line[-1]).read_text())["format"] == 1


def test_a_report_with_no_refutation_has_no_supplement():
    assert with_supplement({"claims": []}) == ({"claims": [], "certificates": []}, {})
