"""Trains the link network for a given time, and exports it."""

import io
import json
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import onnx
import torch
from onnx import numpy_helper

from oghf.errors import InputError
from oghf.io.atomic import atomic_write
from oghf.links.features import PAIR_FEATURES, PIECE_FEATURES, Features
from oghf.links.network import METADATA_KEY, VERSION, open_linker
from oghf.nn.links import LinkNetwork
from oghf.nn.muon import Muon
from oghf.training.loss import link_losses
from oghf.training.windows import Source, random_window

BATCH = 4  # windows
WARM_UP, COOL_DOWN = 0.01, 0.7  # shares of the run
SAVE_EVERY = 250  # steps
DECAY = 0.03
CHECKPOINT_VERSION = 1


class Schedule(NamedTuple):
    seconds: float  # of CPU time
    rate: float
    seed: int = 0


def train(
    network: LinkNetwork,
    sources: Sequence[Source],
    schedule: Schedule,
    checkpoint: Path,
    report: Callable[[str], object],
) -> None:
    """A run that finds its `checkpoint` goes on from there."""
    torch.set_num_threads(1)  # the tensors are too small to share out
    torch.set_flush_denormal(True)
    hidden = [weight for weight in network.parameters() if weight.ndim == 2 and min(weight.shape) >= 16]
    others = [weight for weight in network.parameters() if weight.ndim < 2 or min(weight.shape) < 16]
    optimiser = Muon([{"params": hidden, "orthogonal": True, "weight_decay": DECAY}, {"params": others}], schedule.rate)
    step, spent = _resumed(checkpoint, network, optimiser)
    rng, start, losses = np.random.default_rng([schedule.seed, step]), time.process_time() - spent, []
    while (done := (time.process_time() - start) / schedule.seconds) < 1:
        for group in optimiser.param_groups:
            group["lr"] = schedule.rate * min(done / WARM_UP, 1, (1 - done) / COOL_DOWN)
        for _ in range(BATCH):
            features, targets = random_window(rng, sources)
            pieces, pairs = network(*map(torch.from_numpy, features))
            parts = link_losses(pieces, pairs, targets)
            if parts.isfinite().all():
                parts.sum().log1p().backward()  # or a few hopeless windows would drown the nearly right ones
                losses.append(parts.detach().numpy())
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step()
        network.zero_grad()
        if (step := step + 1) % SAVE_EVERY == 0:
            state = {"network": network.state_dict(), "optimiser": optimiser.state_dict()}
            with atomic_write(checkpoint) as file:
                torch.save(
                    {"version": CHECKPOINT_VERSION, "step": step, "seconds": done * schedule.seconds, **state}, file
                )
            means, losses = np.mean(losses, axis=0), []
            report(f"{done:4.0%} step {step} loss {means.sum():.3f} = " + " + ".join(f"{mean:.3f}" for mean in means))


def _resumed(checkpoint: Path, network: LinkNetwork, optimiser: Muon) -> tuple[int, float]:
    if not checkpoint.exists():
        return 0, 0.0
    try:
        saved = torch.load(checkpoint, weights_only=True)
        if saved["version"] != CHECKPOINT_VERSION:
            raise ValueError(f"version {saved['version']!r}")
        network.load_state_dict(saved["network"])
        optimiser.load_state_dict(saved["optimiser"])
    except Exception as error:  # torch's errors share no other base
        raise InputError(
            f"{checkpoint}: cannot be resumed ({type(error).__name__}); delete it to start afresh"
        ) from None
    return saved["step"], saved["seconds"]


def export(network: LinkNetwork, path: Path) -> None:
    """The file keeps the weights under their own names, so that `load` can train it further."""
    inputs = (torch.zeros(7, PIECE_FEATURES), torch.zeros(7, 7, PAIR_FEATURES))
    axes = {"pieces": {0: "n"}, "pairs": {0: "n", 1: "n"}}
    with atomic_write(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that this exporter is the older one: the newer needs onnxscript
        stream = io.BytesIO()
        torch.onnx.export(
            network,
            inputs,
            stream,  # type: ignore[arg-type]
            input_names=list(Features._fields),
            output_names=["piece_odds", "pair_odds"],
            dynamic_axes=axes,
            do_constant_folding=False,
            opset_version=17,
            dynamo=False,
        )
        model = onnx.load_from_string(stream.getvalue())
        onnx.helper.set_model_props(model, {METADATA_KEY: json.dumps({"version": VERSION})})
        file.write(model.SerializeToString())


def load(path: Path) -> LinkNetwork:
    open_linker(path)  # which says what is wrong with any other file
    network, graph = LinkNetwork(), onnx.load_from_string(path.read_bytes()).graph
    stored = {each.name: torch.from_numpy(numpy_helper.to_array(each).copy()) for each in graph.initializer}
    for node in graph.node:  # the exporter stores equal tensors once, and names the others by a copy
        if node.op_type == "Identity" and node.input[0] in stored:
            stored[node.output[0]] = stored[node.input[0]]
    try:
        network.load_state_dict({name: stored[name] for name in network.state_dict()})
    except (KeyError, RuntimeError):
        raise InputError(f"{path}: lacks this network's weights; give the file that `oghf train-links` wrote") from None
    return network
