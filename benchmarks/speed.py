"""Measures oghf's time and memory on one core of a Linux machine, beside other table readers. See docs/speed.md.

    python benchmarks/speed.py [PART...] --images DIR [--text-images DIR] [--pages DIR] [--pdfs DIR]
                               [--score COMMAND] [--against CHECKOUT]

Without a PART, it runs each whose pictures were given.
"""

import argparse
import os
import tempfile
from pathlib import Path

from timing import readers
from timing.report import Row, print_table

PARTS = {  # the option that gives its pictures, and its title
    "readers": ("images", "Cells and grid, without OCR"),
    "stages": ("images", "Time by stage"),
    "startup": ("images", "From a cold start"),
    "scaling": (None, "From 200 cells to 2,000"),
    "nms": (None, "Mask NMS"),
    "memory": (None, "Peak memory"),
    "ocr": ("text_images", "With OCR"),
    "detect": ("pages", "Finding the tables of a page"),
    "pdf": ("pdfs", "Text PDFs"),
}


def run_part(part: str, pictures: list[Path], peers: Path, scorer: str | None, against: Path | None) -> list[Row]:
    from timing import footprint, growth, stages  # after the core is chosen: libraries count cores as they load

    return {
        "readers": lambda: readers.compare(readers.cell_readers(peers), pictures, scorer),
        "stages": lambda: stages.by_stage(pictures),
        "startup": lambda: footprint.start_up(sorted(pictures, key=os.path.getsize)[len(pictures) // 2]),
        "scaling": growth.scaling,
        "nms": growth.nms,
        "memory": footprint.memory,
        "ocr": lambda: readers.compare(readers.text_readers(peers), pictures, scorer),
        "detect": lambda: readers.compare(readers.table_detectors(peers), pictures, scorer),
        "pdf": lambda: readers.compare(readers.pdf_readers(peers, against), pictures, scorer),
    }[part]()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--images", type=Path, metavar="DIR", help="pictures of ruled tables")
    parser.add_argument("--text-images", type=Path, metavar="DIR", help="the same, to read with OCR")
    parser.add_argument("--pages", type=Path, metavar="DIR", help="pictures of whole pages")
    parser.add_argument("--pdfs", type=Path, metavar="DIR", help="PDFs with text of their own")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another version of oghf, to time on the PDFs")
    parser.add_argument("--score", metavar="COMMAND", help="prints JSON figures, given {images} and {results}")
    parser.add_argument("--count", type=int, help="time only so many pictures of a folder, and score none")
    parser.add_argument(
        "--peers", type=Path, default=Path(tempfile.gettempdir(), "peers"), metavar="VENV", help="made if missing"
    )
    args = parser.parse_args()
    ready = [part for part, (option, _) in PARTS.items() if option is None or getattr(args, option)]
    for part in set(args.parts) - set(ready):
        needed = part in PARTS and f"--{PARTS[part][0]}".replace("_", "-")
        parser.error(f"{part} needs {needed}" if needed else f"{part} is not one of {', '.join(PARTS)}")

    if args.against and not (args.against / "oghf/cli.py").is_file():
        parser.error(f"{args.against} is not a checkout of oghf")

    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # for the peers, too
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for part in args.parts or ready:
        option, title = PARTS[part]
        suffixes = {".pdf"} if part == "pdf" else readers.PICTURE_SUFFIXES
        pictures = readers.files_in(getattr(args, option), suffixes, args.count) if option else []
        rows = run_part(part, pictures, args.peers, None if args.count else args.score, args.against)
        print_table(f"{title} ({len(pictures)} files)" if pictures and part != "startup" else title, rows)


if __name__ == "__main__":
    main()
