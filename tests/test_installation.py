"""cellrun as users install it: away from the checkout, in a folder that they cannot write to."""

import site
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.runner.lab import require_namespaces

ROOT = Path(__file__).parents[1]
READ_ONLY = ["unshare", "--mount", "sh", "-c", 'mount --bind -o ro "$0" "$0" && exec "$@"']


def call(*command):
    subprocess.run(command, check=True)


@pytest.fixture
def wheel(tmp_path):
    call(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path / "dist")
    (built,) = (tmp_path / "dist").glob("*.whl")
    return built


def test_wheel_holds_every_file_of_the_packages(wheel):
    files = (file for package in ("cellmodels", "conf", "runner") for file in (ROOT / package).rglob("*"))
    names = {
        str(file.relative_to(ROOT)) for file in files if file.is_file() and "__pycache__" not in file.parts
    }
    assert names <= set(zipfile.ZipFile(wheel).namelist())


@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_default_study_runs_from_a_read_only_installation(lab, wheel, source):
    require_namespaces()
    environment = lab.folder / "environment"
    call(sys.executable, "-m", "venv", "--without-pip", environment)
    # The dependencies are borrowed, so that no registry is needed; the checkout's own link is not followed.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    target = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--quiet"]
    call(environment / "bin/python", "-m", "pip", "install", *options, target)
    assert (packages / "runner").is_dir()
    env = {"PYTHONPATH": "", "XDG_CACHE_HOME": str(lab.folder / "cache")}
    done = lab.spawn([*READ_ONLY, environment, environment / "bin/cellrun"], env).ends()
    assert done.warnings == []
    assert {row["status"] for row in lab.rows("studies/default")} <= {"optimal", "feasible"}
    assert (lab.folder / "studies/default/report.html").exists()
    assert list((lab.folder / "cache").rglob("*.nbi")), "the compiled kernels go to the user's cache"
