"""The two promises to users of a release: their programs keep working, and their files open whole.

These tests pass on the release itself, and use only what its manual names. When one fails, mend the product.
"""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_a_users_folder(tmp_path, monkeypatch):
    """Work beside a copy of `stored`, to which some of its files refer by that name."""
    shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "stored")
    monkeypatch.chdir(tmp_path)
