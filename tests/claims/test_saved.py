import json
from pathlib import Path

import pytest

from anchorproofs import InputError
from anchorproofs.claims import saved

STORED = Path(__file__).parents[1] / "data" / "counterexample-1.json"


def test_a_counterexample_stored_in_format_1_is_confirmed():
    assert saved.verify(STORED).outcome == "confirmed"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"statement": "distortion <= 1.3"}, "does not violate"),
        ({"assume": ["lam > 1/2"]}, "assumptions"),
        ({"population": "centered"}, "not in the family"),
        ({"population": "uniform"}, "differs"),
        ({"statement": "distortion + x <= 1.1"}, "no value for x"),
    ],
)
def test_verify_rejects_a_case_that_is_no_counterexample(tmp_path, change, reason):
    (file := tmp_path / "case.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    result = saved.verify(file)
    assert result.outcome == "rejected" and reason in result.reason


@pytest.mark.parametrize(
    ("text", "hint"), [("{", "not JSON"), ("[]", "no counterexample"), ('{"format": 9}', "format 9")]
)
def test_verify_names_what_is_wrong_with_a_file(tmp_path, text, hint):
    (file := tmp_path / "case.json").write_text(text)
    with pytest.raises(InputError, match=hint):
        saved.verify(file)
