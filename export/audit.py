"""Checks an ONNX file without a GPU: against TensorRT's list of operators, and against the range of FP16.

    python export/audit.py oghf-n-fp16.onnx [--pictures photos/] [--rounded FILE]

ONNX Runtime on a CPU runs most FP16 operators in FP32, so an overflow would not show there. Hence the ranges, and
--rounded, which writes a graph that stores every FP16 tensor as FP16 on any device, for `oghf extract --model`.

Exit status: 0 nothing found, 1 something found or a file cannot be used, 2 a wrong call.
"""

import argparse
import sys
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path

import numpy as np
from onnx import ModelProto, TensorProto, helper, numpy_helper

from oghf.deploy.calibration import sample_pictures
from oghf.deploy.fp16 import FP16_MAX
from oghf.deploy.graph import element_types, fixed_size, read_graph, tidied
from oghf.deploy.ranges import peaks
from oghf.deploy.tensorrt_support import unsupported
from oghf.errors import InputError
from oghf.io.atomic import atomic_write
from oghf.messages import error_line
from oghf.runtime.nvidia import TENSORRT_VERSIONS

LONG_SIDE = 640
SEED = 12  # not that of the calibration
MOST_LINES = 10


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("--pictures", nargs="+", default=[], metavar="INPUT", help="files or folders (generated)")
    parser.add_argument("--count", type=int, default=16, metavar="N", help="pictures, at most (%(default)s)")
    parser.add_argument("--rounded", type=Path, metavar="FILE", help="where to write the graph that rounds")
    args = parser.parse_args(argv)
    if args.count < 1:
        parser.error("--count must be 1 or more")
    try:
        if args.rounded and args.rounded.exists():
            raise InputError(f"{args.rounded}: exists; name another file")
        model = read_graph(args.model)
        supported, in_range = _operators_fit(model), _ranges_fit(model, args.pictures, args.count)
        if args.rounded:
            with atomic_write(args.rounded) as file:
                file.write(widened(model, rounding=True)[0].SerializeToString())
    except (InputError, OSError) as error:
        print(error_line(error), file=sys.stderr)
        return 1
    return 0 if supported and in_range else 1


def _operators_fit(model: ModelProto) -> bool:
    found = {version: unsupported(model, version) for version in TENSORRT_VERSIONS}
    for version, lines in found.items():
        print(f"TensorRT {version}: {len(lines) or 'nothing'} unsupported", *lines[:MOST_LINES], sep="\n  ")
    return not any(found.values())


def _ranges_fit(model: ModelProto, inputs: Sequence[str], count: int) -> bool:
    wide, halves = widened(model, rounding=False)
    peak_of = peaks(wide, sample_pictures(inputs, count, max(fixed_size(model) or [LONG_SIDE]), SEED))
    for label, names in (("FP32", peak_of.keys() - halves), ("FP16", peak_of.keys() & halves)):
        if names:
            largest = max(sorted(names), key=peak_of.__getitem__)
            over = sum(peak_of[name] > FP16_MAX for name in names)
            print(f"{label}: {len(names)} tensors, {over} over {FP16_MAX:,.0f}; {largest} has {peak_of[largest]:,.0f}")
    return all(peak_of[name] <= FP16_MAX for name in peak_of.keys() & halves)


def widened(model: ModelProto, rounding: bool) -> tuple[ModelProto, set[str]]:
    """Return the graph in FP32, and the tensors that were FP16. With `rounding`, each goes through FP16 and back."""
    model = tidied(model)
    halves = {name for name, kind in element_types(model).items() if kind == TensorProto.FLOAT16}
    graph = model.graph
    for value in (*graph.input, *graph.output):
        if value.name in halves:
            value.type.tensor_type.elem_type = TensorProto.FLOAT
    for tensor in graph.initializer:
        if tensor.name in halves:
            tensor.CopyFrom(numpy_helper.from_array(numpy_helper.to_array(tensor).astype(np.float32), tensor.name))
    nodes = deepcopy(list(graph.node))
    del graph.node[:]
    for node in nodes:
        results = [name for name in node.output if name in halves]
        if node.op_type == "Cast" and results:
            node = helper.make_node("Identity", node.input, node.output)
        node.output[:] = [f"{name}/exact" if rounding and name in results else name for name in node.output]
        graph.node.append(node)
        for name in results if rounding else ():
            graph.node.append(helper.make_node("Cast", [f"{name}/exact"], [f"{name}/half"], to=TensorProto.FLOAT16))
            graph.node.append(helper.make_node("Cast", [f"{name}/half"], [name], to=TensorProto.FLOAT))
    return model, halves


if __name__ == "__main__":
    sys.exit(main())
