import sys
from types import SimpleNamespace

import onnx
import pytest
from PIL import Image

from oghf.runtime.nvidia import tensorrt_logger
from oghf.runtime.opening import open_model
from tests.deploy.fake_nvidia import Cuda, tensorrt_module
from tests.deploy.graphs import bent_table


@pytest.fixture
def nvidia(request, monkeypatch):
    """Install the stand-ins, of version 10 unless the test asks for another."""
    cuda = Cuda()
    tensorrt = tensorrt_module(getattr(request, "param", "10.3.0"), cuda)
    monkeypatch.setitem(sys.modules, "tensorrt", tensorrt)
    monkeypatch.setitem(sys.modules, "cuda.bindings", SimpleNamespace(runtime=cuda))
    monkeypatch.setattr("oghf.runtime.nvidia.driver_cuda_version", lambda: cuda.driver)
    tensorrt_logger.cache_clear()
    yield SimpleNamespace(tensorrt=tensorrt, cuda=cuda)
    tensorrt_logger.cache_clear()


@pytest.fixture
def opened(tmp_path):
    """Open a graph, or the content of a file, as `open_model` would from a file of any name."""

    def save_and_open(model):
        path = tmp_path / "model.bin"
        path.write_bytes(model.SerializeToString() if isinstance(model, onnx.ModelProto) else model)
        return open_model(path)

    return save_and_open


@pytest.fixture(scope="session")
def photo(tmp_path_factory):
    """A small picture of 24 cells, alone in its folder."""
    path = tmp_path_factory.mktemp("photos") / "table.png"
    Image.fromarray(bent_table(6, 4, 320, 256)).save(path)
    return path
