"""One run of training, from labelled pictures to the exported file."""

import hashlib
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import torch

from oghf.data.links.example import Example
from oghf.errors import InputError
from oghf.nn.links import LinkNetwork
from oghf.training.links import Schedule, export, load, train
from oghf.training.picture_sets import PictureSet
from oghf.training.windows import Source

RUNS = Path("runs/links")


class Part(NamedTuple):
    sets: Sequence[PictureSet]  # their pictures are drawn alike
    share: float  # of the windows


def run_training(
    weights: Path | None, parts: Sequence[Part], schedule: Schedule, out: Path, report: Callable[[str], object]
) -> None:
    """Generated pages take the share that `parts` leave. Without `weights`, the network starts from random ones."""
    out.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(out.parent, os.W_OK):
        raise InputError(f"{out}: cannot be written (Permission denied)")
    torch.manual_seed(schedule.seed)
    network = LinkNetwork() if weights is None else load(weights)
    # The checkpoint is named by all that decides the run, so that only the same call resumes it.
    digest, sources = hashlib.sha256(repr(schedule).encode() + (weights.read_bytes() if weights else b"")), []
    for sets, share in parts:
        examples: dict[str, Example] = {}
        for each in sets:
            examples |= each.examples(RUNS / "examples")
        digest.update(repr((share, list(examples))).encode())
        sources.append(Source(list(examples.values()), share))
        names = ", ".join(str(each.source) for each in sets)
        report(f"{share:6.1%} of training: {names} (pictures: {len(examples)})")
    sources.append(Source(None, max(1 - sum(part.share for part in parts), 0)))
    report(f"{sources[-1].share:6.1%} of training: generated pages")
    checkpoint = RUNS / f"{digest.hexdigest()[:16]}.pt"
    report(f"Resuming from {checkpoint}" if checkpoint.exists() else f"Training, with its checkpoint in {checkpoint}")
    train(network, sources, schedule, checkpoint, report)
    if not all(weight.isfinite().all() for weight in network.parameters()):
        raise InputError(f"{out}: not written, as training diverged; try a lower --rate than {schedule.rate:g}")
    export(network, out)
    checkpoint.unlink(missing_ok=True)
