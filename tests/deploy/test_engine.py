"""Our TensorRT calls, against stand-ins. test_gpu.py has the real thing."""

import ast
import gc
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import oghf
from oghf.deploy.engine import Profile, build_engine
from oghf.errors import InputError
from oghf.runtime.device import on_device
from oghf.runtime.engine_file import read_engine
from oghf.runtime.opening import open_model
from tests.deploy.graphs import graph, noise

BOTH_VERSIONS = pytest.mark.parametrize("nvidia", ["10.3.0", "11.2.1"], indirect=True)
SMALL = Profile((32, 32), (64, 32), (96, 64))


def two_outputs(shape="B, 3, H, W"):
    """Their order is neither that of their names, nor the stand-in's."""
    return graph("z = Neg(x) a = GlobalMaxPool(x)", shape, "float[B, 3, H, W] z, float[B, 3, 1, 1] a")


@BOTH_VERSIONS
def test_an_engine_runs_at_each_size_of_its_profile_and_frees_its_memory(nvidia, opened):
    engine = opened(build_engine(two_outputs(), SMALL, workspace_gib=0.5))
    (build,) = nvidia.tensorrt.builds
    assert (build.profile, build.workspace) == ({"x": [[1, 3, 32, 32], [1, 3, 32, 64], [1, 3, 64, 96]]}, 2**29)
    assert (engine.metadata, engine.fixed_size, engine.size_range) == ({"owner": "us"}, None, ((32, 32), (96, 64)))
    pictures = [noise(32, 32), noise(96, 64), noise(64, 32)]
    for picture, outputs in zip(pictures, [engine.run(picture) for picture in pictures], strict=True):
        for ours, theirs in zip(outputs, opened(two_outputs()).run(picture), strict=True):
            np.testing.assert_array_equal(ours, theirs)
    with pytest.raises(InputError, match="from 32 x 32 to 96 x 64, not 64 x 96"):
        engine.run(noise(64, 96))
    assert len(nvidia.cuda.memory) == 3
    del engine
    gc.collect()
    assert nvidia.cuda.memory == nvidia.cuda.streams == {}


@BOTH_VERSIONS
def test_a_fixed_graph_needs_no_profile(nvidia, opened):
    engine = opened(build_engine(two_outputs("2, 3, 32, 64"), SMALL))
    assert (nvidia.tensorrt.builds[0].profile, engine.fixed_size) == (None, (64, 32))
    np.testing.assert_allclose(engine.run(noise(64, 32))[0], noise(64, 32).transpose(2, 0, 1) / -255)


def test_a_bare_plan_opens_with_its_outputs_by_name(nvidia, opened, tmp_path):
    (tmp_path / "ours").write_bytes(build_engine(two_outputs(), SMALL))
    engine = opened(read_engine(tmp_path / "ours").plan)
    assert (engine.metadata, [output.shape for output in engine.run(noise())]) == ({}, [(3, 1, 1), (3, 32, 32)])


def test_the_parsers_reason_reaches_the_user(nvidia):
    nvidia.tensorrt.refusal = "no importer for Det"
    with pytest.raises(InputError, match=r"m\.onnx: TensorRT 10\.3\.0 refuses the graph: no importer for Det"):
        build_engine(two_outputs(), SMALL, name="m.onnx")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda content: content.replace(b"10.3.0", b"10.4.0"), "the version that built it"),
        (lambda content: content.replace(b'"version": 1', b'"version": 2'), "needs a newer oghf"),
        (lambda content: content[:20], "not a readable"),
        (lambda content: b"", "not a readable"),
    ],
)
def test_an_unusable_engine_is_named(spoil, cause, nvidia, opened):
    with pytest.raises(InputError, match=rf"model\.bin: .*{cause}"):
        opened(spoil(build_engine(two_outputs(), SMALL)))


