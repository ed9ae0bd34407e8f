"""The choice of device, with a stand-in for ONNX Runtime's CUDA build."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import onnx
import onnxruntime
import pytest

from oghf.errors import InputError, InputWarning
from oghf.runtime.device import PerDevice, on_device, parse_device
from oghf.runtime.opening import open_model
from tests.deploy.graphs import graph, noise

CUDA, CPU = "CUDAExecutionProvider", "CPUExecutionProvider"


@pytest.fixture
def model(tmp_path):
    onnx.save(graph("y = Neg(x)", "B, 3, H, W", "float[B, 3, H, W] y"), tmp_path / "m.onnx")
    return tmp_path / "m.onnx"


@pytest.fixture
def cuda_build(monkeypatch):
    """As the real one: it finds pip's libraries only once they are preloaded, and falls back with a print."""
    build = SimpleNamespace(installed=True, preloaded=False, gpus=2, started=[], ran_on=[])

    def preload_dlls():
        build.preloaded = build.installed
        if not build.installed:
            print("Failed to load libcublasLt.so.12: cannot open shared object file")

    class Session(onnxruntime.InferenceSession):
        def __init__(self, path, options, providers):
            super().__init__(path, options, providers=[CPU])
            settings = providers[0][1] if providers[0] != CPU and build.preloaded else {}
            self.gpu = settings.get("device_id")
            if settings and self.gpu >= build.gpus:
                print("*************** EP Error ***************")
                print(
                    f"EP Error cuda_call.cc:129 CudaCall() CUDA failure 101: invalid device ordinal ; GPU=0 {providers}"
                )
                self.gpu = None
            build.started.append(settings)

        def get_providers(self):
            return [CPU] if self.gpu is None else [CUDA, CPU]

        def run(self, *arguments):
            build.ran_on.append(self.gpu)
            return super().run(*arguments)

    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [CUDA, CPU])
    monkeypatch.setattr(onnxruntime, "preload_dlls", preload_dlls, raising=False)
    monkeypatch.setattr(onnxruntime, "InferenceSession", Session)
    return build


def test_devices_are_named_as_in_torch_and_ultralytics():
    names = [None, "auto", " CPU", "cuda", "gpu", "cuda:1", "1", 0]
    assert list(map(parse_device, names)) == [None, None, "cpu", "cuda:0", "cuda:0", "cuda:1", "cuda:1", "cuda:0"]


@pytest.mark.parametrize("name", ["", "tpu", "cuda:", "0,1", -1, True, 1.5])
def test_another_name_is_refused(name):
    with pytest.raises(InputError, match="expected auto, cpu, cuda"):
        parse_device(name)


def test_a_loaded_model_follows_the_device_and_starts_once_on_each(cuda_build, model):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        opened = open_model(model)
        for device in (None, "cpu", "cuda:1", "cpu", 1):
            with on_device(device):
                opened.run(noise())
    assert cuda_build.ran_on == [0, None, 1, None, 1]
    assert [each.get("cudnn_conv_algo_search") for each in cuda_build.started] == ["HEURISTIC", None, "HEURISTIC"]


def test_a_choice_holds_for_inner_calls_and_not_for_other_threads():
    loaded = PerDevice(lambda device: device)
    with on_device("cpu"), on_device(None), ThreadPoolExecutor(1) as pool:
        assert (loaded.get(), pool.submit(loaded.get).result()) == ("cpu", None)
    assert loaded.get() is None


@pytest.mark.parametrize(
    ("device", "installed", "message"),
    [
        ("cuda:2", True, "^cuda:2 is not used.*: CUDA failure 101: invalid device ordinal$"),
        ("cuda", False, r"^cuda:0 is not used.*libcublasLt\.so\.12.*onnxruntime-gpu\[cuda,cudnn\]"),
        (None, False, "^the GPU is not used.*libcublasLt"),
    ],
)
def test_a_fall_to_the_cpu_is_told_with_its_cause(device, installed, message, cuda_build, model, capsys):
    cuda_build.installed = installed
    with on_device(device), pytest.warns(InputWarning, match=message):
        open_model(model).run(noise())
    assert (cuda_build.ran_on, capsys.readouterr().out) == ([None], "")


def test_the_cpu_build_warns_only_if_a_gpu_was_asked_for(model, monkeypatch):
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [CPU])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        opened = open_model(model)
    with on_device("cuda"), pytest.warns(InputWarning, match="install onnxruntime-gpu"):
        assert opened.run(noise())[0].max() <= 0
