"""Joins a Ray cluster, or starts an instance that talks to nothing but this machine's loopback address."""

import logging
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.util import find_spec
from typing import Any

from oghf.errors import InputError

LOCAL = "local"
_QUIET: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}


@contextmanager
def ray_session(address: str, local_cpus: int) -> Iterator[None]:
    """Enter this before anything imports Ray, which reads its settings then."""
    if find_spec("ray") is None:
        raise InputError("--ray needs Ray, which is not installed: pip install ray")
    settings = {"RAY_USAGE_STATS_ENABLED": "0"}
    if address == LOCAL:
        # Despite its name it acts on Linux too. Otherwise Ray listens on the address that has a route to 8.8.8.8.
        settings["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
        settings["RAY_AUTH_TOKEN"] = secrets.token_hex(32)  # or Ray would leave one in the home folder
    with _environment(settings), redirect_stdout(sys.stderr):  # Ray prints its notices
        import ray

        try:
            try:
                if address == LOCAL:
                    _start_local(local_cpus)
                else:
                    ray.init(address, **_QUIET)
            except Exception as error:  # Ray's share no base
                raise InputError(f"--ray {address}: {' '.join(str(error).split())}") from None
            yield
        finally:
            ray.shutdown()


def _start_local(cpus: int) -> None:
    import ray
    from ray._private import node, ray_constants

    # Even with the dashboard and reporting off, the API server asks the clouds' metadata hosts where it is.
    # There is no switch for that, and we need nothing else of it. Counting TPUs can ask too.
    with _set(node.Node, "start_api_server", lambda *_, **__: None), _set(ray_constants, "ENABLE_RAY_CLUSTER", False):
        ray.init(LOCAL, num_cpus=cpus, resources={"TPU": 0}, include_dashboard=False, **_QUIET)


@contextmanager
def _environment(settings: dict[str, str]) -> Iterator[None]:
    before = dict(os.environ)  # all of it, since Ray adds settings of its own
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _set(owner: object, name: str, value: object) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)
