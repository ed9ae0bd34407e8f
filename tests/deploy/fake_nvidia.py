"""Stand-ins for tensorrt and cuda-python, in which ONNX Runtime does the work and host memory is the GPU's.

They show that our calls fit together, and not that TensorRT accepts a graph. Like the real ones, they work only when
the stream is waited for, check every address and size, and keep neither the order of tensors nor another's engines.
"""

import ctypes
import json
from enum import IntEnum
from types import SimpleNamespace

import numpy as np
import onnx
import onnxruntime

Status = IntEnum("Status", {"cudaSuccess": 0, "cudaErrorInsufficientDriver": 35, "cudaErrorNoDevice": 100})
OK = Status.cudaSuccess
MAGIC = b"ftrt"


class Cuda:
    cudaMemcpyKind = SimpleNamespace(cudaMemcpyHostToDevice="up", cudaMemcpyDeviceToHost="down")

    def __init__(self):
        self.devices, self.memory, self.streams = 1, {}, {}
        self.CUDART_VERSION, self.driver, self.current = 12060, 12, 0

    def cudaGetDevice(self):
        return OK, self.current

    def cudaSetDevice(self, index):
        assert index < self.devices
        self.current = index
        return (OK,)

    def cudaGetDeviceCount(self):
        if (self.driver or 0) < self.CUDART_VERSION // 1000:
            return Status.cudaErrorInsufficientDriver, None
        return (OK, self.devices) if self.devices else (Status.cudaErrorNoDevice, None)

    def cudaStreamCreate(self):
        stream = max(self.streams, default=0) + 1
        self.streams[stream] = []
        return OK, stream

    def cudaStreamDestroy(self, stream):
        del self.streams[stream]
        return (OK,)

    def cudaStreamSynchronize(self, stream):
        while self.streams[stream]:
            self.streams[stream].pop(0)()
        return (OK,)

    def cudaMalloc(self, size):
        block = np.full(size, 255, np.uint8)
        self.memory[block.ctypes.data] = block
        return OK, block.ctypes.data

    def cudaFree(self, address):
        del self.memory[address]
        return (OK,)

    def cudaMemcpyAsync(self, target, source, size, kind, stream):
        assert size <= len(self.memory[target if kind == "up" else source])
        self.streams[stream].append(lambda: ctypes.memmove(target, source, size))
        return (OK,)

    def view(self, address, shape):
        return self.memory[address][: 4 * np.prod(shape)].view(np.float32).reshape(shape)


def tensorrt_module(version, cuda):
    """`builds` records the workspace and the profile of each build. `refusal` makes the parser fail."""
    is_ten = version.startswith("10.")
    module = SimpleNamespace(__version__=version, builds=[], refusal=None, plugins=False)

    class Logger:
        Severity = SimpleNamespace(WARNING=2)

        def __init__(self, severity):
            self.severity = severity

    class Config:  # with no builder flags and no calibrator, as in 11
        __slots__ = ("profile", "workspace")

        def __init__(self):
            self.profile = self.workspace = None

        def set_memory_pool_limit(self, pool, size):
            assert isinstance(size, int)
            self.workspace = size

        def add_optimization_profile(self, profile):
            self.profile = profile.shapes

    class Profile:
        def set_shape(self, name, *shapes):
            assert (np.diff(shapes, axis=0) >= 0).all()
            self.shapes = {name: [list(shape) for shape in shapes]}

    class Builder:
        create_builder_config, create_optimization_profile = Config, Profile

        def __init__(self, logger):
            assert module.plugins

        def create_network(self, flags):
            assert not is_ten or flags == 1 << 1, "10 would choose each layer's precision by itself"
            return SimpleNamespace(content=None)

        def build_serialized_network(self, network, config):
            (port,) = onnx.load_from_string(network.content).graph.input
            shape = [dim.dim_value or -1 for dim in port.type.tensor_type.shape.dim]
            if -1 in shape and config.profile is None:
                return None
            module.builds.append(config)
            shapes = config.profile[port.name] if config.profile else [shape] * 3
            return memoryview(MAGIC + json.dumps([version, shape, shapes]).encode() + b"\n" + network.content)

    class OnnxParser:
        def __init__(self, network, logger):
            self.network, self.num_errors = network, int(module.refusal is not None)

        def set_flag(self, flag):
            assert is_ten

        def parse(self, content):
            self.network.content = content
            return not self.num_errors

        def get_error(self, index):
            return SimpleNamespace(desc=lambda: module.refusal)

    class Runtime:
        def __init__(self, logger):
            assert module.plugins

        def deserialize_cuda_engine(self, plan):
            header, _, content = plan.removeprefix(MAGIC).partition(b"\n")
            built_by, *shapes = json.loads(header)
            return _Engine(cuda, content, *shapes) if built_by == version else None

    vars(module).update(
        Logger=Logger,
        Builder=Builder,
        OnnxParser=OnnxParser,
        Runtime=Runtime,
        Dims=tuple,
        nptype=lambda dtype: dtype,
        init_libnvinfer_plugins=lambda logger, namespace: setattr(module, "plugins", True),
        MemoryPoolType=SimpleNamespace(WORKSPACE=0),
        NetworkDefinitionCreationFlag=SimpleNamespace(STRONGLY_TYPED=int(is_ten)),
        OnnxParserFlag=SimpleNamespace(NATIVE_INSTANCENORM=0),
        TensorIOMode=SimpleNamespace(INPUT="in", OUTPUT="out"),
    )
    return module


class _Engine:
    def __init__(self, cuda, content, shape, profile):
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self.session = onnxruntime.InferenceSession(content, options, providers=["CPUExecutionProvider"])
        self.cuda, self.shape, self.profile, self.gpu = cuda, shape, profile, cuda.current
        self.input = self.session.get_inputs()[0].name
        self.outputs = [output.name for output in self.session.get_outputs()]
        self.names = [*reversed(self.outputs), self.input]
        self.num_io_tensors = len(self.names)

    def get_tensor_name(self, index):
        return self.names[index]

    def get_tensor_mode(self, name):
        return "in" if name == self.input else "out"

    def get_tensor_dtype(self, name):
        return np.float32

    def get_tensor_shape(self, name):
        return {self.input: self.shape}[name]

    def get_tensor_profile_shape(self, name, index):
        return {(self.input, 0): self.profile}[name, index]

    def create_execution_context(self):
        return _Context(self)

    def compute(self, planes):
        return dict(zip(self.outputs, self.session.run(None, {self.input: planes}), strict=True))


class _Context:
    def __init__(self, engine):
        self.engine, self.shapes, self.addresses = engine, {}, {}

    def set_input_shape(self, name, shape):
        least, _, most = self.engine.profile
        if (np.clip(shape, least, most) != shape).any():
            return False
        if self.shapes.get(name) != shape:
            outputs = self.engine.compute(np.zeros(shape, np.float32))
            self.shapes = {name: shape} | {name: output.shape for name, output in outputs.items()}
        return True

    def get_tensor_shape(self, name):
        return self.shapes[name]

    def set_tensor_address(self, name, address):
        self.addresses[name] = address
        return True

    def execute_async_v3(self, stream):
        engine = self.engine
        assert engine.gpu == engine.cuda.current, "an engine runs on the GPU that loaded it"
        engine.cuda.ran_on = engine.gpu
        views = {name: engine.cuda.view(self.addresses[name], self.shapes[name]) for name in engine.names}

        def work():
            for name, output in engine.compute(views[engine.input]).items():
                views[name][...] = output

        engine.cuda.streams[stream].append(work)
        return True
