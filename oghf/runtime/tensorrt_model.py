"""Runs a TensorRT engine, with cuda-python for the GPU's memory. The calls are those that 10 and 11 share."""

from __future__ import annotations

import threading
import weakref
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from oghf.arrays import Array, Image
from oghf.errors import InputError
from oghf.runtime.device import CPU, Device, PerDevice, gpu_index
from oghf.runtime.engine_file import read_engine
from oghf.runtime.model_file import ModelFile, input_planes
from oghf.runtime.nvidia import checked, on_gpu, require_tensorrt, tensorrt_logger

if TYPE_CHECKING:
    import tensorrt


def open_engine(path: Path) -> ModelFile:
    engines = PerDevice(partial(_load, path))

    def run(image: Image) -> list[Array]:
        return engines.get().run(image)

    engine = engines.get()
    if engine.least == engine.most:
        return ModelFile(run, engine.metadata, fixed_size=engine.least)
    return ModelFile(run, engine.metadata, size_range=(engine.least, engine.most))


def _load(path: Path, device: Device) -> _Engine:
    if device == CPU:
        raise InputError(f"{path}: an engine runs on a GPU alone; for the CPU, use the model's ONNX file")
    gpu = gpu_index(device)
    require_tensorrt(path, gpu)
    with on_gpu(gpu):
        return _Engine(path, gpu)


class _Engine:
    def __init__(self, path: Path, gpu: int) -> None:
        import tensorrt

        self.path, self.gpu = path, gpu
        self.metadata, outputs, plan = read_engine(path)
        self.runtime = tensorrt.Runtime(tensorrt_logger())  # it must outlive the engine
        self.engine: tensorrt.ICudaEngine = self.runtime.deserialize_cuda_engine(plan)
        if self.engine is None:
            raise InputError(
                f"{path}: TensorRT {tensorrt.__version__} cannot load this engine; "
                "one runs only on the kind of GPU and the version that built it"
            )
        names = [self.engine.get_tensor_name(index) for index in range(self.engine.num_io_tensors)]
        inputs = [name for name in names if self.engine.get_tensor_mode(name) == tensorrt.TensorIOMode.INPUT]
        if len(inputs) != 1 or len(self.engine.get_tensor_shape(inputs[0])) != 4:
            raise InputError(f"{path}: not a model that takes one batch of pictures")
        self.input, self.outputs = inputs[0], outputs or sorted(set(names) - set(inputs))  # as Ultralytics does
        self.dtypes = {name: tensorrt.nptype(self.engine.get_tensor_dtype(name)) for name in names}
        least = most = _as_tuple(self.engine.get_tensor_shape(self.input))
        if -1 in least:
            least, _, most = map(_as_tuple, self.engine.get_tensor_profile_shape(self.input, 0))
        self.batch, self.least, self.most = least[0], (least[3], least[2]), (most[3], most[2])
        self.context = self.engine.create_execution_context()
        if self.context is None:
            raise InputError(f"{path}: the GPU has too little free memory for this engine")
        self.device = _Device()
        self.lock = threading.Lock()  # a context and its buffers serve one picture at a time

    def run(self, image: Image) -> list[Array]:
        planes = input_planes(image, self.batch, self.dtypes[self.input])
        height, width = image.shape[:2]
        with self.lock, on_gpu(self.gpu):
            if not self.context.set_input_shape(self.input, planes.shape):
                raise InputError(
                    f"{self.path}: built for pictures from {self.least[0]} x {self.least[1]} "
                    f"to {self.most[0]} x {self.most[1]}, not {width} x {height}"
                )
            shapes = {name: _as_tuple(self.context.get_tensor_shape(name)) for name in self.outputs}
            if any(-1 in shape for shape in shapes.values()):
                raise InputError(f"{self.path}: the shape of an output depends on the data, which is not supported")
            outputs = {name: np.empty(shape, self.dtypes[name]) for name, shape in shapes.items()}
            for name, array in ({self.input: planes} | outputs).items():
                self.context.set_tensor_address(name, self.device.reserve(name, array.nbytes))
            self.device.upload(self.input, planes)
            if not self.context.execute_async_v3(int(self.device.stream)):
                raise RuntimeError(f"{self.path}: TensorRT failed to run the engine")
            self.device.download(outputs)
        return [output[0].astype(np.float32, copy=False) for output in outputs.values()]


class _Device:
    """A stream, and a buffer on the GPU for each tensor, which grows to the largest picture so far."""

    def __init__(self) -> None:
        from cuda.bindings import runtime

        self.cuda = runtime
        (self.stream,) = checked(runtime.cudaStreamCreate())
        self.addresses: dict[str, int] = {}
        self.capacities: dict[str, int] = {}
        weakref.finalize(self, _release, runtime, self.stream, self.addresses)

    def reserve(self, name: str, size: int) -> int:
        if size > self.capacities.get(name, -1):
            if name in self.addresses:
                del self.capacities[name]
                checked(self.cuda.cudaFree(self.addresses.pop(name)))
            (address,) = checked(self.cuda.cudaMalloc(max(size, 1)))  # TensorRT wants an address for an empty tensor
            self.addresses[name], self.capacities[name] = int(address), size
        return self.addresses[name]

    def upload(self, name: str, array: Array) -> None:
        kind = self.cuda.cudaMemcpyKind.cudaMemcpyHostToDevice
        checked(self.cuda.cudaMemcpyAsync(self.addresses[name], array.ctypes.data, array.nbytes, kind, self.stream))

    def download(self, arrays: dict[str, Array]) -> None:
        """Fill the arrays, once the stream's work is done."""
        kind = self.cuda.cudaMemcpyKind.cudaMemcpyDeviceToHost
        for name, array in arrays.items():
            checked(self.cuda.cudaMemcpyAsync(array.ctypes.data, self.addresses[name], array.nbytes, kind, self.stream))
        checked(self.cuda.cudaStreamSynchronize(self.stream))


def _release(cuda: Any, stream: Any, addresses: dict[str, int]) -> None:
    for address in addresses.values():
        cuda.cudaFree(address)
    cuda.cudaStreamDestroy(stream)


def _as_tuple(dims: tensorrt.Dims) -> tuple[int, ...]:
    return tuple(dims[axis] for axis in range(len(dims)))
