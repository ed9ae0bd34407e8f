"""`yolo segment train` for our models."""

from contextlib import nullcontext
from copy import copy
from typing import Any

import cv2
import torch
from ultralytics.data.utils import get_split_fraction
from ultralytics.models.yolo.detect import DetectionTrainer
from ultralytics.models.yolo.segment import SegmentationTrainer
from ultralytics.utils import DEFAULT_CFG, LOGGER, RANK, WORLD_SIZE
from ultralytics.utils.torch_utils import strip_optimizer, unwrap_model

from oghf.cores import usable_cores
from oghf.errors import InputError
from oghf.nn.anchors import fit_anchors
from oghf.nn.heads import AnchorSegment
from oghf.nn.muon import Muon, muon_groups
from oghf.nn.precision import cpu_has_bfloat16
from oghf.yolo.checkpoints import allow_our_classes
from oghf.yolo.cpu_group import (
    CpuParallel,
    from_first_process,
    is_in_cpu_group,
    join_cpu_group,
    processes_on_this_machine,
    reduce_on_cpu,
)
from oghf.yolo.data import prepare_data
from oghf.yolo.dataset import CellDataset
from oghf.yolo.model import CellModel
from oghf.yolo.offline import without_downloads
from oghf.yolo.overriding import overridden
from oghf.yolo.plots import plot_outlines
from oghf.yolo.validator import CellValidator

UNUSED_ARGUMENTS = ("mosaic", "mixup", "cutmix", "copy_paste", "shear", "perspective", "augmentations", "cache")
CORES_FOR_A_LOADER = 4  # on a CPU, loading is about a quarter of the work


class CellTrainer(SegmentationTrainer):
    def __init__(self, cfg: Any = DEFAULT_CFG, overrides: dict[str, Any] | None = None, _callbacks: Any = None) -> None:
        allow_our_classes()  # a run ends by opening its own checkpoint
        with without_downloads():
            super().__init__(cfg, overrides, _callbacks)
        if self.args.multi_scale:
            raise InputError("multi_scale would resize the pictures and not their edge maps: use scale instead")
        changed = [
            name for name in UNUSED_ARGUMENTS if getattr(self.args, name, None) not in (0, DEFAULT_CFG.get(name))
        ]
        if changed:
            LOGGER.warning(f"oghf models ignore {', '.join(changed)}. `oghf generate` deforms pictures beforehand.")
        on_cpu = self.device.type == "cpu"
        self.bfloat16 = on_cpu and self.args.amp not in (False, "fp32") and cpu_has_bfloat16()
        if on_cpu:
            self._share_cores()
        if self.in_cpu_group:
            self.world_size = WORLD_SIZE

    def _share_cores(self) -> None:
        """Ultralytics loads in the training process, and leaves a core idle."""
        cores = max(1, usable_cores() // processes_on_this_machine())
        self.args.workers = min(self.requested_workers, -(-cores // CORES_FOR_A_LOADER), cores - 1)
        torch.set_num_threads(cores - self.args.workers)
        cv2.setNumThreads(0)

    def check_resume(self, overrides: dict[str, Any]) -> None:
        """Ultralytics' only call between reading the arguments and acting on them."""
        super().check_resume(overrides)
        self.requested_workers = self.args.workers
        self.in_cpu_group = is_in_cpu_group(self.args)
        if self.in_cpu_group:
            join_cpu_group(self.args)

    def train(self) -> None:
        reducing = overridden(torch.distributed, "reduce", reduce_on_cpu) if self.in_cpu_group else nullcontext()
        with without_downloads(), reducing:
            super().train()

    def _setup_ddp(self) -> None:
        if not self.in_cpu_group:
            super()._setup_ddp()

    def _setup_train(self) -> None:
        parallel = CpuParallel if self.in_cpu_group else torch.nn.parallel.DistributedDataParallel
        with overridden(torch.nn.parallel, "DistributedDataParallel", parallel):
            super()._setup_train()

    def final_eval(self) -> None:
        """In a group, Ultralytics would open the best checkpoint on a GPU. So it takes the EMA's place."""
        if not self.in_cpu_group:
            super().final_eval()
            return
        best = None
        if RANK == 0:
            curves = strip_optimizer(self.last).get("train_results")
            if self.best.exists():
                best = strip_optimizer(self.best, updates={"train_results": curves})["model"].state_dict()
        if best := from_first_process(best):
            LOGGER.info(f"\nValidating {self.best}...")
            self.ema.ema.load_state_dict(best)
            self.validator.args.plots = self.args.plots
            self.metrics = self.validator(self)

    def get_dataset(self) -> dict[str, Any]:
        self.args.data = prepare_data(self.args.data)
        return super().get_dataset()

    def get_model(self, cfg: Any = None, weights: Any = None, verbose: bool = True) -> CellModel:
        model = self.set_model_names_for_load(CellModel(cfg, nc=self.data["nc"], verbose=verbose and RANK == -1))
        if weights:
            model.load(weights)
        if self.device.type == "cpu" and self.args.channels_last is not False:
            model.to(memory_format=torch.channels_last)
        return model

    def build_dataset(self, img_path: str, mode: str = "train", batch: int | None = None) -> CellDataset:
        args = copy(self.args)
        args.rect = True
        fraction = get_split_fraction(args.fraction, mode)
        return CellDataset(img_path, self.data, args, augment=mode == "train", fraction=fraction)

    def _build_train_pipeline(self) -> None:
        super(DetectionTrainer, self)._build_train_pipeline()  # which would cap the cells
        head = unwrap_model(self.model).model[-1]
        sizes = self.train_loader.dataset.cell_sizes()
        if not len(sizes):
            raise InputError(f"{self.args.data}: the training pictures have no labels")
        if isinstance(head, AnchorSegment) and not head.anchors_fitted:
            head.anchors.copy_(fit_anchors(sizes, head.anchors.shape[1]))
            head.anchors_fitted.fill_(True)
            LOGGER.info(f"Anchors fitted to {len(sizes):,} cells: {head.anchors.int().tolist()}")

    def build_optimizer(
        self,
        model: Any,
        name: str = "auto",
        lr: float = 0.001,
        momentum: float = 0.9,
        decay: float = 1e-5,
        iterations: float = 1e5,
    ) -> torch.optim.Optimizer:
        if str(name).lower() == "muon":
            return Muon(muon_groups(unwrap_model(model), decay), lr)
        return super().build_optimizer(model, name, lr, momentum, decay, iterations)

    def preprocess_batch(self, batch: dict[str, Any]) -> dict[str, Any]:
        batch = super().preprocess_batch(batch)
        return batch | {"img": batch["img"].bfloat16()} if self.bfloat16 else batch

    def get_validator(self) -> CellValidator:
        return CellValidator(self.test_loader, save_dir=self.save_dir, args=copy(self.args), _callbacks=self.callbacks)

    def plot_training_samples(self, batch: dict[str, Any], ni: int) -> None:
        path = self.save_dir / f"train_batch{ni}.jpg"
        rules = batch["rules"][:, None] / 255
        plot_outlines(torch.lerp(batch["img"].float(), rules.new_tensor([1, 0, 0])[:, None, None], rules), [], path)
        self.on_plot(path)
