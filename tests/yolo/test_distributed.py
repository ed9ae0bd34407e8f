"""One training run under torch's launcher, in two CPU processes on loopback."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
import torch

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="names Linux's loopback interface")
PICTURES, EPOCHS = 8, 2
SETTINGS = {
    "GLOO_SOCKET_IFNAME": "lo",
    "RES_OPTIONS": "attempts:0",  # torch would ask the name server what its loopback peers are called
    "ULTRALYTICS_SAFE_LOAD": "1",  # a run ends by opening its checkpoint, which must pass
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("distributed")
    recipe = f"generate: {{count: {PICTURES}, val_count: 3, size: 128}}\n"
    (folder / "made.yaml").write_text(f"path: made\ntrain: images/train\nval: images/val\nnames: [cell]\n{recipe}")
    (folder / "runs/train").mkdir(parents=True)
    (folder / "runs/train/results.csv").write_text("an earlier run")
    launcher = [sys.executable, "-m", "torch.distributed.run", "--standalone", "--local-addr=127.0.0.1"]
    yolo = [Path(__file__).with_name("watched_yolo.py"), "segment", "train", "cfg=cfg/oghf.yaml", "data=made.yaml"]
    schedule = ["device=cpu", "imgsz=96", f"epochs={EPOCHS}", "batch=4", "nbs=4", "plots=False"]
    done = subprocess.run(
        [*launcher, "--nproc-per-node=2", *yolo, *schedule, f"project={folder / 'runs'}"],
        cwd=folder,
        env=os.environ | SETTINGS,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-6000:]
    return folder


@pytest.fixture(scope="module")
def ranks(folder):
    return [torch.load(folder / f"rank{rank}.pt") for rank in range(2)]


def test_gradients_are_averaged_and_the_weights_stay_equal(ranks):
    own = torch.stack([torch.stack(rank["own_gradients"]) for rank in ranks])
    assert len(own[0]) == 2 * EPOCHS and not torch.allclose(own[0], own[1])
    for rank in ranks:
        torch.testing.assert_close(torch.stack(rank["used_gradients"]), own.mean(dim=0))
    assert torch.equal(ranks[0]["after"], ranks[1]["after"])
    assert not torch.equal(ranks[0]["after"], ranks[0]["before"])


def test_each_picture_goes_to_one_process_an_epoch(ranks):
    share = PICTURES // 2
    for epoch in range(EPOCHS):
        first, second = (rank["pictures"][epoch * share : (epoch + 1) * share] for rank in ranks)
        assert len({*first, *second}) == PICTURES


def test_one_process_writes(folder, ranks):
    first, second = ([path for path in map(Path, rank["written"]) if folder in path.parents] for rank in ranks)
    assert {"last.pt", "results.csv", "000000.txt"} <= {path.name for path in first}
    assert second == []
    assert (folder / "runs/train/results.csv").read_text() == "an earlier run"
    (run,) = {*(folder / "runs").iterdir()} - {folder / "runs/train"}
    assert len(list(csv.DictReader((run / "results.csv").read_text().splitlines()))) == EPOCHS
    assert torch.load(run / "weights/best.pt", weights_only=False)["optimizer"] is None
