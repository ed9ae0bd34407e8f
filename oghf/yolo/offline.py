"""Keeps our runs off the network, and leaves those of stock models as they are."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import torch
from ultralytics.data import utils as data_utils
from ultralytics.engine import trainer
from ultralytics.utils import LOGGER, checks
from ultralytics.utils.events import events

from oghf.yolo.overriding import overridden

# Those that Ultralytics' `check_amp` knows to give NaN losses in FP16. A test holds that the two agree.
_BRANDS = ("geforce", "nvidia", "quadro", "tesla")
_BAD_AT_HALF_PRECISION = ("1630", "1650", "1660", "k40m", "t400", "t550", "t600", "t1000", "t1200", "t2000")


def _mixed_precision_works(model: Any) -> bool:
    """Ultralytics' check goes on to download a stock model and try that, which says little about ours."""
    device = next(model.parameters()).device
    if device.type != "cuda":
        return device.type not in ("cpu", "mps")
    gpu = torch.cuda.get_device_name(device)
    if re.search(f"({'|'.join(_BRANDS)}).*({'|'.join(_BAD_AT_HALF_PRECISION)})", gpu.lower()):
        LOGGER.warning(f"AMP is turned off: on a {gpu} it can give NaN losses")
        return False
    return True


def without_pip() -> AbstractContextManager[None]:
    """Ultralytics then names a package that it misses, and does not install it."""
    return overridden(checks, "AUTOINSTALL", False)


@contextmanager
def without_downloads() -> Iterator[None]:
    """Skip pip, the font download, the check for updates, the model for the AMP check, and analytics."""
    with (
        without_pip(),
        overridden(data_utils, "check_font", lambda font: None),
        overridden(checks, "check_pip_update_available", lambda: False),
        overridden(trainer, "check_amp", _mixed_precision_works),
        overridden(events, "enabled", False),
    ):
        yield
