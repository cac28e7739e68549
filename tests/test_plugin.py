import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

CLAIMS = """
from anchorproofs import claim

true = claim("x^2 <= x", name="Lemma 1.1")
claim("distortion <= 1.1", name="Lemma 1.2", population="discrete")
for k in (1, 2):
    claim(f"x <= {k}", name="Lemma 1.3", uses=true)
"""


@pytest.fixture
def run(pytester, command, monkeypatch):
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    return lambda *arguments: pytester.runpytest_subprocess("--claim-cases=10", *arguments)


@pytest.mark.exhaustive
def test_claims_in_any_file_are_tests_and_a_failure_shows_the_case(pytester, run):
    pytester.makepyfile(lemmas=CLAIMS, test_other="from lemmas import true\ndef test_name(): assert true.name")
    result = run("-n", "2")
    result.assert_outcomes(passed=4, failed=1)
    result.stdout.re_match_lines(
        [r".*simplest +atoms\(0: [12]/3, 1: [12]/3\), lam = 0", ".*left +6/5", ".*right +11/10"]
    )


@pytest.mark.exhaustive
def test_a_claim_is_picked_by_its_number_and_collected_once(pytester, run):
    pytester.makepyfile(test_lemmas=CLAIMS)
    run("test_lemmas.py", "-k", "1.1").assert_outcomes(passed=1, deselected=3)


@pytest.mark.exhaustive
def test_a_claim_that_hangs_does_not_pass(pytester, run):
    pytester.makepyfile(slow="import time\nfrom anchorproofs import claim\n@claim\ndef hangs(): time.sleep(999)")
    result = run("--claim-timeout=1")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*did not finish in 1 seconds*"])


@pytest.mark.exhaustive
def test_a_claim_that_is_undecided_or_misspelt_does_not_pass(pytester, run):
    pytester.makepyfile(
        vacuous="import anchorproofs\nanchorproofs.claim('x <= 1', assume='x > 1')",
        misspelt="from anchorproofs import claim\nclaim('x <= ')",
    )
    result = run("--continue-on-collection-errors")
    result.assert_outcomes(failed=1, errors=1)
    result.stdout.fnmatch_lines(["*ends too early*", "*no case met the assumptions*"])


@pytest.mark.parametrize("words", [["pytest"], ["anchorproofs", "--help"]])
def test_nothing_heavy_loads_until_it_is_needed(tmp_path, command, words):
    (tmp_path / "test_plain.py").write_text("def test_sum(): assert 1 + 1 == 2")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", *words], cwd=tmp_path, env=command[1], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "anchorproofs" in loaded
    assert not loaded & {"sympy", "scipy", "matplotlib", "z3", "flint"}


IMPORT = "import pytest\nfrom anchorproofs import claim\n"


@pytest.fixture
def outcomes(pytester, monkeypatch):
    """Run pytest in this process, where the engine is already loaded. Gives the ids that passed and that did not."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(*arguments):
        modules, path = dict(sys.modules), list(sys.path)
        reports = []

        class Listener:
            def pytest_runtest_logreport(self, report):
                reports.append(report)

            def pytest_collectreport(self, report):
                reports.append(report)

        # The plugin that is left out ends each run with searches for garbage, which are slow in this large process.
        pytest.main(["--claim-cases=3", "-p", "no:unraisableexception", *arguments], plugins=[Listener()])
        for name in set(sys.modules) - set(modules):
            if str(pytester.path) in repr(sys.modules[name]):
                del sys.modules[name]
        sys.path[:] = path
        passed = sorted(report.nodeid for report in reports if report.passed and report.when == "call")
        return passed, {report.nodeid: report.longreprtext for report in reports if report.failed}

    return run


def test_a_claim_inside_a_test_or_a_fixture_is_part_of_that_test(pytester, outcomes):
    pytester.makepyfile(
        test_inside=IMPORT
        + """
import threading, unittest
claim("x <= 1", name="top")

@pytest.fixture
def before(): claim("x <= 1/3")
@pytest.fixture
def after():
    yield
    claim("x <= 1/4")

def test_before(before): pass
def test_after(after): pass
def test_uses():
    claim("x <= 3", uses=["top", "later"])
    claim("x <= 2", name="later")
@pytest.mark.parametrize("bound", [0, 1])
def test_each(bound): claim(f"x <= {bound}")
def test_thread():
    thread = threading.Thread(target=claim, args=["x <= 1/5"])
    thread.start(), thread.join()
