"""Pictures a second in `yolo segment train`, ours against stock yolo11n-seg, on one core, loading included.

    python benchmarks/training_speed.py

Both train on the same generated pictures, whole, at 640 px, in batches of 8. The stock model keeps its defaults, except
that its mosaic, which would slow it further, is off.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from typing import Any

from oghf.data.generate import Recipe, generate

BATCH = 8


class Timed(Exception):
    """Ends a run before its validation."""


def pictures_a_second(model_name: str, data: Path, steps: int, **arguments: Any) -> float:
    from ultralytics import YOLO

    times: list[float] = []

    def note_step(trainer: Any) -> None:
        times.append(time.process_time())
        if len(times) > steps:  # the first step only warms up
            raise Timed

    model = YOLO(model_name)
    model.add_callback("on_train_batch_end", note_step)
    try:
        model.train(data=data, imgsz=640, batch=BATCH, device="cpu", plots=False, project=data.parent, **arguments)
    except Timed:
        return BATCH * steps / (times[-1] - times[0])
    raise RuntimeError("training ended before it was timed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--steps", type=int, default=6)
    steps = parser.parse_args().steps
    os.environ.update(YOLO_OFFLINE="1", YOLO_VERBOSE="false")
    with tempfile.TemporaryDirectory() as folder:
        data = generate(Path(folder), Recipe(count=BATCH * (steps + 1), val_count=1))
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        ours = "oghf-edge-yolov5n-seg.yaml"
        speeds = {
            "oghf": pictures_a_second(ours, data, steps, cfg="cfg/oghf.yaml"),
            "oghf, float32": pictures_a_second(ours, data, steps, cfg="cfg/oghf.yaml", amp=False),
            "yolo11n-seg": pictures_a_second("yolo11n-seg.yaml", data, steps, mosaic=0.0),
        }
    for name, speed in speeds.items():
        print(f"{name:15}{speed:6.2f} pictures/s{speed / speeds['yolo11n-seg']:6.1f} x")


if __name__ == "__main__":
    main()
