"""`region`, and proofs on boxes of λ in `check`."""

import importlib.util
import json
import pickle
import subprocess
import sys
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest

import anchorproofs as package
from anchorproofs import InputError, WidthWarning, certificates, check, region
from anchorproofs.bounds.effort import METER, MINUTE
from anchorproofs.certificates.splitting import Splitting
from anchorproofs.checker import confirm
from anchorproofs.claims.options import Options
from anchorproofs.report.regions import drawn
from anchorproofs.search.boxes import try_boxes
from anchorproofs.verdicts.boxes import OverLam
from anchorproofs.verdicts.evidence import Evidence

# For these two atoms, Var[O] is (1 - λ)/(4(1 + λ)).
TWO, THREE = "atoms(0: 1, 1: 1)", "atoms(0: 3, 1/3: 3, 1: 2)"


def verdicts(found):
    return [str(interval.verdict) for interval in found.intervals]


def with_boxes(statement, population=THREE):
    """The evidence after boxes alone, with no case to warn them."""
    evidence = Evidence(Options(population=population).conjectures(statement)[1][0], 1)
    try_boxes(evidence, 1)
    return evidence


def test_the_undecided_interval_holds_the_true_crossing():
    found = region("Var[O] <= 1/8", population=TWO)
    assert "region" in package.__all__ and verdicts(found) == ["refuted", "undecided", "proved"]
    assert found.intervals[1].low < Fraction(1, 3) < found.intervals[1].high and found.undecided <= Fraction(1, 100)
    rows = json.loads(json.dumps(pickle.loads(pickle.dumps(found)).to_json()))["intervals"]
    assert (rows[0]["low"], rows[-1]["high"]) == ("0", "1") and all(a["high"] == b["low"] for a, b in pairwise(rows))
    assert [(row["includes_low"], row["includes_high"]) for row in rows] == [(1, 1), (0, 0), (1, 0)]


def test_a_statement_with_a_margin_is_one_interval_with_its_own_ends():
    (interval,) = region("E[O] <= 0.3245 for lam in (1/3, 1)", population=THREE, width=0.3).intervals
    assert (str(interval), interval.verdict) == ("(1/3, 1)", "proved")


def test_a_stretch_that_fails_an_assumption_is_shown_as_proved_only_if_the_conclusion_is_true_there():
    found = region("Var[O] <= 1/8", population=TWO, assume="lam^2 >= 1/4")
    vacuous, proved = found.intervals
    assert f"vacuous    lam in {vacuous}" in str(found) and "vacuous" in drawn(found).svg()
    assert Fraction(1, 3) < vacuous.high == proved.low <= Fraction(1, 2)
    rows = [(row["verdict"], row["is_vacuous"], row["includes_high"]) for row in found.to_json()["intervals"]]
    assert rows == [("proved", True, False), ("proved", False, False)] and proved.includes_low


def test_a_proof_with_no_margin_at_an_end_is_refused_a_certificate_before_any_box_is_planned(monkeypatch):
    monkeypatch.delattr(Splitting, "plan_the_widest")
    with pytest.raises(certificates.NoCertificate, match="too little margin"):
        certificates.proof(Options(population=TWO).conjectures("E[O^2] <= E[O]")[1][0])


def test_a_miss_is_said_with_its_cause():
    with pytest.warns(WidthWarning, match="square root of a negative"):
        found = region("sqrt(lam - 1/2) <= 2", population=TWO)
    assert verdicts(found) == ["undecided", "proved"] and found.undecided == Fraction(1, 2)


def test_a_stretch_with_a_value_is_found_inside_a_range_that_has_none_at_its_ends_or_its_middle():
    with pytest.warns(WidthWarning, match="no value"):
        found = region("sqrt((lam - 0.2)*(0.3 - lam)) <= 1", population=TWO)
    assert verdicts(found) == ["undecided", "proved", "undecided"] and found.undecided == Fraction(9, 10)


def test_the_work_on_a_function_of_both_o_and_lam_is_counted():
    asked = OverLam(Options(population=THREE).conjectures("E[SC(lam*O)] <= 1")[1][0])
    before = METER.spent
    asked.judge(asked.range, {})
    assert METER.spent - before > 50


def test_a_mean_that_symmetry_fixes_is_proved_and_confirmed():
    evidence = with_boxes("E[O] == 1/2", "atoms(0: 1, 1/4: 2, 3/4: 2, 1: 1)")
    assert evidence.is_proved and "is true for every lam" in confirm(certificates.proof(evidence.conjecture))


def test_a_narrow_population_is_proved_at_its_own_scale():
    assert with_boxes("Var[O] <= 2.6e-11", "atoms(1/2: 1, 0.50001: 1)").is_proved


