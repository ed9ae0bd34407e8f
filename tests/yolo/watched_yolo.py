"""The `yolo` command, which leaves in rank<N>.pt what this process read, wrote and learnt."""

import os
import sys

import torch
from ultralytics.cfg import entrypoint
from ultralytics.utils import RANK, callbacks

record = {"pictures": [], "written": set(), "own_gradients": [], "used_gradients": []}


def note_writing(event, arguments):
    writes = event == "os.remove" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if writes and not isinstance(arguments[0], int):  # a descriptor's file was noted when it was opened
        record["written"].add(os.path.realpath(str(arguments[0])))


def watch(trainer):
    weight = next(trainer.model.parameters())
    weight.register_hook(lambda gradient: record["own_gradients"].append(gradient.clone()))
    preprocess, step = trainer.preprocess_batch, trainer.optimizer_step
    trainer.preprocess_batch = lambda batch: record["pictures"].extend(batch["im_file"]) or preprocess(batch)
    trainer.optimizer_step = lambda: record["used_gradients"].append(weight.grad.clone()) or step()
    record["before"] = weights_of(trainer)
    trainer.add_callback("on_train_epoch_end", lambda trainer: record.update(after=weights_of(trainer)))


def weights_of(trainer):
    return torch.cat([weight.detach().flatten() for weight in trainer.model.parameters()])


if __name__ == "__main__":
    sys.addaudithook(note_writing)
    callbacks.default_callbacks["on_train_start"].append(watch)
    entrypoint()
    torch.save(record | {"written": sorted(record["written"])}, f"rank{RANK}.pt")
