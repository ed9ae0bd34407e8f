"""Marks that several test files share."""

from importlib.metadata import version

import pytest
from packaging.version import Version

needs_safe_loading = pytest.mark.skipif(
    Version(version("torch")).release < (2, 6), reason="oghf opens a user's checkpoint from torch 2.6"
)
