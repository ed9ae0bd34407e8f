"""The order of imports in docs/architecture.md. Imports inside functions, and those for type checking, count too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]

# Each may import only those before it.
READING = """
    __init__ errors arrays document cores weights messages argument_types steering io/atomic io/signatures io/stamps
    geometry runtime io/sources cells detection text links grid transcription values io/results
    gathering models assembly pipeline batch serve
""".split()  # noqa: SIM905
MAKING_MODELS = ["nn", "data", "metrics", "deploy", "yolo", "training"]
ORDER = [*READING, *MAKING_MODELS, "commands", "cli", "hook"]

# A file, and the later parts that it may import.
EXCEPTIONS = {
    "oghf/__init__.py": {"errors", "document", "weights", "pipeline", "yolo"},  # the public names, on demand
    "oghf/document.py": {"grid", "values", "io/results"},  # its methods hand over, when they are called
    "oghf/cells/model_file.py": {"yolo"},  # only to open a checkpoint
    "oghf/text/reader.py": {"transcription"},  # where the manual gives `read_tables`
    "oghf/serve/training_set.py": {"data"},  # only to export labels
}


def file_of(name):
    """Return the file that defines a dotted name, or the top package's name if it is another project's."""
    parts = name.split(".")
    for count in range(len(parts), 0, -1):
        for ending in (".py", "/__init__.py"):
            if (file := "/".join(parts[:count]) + ending) in FILES:
                return file
    return parts[0]


def imported_by(file):
    names = set()
    for node in ast.walk(ast.parse((ROOT / file).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file}: a relative import"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return set(map(file_of, names)) - {file}


def part_of(file):
    _, *names = file.removesuffix(".py").split("/")
    return "/".join(names[:2]) if names[0] == "io" else names[0]


FILES = {path.relative_to(ROOT).as_posix() for top in ("oghf", "sparse_addon") for path in (ROOT / top).rglob("*.py")}
IMPORTS = {file: imported_by(file) for file in sorted(FILES - {"oghf/io/__init__.py"})}
WITHIN = [
    (file, other)
    for file in IMPORTS
    for other in IMPORTS[file]
    if file.startswith("oghf/") and other.startswith("oghf/")
]


def test_every_part_has_its_place():
    assert {part_of(file) for file in IMPORTS if file.startswith("oghf/")} == set(ORDER)


def test_a_part_imports_only_those_before_it_and_every_exception_is_still_needed():
    later = {}
    for file, other in WITHIN:
        if ORDER.index(part_of(other)) > ORDER.index(part_of(file)):
            later.setdefault(file, set()).add(part_of(other))
    assert later == EXCEPTIONS


def test_no_files_form_a_circle():
    excepted = {(file, other) for file, other in WITHIN if part_of(other) in EXCEPTIONS.get(file, ())}
    graph = {file: {other for other in others if (file, other) not in excepted} for file, others in IMPORTS.items()}
    assert set(TopologicalSorter(graph).static_order()) >= set(IMPORTS)  # its CycleError names the circle


def test_only_the_yolo_package_imports_ultralytics():
    assert {str(Path(file).parent) for file in IMPORTS if "ultralytics" in IMPORTS[file]} == {str(Path("oghf/yolo"))}


def test_nothing_that_reads_a_file_imports_torch_and_nothing_imports_the_add_on():
    own = {file: others for file, others in IMPORTS.items() if file.startswith("oghf/")}
    assert [file for file in own if part_of(file) in READING and own[file] & {"torch", "torchvision", "timm"}] == []
    assert [file for file in own if any(other.startswith("sparse_addon") for other in own[file])] == []