class TestCase(unittest.TestCase):
    def test_method(self): claim("x <= 1", expect="refuted")
"""
    )
    passed, failed = outcomes()
    names = [name.removeprefix("test_inside.py::") for name in (*passed, *failed)]
    assert names[: len(passed)] == ["test_after", "test_each[1]", "test_uses", "top"]
    assert names[len(passed) :] == ["test_before", "test_after", "test_each[0]", "test_thread", "TestCase::test_method"]
    assert failed["test_inside.py::test_before"].startswith("test_inside.py:8: x <= 1/3 was expected to be true")


@pytest.mark.parametrize("mode", ["prepend", "append", "importlib"])
@pytest.mark.parametrize("named", [(), ("a/lemmas.py", "b/lemmas.py")])
def test_files_of_one_name_keep_their_own_claims_and_helpers(pytester, outcomes, mode, named):
    for folder, bound in (("a", 1), ("b", 0)):
        pytester.makepyfile(
            **{
                f"{folder}/forms": IMPORT + f"def state(): claim('x <= {bound}')",
                f"{folder}/lemmas": "import forms\nfor _ in range(2): forms.state()",
            }
        )
    passed, failed = outcomes(f"--import-mode={mode}", *named)
    assert passed == ["a/lemmas.py::x <= 1", "a/lemmas.py::x <= 1 (2)"]
    assert list(failed) == ["b/lemmas.py::x <= 0", "b/lemmas.py::x <= 0 (2)"]


def test_each_conftest_has_its_own_claims(pytester, outcomes):
    pytester.makepyfile(conftest=IMPORT + "claim('x <= 1')", **{"a/conftest": IMPORT + "claim('x <= 2')"})
    assert outcomes() == (["a/conftest.py::x <= 2", "conftest.py::x <= 1"], {})


def test_a_claim_that_no_checks_file_holds_is_a_test_of_what_stated_it(pytester, outcomes):
    pytester.makeini("[pytest]\ntestpaths = suite\npythonpath = .")
    pytester.makepyfile(
        conftest=IMPORT + "claim('x <= 0', name='root')",
        outside=IMPORT + "claim('x <= 0', name='imported')",
        **{
            "suite/test_it": """
