"""The training batches. Each follows from the seed, the step and the process, so resuming changes nothing."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.utils.data import DataLoader, Dataset

from oghf.arrays import Array
from oghf.detection.detector import input_size
from oghf.errors import InputError
from sparse_addon.config import Config
from sparse_addon.data.augment import augment, fitted
from sparse_addon.data.sources import Entry, Sample, hold_out, read_entries
from sparse_addon.data.splice import splice
from sparse_addon.detector import Target
from sparse_addon.pages.old import old_page
from sparse_addon.pages.page import Composer
from sparse_addon.pages.structured import TableComposer

GROUP = 4  # steps whose pictures are drawn together, so that like shapes can share a batch
ASPECT_STEP = 0.35  # as a logarithm; A4 and Letter fall together, or batch statistics would tell their sets apart
COMPOSED_VAL = 32  # pages, where there are no labelled ones


class Batch(NamedTuple):
    images: Tensor  # (batch, height, width, 3) uint8
    targets: list[Target]


class _Parcel(NamedTuple):
    """A batch on its way from a loader process. Each tensor holds a file descriptor open, so only pixels are one."""

    images: Tensor
    targets: list[tuple[Array, Array]]

    def opened(self) -> Batch:
        return Batch(self.images, [Target(*map(torch.from_numpy, target)) for target in self.targets])


class Corpus:
    """What a configuration gives to train and to validate on."""

    def __init__(self, config: Config) -> None:
        data, self.augmentation, self.old_share = config.data, config.augment, config.data.old
        self.shares = np.array([*(source.share for source in data.train), data.composed])
        if not self.shares.sum():
            raise InputError("there is nothing to train on: give --data, or set data.train or data.composed")
        self.composer = _composer(config) if data.composed else None
        self.val = {path: read_entries(path, config.classes) for path in data.val}
        self.train: list[list[Entry]] = []
        for source in data.train:
            train, held = hold_out(read_entries(source.path, config.classes), 0 if data.val else data.hold_out)
            self.train.append(train)
            self.val |= {source.path: held} if held else {}

    def draw(self, rng: Generator) -> Sample:
        source = rng.choice(len(self.shares), p=self.shares / self.shares.sum())
        if self.composer and source == len(self.train):
            if isinstance(self.composer, Composer) and rng.random() < self.old_share:
                return augment(rng, old_page(rng, self.composer.table_class), replace(self.augmentation, old_scan=1))
            return augment(rng, self.composer.page(rng), self.augmentation)
        entries = self.train[source]
        count = 2 if rng.random() < self.augmentation.splice else 1
        pages = [entries[index].load() for index in rng.integers(len(entries), size=count)]
        return augment(rng, splice(rng, pages) if count > 1 else pages[0], self.augmentation)

    def val_sets(self) -> dict[str, Iterator[Sample]]:
        if self.val or not self.composer:
            return {name: map(Entry.load, entries) for name, entries in self.val.items()}
        return {"composed": (self.composer.page(np.random.default_rng([index])) for index in range(COMPOSED_VAL))}


def _composer(config: Config) -> Composer | TableComposer:
    if "table" not in config.classes:
        raise InputError("composed pages label the class 'table', which is not in classes; set data.composed=0")
    if config.data.composes == "tables":
        return TableComposer(config.classes)
    return Composer(config.data.crops, config.classes.index("table"))


def batches(corpus: Corpus, config: Config, start: int, rank: int, processes: int, workers: int) -> Iterator[Batch]:
    """Yield one process's share of the batches, from step `start` (counted from 0) to the last."""
    groups = range(start // GROUP, -(-config.train.steps // GROUP))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "This DataLoader will create")
        loader = DataLoader(
            _Groups(corpus, config, rank, config.train.batch // processes),
            batch_size=None,
            sampler=groups,
            num_workers=workers,
            collate_fn=_as_it_is,  # the default would make a tensor of each array
            multiprocessing_context="spawn" if workers else None,  # a fork of OpenCV's threads hangs
            generator=torch.Generator(),
        )
    every = (parcel.opened() for group in loader for parcel in _raised(group))
    return islice(every, start % GROUP, start % GROUP + config.train.steps - start)


def _as_it_is(group: Any) -> Any:
    return group


def _raised(group: list[_Parcel] | InputError) -> list[_Parcel]:
    if isinstance(group, InputError):
        raise group
    return group


class _Groups(Dataset[list[_Parcel] | InputError]):
    def __init__(self, corpus: Corpus, config: Config, rank: int, batch: int) -> None:
        self.corpus, self.config, self.rank, self.batch = corpus, config, rank, batch

    def __getitem__(self, group: int) -> list[_Parcel] | InputError:
        rng = np.random.default_rng([self.config.train.seed, self.rank, group, 1])
        try:
            samples = [self.corpus.draw(rng) for _ in range(GROUP * self.batch)]
        except InputError as error:  # raised in a worker, it would arrive wrapped in a traceback
            return error
        samples.sort(key=lambda sample: round(np.log(_aspect(sample)) / ASPECT_STEP))
        starts = rng.permutation(GROUP) * self.batch
        return [self._batch(rng, samples[start : start + self.batch], group * GROUP) for start in starts]

    def _batch(self, rng: Generator, samples: Sequence[Sample], step: int) -> _Parcel:
        recipe, inference = self.config.train, self.config.inference
        scale = np.interp(step, [0, max(recipe.steps * (1 - recipe.cooldown), 1)], [recipe.start_scale, 1])
        aspect = float(np.median([_aspect(sample) for sample in samples]))
        size = input_size(aspect / inference.stretch, inference.size * scale)
        samples = [fitted(rng, sample, size, self.config.augment, inference.stretch) for sample in samples]
        targets = [
            ((sample.boxes / np.tile(size, 2)).astype(np.float32), np.array(sample.classes)) for sample in samples
        ]
        return _Parcel(torch.from_numpy(np.stack([sample.image for sample in samples])), targets)


def _aspect(sample: Sample) -> float:
    return sample.image.shape[1] / sample.image.shape[0]
