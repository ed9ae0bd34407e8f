"""Measures what `oghf serve` adds to a call, and how it bears many clients. See docs/serve.md.

    python benchmarks/serve_load.py [PICTURE] [--calls 20] [--clients 20] [--seconds 300]

The exit status is 1 if a target is missed.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import psutil
from serving.process import accepted, extract, served

import oghf

MOST_COST = 1.1  # of a request, against the same call in Python
MOST_GROWTH = 1.05  # of memory, from the second fifth of the run to the last


def warm_cost(client: httpx.Client, server: psutil.Process, picture: Path, calls: int, scratch: Path) -> bool:
    """The two take turns, so that a busy moment of the machine falls on both."""
    processes = [psutil.Process(), server, *server.children()]
    ways = {
        "Python": lambda: oghf.extract(picture).save(scratch / "result.json"),
        "HTTP": lambda: accepted(extract(client, picture)),
    }

    def clocks() -> tuple[float, float]:
        return time.perf_counter(), sum(sum(process.cpu_times()[:2]) for process in processes)

    costs: dict[str, list[list[float]]] = {name: [] for name in ways}
    for _ in range(calls + 1):
        for name, call in ways.items():
            before = clocks()
            call()
            costs[name].append([end - start for start, end in zip(before, clocks(), strict=True)])
    ratios = []
    for index, clock in enumerate(("Seconds", "CPU seconds")):
        python, http = (
            statistics.median(cost[index] for cost in costs[name][1:]) for name in ways
        )  # the first is cold
        print(
            f"{clock} a warm call, median of {calls}: Python {python:.3f}, HTTP {http:.3f}, ratio {http / python:.3f}"
        )
        ratios.append(http / python)
    return ratios[0] <= MOST_COST


def under_load(client: httpx.Client, server: psutil.Process, picture: Path, clients: int, seconds: float) -> bool:
    end = time.monotonic() + seconds

    def keep_asking(_: int) -> Counter[str]:
        outcomes: Counter[str] = Counter()
        while time.monotonic() < end:
            try:
                answer = extract(client, picture)
                if answer.status_code == 503:
                    time.sleep(int(answer.headers["Retry-After"]))
                elif answer.status_code == 200 and not answer.json()["pages"]:
                    raise ValueError("no pages")
                outcomes[str(answer.status_code)] += 1
            except (httpx.HTTPError, KeyError, ValueError) as error:
                outcomes[repr(error)] += 1
        return outcomes

    megabytes = []
    with ThreadPoolExecutor(clients) as pool:
        counts = pool.map(keep_asking, range(clients))
        for _ in range(300):
            time.sleep(seconds / 300)
            megabytes.append(sum(process.memory_info().rss for process in [server, *server.children()]) / 1e6)
        outcomes: Counter[str] = sum(counts, Counter())
    fifths = [statistics.median(megabytes[start : start + 60]) for start in range(0, 300, 60)]
    print(f"{clients} clients for {seconds:g} s:", ", ".join(f"{n} x {kind}" for kind, n in sorted(outcomes.items())))
    print("MB of the server and its workers, median of each fifth:", ", ".join(f"{size:.0f}" for size in fifths))
    return "200" in outcomes and set(outcomes) <= {"200", "503"} and fifths[-1] <= MOST_GROWTH * fifths[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("picture", nargs="?", type=Path, default=Path(__file__).parents[1] / "docs/example/bent.jpg")
    parser.add_argument("--calls", type=int, default=20)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=300)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, served(Path(scratch, "tables")) as (client, server):
        cheap = warm_cost(client, server, args.picture, args.calls, Path(scratch))
        steady = under_load(client, server, args.picture, args.clients, args.seconds)
    print("Targets: cost {}, load {}".format(*("met" if met else "MISSED" for met in (cheap, steady))))
    return 0 if cheap and steady else 1


if __name__ == "__main__":
    sys.exit(main())
