import pytest

from anchorproofs.surveys.survey import read_survey


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "answers.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_survey(path, **options)

    return read
