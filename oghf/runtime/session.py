"""Starts ONNX Runtime on the chosen device, and on the cores that this process may use."""

import io
import os
import re
import threading
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

# It must precede the import: ONNX Runtime otherwise reports to its maker, some seconds later.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import numpy as np
import onnxruntime

from oghf.arrays import Array
from oghf.cores import usable_cores
from oghf.runtime.device import CPU, Device, PerDevice, gpu_index, warn_of_unused_gpu
from oghf.runtime.dynamic_int8 import PROBE_WIDTH, overflow_probe, with_int8_products

CUDA_PROVIDER, CPU_PROVIDER = "CUDAExecutionProvider", "CPUExecutionProvider"
_redirecting = threading.Lock()  # two threads would restore each other's standard output


class Session:
    """Stands for an `onnxruntime.InferenceSession`: that of the device which is chosen at the time of each call."""

    def __init__(self, path: Path, int8: bool, threads: int | None) -> None:
        self._sessions = PerDevice(partial(_start, Path(path).absolute(), int8, threads))

    def run(self, outputs: Sequence[str] | None, inputs: Mapping[str, Array]) -> list[Array]:
        return self._sessions.get().run(outputs, inputs)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._sessions.get(), name)


def open_session(path: Path, int8: bool = False, threads: int | None = None) -> Session:
    """With `int8`, a CPU computes the large matrix products in 8 bits. `threads` work on one call: all, by default."""
    return Session(path, int8, threads)


def _start(path: Path, int8: bool, threads: int | None, device: Device) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads or usable_cores()
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # numpy and OpenCV run between calls
    options.log_severity_level = 3
    if device != CPU and CUDA_PROVIDER in onnxruntime.get_available_providers():
        return _start_on_gpu(path, options, device)
    model = with_int8_products(path, _signed_sums_hold(options)) if int8 else path
    session = onnxruntime.InferenceSession(model, options, providers=[CPU_PROVIDER])
    if device not in (CPU, None):
        warn_of_unused_gpu(device, "this ONNX Runtime has no CUDA; install onnxruntime-gpu in place of onnxruntime")
    return session


def _signed_sums_hold(options: onnxruntime.SessionOptions) -> bool:
    """An x86 without VNNI adds pairs of 8-bit products in 16 bits, and saturates."""
    probe = onnxruntime.InferenceSession(overflow_probe(), options, providers=[CPU_PROVIDER])
    ones = np.ones((16, PROBE_WIDTH), np.float32)
    return bool(np.allclose(probe.run(None, {"x": ones})[0], PROBE_WIDTH, rtol=0.01))


def _start_on_gpu(path: Path, options: onnxruntime.SessionOptions, device: Device) -> onnxruntime.InferenceSession:
    """Where CUDA fails, ONNX Runtime raises nothing: it prints the cause, and takes the CPU."""
    # The default search runs again at each new input size, and nearly every picture and line of text has one.
    cuda = {"device_id": gpu_index(device), "cudnn_conv_algo_search": "HEURISTIC"}
    with _redirecting, redirect_stdout(io.StringIO()) as printed:
        if hasattr(onnxruntime, "preload_dlls"):  # from 1.21. pip puts CUDA and cuDNN where the linker does not look
            onnxruntime.preload_dlls()
        session = onnxruntime.InferenceSession(path, options, providers=[(CUDA_PROVIDER, cuda), CPU_PROVIDER])
    if CUDA_PROVIDER not in session.get_providers():
        warn_of_unused_gpu(device, _cause(printed.getvalue()))
    return session


def _cause(printed: str) -> str:
    # CUDA's own words come after a long trail of C++ names.
    if found := re.search(r"CUDA failure[^;\n]*", printed) or re.search(r"(?<=^EP Error )[^*].*", printed, re.M):
        return found[0].partition(" when using [")[0].strip()
    missing = re.search(r"^Failed to load .+", printed, re.MULTILINE)
    cause = missing[0] if missing else "ONNX Runtime could not load CUDA or cuDNN"
    return f"{cause}; `pip install 'onnxruntime-gpu[cuda,cudnn]'` adds them"
