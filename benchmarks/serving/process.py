"""Starts `oghf serve` as a user would."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil

OGHF = [sys.executable, "-m", "oghf.cli"]


@contextmanager
def served(folder: Path, *options: str) -> Iterator[tuple[httpx.Client, psutil.Process]]:
    command = [*OGHF, "serve", str(folder), "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            if not (line := process.stdout and process.stdout.readline()):
                raise SystemExit("oghf serve did not start")
            address, _, token = line.split()[-1].partition("?token=")
            headers = {"Authorization": f"Bearer {token}"} if token else {}
            with httpx.Client(base_url=address, headers=headers, timeout=600, trust_env=False) as client:
                yield client, psutil.Process(process.pid)
        finally:
            process.terminate()


def accepted(answer: httpx.Response) -> httpx.Response:
    if answer.is_error:
        raise SystemExit(f"{answer.url.path}: {answer.status_code} {answer.text}")
    return answer


def extract(client: httpx.Client, picture: Path) -> httpx.Response:
    return client.post("/extract?format=json", files={"file": (picture.name, picture.read_bytes())})