@pytest.mark.parametrize("width", [0, -1, 2, float("nan"), "0.1", None])
def test_a_bad_width_is_refused(width):
    with pytest.raises(InputError, match="width must be"):
        region("E[O] <= 1", population=TWO, width=width)


@pytest.mark.parametrize("width", ["1e-2", "1e-4", "1e-9"])
def test_a_narrow_window_of_failure_is_never_proved(width):
    evidence = with_boxes(f"E[O] <= 0.4 - max(0, 1 - |lam - 0.61803|/{width})/2")
    assert not evidence.is_proved and (evidence.violations or width != "1e-2")


def test_a_bound_that_is_tight_at_one_is_given_up_at_once():
    before = METER.spent
    assert not with_boxes("Var[O] <= 1 - lam").is_proved and METER.spent - before < 20


@pytest.mark.exhaustive
def test_a_mean_that_just_passes_its_bound_is_never_proved():
    # The bound lies 1e-6 below the variance at λ = 1/3, and above it outside a short interval around that.
    tangent = "1/8 - 9/32*(lam - 1/3) + (lam - 1/3)^2"
    assert not with_boxes(f"Var[O] <= {tangent} - 1e-6", TWO).is_proved
    assert with_boxes(f"Var[O] <= {tangent} + 2e-3", TWO).is_proved
    # E[O] rises to 11/34 = 0.32353 as λ → 1, and passes this bound only near there.
    assert not with_boxes("E[O] <= 0.3235").is_proved


@pytest.mark.exhaustive
def test_a_bound_that_is_tight_at_one_leaves_only_a_small_end():
    found = region("Var[O] <= (1 - lam)/3", population=TWO)
    assert verdicts(found) == ["proved", "undecided"] and found.intervals[0].high >= Fraction(99, 100)


@pytest.mark.exhaustive
def test_a_stretch_on_which_the_sides_are_equal_is_given_up_early():
    before = METER.spent
    with pytest.warns(WidthWarning, match="may be equal"):
        found = region("Var[O] <= max((1 - lam)/(4 + 4*lam), 0.1)", population=TWO)
    assert verdicts(found) == ["undecided", "proved"] and 0 < found.undecided - Fraction(3, 7) <= Fraction(1, 100)
    assert METER.spent - before < MINUTE / 6


@pytest.mark.exhaustive
def test_a_bound_with_a_margin_is_proved_on_boxes_and_not_by_the_rules():
    result = check("E[O] <= 0.3245", population=THREE)
    assert result.verdict == "proved" and result.reason == f"certificates for {len(result.boxes)} boxes of λ"
    assert [step.rule for step in result.outline] == ["certificates for boxes of λ"]
    assert "interval" in result.latex and "Z3" not in result.latex
    assert (result.boxes[0].box.low, result.boxes[-1].box.high) == (0, 1)


@pytest.mark.exhaustive
def test_the_command_prints_plots_and_exits_by_the_width(anchorproofs, tmp_path):
    done = anchorproofs("region", "Var[O] < 1/8", "--population", TWO, "--json", "--plot", "region.svg")
    assert done.returncode == 0 and len(json.loads(done.stdout)["intervals"]) == 3
    assert "&lt;" in (tmp_path / "region.svg").read_text(encoding="utf-8")
    done = anchorproofs("region", "Var[O] == (1 - lam)/(4 + 4*lam)", "--population", TWO, "--effort", "0.01")
    assert done.returncode == 3 and "missed" in done.stdout
    done = anchorproofs("region", "E[O] <= 1", "--population", TWO, "--plot", "region.gif")
    assert done.returncode == 2 and ".svg" in done.stderr


@pytest.mark.exhaustive
@pytest.mark.parametrize(("name", "statement"), [("prove", "E[O] <= 0.3245"), ("region", "distortion <= 1.1")])
def test_the_checker_confirms_what_is_saved(anchorproofs, tmp_path, name, statement):
    done = anchorproofs(name, statement, "--population", THREE, "--save", "saved.json")
    assert done.returncode == 0 and "with its certificate" in done.stderr
    checker = Path(package.__file__).with_name("checker")
    checked = subprocess.run([sys.executable, "-I", "-S", checker, tmp_path / "saved.json"], capture_output=True)
    assert checked.returncode == 0 and checked.stdout.startswith(b"confirmed")


@pytest.mark.exhaustive
def test_a_slice_of_the_soak_finds_no_fault():
    spec = importlib.util.spec_from_file_location("ranges", Path(__file__).parents[2] / "benchmarks" / "ranges.py")
    soak = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(soak)
    runs = [soak.run(f"0 {index}") for index in range(16)]
    assert [fault for _, fault in runs if fault] == [] and sum(found != ["refused"] for found, _ in runs) > 12