import anchorproofs, outside
vars(anchorproofs)["__getattr__"]("claim")("x <= 0", name="hidden")
def pytest_generate_tests(metafunc): anchorproofs.claim("x <= 0", name="generated")
def test_plain(): pass
"""
        },
    )
    passed, failed = outcomes()
    assert passed == ["suite/test_it.py::test_plain"]
    assert sorted(name.rpartition("::")[2] for name in failed) == ["generated", "hidden", "imported", "root"]
    assert outcomes("--lf")[1].keys() == failed.keys()


def test_a_named_file_runs_without_the_claims_that_it_imports_from_beside_it(pytester, outcomes):
    pytester.makepyfile(first=IMPORT + "claim('x <= 0')", second=IMPORT + "import first\nclaim('x <= 1')")
    assert outcomes("second.py") == (["second.py::x <= 1"], {})


def test_a_claim_that_cannot_be_reached_fails_with_the_reason(pytester, outcomes):
    pytester.makepyfile(
        idle=IMPORT + "claim(name='Lemma')\ndef lemma(x): ...\nif __name__ == '__main__':\n    claim('x <= 1')",
        keyword_only=IMPORT + "lemma = claim(statement='x <= 0')",
        fractions=IMPORT + "claim('x <= 0')",
        bystander="import anchorproofs\nraise SystemExit(ticket.claim())",
    )
    passed, failed = outcomes("--import-mode=importlib", "--continue-on-collection-errors")
    reasons = {
        "fractions.py": "Rename the file",
        "keyword_only.py": "no option statement",
        "idle.py::line 3": "put @ before it",
        "idle.py::line 6": "Move it to the top level",
    }
    assert not passed and failed.keys() == reasons.keys()
    assert [name for name, reason in reasons.items() if reason not in failed[name]] == []


def test_a_claim_inside_a_test_fails_if_the_plugin_is_off(pytester):
    pytester.makepyfile(test_it=IMPORT + "def test_it(): claim('x <= 1')")
    result = pytester.runpytest_subprocess("-p", "no:anchorproofs")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*nothing would check this claim*"])


def test_a_name_with_brackets_is_rerun_picked_and_reported_whole(pytester, outcomes):
    names = ["max(x, E[y]) <= 0", "1 <= E[x]", "a::b"]
    pytester.makepyfile(lemmas=IMPORT + f"for name in {names}: claim('x <= 0', name=name)\nclaim('x <= 1')")
    failed = list(outcomes()[1])
    passed, again = outcomes("--lf", "--junitxml=junit.xml")
    assert (passed, list(again)) == ([], failed)
    assert [case.get("name") for case in ElementTree.parse("junit.xml").iter("testcase")] == names
    for picked in (failed[0], f"lemmas.py::{names[0]}"):
        assert list(outcomes(picked)[1]) == failed[:1]


def test_a_claim_finds_what_it_uses_though_that_is_left_out(pytester, outcomes):
    user = IMPORT + "claim('x <= {}', name='User', uses='Base')"
    pytester.makepyfile(**{"a/user": user.format(0), "b/base": IMPORT + "claim('x <= 1', name='Base')"})
    outcomes()
    pytester.makepyfile(**{"a/user": user.format(2)})
    assert outcomes("--lf") == outcomes("-k", "User") == (["a/user.py::User"], {})


def test_a_counterexample_is_tried_first_on_the_next_run(pytester, outcomes):
    lemma = (
        "from anchorproofs import Enclosure, claim\n"
        "@claim(values={}, effort=0.02)\n"
        "def lemma(x): return Enclosure(int(x * 10**9 == 314159265)) <= 0.5"
    )
    pytester.makepyfile(lemmas=lemma.format({"x": 0.314159265}))
    assert "expected to be true" in outcomes()[1]["lemmas.py::lemma"]
    pytester.makepyfile(lemmas=lemma.format({}))
    assert "62831853/200000000" in outcomes()[1]["lemmas.py::lemma"]
    assert outcomes("-p", "no:cacheprovider") == (["lemmas.py::lemma"], {})
    (entry,) = pytester.path.glob(".pytest_cache/v/anchorproofs/*")
    entry.write_bytes(entry.read_bytes()[:-9])
    assert outcomes() == (["lemmas.py::lemma"], {})


def test_a_cache_that_cannot_be_written_changes_no_outcome(pytester, outcomes):
    pytester.makepyfile(lemmas=IMPORT + "claim('x <= 0', expect='refuted')")
    (pytester.path / ".pytest_cache" / "v").mkdir(parents=True)
    (pytester.path / ".pytest_cache" / "v" / "anchorproofs").touch()
    assert outcomes("-W", "error") == (["lemmas.py::x <= 0"], {})


EXAMPLES = """
from anchorproofs import claim

claim("b(x) <= 1", name="true")
claim("E[U] >= 2", name="false", population="discrete", expect="refuted")

def test_inside():
    claim("x*lam <= 1", name="inner")
"""


def statistics(result):
    """Each claim's lines, by its title."""
    section = result.stdout.str().partition("Hypothesis Statistics")[2]
    blocks = re.findall(r"^test_lemmas.py::(.*):\n\n((?:  .*\n)+)", section, re.MULTILINE)
    return dict(blocks)


@pytest.mark.exhaustive
def test_hypothesis_statistics_show_the_examples_of_each_claim_with_any_number_of_workers(pytester, run):
    pytester.makepyfile(test_lemmas=EXAMPLES)
    options = "--claim-cases=40", "--hypothesis-show-statistics", "-p", "no:cacheprovider"
    shown = statistics(run(*options))
    assert shown.keys() == {"true", "false", "test_inside, claim inner"}
    assert "40 passing examples, 0 failing examples" in shown["true"]
    shares = {form: float(share) for share, form in re.findall(r"([\d.]+)%, population: (\w+)", shown["true"])}
    assert sum(shares.values()) == 100 and "atoms" in shares and len(shares) >= 3
    assert "0 passing examples" in shown["false"] and "refuted the statement" in shown["false"]
    assert statistics(run(*options, "-n", "2")) == shown


@pytest.mark.exhaustive
def test_the_hypothesis_seed_is_a_claims_seed_unless_it_is_given_its_own(pytester, run):
    pytester.makepyfile(
        test_lemmas="""
        from anchorproofs import claim

        @claim
        def prints(lam):
            print("drawn:", lam)
            return True
        """
    )

    def strengths(*options):
        return re.findall("drawn: .*", run("-s", *options).stdout.str())

    seven = strengths("--hypothesis-seed=7")
    assert seven == strengths("--claim-seed=7", "--hypothesis-seed=8")
    assert [] != strengths("--hypothesis-seed=words") != seven
    assert strengths("-p", "no:hypothesispytest") != seven
