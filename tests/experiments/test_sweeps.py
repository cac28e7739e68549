import csv
import json
import math
from fractions import Fraction as F
from xml.etree import ElementTree

import pytest

from anchorproofs.chains.populations import paper_populations
from anchorproofs.errors import InputError
from anchorproofs.experiments.sweep_figures import write_experiments
from anchorproofs.experiments.sweeps import simulate
from anchorproofs.language.reading.population_text import parse_population


def run(texts, lams, bins=100, **options):
    return simulate([parse_population(text) for text in texts], [F(lam) for lam in lams], bins, **options)


@pytest.fixture(scope="module")
def small():
    return run(["uniform", "atoms(0: 1, 1: 2)"], ["1/2", "0"])


def test_the_default_populations_are_the_papers():
    assert " ".join(map(str, paper_populations())) == (
        "uniform beta(0.5, 0.7) beta(0.5, 5) beta(1, 2) beta(2, 5) beta(5, 5)"
    )


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "lam", "distortion", "mixing_time"),
    [("uniform", "0.5", 1.0527421037, 13), ("beta(0.5, 0.7)", "0.9", 1.0103702815, 118)],
)
def test_a_row_has_the_numbers_of_the_dense_method(population, lam, distortion, mixing_time):
    (row,) = run([population], [lam], 5000).rows
    assert abs(row["distortion"] - distortion) < 1e-10
    assert row["mixing_time"] == mixing_time


@pytest.mark.exhaustive
def test_the_grid_overstates_the_spread_by_four_percent_where_a_step_spans_few_bins():
    (row,) = run(["beta(0.5, 5)"], ["0.99"], 5000).rows
    assert abs(row["distortion"] - 1.0188014980) < 1e-10
    assert abs(row["spread_low"] - 0.0000186104) < 1e-8
    assert round(row["spread_error"], 3) == 0.040


def test_rows_are_plain_numbers_with_an_enclosure_of_the_true_value(small):
    rows = json.loads(json.dumps(small.to_json(), allow_nan=False))["rows"]
    assert [row["lam"] for row in rows] == [0, 0.5, 0, 0.5]
    assert list(rows[0])[:7] == ["population", "lam", "distortion", "mean", "spread", "median", "mixing_time"]
    assert rows[0]["distortion_low"] - 1e-15 <= math.pi - 2 <= rows[0]["distortion_high"] + 1e-15
    assert rows[0]["distortion_high"] < rows[0]["distortion"]


@pytest.mark.exhaustive
def test_a_population_at_a_single_point_has_no_distortion(tmp_path):
    experiments = run(["atoms(1/3: 1)"], ["1/2"])
    (row,) = experiments.rows
    assert (row["distortion"], row["distortion_low"], row["median"]) == (None, None, 0.335)
    assert tmp_path / "simulation" / "distortion.svg" not in write_experiments(experiments, tmp_path)


@pytest.mark.exhaustive
@pytest.mark.parametrize("text", ["beta(2, 1)", "atoms(0: sqrt(2), 1: 1)"])
def test_workers_give_the_same_rows_and_report_progress(text):
    texts, calls = [text], []
    shared = run(texts, ["0", "1/2"], progress=lambda *call: calls.append(call), workers=2)
    assert shared.rows == run(texts, ["0", "1/2"], workers=1).rows
    assert calls == [(1, 2), (2, 2)]


def test_a_bad_strength_is_refused_before_any_work():
    with pytest.raises(InputError, match="outside"):
        run(["uniform"], ["0", "1"], progress=lambda *call: pytest.fail("work began"))


@pytest.mark.exhaustive
def test_the_files_are_listed_and_have_the_same_bytes_each_time(small, tmp_path):
    first, second = (write_experiments(small, tmp_path / name) for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
    assert set(first) == {path for path in (tmp_path / "a").rglob("*") if path.is_file()}
    index = json.loads(first[-1].read_text())
    assert (index["format"], len(index["figures"])) == (1, 3 + 2 * 4)
    assert all(tmp_path / "a" / "simulation" / figure["file"] in first for figure in index["figures"])
    rows = list(csv.DictReader(first[0].read_text().splitlines()))
    assert [float(row["distortion"]) for row in rows] == [row["distortion"] for row in small.rows]


@pytest.mark.exhaustive
def test_a_name_stays_text_in_the_table_the_figures_and_the_file_names(tmp_path):
    name = r"=../$\bad$ <b>"
    paths = write_experiments(run(["uniform"], ["0"], names=[name]), tmp_path)
    assert next(csv.DictReader(paths[0].read_text().splitlines()))["population"] == f"'{name}"
    figure = ElementTree.parse(tmp_path / "simulation" / "bad-b-mixing.svg")
    assert f"Mixing time: {name}" in figure.getroot().itertext()


@pytest.mark.exhaustive
def test_only_the_figures_of_an_earlier_run_are_removed(tmp_path):
    folder = tmp_path / "simulation"
    folder.mkdir()
    for path in (folder / "old.svg", folder / "old.pdf", folder / "mine.svg", tmp_path / "up.svg"):
        path.touch()
    (folder / "index.json").write_text(json.dumps({"figures": [{"file": "old.svg"}, {"file": "../up.svg"}]}))
    written = write_experiments(run(["uniform"], ["0"]), tmp_path)
    left = {path.name for path in tmp_path.rglob("*.*") if path not in written}
    assert left == {"mine.svg", "up.svg"}


@pytest.mark.exhaustive
def test_a_folder_that_cannot_be_written_is_an_error_that_keeps_the_old_table(tmp_path):
    (tmp_path / "simulation").touch()
    (tmp_path / "simulation.csv").write_text("old")
    with pytest.raises(InputError, match=r"cannot write.*another place"):
        write_experiments(run(["uniform"], ["0"]), tmp_path)
    assert (tmp_path / "simulation.csv").read_text() == "old"
