"""What only shows with several processes: how long they wait for each other, and what they send."""

from datetime import timedelta
from multiprocessing.reduction import ForkingPickler

import numpy as np
import torch
from torch.utils.data import DataLoader

from sparse_addon.config import parse_config
from sparse_addon.data import batches
from sparse_addon.data.sources import Sample
from sparse_addon.training import machine


def test_the_other_gpus_outwait_a_long_validation(monkeypatch):
    joined = []
    monkeypatch.setenv("WORLD_SIZE", "2")
    monkeypatch.setattr(machine, "choose_device", lambda name: torch.device("cuda", 1))
    monkeypatch.setattr(torch.cuda, "set_device", lambda device: None)
    monkeypatch.setattr(torch, "set_num_threads", lambda count: None)
    monkeypatch.setattr(machine.distributed, "init_process_group", lambda name, timeout: joined.append((name, timeout)))
    monkeypatch.setattr(machine.distributed, "get_rank", lambda: 1)
    monkeypatch.setattr(machine.distributed, "destroy_process_group", lambda: None)
    with machine.joined_machine("cuda"):
        ((backend, timeout),) = joined
    assert backend == "nccl"
    assert timeout >= timedelta(hours=1)


def test_a_loader_sends_one_tensor_a_batch_however_many_its_pictures(monkeypatch):
    class Corpus:
        def draw(self, rng):
            return Sample(np.zeros((64, 64, 3), np.uint8), np.array([[8.0, 8, 56, 56]]), np.array([0]))

    sent = []

    def sending_loader(*arguments, **options):
        for group in DataLoader(*arguments, **options):
            ForkingPickler.dumps(group)
            yield group

    monkeypatch.setitem(ForkingPickler._extra_reducers, torch.Tensor, lambda tensor: sent.append(tensor) or (int, ()))
    monkeypatch.setattr(batches, "DataLoader", sending_loader)
    config = parse_config({}, "test", ["train.batch=16", f"train.steps={batches.GROUP}", "inference.size=64"])
    found = list(batches.batches(Corpus(), config, start=0, rank=0, processes=1, workers=0))
    assert len(sent) == len(found) == batches.GROUP
    assert [(each.boxes.dtype, each.classes.dtype) for each in found[0].targets] == [(torch.float32, torch.int64)] * 16
