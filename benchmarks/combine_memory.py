"""Peak memory of `--combine`, on Linux or macOS: `python benchmarks/combine_memory.py 100 1000`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from oghf import Cell, Document, Page, Table

ROWS = 20


def receipt(number: int) -> Document:
    body = [
        [f"Item {number}-{row}", f"{row + 1}", f"{(number * 7919 + row * 104729) % 10**6 / 100:,.2f}"]
        for row in range(ROWS)
    ]
    corners = np.array([[0, 0], [60, 0], [60, 20], [0, 20]], float)
    cells = [
        Cell(corners + np.array([60 * col, 20 * row]), row=row, col=col, text=text)
        for row, texts in enumerate([["Item", "Count", "Amount"], *body])
        for col, text in enumerate(texts)
    ]
    return Document(f"{number}.jpg", [Page(180, 20 * ROWS + 20, [Table(cells, (0, 0, 180, 20 * ROWS + 20))])])


def peak_megabytes(folder: str, combined: str) -> float:
    command = [sys.executable, "-m", "oghf.cli", "rewrite", "in", "--locale", "en_US", "--combine", combined]
    _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder).pid, 0)
    if status:
        sys.exit(f"{combined} was not written")
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main() -> None:
    for files in map(int, sys.argv[1:] or ["100", "1000"]):
        with tempfile.TemporaryDirectory() as folder:
            for number in range(files):
                receipt(number).save(Path(folder, "in", f"{number}.json"))
            for combined in ("all.xlsx", "all.csv", "all.parquet"):
                print(f"{files} files, {combined}: {peak_megabytes(folder, combined):.0f} MB", flush=True)


if __name__ == "__main__":
    main()
