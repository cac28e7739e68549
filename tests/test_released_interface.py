"""What has been released keeps working. Rows may be added here, and none may be changed or removed."""

import csv
import inspect
import json
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import typer.main

import anchorproofs as package
from anchorproofs.claims.remembered import recalled
from anchorproofs.cli import app

DATA = Path(__file__).parent / "data"

DOMAIN = {"population": "any", "assume": (), "values": None, "cases": 200, "seed": 0, "effort": 1}
LEANING = {"proof": (), "uses": (), "claims": (), "granted": ()}
# Each function's first argument, and its keyword arguments with their defaults.
FUNCTIONS = {
    "check": ("statement", DOMAIN | LEANING),
    "prove": ("statement", {name: default for name, default in DOMAIN.items() if name != "cases"} | LEANING),
    "sharpen": ("statement", DOMAIN),
    "evaluate": ("expression", {"population": None, "values": None, "width": None, "effort": 1}),
    "derive": ("expression", {"population": None, "values": None, "assume": (), "bounds": False, "slope": None}),
    "region": ("statement", {"population": "any", "assume": (), "values": None, "width": 0.01, "effort": 1}),
    "part": ("statement", {"name": None, "population": None, "assume": (), "values": None, "granted": ()}),
    "read_population": (
        "path",
        {"column": None, "scale": None, "weights": None, "missing": (), "anchoring": None, "sheet": None},
    ),
    "Enclosure": ("low", {"high": None}),
}

DATA_FILE = "--population --set --column --scale --weights --missing --anchoring --sheet --json"
RUN = "--cases --seed --workers -n --tx --timeout --json"
COMMANDS = {
    "check": f"statement {DATA_FILE} --assume --cases --seed --save --effort --proof --uses --claims --granted",
    "prove": f"statement {DATA_FILE} --assume --people --seed --save --effort --proof --uses --claims --granted",
    "lemmas": "word --claims --json",
    "eval": f"expression {DATA_FILE} --width --effort",
    "derive": f"expression {DATA_FILE} --assume --bounds --slope --latex",
    "sharpen": f"statement {DATA_FILE} --assume --cases --seed --effort",
    "region": f"statement {DATA_FILE} --assume --define --people --width --effort --plot --save",
    "verify": "file --json",
    "simulate": f"{DATA_FILE} --bins --out",
    "coverage": "paper paths --aux --json",
    "report": f"paths {RUN} --out --audit --no-audit",
    "audit": f"paths {RUN}",
}

ENCLOSURE = "low high exact"
CASE = "population values lhs rhs commands"
CHECK = "statement verdict cases tightness tightest counterexample worst bound reason population assume values tried"
STEP = f"{CHECK} name latex assume_latex reads_population identity command"
CLAIM = "name label expect beyond uses rests_on remark file audit verdict exit_status standing parts steps error"
SIMULATED = "population lam distortion mean spread median mixing_time " + " ".join(
    f"{quantity}_{end}" for quantity in ("distortion", "mean", "spread") for end in ("low", "high", "error")
)


