import pytest

from oghf.batch import fingerprint


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder, and a program whose files need no hashing."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(fingerprint, "_program", lambda: ["this version"])
    return tmp_path
