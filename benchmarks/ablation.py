"""Trains the paper's model, its parts left out, and its rivals on one data set, and scores them alike.

    python benchmarks/ablation.py [VARIANT...] [--source LABELS]
    python benchmarks/ablation.py --data DATA.yaml --test LABELS --scale l --epochs 200 --batch 2 --device 0

The same command goes on where it stopped. Processes with different variants may share `--out`, once its data is cut.
"""

import argparse
import json
import os
from collections.abc import Mapping
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import validation
from ablating.variants import VARIANTS
from ablating.windows import window_set
from timing.report import Row, print_table

from oghf.data.formats import read_labels
from oghf.io.atomic import atomic_write
from oghf.io.sources.pages import read_image

MANY_CELLS = 300  # a dense picture has more


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("variants", nargs="*", metavar="VARIANT", help=f"any of {', '.join(VARIANTS)}; all by default")
    parser.add_argument("--out", type=Path, default=Path("runs/ablation"))
    parser.add_argument("--device", help="as for yolo")
    parser.add_argument("--scale", choices=list("nsml"), default="n")
    parser.add_argument("--epochs", type=int, default=4)
    parser.add_argument("--batch", type=int, default=8)
    parser.add_argument("--size", type=int, default=640, help="the long side of a whole picture")
    parser.add_argument("--windows", type=int, default=4000, help="to train on, cut from generated pictures")
    parser.add_argument("--window", type=int, default=256, help="their side")
    parser.add_argument("--source", metavar="LABELS", help="real tables, for a third of those pictures and to score on")
    parser.add_argument("--data", metavar="YAML", help="train on these whole pictures instead")
    parser.add_argument("--test", metavar="LABELS", help="score on these pictures, and not on generated ones")
    parser.add_argument("--count", type=int, default=100, help="generated pictures a set; a fifth as many dense ones")
    args = parser.parse_args()
    for name in set(args.variants) - set(VARIANTS):
        parser.error(f"{name} is not one of {', '.join(VARIANTS)}")
    return args


def hold_settings(args: argparse.Namespace) -> None:
    """Results of different budgets must not meet in one table."""
    settings = {name: value for name, value in vars(args).items() if name not in ("variants", "out", "device")}
    if not (path := args.out / "settings.json").exists():
        write_json(path, settings)
    for name, before in json.loads(path.read_text(encoding="utf-8")).items():
        if settings.get(name) != before:
            raise SystemExit(f"{args.out}: was started with --{name} {before}; give that, or another --out")


def write_json(path: Path, record: Mapping[str, Any]) -> None:
    with atomic_write(path) as file:
        file.write(json.dumps(record, indent=1).encode())


@cache
def test_sets(test: str | None, source: str | None, count: int) -> dict[str, list[validation.Example]]:
    if test:
        given = [(read_image(picture.path), picture.labels) for picture in read_labels(Path(test))]
        return {"test": given, "dense": [each for each in given if len(each[1]) > MANY_CELLS]}
    sets = {"scenes": validation.scenes()} | ({"held out": validation.held_out(source)} if source else {})
    dense = islice((each for each in validation.clean() if len(each[1]) > MANY_CELLS), max(count // 5, 1))
    return {name: list(islice(examples, count)) for name, examples in sets.items()} | {"dense": list(dense)}


def row_of(title: str, results: Mapping[str, float]) -> Row:
    row = {"Model": title, "Parameters, M": f"{results['parameters'] / 1e6:.2f}", "GFLOPs": f"{results['gflops']:.1f}"}
    row["Training, pictures/s"] = f"{results['pace']:.1f}"
    for case in (key.removesuffix("/ap50") for key in results if key.endswith("/ap50")):
        name, nms, cap = case.split("/")
        column = f"{name}, {nms} NMS" + (f", at most {cap}" if cap != "all" else "")
        row[column] = f"{results[f'{case}/ap50']:.1f} / {results[f'{case}/ap50_95']:.1f}"
    return row


def main() -> None:
    args = parse()
    hold_settings(args)
    os.environ.update(YOLO_OFFLINE="1", YOLO_AUTOINSTALL="false")  # read as Ultralytics loads
    from ablating.scoring import measure
    from ablating.training import train

    data = args.data or window_set(args.out.resolve() / "data", args.windows, args.window, args.size, args.source)
    schedule = {"data": str(data), "imgsz": args.size if args.data else args.window, "epochs": args.epochs}
    schedule |= {"batch": args.batch, "nbs": args.batch, "device": args.device}
    files = {name: args.out / name / "figures.json" for name in VARIANTS}
    for name in args.variants or VARIANTS:
        if not files[name].exists():
            checkpoint, pace = train(VARIANTS[name], args.out / name, args.scale, **schedule)
            results = measure(checkpoint, test_sets(args.test, args.source, args.count), args.size)
            write_json(files[name], results | {"pace": pace})
    rows = [row_of(VARIANTS[name].title, json.loads(file.read_text())) for name, file in files.items() if file.exists()]
    print_table("Mask AP50 / AP50:95", rows)


if __name__ == "__main__":
    main()
