"""Rewrites a graph's large matrix products for a CPU: 8-bit weights, and inputs that are scaled to 8 bits as it runs.

ONNX Runtime's own `quantize_dynamic` is too slow for every start, and makes a slow ConvInteger of a convolution. Here a
1 x 1 convolution becomes a matrix product over channels. The whole batch shares an input's scale.
"""

import importlib.util
import runpy
from collections import defaultdict
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from oghf.arrays import Array

LEAST_WEIGHTS = {"Conv": 96 * 192, "MatMul": 2**20}  # a smaller layer saves less than its conversions cost
DOMAIN = "com.microsoft"
CHANNELS_LAST, CHANNELS_FIRST = (0, 2, 3, 1), (0, 3, 1, 2)
PROBE_WIDTH = 64


@cache
def _schema() -> Any:
    """ONNX's message classes alone: `import onnx` takes longer than 8 bits save on a page."""
    spec = importlib.util.find_spec("onnx")
    assert spec and spec.origin
    return SimpleNamespace(**runpy.run_path(str(Path(spec.origin).with_name("onnx_ml_pb2.py"))))


def with_int8_products(path: Path, signed: bool) -> bytes:
    """`signed` weights give the same sums as unsigned ones, and faster, on a CPU where they do not overflow."""
    model = _schema().ModelProto.FromString(path.read_bytes())
    constants, readers = {tensor.name: tensor for tensor in model.graph.initializer}, defaultdict(list)
    for node in model.graph.node:
        for name in node.input:
            readers[name].append(node)
    graph = _schema().GraphProto(name=model.graph.name, input=model.graph.input, output=model.graph.output)
    pooled: set[str] = set()  # channel attention has one position, and its errors would scale a whole map
    folded = set()
    for node in model.graph.node:
        output = node.output[0]
        if node.op_type == "ReduceMean" or all(name in pooled or name in constants for name in node.input):
            pooled.add(output)
        weights = None if output in pooled else _matrix(node, constants)
        if weights is not None and (bias := _bias(readers[output], constants, weights.shape[1])) is not None:
            folded.add(output := readers[output][0].output[0])
            _add_product(graph, node, [*_quantised(weights, signed), bias], output)
        elif output not in folded:
            graph.node.append(node)
    read = {name for node in graph.node for name in node.input}
    graph.initializer.extend(tensor for name, tensor in constants.items() if name in read)
    model.graph.CopyFrom(graph)
    model.opset_import.add(domain=DOMAIN, version=1)
    return model.SerializeToString()


def overflow_probe() -> bytes:
    """Return a graph that sums the rows of its input "x" through the greatest signed weights."""
    schema = _schema()
    model = schema.ModelProto(ir_version=8, opset_import=[{"version": 11}, {"domain": DOMAIN, "version": 1}])
    for ports, name in ((model.graph.input, "x"), (model.graph.output, "y")):
        ports.add(name=name).type.tensor_type.elem_type = schema.TensorProto.FLOAT
    product = schema.NodeProto(op_type="MatMul", input=["x"])
    _add_product(model.graph, product, _quantised(np.ones((PROBE_WIDTH, 16), np.float32), signed=True), "y")
    return model.SerializeToString()


def _values(tensor: Any) -> Array:
    return np.frombuffer(tensor.raw_data or np.array(tensor.float_data, "<f4").tobytes(), "<f4").reshape(tensor.dims)


def _matrix(node: Any, constants: dict[str, Any]) -> Array | None:
    """Return the weights of a large, plain product, as (inputs, outputs)."""
    if node.op_type not in LEAST_WEIGHTS or len(node.input) != 2 or node.input[1] not in constants:
        return None
    weights = _values(constants[node.input[1]])
    if weights.size < LEAST_WEIGHTS[node.op_type]:
        return None
    if node.op_type == "MatMul":
        return weights if weights.ndim == 2 else None
    given = {attribute.name: max(attribute.ints, default=attribute.i) for attribute in node.attribute}
    plain = (given.get("group", 1), given.get("strides", 1), given.get("pads", 0)) == (1, 1, 0)
    return weights[:, :, 0, 0].T if plain and weights.shape[2:] == (1, 1) else None


def _bias(readers: list[Any], constants: dict[str, Any], count: int) -> Array | None:
    """Paddle's graphs add it in a node of its own."""
    if [reader.op_type for reader in readers] != ["Add"] or readers[0].input[1] not in constants:
        return None
    bias = _values(constants[readers[0].input[1]])
    return bias.ravel() if bias.size == count else None


def _quantised(weights: Array, signed: bool) -> list[Array]:
    """Return the levels, and each output's scale and zero point."""
    scales, zero = np.abs(weights).max(axis=0).clip(1e-12) / 127, np.int8(0) if signed else np.uint8(128)
    return [(np.rint(weights / scales) + zero).astype(zero.dtype), scales, np.full(len(scales), zero)]


def _add_product(graph: Any, node: Any, constants: list[Array], output: str) -> None:
    """ONNX Runtime cancels the transposes that meet between two products."""
    names, types = [f"{output}/{index}" for index in range(len(constants))], _schema().TensorProto
    for name, values in zip(names, constants, strict=True):
        kind = {"f": types.FLOAT, "i": types.INT8, "u": types.UINT8}[values.dtype.kind]
        graph.initializer.add(name=name, dims=values.shape, data_type=kind, raw_data=values.tobytes())
    before, after = (f"{output}/before", f"{output}/after") if node.op_type == "Conv" else (node.input[0], output)
    _add_transpose(graph, node.input[0], before, CHANNELS_LAST)
    graph.node.add(op_type="DynamicQuantizeMatMul", domain=DOMAIN, input=[before, *names], output=[after])
    _add_transpose(graph, after, output, CHANNELS_FIRST)


def _add_transpose(graph: Any, source: str, result: str, order: tuple[int, ...]) -> None:
    if source != result:
        node = graph.node.add(op_type="Transpose", input=[source], output=[result])
        node.attribute.add(name="perm", ints=order, type=_schema().AttributeProto.INTS)
