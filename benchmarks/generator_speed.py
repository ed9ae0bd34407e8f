"""Seconds of one core for each picture that `oghf generate` writes at 640 px.

python benchmarks/generator_speed.py [--source LABELS]
"""

import argparse
import tempfile
import time
from pathlib import Path

import cv2

from oghf.data.generate import Recipe, generate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--source", help="deform these labelled pictures, and render none")
    args = parser.parse_args()
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        generate(Path(folder), Recipe(args.count, val_count=0, source=args.source), workers=1)
        print(f"{(time.process_time() - start) / args.count:.3f} s a picture")


if __name__ == "__main__":
    main()