@pytest.mark.parametrize(
    ("lack", "cause"),
    [
        (lambda nvidia: sys.modules.update(tensorrt=None), "needs an NVIDIA GPU and the packages"),
        (lambda nvidia: delattr(nvidia.tensorrt, "__version__"), "needs an NVIDIA GPU and the packages"),
        (lambda nvidia: setattr(nvidia.tensorrt, "__version__", "8.6.1"), "10 or 11, and this is 8.6.1"),
        (lambda nvidia: setattr(nvidia.cuda, "devices", 0), "CUDA failed with cudaErrorNoDevice"),
        (lambda nvidia: setattr(nvidia.cuda, "driver", None), "driver is not installed.*InsufficientDriver"),
        (lambda nvidia: setattr(nvidia.cuda, "driver", 11), "update the driver"),
        (
            lambda nvidia: setattr(nvidia.cuda, "CUDART_VERSION", 13000),
            r"for CUDA 13, but the driver for 12 .*cudaErrorInsufficientDriver.*tensorrt-cu12",
        ),
    ],
    ids=["no package", "stubs alone", "old", "no GPU", "no driver", "old driver", "new cuda-python"],
)
def test_without_tensorrt_there_is_one_sentence(lack, cause, nvidia, tmp_path):
    (tmp_path / "m").write_bytes(build_engine(two_outputs(), SMALL))
    lack(nvidia)
    for attempt in (lambda: open_model(tmp_path / "m"), lambda: build_engine(two_outputs(), SMALL)):
        with pytest.raises(InputError, match=cause):
            attempt()


def test_a_jetson_is_told_of_cuda_python_alone(nvidia, monkeypatch, tmp_path):
    monkeypatch.setattr("oghf.runtime.nvidia.JETSON_MARK", tmp_path)
    nvidia.cuda.CUDART_VERSION = 13000
    with pytest.raises(InputError, match=re.escape("pip install 'cuda-python==12.*'")):
        build_engine(two_outputs(), SMALL)


def test_an_engine_runs_on_the_chosen_gpu_and_leaves_the_current_one(nvidia, opened):
    nvidia.cuda.devices = 2
    engine = opened(build_engine(two_outputs(), SMALL))
    for device, gpu in (("cuda:1", 1), (None, 0), (1, 1)):
        with on_device(device):
            engine.run(noise())
        assert (nvidia.cuda.ran_on, nvidia.cuda.current) == (gpu, 0)
    for device, cause in (("cuda:2", "no GPU cuda:2; CUDA finds 2"), ("cpu", "runs on a GPU alone")):
        with on_device(device), pytest.raises(InputError, match=cause):
            engine.run(noise())


def test_our_calls_pass_mypy_against_tensorrts_stubs(tmp_path):
    """mypy ignores the stubs as they are installed: they lack py.typed, and a few of their lines are not Python."""
    spec = importlib.util.find_spec("tensorrt_stubs")
    if spec is None:
        pytest.skip("needs `pip install --no-deps tensorrt-stubs`")
    for package in ("tensorrt", "tensorrt_bindings"):
        (tmp_path / package).mkdir()
        for stub in (Path(spec.origin).parents[1] / package).glob("*.pyi"):
            (tmp_path / package / stub.name).write_text(repaired(stub.read_text(encoding="utf-8")), encoding="utf-8")
    sources = [path for path in Path(oghf.__file__).parent.rglob("*.py") if "import tensorrt\n" in path.read_text()]
    assert len(sources) >= 3
    copies = [shutil.copy(path, tmp_path) for path in sources]
    (tmp_path / "wrong.py").write_text("import tensorrt\ntensorrt.Builder(tensorrt.Logger()).create_network('1')\n")
    options = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent", f"--cache-dir={os.devnull}"]
    command = [sys.executable, "-m", "mypy", *options, *copies, "wrong.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"^(\S+\.py):\d+: error", report, re.MULTILINE) == ["wrong.py"], report


def repaired(stub):
    lines = [line for line in stub.splitlines() if not line.startswith("bool:")]  # which would hide the built-in
    for _ in lines:
        try:
            ast.parse("\n".join(lines))
            break
        except SyntaxError as error:
            lines[error.lineno - 1] = re.sub(r"\(.*", "(*args, **kwargs):", lines[error.lineno - 1])
    return "\n".join(lines)
