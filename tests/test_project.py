"""What the project declares, and the wheel that is built from it."""

import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import tomli
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from oghf.yolo.versions import SUPPORTED

ROOT = Path(__file__).parents[1]
PROJECT = tomli.loads((ROOT / "pyproject.toml").read_text())["project"]
RANGES = {each.name: each.specifier for each in map(Requirement, PROJECT["dependencies"])}
check_install = SimpleNamespace(**runpy.run_path(str(ROOT / ".ci/check_install.py")))


def listed_in(name):
    return [line for line in (ROOT / name).read_text().splitlines() if not line.startswith("#")]


def test_requirements_agree_with_the_project_file():
    assert listed_in("requirements.txt") == PROJECT["dependencies"]


def test_the_light_requirements_are_the_projects_without_torch():
    light = {line.replace("-headless", "") for line in listed_in("export/requirements.txt")}
    assert light < set(PROJECT["dependencies"])
    assert not any(line.startswith(("torch", "ultralytics", "timm")) for line in light)


def test_the_hook_supports_the_pinned_ultralytics():
    assert str(RANGES["ultralytics"]) == f"=={SUPPORTED}"


def test_pip_leaves_what_jetpack_6_has_in_place():
    jetpack = {"torch": "2.5.0a0+872d972e41.nv24.08", "torchvision": "0.20.0a0+afc54f7", "numpy": "1.26.1"}
    assert all(RANGES[name].contains(version, prereleases=True) for name, version in jetpack.items())
    assert "3.10.12" in SpecifierSet(PROJECT["requires-python"])


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return check_install.build_wheel(tmp_path_factory.mktemp("dist"), "--no-build-isolation", "--no-index")


@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs a git clone")
def test_the_wheel_holds_every_tracked_file_of_the_packages_and_is_small(wheel):
    check_install.check_contents(wheel)


def test_the_installed_wheel_reads_a_photo_into_every_format_offline(wheel, tmp_path):
    check_install.check_install_beside(tmp_path, wheel)
