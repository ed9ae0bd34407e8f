"""Registers our models with Ultralytics at the moment it is imported, since it has no plug-in mechanism.

`oghf_hook.pth` calls `arm` at every interpreter start, so this module imports nothing heavy.
Set OGHF_NO_HOOK=1 to turn it off, and call `oghf.register()` instead.
"""

from __future__ import annotations

import importlib.util
import os
import sys

TYPE_CHECKING = False  # importing typing would cost every Python process a few milliseconds
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType


class _Finder:
    searching = False

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != "ultralytics" or self.searching:
            return None
        self.searching = True
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self.searching = False
        if spec is None or spec.loader is None:
            return spec
        execute = spec.loader.exec_module

        def execute_then_register(module: ModuleType) -> None:
            execute(module)
            from oghf.yolo.registration import register

            register()

        spec.loader.exec_module = execute_then_register  # type: ignore[method-assign]
        return spec


def arm() -> None:
    if os.environ.get("OGHF_NO_HOOK", "0") in ("", "0") and not any(isinstance(f, _Finder) for f in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
