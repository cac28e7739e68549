"""Which files are checks files, and what they import."""

import sys
from pathlib import Path

import pytest

from anchorproofs.claims.catalog import checks_files, load
from anchorproofs.claims.discovery import References

IMPORT = "from anchorproofs import claim\n"
HELPERS = {
    "forms.py": IMPORT
    + "import functools\n"
    + "def bound(text): return _state(text)\n"
    + "def _state(text): return claim(text)\n"
    + "def width(): return 3\n"
    + "on_uniform = functools.partial(claim, population='uniform')\n"
    + "class Suite:\n    def add(self, text): claim(text)\n",
    "results.py": IMPORT + "first = claim('x <= 1')",
    "kit/__init__.py": "from .inner import again",
    "kit/inner.py": "def again(text):\n    from forms import bound\n    bound(text)",
    "slip.py": IMPORT + "def bound(text: return claim(text)",
    "ping.py": "import anchorproofs\nfrom pong import *\nball = ball.next",
    "pong.py": "from ping import *",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    "text",
    [
        "import anchorproofs as ap\nap.claim('x <= 1')",
        "from anchorproofs import claim as lemma\nclass Section:\n    lemma('x <= 1')",
        "from anchorproofs import *\n[claim(text) for text in TEXTS]",
        IMPORT + "list(map(claim, TEXTS))",
        IMPORT + "@claim\nasync def lemma(x): ...",
        "import pytest\nap = pytest.importorskip('anchorproofs')\nap.claim('x <= 1')",
        "from forms import bound\nfor k in (1, 2): bound(f'x <= {k}')",
        "from forms import claim as lemma\nlemma('x <= 1')",
        "from forms import *\non_uniform('x <= 1')",
        "import forms\nforms.Suite().add('x <= 1')",
        "import forms\ndef outer(): inner()\ndef inner(): forms.bound('x <= 1')\nouter()",
        "import kit\nkit.again('x <= 1')",
        "from ..kit.inner import again\nagain('x <= 1')",
        "import sys\nsys.path.append('far')  # anchorproofs\nfrom common import claim\nclaim('x <= 1')",
        "from forms import (\n    bound,\n)\nbound('x <= 1'",
        "from slip import bound\nbound('x <= 1')",
    ],
)
def test_a_claim_is_found_however_it_is_reached(tmp_path, text):
    write(tmp_path, HELPERS | {"deep/mine.py": text})
    assert References().states_claims(tmp_path / "deep" / "mine.py")


@pytest.mark.parametrize(
    "text",
    [
        "# Not for anchorproofs: claim('x <= 1')\nticket.claim()",
        "import anchorproofs\nticket.claim()",
        "from anchorproofs import *\nticket.claim(check('x <= 1'))",
        "from anchorproofs import check\ndef claim(seat): ...\nclaim(check('x <= 1'))",
        "from insurance import claim  # not that of anchorproofs\nclaim(100)",
        "print 'anchorproofs has claim(...)'",
        IMPORT + "def later(): claim('x <= 1')",
        "import forms\nprint(forms.width())",
        "from results import first\nprint(first)",
        "from ping import ball\nball()",
    ],
)
def test_a_file_that_states_no_claim_is_left_alone(tmp_path, text):
    write(tmp_path, HELPERS | {"mine.py": text})
    assert not References().states_claims(tmp_path / "mine.py")


def test_claim_is_recognised_when_an_installed_package_passes_it_on(tmp_path, monkeypatch):
    write(tmp_path, {"site-packages/group.py": IMPORT, "mine.py": "from group import claim\nclaim('x <= 1')"})
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    assert References().states_claims(tmp_path / "mine.py")


def test_an_installed_file_is_followed_through_its_own_package_and_no_further(tmp_path, monkeypatch):
    site = tmp_path / "site-packages"
    library = {"big/__init__.py": "import bigger", "bigger.py": "import big"}
    own = {"forms.py": IMPORT + "def bound(text): claim(text)", "plain.py": "import big\nbig.run()"}
    own |= {
        "absolute.py": "from lemmas.forms import bound\nbound('x <= 1')",
        "beside.py": "import forms\nforms.bound('')",
    }
    write(site, library)
    write(site / "lemmas", own)
    read, read_bytes = set(), Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read.add(path) or read_bytes(path))
    assert [Path(file.path).name for file in checks_files([site / "lemmas"])] == ["absolute.py", "beside.py"]
    assert read == {site / "lemmas" / name for name in own}


@pytest.mark.exhaustive
def test_a_long_chain_of_helpers_is_followed_to_its_end(tmp_path):
    chain = {f"link{k}.py": f"import link{k + 1}\ndef state(): link{k + 1}.state()" for k in range(400)}
    ends = {"link400.py": IMPORT + "state = claim", "mine.py": "import os, \\\n link0; link0.state()"}
    write(tmp_path, chain | ends)
    assert References().states_claims(tmp_path / "mine.py")


def test_each_checks_file_gets_its_own_neighbours(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for k in (1, 2):
        helper = IMPORT + f"def state(): claim('x <= {k}')"
        write(tmp_path / f"plain{k}", {"namesake.py": helper, "mine.py": "import namesake\nnamesake.state()"})
        package = {"__init__.py": "", "helper.py": helper, "mine.py": "from .helper import state\nstate()"}
        write(tmp_path / f"wrapped{k}" / "namesakes", package)
    assert [claim.name for claim in load(checks_files([tmp_path]))] == ["x <= 1", "x <= 2"] * 2
