"""How pytest-xdist shares out the cores and the tests."""

import os

import pytest

# The slowest start first, so that no process is left working alone at the end.
SLOWEST = (
    "yolo/test_command.py",
    "sparse_addon/",
    "batch/",
    "test_user_cases.py",
    "deploy/",
    "yolo/",
    "test_notebook.py",
    "pages/",
    "test_unruled_tables.py",
    "released/",
    "serve/",
)
# Files that use one costly fixture go to one process, which builds it once.
TOGETHER = {"sparse_addon/training/test_trainer.py": "sparse_addon/test_commands.py"}


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(specs):
    """Runs before the workers start: numpy and torch size their thread pools on import."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = str(max(cores // len(specs), 1))
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), threads))


def pytest_configure(config):
    """Give a worker its own cores. oghf counts those for its threads, also in the processes that a test starts."""
    if hasattr(config, "workerinput") and hasattr(os, "sched_setaffinity"):
        number, count = int(config.workerinput["workerid"].removeprefix("gw")), config.workerinput["workercount"]
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, cores[number % count :: count] or cores)


@pytest.hookimpl(tryfirst=True)  # xdist reads the groups in this same hook
def pytest_collection_modifyitems(config, items):
    if not hasattr(config, "workerinput"):
        return
    files = {item: item.nodeid.partition("::")[0].removeprefix("tests/") for item in items}
    for item, file in files.items():
        item.add_marker(pytest.mark.xdist_group(TOGETHER.get(file, file)))
    items.sort(key=lambda item: [*map(files[item].startswith, SLOWEST), True].index(True))
