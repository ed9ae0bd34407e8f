"""TensorRT and the CUDA runtime, which are optional: one clear sentence where they are missing or fail."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oghf.errors import InputError

if TYPE_CHECKING:
    import tensorrt

TENSORRT_VERSIONS = (10, 11)
OLDEST_CUDA, NEWEST_CUDA = 12, 13  # each has an extra in pyproject.toml
JETSON_MARK = Path("/etc/nv_tegra_release")


def require_tensorrt(subject: object, gpu: int = 0) -> int:
    """Return TensorRT's major version, once it is known to have a GPU to run on. `subject` begins the error."""
    try:
        from cuda.bindings import runtime
        from tensorrt import __version__ as version  # the type stubs alone make an empty package of that name
    except (ImportError, OSError):
        raise InputError(
            f"{subject}: an engine needs an NVIDIA GPU and the packages tensorrt and cuda-python; {_how_to_install()}"
        ) from None
    major = int(version.split(".")[0])
    if major not in TENSORRT_VERSIONS:
        raise InputError(f"{subject}: an engine needs TensorRT 10 or 11, and this is {version}")
    try:
        (devices,) = checked(runtime.cudaGetDeviceCount())
    except RuntimeError as error:  # also what cuda-python raises when there is no driver to load
        raise InputError(f"{subject}: an engine needs an NVIDIA GPU, and {_explained(error, runtime)}") from None
    if gpu >= devices:
        raise InputError(f"{subject}: there is no GPU cuda:{gpu}; CUDA finds {devices}, and counts from 0")
    return major


def _explained(error: RuntimeError, runtime: Any) -> str:
    """CUDA has one error for a driver that is too old and for none at all."""
    cause, driver = " ".join(str(error).split()), driver_cuda_version()
    if driver is None:
        return f"NVIDIA's driver is not installed ({cause})"
    if (wanted := runtime.CUDART_VERSION // 1000) > driver:
        return f"this cuda-python is for CUDA {wanted}, but the driver for {driver} ({cause}); {_how_to_install()}"
    return cause


def _how_to_install() -> str:
    driver = driver_cuda_version()
    if driver is not None and driver < OLDEST_CUDA:
        return f"update the driver, to one for CUDA {OLDEST_CUDA} or later"
    cuda = min(driver or NEWEST_CUDA, NEWEST_CUDA)
    if JETSON_MARK.exists():  # its TensorRT is JetPack's, and pip has none for it
        return f"run `pip install 'cuda-python=={cuda}.*'`, in an environment made with --system-site-packages"
    return f"run `pip install '.[tensorrt-cu{cuda}]'` in a clone"


def driver_cuda_version() -> int | None:
    """Return the newest major version of CUDA that the driver runs, or None without a driver. It needs no package."""
    version = ctypes.c_int()
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None
    return None if driver.cuDriverGetVersion(ctypes.byref(version)) else version.value // 1000


@contextmanager
def on_gpu(index: int) -> Iterator[None]:
    """CUDA's current GPU belongs to the thread, and torch shares it, so it is put back."""
    from cuda.bindings import runtime

    (before,) = checked(runtime.cudaGetDevice())
    if before == index:
        yield
        return
    checked(runtime.cudaSetDevice(index))
    try:
        yield
    finally:
        runtime.cudaSetDevice(before)


@cache
def tensorrt_logger() -> tensorrt.ILogger:
    """Start TensorRT. It keeps the first logger that it is given, so that one must live as long as the process."""
    import tensorrt

    logger = tensorrt.Logger(tensorrt.Logger.Severity.WARNING)
    tensorrt.init_libnvinfer_plugins(logger, "")  # RoiAlign is one, both to build and to load
    return logger


def checked(result: tuple[Any, ...]) -> tuple[Any, ...]:
    """Return the values of a call to cuda-python, which puts a status before them."""
    if int(result[0]):
        raise RuntimeError(f"CUDA failed with {result[0].name}")
    return result[1:]
