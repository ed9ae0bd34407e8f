import numpy as np
import onnx
import pytest

from oghf.deploy import tensorrt_operators
from oghf.deploy.tensorrt_support import unsupported
from tests.deploy.graphs import graph

CONSTANTS = {
    "twice": np.array([1, 1, 2, 2], np.float32),
    "scale": np.float32(0.1),
    "zero": np.int8(0),
    "offset": np.int8(3),
    "few": np.array([10]),
    "many": np.array([3840]),
    "gains": np.ones(8, np.float32),
    "boxes": np.zeros((1, 4), np.float32),
    "first": np.array([0]),
}


def causes(body, version=10, opset=18):
    return [line.partition(": ")[2] or line for line in unsupported(graph(body, opset=opset, **CONSTANTS), version)]


@pytest.mark.parametrize(
    "body",
    [
        "s = Shape(x) y = Reshape(x, s)",
        'y = Resize <mode = "linear"> (x, , twice)',
        "v, i = TopK(x, few) y = GatherElements <axis = 3> (x, i)",
        "y = RoiAlign(x, boxes, first)",
        "n = LayerNormalization(x, gains) s = Softmax(n) y = MatMul(s, x)",
        "q = QuantizeLinear(x, scale, zero) y = DequantizeLinear(q, scale, zero)",
        "c = Greater(x, scale) y = Where(c, x, scale)",
    ],
)
def test_what_the_models_use_is_supported(body):
    assert causes(body, 10) == causes(body, 11) == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("y = Det(x)", "the operator is not supported"),
        ("d = Cast <to = 11> (x) y = Identity(x)", "the type DOUBLE is not supported"),
        ("i = Cast <to = 6> (x) c = Clip(i) y = Identity(x)", "the type INT32 is not supported"),
        ('y = Resize <mode = "cubic"> (x, , twice)', "mode = cubic is not supported"),
        ("y = MaxPool <kernel_shape = [2, 2], dilations = [2, 2]> (x)", "dilations = [2, 2] is not supported"),
        ("y, i = MaxPool <kernel_shape = [2, 2]> (x)", "only its first output is supported"),
        ("f = Flatten(x) p = MaxPool <kernel_shape = [2]> (f) y = Identity(x)", "an input of 2 axes is not supported"),
        ("y, i = TopK(x, many)", "K = 3840 is over 3839"),
        ("y, i = TopK <sorted = 0> (x, few)", "sorted = 0 is not supported"),
        ("q = QuantizeLinear(x, scale, offset) y = Identity(x)", "the zero point must be 0"),
        ("s = Shape <start = 3> (x) y = ReduceSum(x, s)", "input 1 must be a constant"),
        ("n = NonZero(x) y = Identity(x)", "its output's shape depends on the data"),
        (
            "f = Reshape(x, few) m = ArgMax(f) y = Slice(x, first, m)",
            "its output's shape depends on the data",
        ),
    ],
)
def test_a_refusal_is_named(body, cause):
    assert causes(body) == [cause]


def test_the_versions_differ_in_opsets_and_operators():
    assert causes("y = Swish(x)", 10, opset=24) == ["opset 24 is not from 9 to 20", "the operator is not supported"]
    assert causes("y = Swish(x)", 11, opset=24) == []


def test_a_branch_is_looked_into():
    branch = "g () => (float[1, 3] z) { z = Det(x) }"
    body = f"c = Greater(scale, scale) y = If(c) <then_branch = {branch}, else_branch = {branch}>"
    assert causes(body) == ["the operator is not supported"] * 2


def test_the_lists_hold_no_misspelt_name():
    known = {schema.name for schema in onnx.defs.get_all_schemas_with_history()} | {"Swish", "TensorScatter"}  # 1.19's
    assert tensorrt_operators.TYPES[11].keys() - known == {"ImageScaler", "ParametricSoftplus", "ScaledTanh"}
    for operator, attributes in tensorrt_operators.ATTRIBUTE_VALUES.items():
        if onnx.defs.has(operator):
            assert attributes.keys() <= onnx.defs.get_schema(operator).attributes.keys()
    assert tensorrt_operators.ATTRIBUTE_VALUES.keys() <= known
