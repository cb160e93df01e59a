import subprocess
import tempfile

import pytest

import talweg


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test works in a folder of its own, and must leave no temporary file."""
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield scratch
    assert list(scratch.iterdir()) == []


@pytest.fixture
def basin(tmp_path):
    subprocess.run([talweg.find_binary(), "init", "my basin"], check=True, capture_output=True)
    return talweg.Study(tmp_path / "my basin")


@pytest.fixture
def study_of(tmp_path):
    def study_of(text, **options):
        (tmp_path / "pipeline.yaml").write_text(text, encoding="utf-8")
        return talweg.Study(tmp_path / "pipeline.yaml", **options)

    return study_of
