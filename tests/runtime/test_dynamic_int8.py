import subprocess
import sys

import numpy as np
import onnx
import onnxruntime
import pytest
from onnx import helper, numpy_helper

from oghf.runtime.dynamic_int8 import with_int8_products
from oghf.runtime.session import open_session

PLANES = np.random.default_rng(0).normal(size=(1, 192, 4, 6)).astype(np.float32)


def convolution(path, kernel=1, outputs=128, pooled=False, **attributes):
    rng = np.random.default_rng(1)
    shapes = {"weights": (outputs, 192 // attributes.get("group", 1), kernel, kernel), "bias": (1, outputs, 1, 1)}
    constants = [numpy_helper.from_array(rng.normal(size=shape).astype("f"), name) for name, shape in shapes.items()]
    nodes = [
        helper.make_node("ReduceMean", ["x"], ["a"], axes=[2, 3]) if pooled else helper.make_node("Neg", ["x"], ["a"]),
        helper.make_node("Conv", ["a", "weights"], ["b"], **attributes),
        helper.make_node("Add", ["b", "bias"], ["y"]),
    ]
    x, y = (helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, None) for name in "xy")
    graph = helper.make_graph(nodes, "layer", [x], [y], constants)
    onnx.save(helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 11)]), path)
    return path


def test_a_product_in_8_bits_is_close_and_the_same_with_unsigned_weights(tmp_path):
    path = convolution(tmp_path / "layer.onnx")
    unsigned = onnxruntime.InferenceSession(with_int8_products(path, signed=False))
    exact, chosen, other = (
        session.run(None, {"x": PLANES})[0] for session in (open_session(path), open_session(path, int8=True), unsigned)
    )
    assert 0 < (chosen - exact).std() < 0.02 * exact.std()
    np.testing.assert_allclose(chosen, other, atol=1e-4)


@pytest.mark.parametrize(
    "layer",
    [
        {"kernel": 3},
        {"outputs": 16},
        {"pooled": True},
        {"strides": [1, 2]},
        {"pads": [0, 0, 1, 0]},
        {"group": 2, "outputs": 256},
    ],
    ids=str,
)
def test_other_layers_are_left_as_they_are(tmp_path, layer):
    path = convolution(tmp_path / "layer.onnx", **layer)
    assert onnx.load_from_string(with_int8_products(path, signed=True)).graph == onnx.load(path).graph


def test_onnx_is_not_imported_and_still_can_be(tmp_path):
    code = (
        "import sys; from oghf.runtime.session import open_session; open_session(sys.argv[1], int8=True); "
        "assert 'onnx' not in sys.modules; import onnx; onnx.shape_inference.infer_shapes(onnx.load(sys.argv[1]))"
    )
    subprocess.run([sys.executable, "-c", code, convolution(tmp_path / "layer.onnx")], check=True)
