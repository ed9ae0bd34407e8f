"""Installs oghf as users do, and runs it from another folder, offline.

Three installs are checked: a wheel built from the work tree, the last commit by its git URL, and the light install
without torch. Installing needs a package index. Nothing but Python and git need be installed to run this.
The tests run a quicker fourth, `check_install_beside`, which borrows their dependencies.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
import zipfile
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PHOTO = ROOT / "docs/example/bent.jpg"
LIGHT_REQUIREMENTS = ROOT / "export/requirements.txt"
MOST_WHEEL_BYTES, MOST_FILE_BYTES = 80_000_000, 40_000_000
TOP_LEVEL = {"oghf", "sparse_addon", "oghf_hook.pth"}
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
INSTALLS = ("wheel", "git", "light")
TINY_DATA = """
path: made
train: images/train
val: images/val
names: [cell]
generate: {count: 4, val_count: 2, size: 128}
"""
# Every Python process under test imports this at its start. It keeps a record, since libraries swallow such errors.
NO_NETWORK = """
import os, sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.sendto"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    else:
        host = arguments[0] if event in ("socket.getaddrinfo", "socket.gethostbyname") else None
    if host not in (None, "", "localhost", "127.0.0.1", "::1"):
        with open(os.path.join(os.path.dirname(__file__), "attempts"), "a") as file:
            print(host, file=file)
        raise OSError("the install check allows no network")

sys.addaudithook(refuse)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, metavar="DIR", help="keep the environments here, for a quick next run")
    parser.add_argument("--only", choices=INSTALLS, action="append", help="check this install alone")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = (args.work or Path(temporary)).resolve()
        wheel = build_wheel(emptied(work / "dist"))
        check_contents(wheel)
        for install in args.only or INSTALLS:
            print(f"== {install}", flush=True)
            if install == "light":
                check_light_install(work, wheel)
            else:
                check_full_install(work, wheel, str(wheel) if install == "wheel" else f"git+{ROOT.as_uri()}")
    print("Every check passed.")


def build_wheel(folder: Path, *pip_options: str) -> Path:
    run([sys.executable, "-m", "pip", "wheel", "--no-deps", *pip_options, "--wheel-dir", folder, ROOT])
    (wheel,) = folder.glob("oghf-*.whl")
    return wheel


