"""Keeps our runs off the network, and leaves those of stock models as they are."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from ultralytics.data import utils as data_utils
from ultralytics.engine import trainer
from ultralytics.utils import checks
from ultralytics.utils.events import events


def _mixed_precision_works(model: Any) -> bool:
    """Ultralytics' check downloads a stock model and tries that, which says little about ours."""
    return next(model.parameters()).device.type not in ("cpu", "mps")


@contextmanager
def without_downloads() -> Iterator[None]:
    """Skip the font download, the check for updates, the model for the AMP check, and analytics."""
    with ExitStack() as stack:
        stack.enter_context(patch.object(data_utils, "check_font", lambda font: None))
        stack.enter_context(patch.object(checks, "check_pip_update_available", lambda: False))
        stack.enter_context(patch.object(trainer, "check_amp", _mixed_precision_works))
        stack.enter_context(patch.object(events, "enabled", False))
        yield