def lacking(found, names):
    """The names that a JSON object or a Python object does not have."""
    return [name for name in names.split() if not (name in found if isinstance(found, dict) else hasattr(found, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_its_arguments_and_their_defaults(name):
    first, defaults = FUNCTIONS[name]
    parameters = inspect.signature(getattr(package, name)).parameters
    assert next(iter(parameters)) == first
    assert {keyword: parameters[keyword].default for keyword in defaults} == defaults
    assert [other for other, p in parameters.items() if p.default is p.empty] == [first]


def test_the_names_and_the_errors():
    assert {*FUNCTIONS, "claim", "InputError", "WidthWarning", "AssumptionWarning"} <= set(package.__all__)
    assert issubclass(package.InputError, ValueError) and issubclass(package.WidthWarning, UserWarning)


def test_the_strategies_keep_their_names():
    assert "strategies" in package.__all__
    assert package.strategies.populations(family="any").validate() is package.strategies.strengths().validate() is None
    assert inspect.signature(package.strategies.populations).parameters["family"].default == "any"


def test_cached_counterexamples_of_format_1_keep_opening():
    stored = json.loads((DATA / "cached-cases-1.json").read_text())
    assert recalled(stored) == (("atoms(0: 1/3, 1: 2/3)", {"lam": "0"}), (None, {"x": "theta"}))


def test_results_keep_their_attributes(tmp_path):
    result = package.check("x <= 1/2", cases=5)
    assert not lacking(result, "statement verdict cases reason bound counterexample worst tightness tightest domain")
    assert not lacking(result, "flags claim_line to_json _repr_html_")
    assert (result.verdict, result.verdict.exit_status) == ("refuted", 1)
    assert not lacking(result.cases, "decided tight undecided skipped")
    assert not lacking(result.bound, "kind words ratio gap witness")
    assert not lacking(result.worst, f"{CASE} relation case setting to_json")
    constant = package.sharpen("x <= C", cases=5)
    assert not lacking(constant, "statement constant closed_form witness at_least unbounded limit to_json")
    assert not lacking(package.derive("x + x"), "expression latex sympy parts to_json _repr_latex_")
    assert not lacking(package.part("x <= 1"), "statement name population assume values")

    (tmp_path / "poll.csv").write_text("answer\n1\n7\n")
    survey = package.read_population(tmp_path / "poll.csv", scale="1:7")
    assert not lacking(survey, "used dropped summary path options points parts text support is_discrete is_continuous")
    assert survey.float_cdf(np.array([0.5])).tolist() == [0.5]


def test_enclosures_keep_their_arithmetic():
    third = package.evaluate("1/3")
    assert (third.low, third.high, third.width, third.exact) == (Fraction(1, 3), Fraction(1, 3), 0, "1/3")
    assert abs(-((1 - third) * 3 / 2 + 1)) ** 2 == 4
    assert float(1 / third) == 3 and 0.5 in package.Enclosure(0, 1)
    assert not lacking(third < 1, "lhs relation rhs")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_keeps_its_arguments_and_flags(name):
    parameters = typer.main.get_command(app).commands[name].params
    assert set(COMMANDS[name].split()) <= {word for p in parameters for word in (*p.opts, *p.secondary_opts)}


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("arguments", "status", "fields"),
    [
        (["check", "x <= 1", "--cases", "5"], 0, CHECK),
        (["check", "x <= 1/2", "--cases", "5"], 1, CHECK),
        (["prove", "x <= 1"], 0, f"{CHECK} outline proof proof_fault missing granted follows_from"),
        (["check", "x <="], 2, ""),
        (["check", "x <= 1", "--assume", "x > 1", "--cases", "5"], 3, CHECK),
        (["eval", "pi"], 0, ENCLOSURE),
        (["eval", "pi", "--width", "1e-200"], 3, ENCLOSURE),
        (["derive", "x + x"], 0, "expression latex"),
        (["sharpen", "x <= C", "--cases", "5"], 0, "statement constant closed_form witness at_least unbounded limit"),
        (["sharpen", "1 <= C*t", "--cases", "20"], 3, "unbounded"),
        (["verify", str(DATA / "counterexample-1.json")], 0, "statement outcome reason case"),
    ],
)
def test_exit_statuses_and_json_fields(anchorproofs, arguments, status, fields):
    done = anchorproofs(*arguments, "--json")
    assert done.returncode == status, done.stderr
    assert not lacking(json.loads(done.stdout or "{}"), fields)


@pytest.mark.exhaustive
def test_a_saved_counterexample_keeps_its_fields(anchorproofs, tmp_path):
    anchorproofs("check", "x <= 1/2", "--cases", "5", "--save", "case.json")
    saved = json.loads((tmp_path / "case.json").read_text())
    assert saved["format"] == 1 and not lacking(saved, CHECK)
    assert not lacking(saved["cases"], "decided tight undecided skipped")
    assert not lacking(saved["bound"], "kind words gap")
    assert not lacking(saved["counterexample"], CASE) and not lacking(saved["counterexample"]["lhs"], ENCLOSURE)
    (tmp_path / "case.json").write_text(json.dumps(saved | {"statement": "x <= 1"}))
    assert anchorproofs("verify", "case.json").returncode == 1


@pytest.mark.exhaustive
def test_a_released_claim_file_gives_a_report_with_every_field(anchorproofs, tmp_path):
    shutil.copy(DATA / "claims-1.txt", tmp_path / "mine.py")
    done = anchorproofs("report", "mine.py", "--cases", "10", "-n", "1")
    assert done.returncode == 0, done.stdout + done.stderr
    assert {"index.html", "report.md", "tightness.tex", "figures"} <= {p.name for p in (tmp_path / "reports").iterdir()}
    report = json.loads((tmp_path / "reports" / "report.json").read_text(encoding="utf-8"))
    assert report["format"] == 1 and not lacking(report, "seed cases versions claims figures")
    assert [claim["verdict"] for claim in report["claims"]] == ["refuted", "holds", "holds", "proved"]
    claim = report["claims"][-1]
    assert not lacking(claim, CLAIM) and not lacking(claim["audit"], "reads_the_rule foundation models_caught")
    assert not lacking(claim["steps"][0], STEP)
    assert not lacking(claim["parts"][2], f"{STEP} curve curve_variable sample mutants")
    assert not lacking(claim["parts"][2]["curve"][0], "lam tightness lhs rhs")
    assert not lacking(claim["parts"][2]["mutants"][0], "change statement outcome case")


@pytest.mark.exhaustive
def test_pytest_keeps_its_options(pytester, monkeypatch):
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    shutil.copy(DATA / "claims-1.txt", pytester.path / "mine.py")
    pytester.runpytest_subprocess("--claim-cases=5", "--claim-seed=1", "--claim-timeout=0").assert_outcomes(passed=4)


@pytest.mark.exhaustive
def test_a_report_of_format_1_opens_whole_beside_a_new_simulation(anchorproofs, tmp_path):
    stored = json.loads((DATA / "report-1.json").read_text(encoding="utf-8"))
    (tmp_path / "reports").mkdir()
    shutil.copy(DATA / "report-1.json", tmp_path / "reports" / "report.json")
    done = anchorproofs("simulate", "--population", "uniform", "--set", "lam=1/2", "--bins", "50", "--json")
    assert not lacking(json.loads(done.stdout), "bins rows")
    with (tmp_path / "reports" / "simulation.csv").open() as file:
        assert not lacking(next(csv.DictReader(file)), SIMULATED)
    page = (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")
    assert [claim["name"] for claim in stored["claims"] if claim["name"] not in page] == []


@pytest.mark.exhaustive
def test_coverage_and_the_audit_keep_their_fields(anchorproofs, tmp_path):
    (tmp_path / "mine.py").write_text("from anchorproofs import claim\nclaim('x <= 1', label='a')")
    (tmp_path / "paper.tex").write_text(
        r"\newtheorem{lemma}{Lemma}\begin{document}\begin{lemma}\label{a}.\end{lemma}\end{document}"
    )
    done = anchorproofs("coverage", "paper.tex", "mine.py", "--json")
    assert done.returncode == 0 and not lacking(json.loads(done.stdout), "statements stale unrecognised notes")
    done = anchorproofs("audit", "mine.py", "--cases", "5", "--json")
    assert done.returncode == 0 and not lacking(json.loads(done.stdout), "claims refuted survivors models")


@pytest.mark.parametrize(
    ("name", "default"), [("check", 2), ("sharpen", 2), ("evaluate", 2), ("derive", 2), ("part", None)]
)
def test_a_function_keeps_its_number_of_people(name, default):
    assert inspect.signature(getattr(package, name)).parameters["people"].default == default


@pytest.mark.parametrize("name", ["check", "eval", "derive", "sharpen"])
def test_a_command_keeps_its_number_of_people(name):
    parameters = typer.main.get_command(app).commands[name].params
    assert [p.default for p in parameters if p.opts == ["--people"]] == [2]


@pytest.mark.parametrize("name", ["check", "prove", "sharpen", "evaluate", "derive", "part"])
def test_a_function_keeps_its_schedule_and_its_rule(name):
    parameters = inspect.signature(getattr(package, name)).parameters
    assert parameters["schedule"].default is parameters["rule"].default is None


@pytest.mark.parametrize("name", ["check", "prove", "eval", "derive", "sharpen"])
def test_a_command_keeps_its_schedule_and_its_rule(name):
    flags = {flag for parameter in typer.main.get_command(app).commands[name].params for flag in parameter.opts}
    assert {"--schedule", "--rule"} <= flags


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "theta <= 1/3", "--population", "uniform"],
        ["prove", "E[O] <= 0.35", "--population", "atoms(0: 3, 1/3: 3, 1: 2)"],
        ["eval", "Var[O]", "--population", "beta(2, 2)", "--set", "lam=1/2"],
        ["region", "Var[O] <= 1/8", "--population", "atoms(0: 1, 1: 1)"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_what_a_command_saves_is_confirmed_by_the_checker(anchorproofs, arguments):
    assert "with its certificate" in anchorproofs(*arguments, "--save", "saved.json").stderr
    done = anchorproofs("verify", "saved.json", "--json")
    assert done.returncode == 0 and json.loads(done.stdout)["checked_by"] == "checker"


def test_the_formulas_and_the_pinned_case_keep_their_names():
    functions = "stance_cdf kernel_cdf kernel_density kernel_atom drift drift_slope second_moment second_moment_bounds"
    assert "formulas" in package.__all__ and not lacking(package.formulas, f"{functions} x z r lam m t G g")
    assert "about" in inspect.signature(package.formulas.second_moment).parameters
    assert package.claim("x < 1", expect="refuted", counterexample={"values": {"x": 1}}).counterexample