def check_contents(wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    top_level = {top for name in sizes if not (top := name.partition("/")[0]).endswith(".dist-info")}
    require(top_level <= TOP_LEVEL, f"the wheel installs {sorted(top_level - TOP_LEVEL)} at the top level")

    tracked = run(["git", "ls-files", "-z", *TOP_LEVEL, "cfg"], ROOT).split("\0")[:-1]
    require(bool(tracked), f"git tracks no file of the packages in {ROOT}")
    wanted = [f"oghf/{name}" if name.startswith("cfg/") else name for name in tracked if (ROOT / name).exists()]
    missing = [name for name in wanted if name not in sizes]
    require(not missing, f"the wheel lacks {missing}")

    size, largest = wheel.stat().st_size, max(sizes, key=lambda name: sizes[name])
    print(f"{wheel.name}: {size / 1e6:.1f} MB; the largest file is {largest}, {sizes[largest] / 1e6:.1f} MB")
    require(size <= MOST_WHEEL_BYTES, f"the wheel is over {MOST_WHEEL_BYTES / 1e6:.0f} MB")
    require(sizes[largest] <= MOST_FILE_BYTES, f"{largest} is over {MOST_FILE_BYTES / 1e6:.0f} MB")


def check_full_install(work: Path, wheel: Path, source: str) -> None:
    scripts = environment(work / "full", requirements_of(wheel))
    run([scripts / "python", "-m", "pip", "install", "--no-compile", source])
    user = User(scripts, work / "elsewhere")
    check_extract(user)

    (user.folder / "tiny.yaml").write_text(TINY_DATA, encoding="utf-8")
    schedule = ["data=tiny.yaml", "imgsz=128", "epochs=1", "batch=2", "device=cpu", f"project={user.folder}"]
    user.run("yolo", "segment", "train", "cfg=cfg/oghf.yaml", *schedule)
    user.run("oghf", "extract", PHOTO.name, "--no-ocr", "--model", "train/weights/best.pt", "--out", "own")

    user.run("sparse-addon", "predict", "shipped", PHOTO.name, "--out", "predicted")


def check_install_beside(work: Path, wheel: Path) -> None:
    """Install the wheel alone in a new environment, which finds the dependencies in this one."""
    folder = work / "beside"
    venv.create(folder, clear=True, symlinks=os.name != "nt")
    scripts = folder / SCRIPTS
    run([sys.executable, "-m", "pip", "--python", folder, "install", "--no-deps", "--no-index", "--no-compile", wheel])
    # Python runs no .pth file in a folder that is added this way, so an editable oghf there stays out of sight.
    (packages,) = {path.parent.resolve() for path in folder.rglob("oghf_hook.pth")}
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib") + "\n")
    user = User(scripts, work / "elsewhere")
    check_every_format(user)
    user.run("python", "-c", "from ultralytics import YOLO; YOLO('oghf-dense-yolov5n-seg.yaml')")  # the hook, and cfg/


def check_light_install(work: Path, wheel: Path) -> None:
    require(LIGHT_REQUIREMENTS.is_file(), f"{LIGHT_REQUIREMENTS} is missing")
    lines = (line.partition("#")[0].strip() for line in LIGHT_REQUIREMENTS.read_text("utf-8").splitlines())
    scripts = environment(work / "light", set(filter(None, lines)))
    run([scripts / "python", "-m", "pip", "install", "--no-compile", "--requirement", LIGHT_REQUIREMENTS])
    run([scripts / "python", "-m", "pip", "install", "--no-compile", "--no-deps", wheel])
    user = User(scripts, work / "elsewhere")
    probe = "from importlib.util import find_spec; print(*filter(find_spec, ['torch', 'ultralytics']))"
    heavy = user.run("python", "-c", probe).strip()
    require(not heavy, f"the light install has {heavy}")
    check_extract(user)


class User:
    """Runs an environment's commands in an empty folder, with an empty home and no network."""

    def __init__(self, scripts: Path, place: Path) -> None:
        self.scripts, self.folder = scripts, emptied(place / "folder")
        self._guard, home = emptied(place / "guard"), emptied(place / "home")
        (self._guard / "sitecustomize.py").write_text(NO_NETWORK, encoding="utf-8")
        shutil.copy(PHOTO, self.folder)
        self._settings = {"PYTHONPATH": str(self._guard), "HOME": str(home), "YOLO_CONFIG_DIR": str(home)}
        self._settings |= {"YOLO_OFFLINE": "1", "YOLO_AUTOINSTALL": "false", "ORT_DISABLE_TELEMETRY": "1"}

    def run(self, script: str, *arguments: str) -> str:
        output = run([*without_network(), self.scripts / script, *arguments], self.folder, self._settings)
        if (attempts := self._guard / "attempts").exists():
            sys.exit(f"FAILED: {script} reached for {sorted(set(attempts.read_text().split()))}")
        return output


@cache
def without_network() -> list[str]:
    """Return a prefix that cuts off compiled code too, where Linux lets us have a network namespace."""
    prefix = ["unshare", "--map-root-user", "--net"]
    if shutil.which(prefix[0]) and subprocess.run([*prefix, "true"], capture_output=True).returncode == 0:
        return prefix
    print("No network namespace is to be had, so only Python's own sockets are cut off.")
    return []


def check_every_format(user: User) -> None:
    package = Path(user.run("python", "-c", "import oghf; print(oghf.__file__)").strip())
    require(user.scripts.parent in package.parents, f"oghf was imported from {package}")

    formats = user.run("python", "-c", "from oghf.io.results.save import FORMATS; print(*FORMATS)").split()
    user.run("oghf", "extract", PHOTO.name, "--format", ",".join(formats))
    results = user.folder / "results" / PHOTO.stem
    require(all(results.with_suffix(f".{name}").stat().st_size for name in formats), "a result is empty")
    cells = [cell for table in tables_in(results.with_suffix(".json")) for cell in table["cells"]]
    require(sum(bool(cell["text"]) for cell in cells) > 10, f"{PHOTO.name} gave hardly a cell with text")


def check_extract(user: User) -> None:
    check_every_format(user)
    user.run("oghf", "extract", PHOTO.name, "--workers", "2", "--out", "by-worker")
    alone, by_worker = (tables_in(user.folder / out / f"{PHOTO.stem}.json") for out in ("results", "by-worker"))
    counts = [[len(table["cells"]) for table in tables] for tables in (alone, by_worker)]
    require(counts[0] == counts[1], "a worker found other cells")

    user.run("oghf", "detect", PHOTO.name, "--out", "boxes")
    require(bool(tables_in(user.folder / "boxes" / f"{PHOTO.stem}.json")), "oghf detect found no table")


def tables_in(result: Path) -> list[dict]:
    return json.loads(result.read_text("utf-8"))["pages"][0]["tables"]


def requirements_of(wheel: Path) -> set[str]:
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        lines = archive.read(name).decode().splitlines()
    return {line for line in lines if line.startswith("Requires-Dist:") and "extra ==" not in line}


def environment(folder: Path, requirements: set[str]) -> Path:
    """Return the scripts folder of a venv without oghf. One is reused unless it has a requirement that was dropped."""
    record, scripts = folder / "requirements.json", folder / SCRIPTS
    if record.exists() and set(json.loads(record.read_text())) <= requirements:
        run([scripts / "python", "-m", "pip", "uninstall", "--yes", "oghf"])
    else:
        venv.create(folder, clear=True, with_pip=True, symlinks=os.name != "nt")
    record.write_text(json.dumps(sorted(requirements)))
    return scripts


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def run(command: list[str | Path], folder: Path | None = None, settings: dict[str, str] | None = None) -> str:
    print("$", *command, flush=True)
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | (settings or {})
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, encoding="utf-8", errors="replace")
    require(done.returncode == 0, f"exit status {done.returncode}\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {complaint}")


if __name__ == "__main__":
    main()
