import subprocess
import sys

import pytest

import oghf
from oghf.cli import main
from oghf.messages import error_line


def loaded_by(code):
    script = f"import sys\nbefore = set(sys.modules)\ntry: {code}\nfinally: print(*set(sys.modules) - before)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_importing_the_package_loads_nothing_else():
    assert loaded_by("import oghf") <= {"oghf"}


def test_help_loads_no_large_library():
    loaded = loaded_by("import oghf.cli; oghf.cli.main(['--help'])")
    assert "oghf.commands.extract" in loaded
    assert not loaded & {"torch", "ultralytics", "onnxruntime", "cv2", "pandas", "openpyxl"}


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"oghf {oghf.__version__}\n"


@pytest.mark.parametrize("arguments", [[], ["extrakt"]])
def test_a_wrong_call_shows_the_usage(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert capsys.readouterr().err.startswith("usage: oghf")


@pytest.mark.parametrize(
    ("error", "line"),
    [
        (oghf.InputError("表\u3000é.jpg: empty"), "oghf: 表\u3000é.jpg: empty"),
        (oghf.InputError("a\nb\x1b[0m\udce9: empty"), r"oghf: a\nb\x1b[0m\udce9: empty"),
        (PermissionError(13, "Permission denied", "a.jpg"), "oghf: a.jpg: Permission denied"),
    ],
)
def test_an_error_is_one_readable_line(error, line):
    assert error_line(error) == line


def test_a_misspelt_name_is_an_attribute_error():
    assert not hasattr(oghf, "extrakt")
    assert "extract" in dir(oghf)
