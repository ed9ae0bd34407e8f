"""The training loop."""

import time
from collections import defaultdict
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import Any

import torch
from torch import nn
from tqdm import tqdm

from oghf.errors import InputError
from sparse_addon.checkpoints import Checkpoint, write_checkpoint
from sparse_addon.config import Config
from sparse_addon.data.batches import GROUP, Batch, Corpus, batches
from sparse_addon.detector import Detector, Target
from sparse_addon.inference import as_input, torch_detector
from sparse_addon.training.machine import Machine
from sparse_addon.training.records import Row, write_batches, write_config, write_history
from sparse_addon.training.schedule import learning_rate, make_optimizer
from sparse_addon.validation import validate


class Trainer:
    """Writes `last.pt`, which resumes, and `best.pt`, which has the best weighted F1 in validation."""

    def __init__(self, model: Detector, config: Config, folder: Path, machine: Machine) -> None:
        if config.train.batch % machine.processes:
            raise InputError(f"a batch of {config.train.batch} does not divide among {machine.processes} processes")
        self.config, self.folder, self.machine, self.corpus = config, folder, machine, Corpus(config)
        self.model = model.to(machine.device, memory_format=torch.channels_last)  # type: ignore[call-overload]
        self.shared = nn.parallel.DistributedDataParallel(self.model) if machine.processes > 1 else self.model
        self.optimizer = make_optimizer(self.model, config.train)
        self.half_type = machine.half_type if config.train.amp else None
        self.scaler = torch.amp.GradScaler(machine.device.type, enabled=self.half_type == torch.float16)
        self.step, self.history = 0, list[Row]()

    def resume(self, progress: dict[str, Any]) -> None:
        self.optimizer.load_state_dict(progress["optimizer"])
        if progress["scaler"]:
            self.scaler.load_state_dict(progress["scaler"])
        self.step, self.history = progress["step"], progress["history"]

    def run(self) -> None:
        recipe, machine, writes = self.config.train, self.machine, self.machine.rank == 0
        stream = batches(self.corpus, self.config, self.step, machine.rank, machine.processes, machine.workers)
        first = list(islice(stream, GROUP))
        if writes and first:
            write_config(self.config, self.folder)
            write_batches(first, self.folder)
        started = time.monotonic() - (self.history[-1]["seconds"] if self.history else 0)
        losses: dict[str, list[float]] = defaultdict(list)
        self.model.train()
        with tqdm(total=recipe.steps, initial=self.step, unit="step", disable=None if writes else True) as bar:
            for batch in chain(first, stream):
                for name, loss in self._take_step(batch).items():
                    losses[name].append(loss)
                bar.set_postfix(loss=f"{sum(sum(each) / len(each) for each in losses.values()):.3f}", refresh=False)
                bar.update()
                validates = self.step % recipe.val_every == 0 or self.step == recipe.steps
                if validates or self.step % recipe.save_every == 0:
                    row = {"step": self.step, "seconds": time.monotonic() - started}
                    row |= {name: sum(each) / len(each) for name, each in losses.items()}
                    losses.clear()
                    if writes:
                        self._record(row | (self._validate(bar) if validates else {}))

    def _take_step(self, batch: Batch) -> dict[str, float]:
        recipe, device = self.config.train, self.machine.device
        torch.manual_seed(hash((recipe.seed, self.machine.rank, self.step)))  # so that resuming changes nothing
        for group in self.optimizer.param_groups:
            group["lr"] = learning_rate(recipe, self.step) * group.get("pace", 1)
        targets = [Target(*(tensor.to(device) for tensor in target)) for target in batch.targets]
        with torch.autocast(device.type, self.half_type) if self.half_type else nullcontext():
            losses = self.shared(as_input(batch.images, device), targets)
        self.scaler.scale(torch.stack(list(losses.values())).sum()).backward()
        self.scaler.unscale_(self.optimizer)
        norm = nn.utils.clip_grad_norm_(self.model.parameters(), recipe.clip or float("inf"))
        if not (self.scaler.is_enabled() or norm.isfinite()):  # the scaler skips such steps itself
            raise InputError(f"{self.folder}: training diverged at step {self.step + 1}; resume with a lower train.lr")
        self.scaler.step(self.optimizer)
        self.scaler.update()
        self.optimizer.zero_grad()
        self.step += 1
        return {name: loss.item() for name, loss in losses.items()}

    def _validate(self, bar: tqdm) -> Row:
        if not (sets := self.corpus.val_sets()):
            return {}
        figures = validate(torch_detector(self.model.eval(), self.config), sets, self.folder / "worst.png")
        self.model.train()
        scores = {name: each["iou"]["weighted_f1"] for name, each in figures.items()}
        told = ", ".join(f"{Path(name).name} {value:.1f}" for name, value in scores.items())
        bar.write(f"step {self.step}: weighted F1 of {told}")
        return {"weighted_f1": scores["all"], "ap": figures["all"]["ap"]}

    def _record(self, row: Row) -> None:
        weights = self.model.state_dict()
        if row.get("weighted_f1", -1) >= max((each.get("weighted_f1", 0) for each in self.history), default=0):
            write_checkpoint(Checkpoint(self.config, weights), self.folder / "best.pt")
        self.history.append(row)
        progress = {"step": self.step, "history": self.history}
        progress |= {"optimizer": self.optimizer.state_dict(), "scaler": self.scaler.state_dict()}
        write_checkpoint(Checkpoint(self.config, weights, progress), self.folder / "last.pt")
        write_history(self.history, self.folder)
