"""Runs the whole loop of `oghf serve`: read, correct, export, fine-tune the link network, and read other pictures.

    python benchmarks/serve_teaching.py [--kind KIND] [--train 20] [--test 20] [--minutes 10] [--out runs/teaching]

Without --kind, it takes the kind that the shipped weights read worst, on pictures that it uses for nothing else.
"""

import argparse
import io
import subprocess
import time
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import httpx
from serving.corrector import Corrector
from serving.forms import KINDS, Form, draw_form
from serving.process import OGHF, accepted, extract, served

from oghf.document import Document
from oghf.metrics.score import figures, score_page

FIGURES = ("adjacency_f1", "teds_s", "exact_tables")
_TRIALS = 4  # pictures of each kind, to choose by
_TEST_SEED, _TRIAL_SEED = 1_000_000, 2_000_000


def scored(title: str, forms: Sequence[Form], results: Iterable[Path]) -> dict[str, float]:
    pages = (Document.load(result).pages[0] for result in results)
    found = figures(
        score_page(f.labels, page, match="text", with_teds=True) for f, page in zip(forms, pages, strict=True)
    )
    print(f"{title}, {len(forms)} pictures:", ", ".join(f"{name} {found[name]:.1f}" for name in FIGURES), flush=True)
    return found


def read(client: httpx.Client, forms: Sequence[Form], name: str) -> list[Path]:
    results = [form.picture.with_suffix(f".{name}.json") for form in forms]
    for form, result in zip(forms, results, strict=True):
        result.write_bytes(accepted(extract(client, form.picture)).content)
    return results


def worst_kind(client: httpx.Client, folder: Path) -> str:
    def figure(kind: str) -> float:
        forms = [draw_form(kind, _TRIAL_SEED + number, folder) for number in range(_TRIALS)]
        return scored(f"Trial of {kind}", forms, read(client, forms, "shipped"))["teds_s"]

    return min(KINDS, key=figure)


def correct_and_export(client: httpx.Client, forms: Sequence[Form], out: Path) -> None:
    sent = ({"file": (form.picture.name, form.picture.read_bytes())} for form in forms)
    ids = [accepted(client.post("/documents", files=files)).json()["id"] for files in sent]
    while any(line["state"] in ("waiting", "reading") for line in client.get("/documents").json()["documents"]):
        time.sleep(0.5)
    for id, form in zip(ids, forms, strict=True):
        Corrector(client, id).correct(form)
    scored("Corrected", forms, (out / "tables" / f"{form.picture.stem}.json" for form in forms))
    with zipfile.ZipFile(io.BytesIO(accepted(client.get("/training-set")).content)) as archive:
        archive.extractall(out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kind", choices=KINDS)
    parser.add_argument("--train", type=int, default=20, help="pictures to correct")
    parser.add_argument("--test", type=int, default=20, help="other pictures, to score on")
    parser.add_argument("--minutes", default="10", help="of fine-tuning")
    parser.add_argument("--out", type=Path, default=Path("runs/teaching"), help="a new folder")
    args = parser.parse_args()
    if args.out.exists():
        parser.error(f"{args.out} exists already")
    pictures, links = args.out / "pictures", args.out / "links.onnx"
    with served(args.out / "tables") as (client, _):
        kind = args.kind or worst_kind(client, pictures)
        others = [draw_form(kind, _TEST_SEED + number, pictures) for number in range(args.test)]
        scored(f"Before, on {kind}", others, read(client, others, "before"))
        correct_and_export(client, [draw_form(kind, number, pictures) for number in range(args.train)], args.out)
    training = [args.out / "training-set/links", "--weights", "shipped", "--minutes", args.minutes, "--out", links]
    subprocess.run([*OGHF, "train-links", *map(str, training)], check=True)
    with served(args.out / "tables", "--links", str(links)) as (client, _):
        scored(f"After, on {kind}", others, read(client, others, "after"))


if __name__ == "__main__":
    main()
