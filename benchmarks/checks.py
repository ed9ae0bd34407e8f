"""How often the checks catch one wrong digit, and how often they mark a table that is right.

python benchmarks/checks.py --tables 500 --seed 1
"""

import argparse
import time
from collections import Counter
from random import Random

from checking.tables import KINDS, Figure, Rows, printed, with_a_wrong_digit

from oghf.document import Document
from oghf.values import check


def measure(kind: str, tables: int, seed: int) -> Counter[str]:
    """No locale is given to the checks, as in a call without options."""
    counts: Counter[str] = Counter()
    for index in range(tables):
        rng = Random(f"{kind} {seed} {index}")
        rows = KINDS[kind](rng)
        counts.update(right=1, marked=bool(marks(printed(rows, rng))))
        if spoilt := with_a_wrong_digit(rows, rng):
            found = marks(printed(spoilt[0], rng))
            counts.update(wrong=1, caught=bool(found), located=spoilt[1] in found, cells=len(found))
            if _is_large(rows, *spoilt):
                counts.update(large=1, large_caught=bool(found))
    return counts


def _is_large(right: Rows, wrong: Rows, place: tuple[int, int]) -> bool:
    """Whether the digit is not the figure's last, which rounding could also have changed."""
    a, b = (rows[place[0]][place[1]] for rows in (right, wrong))
    return isinstance(a, Figure) and isinstance(b, Figure) and str(a.value)[-1] == str(b.value)[-1]


def marks(document: Document) -> set[tuple[int, int]]:
    check(document)
    return {(cell.row, cell.col) for cell in document.tables[0].cells if cell.doubts}


def _line(name: str, counts: Counter[str]) -> str:
    parts = ("caught", "wrong"), ("large_caught", "large"), ("located", "wrong")
    shares = [f"{counts[part] / counts[whole]:.1%}" if counts[whole] else "" for part, whole in parts]
    cells = f"{counts['cells'] / counts['caught']:.1f}" if counts["caught"] else ""
    return f"| {name} | {' | '.join(shares)} | {cells} | {counts['marked'] / counts['right']:.1%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tables", type=int, default=500, help="of each kind")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    print("| Kind | Caught | If not the last digit | Wrong cell marked | Cells marked | Right tables marked |")
    print("|---" * 6 + "|")
    total: Counter[str] = Counter()
    start = time.process_time()
    for kind in KINDS:
        counts = measure(kind, args.tables, args.seed)
        total += counts
        print(_line(kind, counts), flush=True)
    print(_line("all", total))
    each = (time.process_time() - start) / (total["right"] + total["wrong"])
    print(f"\n{1000 * each:.0f} ms of CPU a table, making it included")


if __name__ == "__main__":
    main()
